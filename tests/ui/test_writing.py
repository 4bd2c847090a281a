"""The entry bar."""

import threading

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QImage
from PySide6.QtWidgets import QApplication

from app.domain import times
from app.domain.entries import Kind, NewEntry
from app.post import Post

AWKWARD = '<b>x</b> & =1+1 "già" Žiga Σοφία Борис'


def last(post):
    return post.diario.lines(limit=1)[0].entry


def test_an_entry_has_the_time_of_its_first_keystroke_and_names_its_operator(me, post, clock):
    clock.advance(7)
    me.type("Crollo ")
    clock.advance(3)
    me.write("in via Roma")
    assert (times.clock_label(last(post).time), last(post).author) == ("08:07", "CS Bianchi")
    assert me.draft == ""
    assert "Registrata, con orario 08:07." in me.sees


def test_clearing_the_text_forgets_its_time(me, post, clock):
    me.type("x")
    me.press("Backspace")
    clock.advance(30)
    me.write("Più tardi")
    assert times.clock_label(last(post).time) == "08:30"


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("0730", "12/03/2026 07:30"),
        ("7.30", "12/03/2026 07:30"),
        ("ieri 23:50", "11/03/2026 23:50"),
    ],
)
def test_the_time_can_be_set_back_for_one_entry(me, post, typed, meant):
    me.press("Alt+O")
    me.write(typed)
    assert meant in me.sees
    me.write("Dal modulo cartaceo")
    me.write("Adesso")
    assert [times.full_label(e.entry.time) for e in post.diario.lines()] == [
        meant,
        "12/03/2026 08:00",
    ]


def test_a_time_that_is_none_keeps_the_text_and_says_why(me, post):
    me.press("Alt+O")
    me.write("2560")
    me.write("Testo da non perdere")
    assert "«2560» non è un orario" in me.sees
    assert (me.draft, post.diario.lines()) == ("Testo da non perdere", [])
    me.write("0759")
    me.press("Return")
    assert times.clock_label(last(post).time) == "07:59"


def test_a_double_enter_gives_one_entry(me, post):
    me.type("Una sola volta")
    me.press("Return", "Return", "Enter", wait=False)
    me.settle()
    assert me.listed == [line.entry.text for line in post.diario.lines()] == ["Una sola volta"]


def test_shift_enter_breaks_the_line(me, post):
    me.type("prima")
    me.press("Shift+Return")
    me.write("seconda")
    assert last(post).text == "prima\nseconda"


def test_source_and_function_stay_for_the_next_entry_and_the_rest_does_not(me, post, sit_at):
    me.press("Alt+F")
    me.write("L")
    me.press("Alt+T")
    me.write("E")
    me.press("Alt+N")
    me.write("Campo base")
    me.press("Alt+S", "Alt+D")
    me.write("DOA")
    me.write("Gasolio in riserva")
    first = last(post)
    assert (first.kind, first.addressee, first.follow_up) == (Kind.EVENT, "DOA", True)
    me.close()

    me = sit_at(post)
    me.write("Rifornito")
    entry = last(post)
    assert (entry.function, entry.source) == ("Logistica", "Campo base")
    assert (entry.kind, entry.addressee, entry.follow_up) == (Kind.COMMUNICATION, "", False)
    me.press("Alt+N")
    me.type("bas")
    me.press("Down", "Return")
    assert me.diario.bar.fields.source.text() == "Campo base"


def test_awkward_text_is_shown_and_stored_as_typed(me, post):
    me.press("Alt+N")
    me.write(AWKWARD)
    me.write(AWKWARD)
    assert (last(post).text, last(post).source, me.listed) == (AWKWARD, AWKWARD, [AWKWARD])
    me.press("F3", "Return")
    assert me.diario.details.body.toPlainText().count(AWKWARD) == 2


def test_a_text_beyond_the_limit_stays_in_the_bar(me, post):
    QApplication.clipboard().setText("x " * 50_001)
    me.press("Ctrl+V", "Return")
    assert "il massimo è 100000" in me.sees
    assert (len(me.draft), post.diario.lines()) == (100_002, [])


@pytest.mark.parametrize(
    "key", ["F1", "F3", "F4", "F7", *(f"Ctrl+{key}" for key in "2345678FKLOPRT")]
)
def test_one_key_leads_back_to_the_unfinished_entry_from_anywhere(me, post, key):
    me.write("Già scritta")
    me.type("A metà")
    me.press(key, "F2")
    me.write(" e finita")
    assert last(post).text == "A metà e finita"


def test_an_entry_can_be_written_while_a_form_or_a_file_dialog_is_open(me, post):
    me.write("Tre feriti")
    me.press("Ctrl+R")
    me.replace("Due feri")
    me.press("F2", "Alt+A")
    assert me.dialog.isVisible()
    assert QApplication.activeModalWidget() is None
    me.come_back()
    me.write("Altro traffico")
    assert last(post).text == "Altro traffico"
    assert me.diario.correction.isVisible()
    assert me.diario.correction.fields.text.toPlainText() == "Due feri"


def test_the_operator_types_on_while_another_process_holds_the_store(me, post, clock):
    held, release = threading.Event(), threading.Event()

    def hold():
        with Post(post.folder.root, clock=clock) as other, other._store.database.locked():
            held.set()
            release.wait()

    holder = threading.Thread(target=hold)
    holder.start()
    held.wait()
    try:
        for text in ("Prima", "Seconda"):
            me.type(text)
            me.press("Return", wait=False)
        me.type("Terza")
        me.until(lambda: "Terza" in post.drafts().get("entries", ""))
        assert all(text in post.drafts()["entries"] for text in ("Prima", "Seconda"))
        assert me.listed == []
    finally:
        release.set()
        holder.join()
    me.settle()
    assert (me.listed, me.draft) == (["Prima", "Seconda"], "Terza")


def test_files_are_attached_by_picking_dropping_and_pasting(me, post, tmp_path):
    picked, dropped = tmp_path / "pianta & co.txt", tmp_path / "elenco.csv"
    picked.write_text("pianta")
    dropped.write_text("elenco")
    me.press("Alt+A")
    me.choose_file(picked)

    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(dropped)])
    how = (Qt.DropAction.MoveAction | Qt.DropAction.CopyAction, data)
    keys = (Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier)
    QApplication.sendEvent(me.diario, QDragEnterEvent(QPointF(200, 200), *how, *keys))
    drop = QDropEvent(QPointF(200, 200), *how, *keys)
    QApplication.sendEvent(me.diario, drop)
    assert drop.dropAction() == Qt.DropAction.CopyAction
    me.settle()

    image = QImage(8, 8, QImage.Format.Format_RGB32)
    image.fill(0)
    QApplication.clipboard().setImage(image)
    me.type("Tre allegati")
    me.press("Ctrl+V", "Return", wait=False)
    me.settle()
    QApplication.clipboard().clear()

    kept = [(a.name, post.diario.attachment_bytes(a)[:6]) for a in last(post).attachments]
    assert kept == [
        ("pianta & co.txt", b"pianta"),
        ("elenco.csv", b"elenco"),
        ("immagine 2026-03-12 08.00.00.png", b"\x89PNG\r\n"),
    ]


def test_an_attachment_that_could_be_a_program_is_saved_and_never_opened(me, post, tmp_path):
    (tmp_path / "foto.exe").write_bytes(b"MZ")
    (tmp_path / "out").mkdir()
    me.press("Alt+A")
    me.choose_file(tmp_path / "foto.exe")
    me.write("Ricevuto")
    me.press("F3", "Return")
    me.click_row(me.diario.details.files, 0)
    me.choose_file(tmp_path / "out")
    assert (tmp_path / "out" / "foto.exe").read_bytes() == b"MZ"


def test_a_decision_leads_to_who_took_it_and_enter_in_the_notes_leads_back(me, post):
    me.type("Evacuare la scuola")
    me.press("Alt+T")
    me.write("D")
    me.press("Alt+D")
    me.type("DVD Neri")
    me.press("Tab")
    me.write("sentito il sindaco")
    me.press("Return")
    assert (last(post).decided_by, last(post).notes) == ("DVD Neri", "sentito il sindaco")


def test_tab_completes_a_source_and_a_key_closes_its_list(me, post):
    me.press("Alt+N")
    me.write("Prefettura Rieti")
    me.write("Prima")
    me.press("Alt+N")
    me.type("pref")
    me.press("Tab")
    assert me.diario.bar.fields.source.text() == "Prefettura Rieti"
    me.press("Alt+N")
    me.type("Pre")
    me.press("F2")
    me.write("Seconda")
    assert (last(post).source, last(post).text) == ("Pre", "Seconda")


def test_a_time_still_to_come_is_yesterdays_and_says_so_and_can_be_corrected(sit_at, post):
    for n in range(60):
        post.diario.record(NewEntry(f"Voce {n}"))
    me = sit_at(post)
    me.press("Alt+O")
    me.write("1430")
    assert "11/03/2026 14:30, non oggi" in me.sees
    me.write("Sbagliata")
    assert "non oggi. Se è un errore" in me.sees
    assert me.diario.list.at_latest
    me.press("Ctrl+R")
    assert me.focus.toPlainText() == "Sbagliata"
