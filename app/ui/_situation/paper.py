"""A report as one scrolling list: its figures, its chart, and a row for each line of a table."""

from collections.abc import Iterable, Iterator, Sequence
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from PySide6.QtCore import QRect, QSize, QStringListModel, Qt, Signal
from PySide6.QtGui import QColor, QFont, QFontMetrics, QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QListView, QStyledItemDelegate, QStyleOptionViewItem

from app.domain._course_chart import Chart, charts
from app.domain._situation_tables import Cell, Table, Topic, headlines
from app.domain.language import _
from app.domain.situation import SituationReport
from app.ui._kit.cursor import has_cursor
from app.ui._kit.rows import ENTER, Index, as_list, draw_empty, draw_ground, draw_text
from app.ui._kit.theme import TOUCH, font, look, px, room
from app.ui._situation.chart import draw_chart

_MARGIN, _PAD = 10, 5
_TILES_IN_A_ROW = 5
_WRAPPED = Qt.TextFlag.TextWordWrap | Qt.AlignmentFlag.AlignVCenter


class Part(Enum):
    TILES = auto()
    CHARTS = auto()
    HEADING = auto()
    TITLES = auto()
    CELLS = auto()
    TOTAL = auto()
    NOTE = auto()


class Row(NamedTuple):
    part: Part
    cells: Sequence[Cell]
    """Of tiles, each label and then its number."""
    table: Table | None = None
    charts: Sequence[Chart] = ()
    place: int = -1
    """Among its table's rows."""


def summary_rows(report: SituationReport) -> Iterator[Row]:
    said = [cell for pair in headlines(report, _).items() for cell in pair]
    for start in range(0, len(said), 2 * _TILES_IN_A_ROW):
        yield Row(Part.TILES, said[start : start + 2 * _TILES_IN_A_ROW])
    if found := charts(report, _):
        yield Row(Part.HEADING, [_("Andamento dall'inizio dell'emergenza")])
        yield Row(Part.CHARTS, [c.label for each in found for c in each.curves], charts=found)


def table_rows(tables: Iterable[Table]) -> Iterator[Row]:
    for table in tables:
        yield Row(Part.HEADING, [table.title])
        if table.rows and len(table.columns) > 1:
            yield Row(Part.TITLES, table.columns, table)
        for place, cells in enumerate(table.rows):
            is_total = table.totalled and place == len(table.rows) - 1
            yield Row(Part.TOTAL if is_total else Part.CELLS, cells, table, place=place)
        if table.note:
            yield Row(Part.NOTE, [table.note])


class Paper(QListView):
    opened = Signal()
    """Enter was pressed on `chosen`."""

    def __init__(self, name: str) -> None:
        super().__init__()
        as_list(self, name)
        self.rows: list[Row] = []
        self._model = QStringListModel(self)
        self.setModel(self._model)
        self.setItemDelegate(_Painter(self))
        self.setResizeMode(QListView.ResizeMode.Adjust)
        self.setEditTriggers(QListView.EditTrigger.NoEditTriggers)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)

    @property
    def chosen(self) -> Row | None:
        selected = self.selectionModel().selectedIndexes()
        return self.rows[selected[0].row()] if selected else None

    def show_rows(self, rows: Iterable[Row]) -> None:
        """The scroll stays. The model's texts are what a screen reader says."""
        scrolled, current = self.verticalScrollBar().value(), self.currentIndex().row()
        self.rows = list(rows)
        self._model.setStringList([", ".join(map(str, each.cells)) for each in self.rows])
        self.doItemsLayout()
        if has_cursor(self) and current >= 0:
            self.setCurrentIndex(self._model.index(min(current, len(self.rows) - 1)))
        self.verticalScrollBar().setValue(scrolled)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in ENTER:
            super().keyPressEvent(event)
        elif not event.isAutoRepeat():
            self.opened.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.rows:
            draw_empty(self, _("Il rapporto è in preparazione."))


class _Painter(QStyledItemDelegate):
    def __init__(self, view: Paper) -> None:
        super().__init__(view)
        self._view = view

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        row, width = self._view.rows[index.row()], self._view.viewport().width()
        fixed = {Part.TILES: px(50) + 12, Part.CHARTS: room(190), Part.HEADING: px(20) + 24}
        if row.part in fixed:
            return QSize(width, fixed[row.part])
        metrics = QFontMetrics(_font_of(row.part))
        tallest = max(
            metrics.boundingRect(0, 0, box.width(), 0, _WRAPPED, cell).height()
            for cell, box in zip(row.cells, _boxes(row, QRect(0, 0, width, 0)), strict=True)
            if isinstance(cell, str)
        )
        is_event = row.part is Part.CELLS and row.table and row.table.topic is Topic.EVENTS
        return QSize(width, max(tallest + 12, TOUCH if is_event else 0))

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        row, area, colours = self._view.rows[index.row()], option.rect, look.colours
        painter.save()
        painter.setClipRect(area)
        if row.part in (Part.TITLES, Part.TOTAL):
            painter.fillRect(area, QColor(colours.chip))
        draw_ground(painter, area, option.state)
        inner = area.adjusted(_MARGIN + _PAD, 0, -_MARGIN, 0)
        if row.part is Part.TILES:
            _draw_tiles(painter, inner, row.cells)
        elif row.part is Part.CHARTS:
            for chart, box in zip(row.charts, _split(inner, len(row.charts)), strict=True):
                draw_chart(painter, box.adjusted(-_MARGIN, 4, 0, 0), chart)
        elif row.part is Part.HEADING:
            below = inner.adjusted(0, 14, 0, 0)
            draw_text(painter, below, str(row.cells[0]), 15, colours.ink, strong=True)
        else:
            _draw_cells(painter, area, row)
        painter.restore()


def _font_of(part: Part) -> QFont:
    if part is Part.TITLES:
        return _titles_font(room(11))
    return font(13 if part is Part.NOTE else 14, strong=part is Part.TOTAL)


@lru_cache(maxsize=8)
def _titles_font(pixels: int) -> QFont:
    """It grows less than the text, or eleven columns would not fit."""
    made = QFont(font(strong=True))
    made.setPixelSize(pixels)
    return made


def _boxes(row: Row, area: QRect) -> Iterator[QRect]:
    metrics, whole = QFontMetrics(_font_of(Part.TITLES)), area.width() - 2 * _MARGIN
    widths, left = [whole], area.left() + _MARGIN
    if row.table and row.table.topic is Topic.EVENTS:
        metrics = QFontMetrics(_font_of(Part.CELLS))
    if row.table:
        widths = row.table.widths(
            whole, lambda text: metrics.horizontalAdvance(text) + 2 * _PAD + 2
        )
    for width in widths:
        yield QRect(left + _PAD, area.top(), width - 2 * _PAD, area.height())
        left += width


def _draw_cells(painter: QPainter, area: QRect, row: Row) -> None:
    painter.setFont(_font_of(row.part))
    for column, (cell, box) in enumerate(zip(row.cells, _boxes(row, area), strict=True)):
        is_quiet = row.part in (Part.TITLES, Part.NOTE) or cell == 0
        painter.setPen(QColor(look.colours.muted if is_quiet else look.colours.ink))
        flags = _WRAPPED
        if row.table and row.table.is_numeric(column):
            flags |= Qt.AlignmentFlag.AlignRight | Qt.TextFlag.TextDontClip
        painter.drawText(box, flags, str(cell))


def _draw_tiles(painter: QPainter, area: QRect, cells: Sequence[Cell]) -> None:
    colours = look.colours
    for label, value, box in zip(
        cells[::2], cells[1::2], _split(area, _TILES_IN_A_ROW), strict=True
    ):
        number = QRect(box.left(), box.top() + 6, box.width(), px(31))
        draw_text(painter, number, str(value), 26, colours.ink, strong=True)
        name = QRect(box.left(), number.bottom(), box.width(), px(18))
        draw_text(painter, name, str(label), 12, colours.muted)


def _split(area: QRect, count: int) -> list[QRect]:
    width = area.width() // count
    return [QRect(area.left() + n * width, area.top(), width, area.height()) for n in range(count)]
