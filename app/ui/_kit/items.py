"""A list of two-line items. Only those on show are ever described, however many there are."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

from PySide6.QtCore import QItemSelectionModel, QRect, QSize, QStringListModel, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QFontMetrics,
    QHideEvent,
    QKeyEvent,
    QPainter,
    QPaintEvent,
    QPixmap,
)
from PySide6.QtWidgets import QListView, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from app.ui._kit.rows import (
    ENTER,
    Index,
    as_list,
    draw_empty,
    draw_ground,
    draw_pill,
    draw_text,
    pill_width,
)
from app.ui._kit.theme import Colours, Tone, font, look, px, tone

_PICTURES_KEPT = 40
_MARKS = QStyle.StateFlag.State_Selected | QStyle.StateFlag.State_HasFocus


class Item(NamedTuple):
    """`aside` ends the second line. `alert` tints the row; `letter` is a key that opens it."""

    key: str
    title: str
    detail: str = ""
    badge: str = ""
    tone: str = "grey"
    aside: str = ""
    alert: str = ""
    letter: str = ""


def item_height() -> int:
    return px(42) + 16


class _Keys(QStringListModel):
    """Qt counts the rows itself, without a call into Python for each."""

    def __init__(self, view: "ItemList") -> None:
        super().__init__(view)
        self._view = view

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> object:
        if role == Qt.ItemDataRole.AccessibleTextRole:
            item = self._view.item_at(index.row())
            return ", ".join(filter(None, (item.title, item.badge, item.detail, item.aside)))
        return None


class _Painter(QStyledItemDelegate):
    def __init__(self, view: "ItemList") -> None:
        super().__init__(view)
        self._view = view
        self.picture = lru_cache(_PICTURES_KEPT)(_picture)

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(100, item_height())

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        item, area = self._view.item_at(index.row()), option.rect
        size = (area.width(), area.height(), painter.device().devicePixelRatioF())
        picture = self.picture(item, option.state & _MARKS, size, look.colours)
        painter.drawPixmap(area.topLeft(), picture)


def _picture(
    item: Item, state: QStyle.StateFlag, size: tuple[int, int, float], colours: Colours
) -> QPixmap:
    width, height, ratio = size
    picture = QPixmap(round(width * ratio), round(height * ratio))
    picture.setDevicePixelRatio(ratio)
    picture.fill(tone(item.alert).ground if item.alert else colours.card)
    with QPainter(picture) as painter:
        area = QRect(0, 0, width, height)
        draw_ground(painter, area, state)
        if item.alert:
            painter.fillRect(0, 0, 4, height, QColor(tone(item.alert).ink))
        _draw(painter, area.adjusted(12, 8, -10, 0), item, colours)
    return picture


def _draw(painter: QPainter, first: QRect, item: Item, colours: Colours) -> None:
    first.setHeight(px(22))
    if item.letter:
        key = QRect(first.x() - 2, first.y() + px(9), pill_width(item.letter) + 1, px(24))
        draw_pill(painter, key, item.letter, Tone(colours.on_accent, colours.accent))
        first.setLeft(first.left() + px(36))
    second = first.translated(0, px(21))
    if item.badge:
        width = pill_width(item.badge)
        pill = first.adjusted(first.width() - width, 0, 0, 0)
        draw_pill(painter, pill, item.badge, tone(item.tone))
        first.setWidth(first.width() - width - 6)
    if item.aside:
        strong = bool(item.alert)
        width = QFontMetrics(font(12, strong=strong)).horizontalAdvance(item.aside) + 2
        ink = tone(item.alert).ink if item.alert else colours.muted
        place = second.adjusted(max(second.width() - width, 0), 0, 0, 0)
        draw_text(painter, place, item.aside, 12, ink, strong=strong)
        second.setWidth(max(second.width() - width - 8, 0))
    draw_text(painter, first, " ".join(item.title[:300].split()), 14, colours.ink, strong=True)
    draw_text(painter, second, " ".join(item.detail[:300].split()), 13, colours.muted)


class ItemList(QListView):
    chosen = Signal(str)
    """The selection moved to the item with this key."""
    opened = Signal(str)
    """It was clicked, or Enter was pressed on it."""
    typed = Signal(str)
    """A character, which never moves the selection."""

    def __init__(self, name: str, empty: str = "") -> None:
        super().__init__()
        as_list(self, name)
        self.empty = empty
        self.keys: list[str] = []
        self._describe: Callable[[str], Item] = lambda key: Item(key, key)
        self._model = _Keys(self)
        self.setModel(self._model)
        self._painter = _Painter(self)
        self.setItemDelegate(self._painter)
        self.setUniformItemSizes(True)
        self.setEditTriggers(QListView.EditTrigger.NoEditTriggers)
        self.selectionModel().selectionChanged.connect(lambda: self.chosen.emit(self.key))
        self.clicked.connect(lambda: self.opened.emit(self.key))

    @property
    def items(self) -> list[Item]:
        return [self._describe(key) for key in self.keys]

    @property
    def key(self) -> str:
        selected = self.selectionModel().selectedIndexes()
        return self.keys[selected[0].row()] if selected else ""

    def item_at(self, position: int) -> Item:
        return self._describe(self.keys[position])

    def show_items(self, items: Sequence[Item]) -> None:
        by_key = {item.key: item for item in items}
        self.show_keys(list(by_key), by_key.__getitem__)

    def show_keys(self, keys: list[str], describe: Callable[[str], Item]) -> None:
        """Scroll and selection stay."""
        key, scrolled = self.key, self.verticalScrollBar().value()
        old, self.keys, self._describe = self.keys, keys, describe
        if keys != old:
            self.blockSignals(True)
            self.selectionModel().clear()
            if len(keys) != len(old):
                self._model.setStringList([""] * len(keys))
                self.doItemsLayout()
            if key and key in keys:
                flag = QItemSelectionModel.SelectionFlag.ClearAndSelect
                self.selectionModel().setCurrentIndex(self._model.index(keys.index(key)), flag)
            self.blockSignals(False)
            self.verticalScrollBar().setValue(scrolled)
        self.viewport().update()

    def choose(self, key: str) -> None:
        if key in self.keys:
            self.setCurrentIndex(self._model.index(self.keys.index(key)))

    def keyboardSearch(self, search: str) -> None:
        self.typed.emit(search)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in ENTER and self.currentIndex().isValid():
            self.setCurrentIndex(self.currentIndex())
            self.opened.emit(self.key)
        elif not (event.isAutoRepeat() and event.text()):
            super().keyPressEvent(event)

    def hideEvent(self, event: QHideEvent) -> None:
        """Each list's pictures take megabytes, and a window has dozens of lists."""
        super().hideEvent(event)
        self._painter.picture.cache_clear()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.keys:
            draw_empty(self, self.empty)
