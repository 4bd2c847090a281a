"""What the wall display says. Nothing here reads a caller, a person, an address or a note."""

from typing import NamedTuple

from msgspec import Struct

from app.domain import agenda, times
from app.domain._masking import Mask
from app.domain.board import Board
from app.domain.interventions import State
from app.domain.language import _
from app.domain.neighbours import figures
from app.domain.overview import unheard
from app.domain.radio import owner_of
from app.domain.watch import Level
from app.domain.worklists import outcome_totals
from app.domain.zone_watch import timings
from app.ui._board import naming

_MEETING_LINGERS = 30 * times.MINUTE


class Line(NamedTuple):
    name: str
    detail: str
    tone: str = ""


class Glance(Struct, frozen=True):
    board: Board = Board()
    """For the map."""
    calls: str = ""
    counts: tuple[Line, ...] = ()
    overdue: tuple[Line, ...] = ()
    meetings: tuple[Line, ...] = ()


def glance(board: Board, now: int) -> Glance:
    mask = Mask([board])
    overdue = tuple(
        Line(e.squad.name, naming.trouble(e, now), "red" if e.level is Level.RED else "amber")
        for e in unheard(board, now)
    )
    if late := sum(each.level is Level.RED for each in timings(board, now)):
        said = _("{count} oltre il limite").format(count=late)
        overdue = (Line(_("Zona rossa"), said, "red"), *overdue)
    due = ((agenda.due(each.value, now), each.value) for each in agenda.coming(board, now))
    meetings = tuple(
        Line(mask(each.title), naming.when(time, now), "blue" if time <= now else "")
        for time, each in due
        if time > now - _MEETING_LINGERS
    )
    counts = (*_counts(board), *_inside(board, now))
    return Glance(mask.on_map(board), _calls(board, now), counts, overdue, meetings)


def _calls(board: Board, now: int) -> str:
    since: dict[str, int] = {}
    for call in board.radio.emergencies:
        squad = board.squads.get(call.squad) or owner_of(board.squads, call.radio)
        since.setdefault(squad.name if squad else _("Radio {id}").format(id=call.radio), call.time)
    return " · ".join(f"{name} ({naming.when(time, now)})" for name, time in since.items())


def _inside(board: Board, now: int) -> list[Line]:
    found = timings(board, now)
    if not found:
        return []
    return [Line(_("zona rossa"), str(len(found)), naming.ALERTS[found[0].level])]


def _counts(board: Board) -> tuple[Line, ...]:
    found = figures(board)
    waiting = found.interventions[State.WAITING]
    return (
        Line(_("in attesa"), str(waiting), "amber" if waiting else ""),
        Line(_("in corso"), str(found.running)),
        Line(_("conclusi"), str(found.interventions[State.CONCLUDED])),
        Line(_("squadre"), str(sum(found.squads.values()))),
        Line(_("unità"), str(found.people)),
        Line(_("salvati"), str(outcome_totals(board).rescued)),
        Line(_("dispersi"), str(found.missing), "red" if found.missing else ""),
    )
