"""The printed map's signs. They differ in shape, since the printer has no colour."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from app.domain._markers import STALE_AFTER, Cluster, MarkerKind
from app.domain.areas import AREA_NAMES, AreaKind
from app.domain.interventions import State
from app.domain.times import MINUTE
from app.reports._layout1._text import measure
from app.reports._map_pen import BLACK, WHITE, Line, Pen, Spot, around, ring_of
from app.reports._marks import Style

_LETTERS = Style(6.5, 8, bold=True)
_EDGE = Line(0.9)
_CLOSED_GREY = 0.45


class Sign(NamedTuple):
    meaning: str
    """What the legend says of it."""
    draw: Callable[[Pen, Spot], None]
    reach: Spot = (5, 5)


class Stroke(NamedTuple):
    """How a line or the edge of an area is drawn."""

    meaning: str
    line: Line
    fill: float | None = None
    hatched: bool = False

    def draw_area(self, pen: Pen, rings: Sequence[Sequence[Sequence[float]]]) -> None:
        if self.hatched:
            pen.hatch(rings)
        pen.paths(rings, self.line, self.fill)

    def sign(self) -> Sign:
        def draw(pen: Pen, at: Spot) -> None:
            if self.hatched or self.fill is not None:
                self.draw_area(pen, [ring_of(around(at, 9, 3.5))])
            else:
                pen.paths([((at[0] - 10, at[1]), (at[0] + 10, at[1]))], self.line)

        return Sign(self.meaning, draw)


COMUNI = Stroke("Confine comunale", Line(0.45, 0.55))
PROVINCES = Stroke("Confine provinciale", Line(0.8, 0.45, (4, 1.5)))
REGIONS = Stroke("Confine regionale", Line(1.3, 0.5))
_GROUND = Stroke("Superficie di un sito", Line(0.9), 0.8)
_STROKES = {
    AreaKind.RED_ZONE: Stroke(AREA_NAMES[AreaKind.RED_ZONE], Line(1.6), hatched=True),
    AreaKind.POST_AREA: Stroke(AREA_NAMES[AreaKind.POST_AREA], Line(1.5, BLACK, (7, 2, 1.5, 2))),
    AreaKind.BULLETIN: Stroke(AREA_NAMES[AreaKind.BULLETIN], Line(1.2, BLACK, (1.2, 2))),
    AreaKind.OTHER: Stroke("Altra linea o area", Line(0.7)),
}


def stroke_of(kind: AreaKind) -> Stroke:
    return _STROKES.get(kind, _GROUND)


def is_site(kind: AreaKind) -> bool:
    """It has its sign even where it was drawn as an area."""
    return kind not in _STROKES


def site_sign(kind: AreaKind) -> Sign:
    if kind is AreaKind.ROAD_BLOCK:
        return Sign(AREA_NAMES[kind], _barrier)
    if letters := _SITE_LETTERS.get(kind):
        meaning = "Centro di raccolta" if kind is AreaKind.CRS else AREA_NAMES[kind]
        return _plate(meaning, letters, dark=kind is AreaKind.POST)
    return Sign("Altro punto", _cross, (3, 3))


def marker_sign(group: Cluster) -> Sign:
    first, count = group.first, len(group.members)
    if first.kind is MarkerKind.VAN:
        return _plate("Furgone", "UCL", dark=False)
    if first.emergency:
        return _plate("Chiamata di emergenza", "SOS", dark=True)
    if first.kind is MarkerKind.SQUAD:
        old = f"Squadra, posizione di almeno {STALE_AFTER // MINUTE} minuti prima"
        return Sign(old if first.stale else "Squadra", partial(_diamond, first.stale), (5.5, 5.5))
    if count > 1:
        meaning = "Più interventi aperti" + (", con urgenti" if first.urgent else "")
        return Sign(meaning, partial(_crowd, count, first.urgent), (8.5, 8.5))
    assert first.state is not None
    meaning = f"Intervento {'urgente ' * first.urgent}{_STATES[first.state]}"
    reach = 7.5 if first.urgent else 4.5
    return Sign(meaning, partial(_intervention, first.state, first.urgent), (reach, reach))


_SITE_LETTERS = {
    AreaKind.POST: "PC",
    AreaKind.CRS: "CRS",
    AreaKind.BASE_CAMP: "CB",
    AreaKind.LANDING_SITE: "H",
    AreaKind.RED_ZONE: "ZR",
}
_STATES = {
    State.WAITING: "in attesa",
    State.ASSIGNED: "assegnato",
    State.ON_SCENE: "con squadra sul posto",
    State.SUSPENDED: "sospeso",
}


def _plate(meaning: str, letters: str, *, dark: bool) -> Sign:
    across = max(measure(letters, _LETTERS) / 2 + 1.5, 4.5)

    def draw(pen: Pen, at: Spot) -> None:
        pen.box(around(at, across, 4.5), _EDGE, BLACK if dark else WHITE)
        pen.text(at, letters, _LETTERS, WHITE if dark else BLACK, 0.5)

    return Sign(meaning, draw, (across + 0.5, 5))


def _barrier(pen: Pen, at: Spot) -> None:
    pen.box(around(at, 4.5, 4.5), None, BLACK)
    pen.box(around(at, 3.3, 1), None, WHITE)


def _cross(pen: Pen, at: Spot) -> None:
    x, y = at
    pen.paths([((x - 3, y), (x + 3, y)), ((x, y - 3), (x, y + 3))], _EDGE)


def _diamond(stale: bool, pen: Pen, at: Spot) -> None:
    x, y = at
    corners = [(x, y - 5), (x + 5, y), (x, y + 5), (x - 5, y), (x, y - 5)]
    pen.paths([corners], _EDGE, WHITE if stale else BLACK)


def _triangle(pen: Pen, at: Spot, size: float) -> None:
    x, y = at
    corners = [(x, y - size), (x + size * 0.9, y + size * 0.55), (x - size * 0.9, y + size * 0.55)]
    pen.paths([[*corners, corners[0]]], Line(1.2), WHITE)


def _intervention(state: State, urgent: bool, pen: Pen, at: Spot) -> None:
    radius, (x, y) = 2.9 if urgent else 3.8, at
    if urgent:
        _triangle(pen, at, 8)
    pen.circle(at, radius, _EDGE, BLACK if state is State.WAITING else WHITE)
    if state is State.ASSIGNED:
        with pen.inside([ring_of((x - radius, y - radius, x, y + radius))]):
            pen.circle(at, radius, None, BLACK)
    elif state is State.ON_SCENE:
        pen.circle(at, radius * 0.4, None, BLACK)
    elif state is State.SUSPENDED:
        pen.paths([((x - radius, y), (x + radius, y))], _EDGE)


def _crowd(count: int, urgent: bool, pen: Pen, at: Spot) -> None:
    if urgent:
        _triangle(pen, at, 9.5)
    else:
        pen.circle(at, 7.5, Line(1.2), WHITE)
    size = 7 if count < (10 if urgent else 100) else 5.5
    pen.text((at[0], at[1] + 0.6 * urgent), str(count), Style(size, 8, bold=True), anchor=0.5)


CLOSED = Sign(
    "Intervento chiuso", lambda pen, at: pen.circle(at, 1.9, Line(0.3, WHITE), _CLOSED_GREY)
)
