"""The gazetteer's borders as projected lines: sorted by what they divide, and thinned by zoom."""

import math
from collections import defaultdict
from enum import Enum, auto
from functools import cache

import numpy as np
from numpy.typing import NDArray

from app.domain._projection import TILE, Pairs, Viewport, project_all
from app.domain.regions import REGIONS
from app.post._gazetteer import abroad, once, register
from app.post._gazetteer_borders import SCALE, borders

_MARGIN = 16
_LAST_THINNED = 11
# A longer line is cut to the view; a shorter one costs less to draw whole.
_CUT_BEYOND = 600
_THINNEST = 1.4e-8  # Of the world: 40 cm in Italy.


class Border(Enum):
    ABROAD = auto()
    LAND = auto()
    REGION = auto()
    PROVINCE = auto()
    COMUNE = auto()


class Paths:
    """Many paths in one array. `starts` ends with the array's length."""

    def __init__(self, world: Pairs, starts: NDArray[np.int64]) -> None:
        self._world, self._starts = world, starts
        self._low = np.minimum.reduceat(world, starts[:-1])
        self._high = np.maximum.reduceat(world, starts[:-1])

    @classmethod
    def of(cls, paths: list[Pairs]) -> "Paths":
        return cls(np.concatenate(paths), np.cumsum([0, *map(len, paths)]))

    def thinned(self, zoom: int) -> "Paths":
        """Keeps each path's ends, and a vertex for each square of a pixel and a half."""
        x, y = (self._world * (TILE * 2**zoom / 1.5)).astype(np.int32).T
        kept = np.concatenate(([True], (x[1:] != x[:-1]) | (y[1:] != y[:-1])))
        kept[self._starts[:-1]] = kept[self._starts[1:] - 1] = True
        return Paths(self._world[kept], np.concatenate(([0], np.cumsum(kept)))[self._starts])

    def within(self, view: Viewport) -> list[Pairs]:
        box = view.box(_MARGIN)
        seen = ((self._high >= box[:2]) & (self._low <= box[2:])).all(axis=1)
        firsts, counts = self._starts[:-1][seen], np.diff(self._starts)[seen]
        ends = np.cumsum(counts)
        chosen = np.repeat(firsts - ends + counts, counts) + np.arange(counts.sum())
        pixels = view.place_all(self._world[chosen])
        spans = zip((ends - counts).tolist(), ends.tolist(), strict=True)
        paths = [pixels[start:end] for start, end in spans]
        sizes = (self._high[seen] - self._low[seen]).max(axis=1) * view.scale
        for index in np.flatnonzero(sizes > _CUT_BEYOND):
            paths[index] = view.clip(paths[index], _MARGIN)
        return [path for path in paths if len(path) > 1]


class Lines:
    def __init__(self) -> None:
        stored = borders()
        starts = np.array(stored.starts)
        sums = np.frombuffer(stored.steps, "<i4").reshape(-1, 2).cumsum(axis=0, dtype=np.int64)
        before = np.vstack(([0, 0], sums[starts[1:-1] - 1]))
        world = project_all((sums - np.repeat(before, np.diff(starts), axis=0))[:, ::-1] / SCALE)

        def arc(number: int) -> Pairs:
            return world[stored.starts[number] : stored.starts[number + 1]]

        found = {border: [*map(arc, numbers)] for border, numbers in _sorted_arcs().items()}
        found[Border.LAND] = [ring for ring in _rings(found[Border.LAND]) if not _is_crack(ring)]
        found[Border.ABROAD] = [
            project_all(np.cumsum(steps, axis=0)[:, ::-1] / 1000) for steps in abroad()
        ]
        self._full = {border: Paths.of(paths) for border, paths in found.items()}
        self._at = cache(lambda border, zoom: self._full[border].thinned(zoom))

    def thinned(self, border: Border, zoom: float) -> Paths:
        level = max(0, math.ceil(zoom))
        return self._full[border] if level > _LAST_THINNED else self._at(border, level)


lines = once(Lines)


def _sorted_arcs() -> dict[Border, list[int]]:
    region_of = {code: name for name, region in REGIONS.items() for code in region.provinces}
    sides: dict[int, list[str]] = defaultdict(list)
    for row, outline in zip(register().comuni, borders().outlines, strict=True):
        for ring in outline.rings:
            for number in ring:
                sides[max(number, ~number)].append(row.province)
    arcs: dict[Border, list[int]] = defaultdict(list)
    for number, (one, *others) in sides.items():
        if not others:
            arcs[Border.LAND].append(number)
        elif region_of[one] != region_of[others[0]]:
            arcs[Border.REGION].append(number)
        else:
            arcs[Border.COMUNE if one == others[0] else Border.PROVINCE].append(number)
    return arcs


def _rings(arcs: list[Pairs]) -> list[Pairs]:
    """Joins the arcs that have land on one side only. An even number of them meet at each end."""
    at: dict[bytes, list[tuple[int, Pairs]]] = defaultdict(list)
    for index, arc in enumerate(arcs):
        at[arc[0].tobytes()].append((index, arc))
        at[arc[-1].tobytes()].append((index, arc[::-1]))
    used, rings = set(), []
    for index, arc in enumerate(arcs):
        if index in used:
            continue
        used.add(index)
        ring = [arc]
        while (end := ring[-1][-1].tobytes()) != arc[0].tobytes():
            other, following = next(each for each in at[end] if each[0] not in used)
            used.add(other)
            ring.append(following)
        rings.append(np.concatenate(ring))
    return rings


def _is_crack(ring: Pairs) -> bool:
    """Where the source's polygons fail to meet, they leave a hair of false coast inland."""
    x, y = (ring - ring[0]).T
    twice_area = abs((x[:-1] * y[1:] - x[1:] * y[:-1]).sum())
    return bool(twice_area < _THINNEST * np.hypot(np.diff(x), np.diff(y)).sum())
