"""Long work on a thread of its own, with a progress bar that can stop it."""

import threading
import time
from typing import Any

from PySide6.QtCore import QObject, QTimer

from app.domain.errors import Cancelled
from app.domain.language import _
from app.ui._notices import Notices
from app.ui._worker import Worker

_SHOW_PROGRESS_AFTER = 0.3


class Job(QObject):
    def __init__(self, title: str, notices: Notices, parent: QObject) -> None:
        super().__init__(parent)
        self.worker = Worker("job", self)
        self.superseded = False
        self.title, self._notices, self._key = title, notices, f"job-{id(self)}"
        self._cancelled = threading.Event()
        self._progress = (0, 0)
        self._began = time.monotonic()
        self._bar: Any = None
        self._timer = QTimer(self, interval=100)
        self._timer.timeout.connect(self._show)
        self._timer.start()

    def report(self, done: int, total: int) -> None:
        if self._cancelled.is_set():
            raise Cancelled(_("Operazione interrotta. Nulla è stato modificato."))
        self._progress = (done, total)

    def supersede(self) -> None:
        """Its result is no longer wanted."""
        self.superseded = True
        self._cancelled.set()

    def stop(self) -> None:
        self.supersede()
        self.worker.stop()

    def dismiss(self) -> None:
        self._timer.stop()
        self._notices.remove(self._key)
        self.worker.stop()
        self.deleteLater()

    def _show(self) -> None:
        if time.monotonic() - self._began < _SHOW_PROGRESS_AFTER:
            return
        self._bar = self._bar or self._notices.progress(self._key, self.title, self._cancelled.set)
        done, total = self._progress
        self._bar.setMaximum(1000 if done else 0)
        self._bar.setValue(1000 * done // max(total, 1))
