"""Points on WGS 84, read as people write them and written as they ask."""

import math
from enum import StrEnum
from itertools import pairwise
from typing import Annotated

from msgspec import Meta, Struct

from app.domain import _angles, _grids
from app.domain.errors import Refused
from app.domain.language import _
from app.domain.records import Part
from app.domain.text import clean_text

_EARTH_RADIUS = 6_371_008.8
_MAX_TYPED = 2000  # A map link can be long.
# Italy and its seas, as (lat, lon). It errs outward, by up to some tens of kilometres on land.
# fmt: off
_ITALY = (
    (43.5, 7.45), (43.95, 7.4), (44.3, 6.7), (45.1, 6.5), (45.85, 6.7), (46.05, 7.2), (46.05, 7.8),
    (46.55, 8.3), (46.55, 8.55), (46.15, 8.9), (46.6, 9.2), (46.55, 9.85), (46.95, 10.4),
    (47.1, 11.3), (47.17, 12.3), (46.77, 12.5), (46.6, 13.8), (45.9, 13.75), (45.6, 14.0),
    (45.5, 13.5), (44.7, 13.4), (42.4, 15.9), (41.2, 18.5), (40.0, 19.1), (36.2, 19.0),
    (36.3, 13.8), (35.1, 13.5), (35.1, 12.1), (36.6, 11.6), (37.9, 11.2), (38.2, 7.6),
    (41.25, 7.6), (41.33, 9.2), (41.4, 9.6), (42.2, 9.8), (43.15, 9.6), (43.5, 7.45),
)
# fmt: on


class Point(Part, frozen=True):
    """Degrees north and east."""

    # The bounds make a bad stored body a decoding error; `__post_init__` guards the constructor.
    lat: Annotated[float, Meta(ge=-90, le=90)]
    lon: Annotated[float, Meta(ge=-180, le=180)]

    def __post_init__(self) -> None:
        if not -90 <= self.lat <= 90:
            message = _("Coordinate: la latitudine {value} non è un numero tra -90 e 90.")
            raise Refused(message.format(value=self.lat))
        if not -180 <= self.lon <= 180:
            message = _("Coordinate: la longitudine {value} non è un numero tra -180 e 180.")
            raise Refused(message.format(value=self.lon))


class Reading(Struct, frozen=True):
    """A point as it was understood. A swap that was put right is also among the warnings."""

    point: Point
    swapped: bool = False
    warnings: tuple[str, ...] = ()


class Form(StrEnum):
    DECIMAL = "decimal"
    DM = "dm"
    DMS = "dms"
    UTM = "utm"
    MGRS = "mgrs"


def parse_point(typed: str) -> Reading:
    """Read degrees in any usual notation, UTM, MGRS, a `geo:` URI or a map link."""
    text = _angles.plain(clean_text(typed, _("Coordinate"), required=True, limit=_MAX_TYPED))
    if grid := _grids.read(text):
        lat, lon, warnings = grid
        return _judged(Point(round(lat, 7), round(lon, 7)), False, warnings)
    lat, lon, warnings = _angles.read(text)
    reading = from_numbers(lat, lon)
    return Reading(reading.point, reading.swapped, (*reading.warnings, *warnings))


def from_numbers(lat: float, lon: float) -> Reading:
    """Judge two numbers of degrees that come from a file."""
    if lat == 0 and lon == 0:
        raise Refused(_("Coordinate: 0, 0 indica una posizione mancante, non un luogo."))
    point = Point(lat, lon)
    if _in_italy(point.lon, point.lat):
        warning = _("Latitudine e longitudine erano invertite: sono state scambiate.")
        return _judged(Point(point.lon, point.lat), True, (warning,))
    return _judged(point, False, ())


def format_point(point: Point, form: Form = Form.DECIMAL) -> str:
    """Write a point to about a metre, in a way that `parse_point` reads back."""
    match Form(form):
        case Form.DECIMAL:
            # Adding zero turns a rounded -0.0 into 0.0.
            return f"{round(point.lat, 5) + 0.0:.5f}, {round(point.lon, 5) + 0.0:.5f}"
        case Form.DM:
            return f"{_minutes(point.lat, 'NS')} {_minutes(point.lon, 'EW')}"
        case Form.DMS:
            return f"{_seconds(point.lat, 'NS')} {_seconds(point.lon, 'EW')}"
        case Form.UTM:
            return _grids.write_utm(point.lat, point.lon)
        case Form.MGRS:
            return _grids.write_mgrs(point.lat, point.lon)


def distance(a: Point, b: Point) -> float:
    """Metres along a great circle: in Italy, within 0.3% of the distance on the ellipsoid."""
    north, east = math.radians(b.lat - a.lat), math.radians(b.lon - a.lon)
    narrowing = math.cos(math.radians(a.lat)) * math.cos(math.radians(b.lat))
    haversine = math.sin(north / 2) ** 2 + narrowing * math.sin(east / 2) ** 2
    return 2 * _EARTH_RADIUS * math.asin(min(1.0, math.sqrt(haversine)))


def _judged(point: Point, swapped: bool, warnings: tuple[str, ...]) -> Reading:
    if not _in_italy(point.lat, point.lon):
        warnings = (*warnings, _("Il punto è fuori dall'Italia: controlla le coordinate."))
    return Reading(point, swapped, warnings)


def _in_italy(lat: float, lon: float) -> bool:
    crossings = sum(
        (y1 > lat) != (y2 > lat) and lon < x1 + (lat - y1) * (x2 - x1) / (y2 - y1)
        for (y1, x1), (y2, x2) in pairwise(_ITALY)
    )
    return crossings % 2 == 1


# Both round before they divide, so that 59.9999 carries instead of printing as 60.
def _minutes(angle: float, letters: str) -> str:
    degrees, rest = divmod(round(abs(angle) * 60_000), 60_000)
    return f"{degrees}°{rest / 1000:06.3f}'{letters[angle < 0]}"


def _seconds(angle: float, letters: str) -> str:
    degrees, rest = divmod(round(abs(angle) * 36_000), 36_000)
    minutes, tenths = divmod(rest, 600)
    return f"{degrees}°{minutes:02}'{tenths / 10:04.1f}\"{letters[angle < 0]}"
