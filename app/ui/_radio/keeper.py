"""The window's hold on the radio links."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from app.domain.errors import Refused
from app.domain.language import _
from app.domain.radio import Fix, Heard
from app.post import Post
from app.radio.states import LinkState
from app.ui._worker import Failed, T, Worker

if TYPE_CHECKING:
    from app.radio.service import Service

_BETWEEN_NEWS_MS = 25


class RadioKeeper(QObject):
    """The links' code is not even imported before `start`, which comes after the first frame."""

    stirred = Signal()
    """Something was heard or recorded. However busy the air, at most 40 times a second."""
    states_changed = Signal()
    _called = Signal()

    def __init__(self, post: Post, report: Failed, parent: QObject) -> None:
        super().__init__(parent)
        self.service: Service | None = None
        self.states: list[LinkState] = []
        self.worker = Worker("radio", self)
        self._post, self._report = post, report
        self._running = ExitStack()
        self._started = self._stopped = self._is_due = False
        self._pause = QTimer(self, singleShot=True, interval=_BETWEEN_NEWS_MS)
        self._pause.setTimerType(Qt.TimerType.PreciseTimer)
        self._pause.timeout.connect(self._publish)
        self._called.connect(self._publish, Qt.ConnectionType.QueuedConnection)

    @property
    def fixes(self) -> Mapping[str, Fix]:
        return self.service.receiver.fixes if self.service else {}

    @property
    def overs(self) -> Mapping[str, tuple[int, ...]]:
        return self.service.receiver.overs.started if self.service else {}

    @property
    def unrecorded_emergencies(self) -> list[Heard]:
        return self.service.receiver.unrecorded_emergencies if self.service else []

    def start(self, *, drill: bool = False) -> None:
        """With `drill`, simulated squads call in."""

        def begin() -> None:
            from app.radio.service import Service

            service = Service(self._post, self._stir)
            service.start()
            self._running.callback(service.stop)
            self.service = service
            if drill:
                from app.radio._drill import drilling

                self._running.enter_context(drilling(self._post, service))

        if not self._started:
            self._started = True
            self.worker.submit(begin, lambda _none: self._stir(), self._report)

    def stop(self) -> None:
        self._stopped = True
        self.worker.stop()
        self._running.close()

    def running(self) -> "Service":
        if self.service is None:
            raise Refused(_("I collegamenti radio non sono ancora partiti. Riprova tra un attimo."))
        return self.service

    def order(
        self,
        work: Callable[["Service"], T],
        done: Callable[[T], object] | None = None,
        failed: Failed | None = None,
    ) -> None:
        """On a thread of its own: a slow port must never hold up an entry."""

        def finish(result: T) -> None:
            self._look_at_states()
            if done:
                done(result)

        self.start()
        self.worker.submit(lambda: work(self.running()), finish, failed or self._report)

    def _stir(self) -> None:
        if not self._is_due and not self._stopped:
            self._is_due = True
            self._called.emit()

    def _publish(self) -> None:
        if self._is_due and not self._stopped and not self._pause.isActive():
            self._is_due = False
            self._pause.start()
            self._look_at_states()
            self.stirred.emit()

    def _look_at_states(self) -> None:
        states = self.service.states() if self.service else []
        if states != self.states:
            self.states = states
            self.states_changed.emit()
