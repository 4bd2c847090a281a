"""Tables of travel times, and INGV's event files."""

import os
from pathlib import Path

import pytest

from app.domain import times
from app.domain.comandi import COMANDI
from app.domain.errors import Refused
from app.exchange.quakes import locate, read_quakes
from app.exchange.travel import Unit, export_travel, import_travel, read_travel

SAMPLES = Path(__file__).resolve().parents[2].parent / "shared" / "samples" / "quake"
HEADER = "#EventID|Time|Latitude|Longitude|Depth/Km|MagType|Magnitude|EventLocationName\n"
INLAND = "11|2026-03-12T02:36:00.500000|42.63|13.29|8.1|Mw|6.0|1 km N Amatrice (RI)\n"
OFFSHORE = "12|2026-03-12T03:00:00|43.95|13.35|5|ML|4.2|Costa Marchigiana\n"
QUAKEML = """<q:quakeml xmlns:q="http://quakeml.org/xmlns/quakeml/1.2" xmlns="urn:bed">
<eventParameters><event publicID="smi:x?eventId=21"><preferredOriginID>b</preferredOriginID>
<origin publicID="a"/><origin publicID="b"><time><value>2026-07-01T10:00:00Z</value></time>
<latitude><value>46.28</value></latitude><longitude><value>13.14</value></longitude>
<depth><value>5700</value></depth></origin></event>
<event publicID="smi:x?eventId=22"><type>not existing</type></event>
</eventParameters></q:quakeml>"""


@pytest.fixture
def file(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "file").write_text(text, encoding=encoding)
        return tmp_path / "file"

    return write


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("da/a,RI,MI\nRM,1:30,8:15\nFC,4:00:00,\n", None),
        ("Tempi in ore\n\n;Milano;Rieti (RI)\nforlì;n.d.;4\nRoma;8,25;1,5\n;;\n", None),
        ("N.\tComando\tri\tmi\n1\tRM\t90\t495\n2\tFO\t240\t0\n", None),
        (";RI;MI\nRM;1h30;8 ore e 15 min\nFC;240';-\n", None),
        ("RI;MI;Partenza\n9.0e+01;495;RM\n240;;FC\n", None),
        (";RI;MI\nRM;1.3;8.15\nFC;4;\n", Unit.CLOCK),
    ],
)
def test_travel_times_read_alike_however_they_are_written(file, text, unit):
    minutes, warnings = read_travel(file(text, "cp1252"), unit)
    assert minutes == {("RM", "RI"): 90, ("RM", "MI"): 495, ("FC", "RI"): 240}
    assert f"Mancano {103 * 102 - 3} tempi" in warnings[-1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (";RI;MI\nRM;1,30;8,15\n", "Riga 2: non è chiaro se in «1,30»"),
        (";RI;MI\nRM;5400;29700\n", "né ore né minuti"),
        ("km;RI;MI\nRM;80;570\n", "chilometri"),
        (";RI;MI\nRM;presto;1:00\n", "Riga 2: da RM a RI, «presto»"),
        (";RI;MI\nRM;-1:00;99:00\n", "«-1:00» non è un tempo"),
        (";RI;MI\nAtlantide;1:00;2:00\nRM;1:00;\n", "Riga 2: «Atlantide»"),
        (";RI;MI\nRM;1:00;8:00\nRoma;2:00;8:00\n", "Riga 3: da RM a RI, c'è già"),
        (",RI,MI\nRM,1,5,8\n", "più celle che Comandi"),
        ("da;a;ore\nRM;RI;1\n", "Serve una tabella"),
        (";RI;MI\nRM;;\n", "alcun tempo"),
    ],
)
def test_a_doubtful_travel_table_is_refused_with_its_cause(file, text, cause):
    with pytest.raises(Refused, match=cause):
        read_travel(file(text))


def test_the_whole_table_goes_out_and_back_and_reaches_the_other_seat(post, region, tmp_path):
    blank = export_travel(post, tmp_path / "vuota.csv").read_text("utf-8-sig").splitlines()
    assert (len(blank), blank[1]) == (104, "Agrigento (AG)" + ";" * 103)
    pairs = [(a, b) for a in COMANDI for b in COMANDI if a != b]
    minutes = {pair: 1 + n % 2000 for n, pair in enumerate(pairs)}
    post.mobilisation.set_travel(minutes)
    assert len(post.events()[-1].body) < 30_000
    done = import_travel(post, export_travel(post, tmp_path / "tempi.xlsx"))
    assert (done.imported, done.skipped, done.warnings) == (0, 103 * 102, ())
    assert region.seat(post).mobilisation.travel() == minutes


def test_an_event_gives_its_province_and_a_list_asks_which(fresh, file):
    def asked(text, *more):
        return "mobilise", "plan", "--victims", 1, "--event", file(text), *more

    answer = fresh(*asked(HEADER + INLAND))
    assert (answer["province"], answer["event"]["time"]) == ("RI", "2026-03-12T03:36:00+01:00")
    answer = fresh(*asked(QUAKEML))
    assert (answer["province"], answer["event"]["depth_km"]) == ("UD", 5.7)
    both = HEADER + OFFSHORE + INLAND
    assert fresh.refusal(*asked(both)).splitlines()[1].startswith("11  Mw 6.0")
    assert "in mare o oltre confine" in fresh.refusal(*asked(both, "--event-id", 12))
    assert fresh(*asked(both, "--event-id", 12, "--province", "PU"))["province"] == "PU"
    for text, cause in (
        (HEADER, "alcun terremoto"),
        (HEADER + INLAND.replace("42.63", ""), "Riga 2: mancano le coordinate"),
        (QUAKEML.replace("46.28", "NaN1"), "Evento 21: «NaN1»"),
        (QUAKEML[:300], "incompleto"),
        ("<kml/>", "non è un QuakeML"),
    ):
        assert cause in fresh.refusal(*asked(text))


@pytest.mark.skipif(
    not SAMPLES.is_dir() and os.environ.get("CI") != "true", reason="needs the reference samples"
)
def test_the_files_that_ingv_really_gives():
    files = {each.name: read_quakes(each) for each in SAMPLES.iterdir() if each.suffix != ".md"}
    provinces = {name: [locate(e).province for e in quakes] for name, quakes in files.items()}
    norcia = files["norcia-2016-10-30.txt"][0]
    assert (norcia.magnitude, times.full_label(norcia.time)) == (6.5, "30/10/2016 07:40")
    assert provinces["norcia-2016-10-30.txt"][0] == "PG"
    assert provinces["emilia-2012-05-29.txt"] == ["MO"] * 8
    assert provinces["ussita-2021-full.xml"] == ["MC"]
    assert sorted(provinces["list-2017-01.xml"]) == ["", "", "AQ", "PG"]
    assert provinces["list-2021.xml"] == [""] * 13
    assert all(
        "Indica tu" in locate(e).remark or "all'estero" in locate(e).remark
        for e in files["list-2021.xml"]
    )
