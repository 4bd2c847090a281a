"""Strips of boxed cells, stacked down the pages and split where they must be."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from msgspec import Struct

from app.reports._layout1._text import measure, wrap
from app.reports._marks import Page, Rule, Style, Text

# The left margin leaves room for a binder's holes.
LEFT = 50
WIDTH = 512
TOP = 68
BOTTOM = 786
GAP = 9
THIN = 0.5
THICK = 1.0
PAD_X = 4
PAD_Y = 3

# A taller strip starts where it is, rather than leave that much of a page empty.
_KEPT_WHOLE = 240
_SHORTEST_PART = 60
_DOTS = (0.8, 1.8)


class Span(NamedTuple):
    """A paragraph of a cell. With `dotted`, dots for a pen run from its end to the cell's edge."""

    text: str
    style: Style
    struck: bool = False
    dotted: bool = False


class Strip(Struct, frozen=True):
    """A row of cells, each broken into spans of one line."""

    widths: Sequence[int]
    cells: list[list[Span]]
    height: float
    weight: float = THIN
    dash: tuple[float, ...] = ()


def strip(
    widths: Sequence[int],
    cells: Iterable[Iterable[Span]],
    *,
    at_least: float = 0,
    weight: float = THIN,
    dash: tuple[float, ...] = (),
) -> Strip:
    broken = [
        [
            Span(line, span.style, span.struck, span.dotted)
            for span in cell
            for line in wrap(span.text, span.style, width - 2 * PAD_X)
        ]
        for width, cell in zip(widths, cells, strict=True)
    ]
    return Strip(widths, broken, max(at_least, _height(broken)), weight, dash)


class Flow:
    """`repeated` is drawn at the top of every page that the flow opens by itself."""

    def __init__(self) -> None:
        self.pages = [Page()]
        self.y: float = TOP
        self.repeated: Sequence[Strip] = ()

    @property
    def room(self) -> float:
        return BOTTOM - self.y

    def turn(self) -> None:
        self.pages.append(Page())
        self.y = TOP
        for each in self.repeated:
            self._draw(each, each.cells, each.height)

    def gap(self) -> None:
        if self.y > TOP:
            self.y += GAP

    def need(self, height: float) -> None:
        """Start a page unless this one has that much room, or is still empty."""
        if height > self.room and self.y > TOP:
            self.turn()

    def add(self, *strips: Strip) -> None:
        for each in strips:
            if each.height > self.room:
                self.need(_start(each))
            if each.height <= self.room:
                self._draw(each, each.cells, each.height)
            else:
                self._split(each)

    def open_table(self, head: Sequence[Strip], first: Strip, repeated: Sequence[Strip]) -> None:
        """Add a table's head and first row, never leaving the head alone at the foot of a page."""
        self.repeated = ()
        self.gap()
        self.need(sum(each.height for each in head) + _start(first))
        self.add(*head)
        self.repeated = repeated
        self.add(first)

    def _split(self, tall: Strip) -> None:
        starts = [0] * len(tall.cells)
        while True:
            parts = [
                _fitting(cell, start, self.room - 2 * PAD_Y)
                for cell, start in zip(tall.cells, starts, strict=True)
            ]
            self._draw(tall, parts, _height(parts))
            starts = [start + len(part) for start, part in zip(starts, parts, strict=True)]
            if starts == [len(cell) for cell in tall.cells]:
                return
            self.turn()

    def _draw(self, shape: Strip, cells: list[list[Span]], height: float) -> None:
        page, top, bottom = self.pages[-1], self.y, self.y + height
        x = LEFT
        for width, cell in zip(shape.widths, cells, strict=True):
            page.rules.append(Rule(x, top, x, bottom, shape.weight, shape.dash))
            _write(page, cell, x + PAD_X, top + PAD_Y, width - 2 * PAD_X)
            x += width
        for ends in ((x, top, x, bottom), (LEFT, top, x, top), (LEFT, bottom, x, bottom)):
            page.rules.append(Rule(*ends, shape.weight, shape.dash))
        self.y = bottom


def _start(row: Strip) -> float:
    """The room in which a strip may begin."""
    return row.height if row.height <= _KEPT_WHOLE else _SHORTEST_PART


def _height(cells: list[list[Span]]) -> float:
    # Leadings are multiples of a half, so these sums are exact.
    return max(sum(line.style.leading for line in cell) for cell in cells) + 2 * PAD_Y


def _fitting(lines: list[Span], start: int, room: float) -> list[Span]:
    end = start
    while end < len(lines) and (room := room - lines[end].style.leading) >= 0:
        end += 1
    return lines[start:end]


def _write(page: Page, lines: list[Span], x: float, y: float, width: float) -> None:
    run: Text | None = None
    for text, style, struck, dotted in lines:
        y += style.leading
        baseline = y - style.size * 0.3
        if run is None or run.style is not style:
            run = Text(x, baseline, style, [])
            page.texts.append(run)
        run.lines.append(text)
        if struck and text:
            middle = baseline - style.size * 0.28
            page.rules.append(Rule(x, middle, x + measure(text, style), middle, THIN))
        if dotted:
            start = x + measure(text, style) + (3 if text else 0)
            page.rules.append(
                Rule(min(start, x + width), baseline, x + width, baseline, 0.8, _DOTS)
            )
