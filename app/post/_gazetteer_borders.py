"""The comuni's boundaries, and which of them holds a point."""

import math
import struct
from collections import defaultdict
from functools import lru_cache
from itertools import accumulate, pairwise, product

import msgspec
from msgspec import Struct

from app.domain.coordinates import Point
from app.post._gazetteer import Row, member, once, register

SCALE = 100_000  # Units in a degree.
_REACH = 900  # A kilometre, in units of latitude.
_CELL = 25_000

Ring = list[tuple[int, int]]


class Outline(Struct, frozen=True, array_like=True, gc=False):
    box: tuple[int, int, int, int]  # West, south, east, north.
    rings: tuple[tuple[int, ...], ...]  # Arcs by number; ~n is arc n backwards.

    def is_within(self, x: float, y: float, margin: float) -> bool:
        west, south, east, north = self.box
        return west - margin <= x <= east + margin and south - margin <= y <= north + margin


class _Outlines(Struct):
    comuni: list[Outline]
    foreign: list[Outline]
    starts: list[int]


class Borders:
    def __init__(self) -> None:
        stored = msgspec.json.decode(member("outlines.json"), type=_Outlines)
        self.outlines = stored.comuni  # In the register's order.
        self._foreign, self.starts = stored.foreign, stored.starts
        self.steps = member("arcs.bin")
        # An emergency asks about the same few comuni again and again.
        self.rings = lru_cache(maxsize=64)(self._rings)
        self._cells: dict[tuple[int, int], list[int]] = defaultdict(list)
        margin = 2 * _REACH  # A unit of longitude is shorter, but never by half.
        for index, outline in enumerate(self.outlines):
            west, south, east, north = outline.box
            columns = range((west - margin) // _CELL, (east + margin) // _CELL + 1)
            rows = range((south - margin) // _CELL, (north + margin) // _CELL + 1)
            for cell in product(columns, rows):
                self._cells[cell].append(index)

    def arc(self, number: int) -> Ring:
        """The vertices of one stretch of border, as (east, north) in units."""
        if number < 0:
            return self.arc(~number)[::-1]
        start, end = self.starts[number : number + 2]
        steps = struct.unpack_from(f"<{2 * (end - start)}i", self.steps, 8 * start)
        return list(zip(accumulate(steps[::2]), accumulate(steps[1::2]), strict=True))

    def locate(self, point: Point) -> Row | None:
        x, y = point.lon * SCALE, point.lat * SCALE
        cell = self._cells.get((int(x // _CELL), int(y // _CELL)), [])
        for index in cell:
            if self._holds(self.outlines[index], x, y):
                return register().comuni[index]
        if any(self._holds(outline, x, y) for outline in self._foreign):
            return None
        gaps = [
            (self._gap(self.outlines[index], x, y), index)
            for index in cell
            if self.outlines[index].is_within(x, y, 2 * _REACH)
        ]
        gap, index = min(gaps, default=(math.inf, 0))
        return register().comuni[index] if gap <= _REACH else None

    def _rings(self, outline: Outline) -> list[Ring]:
        return [[vertex for arc in ring for vertex in self.arc(arc)] for ring in outline.rings]

    def _holds(self, outline: Outline, x: float, y: float) -> bool:
        """Counting crossings over all rings gets islands and holes right alike."""
        if not outline.is_within(x, y, 0):
            return False
        crossings = sum(
            x < x1 + (y - y1) * (x2 - x1) / (y2 - y1)
            for ring in self.rings(outline)
            for (x1, y1), (x2, y2) in pairwise(ring)
            if (y1 > y) != (y2 > y)
        )
        return crossings % 2 == 1

    def _gap(self, outline: Outline, x: float, y: float) -> float:
        """The distance to the nearest border, in units of latitude."""
        narrowing = math.cos(math.radians(y / SCALE))
        nearest = math.inf
        for ring in self.rings(outline):
            around = [((east - x) * narrowing, north - y) for east, north in ring]
            for (x1, y1), (x2, y2) in pairwise(around):
                dx, dy = x2 - x1, y2 - y1
                along = min(1.0, max(0.0, -(x1 * dx + y1 * dy) / (dx * dx + dy * dy or 1.0)))
                nearest = min(nearest, math.hypot(x1 + along * dx, y1 + along * dy))
        return nearest


borders = once(Borders)
