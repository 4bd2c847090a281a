"""An export says what the logbook says, and reads back as the same entries."""

import csv
import json
from datetime import date, time

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from app.domain import times
from app.domain.entries import Amendment, Attachment, Entry, Kind, Line
from app.domain.text import clean_name, clean_text
from app.exchange._log_file import line_as_json, read_log, write_log

FORMATS = ["diario.jsonl", "diario.csv", "diario.xlsx"]
NOON = times.from_local(date(2026, 3, 12), time(12))
REPEATED_HOUR = times.readings(date(2026, 10, 25), time(2, 30))


def line(number, text, at=NOON, *, shown=None, **fields):
    entry = Entry(at, times.day_of(at), "Comando", text, "Ugo", **fields)
    return Line(f"{number:064x}", entry, at + 5000, number, "PCA Lugo", **shown or {})


def history():
    return [
        line(1, "Tre feriti", shown={"amended_by": f"{2:064x}", "sheets": ("12",)}),
        line(2, "Due feriti", amends=Amendment(f"{1:064x}", NOON, "conteggio")),
        line(3, "Ponte chiuso", shown={"amended_by": f"{4:064x}", "struck_out": True}),
        line(4, "Ponte chiuso", amends=Amendment(f"{3:064x}", NOON, "doppione", strike=True)),
        line(5, "?", shown={"placeholder": True}),
    ]


fragments = st.lists(
    st.text(max_size=8)
    | st.sampled_from(
        [*"=+-@'\";,|\t\n<&", "_x000D_", "Orario", "Descrizione", "FUNZIONE ", "sep=;", "14:30"]
    ),
    max_size=4,
).map("".join)
texts = fragments.map(lambda text: clean_text(text, ""))
names = fragments.map(lambda text: clean_name(text, ""))
ids = st.binary(min_size=32, max_size=32).map(bytes.hex)
instants = st.sampled_from(REPEATED_HOUR) | st.integers(times.DAY, 4_000_000_000_000)
entries = st.builds(
    Entry,
    time=instants,
    day=st.just(date(2026, 3, 12)),
    function=names.filter(bool),
    text=texts.filter(bool),
    author=names,
    kind=st.sampled_from(Kind),
    source=names,
    addressee=names,
    decided_by=names,
    notes=texts,
    amends=st.none() | st.builds(Amendment, ids, instants, texts, st.booleans()),
)


@pytest.mark.parametrize("name", FORMATS)
@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(written=st.lists(st.tuples(entries, st.booleans()), min_size=1, max_size=4))
def test_an_export_reads_back_as_the_same_entries(tmp_path_factory, name, written):
    lines = [
        Line(f"id{n}", entry, NOON, n, "PCA", follow_up=follow_up)
        for n, (entry, follow_up) in enumerate(written)
    ]
    log = read_log(write_log(tmp_path_factory.getbasetemp() / name, lines))
    assert (log.warnings, log.exercise) == ((), False)
    for back, sent in zip(log.entries, lines, strict=True):
        assert back.entry == replace(sent.as_new(), time=sent.entry.time // 1000 * 1000)
        assert (back.key, back.author) == (sent.id, sent.entry.author)
        amends = sent.entry.amends
        expected = (amends.entry, amends.reason, amends.strike) if amends else ("", "", False)
        assert (back.amends, back.reason, back.strike) == expected


@pytest.mark.parametrize("name", FORMATS)
def test_the_repeated_hour_and_the_longest_texts_survive(tmp_path, name):
    text = "=" + "è " * 49_999 + "x"
    amends = Amendment(f"{0:064x}", NOON, text)
    lines = [line(n, text, at, notes=text, amends=amends) for n, at in enumerate(REPEATED_HOUR)]
    lines[0] = replace(lines[0], entry=replace(lines[0].entry, amends=None), amended_by=lines[1].id)
    log = read_log(write_log(tmp_path / name, lines))
    assert [each.entry for each in log.entries] == [each.as_new() for each in lines]
    assert log.warnings == ()


@pytest.mark.parametrize("name", FORMATS)
def test_an_exercise_is_marked_and_known_again(tmp_path, name):
    log = read_log(write_log(tmp_path / name, history(), exercise=True))
    assert (len(log.entries), log.warnings, log.exercise) == (4, (), True)


@pytest.mark.parametrize("name", FORMATS)
def test_attachments_come_back_as_names_only(tmp_path, name):
    files = (Attachment("a.jpg", "a" * 64, 1), Attachment("b.pdf", "b" * 64, 2))
    (back,) = read_log(write_log(tmp_path / name, [line(1, "x", attachments=files)])).entries
    assert back.entry.notes == "Allegati non importati: a.jpg; b.pdf"
    assert back.entry.attachments == ()


def test_json_lines_has_the_keys_that_scripts_rely_on(tmp_path):
    content = write_log(tmp_path / "a.jsonl", history()).read_text(encoding="utf-8")
    records = [json.loads(each) for each in content.splitlines()]
    assert records == [line_as_json(each) for each in history()[:4]]
    assert dict(list(records[0].items())[:10]) == {
        "id": f"{1:064x}",
        "time": "2026-03-12T12:00:00+01:00",
        "recorded": "2026-03-12T12:00:05+01:00",
        "function": "Comando",
        "source": "",
        "text": "Tre feriti",
        "author": "Ugo",
        "post": "PCA Lugo",
        "sheet": 12,
        "corrects": None,
    }
    assert records[1]["corrects"] == records[0]["id"]
    shared = line_as_json(line(1, "x", shown={"sheets": ("12/P1", "12/P2")}))
    assert (shared["sheet"], shared["sheets"]) == (12, ["12/P1", "12/P2"])


def test_a_spreadsheet_starts_like_the_form_and_says_what_was_withdrawn(tmp_path):
    with write_log(tmp_path / "a.csv", history()).open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file, delimiter=";"))
    assert list(rows[0])[:5] == ["Orario", "Fonte", "Descrizione/Indicazione", "Note", "Allegati"]
    assert (rows[0]["Data"], rows[0]["Orario"]) == ("12/03/2026", "12:00:00")
    assert [row["Stato della voce"] for row in rows] == [
        "CORRETTA: conteggio",
        "Corregge la voce del 12/03/2026 12:00: conteggio",
        "ANNULLATA: doppione",
        "Annulla la voce del 12/03/2026 12:00: doppione",
    ]
    assert "Esercitazione" not in rows[0]


def test_a_workbook_strikes_through_what_no_longer_holds(tmp_path):
    sheet = openpyxl.load_workbook(write_log(tmp_path / "a.xlsx", history(), exercise=True)).active
    assert [bool(cell.font.strike) for cell in sheet["C"][1:]] == [True, False, True, False]
    assert sheet.title.startswith("ESERCITAZIONE")
    assert sheet["H2"].value == "ESERCITAZIONE"
