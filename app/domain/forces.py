"""The forces in the field, their relief (section 2.4 of the circular), and their hours."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime, timedelta

from msgspec import Struct

from app.domain import times
from app.domain._squad_fold import crew_of
from app.domain.board import Board
from app.domain.squads import Member, Presence, Squad, Status, Stay
from app.domain.text import fold

_LONGEST_STAY = 3 * 366 * times.DAY


class Phase(Struct, frozen=True):
    hours: int
    """Of work in each 24."""
    days: int
    """Within which a crew is relieved."""


PHASES = {1: Phase(24, 7), 2: Phase(16, 10), 3: Phase(12, 14)}


class Total(Struct, frozen=True):
    squads: int = 0
    people: int = 0
    vehicles: int = 0


class Forces(Struct, frozen=True):
    """All but `expected` count the squads that are here. An empty key means «not given»."""

    total: Total
    expected: Total
    by_module: dict[str, Total]
    by_comando: dict[str, Total]
    by_body: dict[str, Total]
    by_status: dict[Status, Total]


class Relief(Struct, frozen=True):
    squad: Squad
    due: int
    hours: int


class PresenceRow(Struct, frozen=True):
    """One person on one day, or with no `name` the `people` whom the card does not list.

    `duty_hours` are the `hours` of presence up to the limit of that day's phase. Both are per head.
    """

    day: date
    squad: str
    comando: str
    name: str
    rank: str
    people: int
    hours: float
    duty_hours: float
    phase: int


def forces(board: Board) -> Forces:
    here = [each for each in board.squads.values() if each.present]
    return Forces(
        _total(here),
        _total([each for each in board.squads.values() if each.presence is Presence.EXPECTED]),
        _grouped(here, lambda each: each.card.module),
        _grouped(here, lambda each: each.card.comando),
        _grouped(here, lambda each: each.card.body),
        {status: _total([each for each in here if each.status is status]) for status in Status},
    )


def relief(board: Board, squad: Squad) -> Relief | None:
    """Counted from its arrival, by the phase now in force. None unless it is here."""
    if not squad.present or not squad.stays:
        return None
    phase = PHASES[board.phase]
    arrived = times.local(squad.stays[-1].start)
    # Calendar days, so that a change of the clocks cannot move the date.
    due: datetime = arrived + timedelta(days=phase.days)
    return Relief(squad, min(round(due.timestamp() * 1000), times.LAST_INSTANT), phase.hours)


def due_for_relief(board: Board, now: int, hours: int = 48) -> list[Relief]:
    """Soonest first, those already past their date included."""
    found = (relief(board, squad) for squad in board.squads.values())
    soon = [each for each in found if each and each.due <= now + hours * times.HOUR]
    return sorted(soon, key=lambda each: each.due)


def presence_hours(board: Board, now: int) -> list[PresenceRow]:
    """Squad by squad, then by day and person."""
    rows = []
    for squad in board.squads.values():
        spent: defaultdict[tuple[date, str, str, int, int], int] = defaultdict(int)
        for stay in squad.stays:
            members = stay.card.members or _leader_alone(stay)
            crew = [
                (each.name, each.rank, 1, members[:n].count(each)) for n, each in enumerate(members)
            ]
            if (unnamed := crew_of(stay.card) - len(members)) > 0:
                crew.append(("", "", unnamed, 0))
            for day, length in _days(stay.start, now if stay.end is None else min(stay.end, now)):
                for person in crew:
                    spent[day, *person] += length
        for (day, name, rank, people, _namesakes), length in spent.items():
            phase = _phase_on(board, day)
            hours = round(length / times.HOUR, 2)
            duty = min(hours, float(PHASES[phase].hours)) if phase > 1 else hours
            where = (day, squad.name, squad.card.comando)
            rows.append(PresenceRow(*where, name, rank, people, hours, duty, phase))
    return rows


def _leader_alone(stay: Stay) -> tuple[Member, ...]:
    return (Member(stay.card.leader),) if stay.card.leader else ()


def _days(start: int, end: int) -> Iterator[tuple[date, int]]:
    # A check-in by a clock that said 1970 must not make twenty thousand rows.
    start = max(start, end - _LONGEST_STAY)
    while start < end:
        day = times.day_of(start)
        stop = min(times.day_end(day), end)
        yield day, stop - start
        start = stop


def _phase_on(board: Board, day: date) -> int:
    """The one in force as the day began: a change takes effect on hours from the next day."""
    start = times.day_start(day)
    return next((phase for time, phase in reversed(board.phases) if time <= start), 1)


def _total(squads: Sequence[Squad]) -> Total:
    vehicles = sum(len(each.card.vehicles) for each in squads)
    return Total(len(squads), sum(each.people for each in squads), vehicles)


def _grouped(squads: Sequence[Squad], label: Callable[[Squad], str]) -> dict[str, Total]:
    groups: defaultdict[str, list[Squad]] = defaultdict(list)
    for each in squads:
        groups[fold(label(each))].append(each)
    order = sorted(groups, key=lambda key: (not key, key))
    return {label(groups[key][0]): _total(groups[key]) for key in order}
