"""Shapes on the ground: what they hold, how large they are, and how they are thinned.

Sides are straight in latitude and longitude, as in GeoJSON.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, pairwise
from typing import NamedTuple

from app.domain.areas import Area, AreaKind, AreaSet, Path, Shape, Vertex
from app.domain.board import Board
from app.domain.coordinates import Point, distance
from app.domain.registers import Kept

_EQUATOR = 6_378_137.0
_ECCENTRICITY_SQUARED = 0.00669438
_CIRCLE_SIDES = 72
_SIDES_PER_BAND = 8
_MOST_BANDS = 256
# Bounds the work on a zigzag, which Douglas and Peucker's method would split a vertex at a time.
_LONGEST_RUN = 256
_Side = tuple[Vertex, Vertex]


class Bounds(NamedTuple):
    south: float
    west: float
    north: float
    east: float


def vertices(shape: Shape) -> Iterator[Vertex]:
    return chain(shape.points, *shape.lines, *chain(*shape.polygons))


def vertex_count(shape: Shape) -> int:
    return len(shape.points) + sum(map(len, chain(shape.lines, *shape.polygons)))


def bounds(*shapes: Shape) -> Bounds:
    """There must be a vertex among them."""
    lats, lons = zip(*chain.from_iterable(map(vertices, shapes)), strict=True)
    return Bounds(south=min(lats), west=min(lons), north=max(lats), east=max(lons))


def overlap(a: Bounds, b: Bounds) -> bool:
    return a.south <= b.north and b.south <= a.north and a.west <= b.east and b.west <= a.east


def centre(shape: Shape) -> Point:
    """Where its name goes: on the shape, even if that is a crescent or a bent line."""
    if shape.points:
        return Point(*shape.points[0])
    if not shape.polygons:
        longest = max(shape.lines, key=len)
        return Point(*longest[len(longest) // 2])
    rings = max(shape.polygons, key=lambda each: _ring_area(each[0]))
    lats = [lat for lat, _lon in rings[0]]
    lat = (min(lats) + max(lats)) / 2
    cuts = sorted(_crossings(_sides(rings), lat))
    spans = zip(cuts[::2], cuts[1::2], strict=True)
    west, east = max(spans, key=lambda span: span[1] - span[0], default=(rings[0][0][1],) * 2)
    return Point(lat, (west + east) / 2)


def contains(shape: Shape, point: Point) -> bool:
    """In one of its polygons, and in none of that polygon's holes."""
    return any(_encloses(_sides(rings), point) for rings in shape.polygons)


def area(shape: Shape) -> float:
    """In square metres on the ellipsoid, without the holes."""
    return sum(
        max(0.0, _ring_area(outer) - sum(map(_ring_area, holes)))
        for outer, *holes in shape.polygons
    )


def length(shape: Shape) -> float:
    """Of its lines, in metres."""
    return sum(distance(Point(*a), Point(*b)) for line in shape.lines for a, b in pairwise(line))


def circle(point: Point, metres: float) -> Shape:
    """Its vertices are at that distance, and its sides within 0.1% of it."""
    north, east = _metres_per_degree(point.lat)
    angles = (2 * math.pi * each / _CIRCLE_SIDES for each in range(_CIRCLE_SIDES))
    ring = []
    for angle in angles:
        lat = max(-90.0, min(90.0, point.lat + metres * math.sin(angle) / north))
        east = _metres_per_degree((lat + point.lat) / 2)[1]
        ring.append((lat, max(-180.0, min(180.0, point.lon + metres * math.cos(angle) / east))))
    return Shape(polygons=((tuple(ring),),))


def thinned(shape: Shape, metres: float) -> Shape:
    """With fewer vertices, none of those dropped being farther than `metres` from what is left."""

    def ring(path: Path) -> Path:
        fewer = _thinned((*path, path[0]), metres)[:-1]
        return fewer if len(fewer) >= 3 else path

    lines = tuple(_thinned(line, metres) for line in shape.lines)
    return Shape(shape.points, lines, tuple(tuple(map(ring, each)) for each in shape.polygons))


def turned(rings: tuple[Path, ...]) -> tuple[Path, ...]:
    """As GeoJSON and KML ask: the outer ring anticlockwise, and its holes clockwise."""
    return tuple(
        (ring[0], *ring[:0:-1]) if _swept(ring) * (-1 if index else 1) < 0 else ring
        for index, ring in enumerate(rings)
    )


def in_force(area: Area, now: int) -> bool:
    return area.until is None or now <= area.until


def placed_areas(board: Board) -> dict[str, Kept[Area]]:
    """Those with a shape. One has none while only a later change to it has arrived."""
    return {id: each for id, each in board.kept(AreaSet).items() if vertex_count(each.value.shape)}


def areas_in_force(board: Board, now: int) -> list[Area]:
    return [e.value for e in placed_areas(board).values() if in_force(e.value, now)]


def red_zones_at(board: Board, point: Point | None, now: int) -> list[Kept[Area]]:
    """Those in force that hold the point, oldest first."""
    if point is None:
        return []
    zones = _RED_ZONES.of(board.kept(AreaSet))
    return [kept for kept, fence in zones if fence.holds(point) and in_force(kept.value, now)]


class Fence:
    """`contains` for many points: each meets only the sides at its own latitude."""

    def __init__(self, shape: Shape) -> None:
        self.shape = shape
        self._box = box = bounds(shape)
        bands = min(_MOST_BANDS, 1 + vertex_count(shape) // _SIDES_PER_BAND)
        self._height = (box.north - box.south) / bands or 1.0
        self._bands: dict[int, dict[int, list[_Side]]] | None = None

    def holds(self, point: Point) -> bool:
        box = self._box
        if not (box.south <= point.lat <= box.north and box.west <= point.lon <= box.east):
            return False
        if self._bands is None:
            self._bands = self._banded()
        polygons = self._bands.get(self._band(point.lat), {})
        return any(_encloses(sides, point) for sides in polygons.values())

    def _band(self, lat: float) -> int:
        return int((lat - self._box.south) / self._height)

    def _banded(self) -> dict[int, dict[int, list[_Side]]]:
        bands: dict[int, dict[int, list[_Side]]] = defaultdict(lambda: defaultdict(list))
        for index, rings in enumerate(self.shape.polygons):
            for side in _sides(rings):
                low, high = sorted(self._band(lat) for lat, _lon in side)
                for band in range(low, high + 1):
                    bands[band][index].append(side)
        return bands


class _RedZones:
    """The fences of the areas last asked about. One assignment swaps them, so threads may share."""

    def __init__(self) -> None:
        self._last: tuple[object, list[tuple[Kept[Area], Fence]]] = (None, [])

    def of(self, areas: Mapping[str, Kept[Area]]) -> list[tuple[Kept[Area], Fence]]:
        asked, zones = self._last
        if asked is not areas:
            known = {id(fence.shape): fence for _kept, fence in zones}
            zones = [
                (kept, known.get(id(kept.value.shape)) or Fence(kept.value.shape))
                for kept in areas.values()
                if kept.value.kind is AreaKind.RED_ZONE and kept.value.shape.polygons
            ]
            self._last = areas, zones
        return zones


_RED_ZONES = _RedZones()


def _metres_per_degree(lat: float) -> tuple[float, float]:
    """Northward and eastward."""
    squeeze = 1 - _ECCENTRICITY_SQUARED * math.sin(math.radians(lat)) ** 2
    across = math.radians(_EQUATOR) / math.sqrt(squeeze)
    return across * (1 - _ECCENTRICITY_SQUARED) / squeeze, across * math.cos(math.radians(lat))


def _sides(rings: Iterable[Path]) -> Iterator[_Side]:
    return chain.from_iterable(pairwise((*ring, *ring[:1])) for ring in rings)


def _crossings(sides: Iterable[_Side], lat: float) -> Iterator[float]:
    for (y1, x1), (y2, x2) in sides:
        if (y1 > lat) != (y2 > lat):
            yield x1 + (lat - y1) * (x2 - x1) / (y2 - y1)


def _encloses(sides: Iterable[_Side], point: Point) -> bool:
    return sum(point.lon < lon for lon in _crossings(sides, point.lat)) % 2 == 1


def _ring_area(ring: Path) -> float:
    if len(ring) < 3:
        return 0.0
    north, east = _metres_per_degree((min(ring)[0] + max(ring)[0]) / 2)
    return abs(_swept(ring)) * north * east


def _swept(ring: Path) -> float:
    """In square degrees, and negative if it goes clockwise."""
    lat, lon = ring[0] if ring else (0.0, 0.0)
    sides = _sides([ring])
    return (
        sum((x1 - lon) * (y2 - lat) - (x2 - lon) * (y1 - lat) for (y1, x1), (y2, x2) in sides) / 2
    )


def _thinned(path: Path, metres: float) -> Path:
    last = len(path) - 1
    kept = {*range(0, last, _LONGEST_RUN), last}
    runs = list(pairwise(sorted(kept)))
    while runs:
        first, end = runs.pop()
        (lat, lon), (end_lat, end_lon) = path[first], path[end]
        north, east = _metres_per_degree(lat)
        dx, dy = (end_lon - lon) * east, (end_lat - lat) * north
        span, worst, farthest = dx * dx + dy * dy or 1.0, metres * metres, 0
        for index in range(first + 1, end):
            x, y = (path[index][1] - lon) * east, (path[index][0] - lat) * north
            along = (x * dx + y * dy) / span
            along = 0.0 if along < 0 else 1.0 if along > 1 else along
            if (off := (x - along * dx) ** 2 + (y - along * dy) ** 2) > worst:
                worst, farthest = off, index
        if farthest:
            kept.add(farthest)
            runs += (first, farthest), (farthest, end)
    return tuple(path[index] for index in sorted(kept))
