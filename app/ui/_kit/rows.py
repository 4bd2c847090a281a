"""A list of two-line items: sheets, emergencies, operators, entries to follow up."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import (
    QAbstractListModel,
    QModelIndex,
    QPersistentModelIndex,
    QRect,
    QSize,
    Qt,
    Signal,
)
from PySide6.QtGui import QColor, QFontMetrics, QKeyEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import (
    QAbstractItemView,
    QListView,
    QScroller,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
)

from app.ui._kit.theme import Tone, font, look, px, tone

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


def as_list(view: QAbstractItemView, name: str) -> None:
    """What all our lists share."""
    view.setAccessibleName(name)
    view.setProperty("role", "list")
    view.setTabKeyNavigation(False)
    view.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
    view.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
    view.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    QScroller.grabGesture(view.viewport(), QScroller.ScrollerGestureType.TouchGesture)


class Item(NamedTuple):
    key: str
    title: str
    detail: str = ""
    badge: str = ""
    tone: str = "grey"


class _Items(QAbstractListModel):
    items: Sequence[Item] = ()

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.items)

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> object:
        if role in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.AccessibleTextRole):
            item = self.items[index.row()]
            return ", ".join(filter(None, (item.title, item.badge, item.detail)))
        return None


class _Painter(QStyledItemDelegate):
    def __init__(self, model: _Items) -> None:
        super().__init__(model)
        self._model = model

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(100, px(42) + 16)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        item, colours = self._model.items[index.row()], look.colours
        painter.save()
        draw_ground(painter, option.rect, option.state)
        first = option.rect.adjusted(12, 8, -10, 0)
        first.setHeight(px(22))
        second = first.translated(0, px(21))
        if item.badge:
            width = pill_width(item.badge)
            pill = first.adjusted(first.width() - width, 0, 0, 0)
            draw_pill(painter, pill, item.badge, tone(item.tone))
            first.setWidth(first.width() - width - 6)
        draw_text(painter, first, item.title, 14, colours.ink, strong=True)
        draw_text(painter, second, " ".join(item.detail[:300].split()), 13, colours.muted)
        painter.restore()


class ItemList(QListView):
    chosen = Signal(str)
    """The selection moved to the item with this key."""
    opened = Signal(str)
    """It was clicked, or Enter was pressed on it."""

    def __init__(self, name: str, empty: str = "") -> None:
        super().__init__()
        as_list(self, name)
        self._empty = empty
        self._model = _Items(self)
        self.setModel(self._model)
        self.setItemDelegate(_Painter(self._model))
        self.setUniformItemSizes(True)
        self.selectionModel().selectionChanged.connect(lambda: self.chosen.emit(self.key))
        self.clicked.connect(lambda: self.opened.emit(self.key))

    @property
    def items(self) -> Sequence[Item]:
        return self._model.items

    @property
    def key(self) -> str:
        selected = self.selectedIndexes()
        return self.items[selected[0].row()].key if selected else ""

    def show_items(self, items: Sequence[Item]) -> None:
        """Scroll and selection stay."""
        if items != self.items:
            key, scrolled = self.key, self.verticalScrollBar().value()
            self.blockSignals(True)
            self._model.beginResetModel()
            self._model.items = items
            self._model.endResetModel()
            self.choose(key)
            self.blockSignals(False)
            self.doItemsLayout()
            self.verticalScrollBar().setValue(scrolled)

    def choose(self, key: str) -> None:
        for position, item in enumerate(self.items):
            if item.key == key:
                self.setCurrentIndex(self._model.index(position))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in ENTER and self.currentIndex().isValid():
            self.setCurrentIndex(self.currentIndex())
            self.opened.emit(self.key)
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.items:
            draw_empty(self, self._empty)
