"""What the cards of the links' page share."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame

from app.domain.errors import CampaleError
from app.sync.service import Status
from app.ui._desk import Desk
from app.ui._kit.controls import Remark
from app.ui._worker import T

if TYPE_CHECKING:
    from app.sync.service import Service


class LinkCard(QFrame):
    """A subclass lays out `error`, and defines `show_status`."""

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self.desk = desk
        self.error = Remark()
        desk.links.changed.connect(self.refresh)

    def show_status(self, status: Status, now: int) -> None:
        raise NotImplementedError

    def refresh(self) -> None:
        if self.isVisible():
            self.show_status(self.desk.links.status or Status(), self.desk.post.now())

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def ask(
        self, work: Callable[["Service"], T], done: Callable[[T], object] | None = None
    ) -> None:
        def succeed(result: T) -> None:
            self.error.say("")
            self.refresh()
            if done:
                done(result)

        self.desk.links.do(work, succeed, self.failed)

    def failed(self, error: CampaleError) -> None:
        self.error.say(str(error), "red")
        self.refresh()
