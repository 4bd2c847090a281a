"""What a base camp needs for its people, by Scheda 11."""

from math import ceil

from msgspec import Struct

from app.domain import geometry
from app.domain.areas import Area
from app.domain.board import Board

_PEOPLE_PER_MODULE = 40
_PEOPLE_PER_WC = _PEOPLE_PER_SHOWER = 10
_PEOPLE_PER_BASIN = 5


class Size(Struct, frozen=True):
    """One of the three classes of camp. The largest has no upper bounds."""

    name: str
    most_people: int | None
    least_ground: int
    """In square metres, like the next."""
    most_ground: int | None


SIZES = (
    Size("fino a 60 unità", 60, 500, 2000),
    Size("da 60 a 120 unità", 120, 2000, 4000),
    Size("oltre 120 unità", None, 4000, None),
)


class Needs(Struct, frozen=True):
    people: int
    """Those it must serve: its beds, or its occupants if they are more."""
    size: Size
    modules: int
    """Moduli di Supporto Logistico (MSL)."""
    wcs: int
    showers: int
    basins: int
    free_beds: int
    """Below zero if there are more people than beds."""
    ground: float | None
    """The square metres that were drawn; None if the camp is a point."""

    @property
    def cramped(self) -> bool:
        return self.ground is not None and self.ground < self.size.least_ground


def needs(area: Area) -> Needs:
    people = max(area.beds, area.occupied)
    return Needs(
        people,
        next(each for each in SIZES if each.most_people is None or people <= each.most_people),
        ceil(people / _PEOPLE_PER_MODULE),
        ceil(people / _PEOPLE_PER_WC),
        ceil(people / _PEOPLE_PER_SHOWER),
        ceil(people / _PEOPLE_PER_BASIN),
        area.beds - area.occupied,
        geometry.area(area.shape) if area.shape.polygons else None,
    )


def is_in_a_red_zone(board: Board, camp: Area, now: int) -> bool:
    """By its centre. A camp belongs outside the damaged areas."""
    return bool(geometry.red_zones_at(board, geometry.centre(camp.shape), now))
