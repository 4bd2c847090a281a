"""`campale report`, and the files that it writes."""

import json
import os
from collections import Counter
from pathlib import Path

import pytest

from app.domain.entries import Kind
from app.domain.interventions import Request
from tests.post.seats import write
from tests.reports.reading import text_of
from tests.situation.reading import worksheets

SAMPLES = Path(__file__).resolve().parents[3] / "shared" / "samples"
REAL = SAMPLES / "interventions" / "campi-flegrei-2025-triage.geojson"


def test_a_report_is_drafted_issued_and_written_again(campale, post, clock, tmp_path):
    pdf, xlsx = tmp_path / "r.PDF", tmp_path / "r.xlsx"
    assert campale("report", "-o", pdf)["interventions"]["total"] == 0
    assert "BOZZA" in text_of(pdf.read_bytes())
    post.interventions.take(Request("Verifica", comune="Amatrice"))
    secret = write(post, "Da non riferire", kind=Kind.EVENT)
    clock.advance(120)
    words = ("--remarks", "=1+1 <b>così</b>", "--needs", "Teli", "--without", secret[:8])
    answer = campale("report", "--issue", "--to", "09:00", *words, "-o", pdf)
    assert (answer["number"], answer["to"]) == ("1", "2026-03-12T09:00:00+01:00")
    issued = pdf.read_bytes()
    said = text_of(issued)
    assert "=1+1 <b>così</b>" in said and "BOZZA" not in said and "Da non riferire" not in said

    post.interventions.take(Request("Verifica", comune="Accumoli"))
    clock.advance(60)
    campale("report", "--number", "1", "-o", pdf)
    assert pdf.read_bytes() == issued
    campale("report", "--number", "1", "-o", xlsx)
    assert worksheets(xlsx)["Osservazioni"][1:] == [["=1+1 <b>così</b>"]]
    following = campale("report", "--all-posts", "-o", xlsx)
    assert "altri posti" in campale.err
    assert (following["from"], following["interventions"]["new"]) == (answer["to"], 1)
    assert campale("report", "--from", "07:00", "-o", xlsx)["interventions"]["new"] == 2

    assert ".pdf o .xlsx" in campale.refusal("report", "--issue", "-o", tmp_path / "r.doc")
    assert "«7»" in campale.refusal("report", "--number", "7", "-o", pdf)
    assert "insieme" in campale.refusal("report", "--number", "1", "--issue", "-o", pdf, status=2)
    assert "-o" in campale.refusal("report", status=2)
    assert [each["number"] for each in campale("report", "--list")] == ["1"]
    assert "--number 2" in campale.refusal("report", "--issue", "-o", pdf / "r.pdf")


@pytest.mark.skipif(
    not SAMPLES.is_dir() and os.environ.get("CI") != "true", reason="needs the reference samples"
)
def test_the_campi_flegrei_counts_by_comune_are_those_of_the_file(campale, tmp_path):
    features = json.loads(REAL.read_text("utf-8"))["features"]
    distinct = {json.dumps(each): each for each in features}.values()
    named = [(e["properties"]["Comune"], e["geometry"]["coordinates"]) for e in distinct]
    known = [(name, complex(*at)) for name, at in named if name]
    # A row with no comune goes with the nearest that has one: no gazetteer of ours takes part.
    expected = Counter(
        name or min(known, key=lambda each, at=at: abs(each[1] - complex(*at)))[0]
        for name, at in named
    )
    assert (len(named), len(known)) == (457, 444)

    campale("import", "interventions", REAL)
    answer = campale("report", "-o", tmp_path / "r.pdf")
    assert {each["name"]: each["total"] for each in answer["by_comune"]} == expected
    campale("report", "-o", tmp_path / "r.xlsx")
    titles, *rows, total = worksheets(tmp_path / "r.xlsx")["Comuni"]
    column = titles.index("Totale")
    assert ({row[0]: row[column] for row in rows}, total[column]) == (expected, 457)
    printed = text_of((tmp_path / "r.pdf").read_bytes())
    assert all(" ".join(map(str, row)) in printed for row in rows)

    day = campale(
        "report",
        "--from",
        "14/03/2025 00:00",
        "--to",
        "15/03/2025 00:00",
        "-o",
        tmp_path / "r.xlsx",
    )
    days = Counter(each["properties"]["Data_e_Ora"][:10] for each in distinct)
    counted = day["interventions"]
    assert (counted["new"], counted["total"]) == (
        days["2025-03-14"],
        days["2025-03-13"] + days["2025-03-14"],
    )
