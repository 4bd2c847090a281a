"""Crashes, full disks, damage and wrong clocks, as the operator meets them."""

import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager

import openpyxl
import pytest

from app.domain import times
from app.domain.errors import Cancelled
from app.post import Post
from app.reports import jobs
from app.ui import _upkeep
from app.ui._support import Bugs
from tests.post.seats import edit, hand_over, texts, write

TYPIST = """
import sys
from pathlib import Path
from app.post import Post
from tests.ui.driver import Operator
me = Operator(Post(Path(sys.argv[1])))
me.write("Registrata")
me.type("Mai registrata")
me.until(lambda: "Bozza salvata" in me.sees)
print("typed", flush=True)
me.until(lambda: False)
"""
WINDOW = "import sys, pathlib, app.ui; sys.exit(app.ui.run(pathlib.Path(sys.argv[1])))"


@contextmanager
def running(script, post):
    command = [sys.executable, "-c", script, str(post.folder.root)]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as child:
        try:
            yield child
        finally:
            child.kill()


@contextmanager
def full_disk():
    resource = pytest.importorskip("resource")
    limits, handler = (
        resource.getrlimit(resource.RLIMIT_FSIZE),
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN),
    )
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)


def test_the_draft_comes_back_after_a_kill(post, sit_at):
    with running(TYPIST, post) as child:
        assert child.stdout.readline() == "typed\n"
    me = sit_at(post)
    assert (me.listed, me.draft) == (["Registrata"], "Mai registrata")
    assert "Questa bozza non era stata registrata" in me.sees


def test_a_draft_comes_back_whole_after_closing(me, post, sit_at, clock, tmp_path):
    (tmp_path / "foto.jpg").write_bytes(b"foto")
    me.type("A metà")
    me.press("Alt+A")
    me.choose_file(tmp_path / "foto.jpg")
    me.press("Alt+D")
    me.type("Prefettura")
    me.close()
    (tmp_path / "foto.jpg").unlink()
    clock.advance(90)
    me = sit_at(post)
    me.press("Return")
    [line] = post.diario.lines()
    entry = line.entry
    assert (entry.text, entry.addressee, times.clock_label(entry.time)) == (
        "A metà",
        "Prefettura",
        "08:00",
    )
    assert post.diario.attachment_bytes(entry.attachments[0]) == b"foto"


def test_a_draft_that_was_recorded_just_before_the_crash_does_not_come_back(me, post, sit_at):
    me.type("Appena in tempo")
    me.until(lambda: "Bozza salvata" in me.sees)
    before = post.drafts()
    me.press("Return")
    me.close()
    post.save_drafts(before)
    me = sit_at(post)
    assert (me.listed, me.draft) == (["Appena in tempo"], "")


def test_on_a_full_disk_the_text_stays_and_the_window_does_not_close_on_it(me, post):
    slow_disk = threading.Event()
    me.window.desk.write(slow_disk.wait)
    with full_disk():
        me.type("Prima")
        me.press("Return", wait=False)
        me.type("Seconda")
        slow_disk.set()
        me.settle()
        waiting = me.sees
        me.press("Return")
        shown, draft = me.sees, me.draft
        me.window.close()
        closing = me.sees
    assert "Segue un'altra voce da registrare" in waiting
    assert "Non registrata" in shown
    assert "disco" in shown
    assert draft == "Prima"
    assert "Se chiudi ora" in closing
    me.press("Return", "Return")
    assert sorted(texts(post)) == ["Prima", "Seconda"]
    assert me.draft == ""


def test_a_damaged_database_opens_on_an_offer_to_repair_it(post, sit_at, clock):
    write(post, "Nella copia")
    post.care.back_up_automatically()
    write(post, "Dopo la copia")
    post.close()
    post.folder.database.write_bytes(os.urandom(50_000))
    me = sit_at(post)
    assert "L'ultima copia di sicurezza è del 12/03/2026 08:00" in me.sees
    me.press("Return")
    assert me.listed == ["Nella copia", "Dopo la copia"]
    me.write("Si continua")
    assert post.care.verify().ok


def test_verification_finds_a_view_that_lies_and_repairs_it(me, post):
    me.write("Una voce")
    me.press("Ctrl+8", "Return")
    assert "L'archivio è integro" in me.sees
    edit(post, "UPDATE entries SET function = 'comando'")
    me.press("Return")
    assert "L'archivio ha dei problemi" in me.sees
    me.click("Ripara")
    me.push("Verifica l'archivio")
    assert "L'archivio è integro" in me.sees


def test_a_pdf_from_another_laptop_is_checked(me, tmp_path, clock):
    with Post(tmp_path / "other", clock=clock) as other:
        other.set_up("PCA Visso", "CS Bianchi")
        other.emergencies.open("Frana")
        pdf = jobs.keep(other, jobs.make(other, jobs.Order(sheet=hand_over(other))))
    me.press("Ctrl+8")
    me.push("Verifica un PDF…")
    me.choose_file(pdf)
    assert "le pagine dicono ciò che è stato sigillato" in me.sees
    assert "un dispositivo che questo PC non conosce" in me.sees


def test_a_second_folder_lets_a_new_laptop_start_from_the_backup(me, sit_at, tmp_path, clock):
    (tmp_path / "stick").mkdir()
    me.write("Da salvare")
    me.press("Ctrl+8")
    me.push("Seconda cartella…")
    me.choose_file(tmp_path / "stick")
    me.close()
    [backup] = (tmp_path / "stick").glob("*.zip")
    me = sit_at(Post(tmp_path / "new", clock=clock))
    me.push("Ripristina una copia…")
    me.choose_file(backup)
    assert me.listed == ["Da salvare"]
    me.until(lambda: "Le voci scritte da questo PC avranno come autore" in me.sees)


def test_a_backup_made_by_hand_restores_without_dropping_later_entries(me, post, tmp_path):
    me.write("Prima")
    me.press("Ctrl+8")
    me.push("Salva una copia…")
    me.choose_file(tmp_path / "copia.zip")
    write(post, "Dopo")
    (tmp_path / "altro.zip").write_bytes(b"altro")
    for name in ("altro.zip", "copia.zip"):
        me.push("Ripristina…")
        me.choose_file(tmp_path / name)
        assert ("nulla è stato modificato" in me.sees) == (name == "altro.zip")
    assert "Fatto: l'archivio contiene" in me.sees
    assert me.listed == ["Prima", "Dopo"]


def test_the_logbook_goes_out_to_a_spreadsheet_and_a_bad_file_adds_nothing(me, post, tmp_path):
    me.write("=1+1 <b>Žiga</b>")
    me.press("Ctrl+8")
    me.push("Esporta in Excel…")
    me.choose_file(tmp_path / "diario")
    cells = [c for row in openpyxl.load_workbook(tmp_path / "diario.xlsx").active for c in row]
    assert [c.data_type for c in cells if c.value == "=1+1 <b>Žiga</b>"] == ["s"]

    file = tmp_path / "carta.csv"
    rows = "Data;Orario;Descrizione\n12/03/2026;07:10;Dal modulo\n12/03/2026;{};Altra\n"
    for clock_time, said in (("25:60", "Riga 3"), ("07:20", "Importate 2 voci")):
        file.write_text(rows.format(clock_time), "utf-8")
        assert len(texts(post)) == 1
        me.push("Importa…")
        me.choose_file(file)
        assert said.lower() in me.sees.lower()
    me.notice_news()
    assert me.listed[:2] == ["Dal modulo", "Altra"]


def test_long_work_shows_progress_and_can_be_stopped(me):
    stopped = threading.Event()

    def endless(progress):
        try:
            while True:
                progress(1, 2)
                time.sleep(0.01)
        except Cancelled:
            stopped.set()
            raise

    me.window.desk.job("Lavoro lungo", endless, print)
    me.until(lambda: "Lavoro lungo" in me.sees)
    me.type("Intanto scrivo")
    me.press("Return", wait=False)
    me.until(lambda: me.listed == ["Intanto scrivo"])
    me.click("Interrompi")
    assert stopped.is_set()
    assert "Operazione interrotta" in me.sees


def test_a_missing_keyring_is_said_until_it_has_been_read(me, post, sit_at):
    assert "portachiavi" in me.sees
    me.press("F6", "Return")
    me.close()
    assert "portachiavi" not in sit_at(post).sees


def test_a_clock_that_jumps_is_pointed_out_and_stops_nothing(me, post, clock, monkeypatch):
    elapsed = clock.now
    monkeypatch.setattr(_upkeep, "_elapsed", lambda: elapsed)
    clock.advance(-180)
    me.until(lambda: "è passato da 12/03/2026 08:00 a 12/03/2026 05:00" in me.sees)
    me.write("Si scrive comunque")
    assert texts(post) == ["Si scrive comunque"]


def test_a_bug_is_logged_and_shown_calmly(me, post):
    with Bugs().watched(post.folder.root):
        me.window.desk.write(lambda: 1 / 0)
        me.settle()
    assert "errore imprevisto" in me.sees
    assert "Traceback" not in me.sees
    assert "ZeroDivisionError" in post.folder.errors.read_text("utf-8")


@pytest.mark.skipif(os.name != "posix", reason="needs SIGTERM")
def test_a_second_window_says_so_and_the_first_ends_cleanly(post):
    write(post, "Una voce")
    with running(WINDOW, post) as first:
        deadline = time.monotonic() + 60
        while "entries" not in post.drafts():
            assert time.monotonic() < deadline and first.poll() is None
            time.sleep(0.05)
        with running(WINDOW, post) as second:
            assert "Campale è già aperto" in second.stderr.readline()
            assert second.wait() == 1
        first.terminate()
        assert first.wait() == 0
    assert post.care.automatic_backups()[0].events == len(post.events())
