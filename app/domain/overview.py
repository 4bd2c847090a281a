"""The board at a glance, as the incoming responsabile di sala needs it. It names no citizen."""

from msgspec import Struct

from app.domain.board import Board
from app.domain.forces import Forces, Relief, due_for_relief, forces
from app.domain.interventions import Intervention
from app.domain.squads import Status
from app.domain.times import MINUTE
from app.domain.watch import AMBER_MINUTES, Watch, watch
from app.domain.worklists import open_interventions, still_missing, to_call_back


class Overview(Struct, frozen=True):
    forces: Forces
    overdue: tuple[Watch, ...]
    """Worst first. A calm one is as silent as a red one, but its alarm was acknowledged."""
    due_for_relief: tuple[Relief, ...]
    open_interventions: tuple[Intervention, ...]
    to_call_back: int
    missing: int


def overview(board: Board, now: int) -> Overview:
    return Overview(
        forces(board),
        tuple(unheard(board, now)),
        tuple(due_for_relief(board, now)),
        tuple(open_interventions(board)),
        len(to_call_back(board, now)),
        len(still_missing(board)),
    )


def unheard(board: Board, now: int) -> list[Watch]:
    """Squads in alarm, then those whose alarm was acknowledged and that are still not heard."""
    lately = now - (board.interval - AMBER_MINUTES) * MINUTE
    on_scene = Status.ON_SCENE
    # The window asks at every change: those heard lately are passed over without a `Watch`.
    out = [
        each
        for each in board.squads.values()
        if each.eta is not None
        or (each.status is on_scene and not (each.contacts and lately < each.contacts[-1] <= now))
    ]
    watched = (watch(board, squad, now) for squad in out)
    found = [each for each in watched if each.level or is_unheard(board, each)]
    return sorted(found, key=lambda each: (-each.level, -(each.silent_minutes or 0)))


def is_unheard(board: Board, found: Watch) -> bool:
    """Late, or silent on scene for a whole interval, whatever was acknowledged."""
    on_scene = found.squad.status is Status.ON_SCENE
    return found.missed_eta or (on_scene and (found.silent_minutes or 0) >= board.interval)
