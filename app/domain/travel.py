"""How long it takes from a Comando to a province's capital: by the post's table, or estimated."""

import heapq
import struct
from collections.abc import Iterator, Mapping
from typing import Annotated, ClassVar, NamedTuple

from msgspec import Meta

from app.domain.comandi import COVERED_BY
from app.domain.coordinates import Point, distance
from app.domain.records import Fact, Record
from app.domain.regions import REGIONS
from app.domain.times import Instant

MAX_MINUTES = 72 * 60

_GAP = 0xFFFF
_ROAD_KMH = 70
_DETOUR = 1.25
# A route goes from town to town, so that it follows the land around the gulfs.
_LONGEST_HOP_KM = 160
_AIRCRAFT_KMH = {"MA.AER": 200, "MA.ALAF": 400, "MA.CAN": 280}
_TAKE_OFF_AND_LANDING = 15
_ISLANDS = {code: letters for letters in ("SIC", "SAR") for code in REGIONS[letters].provinces}
_ISLANDS |= {"Olbia": "SAR", "Porto Torres": "SAR"}
_PORTS = {
    "Civitavecchia": Point(42.09, 11.79),
    "Olbia": Point(40.92, 9.51),
    "Porto Torres": Point(40.84, 8.40),
    "Villa San Giovanni": Point(38.22, 15.63),
}
# Hours at sea, and hours of waiting and boarding.
_FERRIES = (
    ("Villa San Giovanni", "ME", 0.5, 1),
    ("Civitavecchia", "Olbia", 7, 3),
    ("LI", "Olbia", 9, 3),
    ("GE", "Porto Torres", 12, 3),
    ("NA", "CA", 14, 3),
    ("PA", "CA", 12, 3),
)


class TravelSet(Record, frozen=True):
    """In the post's scope; the latest holds whole. With no `places`, there is no table.

    `minutes` has two bytes, big-endian, for each pair of `places`, origin by origin. FFFF is a gap.
    """

    TYPE: ClassVar[str] = "travel.table"

    time: Instant
    by: str
    places: Annotated[tuple[str, ...], Meta(max_length=200)] = ()
    minutes: bytes = b""

    def __post_init__(self) -> None:
        if len(self.minutes) != 2 * len(self.places) ** 2:
            raise ValueError("not a square table")

    def facts(self, event: str) -> Iterator[Fact]:
        yield Fact("travel", "", "table", event)

    def pairs(self) -> dict[tuple[str, str], int]:
        """Minutes by origin and destination."""
        keys = ((origin, end) for origin in self.places for end in self.places)
        values = struct.unpack(f">{len(self.minutes) // 2}H", self.minutes)
        return {key: each for key, each in zip(keys, values, strict=True) if each <= MAX_MINUTES}


def packed(time: int, by: str, pairs: Mapping[tuple[str, str], int]) -> TravelSet:
    places = tuple(sorted({code for pair in pairs for code in pair}))
    values = [pairs.get((origin, end), _GAP) for origin in places for end in places]
    return TravelSet(time, by, places, struct.pack(f">{len(values)}H", *values))


class Journey(NamedTuple):
    minutes: int
    estimated: bool


class Journeys:
    """To one province. `capitals` has the point of every province's capital."""

    def __init__(
        self, province: str, capitals: Mapping[str, Point], table: Mapping[tuple[str, str], int]
    ) -> None:
        self._province, self._capitals, self._table = province, capitals, table
        self._roads = _by_road(province, {**capitals, **_PORTS})

    def by_road(self, origin: str) -> Journey:
        for end in (self._province, COVERED_BY.get(self._province, "")):
            if (origin, end) in self._table:
                return Journey(self._table[origin, end], False)
        return Journey(round(self._roads[origin]), origin != self._province)

    def of(self, module_type: str, origin: str) -> Journey:
        """The table is of roads, so a flight is always an estimate."""
        if module_type not in _AIRCRAFT_KMH:
            return self.by_road(origin)
        km = distance(self._capitals[origin], self._capitals[self._province]) / 1000
        return Journey(round(60 * km / _AIRCRAFT_KMH[module_type]) + _TAKE_OFF_AND_LANDING, True)


def duration(minutes: int) -> str:
    return f"{minutes // 60} h {minutes % 60:02}"


def _by_road(start: str, points: Mapping[str, Point]) -> dict[str, float]:
    """Minutes from every place, by Dijkstra's algorithm."""
    found: dict[str, float] = {}
    queue = [(0.0, start)]
    while queue:
        minutes, here = heapq.heappop(queue)
        if here not in found:
            found[here] = minutes
            for there in points.keys() - found.keys():
                if _ISLANDS.get(here) == _ISLANDS.get(there):
                    km = distance(points[here], points[there]) / 1000
                    if km <= _LONGEST_HOP_KM:
                        heapq.heappush(queue, (minutes + 60 * km * _DETOUR / _ROAD_KMH, there))
            for one, other, at_sea, waiting in _FERRIES:
                if here in (one, other):
                    there = other if here == one else one
                    heapq.heappush(queue, (minutes + 60 * (at_sea + waiting), there))
    return found
