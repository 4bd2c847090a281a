"""Coordinate systems: those that are converted to degrees, and the refusal of all others."""

import math
import re
from collections.abc import Callable

from app.domain import geometry
from app.domain.areas import Path, Shape
from app.domain.errors import Refused
from app.domain.language import _
from app.exchange._grid import excerpt

# ETRS89, IGM95 and RDN2008 are within about a metre of WGS 84.
_DEGREES = {4326, 4979, 4258, 4937, 4670, 6705, 6706}
_MERCATOR = {3857, 3785, 900913, 102100, 102113}
_UTM_ZONES = {
    **{32600 + zone: zone for zone in range(1, 61)},
    **{25800 + zone: zone for zone in range(28, 38)},
    **{first + n: 32 + n for first in (3044, 6707, 7791) for n in range(3)},
    3064: 32,
    3065: 33,
}
_OLD = {"Gauss-Boaga": {3003, 3004, 4265, 4806}, "ED50": {4230, 23032, 23033, 23034}}
_CODE = re.compile(r"(?:.{0,80}(?:epsg|esri)\b[:/#0-9.]{0,20}?[:/# ])?([0-9]{4,6})", re.IGNORECASE)
_RADIUS = 6_378_137.0


class SystemUnknown(Refused):
    """The coordinates are not in degrees, and the file does not say what they are in."""


def code_of(system: str) -> int:
    """The EPSG code of a system that can be converted."""
    if re.search(r"(CRS:?84h?|^WGS ?84)$", system.strip(), re.IGNORECASE):
        return 4326
    found = _CODE.fullmatch(system.strip())
    code = int(found[1]) if found else 0
    if code in _DEGREES or code in _MERCATOR or code in _UTM_ZONES:
        return code
    old = [name for name, codes in _OLD.items() if code in codes]
    message = _(
        "Non so convertire il sistema di coordinate «{system}». "
        "Esporta di nuovo il file in WGS 84 (EPSG:4326)."
    )
    raise Refused(
        message.format(system=", ".join([f"EPSG:{code}", *old]) if code else excerpt(system))
    )


def is_projected(code: int) -> bool:
    return code not in _DEGREES


def in_degrees(shape: Shape, code: int | None) -> Shape:
    """With no `code`, it must be in degrees already."""
    box = geometry.bounds(shape)
    small = max(-box.south, box.north) <= 90 and max(-box.west, box.east) <= 180
    if code is None or not is_projected(code):
        if small:
            return shape
        north, east = next(v for v in geometry.vertices(shape) if abs(v[0]) > 90 or abs(v[1]) > 180)
        if code is not None:
            raise _misfit(code, ((north, east),))
        if max(abs(north), abs(east)) < 1000:
            message = _("{east:.10g}, {north:.10g} non sono una longitudine e una latitudine.")
            raise Refused(message.format(east=east, north=north))
        message = _(
            "Le coordinate ({east:.10g}, {north:.10g}) non sono in gradi, e il file non dice in "
            "che sistema sono. Indicalo, o esporta di nuovo il file in WGS 84 (EPSG:4326)."
        )
        raise SystemUnknown(message.format(east=east, north=north))
    if small:
        raise _misfit(code, (next(geometry.vertices(shape)),))
    return mapped(shape, lambda path: (_mercator if code in _MERCATOR else _utm)(path, code))


def mapped(shape: Shape, convert: Callable[[Path], Path]) -> Shape:
    def each(path: Path) -> Path:
        return convert(path) if path else ()

    polygons = tuple(tuple(map(each, rings)) for rings in shape.polygons)
    return Shape(each(shape.points), tuple(map(each, shape.lines)), polygons)


def _mercator(path: Path, code: int) -> Path:
    if any(max(abs(y), abs(x)) > math.pi * _RADIUS for y, x in path):
        raise _misfit(code, path)
    return tuple(
        (math.degrees(math.atan(math.sinh(y / _RADIUS))), math.degrees(x / _RADIUS))
        for y, x in path
    )


def _utm(path: Path, code: int) -> Path:
    import numpy
    import utm

    north, east = numpy.array(path).T
    # Some of these systems put the northing first, and programs differ on whether to obey.
    if east.min() > 3_000_000 > north.max():
        north, east = east, north
    # One zone is often stretched over a whole region. Gauss-Boaga's eastings begin above this.
    if not (east.min() >= 0 and east.max() < 1_300_000 and 0 <= north.min() <= north.max() < 9.4e6):
        raise _misfit(code, path)
    lat, lon = utm.to_latlon(east, north, _UTM_ZONES[code], northern=True, strict=False)
    return tuple(zip(lat.tolist(), lon.tolist(), strict=True))


def _misfit(code: int, path: Path) -> Refused:
    message = _(
        "Le coordinate ({east:.10g}, {north:.10g}) non possono essere nel sistema EPSG:{code}. "
        "Esporta di nuovo il file in WGS 84 (EPSG:4326)."
    )
    return Refused(message.format(east=path[0][1], north=path[0][0], code=code))
