"""Italy's coast, borders and place names in a view, offline. Safe from any thread."""

from collections.abc import Iterator
from enum import IntEnum

import numpy as np
from msgspec import Struct

from app.domain._projection import Pairs, Viewport, project_all
from app.domain.regions import REGIONS
from app.post import _gazetteer
from app.post._gazetteer_lines import Border, lines

CREDIT = "© ISTAT, GeoNames (CC BY 4.0) · Natural Earth"
_PROVINCES_FROM, _COMUNI_FROM = 6.5, 9.0
_REGION_NAMES = (6.0, 8.0)
_ALL_TOWNS_FROM, _LOCALITIES_FROM = 10.0, 10.5


class Outlines(Struct, frozen=True):
    """In the view's pixels. Paint them in this order, on the sea's colour."""

    abroad: list[Pairs]
    """Rings of foreign land, roughly drawn. Fill them together by the even-odd rule."""
    land: list[Pairs]
    """Italy's rings, to fill likewise. Their edge is the coast and the frontier."""
    comuni: list[Pairs]
    provinces: list[Pairs]
    regions: list[Pairs]
    """Lines. Each border is in one list only; the lesser ones are left out from afar."""


class Rank(IntEnum):
    REGION = 0
    CAPOLUOGO = 1
    COMUNE = 2
    LOCALITY = 3


class Name(Struct, frozen=True, gc=False):
    text: str
    rank: Rank
    x: float
    y: float
    """With `x`, in the view's pixels."""


def outlines(view: Viewport, *, fineness: float = 1) -> Outlines:
    """Thinned to about a pixel or, for paper, to that pixel divided by `fineness`."""
    detail = view.zoom + np.log2(fineness)

    def borders(border: Border, zoom: float = 0) -> list[Pairs]:
        return lines().thinned(border, detail).within(view) if view.zoom >= zoom else []

    return Outlines(
        borders(Border.ABROAD),
        borders(Border.LAND),
        borders(Border.COMUNE, _COMUNI_FROM),
        borders(Border.PROVINCE, _PROVINCES_FROM),
        borders(Border.REGION),
    )


def names(view: Viewport, limit: int = 300) -> list[Name]:
    """The most important first. Whoever draws them skips any that would cover an earlier one."""
    table = _names()
    pixels = view.place_all(table.world)
    inside = ((pixels >= 0) & (pixels <= (view.width, view.height))).all(axis=1)
    chosen = np.flatnonzero(inside & (table.first <= view.zoom) & (view.zoom < table.last))[:limit]
    return [Name(*table.labels[index], *pixels[index].tolist()) for index in chosen]


class _Names:
    def __init__(self) -> None:
        rows = sorted(_named(), key=lambda row: (row[1], -row[4]))
        self.labels = [(text, rank) for text, rank, *_rest in rows]
        self.world = project_all([row[2:4] for row in rows])
        ranks = np.array([row[1] for row in rows])
        people = np.array([row[4] for row in rows]).clip(1)
        # Each zoom shows a quarter of the ground, and so has room for places a third as large.
        earned = (4.7 + np.log(600_000 / people) / np.log(3)).clip(4, _ALL_TOWNS_FROM)
        self.first = np.select(
            [ranks == Rank.REGION, ranks == Rank.CAPOLUOGO, ranks == Rank.COMUNE],
            [_REGION_NAMES[0], earned - 0.7, earned.clip(7.5)],
            (earned + 2).clip(_LOCALITIES_FROM),
        )
        self.last = np.where(ranks == Rank.REGION, _REGION_NAMES[1], np.inf)


_names = _gazetteer.once(_Names)


def _named() -> Iterator[tuple[str, Rank, float, float, int]]:
    register = _gazetteer.register()
    seats = set(register.seats.values())
    for row in register.comuni:
        rank = Rank.CAPOLUOGO if row.istat in seats else Rank.COMUNE
        yield row.name, rank, row.lat, row.lon, row.population
    for places in _gazetteer.places().values():
        for place in places:
            yield place.name, Rank.LOCALITY, place.lat, place.lon, place.population
    for region in REGIONS.values():
        towns = [(row.lat, row.lon) for row in register.comuni if row.province in region.provinces]
        lat, lon = np.mean(towns, axis=0).tolist()
        yield region.name.split("/")[0], Rank.REGION, lat, lon, len(towns)
