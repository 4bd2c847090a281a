"""From the logbook to a file on disk, and back through the check."""

from datetime import date
from pathlib import Path

import pytest

from app.domain.entries import Kind, NewEntry
from app.domain.errors import Cancelled, Refused, StorageFailed
from app.domain.posts import Signer
from app.post import Post
from app.reports import jobs
from app.reports.jobs import Order, What
from tests.reports.reading import text_of

TEXTS = ("Primo turno", "Secondo turno", "Giorno dopo")


@pytest.fixture
def two_days(post, clock):
    """Sheet 1 is sealed, sheet 2 waits since midnight, sheet 3 is open."""
    post.diario.record(NewEntry(TEXTS[0]))
    clock.advance(60)
    post.sheets.hand_over(Signer("CS Bianchi"), Signer("CR Verdi"))
    clock.advance(60)
    post.diario.record(NewEntry(TEXTS[1]))
    clock.set("2026-03-13T09:00")
    post.diario.record(NewEntry(TEXTS[2]))
    return post


def printed(printout):
    text = text_of(printout.content)
    return tuple(each for each in TEXTS if each in text)


@pytest.mark.parametrize(
    ("order", "texts", "name"),
    [
        (Order(), TEXTS[2:], "foglio 3"),
        (Order(What.DAY), TEXTS[2:], "2026-03-13"),
        (Order(What.DAY, day=date(2026, 3, 12)), TEXTS[:2], "2026-03-12"),
        (Order(What.ALL), TEXTS, "completo"),
        (Order(What.CHRONOLOGY), TEXTS, "cronologia"),
        (Order(What.CHRONOLOGY, day=date(2026, 3, 12)), TEXTS[:2], "cronologia 2026-03-12"),
    ],
)
def test_a_printout_holds_what_was_ordered_and_is_named_for_it(two_days, order, texts, name):
    printout = jobs.make(two_days, order)
    assert printed(printout) == texts
    assert printout.name == f"Diario TRLAZRI12032026 {name}.pdf"


def test_a_day_with_no_sheet_is_refused_by_its_date(two_days):
    with pytest.raises(Refused, match="01/03/2026"):
        jobs.make(two_days, Order(What.DAY, day=date(2026, 3, 1)))


def test_an_exercise_with_an_awkward_name_gets_a_portable_file_name_that_says_so(post):
    post.emergencies.open('Prova 1/2: "alta" ' + "valle " * 25, exercise=True)
    name = jobs.make(post, Order()).name
    assert name.startswith("Diario ESERCITAZIONE Prova 1-2_ _alta_ valle")
    assert name.endswith(" foglio 1.pdf")


def test_a_blank_form_prints_on_a_laptop_that_was_never_set_up(tmp_path):
    with Post(tmp_path / "new") as post:
        text = text_of(jobs.make(post, Order(What.BLANK)).content)
    assert "LOGISTICA" in text.upper()
    assert not (tmp_path / "new").exists()


def test_a_blank_form_bears_the_emergency_and_its_functions_but_no_entry(two_days):
    two_days.emergencies.set_functions({"STCS": ""})
    printout = jobs.make(two_days, Order(What.BLANK))
    assert "TRLAZRI12032026" in text_of(printout.content)
    assert "STCS" in text_of(printout.content)
    assert printed(printout) == ()


def test_a_blank_form_prints_when_the_store_is_damaged(post):
    post.close()
    post.folder.database.write_bytes(b"not a database" * 500)
    assert "LOGISTICA" in text_of(jobs.make(post, Order(What.BLANK)).content).upper()


def test_a_read_only_pdf_is_left_alone_and_the_new_one_saved_beside_it(two_days, tmp_path):
    path = tmp_path / "diario.pdf"
    path.write_bytes(b"old")
    path.chmod(0o444)
    printout = jobs.make(two_days, Order())
    saved = jobs.save(two_days, printout, path)
    assert saved.name == "diario (2).pdf"
    assert (path.read_bytes(), saved.read_bytes()) == (b"old", printout.content)


def test_a_pdf_that_a_viewer_holds_open_is_saved_beside_it(two_days, tmp_path, monkeypatch):
    path = tmp_path / "diario.pdf"
    path.write_bytes(b"old")
    replace = Path.replace

    def as_on_windows(source, target):
        if target == path:
            raise PermissionError(13, "The file is being used by another process")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    printout = jobs.make(two_days, Order())
    saved = jobs.save(two_days, printout, path)
    assert (path.read_bytes(), saved.read_bytes()) == (b"old", printout.content)
    assert {each.name for each in tmp_path.iterdir()} == {"data", "diario.pdf", "diario (2).pdf"}


def test_a_printout_cannot_take_the_place_of_the_database(two_days):
    with pytest.raises(Refused, match="archivio"):
        jobs.save(two_days, jobs.make(two_days, Order()), two_days.folder.database)
    assert two_days.care.verify().ok


def test_kept_printouts_never_replace_each_other(two_days):
    first = jobs.make(two_days, Order())
    two_days.diario.record(NewEntry("Una voce in più"))
    second = jobs.make(two_days, Order())
    paths = [jobs.keep(two_days, each) for each in (first, second)]
    assert [path.read_bytes() for path in paths] == [first.content, second.content]
    assert {path.parent for path in paths} == {two_days.folder.printouts}


def test_a_printout_can_be_cancelled(two_days):
    def cancel(done, total):
        raise Cancelled

    with pytest.raises(Cancelled):
        jobs.make(two_days, Order(What.ALL), cancel)


def test_the_handover_page_lists_decisions_follow_ups_and_notes(post):
    post.diario.record(NewEntry("Chiudere il ponte", kind=Kind.DECISION, decided_by="DV Neri"))
    post.diario.record(NewEntry("Richiamare il sindaco", follow_up=True))
    post.diario.record(NewEntry("Prova radio"))
    text = text_of(jobs.handover_page(post, "CS Bianchi", "CR Verdi", "Gasolio scarso").content)
    for expected in ("Chiudere il ponte", "Richiamare il sindaco", "Gasolio scarso", "CR Verdi"):
        assert expected in text
    assert "Prova radio" not in text


def test_a_seal_holds_anywhere_but_its_device_is_known_only_at_home(two_days, tmp_path):
    sheet = two_days.sheets.find("1")
    path = jobs.keep(two_days, jobs.make(two_days, Order(sheet=sheet)))
    with Post(tmp_path / "elsewhere") as stranger:
        here, there = jobs.check(two_days, path), jobs.check(stranger, path)
    assert (here.ok, there.ok) == (True, True)
    assert [(s.found.seal, s.known_device) for s in here.seals] == [(sheet.seal, True)]
    assert [(s.found.seal, s.known_device) for s in there.seals] == [(sheet.seal, False)]
    assert "non conosce" in there.seals[0].describe()
    assert "non conosce" not in here.seals[0].describe()


def test_checking_a_missing_file_names_it(post, tmp_path):
    with pytest.raises(StorageFailed, match=r"assente\.pdf"):
        jobs.check(post, tmp_path / "assente.pdf")
