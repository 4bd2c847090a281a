"""A list whose items are grouped under headings."""

from collections.abc import Sequence

from PySide6.QtCore import QRect, QSize, Signal
from PySide6.QtGui import QColor, QKeyEvent, QPainter
from PySide6.QtWidgets import QStyledItemDelegate, QStyleOptionViewItem

from app.ui._kit.items import Item, ItemList, item_height
from app.ui._kit.rows import ENTER, Index, draw_text
from app.ui._kit.theme import look, px

Group = tuple[str, Sequence[Item]]


class _Painter(QStyledItemDelegate):
    def __init__(self, view: "BandedList") -> None:
        super().__init__(view)
        self._view, self._items = view, view.itemDelegate()

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(100, item_height() + self._band_height(index))

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        area, below = option.rect, QStyleOptionViewItem(option)
        if height := self._band_height(index):
            band = QRect(area.x(), area.y(), area.width(), height)
            painter.fillRect(band, QColor(look.colours.chip))
            title, ink = self._view.bands[index.row()].upper(), look.colours.muted
            draw_text(painter, band.adjusted(12, 0, -10, 0), title, 12, ink, strong=True)
            below.rect = area.adjusted(0, height, 0, 0)
        self._items.paint(painter, below, index)

    def _band_height(self, index: Index) -> int:
        return px(24) if index.row() in self._view.bands else 0


class BandedList(ItemList):
    entered = Signal()
    """Enter alone: a tap must only choose."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.bands: dict[int, str] = {}
        self.setUniformItemSizes(False)
        self.setItemDelegate(_Painter(self))

    def show_groups(self, groups: Sequence[Group]) -> None:
        """An empty group is left out. Scroll and selection stay."""
        before, scrolled = self.bands, self.verticalScrollBar().value()
        items: list[Item] = []
        self.bands = {}
        for title, group in groups:
            if group:
                self.bands[len(items)] = title
                items += group
        self.setAutoScroll(False)
        self.show_items(items)
        if before.keys() != self.bands.keys():
            self.doItemsLayout()
            self.verticalScrollBar().setValue(scrolled)
        self.setAutoScroll(True)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in ENTER:
            super().keyPressEvent(event)
        elif not event.isAutoRepeat():
            self.entered.emit()
