"""Drawing on a map: from the top left, in black, with words that keep clear of each other."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from reportlab.pdfgen.canvas import Canvas

from app.reports._fonts import font
from app.reports._layout1._text import clip, measure
from app.reports._marks import Style

Spot = tuple[float, float]
Box = tuple[float, float, float, float]
"""Left, top, right, bottom."""

BLACK, WHITE = 0.0, 1.0
_CELL = 24
_LONGEST_LABEL = 130
_AROUND = ((1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (1, 1), (-1, -1), (-1, 1))
_AFAR = (6, 14, 24, 36, 50, 70)
# A tie would rather be this many times longer than run over a symbol or a word.
_CROSSING = 6
_HATCH_GAP = 5


class Line(NamedTuple):
    weight: float
    grey: float = BLACK
    dash: tuple[float, ...] = ()


class Pen:
    def __init__(self, canvas: Canvas, left: float, top: float) -> None:
        self._canvas, self._left, self._top = canvas, left, top

    def shifted(self, x: float, y: float) -> "Pen":
        return Pen(self._canvas, self._left + x, self._top - y)

    def paths(
        self,
        paths: Iterable[Sequence[Sequence[float]]],
        line: Line | None,
        fill: float | None = None,
    ) -> None:
        """Filled by the even-odd rule. A ring repeats its first vertex."""
        if traced := self._traced(paths):
            self._set(line, fill)
            paint = "S" if fill is None else "B*" if line else "f*"
            self._canvas.addLiteral(f"{traced} {paint}")

    def box(self, box: Box, line: Line | None, fill: float | None = None) -> None:
        self.paths([ring_of(box)], line, fill)

    def circle(self, at: Spot, radius: float, line: Line | None, fill: float) -> None:
        self._set(line, fill)
        self._canvas.circle(self._left + at[0], self._top - at[1], radius, int(bool(line)), 1)

    def hatch(self, rings: Sequence[Sequence[Sequence[float]]]) -> None:
        xs, ys = zip(*(vertex for ring in rings for vertex in ring), strict=True)
        top, bottom = min(ys), max(ys)
        starts = range(int(min(xs) + top), int(max(xs) + bottom) + 1, _HATCH_GAP)
        with self.inside(rings):
            self.paths((((s - top, top), (s - bottom, bottom)) for s in starts), Line(0.5, 0.35))

    @contextmanager
    def inside(self, rings: Iterable[Sequence[Sequence[float]]]) -> Iterator[None]:
        self._canvas.saveState()
        self._canvas.addLiteral(f"{self._traced(rings)} W* n")
        yield
        self._canvas.restoreState()

    def text(
        self, at: Spot, text: str, style: Style, grey: float = BLACK, anchor: float = 0
    ) -> None:
        """Printable text, centred on `at` in height. `anchor` is the share of it to the left."""
        self._canvas.setFillGray(grey)
        self._canvas.setFont(font(style.bold).fontName, style.size)
        left = self._left + at[0] - anchor * measure(text, style)
        self._canvas.drawString(left, self._top - at[1] - style.size * 0.36, text)

    def upright(self, at: Spot, text: str, style: Style) -> None:
        """Centred, and read from below."""
        self._canvas.saveState()
        self._canvas.translate(self._left + at[0], self._top - at[1])
        self._canvas.rotate(90)
        Pen(self._canvas, 0, 0).text((0, 0), text, style, anchor=0.5)
        self._canvas.restoreState()

    def _set(self, line: Line | None, fill: float | None) -> None:
        self._canvas.setLineJoin(1)
        self._canvas.setLineCap(0)
        if line:
            self._canvas.setLineWidth(line.weight)
            self._canvas.setStrokeGray(line.grey)
            self._canvas.setDash(list(line.dash))
        if fill is not None:
            self._canvas.setFillGray(fill)

    def _traced(self, paths: Iterable[Sequence[Sequence[float]]]) -> str:
        # Written as operators: the canvas's own number formatting is several times slower.
        traced = []
        for path in paths:
            if len(path) > 1:
                first, *rest = (f"{self._left + x:.2f} {self._top - y:.2f}" for x, y in path)
                traced.append(f"{first} m {' l '.join(rest)} l{' h' * (first == rest[-1])}")
        return "\n".join(traced)


class Room:
    """What is still free on the map."""

    def __init__(self, pen: Pen, width: float, height: float) -> None:
        self._pen, self._width, self._height = pen, width, height
        self._taken, self._shunned = _Boxes(), _Boxes()

    def take(self, box: Box) -> None:
        self._taken.add(box)

    def shun(self, box: Box) -> None:
        """Words cover it only if they have nowhere else to go."""
        self._shunned.add(box)

    def is_free(self, box: Box) -> bool:
        left, top, right, bottom = box
        if left < 1 or top < 1 or right > self._width - 1 or bottom > self._height - 1:
            return False
        return not self._taken.meet(box)

    def settle(self, at: Spot, across: float, down: float) -> Spot:
        """Takes the nearest free place for a symbol. One that had to move is tied to its point."""
        steps = ((dx * far, dy * far) for far in (0, 13, 22, 32, 44) for dx, dy in _AROUND)
        spots = ((at[0] + dx, at[1] + dy) for dx, dy in steps)
        spot = next((each for each in spots if self.is_free(around(each, across, down))), at)
        self.take(around(spot, across, down))
        if spot != at:
            self._pen.paths([(at, spot)], Line(0.5))
            self._pen.circle(at, 0.9, None, BLACK)
        return spot

    def label(
        self, at: Spot, reaches: Iterable[Spot], text: str, style: Style, grey: float = BLACK
    ) -> bool:
        """Beside what reaches that far from `at`, or on it for no reach. Left out if no room."""
        text = clip(text, style, _LONGEST_LABEL)
        if free := self._free_for(at, reaches, text, style):
            self._write(min(free, key=self._shunned.meet), text, style, grey)
        return bool(free)

    def label_afar(self, at: Spot, reach: Spot, text: str, style: Style) -> None:
        """For a symbol in a crowd: outside it, on the tie that crosses least."""

        def tie(box: Box) -> list[Spot]:
            x, y = min(max(at[0], box[0]), box[2]) - at[0], min(max(at[1], box[1]), box[3]) - at[1]
            length = math.hypot(x, y)
            steps = (*range(round(min(reach)), math.ceil(length), 2), length)
            return [(at[0] + x * each / length, at[1] + y * each / length) for each in steps]

        def cost(box: Box) -> int:
            spots = tie(box)
            return len(spots) + _CROSSING * sum(self._taken.meet(around(e, 1, 1)) for e in spots)

        text = clip(text, style, _LONGEST_LABEL)
        reaches = [(reach[0] + across, reach[1] + down) for across in _AFAR for down in _AFAR]
        if free := self._free_for(at, reaches, text, style):
            spots = tie(box := min(free, key=cost))
            self._pen.paths([(spots[0], spots[-1])], Line(0.5))
            self._write(box, text, style, BLACK)
            for each in spots:
                self.take(around(each, 0.5, 0.5))

    def _free_for(self, at: Spot, reaches: Iterable[Spot], text: str, style: Style) -> list[Box]:
        across, down = measure(text, style) / 2 + 1, style.size / 2 + 0.5
        spots = (
            (at[0] + dx * (x + across + 0.2), at[1] + dy * (y + down + 0.2))
            for x, y in reaches
            for dx, dy in (_AROUND if x or y else ((0, 0), (0, -2), (0, 2)))
        )
        return [box for e in dict.fromkeys(spots) if self.is_free(box := around(e, across, down))]

    def _write(self, box: Box, text: str, style: Style, grey: float) -> None:
        self.take(box)
        self._pen.box(box, None, WHITE)
        self._pen.text(((box[0] + box[2]) / 2, (box[1] + box[3]) / 2), text, style, grey, 0.5)


class _Boxes:
    def __init__(self) -> None:
        self._cells: dict[tuple[int, int], list[Box]] = {}

    def add(self, box: Box) -> None:
        for cell in _cells(box):
            self._cells.setdefault(cell, []).append(box)

    def meet(self, box: Box) -> bool:
        left, top, right, bottom = box
        near = (other for cell in _cells(box) for other in self._cells.get(cell, ()))
        return any(left < r and x < right and top < b and y < bottom for x, y, r, b in near)


def around(at: Spot, across: float, down: float) -> Box:
    return at[0] - across, at[1] - down, at[0] + across, at[1] + down


def ring_of(box: Box) -> list[Spot]:
    left, top, right, bottom = box
    return [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)]


def _cells(box: Box) -> Iterator[tuple[int, int]]:
    left, top, right, bottom = (int(each // _CELL) for each in box)
    return ((x, y) for x in range(left, right + 1) for y in range(top, bottom + 1))
