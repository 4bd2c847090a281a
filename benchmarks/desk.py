"""Measurements in the real window. Each runs in a process of its own, and prints JSON."""

import json
import os
import sqlite3
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QEventLoop, QObject, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractItemView, QListWidget, QVBoxLayout, QWidget

from app.domain import times
from app.domain.posts import Signer
from app.domain.sheets import State
from app.domain.squads import STATUS_NAMES, Squad, Status
from app.post import Post
from app.ui._diario.screen import DiarioScreen
from app.ui._keys import Key
from app.ui._launch import speak, start_application
from app.ui._window import Window
from benchmarks import logbooks, workload

_ENTRIES = 150
_SEARCHES = ("squadra", "via", "a", "crollo via roma", "sindaco", "nessunissimo", "118")


class Stopwatch(QObject):
    """Times an action until a list has been painted with its result."""

    def __init__(self, view: QAbstractItemView) -> None:
        super().__init__()
        self._loop = QEventLoop()
        self._is_there: Callable[[], bool] = lambda: False
        self._patience = QTimer(self, singleShot=True, interval=30_000)
        self._patience.timeout.connect(partial(self._loop.exit, 1))
        self._window, self._viewport, self._painted = view.window(), view.viewport(), False
        self._window.installEventFilter(self)
        self._viewport.installEventFilter(self)

    def time(self, action: Callable[[], object], is_there: Callable[[], bool]) -> float:
        self._is_there, self._painted = is_there, False
        began = time.perf_counter()
        action()
        self._patience.start()
        if not self._painted and self._loop.exec():
            sys.exit("the result was never painted")
        return 1000 * (self._ended - began)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if watched is self._viewport and event.type() == QEvent.Type.Paint and self._is_there():
            self._is_there, self._painted = lambda: False, True
        elif watched is self._window and event.type() == QEvent.Type.UpdateRequest:
            # This paints a whole frame and hands it to the screen.
            was_painted = self._painted
            watched.event(event)
            if self._painted and not was_painted:
                self._ended = time.perf_counter()
                self._loop.quit()
            return True
        return False


def pause(milliseconds: int) -> None:
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def settle(window: Window) -> None:
    assert window.workplace
    pause(20)
    while (
        not (window.desk.has_board and window.desk.is_idle)
        or window.workplace.upkeep.worker.pending
    ):
        pause(5)


def sit(post: Post) -> tuple[Window, DiarioScreen]:
    speak(start_application(), post)
    window = Window(post)
    window.show()
    window.activateWindow()
    settle(window)
    assert window.workplace
    screen = window.workplace.screens[Key.DIARIO]
    assert isinstance(screen, DiarioScreen)
    return window, screen


def enter(screen: DiarioScreen, watch: Stopwatch, text: str, rest: int) -> float:
    screen.bar.text.insertPlainText(text)
    pause(rest)
    press = partial(QTest.keyClick, screen.bar.text, Qt.Key.Key_Return)
    return watch.time(press, lambda: screen.list.lines[-1].entry.text == text)


def entries(folder: Path, count: int) -> list[float]:
    _window, screen = sit(logbooks.open_post(folder, logbooks.clock_after(count)))
    watch = Stopwatch(screen.list)
    texts = [each.text for each in workload.generate(_ENTRIES, seed=1)]
    return [enter(screen, watch, f"{n} {text}", 25) for n, text in enumerate(texts)]


def floor(folder: Path, count: int) -> list[float]:
    """A bare list of the same size, and a durable commit, timed in the same way."""
    start_application()
    window, listed = QWidget(), QListWidget(wordWrap=True, uniformItemSizes=True)
    QVBoxLayout(window).addWidget(listed)
    window.resize(890, 460)
    window.show()
    database = sqlite3.connect(folder / "floor.db", isolation_level=None)
    database.executescript("PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; CREATE TABLE t(x)")

    def record(text: str) -> None:
        database.execute("INSERT INTO t VALUES (?)", [text])
        listed.addItem(text)
        listed.scrollToBottom()

    watch, taken = Stopwatch(listed), []
    for each in workload.generate(count):
        pause(25)
        taken.append(watch.time(partial(record, each.text), lambda: True))
    return taken


def _changes(window: Window) -> list[tuple[Squad, Status]]:
    busy = [each for each in window.desk.board.squads.values() if each.queue][:30]
    statuses = (Status.RETURNING, Status.EN_ROUTE, Status.ON_SCENE)
    return [(squad, status) for status in statuses for squad in busy]


def _has(window: Window, squad: Squad, status: Status) -> bool:
    return window.desk.board.squads[squad.id].status is status


def keys(folder: Path, count: int) -> list[float]:
    """From the third of the three keys to the frame in which diario and panel show the status."""
    window, screen = sit(logbooks.open_post(folder, logbooks.clock_after(count)))
    watch, taken = Stopwatch(screen.list), []
    for squad, status in _changes(window):
        screen.show_squad(squad.id)
        settle(window)
        press = partial(QTest.keyClicks, screen.pad.pad, str(list(Status).index(status) + 1))
        taken.append(watch.time(press, partial(_has, window, squad, status)))
        settle(window)
    return taken


def command(folder: Path, count: int) -> list[float]:
    """From Enter on `/squad status` to the frame in which diario and squad column show it."""
    window, screen = sit(logbooks.open_post(folder, logbooks.clock_after(count)))
    watch, taken = Stopwatch(screen.squads.list), []
    for squad, status in _changes(window):
        screen.bar.text.insertPlainText(f"/{squad.name} {STATUS_NAMES[status]}")
        settle(window)
        press = partial(QTest.keyClick, screen.bar.text, Qt.Key.Key_Return)
        taken.append(watch.time(press, partial(_has, window, squad, status)))
    return taken


def searches(folder: Path, count: int) -> list[float]:
    _window, screen = sit(logbooks.open_post(folder, logbooks.clock_after(count)))
    watch, taken = Stopwatch(screen.list), []
    for words in _SEARCHES * 3:
        screen.toolbar.search.setText(words)
        screen.list.viewport().update()  # Two searches may find the same lines.
        press = partial(QTest.keyClick, screen.toolbar.search, Qt.Key.Key_Return)
        taken.append(watch.time(press, lambda words=words: screen.list.wanted.words == words))
        pause(25)
    return taken


def resident_megabytes() -> float:
    pages = int(Path("/proc/self/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6


def week(folder: Path, count: int) -> list[float]:
    """Memory at the start, and after each day of entries, handovers, previews and backups."""
    now = logbooks.clock_after(count)()
    post = logbooks.open_post(folder, lambda: now)
    window, screen = sit(post)
    workplace, watch = window.workplace, Stopwatch(screen.list)
    assert workplace
    texts = iter(workload.generate(7 * 660, seed=2))
    sizes = [resident_megabytes()]
    for _day in range(7):
        for outgoing, incoming in (("Uno", "Due"), ("Due", "Uno")):
            for n in range(330):
                now += 12 * times.HOUR // 330
                enter(screen, watch, f"{n} {next(texts).text}", 0)
            for waiting in (s for s in post.sheets.all() if s.state is State.WAITING):
                window.desk.write(partial(post.sheets.sign, waiting, Signer(outgoing)))
            workplace.go(Key.HANDOVER)
            hand_over = partial(post.sheets.hand_over, Signer(outgoing), Signer(incoming))
            window.desk.write(hand_over, workplace.print_sheet)
            workplace.upkeep.back_up(at_once=True)
            settle(window)
            settle(window)
            workplace.go(Key.DIARIO)
        sizes.append(resident_megabytes())
    return sizes


if __name__ == "__main__":
    measure = {each.__name__: each for each in (floor, entries, keys, command, searches, week)}[
        sys.argv[1]
    ]
    print(json.dumps(measure(Path(sys.argv[2]), int(sys.argv[3]))), flush=True)
    os._exit(0)
