"""What stands at a point on the map, and how crowds of them are grouped. No personal details."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from enum import StrEnum
from functools import cache

from msgspec import Struct

from app.domain._projection import TILE, project
from app.domain.areas import AreaKind
from app.domain.board import Board
from app.domain.coordinates import Point
from app.domain.interventions import CLOSED, Priority, State
from app.domain.language import N_, _
from app.domain.radio import VAN, Fix, locate, owner_of
from app.domain.signals import radio_key
from app.domain.squads import Status
from app.domain.text import fold
from app.domain.times import MINUTE
from app.domain.watch import WATCH_AHEAD

STALE_AFTER = 15 * MINUTE
_COMUNI_APART_FROM = 11


class MarkerKind(StrEnum):
    INTERVENTION = "intervention"
    SQUAD = "squad"
    VAN = "van"
    AREA = "area"


class Marker(Struct, frozen=True, gc=False):
    kind: MarkerKind
    id: str
    """Of the intervention, squad or area; `VAN`; or the key of a radio that no squad lists."""
    label: str
    point: Point
    x: float
    y: float
    """With `x`, the point projected."""
    state: State | None = None
    priority: Priority | None = None
    status: Status | None = None
    age: int | None = None
    """Of the position, in whole minutes' worth of milliseconds."""
    stale: bool = False
    emergency: bool = False
    area: AreaKind | None = None
    comune: str = ""
    """An intervention's, folded."""

    @property
    def closed(self) -> bool:
        return self.state in CLOSED

    @property
    def urgent(self) -> bool:
        return self.priority is Priority.URGENT and not self.closed


class Cluster(Struct, frozen=True, gc=False):
    members: list[Marker]
    """Of one kind. It stands where the first does."""

    @property
    def first(self) -> Marker:
        return self.members[0]


def markers(board: Board, fixes: Mapping[str, Fix], now: int) -> list[Marker]:
    """Squads, van and interventions that have a position, what most needs attention first.

    Their labels are for paper, and so in Italian.
    """
    return radio_markers(board, fixes, now, N_) + intervention_markers(board)


def intervention_markers(board: Board) -> list[Marker]:
    """The open before the closed, then the urgent, then those that wait."""
    folded = cache(fold)
    found = [
        Marker(
            MarkerKind.INTERVENTION,
            each.id,
            each.number,
            point,
            *project(point.lat, point.lon),
            each.state,
            each.request.priority,
            comune=folded(each.request.comune),
        )
        for each in board.interventions.values()
        if (point := each.request.point)
    ]
    return sorted(found, key=lambda m: (m.closed, not m.urgent, m.state is not State.WAITING))


def radio_markers(
    board: Board, fixes: Mapping[str, Fix], now: int, say: Callable[[str], str] = _
) -> list[Marker]:
    """The van, the squads that have not left, and any radio whose emergency call is open."""

    def marker(kind: MarkerKind, id: str, label: str, fix: Fix, status: Status | None) -> Marker:
        age = max(0, now - fix.time) // MINUTE * MINUTE
        # A time far ahead comes from a wrong clock: nobody knows how old that position is.
        stale = age >= STALE_AFTER or fix.time > now + WATCH_AHEAD
        x, y = project(fix.point.lat, fix.point.lon)
        return Marker(kind, id, label, fix.point, x, y, None, None, status, age, stale, id in calls)

    calls: dict[str, str] = {}
    for call in board.radio.emergencies:
        owner = board.squads.get(call.squad) or owner_of(board.squads, call.radio)
        calls[owner.id if owner else radio_key(call.radio)] = radio_key(call.radio)
    found = []
    for squad in board.squads.values():
        if squad.id in calls:
            # The caller may be far from the squad's other radios.
            fix = fixes.get(calls[squad.id]) or locate(squad, fixes)
        else:
            fix = None if squad.away else locate(squad, fixes)
        if fix:
            found.append(marker(MarkerKind.SQUAD, squad.id, squad.name, fix, squad.status))
    for id in sorted(calls.keys() - board.squads.keys()):
        if fix := fixes.get(id):
            found.append(
                marker(MarkerKind.SQUAD, id, say(N_("Radio {id}")).format(id=id), fix, None)
            )
    if fix := fixes.get(VAN):
        found.append(marker(MarkerKind.VAN, VAN, say(N_("Furgone")), fix, None))
    return sorted(found, key=lambda each: (not each.emergency, each.stale))


def cluster(markers: Iterable[Marker], zoom: float, apart: float) -> list[Cluster]:
    """Each joins an earlier one of its kind that is under `apart` pixels away on both axes.

    An emergency stays alone. Once borders are plain to see, no count takes in two comuni.
    Where the view is makes no difference, so clusters hold still while it pans.
    """
    cells = TILE * 2**zoom / apart
    reach, stride = 1 / cells, int(cells) + 3
    around = [i * stride + j for i in (0, -1, 1) for j in (0, -1, 1)]
    # A cell is as large as the reach, so one cluster at most stands in it.
    grids: dict[str, dict[int, list[Marker]]] = defaultdict(dict)
    found, by_comune = [], zoom >= _COMUNI_APART_FROM
    for marker in markers:
        if marker.emergency:
            found.append(Cluster([marker]))
            continue
        x, y, grid = marker.x, marker.y, grids[marker.kind + marker.comune * by_comune]
        cell = int(x * cells) * stride + int(y * cells)
        for step in around:
            near = grid.get(cell + step)
            if near and abs(near[0].x - x) < reach and abs(near[0].y - y) < reach:
                near.append(marker)
                break
        else:
            grid[cell] = [marker]
            found.append(Cluster(grid[cell]))
    return found
