"""A thread that takes work from the window and answers on the window's thread."""

import logging
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import partial
from typing import TypeVar

from PySide6.QtCore import QObject, Qt, Signal

from app._faults import causes_of
from app.domain.errors import CampaleError
from app.domain.language import _

T = TypeVar("T")
Failed = Callable[[CampaleError], object]

_log = logging.getLogger(__name__)


class Unexpected(CampaleError):
    """A bug, in the operator's words. `causes` is the same when it repeats."""

    def __init__(self, bug: BaseException) -> None:
        super().__init__(
            _(
                "Si è verificato un errore imprevisto. Ciò che è registrato è al sicuro e puoi "
                "continuare. All'assistenza serve il file di diagnostica."
            )
        )
        self.causes = causes_of(bug)


def presentable(error: BaseException) -> CampaleError:
    """A bug is logged in full, and the operator gets a sentence."""
    if isinstance(error, CampaleError):
        return error
    _log.error("unexpected error", exc_info=error)
    return Unexpected(error)


class Worker(QObject):
    """Runs one job at a time, in the order given."""

    _answered = Signal(object)

    def __init__(self, name: str, parent: QObject) -> None:
        super().__init__(parent)
        self._thread = ThreadPoolExecutor(1, thread_name_prefix=name)
        self._stopped = False
        self._last: Future[None] | None = None
        self.pending = 0
        self._answered.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def submit(self, work: Callable[[], T], done: Callable[[T], object], failed: Failed) -> None:
        def run() -> None:
            try:
                answer = partial(done, work())
            except Exception as error:
                answer = partial(failed, presentable(error))
            self._answered.emit(answer)

        if not self._stopped:
            self.pending += 1
            self._last = self._thread.submit(run)

    def give_way(self, seconds: float) -> None:
        """Pause for a job that is about to end, so that one frame shows its outcome too."""
        if self._last and self.pending == 1:
            wait([self._last], seconds)

    def stop(self, *, finish: bool = False) -> None:
        """Wait for the running job and, with `finish`, for the queued ones. No answer follows."""
        self._stopped = True
        self._thread.shutdown(cancel_futures=not finish)

    def _deliver(self, answer: Callable[[], object]) -> None:
        self.pending -= 1
        if not self._stopped:
            answer()
