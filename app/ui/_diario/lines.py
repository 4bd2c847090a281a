"""A list of entries. Changing its content moves neither the scroll nor the selection."""

from collections.abc import Callable, Sequence
from datetime import date
from functools import lru_cache

from PySide6.QtCore import (
    QAbstractListModel,
    QCoreApplication,
    QEvent,
    QItemSelectionModel,
    QRect,
    Qt,
    Signal,
)
from PySide6.QtGui import QHideEvent, QKeyEvent, QPainter, QPaintEvent, QPixmap, QResizeEvent
from PySide6.QtWidgets import (
    QHeaderView,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from app.domain.entries import Line
from app.domain.language import _
from app.ui._diario.remarks import spoken
from app.ui._diario.row import Columns, Row
from app.ui._kit.rows import ENTER, ROOT, Index, as_list, draw_empty, draw_text, keep_room_for_bar
from app.ui._kit.theme import Colours, look, px

_PICTURES_KEPT = 24
_TALLEST_PICTURE = 400
_MARKED = QStyle.StateFlag.State_Selected | QStyle.StateFlag.State_HasFocus

Banded = tuple[Line, str]
"""An entry, and the heading above it, if any."""


class _Model(QAbstractListModel):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.rows: list[Row] = []

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> object:
        if role in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.AccessibleTextRole):
            return spoken(self.rows[index.row()].line)
        return None


class _Painter(QStyledItemDelegate):
    """Keeps the pictures of the rows on show: a new entry then costs the drawing of one."""

    def __init__(self, model: _Model) -> None:
        super().__init__(model)
        self._model = model
        self.picture = lru_cache(_PICTURES_KEPT)(_picture)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        row, area = self._model.rows[index.row()], option.rect
        if row.height > _TALLEST_PICTURE or option.state & _MARKED:
            painter.save()
            row.draw(painter, area, option.state)
            painter.restore()
        else:
            ratio = painter.device().devicePixelRatioF()
            painter.drawPixmap(area.topLeft(), self.picture(row, area.width(), ratio, look.colours))


def _picture(row: Row, width: int, ratio: float, colours: Colours) -> QPixmap:
    picture = QPixmap(round(width * ratio), round(row.height * ratio))
    picture.setDevicePixelRatio(ratio)
    picture.fill(colours.card)
    with QPainter(picture) as painter:
        row.draw(painter, QRect(0, 0, width, row.height), QStyle.StateFlag.State_None)
    return picture


class LineList(QTableView):
    """A table of one column, because a table lets each row be given its height."""

    opened = Signal(object)
    chosen = Signal(object)

    def __init__(self, name: str, today: Callable[[], date], *, whole: bool = False) -> None:
        """Unless `whole`, a long entry shows only its beginning."""
        super().__init__()
        self._whole = whole
        self.empty = ""
        self.arranging = False
        self._today = today
        self._model = _Model(self)
        self._measured_for: tuple[Columns, float, date] | None = None
        as_list(self, name)
        self.setModel(self._model)
        self._painter = _Painter(self._model)
        self.setItemDelegate(self._painter)
        self.setShowGrid(False)
        # Qt then scrolls by moving pixels, and only the rows that come into view are drawn.
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        keep_room_for_bar(self)
        self.horizontalHeader().hide()
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.clicked.connect(lambda: self.opened.emit(self.selected))
        self.selectionModel().selectionChanged.connect(self._selection_moved)

    @property
    def lines(self) -> list[Line]:
        return [row.line for row in self._model.rows]

    @property
    def bands(self) -> list[str]:
        return [row.band for row in self._model.rows]

    @property
    def selected(self) -> Line | None:
        indexes = self.selectedIndexes()
        return self._model.rows[indexes[0].row()].line if indexes else None

    @property
    def at_bottom(self) -> bool:
        return self.verticalScrollBar().value() >= self.verticalScrollBar().maximum()

    @property
    def columns(self) -> Columns:
        return Columns.within(self.viewport().width())

    def show_lines(self, wanted: Sequence[Banded], *, to_bottom: bool = False) -> None:
        old, context = self._model.rows, (self.columns, look.scale, self._today())
        measured = {row.line.id: row for row in old} if context == self._measured_for else {}
        rows = []
        for line, band in wanted:
            row = measured.get(line.id)
            fits = row is not None and row.band == band and (row.line is line or row.line == line)
            rows.append(
                row if row and fits else Row(line, band, context[0], context[2], self._whole)
            )
        self._measured_for = context

        top = self.rowAt(0)
        anchor = (old[top].line.id, self.rowViewportPosition(top)) if top >= 0 else ("", 0)
        self.arranging = True
        if old and rows[: len(old)] == old:
            self._append(rows[len(old) :])
        else:
            self._replace(rows)
        self.updateGeometries()
        bar = self.verticalScrollBar()
        bar.setSingleStep(px(24))
        if to_bottom:
            bar.setValue(bar.maximum())
        elif (position := self._position(anchor[0])) is not None:
            bar.setValue(self.verticalHeader().sectionPosition(position) - anchor[1])
        self.arranging = False

    def add_line(self, line: Line, band: str, *, to_bottom: bool) -> None:
        """Like `show_lines` with one more at the end, without going over the others."""
        self.arranging = True
        self._append([Row(line, band, self.columns, self._today(), self._whole)])
        self.updateGeometries()
        if to_bottom:
            self.verticalScrollBar().setValue(self.verticalScrollBar().maximum())
        self.arranging = False
        # Now only the new row needs painting. Qt's own layout, later, asks for them all.
        QCoreApplication.sendPostedEvents(self.window(), QEvent.Type.UpdateRequest)

    def reveal(self, id: str, *, select: bool = False) -> None:
        if (position := self._position(id)) is not None:
            self.scrollTo(self._model.index(position))
            if select:
                self.setCurrentIndex(self._model.index(position))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in ENTER:
            self.opened.emit(self.selected)
        elif event.key() in (Qt.Key.Key_Home, Qt.Key.Key_End) and self._model.rows:
            self.reveal(self.lines[0 if event.key() == Qt.Key.Key_Home else -1].id, select=True)
        else:
            super().keyPressEvent(event)

    def keyboardSearch(self, search: str) -> None:
        """Letters typed here by mistake must not move the selection."""

    def resizeEvent(self, event: QResizeEvent) -> None:
        at_bottom = self.at_bottom and self.verticalScrollBar().maximum() > 0
        self.arranging = True
        super().resizeEvent(event)
        self._measure_again(at_bottom)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.StyleChange and self._measured_for:
            self._measure_again(self.at_bottom)

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self._painter.picture.cache_clear()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self.viewport()) as painter:
            painter.fillRect(event.rect(), look.colours.card)
        super().paintEvent(event)
        if not self._model.rows:
            draw_empty(self, self.empty)

    def _measure_again(self, to_bottom: bool) -> None:
        self.show_lines([(row.line, row.band) for row in self._model.rows], to_bottom=to_bottom)

    def _append(self, rows: Sequence[Row]) -> None:
        if rows:
            first = len(self._model.rows)
            self._model.beginInsertRows(ROOT, first, first + len(rows) - 1)
            self._model.rows = [*self._model.rows, *rows]
            self._model.endInsertRows()
            for position, row in enumerate(rows, first):
                self.setRowHeight(position, row.height)

    def _replace(self, rows: list[Row]) -> None:
        selected = self.selected
        self._model.beginResetModel()
        self._model.rows = rows
        self._model.endResetModel()
        for position, row in enumerate(rows):
            self.setRowHeight(position, row.height)
        if selected and (found := self._position(selected.id)) is not None:
            flag = QItemSelectionModel.SelectionFlag.ClearAndSelect
            self.selectionModel().setCurrentIndex(self._model.index(found), flag)

    def _position(self, id: str) -> int | None:
        return next((n for n, row in enumerate(self._model.rows) if row.line.id == id), None)

    def _selection_moved(self) -> None:
        if not self.arranging:
            self.chosen.emit(self.selected)


class Headings(QWidget):
    def __init__(self, lines: LineList) -> None:
        super().__init__()
        self._lines = lines
        self.setFixedHeight(px(18) + 8)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.StyleChange:
            self.setFixedHeight(px(18) + 8)
        super().changeEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        columns = self._lines.columns
        names = {
            columns.source: _("FONTE"),
            columns.time: _("ORARIO"),
            columns.function: _("FUNZIONE, FONTE") if columns.stacked else _("FUNZIONE"),
            columns.text: _("DESCRIZIONE"),
        }
        with QPainter(self) as painter:
            for left, name in names.items():
                area = self.rect().adjusted(left, 0, 0, 0)
                draw_text(painter, area, name, 11, look.colours.muted, strong=True)
            painter.fillRect(0, self.height() - 1, self.width(), 1, look.colours.rule)
