"""What the lists share in drawing their rows."""

from PySide6.QtCore import (
    QModelIndex,
    QPersistentModelIndex,
    QRect,
    Qt,
)
from PySide6.QtGui import QColor, QFontMetrics, QPainter, QPen
from PySide6.QtWidgets import (
    QAbstractItemView,
    QScroller,
    QStyle,
)

from app.ui._kit.theme import Tone, font, look, px

Index = QModelIndex | QPersistentModelIndex
ROOT = QModelIndex()
ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)
_LINE = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter


def draw_text(
    painter: QPainter, area: QRect, text: str, size: int, colour: str, *, strong: bool = False
) -> None:
    """One line, shortened with «…» if need be."""
    painter.setFont(font(size, strong=strong))
    painter.setPen(QColor(colour))
    shown = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, area.width())
    painter.drawText(area, _LINE, shown)


def pill_width(text: str) -> int:
    return QFontMetrics(font(12, strong=True)).horizontalAdvance(text) + 2 * px(10)


def draw_pill(painter: QPainter, area: QRect, text: str, colours: Tone) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(colours.ground))
    painter.drawRoundedRect(area, area.height() / 2, area.height() / 2)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    draw_text(painter, area.adjusted(px(10), 0, 2 - px(10), 0), text, 12, colours.ink, strong=True)


def draw_ground(painter: QPainter, area: QRect, state: QStyle.StateFlag) -> None:
    """The rule under a row, and the marks of selection and focus."""
    if state & QStyle.StateFlag.State_Selected:
        painter.fillRect(area, QColor(look.colours.blue.ground))
        painter.fillRect(area.x(), area.y(), 4, area.height(), QColor(look.colours.accent))
    painter.fillRect(area.x(), area.bottom(), area.width(), 1, QColor(look.colours.rule))
    if state & QStyle.StateFlag.State_HasFocus:
        painter.setPen(QPen(QColor(look.colours.accent), 2))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRect(area.adjusted(1, 1, -1, -1))


def draw_empty(view: QAbstractItemView, text: str) -> None:
    with QPainter(view.viewport()) as painter:
        painter.setFont(font(14))
        painter.setPen(QColor(look.colours.muted))
        flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
        painter.drawText(view.viewport().rect().adjusted(16, 0, -16, 0), flags, text)


def keep_room_for_bar(view: QAbstractItemView) -> None:
    """The rows' width never changes, and the handle shows only when there is more to see."""
    view.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
    bar = view.verticalScrollBar()
    bar.setEnabled(False)
    bar.rangeChanged.connect(lambda least, most: bar.setEnabled(most > least))


def as_list(view: QAbstractItemView, name: str) -> None:
    """What all our lists share."""
    view.setAccessibleName(name)
    view.setProperty("role", "list")
    view.setTabKeyNavigation(False)
    view.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
    view.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
    view.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    QScroller.grabGesture(view.viewport(), QScroller.ScrollerGestureType.TouchGesture)
