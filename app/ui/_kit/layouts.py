"""Rows, columns, cards and the frames of screens and side panels."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QPoint, QRect, QSize, Qt
from PySide6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QHBoxLayout,
    QLayout,
    QLayoutItem,
    QScrollArea,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from app.domain.language import _
from app.ui._kit.controls import Button, Label, Paragraph
from app.ui._kit.theme import room

GAP = 8
STRETCH = None
SIDE_WIDTH = 330

Part = QWidget | QLayout | tuple[QWidget | QLayout, int] | None
"""A tuple gives a stretch factor; `STRETCH` is empty room."""


def row(*parts: Part, gap: int = GAP, margin: int = 0) -> QBoxLayout:
    return _filled(QHBoxLayout(), parts, gap, margin)


def column(*parts: Part, gap: int = GAP, margin: int = 0) -> QBoxLayout:
    return _filled(QVBoxLayout(), parts, gap, margin)


def box(layout: QLayout, role: str = "") -> QFrame:
    frame = QFrame()
    frame.setProperty("role", role)
    frame.setLayout(layout)
    return frame


def card(title: str, *parts: Part) -> QFrame:
    heading = [Paragraph(title, "heading")] if title else []
    return box(column(*heading, *parts, margin=12), "card")


def framed(*parts: Part) -> QFrame:
    """A card that a list fills, clear of its round corners."""
    layout = column(*parts, gap=0)
    layout.setContentsMargins(1, 5, 1, 5)
    return box(layout, "card")


def captioned(field: QWidget, *below: Part) -> QFrame:
    """A field under its name."""
    return box(column(Label(field.accessibleName(), "caption"), field, *below, gap=3))


def scrolling(layout: QLayout) -> QScrollArea:
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(box(layout, "scrolled"))
    area.viewport().setProperty("role", "scrolled")
    return area


def bring_into_view(widget: QWidget | None) -> None:
    """Qt scrolls to a field for Tab, but not when the focus is given to it."""
    area = widget.parentWidget() if widget else None
    while area and not isinstance(area, QScrollArea):
        area = area.parentWidget()
    if isinstance(area, QScrollArea) and widget:
        area.ensureWidgetVisible(widget, 0, room(48))


def title_row(title: Label, close: Callable[[], object]) -> QBoxLayout:
    button = Button(_("Chiudi"), close, "quiet", "close", bare=True)
    button.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # Esc does the same
    return row((title, 1), button)


class Side(QFrame):
    """A column whose width follows the size of the text."""

    def __init__(self, layout: QLayout, width: int = SIDE_WIDTH) -> None:
        super().__init__()
        self._width = width
        self.setLayout(layout)
        self.setFixedWidth(room(width))

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.StyleChange:
            self.setFixedWidth(room(self._width))
        super().changeEvent(event)


class Flow(QLayout):
    """A row that goes on in the next line when it runs out of room.

    Spare width goes to the line's widgets that expand.
    """

    def __init__(self, *widgets: QWidget, gap: int = 6) -> None:
        super().__init__()
        self._items: list[QLayoutItem] = []
        self._gap = gap
        self.setContentsMargins(0, 0, 0, 0)
        for widget in widgets:
            self.addWidget(widget)

    def addItem(self, item: QLayoutItem) -> None:
        self._items.append(item)

    def count(self) -> int:
        return len(self._items)

    def itemAt(self, index: int) -> QLayoutItem | None:
        return self._items[index] if 0 <= index < len(self._items) else None

    def takeAt(self, index: int) -> QLayoutItem | None:  # type: ignore[override,unused-ignore]
        return self._items.pop(index) if 0 <= index < len(self._items) else None

    def expandingDirections(self) -> Qt.Orientation:
        return Qt.Orientation(0)

    def hasHeightForWidth(self) -> bool:
        return True

    def heightForWidth(self, width: int) -> int:
        heights = [max(size.height() for _item, size in line) for line in self._lines(width)]
        return sum(heights) + self._gap * max(len(heights) - 1, 0)

    def minimumSize(self) -> QSize:
        size = QSize(0, 0)
        for item in self._items:
            size = size.expandedTo(item.minimumSize())
        return size

    def sizeHint(self) -> QSize:
        return self.minimumSize()

    def setGeometry(self, area: QRect) -> None:
        super().setGeometry(area)
        top = area.top()
        for line in self._lines(area.width()):
            height, left = max(size.height() for _item, size in line), area.left()
            spare = area.width() - sum(size.width() + self._gap for _i, size in line) + self._gap
            growing = [item for item, _size in line if _expands(item)]
            for item, size in line:
                width = size.width() + (spare // len(growing) if item in growing else 0)
                item.setGeometry(QRect(QPoint(left, top), QSize(width, height)))
                left += width + self._gap
            top += height + self._gap

    def _lines(self, width: int) -> list[list[tuple[QLayoutItem, QSize]]]:
        lines: list[list[tuple[QLayoutItem, QSize]]] = []
        used = 0
        for item in self._items:
            if not item.isEmpty():
                size = item.sizeHint().boundedTo(QSize(width, 10_000))
                if not lines or used + size.width() > width:
                    lines.append([])
                    used = 0
                lines[-1].append((item, size))
                used += size.width() + self._gap
        return lines


def _expands(item: QLayoutItem) -> bool:
    widget = item.widget()
    return widget is not None and (
        widget.sizePolicy().horizontalPolicy() == QSizePolicy.Policy.Expanding
    )


def _filled(layout: QBoxLayout, parts: tuple[Part, ...], gap: int, margin: int) -> QBoxLayout:
    layout.setSpacing(gap)
    layout.setContentsMargins(margin, margin, margin, margin)
    for part in parts:
        content, stretch = part if isinstance(part, tuple) else (part, 0)
        if content is None:
            layout.addStretch(1)
        elif isinstance(content, QLayout):
            layout.addLayout(content, stretch)
        else:
            layout.addWidget(content, stretch)
    return layout
