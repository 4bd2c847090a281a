"""Italy's comuni, offline: by name, as it is typed, and by point. Safe from any thread."""

import heapq
import math

from msgspec import Struct

from app.domain.coordinates import Point, distance
from app.domain.regions import FORMER_PROVINCE_CODES, REGIONS
from app.post import _gazetteer, _gazetteer_borders, _gazetteer_names

_REGION_OF = {code: region.name for region in REGIONS.values() for code in region.provinces}


class Comune(Struct, frozen=True):
    istat: str
    name: str
    province: str  # Two letters.
    region: str
    point: Point  # Inside it: the town, where the sources know it.


def complete(typed: str, *, near: Point | None = None, limit: int = 10) -> list[Comune]:
    """Comuni that the text could become: whole names, then beginnings, then later words.

    Among equals the nearer comes first or, without `near`, the more populous.
    """
    narrowing = math.cos(math.radians(near.lat)) if near else 1.0

    def order(match: tuple[int, _gazetteer.Row]) -> tuple[int, float]:
        rank, row = match
        if near is None:
            return rank, -row.population
        return rank, math.hypot(row.lat - near.lat, (row.lon - near.lon) * narrowing)

    best = heapq.nsmallest(limit, _gazetteer_names.matches(typed), key=order)
    return [_comune(row) for _rank, row in best]


def find(typed: str) -> list[Comune]:
    """The comuni of exactly that name. A province tells homonyms apart: `Samone (TN)`."""
    return [_comune(row) for row in _gazetteer_names.exact(typed)]


def comune_at(point: Point) -> Comune | None:
    """The comune that holds the point, or else the nearest within a kilometre."""
    row = _gazetteer_borders.borders().locate(point)
    return _comune(row) if row else None


def nearest(point: Point) -> Comune:
    """The comune whose own point is the nearest, however far that is."""
    comuni = _gazetteer.register().comuni
    return _comune(min(comuni, key=lambda row: distance(point, Point(row.lat, row.lon))))


def localities(comune: Comune) -> list[str]:
    """The comune's larger frazioni and quarters, the most populous first. Often none."""
    return list(dict.fromkeys(place.name for place in _gazetteer.places().get(comune.istat, [])))


def centre_of_province(code: str) -> Point | None:
    """The point of the capoluogo, given the province's two letters."""
    code = code.strip().upper()
    register = _gazetteer.register()
    seat = register.seats.get(FORMER_PROVINCE_CODES.get(code, code))
    return next((Point(row.lat, row.lon) for row in register.comuni if row.istat == seat), None)


def _comune(row: _gazetteer.Row) -> Comune:
    point = Point(row.lat, row.lon)
    return Comune(row.istat, row.name, row.province, _REGION_OF[row.province], point)
