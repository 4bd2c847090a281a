"""A page that follows the readiness board, which any post may change at any moment."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QTimer
from PySide6.QtGui import QHideEvent, QShowEvent

from app.domain.board import Done
from app.domain.errors import CampaleError
from app.domain.language import _
from app.domain.readiness import ReadinessBoard
from app.ui._board.screen import BoardScreen, View
from app.ui._editor import Work
from app.ui._keys import Key
from app.ui._kit.prose import joined
from app.ui._screen import Shell

if TYPE_CHECKING:
    from app.ui._mobilisation.screen import MobilisationScreen

_POLL_MS = 1000


class ReadinessPage(BoardScreen):
    def __init__(self, shell: Shell, title: str, new: str, views: dict[str, View]) -> None:
        self.ready = ReadinessBoard()
        super().__init__(shell, title, new, views)
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._poll)
        self.desk.changed.connect(self.read)
        self.panels.saved.connect(self.saved)
        self.take(self.ready, self.digest(self.ready))

    def digest(self, ready: ReadinessBoard) -> Any:
        """What the page works out from a new board. Called off the window's thread."""

    def take(self, ready: ReadinessBoard, digest: Any) -> None:
        """Keeps what `digest` gave."""

    def saved(self, done: Done[Any]) -> None:
        self.read()

    def showEvent(self, event: QShowEvent) -> None:
        emergency = self.desk.emergency
        if self.ready.exercise != (emergency.exercise and not emergency.closed):
            # Not for a moment may an exercise's modules pass for real ones.
            self._show(ReadinessBoard(not self.ready.exercise))
        super().showEvent(event)
        self._timer.start()
        self.read()

    def hideEvent(self, event: QHideEvent) -> None:
        self._timer.stop()

    def run(self, work: Work) -> None:
        def done(result: Done[Any]) -> None:
            self.desk.warn_of(result)
            self.read()

        self.desk.write(work, done)

    def read(self, chosen: str = "") -> None:
        def look() -> tuple[ReadinessBoard, Any]:
            found = self.desk.post.readiness.read()
            return found, None if found is self.ready else self.digest(found)

        def show(answer: tuple[ReadinessBoard, Any]) -> None:
            if answer[0] is not self.ready:
                self._show(*answer)
            if chosen or (self.list.keys and not self.selected):
                self.select(chosen or self.list.keys[0])

        def failed(error: CampaleError) -> None:
            self._timer.stop()
            self.desk.report(error)

        if self.isVisible():
            self.desk.reader.submit(look, show, failed)

    def summary_of(self, *parts: str) -> str:
        return joined(_("Esercitazione") * self.ready.exercise, *parts)

    def lead_to(self, then: Callable[["MobilisationScreen"], object]) -> None:
        self.shell.go(Key.MOBILISATION, then)

    def _poll(self) -> None:
        if not self.desk.reader.pending:
            self.read()

    def _show(self, ready: ReadinessBoard, digest: Any = None) -> None:
        self.ready = ready
        self.take(ready, self.digest(ready) if digest is None else digest)
        self.refresh()
