"""Reading other people's logbooks."""

from datetime import date, datetime, time

import msgspec
import openpyxl
import pytest

from app.domain import times
from app.domain.entries import ImportedEntry, Kind, NewEntry
from app.domain.errors import Cancelled, Refused
from app.exchange._log_file import read_log
from benchmarks import workload

HEADER = ["Orario", "Fonte", "Descrizione/Indicazione", "Note", "Allegati"]
FORM = [
    ["EMERGENZA Sisma del 10/03/2026\nDIARIO DI SALA DEL GIORNO 12/03/2026 ORARIO DI INIZIO 08:00"],
    ["CODICE EMERGENZA", "", "FOGLIO N.", "3"],
    ["FUNZIONE COMANDO – Responsabile DCS Ferraro"],
    HEADER,
    ["08:15", "Prefettura", "Emergenza dichiarata"],
    ["FUNZIONE PIANIFICAZIONE – Responsabile ....."],
    HEADER,
    ["FUNZIONE LOGISTICA", "", "Responsabile CR Bellandi"],
    HEADER,
    ["0930", "radio", "FUNZIONE TLC attivata"],
    ["", "", "Funzione Sanità -- Responsabile X"],
    HEADER,
    ["9.05", "118", "Posto medico aperto"],
    ["EMERGENZA Sisma"],
    ["DIARIO DI SALA DEL GIORNO 12/03/2026 ORARIO DI FINE/CAMBIO TURNO 20:00"],
    ["CODICE EMERGENZA ..... FOGLIO N. ...."],
    ["FIRMATO DAL RESPONSABILE DELLA FUNZIONE COMANDO"],
    ["DCS Ferraro"],
    ["REGISTRATO SUL REGISTRO INTERNO DI VIGILIA"],
    ["DIARIO DI SALA DEL GIORNO", "venerdì 13 marzo 2026"],
    ["FUNZIONE OPERATIVA – Responsabile Y"],
    HEADER,
    ["00:10", "radio", "Rientro"],
]


@pytest.fixture
def read(tmp_path):
    def read(*rows, workbook=False):
        path = tmp_path / "diario"
        if workbook:
            book = openpyxl.Workbook()
            for row in rows:
                book.active.append(row)
            book.save(path)
        else:
            lines = (r if isinstance(r, str) else ";".join(f'"{c}"' for c in r) for r in rows)
            path.write_text("\n".join(lines), encoding="utf-8")
        return read_log(path)

    return read


def when(log):
    return [times.iso(each.entry.time) for each in log.entries]


def test_the_benchmark_workload_is_read_as_written(read):
    given = workload.generate(50)
    log = read(*(each.canonical_json().decode() for each in given))
    assert log.warnings == ()
    assert log.entries == tuple(
        ImportedEntry(
            line,
            NewEntry(
                each.text,
                times.to_instant(datetime.fromisoformat(each.time)),
                each.function,
                source=each.source,
            ),
            each.author,
            each.id,
        )
        for line, each in enumerate(given, 1)
    )


@pytest.mark.parametrize(
    "header",
    [
        "Data;Ora;Fonte;Descrizione;Note;Funzione;Tipo;Destinatario;Deciso da;Operatore;Da seguire",
        "Date;Time;Source;Description;Notes;Function;Type;Addressee;Decided by;Author;Follow-up",
    ],
)
def test_optional_columns_are_read_in_either_language(read, header):
    log = read(
        header, "12/3/26;1430;COC;Chiusa;n;logistica;DECISIONE;ANAS;ROS;Ugo;Sì", "1/4/26;800;;B"
    )
    first, second = log.entries
    at = times.from_local(date(2026, 3, 12), time(14, 30))
    entry = NewEntry("Chiusa", at, "logistica", Kind.DECISION, "COC", "ANAS", "ROS", "n", (), True)
    assert first == ImportedEntry(2, entry, "Ugo")
    assert second.entry == NewEntry("B", times.from_local(date(2026, 4, 1), time(8)))


@pytest.mark.parametrize(
    "written",
    [
        "2026-03-12T14:30:00+01:00",
        "2026-03-12T13:30:00.000Z",
        "2026-03-12T08:30-0500",
        "2026-03-12 19:00:00 +05:30",
        "2026-03-12 13:30 UTC",
        "2026-03-12 14:30",
        "20260312T143000",
        "12/03/2026 14:30",
        "12-3-26 14.30",
        "12.03.2026, 14.30.00",
        "12/03/2026 - 1430",
        "12 marzo 2026 ore 14,30",
        "giovedì 12 Marzo 2026 alle 14:30",
        "12-mar-26 14h30",
        "Thu, 12 Mar 2026 14:30:00 +0100",
        "March 12th, 2026 2:30 PM",
        "Mar 12, 2026 at 2:30pm",
        "14:30 del 12/03/2026",
    ],
)
def test_a_time_is_read_in_any_usual_spelling(read, written):
    assert when(read("Orario;Testo", f"{written};a")) == ["2026-03-12T14:30:00+01:00"]


def test_a_date_column_may_hold_the_time_as_well(read):
    assert when(read("Data;Testo", "12/07/2026 14:30;a")) == ["2026-07-12T14:30:00+02:00"]


def test_midnight_may_be_written_as_the_end_of_the_day(read):
    assert when(read("Data;Ora;Testo", "12/03/2026;24:00;a")) == ["2026-03-13T00:00:00+01:00"]


@pytest.mark.parametrize(
    "clock", [time(14, 30), 1430, 14.3, datetime.fromisoformat("2026-03-12T14:30")]
)
def test_typed_cells_give_the_time_and_plain_texts(read, clock):
    log = read(["Data", *HEADER], [date(2026, 3, 12), clock, 118, 5], workbook=True)
    assert when(log) == ["2026-03-12T14:30:00+01:00"]
    assert b'"source":"118"' in msgspec.json.encode(log.entries)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (";14:30;a", "Aggiungi una colonna «Data»"),
        ("12/03/2026;;a", "manca l'orario"),
        (";12/03/2026;a", "manca l'orario"),
        (";;Emergenza idrica a Lugo", "manca l'orario"),
        ("12/03/2026;14:30;", "manca la descrizione"),
        ("12/03/2026;25:00;a", "«25:00» non è un orario"),
        ("12/03/2026;14;a", "«14» non è un orario"),
        ("12/03/2026;08:30-09:00;a", "non è un orario"),
        (";12/03/2026 08:30-09:00;a", "non è un orario"),
        (";12/03 14:30;a", "non è un orario"),
        ("12/03;14:30;a", "«12/03» non è una data"),
        ("46093;14:30;a", "data mostrata come numero"),
        (";46093,6042;a", "data mostrata come numero"),
        ("30/02/2026;14:30;a", "non esiste"),
        ("12/03/0026;14:30;a", "l'anno non è valido"),
        ("03/25/2026;14:30;a", "il mese prima del giorno"),
        ("12/03/2026;13/03/2026 14:30;a", "giorni diversi"),
        ("29/03/2026;02:30;a", "ora legale"),
        ("25/10/2026;02:30;a", "due volte"),
        ("12/03/2026;14:30;a;Incendio", "«Incendio» non è un tipo"),
        ("12/03/2026;14:30;a;;forse", "«forse»"),
        ("12/03/2026;14:30;a;;;sì", "senza dire quale"),
        ("12/03/2026;14:30;a;;;;2;2", "sé stessa"),
        ("12/03/2026;14:30;a;;;;1\n12/03/2026;15:00;b;;;;3;1", "«1» è già alla riga 2"),
    ],
)
def test_one_bad_row_refuses_the_file_and_is_named(read, row, cause):
    header = "Data;Orario;Testo;Tipo;Da seguire;Annulla;ID;Corregge"
    with pytest.raises(Refused, match=f"Riga 3: .*{cause}"):
        read(header, "03/04/2026;10:00;buona;;;;1", row)


def test_ten_bad_rows_are_named_and_the_rest_counted(read):
    with pytest.raises(Refused) as refusal:
        read("Orario;Testo", *["boh;a"] * 25)
    lines = str(refusal.value).splitlines()
    assert [line.partition(":")[0] for line in lines[1:11]] == [f"Riga {n}" for n in range(2, 12)]
    assert lines[11:] == ["Altre 15 righe hanno errori."]


def test_a_table_with_no_time_column_says_so_once(read):
    with pytest.raises(Refused, match="Manca la colonna «Orario»"):
        read("Fonte;Testo", "a;b")


@pytest.mark.parametrize("row", ["03/04/2026 2:30 PM;;a", "2:30 PM;03/04/2026;a"])
def test_an_american_clock_needs_a_date_that_shows_the_day_comes_first(read, row):
    with pytest.raises(Refused, match=r"Riga 2: .*il giorno o il mese"):
        read("Orario;Data;Testo", row)
    log = read("Orario;Data;Testo", row, "9:00 AM;13/04/2026;b")
    assert when(log) == ["2026-04-03T14:30:00+02:00", "2026-04-13T09:00:00+02:00"]


@pytest.mark.parametrize("workbook", [False, True])
def test_the_paper_form_gives_each_entry_its_day_and_function(read, workbook):
    log = read(*FORM, workbook=workbook)
    assert [(e.line, times.full_label(e.entry.time), e.entry.function) for e in log.entries] == [
        (line + (not workbook), at, function)  # in CSV, the title takes two lines
        for line, at, function in [
            (5, "12/03/2026 08:15", "COMANDO"),
            (10, "12/03/2026 09:30", "LOGISTICA"),
            (13, "12/03/2026 09:05", "Sanità"),
            (23, "13/03/2026 00:10", "OPERATIVA"),
        ]
    ]
    assert log.warnings == ()


def test_a_form_with_its_day_left_blank_does_not_borrow_the_previous_one(read):
    with pytest.raises(Refused, match="non ha una data"):
        read(*FORM, ["DIARIO DI SALA DEL GIORNO ....."], HEADER, ["10:00", "", "a"])


def test_a_form_that_runs_past_midnight_must_give_the_date(read):
    start = ("Diario di sala del 12/03/2026", HEADER, "23:50;;a")
    with pytest.raises(Refused, match=r"Riga 4: .*mezzanotte"):
        read(*start, "00:10;;b")
    assert when(read(*start, "13/03/2026 00:10;;b"))[1] == "2026-03-13T00:10:00+01:00"


def test_attachment_names_go_in_the_notes_with_a_warning(read):
    log = read(HEADER, "1/3/26 10:00;;a;vedi;foto.jpg", "1/3/26 10:05;;b;;-")
    assert [e.entry.notes for e in log.entries] == ["vedi\nAllegati non importati: foto.jpg", ""]
    assert ["Riga 2: gli allegati" in warning for warning in log.warnings] == [True]


def test_progress_only_goes_forward_and_can_stop_the_reading(tmp_path):
    path = tmp_path / "diario.csv"
    path.write_text("Orario;Testo\n" + "1/3/26 10:00;a\n" * 2500, "utf-8")
    seen = []
    read_log(path, lambda done, total: seen.append(done / total))
    assert seen == sorted(seen)
    assert (seen[0], seen[-1]) == (0, 1)

    def stop(done, total):
        if done:
            raise Cancelled

    with pytest.raises(Cancelled):
        read_log(path, stop)
