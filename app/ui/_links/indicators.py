"""The links in the header, always on show. A touch opens their page."""

from collections.abc import Callable

from PySide6.QtCore import QRect
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame

from app.ui._desk import Desk
from app.ui._kit import icons
from app.ui._kit.controls import Elided
from app.ui._kit.layouts import column, row
from app.ui._kit.theme import NIGHT, look
from app.ui._links import wording

_ICON = 22


class Indicator(QFrame):
    def __init__(self, open_page: Callable[[], object]) -> None:
        super().__init__()
        self._open_page = open_page
        self._summary: wording.Summary | None = None
        self.title, self.detail = Elided(), Elided("", "muted")
        self.setLayout(column(self.title, self.detail, gap=0))
        self.setContentsMargins(_ICON + 6, 0, 0, 0)

    def say(self, summary: wording.Summary | None) -> None:
        self.setVisible(summary is not None)
        if summary and summary != self._summary:
            self.title.setText(summary.title)
            self.detail.setText(summary.detail)
            self.update(0, 0, _ICON, self.height())
        self._summary = summary

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._open_page()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._summary:
            # The header is dark in both themes.
            inks = {"green": NIGHT.green.ink, "amber": NIGHT.amber.ink}
            with QPainter(self) as painter:
                box = QRect(0, (self.height() - _ICON) // 2, _ICON, _ICON)
                colour = inks.get(self._summary.ink, look.colours.frame_ink)
                icons.draw(painter, self._summary.icon, box, colour)


class Indicators(QFrame):
    def __init__(self, desk: Desk, open_page: Callable[[], object]) -> None:
        super().__init__()
        self._desk = desk
        self.alone, self.seats, self.server = (Indicator(open_page) for _each in range(3))
        self.setLayout(row(self.alone, self.seats, self.server, gap=16))
        self._fallback: wording.Summary | None = None
        desk.links.changed.connect(self._refresh)

    def without_links(self, title: str, detail: str) -> None:
        """What to say while this laptop has no link at all."""
        self._fallback = wording.Summary(title, detail, "laptop", "")
        self._refresh()

    def _refresh(self) -> None:
        status, now = self._desk.links.status, self._desk.post.now()
        seats = wording.seats_summary(status, now) if status else None
        server = wording.server_summary(status.server, now) if status and status.server else None
        self.alone.say(None if seats or server else self._fallback)
        self.seats.say(seats)
        self.server.say(server)
