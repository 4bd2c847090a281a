"""Measures and draws one entry of a list."""

from datetime import date
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRect, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QTextLayout, QTextLine, QTextOption
from PySide6.QtWidgets import QStyle

from app.domain import times
from app.domain.entries import Line
from app.domain.language import _
from app.ui._diario.remarks import function_tone, remarks
from app.ui._kit import icons
from app.ui._kit.rows import draw_ground, draw_pill, draw_text, pill_width
from app.ui._kit.theme import font, look, px, tone

_PAD = 12
_MARK = 22
_RIGHT = Qt.TextElideMode.ElideRight
_MOST_LINES = 10
_NO_LIMIT = 5000
_LONGEST_LINE = 400


class Columns(NamedTuple):
    """Left edges. Where room is short, the source goes under the function."""

    time: int
    function: int
    source: int
    text: int
    end: int

    @classmethod
    def within(cls, width: int) -> "Columns":
        function = 14 + px(62)
        source = function + px(128)
        if width < px(760):
            return cls(14, function, function, source, width - 12)
        return cls(
            14, function, source, source + px(min(130 + (width - px(760)) // 14, 190)), width - 12
        )

    @property
    def stacked(self) -> bool:
        return self.source == self.function


class _Block:
    """Wrapped plain text, cut after a number of lines."""

    def __init__(self, text: str, face: QFont, width: int, most: int) -> None:
        option = QTextOption()
        option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        self._layout = QTextLayout(text[: most * _LONGEST_LINE].replace("\n", "\u2028"), face)
        self._layout.setTextOption(option)
        self._layout.setCacheEnabled(True)
        self.height, self.cut = 0, len(text) > most * _LONGEST_LINE
        self._lines: list[QTextLine] = []
        step = round(face.pixelSize() * 1.36)
        self._layout.beginLayout()
        while (line := self._layout.createLine()).isValid():
            line.setLineWidth(max(width, 20))
            if len(self._lines) == most:
                self.cut = True
                break
            line.setPosition(QPointF(0, self.height))
            self._lines.append(line)
            self.height += step
        self._layout.endLayout()

    def draw(self, painter: QPainter, x: int, y: int, colour: str) -> None:
        painter.setPen(QColor(colour))
        for line in self._lines:
            line.draw(painter, QPointF(x, y))


class Row:
    """`band` is a heading above the entry, such as the day that begins with it."""

    def __init__(self, line: Line, band: str, columns: Columns, today: date, whole: bool) -> None:
        self.line, self.band, self._columns = line, band, columns
        entry = line.entry
        width = columns.end - columns.text - px(_MARK) * bool(entry.heard)
        face = font(14)
        if line.amended_by:
            face = QFont(face)
            face.setStrikeOut(True)
        self._text = _Block(entry.text, face, width, _NO_LIMIT if whole else _MOST_LINES)
        said = " · ".join([_("Continua: apri la voce")] * self._text.cut + remarks(line))
        self._indent = px(18) if line.follow_up else 0
        width -= self._indent
        if not whole:
            said = " ".join(said[: 2 * _LONGEST_LINE].split())
            said = QFontMetrics(font(12)).elidedText(said, _RIGHT, int(width * 1.8))
        self._remarks = _Block(said, font(12), width, _NO_LIMIT) if said else None
        self._time, *offset = times.clock_label(entry.time).split()
        day = times.day_of(entry.time)
        self._under_time = offset[0] if offset else "" if day == today else f"{day:%d/%m}"
        self._band_height = px(28) if band else 0
        body = self._text.height + (self._remarks.height + 3 if self._remarks else 0)
        left = px(42) if columns.stacked and entry.source else px(34 if self._under_time else 22)
        self.height = self._band_height + max(body + 2, left) + 2 * _PAD

    def draw(self, painter: QPainter, area: QRect, state: QStyle.StateFlag) -> None:
        colours, entry, columns = look.colours, self.line.entry, self._columns
        if self.band:
            band = QRect(area.x(), area.y(), area.width(), self._band_height)
            painter.fillRect(band, QColor(colours.chip))
            draw_text(painter, band.adjusted(14, 0, 0, 0), self.band, 12, colours.ink, strong=True)
            area = area.adjusted(0, self._band_height, 0, 0)
        draw_ground(painter, area, state)
        top, high = area.y() + _PAD, px(22)
        ink = colours.muted if self.line.amended_by else colours.ink

        when = QRect(columns.time, top, columns.function - columns.time, high)
        draw_text(painter, when, self._time, 14, ink, strong=True)
        if self._under_time:
            draw_text(painter, when.translated(0, px(17)), self._under_time, 12, colours.muted)
        if entry.function:
            pill = QRect(columns.function, top, min(pill_width(entry.function), px(120)), high)
            draw_pill(painter, pill, entry.function, tone(function_tone(entry.function)))
        below = px(23) if columns.stacked else 0
        source = QRect(columns.source, top + below, columns.text - columns.source - 8, high)
        draw_text(painter, source, entry.source, 13, colours.muted)

        self._text.draw(painter, columns.text, top + px(2), ink)
        if entry.heard:
            mark = QRect(columns.end - px(_MARK - 4), top, px(_MARK - 4), high)
            icons.draw(painter, "radio-handheld", mark, colours.muted)
        if self._remarks:
            y = top + self._text.height + px(2) + 3
            colour = colours.amber.ink if self.line.follow_up else colours.blue.ink
            if self.line.follow_up:
                icons.draw(painter, "flag", QRect(columns.text - 2, y, px(16), px(15)), colour)
            self._remarks.draw(painter, columns.text + self._indent, y, colour)
