"""The board at a glance, as the incoming responsabile di sala needs it. It names no citizen."""

from msgspec import Struct

from app.domain.board import Board
from app.domain.forces import Forces, Relief, due_for_relief, forces
from app.domain.interventions import Intervention
from app.domain.squads import Status
from app.domain.watch import Level, Watch, alarms, watch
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
        (*alarms(board, now), *_acknowledged(board, now)),
        tuple(due_for_relief(board, now)),
        tuple(open_interventions(board)),
        len(to_call_back(board, now)),
        len(still_missing(board)),
    )


def _acknowledged(board: Board, now: int) -> list[Watch]:
    """Whoever acknowledged these is about to go home, and the squads have still not been heard."""
    calm = (w for s in board.squads.values() if (w := watch(board, s, now)).level is Level.CALM)
    return [
        each
        for each in calm
        if each.missed_eta
        or (each.squad.status is Status.ON_SCENE and (each.silent_minutes or 0) >= board.interval)
    ]
