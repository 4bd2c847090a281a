"""What the screens share: the post, its latest state, and the threads that do the work."""

import gc
import shutil
import tempfile
import threading
import time
from collections.abc import Callable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from msgspec import Struct
from PySide6.QtCore import QObject, Qt, QTimer, Signal

from app.domain.board import Board, Done
from app.domain.emergencies import Emergency
from app.domain.entries import Filter, Line
from app.domain.errors import CampaleError, Cancelled, Refused, StoreDamaged
from app.domain.language import _
from app.domain.posts import Seat
from app.domain.progress import Progress
from app.domain.radio import Fix, newest
from app.domain.sheets import Sheet
from app.domain.squad_names import squad_named
from app.post import Changes, Mark, Post
from app.ui._drafts import Drafts
from app.ui._job import Job
from app.ui._links.keeper import Keeper
from app.ui._notices import Action, Notices
from app.ui._radio.keeper import RadioKeeper
from app.ui._worker import Failed, T, Unexpected, Worker

_POLL_MS = 500
_OBJECTS_BETWEEN_COLLECTIONS = 2000
_NEXT_FRAMES_MS = 40
_QUIET = 0.1
_SECONDS_OF_A_REPEAT = 10
_HALF_A_FRAME = 0.008


class Snapshot(Struct, frozen=True):
    seat: Seat | None = None
    operator: str = ""
    emergency: Emergency | None = None
    operators: tuple[str, ...] = ()
    sheets: tuple[Sheet, ...] = ()
    open_sheet: Sheet | None = None
    follow_ups: tuple[Line, ...] = ()
    last_notes: str = ""
    recent_names: tuple[str, ...] = ()


class _News(NamedTuple):
    changes: Changes | None
    snapshot: Snapshot | None
    board: Board | None = None


def _snapshot(post: Post) -> Snapshot:
    status = post.status()
    if status.emergency is None:
        return Snapshot(status.seat, status.operator)
    return Snapshot(
        status.seat,
        status.operator,
        status.emergency,
        tuple(each.name for each in post.operators.all()),
        tuple(post.sheets.all()),
        post.sheets.open(),
        tuple(post.diario.lines(Filter(follow_up=True), sheets=False)),
        post.sheets.last_notes(),
        tuple(post.diario.recent_names()),
    )


class Desk(QObject):
    """Every write goes through one thread, so no slow disk or lock can hold the window up."""

    lines_added = Signal(object)
    changed = Signal()
    """Anything may have changed: `state` is new, and lists should read again."""
    state_changed = Signal()
    """`state` is new."""
    board_changed = Signal()
    moved = Signal()
    """`fixes` is new."""
    repair_wanted = Signal()
    diagnostics_wanted = Signal()
    _arrived = Signal()

    def __init__(self, post: Post, notices: Notices, parent: QObject) -> None:
        super().__init__(parent)
        self.post = post
        self.notices = notices
        self.state = Snapshot()
        self.board = Board()
        self.has_board = False
        self.fixes: Mapping[str, Fix] = {}
        """Where each radio is: see `app.domain.radio.locate`."""
        self.drafts = Drafts(post, self)
        self.writer = Worker("writer", self)
        self.reader = Worker("reader", self)
        self.mapper = Worker("mapper", self)
        self._jobs: list[Job] = []
        self._job_failures: dict[str, str] = {}
        self._mark: Mark | None = None
        self._board_is_due = True
        self._postponed = 0
        self._last_trouble = ""
        self._bugs_met: dict[object, float] = {}
        self._flushing = threading.Event()
        post._on_flush(self._flushing.set)
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._poll)
        self.links = Keeper(post, self)
        self.radio = RadioKeeper(post, self.report, self)
        self.radio.stirred.connect(self._heard)
        self.board_changed.connect(self._locate)
        self._looks_again = False
        self._next_look = 0.0
        self._unlisten: Callable[[], None] | None = post.replica.listen(self._grown)
        self._arrived.connect(self._poll, Qt.ConnectionType.QueuedConnection)

    @property
    def emergency(self) -> Emergency:
        """For the screens of a logbook, which exist only once there is one."""
        assert self.state.emergency is not None
        return self.state.emergency

    @cached_property
    def scratch(self) -> Path:
        """For copies that a viewer opens. Removed when the window closes."""
        return Path(tempfile.mkdtemp(prefix="campale-"))

    @property
    def is_idle(self) -> bool:
        workers = (self.writer, self.reader, self.mapper, self.links.worker, self.radio.worker)
        return not (any(each.pending for each in workers) or self._jobs or self._postponed)

    def start(self) -> None:
        """Raises `CampaleError` if the store does not open."""
        status = self.post.status()
        # Enough for the first frame. With no mark, the next look reads all the rest.
        self.state = Snapshot(status.seat, status.operator, status.emergency)
        self._timer.start()

    def load_board(self) -> None:
        """The first reading of a large board takes a while: the diario does not wait for it."""

        def loaded(board: Board) -> None:
            self.board, self.has_board = board, True
            self.board_changed.emit()
            # All this lives as long as the window. Left to the collector, each of its full
            # rounds would hold up a key press.
            gc.freeze()
            gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)

        def failed(error: CampaleError) -> None:
            self.has_board = True  # Every later look tries again.
            self.report(error)

        self._poll()
        self.reader.submit(self.post.board.read, loaded, failed)

    def soon(self, action: Callable[[], object], milliseconds: int = _NEXT_FRAMES_MS) -> None:
        """What can wait until the result of a key press is on screen."""

        def run() -> None:
            self._postponed -= 1
            if self._timer.isActive():
                action()

        self._postponed += 1
        QTimer.singleShot(milliseconds, self, run)

    def warn_of(self, done: Done[Any]) -> None:
        if done.warnings:
            self.soon(lambda: self.notices.remark(" ".join(done.warnings)))

    def resume(self) -> None:
        """After a repair or a restore, trust nothing that was read before."""

        def forget() -> None:
            self._mark = None

        self.write(forget)
        self._timer.start()

    def is_doing(self, title: str) -> bool:
        return any(job.title == title for job in self._jobs)

    def stop(self) -> None:
        self._timer.stop()
        if self._unlisten:
            self._unlisten()
            self._unlisten = None
        self.radio.stop()
        self.links.stop()
        for job in self._jobs:
            job.stop()
        self.reader.stop()
        self.mapper.stop()
        self.writer.stop(finish=True)
        if "scratch" in vars(self):
            shutil.rmtree(self.scratch, ignore_errors=True)

    def write(
        self,
        work: Callable[[], T],
        done: Callable[[T], object] | None = None,
        failed: Failed | None = None,
        meanwhile: Callable[[], object] | None = None,
    ) -> None:
        """`done` runs once the screens show the result.

        `meanwhile` runs before this returns, if possible while the disk is flushing.
        """

        def run() -> tuple[T, _News | CampaleError]:
            result = work()
            try:
                return result, self._look()
            except CampaleError as error:  # The write stands, and must not seem to have failed.
                return result, error

        def finish(answer: tuple[T, Any]) -> None:
            result, news = answer
            if isinstance(news, CampaleError):
                self.report(news)
            else:
                self._publish(news)
            if done:
                done(result)

        self._flushing.clear()
        self.writer.submit(run, finish, failed or self.report)
        if meanwhile:
            self._flushing.wait(_HALF_A_FRAME / 2)
            meanwhile()
        self.writer.give_way(_HALF_A_FRAME)

    def job(
        self,
        title: str,
        work: Callable[[Progress], T],
        done: Callable[[T], object],
        failed: Failed | None = None,
    ) -> Job:
        """Long work on a thread of its own, with progress and a way to stop it."""
        job = Job(title, self.notices, self)
        self._jobs.append(job)

        def end() -> None:
            self._jobs.remove(job)
            job.dismiss()

        def succeed(result: T) -> None:
            end()
            if not job.superseded:
                old, failure = self._job_failures.pop(title, ""), self.notices.shown.get("failure")
                if failure and failure.text == old:
                    self.notices.remove("failure")
                done(result)
                self._poll()

        def fail(error: CampaleError) -> None:
            end()
            if not job.superseded:
                self._job_failures[title] = str(error)
                (failed or self.report)(error)

        job.worker.submit(lambda: work(job.report), succeed, fail)
        return job

    def report(self, error: CampaleError, key: str = "failure") -> None:
        if isinstance(error, Cancelled):
            self.notices.done(str(error))
        elif isinstance(error, StoreDamaged):
            self.notices.fail(str(error), Action(_("Ripara"), self.repair_wanted.emit), "damage")
        elif isinstance(error, Unexpected):
            # One that comes at every tick or frame could otherwise never be dismissed.
            last, self._bugs_met[error.causes] = self._bugs_met.get(error.causes), time.monotonic()
            if last is None or time.monotonic() - last > _SECONDS_OF_A_REPEAT:
                self.notices.warn(key, str(error), self.offer_diagnostics())
        else:
            self.notices.fail(str(error), key=key)

    def offer_diagnostics(self) -> Action:
        return Action(_("File di diagnostica…"), self.diagnostics_wanted.emit)

    def _grown(self) -> None:
        """On the thread that wrote. A link's entry shows at once; a flood, at the usual pace."""
        if not self.writer.pending:
            is_quiet, self._next_look = (
                time.monotonic() > self._next_look,
                time.monotonic() + _QUIET,
            )
            if is_quiet:
                self._arrived.emit()

    def _heard(self) -> None:
        self._looks_again = bool(self.writer.pending)
        self._poll()
        self._locate()

    def _locate(self) -> None:
        fixes = newest(self.board.radio.fixes, self.radio.fixes)
        if fixes != self.fixes:
            self.fixes = fixes
            self.moved.emit()

    def _poll(self) -> None:
        def failed(error: CampaleError) -> None:
            if str(error) != self._last_trouble:
                self._last_trouble = str(error)
                self.report(error)

        if not self.writer.pending:
            self.writer.submit(self._look, self._publish, failed)

    def _look(self) -> _News:
        """On the writer's thread, which alone moves the mark."""
        try:
            changes = self.post.changes(self._mark)
        except Refused:  # Not set up yet.
            return _News(None, _snapshot(self.post))
        stale = changes.other or any(map(self._alters_state, changes.lines))
        snapshot = _snapshot(self.post) if stale else None
        wants_board = self.has_board and (changes.mark != self._mark or self._board_is_due)
        can_wait = wants_board and self._spares_board(changes)
        board = self.post.board.read() if wants_board and not can_wait else None
        self._mark, self._board_is_due = changes.mark, can_wait or not self.has_board
        return _News(changes, snapshot, board)

    def _spares_board(self, changes: Changes) -> bool:
        """Whether all that has happened is one entry, and not from a squad."""
        if len(changes.lines) != 1 or self._mark is None:
            return False
        is_alone = changes.mark.position == self._mark.position + 1
        return is_alone and not squad_named(self.board, changes.lines[0].entry.source)

    def _alters_state(self, line: Line) -> bool:
        sheet = self.state.open_sheet
        return (
            line.follow_up
            or sheet is None
            or line.entry.day != sheet.day
            or sheet not in self.state.sheets[-3:]
        )

    def _publish(self, news: _News) -> None:
        changes, snapshot, board = news
        self._last_trouble = ""
        if snapshot is not None and snapshot != self.state:
            self.state = snapshot
            self.state_changed.emit()
        if board is not None and board is not self.board:
            self.board = board
            self.board_changed.emit()
        if changes and changes.other:
            self.changed.emit()
        elif changes and changes.lines:
            self.lines_added.emit(changes.lines)
        if self._looks_again:
            self._heard()
