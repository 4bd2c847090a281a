"""CAP's circles and polygons: latitude first, and a radius in kilometres."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from app.domain import geometry
from app.domain.areas import Path, Shape
from app.domain.coordinates import Point, distance, from_numbers
from app.domain.errors import Refused
from app.domain.language import _
from app.exchange._grid import excerpt

_NUMBER = r"([+-]?(?:[0-9]{1,9}(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]{1,2})?)"
_PAIR = re.compile(rf"{_NUMBER},{_NUMBER},?")
_CIRCLE = re.compile(rf"{_NUMBER},{_NUMBER},? {_NUMBER}")
_LARGEST_RADIUS = 5_000_000
_A_POINT = 50
"""In metres. The fire service's profile writes a point as a circle of 10."""
_A_SITE = 2_000


class Figure(NamedTuple):
    """A polygon's vertices, or a circle's centre and its radius in metres."""

    path: Path
    radius: float | None = None


def figures(
    outlines: Iterable[tuple[str, str]], warnings: list[str], *, italian: bool
) -> list[Figure]:
    """One that cannot be read is left out. Only an `italian` sender can have meant Italy."""
    found = []
    for kind, said in outlines:
        try:
            figure = _read(kind, re.sub(r" ?, ?(?![^ ,]+,)", ",", said))
            if italian and (reading := from_numbers(*figure.path[0])).swapped:
                figure = Figure(tuple((lon, lat) for lat, lon in figure.path), figure.radius)
                warnings += reading.warnings
            for each in figure.path:
                Point(*each)
            found.append(figure)
        except Refused as refusal:
            message = _("«{kind}» ({text}) è stato ignorato. {cause}")
            warnings.append(message.format(kind=kind, text=excerpt(said), cause=refusal))
    return found


def point_of(drawn: Sequence[Figure]) -> Point | None:
    """Where an incident is. The middle of a wide area would pass for an address."""
    for path, radius in drawn:
        if radius is not None and radius <= _A_SITE:
            return Point(*path[0])
        if radius is None:
            shape = Shape(polygons=((path,),))
            south, west, north, east = geometry.bounds(shape)
            if distance(Point(south, west), Point(north, east)) <= _A_SITE:
                return geometry.centre(shape)
    return None


def shape_of(drawn: Sequence[Figure]) -> Shape:
    points: list[tuple[float, float]] = []
    polygons: list[tuple[Path, ...]] = []
    for path, radius in drawn:
        if radius is None:
            polygons.append((path,))
        elif radius < _A_POINT:
            points += path
        else:
            polygons += geometry.circle(Point(*path[0]), radius).polygons
    return Shape(points=tuple(points), polygons=tuple(polygons))


def _read(kind: str, said: str) -> Figure:
    if kind == "circle":
        match = _CIRCLE.fullmatch(said)
        if not match or not 0 <= float(match[3]) * 1000 <= _LARGEST_RADIUS:
            raise Refused(_("Serve «latitudine,longitudine raggio», con il raggio in km."))
        if float(match[1]) == float(match[2]) == 0:
            from_numbers(0, 0)  # It refuses, and says that this is no place.
        return Figure(((float(match[1]), float(match[2])),), float(match[3]) * 1000)
    pairs = [_PAIR.fullmatch(each) for each in said.split()]
    path = tuple((float(each[1]), float(each[2])) for each in pairs if each)
    if len(path) < len(pairs) or len(set(path)) < 3:
        raise Refused(_("Servono almeno tre coppie «latitudine,longitudine», separate da spazi."))
    return Figure(path[:-1] if path[0] == path[-1] else path)
