"""What is drawn on the map: zones, sites and imported layers."""

from collections.abc import Callable
from enum import StrEnum
from typing import Annotated, ClassVar

from msgspec import Meta

from app.domain.language import N_
from app.domain.records import Part
from app.domain.registers import ItemSet
from app.domain.squads import Count
from app.domain.text import fold
from app.domain.times import Instant

Vertex = tuple[Annotated[float, Meta(ge=-90, le=90)], Annotated[float, Meta(ge=-180, le=180)]]
"""Latitude, then longitude."""
Path = tuple[Vertex, ...]
_Line = Annotated[Path, Meta(min_length=2)]
_Ring = Annotated[Path, Meta(min_length=3)]
_Polygon = Annotated[tuple[_Ring, ...], Meta(min_length=1)]


class AreaKind(StrEnum):
    RED_ZONE = "red-zone"
    POST_AREA = "post-area"
    POST = "post"
    CRS = "crs"
    BASE_CAMP = "base-camp"
    ROAD_BLOCK = "road-block"
    LANDING_SITE = "landing-site"
    BULLETIN = "bulletin"
    OTHER = "other"


AREA_NAMES = {
    AreaKind.RED_ZONE: N_("Zona rossa"),
    AreaKind.POST_AREA: N_("Area di competenza"),
    AreaKind.POST: N_("Posto di comando"),
    AreaKind.CRS: N_("CRS"),
    AreaKind.BASE_CAMP: N_("Campo base"),
    AreaKind.ROAD_BLOCK: N_("Cancello"),
    AreaKind.LANDING_SITE: N_("Area di atterraggio"),
    AreaKind.BULLETIN: N_("Area di un bollettino"),
    AreaKind.OTHER: N_("Altro tipo"),
}


class Shape(Part, frozen=True):
    points: Path = ()
    lines: tuple[_Line, ...] = ()
    polygons: tuple[_Polygon, ...] = ()
    """Each is its outer ring and then its holes. A ring does not repeat its first vertex."""


class Area(Part, frozen=True):
    name: str = ""
    kind: AreaKind = AreaKind.OTHER
    shape: Shape = Shape()
    notes: str = ""
    layer: str = ""
    """The file or bulletin that it came from; empty if it was drawn here."""
    beds: Count = 0
    occupied: Count = 0
    until: Instant | None = None
    """After this, it is no longer drawn."""


class AreaSet(ItemSet[Area], frozen=True):
    TYPE: ClassVar[str] = "area.set"


def area_title(area: Area, say: Callable[[str], str] = str) -> str:
    """Its kind and name, in Italian unless `say` translates. A name may hold the kind already."""
    kind = AREA_NAMES[area.kind]
    if area.name and (area.kind is AreaKind.OTHER or fold(area.name).startswith(fold(kind))):
        return area.name
    if area.kind is AreaKind.OTHER:
        return say(N_("Elemento senza nome"))
    return f"{say(kind)} «{area.name}»" if area.name else say(kind)
