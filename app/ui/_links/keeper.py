"""The window's hold on background sync."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt, Signal

from app.post import Post
from app.ui._worker import Failed, T, Worker

if TYPE_CHECKING:
    from app.sync.service import Service, Status


class Keeper(QObject):
    """Nothing of sync is even imported before `start`, which comes after the first frame."""

    changed = Signal()
    _stirred = Signal()

    def __init__(self, post: Post, parent: QObject) -> None:
        super().__init__(parent)
        self.status: Status | None = None
        self.worker = Worker("links", self)
        self._post = post
        self._started = self._stopped = False
        self._stirred.connect(self._publish, Qt.ConnectionType.QueuedConnection)

    @cached_property
    def service(self) -> "Service":
        from app.sync.service import Service

        return Service(self._post, self._stir)

    def start(self) -> None:
        if not self._started and not self._stopped:
            self._started = True
            self.service.start()

    def stop(self) -> None:
        self._stopped = True
        if self._started:
            self.service.stop()
        self.worker.stop()

    def do(
        self, work: Callable[["Service"], T], done: Callable[[T], object], failed: Failed
    ) -> None:
        """On a thread of its own: the network must never hold up an entry."""

        def finish(result: T) -> None:
            self._publish()
            done(result)

        self.start()
        self.worker.submit(lambda: work(self.service), finish, failed)

    def _stir(self) -> None:
        if not self._stopped:
            self._stirred.emit()

    def _publish(self) -> None:
        if self.service.status != self.status:
            self.status = self.service.status
            self.changed.emit()
