"""Files going into and out of a real logbook. Every name is invented."""

import csv
import re
from datetime import datetime

import openpyxl
import pytest
from msgspec.structs import replace

from app.domain import times
from app.domain.entries import Filter, Kind, NewEntry
from app.domain.errors import Cancelled, Refused
from app.exchange.log import export_log, import_log
from app.post import Imported, Post
from benchmarks import workload

FORMATS = ["diario.jsonl", "diario.csv", "diario.xlsx"]
HEADER = "Data;Orario;Fonte;Descrizione;Funzione"
AWKWARD = [
    "<b>grassetto</b> & C.",
    "=1+1",
    "-3 gradi",
    "+39 0746",
    "@sala",
    'l\'argine "nuovo"; «sì»',
    "Forlì, Cantù, perché",
    "Žiga Kovačič",
    "Ελένη Παππά",
    "Дмитрий Шевчук",
]


@pytest.fixture
def other(tmp_path, clock):
    with Post(tmp_path / "other", clock=clock) as opened:
        opened.set_up("DOA Accumoli", "CR Verdi", "P2")
        opened.emergencies.open("Sisma Alta Valle del Tronto", "TRLAZRI12032026")
        yield opened


@pytest.fixture
def saved(tmp_path):
    def save(*rows):
        path = tmp_path / "file.csv"
        path.write_text("\n".join(rows), encoding="utf-8")
        return path

    return save


@pytest.fixture
def written(post, clock):
    """A logbook with a correction of a correction, a strike-out, twins and the repeated hour."""
    diario = post.diario
    clock.advance(1.2345)
    first = diario.record(NewEntry("Tre feriti", source="118", notes="da confermare"))
    clock.advance(2.5)
    second = diario.correct(first, NewEntry("Due feriti", source="118"), "conteggio")
    diario.correct(second, NewEntry("Due feriti", clock() - times.DAY, source="118"), "orario")
    wrong = diario.record(NewEntry("Ponte chiuso", function="Logistica"))
    clock.advance()
    diario.strike(wrong, "era un altro ponte")
    for addressee in ("COC", "Prefettura"):
        diario.record(NewEntry("Evacuare\nil centro", addressee=addressee, follow_up=True))
    diario.record(NewEntry("Campo base", None, "Sanità", Kind.DECISION, decided_by="ROS"))
    for offset in ("+02:00", "+01:00"):
        clock.set(f"2026-10-25T02:30{offset}")
        diario.record(NewEntry("Controllo radio"))
    return post


def story(post):
    """What a reader learns from the logbook, with ids turned into what they point at."""
    by_id = {line.id: line for line in post.diario.lines()}

    def told(line):
        amends = line.entry.amends
        return (
            replace(line.as_new(), time=times.iso(line.entry.time)),
            line.entry.author,
            (bool(line.amended_by), line.struck_out),
            amends and (amends.reason, amends.strike, told(by_id[amends.entry])),
        )

    return sorted(map(told, by_id.values()), key=repr)


def workload_file(tmp_path, count):
    path = tmp_path / f"{count}.jsonl"
    path.write_bytes(b"".join(each.canonical_json() + b"\n" for each in workload.generate(count)))
    return path


@pytest.mark.parametrize(
    "bad",
    ["12/03/2026;25:00;;b;", f"12/03/2026;09:00;{'x' * 201};b;"],
    ids=["found by the reader", "found by the logbook"],
)
def test_one_bad_row_leaves_the_logbook_untouched(post, saved, bad):
    before = post.events()
    with pytest.raises(Refused, match="Riga 3"):
        import_log(post, saved(HEADER, "12/03/2026;08:00;;a;Cinofili", bad))
    assert post.events() == before


def test_cancelling_at_any_report_leaves_the_logbook_untouched(post, other, tmp_path):
    path, before, seen = workload_file(tmp_path, 600), post.events(), []
    import_log(other, path, lambda done, total: seen.append(done / total))
    assert (seen, seen[-1]) == (sorted(seen), 1)
    for last in range(len(seen)):
        calls = iter(range(last))

        def cancel(done, total, calls=calls):
            if next(calls, None) is None:
                raise Cancelled

        with pytest.raises(Cancelled):
            import_log(post, path, cancel)
        assert post.events() == before
    assert import_log(post, path).imported == 600


def test_the_workload_comes_in_once_and_a_longer_one_adds_the_rest(post, tmp_path):
    path = workload_file(tmp_path, 200)
    assert import_log(post, path) == Imported(200, 0, ("Aggiunta la funzione «TLC».",))
    assert [
        (e.time, e.source, e.text, e.author) for e in (x.entry for x in post.diario.lines())
    ] == [
        (times.to_instant(datetime.fromisoformat(e.time)), e.source, e.text, e.author)
        for e in workload.generate(200)
    ]
    before = post.events()
    assert import_log(post, path) == Imported(0, 200, ())
    assert post.events() == before
    assert import_log(post, workload_file(tmp_path, 201)) == Imported(1, 200, ())


@pytest.mark.parametrize("name", FORMATS)
def test_a_logbooks_own_export_adds_nothing(written, tmp_path, name):
    photo = written.diario.attach_bytes("foto.jpg", b"jpeg")
    written.diario.record(NewEntry("Crollo", attachments=(photo,)))
    written.emergencies.close()
    before = written.events()
    done = import_log(written, export_log(written, tmp_path / name))
    assert (done.imported, done.skipped) == (0, 12)
    assert written.events() == before


@pytest.mark.parametrize("name", FORMATS)
def test_another_seat_gets_the_times_corrections_and_strike_outs(written, other, tmp_path, name):
    assert import_log(other, export_log(written, tmp_path / name)).imported == 10
    assert story(other) == story(written)
    assert {line.entry.imported_by for line in other.diario.lines()} == {"CR Verdi"}
    for again in FORMATS:
        assert import_log(other, export_log(written, tmp_path / again)).imported == 0
        assert import_log(written, export_log(other, tmp_path / again)).imported == 0


@pytest.mark.parametrize("name", FORMATS)
def test_a_later_export_corrects_what_an_earlier_one_brought(post, other, tmp_path, name):
    first = post.diario.record(NewEntry("Tre feriti"))
    import_log(other, export_log(post, tmp_path / name))
    post.diario.correct(first, NewEntry("Tre feriti", notes="lievi"), "gravità")
    assert import_log(other, export_log(post, tmp_path / name)) == Imported(1, 1, ())
    assert story(other) == story(post)


def test_an_export_saved_again_without_its_seconds_adds_nothing(written, tmp_path):
    path = export_log(written, tmp_path / "diario.csv")
    text = re.sub(r"(?m)^(\d\d:\d\d):\d\d", r"\1", path.read_text(encoding="utf-8-sig"))
    assert "\n08:01;" in text
    path.write_text(text, encoding="cp1252")
    assert import_log(written, path) == Imported(0, 10, ())


@pytest.mark.parametrize("name", FORMATS[:2])
def test_an_entry_whose_strike_out_was_cut_from_the_file_says_so(post, other, tmp_path, name):
    post.diario.strike(post.diario.record(NewEntry("Ponte chiuso")), "errore")
    path = export_log(post, tmp_path / name)
    path.write_bytes(b"\n".join(path.read_bytes().splitlines()[:-1]))
    (warning,) = import_log(other, path).warnings
    assert "la rettifica non è nel file" in warning
    (line,) = other.diario.lines()
    assert line.entry.notes == "Voce annullata nel diario di origine."


def test_a_strike_out_needs_no_text(post, saved):
    rows = ("1/3/26 10:00;Ponte chiuso;1;;", "1/3/26 10:00;;2;1;sì")
    import_log(post, saved("Orario;Testo;ID;Corregge;Annulla", *rows))
    assert [line.struck_out for line in post.diario.lines()] == [True, False]


@pytest.mark.parametrize("workbook", [False, True])
@pytest.mark.parametrize(
    ("title", "band", "header"),
    [
        (
            "DIARIO DI SALA DEL GIORNO 11/03/2026",
            "FUNZIONE LOGISTICA – Responsabile CR Neri",
            "Orario;Fonte;Descrizione/Indicazione;Note;Allegati",
        ),
        (
            "Logbook for 11 March 2026",
            "Function Logistics – Lead CR Neri",
            "TIME;source;Description;Notes;Attachments",
        ),
    ],
    ids=["Italian", "English"],
)
def test_the_five_columns_of_the_form_are_enough(post, saved, workbook, title, band, header):
    rows = [title, "", band, header, "14.30;COC;Brandine;venti;", ";;;;", "1505;118;Tende;;"]
    path = saved(*rows)
    if workbook:
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row.split(";"))
        book.save(path := path.with_suffix(".xlsx"))
    assert import_log(post, path) == Imported(2, 0, ())
    assert [line.as_new() for line in post.diario.lines()] == [
        NewEntry(text, times.parse_time(at, 0), "Logistica", source=source, notes=notes)
        for at, source, text, notes in [
            ("2026-03-11T14:30", "COC", "Brandine", "venti"),
            ("2026-03-11T15:05", "118", "Tende", ""),
        ]
    ]
    assert import_log(post, path) == Imported(0, 2, ())


def test_the_warnings_of_the_file_and_of_the_logbook_are_both_given(post, saved):
    path = saved(f"{HEADER};Meteo", "12/03/2026;08:00;;a;Cinofili;neve")
    column, function = import_log(post, path).warnings
    assert "«Meteo»" in column
    assert "«Cinofili»" in function


@pytest.mark.parametrize("name", FORMATS)
def test_an_exercise_enters_only_an_exercise(post, other, tmp_path, name):
    other.emergencies.open("Prova", exercise=True)
    other.diario.record(NewEntry("Cento dispersi"))
    path, before = export_log(other, tmp_path / name), post.events()
    with pytest.raises(Refused, match=r"esercitazione.*emergenza reale"):
        import_log(post, path)
    assert post.events() == before
    post.emergencies.open("Prova", exercise=True)
    assert import_log(post, path).imported == 1


@pytest.mark.parametrize(
    "rows",
    [
        ("Esercitazione Tronto 2026", "Orario;Testo", "1/3/26 10:00;a"),
        ("Orario;Testo;Esercitazione", "1/3/26 10:00;a;no", "1/3/26 10:05;b;Tronto 2026"),
    ],
)
def test_an_exercise_marked_by_hand_is_kept_out_too(post, saved, rows):
    with pytest.raises(Refused, match="emergenza reale"):
        import_log(post, saved(*rows))


def test_an_import_stops_if_another_emergency_is_chosen_while_it_reads(post, saved):
    real = post.emergencies.current()
    post.emergencies.open("Prova", exercise=True)
    path = saved("Orario;Testo;Esercitazione", "1/3/26 10:00;a;sì")
    with pytest.raises(Refused, match="un'altra emergenza"):
        import_log(post, path, lambda done, total: post.emergencies.select(real.id))
    assert post.diario.lines() == []


def test_an_export_holds_only_the_current_logbook(post, other, tmp_path):
    post.diario.record(NewEntry("Del sisma"))
    post.emergencies.open("Alluvione")
    post.diario.record(NewEntry("Della piena"))
    import_log(other, export_log(post, tmp_path / "a.csv"))
    assert [line.entry.text for line in other.diario.lines()] == ["Della piena"]


def test_an_export_cannot_replace_a_file_of_the_store(post):
    target = post.folder.attachments / "diario.csv"
    with pytest.raises(Refused, match="archivio"):
        export_log(post, target)
    assert not target.exists()


def test_a_protected_or_cancelled_export_leaves_the_old_file(written, tmp_path):
    def cancel(done, total):
        if done == total:
            raise Cancelled

    path = tmp_path / "diario.csv"
    path.write_bytes(b"ieri")
    with pytest.raises(Cancelled):
        export_log(written, path, cancel)
    path.chmod(0o444)
    assert export_log(written, path) == tmp_path / "diario (2).csv"
    assert path.read_bytes() == b"ieri"


@pytest.fixture
def awkward(post, clock):
    for text in AWKWARD:
        clock.advance()
        post.diario.record(NewEntry(text, source=text, notes=text))
    return post


@pytest.mark.parametrize("name", FORMATS)
def test_awkward_texts_reach_another_seat_as_typed(awkward, other, tmp_path, name):
    import_log(other, export_log(awkward, tmp_path / name))
    entries = [line.entry for line in other.diario.lines()]
    assert [(e.source, e.text, e.notes) for e in entries] == [(t, t, t) for t in AWKWARD]
    assert len(other.diario.lines(Filter(words="Дмитрий"))) == 1


def test_awkward_texts_are_text_cells_in_a_workbook(awkward, tmp_path):
    sheet = openpyxl.load_workbook(export_log(awkward, tmp_path / "a.xlsx")).active
    for column in "BCD":
        cells = [(cell.value, cell.data_type, cell.number_format) for cell in sheet[column][1:]]
        assert cells == [(text, "s", "@") for text in AWKWARD]


def test_in_csv_only_what_would_run_as_a_formula_gets_an_apostrophe(awkward, tmp_path):
    with export_log(awkward, tmp_path / "a.csv").open(encoding="utf-8-sig", newline="") as file:
        texts = [row["Descrizione/Indicazione"] for row in csv.DictReader(file, delimiter=";")]
    assert texts == [AWKWARD[0], "'=1+1", "'-3 gradi", "'+39 0746", "'@sala", *AWKWARD[5:]]
