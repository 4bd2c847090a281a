"""Writing, correcting and attaching."""

import os

import pytest
from msgspec.structs import replace

from app.domain import times
from app.domain.entries import Attachment, ImportedEntry, Kind, NewEntry
from app.domain.errors import CampaleError, Cancelled, Refused
from app.post import Post
from tests.post.seats import hand_over, texts, write


def test_an_entry_comes_back_with_every_field_as_typed(post, clock):
    new = NewEntry(
        '<b>&</b> =1+1 "Žiga" Ελένη\nПётр',
        clock.now - times.HOUR,
        "Logistica",
        Kind.DECISION,
        "COC",
        "Prefettura",
        "DCS Gallo",
        "Nota",
        (post.diario.attach_bytes("foto.jpg", b"dati"),),
        follow_up=True,
    )
    id = post.diario.record(new)
    with Post(post.folder.root, clock=clock) as again:
        line = again.diario.line(id[:8].upper())
    assert line.as_new() == new
    assert (line.recorded, line.recorded_later, line.sheets) == (clock.now, True, ("1",))


@pytest.mark.parametrize(
    ("new", "cause"),
    [
        (NewEntry(" \n", function="Nuova"), "Descrizione: il campo non può restare vuoto"),
        (NewEntry("x" * 100_001), "il massimo è 100000"),
        (NewEntry("x", function="Nuova", source="y" * 201), "Fonte"),
        (NewEntry("x", time=-1), "tra il 1970 e il 2999"),
        (NewEntry("x", attachments=(Attachment("a", "0" * 64, 1),) * 101), "100 allegati"),
        (NewEntry("x", attachments=(Attachment("a", "../a", 1),)), "valore non valido"),
        (NewEntry("x", kind="altro"), "valore non valido"),
    ],
)
def test_a_bad_entry_is_refused_with_its_cause_and_leaves_no_trace(post, new, cause):
    before = post.events(), post.status()
    with pytest.raises(Refused, match=cause):
        post.diario.record(new)
    assert (post.events(), post.status()) == before


def test_a_double_enter_gives_one_entry_even_across_midnight(post, clock):
    clock.set("2026-03-12T23:59:59")
    new = NewEntry("Una volta sola", clock.now)
    first = post.diario.record(new)
    clock.advance()
    assert post.diario.record(new) == first
    assert write(post, "Una volta sola") != first
    assert len(texts(post)) == 2


def test_a_repeated_delivery_gives_one_entry(post):
    write(post, "Una volta sola")
    assert post.take_in(post.events() * 9) == 0
    assert texts(post) == ["Una volta sola"]


def test_a_receipt_tells_that_a_draft_was_recorded(post):
    with pytest.raises(Refused):
        post.diario.record(NewEntry(""), receipt="bozza")
    assert not post.diario.has_receipt("bozza")
    post.diario.record(NewEntry("Testo"), receipt="bozza")
    assert post.diario.has_receipt("bozza")


def test_an_unknown_function_is_added_once(post):
    ids = [
        write(post, f"In {name}", function=name) for name in ("Sanità", "SANITA", "operazioni", "")
    ]
    filed = [post.diario.line(id).entry.function for id in ids]
    assert filed == ["Sanità", "Sanità", "Operativa", "Operativa"]
    assert len(post.emergencies.current().functions) == 6


def test_a_correction_keeps_the_original_its_time_and_a_reason(post, clock):
    old = write(post, "3 feriti")
    clock.advance(30)
    with pytest.raises(Refused, match="Motivo"):
        post.diario.correct(old, NewEntry("2 feriti"), " ")
    new = post.diario.correct(old, NewEntry("2 feriti"), "conteggio errato")
    original, correction = post.diario.lines()
    assert (original.entry.text, original.amended_by, original.struck_out) == (
        "3 feriti",
        new,
        False,
    )
    assert correction.entry.time == original.entry.time < correction.recorded
    assert (correction.entry.amends.entry, correction.entry.amends.reason) == (
        old,
        "conteggio errato",
    )
    with pytest.raises(Refused, match=f"già stata rettificata.*{new[:12]}"):
        post.diario.correct(old, NewEntry("1 ferito"), "ancora")
    assert post.diario.correct(new, NewEntry("1 ferito"), "ancora")


def test_a_struck_entry_stays_and_can_be_written_again(post):
    old = write(post, "Sbagliata")
    strike = post.diario.strike(old, "altra emergenza")
    assert post.diario.line(old).struck_out
    for id, cause in [(old, "già stata annullata"), (strike, "attesta")]:
        with pytest.raises(Refused, match=cause):
            post.diario.strike(id, "di nuovo")
    assert write(post, "Sbagliata") != old


def test_an_automatic_line_cannot_be_corrected(post):
    hand_over(post)
    with pytest.raises(Refused, match="attesta"):
        post.diario.correct(post.diario.lines()[0].id, NewEntry("Mai avvenuto"), "prova")


def test_an_id_must_name_an_entry_of_this_logbook(post):
    elsewhere = write(post, "Altrove")
    post.emergencies.open("Frana")
    for id in (elsewhere, "", "abc", "%", "f" * 64):
        with pytest.raises(Refused, match="non identifica una voce"):
            post.diario.strike(id, "prova")


def test_a_follow_up_lasts_until_it_is_done_and_moves_to_a_correction(post):
    done, struck, corrected = (write(post, text, follow_up=True) for text in "abc")
    post.diario.follow_up(write(post, "d"), open=True)
    post.diario.follow_up(done, open=False)
    post.diario.strike(struck, "doppia")
    post.diario.correct(
        corrected, replace(post.diario.line(corrected).as_new(), text="e"), "refuso"
    )
    assert texts(post, follow_up=True) == ["d", "e"]
    assert [line.entry.text for line in post.diario.lines() if line.follow_up] == ["d", "e"]


def test_recent_names_come_latest_first_and_once(post):
    for source, addressee in [("COC", ""), ("118", "Prefettura"), ("COC", "APS 1")]:
        write(post, "Testo", source=source, addressee=addressee)
    hand_over(post)
    assert post.diario.recent_names() == ["COC", "APS 1", "118", "Prefettura"]


def test_an_attachment_is_kept_once_and_outlives_its_source(post, tmp_path):
    source = tmp_path / "pianta è.pdf"
    source.write_bytes(b"contenuto")
    attachment = post.diario.attach_file(source)
    source.unlink()
    twin = post.diario.attach_bytes("../CON: x?.pdf", b"contenuto")
    assert [file.name for file in post.folder.attachments.iterdir()] == [attachment.sha256]
    saved = [post.diario.save_attachment(each, tmp_path) for each in (attachment, attachment, twin)]
    assert [file.name for file in saved] == ["pianta è.pdf", "pianta è (2).pdf", "_CON_ x_.pdf"]
    assert {(file.parent, file.read_bytes()) for file in saved} == {(tmp_path, b"contenuto")}


def test_an_altered_attachment_is_not_handed_out_and_attaching_it_again_mends_it(post, tmp_path):
    attachment = post.diario.attach_bytes("foto.jpg", b"vera")
    write(post, "Foto", attachments=(attachment,))
    (post.folder.attachments / attachment.sha256).write_bytes(b"falsa")
    with pytest.raises(Refused, match="manca o è alterato"):
        post.diario.save_attachment(attachment, tmp_path)
    assert "foto.jpg" in post.care.verify().problems[0]
    post.diario.attach_bytes("foto.jpg", b"vera")
    assert post.care.verify().ok


def test_what_cannot_be_attached_is_refused_with_its_cause(post, tmp_path):
    with (tmp_path / "video").open("wb") as huge:
        huge.truncate(200 * 2**20 + 1)
    causes = {tmp_path / "video": "200 MB", tmp_path / "assente": "non esiste"}
    if os.name == "posix":
        os.mkfifo(tmp_path / "pipe")
        causes |= {tmp_path: "è una cartella", tmp_path / "pipe": "non è un file normale"}
    for path, cause in causes.items():
        with pytest.raises(CampaleError, match=cause):
            post.diario.attach_file(path)


def rows(clock, *texts):
    return [
        ImportedEntry(line, NewEntry(text, clock.now - times.DAY), "VE Riva")
        for line, text in enumerate(texts, 2)
    ]


def test_importing_twice_adds_nothing_though_a_files_own_twins_both_come_in(post, clock):
    assert post.diario.import_entries(rows(clock, "a", "a", "b")).imported == 3
    again = post.diario.import_entries(rows(clock, "a", "a", "b", "c"))
    assert (again.imported, again.skipped) == (1, 3)
    entry = post.diario.lines()[0].entry
    assert (entry.day.day, entry.author, entry.imported_by) == (11, "VE Riva", "CS Bianchi")


def test_an_import_that_is_refused_or_cancelled_adds_nothing(post, clock):
    def cancel(done, total):
        raise Cancelled

    with pytest.raises(Refused, match=r"Riga 3.*Nulla è stato importato"):
        post.diario.import_entries(rows(clock, "a", ""))
    with pytest.raises(Cancelled):
        post.diario.import_entries(rows(clock, "a", "b"), cancel)
    write(post, "Dopo")
    assert texts(post) == ["Dopo"]
    assert post.care.verify().ok


def test_an_imported_correction_finds_its_entry_wherever_that_is_in_the_file(post, clock):
    new, old = rows(clock, "Giusta", "Errata")
    post.diario.import_entries([replace(new, amends="k", reason="refuso"), replace(old, key="k")])
    original, correction = post.diario.lines()
    assert (original.entry.text, original.amended_by) == ("Errata", correction.id)
    with pytest.raises(Refused, match="si richiamano a vicenda"):
        post.diario.import_entries([replace(rows(clock, "x")[0], key="k", amends="k")])
