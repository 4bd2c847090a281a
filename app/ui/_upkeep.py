"""What goes on by itself while the window is open: backups, and an eye on disk, key and clock."""

import time
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from app import _memory
from app.domain import times
from app.domain.language import _
from app.post import LogTrouble
from app.ui._desk import Desk
from app.ui._notices import Action
from app.ui._worker import Worker

_ROUND_MS = 60_000
_CLOCK_MS = 2_000
_JUMP = 2 * times.MINUTE
_KEY_WARNING_READ = "read.key-warning"


def _elapsed() -> int:
    """Milliseconds that go on during sleep, so that waking is not taken for a jump."""
    clock = getattr(time, "CLOCK_BOOTTIME", None)
    gettime = getattr(time, "clock_gettime", None)
    return round(1000 * (gettime(clock) if clock and gettime else time.monotonic()))


class Upkeep(QObject):
    backed_up = Signal()

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.last_backup: int | None = None
        self.worker = Worker("upkeep", self)
        self._desk, self._post = desk, desk.post
        self._problems: list[str] = []
        self._offset = self._post.now() - _elapsed()
        self._round = QTimer(self, interval=_ROUND_MS)
        self._round.timeout.connect(self.back_up)
        self._round.timeout.connect(self._look_for_forks)
        self._round.timeout.connect(self._look_at_health)
        self._log_trouble: LogTrouble | None = None
        self._ailments: set[str] = set()
        self._sharing: object = None
        desk.links.changed.connect(self._look_at_sharing)
        desk.state_changed.connect(self._look_at_sharing)
        self._clock = QTimer(self, interval=_CLOCK_MS)
        self._clock.timeout.connect(self._watch_clock)

    def start(self) -> None:
        def check() -> tuple[str | None, str | None, LogTrouble | None]:
            self._post.unlock_key()
            return self._post.key_warning(), self._post.clock_warning(), self._post.log_trouble()

        self.worker.submit(check, self._checked, self._desk.report)
        self.worker.submit(lambda: ([], self._latest()), self._backed_up, self._desk.report)
        self.worker.submit(self._post.health.disk_warnings, self._warn_of_health, self._desk.report)
        self.worker.submit(self._post.health.key_missing, self._warn_of_key, self._desk.report)
        self._round.start()
        self._clock.start()

    def stop(self) -> None:
        self._round.stop()
        self._clock.stop()
        self.worker.stop()

    def back_up(self, *, at_once: bool = False) -> None:
        def run() -> tuple[list[str], int | None]:
            problems = self._post.care.back_up_automatically(at_once=at_once)
            _memory.give_back()
            return problems, self._latest()

        if at_once or not self.worker.pending:
            self.worker.submit(run, self._backed_up, self._desk.report)

    def _latest(self) -> int | None:
        return next((each.time for each in self._post.care.automatic_backups()), None)

    def _checked(self, found: tuple[str | None, str | None, LogTrouble | None]) -> None:
        key, clock, log = found
        drafts, notices = self._desk.drafts, self._desk.notices
        if key and not drafts.get(_KEY_WARNING_READ):
            notices.warn("key", key, dismissed=lambda: drafts.put(_KEY_WARNING_READ, "yes"))
        if clock:
            notices.warn("clock", clock)
        self._warn_of_log(log)

    def _warn_of_key(self, warning: str | None) -> None:
        if warning:
            self._desk.notices.warn("key", warning)

    def _look_for_forks(self) -> None:
        """A link may bring one at any time."""
        self.worker.submit(self._post.log_trouble, self._warn_of_log, lambda _error: None)

    def _look_at_sharing(self) -> None:
        """A mistyped CODEM would otherwise hide the post, under a header that says all is sent."""
        status, emergency = self._desk.links.status, self._desk.state.emergency
        now = (status.standing, emergency.codem) if status and status.server and emergency else None
        if now != self._sharing:
            from app.sync.review import unshared

            self._sharing = now
            self.worker.submit(
                partial(unshared, self._post), self._warn_if_unshared, self._desk.report
            )

    def _warn_if_unshared(self, warning: str | None) -> None:
        if warning:
            self._desk.notices.warn("unshared", warning)
        else:
            self._desk.notices.remove("unshared")

    def _warn_of_log(self, trouble: LogTrouble | None) -> None:
        if trouble and trouble != self._log_trouble:
            repair = Action(_("Ripara"), self._desk.repair_wanted.emit)
            self._desk.notices.warn("damage", trouble.text, repair if trouble.repairable else None)
        self._log_trouble = trouble

    def _look_at_health(self) -> None:
        """After the round's backup, which may leave nothing to warn of."""

        def look() -> dict[str, str]:
            return self._post.health.disk_warnings() | self._post.health.backup_warnings()

        self.worker.submit(look, self._warn_of_health, self._desk.report)

    def _warn_of_health(self, warnings: dict[str, str]) -> None:
        for key in self._ailments - warnings.keys():
            self._desk.notices.remove(key)
        for key in warnings.keys() - self._ailments:
            self._desk.notices.warn(key, warnings[key])
        self._ailments = set(warnings)

    def _backed_up(self, outcome: tuple[list[str], int | None]) -> None:
        problems, self.last_backup = outcome
        if not problems:
            self._desk.notices.remove("backup")
        elif problems != self._problems:
            self._desk.notices.warn("backup", " ".join(problems))
        self._problems = problems
        self.backed_up.emit()

    def _watch_clock(self) -> None:
        now = self._post.now()
        offset, before = now - _elapsed(), self._offset
        self._offset = offset
        if abs(offset - before) > _JUMP:
            message = _(
                "L'orologio del PC è passato da {before} a {now}: controlla che sia giusto."
            )
            was = times.full_label(max(now - offset + before, 0))
            self._desk.notices.warn("clock", message.format(before=was, now=times.full_label(now)))
