"""Composes a view off the window's thread. A frame then has only to copy pictures."""

from collections.abc import Iterator, Mapping, Sequence
from enum import StrEnum
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from msgspec import Struct
from PySide6.QtGui import QImage

from app.domain._markers import (
    Cluster,
    Marker,
    MarkerKind,
    cluster,
    intervention_markers,
    radio_markers,
)
from app.domain._projection import Viewport, project
from app.domain.areas import AreaKind, AreaSet, area_title
from app.domain.board import Board
from app.domain.coordinates import Point
from app.domain.errors import CampaleError
from app.domain.geometry import in_force
from app.domain.language import _
from app.domain.radio import Fix
from app.post import _basemap as basemap
from app.ui._kit.prose import joined
from app.ui._map import ground
from app.ui._map.figures import Drawn, Figure, Figures
from app.ui._map.placing import Box, Placed, Placing
from app.ui._map.style import AREAS, ZONES, Style

if TYPE_CHECKING:
    from PIL.Image import Image

    from app.exchange._tiles import TileFile

_APART = 36
_CROWDED = 250
_SMALL = 36
_MOST_LABELS = 160
_IMPORTANCE = {kind: index for index, kind in enumerate(AREAS)}


class Layer(StrEnum):
    OPEN = "open"
    CLOSED = "closed"
    SQUADS = "squads"
    AREAS = "areas"
    NAMES = "names"


class Thing(NamedTuple):
    kind: MarkerKind
    id: str


class Order(Struct, frozen=True):
    view: Viewport
    style: Style
    board: Board
    fixes: Mapping[str, Fix]
    now: int
    hidden: frozenset[Layer]
    selected: Thing | None
    tiles: str
    spare: float
    """The pixels on each side of `view` that are out of sight until the map is dragged."""
    covered: Sequence[Box] = ()
    """Where the buttons are, in the pixels of `view`."""


class Ground(Struct, frozen=True):
    picture: QImage
    credit: str
    has_tiles: bool
    trouble: str


class Scene(Struct, frozen=True):
    view: Viewport
    ground: Ground
    areas: Sequence[Drawn]
    signs: Sequence[Placed]
    """The most important first."""
    texts: Sequence[Placed]


class Composer:
    """Keeps what the next scene may use again. `compose` is for one thread."""

    def __init__(self) -> None:
        self.figures = Figures()
        self._interventions: tuple[object, object, list[Marker]] = (None, None, [])
        self._clustered: tuple[object, object, list[Cluster]] = (None, None, [])
        self._ground: tuple[object, Ground] | None = None
        self._tiles: TileFile | None = None

    def areas(self, order: Order) -> list[Drawn]:
        shown = Layer.AREAS not in order.hidden
        return [
            each
            for each in self.figures.of(order.board.kept(AreaSet))
            if (shown and in_force(each.area, order.now))
            or order.selected == (MarkerKind.AREA, each.id)
        ]

    def interventions(self, order: Order) -> list[Marker]:
        """The same list for as long as nothing changes it."""
        key = (order.hidden, order.selected)
        known, asked, found = self._interventions
        if known is not order.board.interventions or asked != key:
            found = _shown(intervention_markers(order.board), order)
            self._interventions = order.board.interventions, key, found
        return found

    def radios(self, order: Order) -> list[Marker]:
        return _shown(radio_markers(order.board, order.fixes, order.now), order)

    def compose(self, order: Order) -> Scene:
        view, areas = order.view, self.areas(order)
        sites, zones = _area_markers(areas, view)
        placing = Placing(view, order.spare, order.style, order.covered)
        for each in _in_view(self._clusters(order, sites), order):
            placing.sign(each)
            if each.first.emergency:  # Before any other sign can take the room.
                placing.label(placing.signs[-1], selected=_is_selected(each.first, order))
        labelled = [sign for sign in placing.signs if not sign.members[0].emergency]
        labelled.sort(key=lambda sign: _label_rank(sign.members[0], order))
        first = [sign for sign in labelled[:_MOST_LABELS] if not sign.members[0].closed]
        for sign in first:
            placing.label(sign, selected=_is_selected(sign.members[0], order))
        for zone, figure in zones[:_MOST_LABELS]:
            placing.caption(zone, figure.summit)
        for name in () if Layer.NAMES in order.hidden else basemap.names(view):
            placing.name(name)
        for sign in labelled[len(first) : _MOST_LABELS]:
            placing.label(sign, selected=_is_selected(sign.members[0], order))
        return Scene(view, self._ground_for(order, areas), areas, placing.signs, placing.texts)

    def _clusters(self, order: Order, sites: list[Marker]) -> list[Cluster]:
        """The most important first."""
        work, radios = self.interventions(order), self.radios(order)
        apart = _APART * order.style.size * (1.5 if len(work) > _CROWDED else 1)
        # In half steps, so that a pinch does not shuffle them at every frame.
        scale = (int(order.view.zoom * 2) / 2, apart)
        if self._clustered[0] is not work or self._clustered[1] != scale:
            self._clustered = work, scale, cluster(work, *scale)
        others, calls = cluster(radios + sites, *scale), sum(each.emergency for each in radios)
        return others[:calls] + self._clustered[2] + others[calls:]

    def _ground_for(self, order: Order, areas: list[Drawn]) -> Ground:
        chosen = next((a.id for a in areas if (MarkerKind.AREA, a.id) == order.selected), "")
        shapes = [(each.area.kind, each.figure) for each in areas]
        key = (order.view, order.style, order.tiles, shapes, chosen, self._clustered[2])
        is_missing = order.tiles and self._tiles is None  # Its drive may be back.
        if self._ground is None or self._ground[0] != key or is_missing:
            tiles, trouble = self._draw_tiles(order)
            credits = [basemap.CREDIT, self._tiles.attribution if self._tiles and tiles else ""]
            picture = ground.draw(order.view, order.style, tiles, areas, chosen)
            crowds = (each.members for each in self._clustered[2] if len(each.members) > 1)
            ground.sprinkle(picture, order.view, order.style, [*chain(*crowds)])
            credit = joined(*reversed(credits))
            self._ground = key, Ground(picture, credit, tiles is not None, trouble)
        return self._ground[1]

    def _draw_tiles(self, order: Order) -> "tuple[Image | None, str]":
        if not order.tiles:
            self._tiles = None
            return None, ""
        from app.exchange._tiles import TileFile

        try:
            if self._tiles is None or self._tiles.path != Path(order.tiles):
                self._tiles = TileFile(Path(order.tiles))
            return self._tiles.draw(order.view, order.style.ratio), self._tiles.trouble
        except CampaleError as error:
            self._tiles = None
            return None, str(error)


def _is_selected(marker: Marker, order: Order) -> bool:
    return (marker.kind, marker.id) == order.selected


def _shown(markers: list[Marker], order: Order) -> list[Marker]:
    """No filter hides an emergency, or what is selected."""
    return [
        m for m in markers if _layer(m) not in order.hidden or m.emergency or _is_selected(m, order)
    ]


def _layer(marker: Marker) -> Layer:
    if marker.kind is MarkerKind.INTERVENTION:
        return Layer.CLOSED if marker.closed else Layer.OPEN
    return Layer.SQUADS


def _label_rank(marker: Marker, order: Order) -> tuple[bool, bool, bool]:
    return marker.closed, not _is_selected(marker, order), marker.age is None


def _area_markers(
    areas: Sequence[Drawn], view: Viewport
) -> tuple[list[Marker], list[tuple[Marker, Figure]]]:
    """Those that get a sign, and the zones that are large enough to do with a name."""
    sites: list[Marker] = []
    zones: list[tuple[Marker, Figure]] = []
    box = view.box()
    for each in sorted(areas, key=lambda each: _IMPORTANCE[each.area.kind]):
        area, figure = each.area, each.figure
        if not figure.meets(box):
            continue
        is_zone = area.kind in ZONES and not area.shape.points
        is_large = is_zone and figure.span * view.scale > _SMALL
        is_titled = area.kind is AreaKind.RED_ZONE or not (area.name or area.kind is AreaKind.OTHER)
        label = area_title(area, _) if is_titled else area.name
        for point in [Point(*vertex) for vertex in area.shape.points] or [figure.centre]:
            x, y = project(point.lat, point.lon)
            marker = Marker(MarkerKind.AREA, each.id, label, point, x, y, area=area.kind)
            if is_large:
                zones.append((marker, figure))
            else:
                sites.append(marker)
    return sites, zones


def _in_view(clusters: list[Cluster], order: Order) -> Iterator[Cluster]:
    """The selected marker leaves its cluster, so that it can be seen."""
    left, top, right, bottom = order.view.box()
    for each in clusters:
        if left <= each.first.x <= right and top <= each.first.y <= bottom:
            members = each.members
            if order.selected and len(members) > 1:
                chosen = [m for m in members if _is_selected(m, order)]
                if 0 < len(chosen) < len(members):
                    yield Cluster(chosen)
                    members = [m for m in members if not _is_selected(m, order)]
            yield Cluster(members)
