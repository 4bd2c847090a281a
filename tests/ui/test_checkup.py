"""The weekly check's page, and bugs as the operator meets them."""

import json
import threading

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtPrintSupport import QPrinter

from app.domain.errors import CampaleError
from app.radio._saved import SavedLinks
from app.radio.simulator import Gateway
from app.reports._pdfium import Document
from app.ui import _launch
from app.ui._keys import Key
from app.ui._printing import printers
from app.ui._staff import StaffScreen
from app.ui._support import Bugs
from tests.checkup.test_laptop import leave_free
from tests.radio.station import link


def test_the_check_is_run_ticked_off_and_printed(sit_at, post, clock, tmp_path, monkeypatch):
    def to_a_file(name):
        printer = QPrinter()
        printer.setOutputFileName(str(tmp_path / "printed.pdf"))
        return printer

    def unplugged(name):
        raise CampaleError("La stampante non risponde.")

    monkeypatch.setattr(printers, "names", lambda: ["Laser"])
    monkeypatch.setattr(printers, "printer_named", unplugged)
    with Gateway("tetra") as gateway:
        SavedLinks(post.folder.radio).save([link("tetra", gateway.url)])
        me = sit_at(post)
        me.press("Ctrl+Shift+K", "Ctrl+Return")
        assert "Mai eseguito" in me.sees and "Prima esegui le prove" in me.sees
        me.press("Return")
        assert "fallite 1" in me.sees and "La stampante non risponde" in me.sees
        assert "La radio risponde" in me.sees

        monkeypatch.setattr(printers, "printer_named", to_a_file)
        me.press("Return")
        assert "fallite 0" in me.sees and (tmp_path / "printed.pdf").stat().st_size > 10_000
        me.pick("3 switch", "Non in dotazione")
        me.pick("Router ethernet", "Guasto")
        me.press("Ctrl+Return")
        assert "Descrivi il guasto" in me.sees
        me.type("Non si accende")
        me.press("Ctrl+Return")
        with Document(me.screen.preview.printout.content) as report:
            assert "Non si accende" in report.text(0)
        assert "Router ethernet (Non si accende)" in me.listed[-1]

        clock.advance(8 * 24 * 60)
        me.press("Ctrl+Shift+K")
        assert "12/03/2026 08:00. Ci sono dei guasti. È passata più di una settimana" in me.sees
        assert [each.item for each in me.screen.equipment.ticks()] == ["switches"]
        me.close()


def test_bugs_anywhere_leave_one_calm_notice_and_a_usable_logbook(me, post, tmp_path, monkeypatch):
    def half_built(screen, shell):
        super(StaffScreen, screen).__init__(shell)
        shell.desk.lines_added.connect(screen.enter)
        raise ValueError("Voce riservata")

    notices, bugs, ticks = me.window.notices, Bugs(), []
    post.folder.crashes.write_text("Fatal Python error: Aborted\n")
    with bugs.watched(post.folder.root):
        bugs.show_at(me.window.desk)
        assert "si è chiuso all'improvviso" in me.sees

        thread = threading.Thread(target=lambda: [][0])
        thread.start()
        thread.join()
        me.settle()
        assert "errore imprevisto" in me.sees
        notices.remove("failure")

        timer = QTimer(me.window, interval=1)
        timer.timeout.connect(lambda: ticks.append(1) or 1 / 0)
        timer.start()
        me.until(lambda: "failure" in notices.shown)
        notices.remove("failure")
        me.until(lambda: len(ticks) > 30)
        timer.stop()
        me.settle()
        assert "failure" not in notices.shown

        monkeypatch.setattr(StaffScreen, "__init__", half_built)
        me.press("Ctrl+7")
        assert "errore imprevisto" in me.sees and me.window.workplace.current is Key.DIARIO
        me.write("Si scrive ancora")
        assert me.listed[-1] == "Si scrive ancora"
    me.click("File di diagnostica…")
    me.choose_file(tmp_path / "support.json")
    text = (tmp_path / "support.json").read_text("utf-8")
    kinds = [each["causes"][0]["kind"] for each in json.loads(text)["faults"]]
    assert kinds == [
        "Aborted",
        "IndexError",
        "ZeroDivisionError",
        "ValueError",
        "ZeroDivisionError",
    ]
    assert "riservata" not in text


def test_a_window_that_cannot_be_built_says_so(post, monkeypatch):
    monkeypatch.setattr(_launch, "Window", lambda post, home: 1 / 0)
    with pytest.raises(CampaleError, match="campale diagnostics"):
        _launch._open(post, None)
    assert "ZeroDivisionError" in post.folder.errors.read_text("utf-8")


def test_low_disk_and_a_missed_backup_are_warned_of_until_mended(sit_at, post, clock, monkeypatch):
    def a_minute_passes():
        me.window.workplace.upkeep._round.timeout.emit()
        me.settle()
        return me.window.notices.shown.keys() & {"disk-low", "disk-full", "backup-missed"}

    leave_free(monkeypatch, 300)
    post.folder.backups.write_text("in the way")
    me = sit_at(post)
    assert "restano 300 MB" in me.sees
    me.click("Chiudi l'avviso")
    assert a_minute_passes() == set()
    leave_free(monkeypatch, 20)
    clock.advance(61)
    assert a_minute_passes() == {"disk-full", "backup-missed"}
    leave_free(monkeypatch, 5000)
    post.folder.backups.unlink()
    assert a_minute_passes() == set()


def test_a_check_of_the_exercise_cannot_pass_for_a_real_one(sit_at, post):
    post.folder.practice.touch()
    me = sit_at(post)
    me.press("Ctrl+Shift+K", "Return", "Ctrl+Return")
    me.until(lambda: me.window.workplace.current is Key.PRINT and me.screen.preview.printout)
    with Document(me.screen.preview.printout.content) as document:
        assert "ESERCITAZIONE" in document.text(0)
