"""Counts a situation report's figures from boards as they stood."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from msgspec.structs import replace

from app.domain import camps, times
from app.domain._area_wording import grouped
from app.domain._board_wording import counted
from app.domain._shortening import first_few
from app.domain._situation_course import Moment
from app.domain.areas import Area, AreaKind, area_title
from app.domain.board import Board
from app.domain.forces import Total, due_for_relief
from app.domain.interventions import Intervention, Priority, State
from app.domain.situation import (
    Camp,
    Reading,
    Strength,
    Tally,
    Toll,
)
from app.domain.squads import Report
from app.domain.text import fold
from app.domain.worklists import (
    counts_by_state,
    outcome_totals,
    still_missing,
    to_call_back,
)

MAX_LISTED = 40
_READINGS = 24
_STEPS = [minutes * times.MINUTE for minutes in (5, 15, 30, 60, 120, 180, 360, 720, 1440)]
_UNLISTED = (AreaKind.BASE_CAMP, AreaKind.BULLETIN, AreaKind.OTHER)

Cases = Mapping[str, Intervention]


def tally(name: str, cases: Cases, before: Cases) -> Tally:
    states = Counter(each.state.name.lower() for each in cases.values())
    new = sum(id not in before for id in cases)
    return Tally(
        name, **states, new=new, finished=sum(is_finished(i, cases, before) for i in cases)
    )


def tallies(cases: Cases, before: Cases, label: Callable[[Intervention], str]) -> tuple[Tally, ...]:
    """The largest first, and last those with no label."""
    groups: defaultdict[str, dict[str, Intervention]] = defaultdict(dict)
    for id, each in cases.items():
        groups[fold(label(each))][id] = each
    found = (tally(label(next(iter(each.values()))), each, before) for each in groups.values())
    return tuple(sorted(found, key=lambda each: (not each.name, -each.total, fold(each.name))))


def strength(name: str, total: Total) -> Strength:
    return Strength(name, total.squads, total.people, total.vehicles)


def strengths(groups: Mapping[str, Total]) -> tuple[Strength, ...]:
    return tuple(strength(name, total) for name, total in groups.items())


def toll(moment: Moment) -> Toll:
    every = {each.id: each for each in (*moment.whole.interventions.values(), *moment.handed_on)}
    found = outcome_totals(replace(moment.whole, interventions=every))
    missing = len(still_missing(moment.whole))
    return Toll(found.rescued, found.injured, found.dead, found.evacuated, missing)


def reading_times(first: int, end: int) -> list[int]:
    """Round hours of the Italian clock where they fit, so that the chart's labels read well."""
    least = (end - first) / _READINGS
    step = next((s for s in _STEPS if s >= least), (int(least) // times.DAY + 1) * times.DAY)
    midnight = times.day_start(times.day_of(first))
    return sorted({first, *(each for each in range(midnight, end, step) if each > first), end})


def reading(time: int, board: Board) -> Reading:
    counts = counts_by_state(board)
    return Reading(
        time,
        sum(each.open for each in board.interventions.values()),
        counts[State.CONCLUDED],
        sum(each.people for each in board.squads.values() if each.present),
    )


def camps_among(areas: Iterable[Area]) -> tuple[Camp, ...]:
    found = ((each, camps.needs(each)) for each in areas if each.kind is AreaKind.BASE_CAMP)
    return tuple(
        Camp(area.name, area.beds, area.occupied, due.modules, due.wcs, due.showers, due.basins)
        for area, due in found
    )


def sites_among(areas: Iterable[Area]) -> tuple[str, ...]:
    listed = by_weight(each for each in areas if each.kind not in _UNLISTED)
    return _cut([area_title(each) for each in listed])


def shortfalls(moment: Moment, areas: Iterable[Area], start: int, end: int) -> tuple[str, ...]:
    return _cut([*_backlog(moment, end), *_crowding(areas), *_asked(moment.whole, start)])


def is_finished(id: str, cases: Cases, before: Cases) -> bool:
    was = before.get(id)
    return cases[id].state is State.CONCLUDED and not (was and was.state is State.CONCLUDED)


def by_weight(areas: Iterable[Area]) -> list[Area]:
    return sorted(areas, key=lambda each: list(AreaKind).index(each.kind))


def _cut(lines: Sequence[str]) -> tuple[str, ...]:
    more = len(lines) - MAX_LISTED
    return (*lines[:MAX_LISTED], *([f"Voci non elencate: {more}."] if more > 0 else []))


def _backlog(moment: Moment, end: int) -> Iterator[str]:
    cases = moment.whole.interventions.values()
    urgent = sum(e.state is State.WAITING and e.request.priority is Priority.URGENT for e in cases)
    if urgent:
        yield f"Richieste urgenti ancora senza squadra: {urgent}."
    if waiting := len(to_call_back(moment.whole, end)):
        yield f"Richieste in attesa da oltre 12 ore, da richiamare: {waiting}."
    if due := [each.squad for board in moment.boards for each in due_for_relief(board, end)]:
        names = first_few([each.name for each in due], MAX_LISTED)
        how_many = f"{counted(len(due), 'squadra', 'squadre')}, {sum(e.people for e in due)} unità"
        yield f"Da avvicendare entro 48 ore: {how_many} ({names})."


def _crowding(areas: Iterable[Area]) -> Iterator[str]:
    for area in areas:
        if area.kind is AreaKind.BASE_CAMP:
            due = camps.needs(area)
            if due.free_beds < 0:
                yield f"{area_title(area)}: posti letto mancanti {-due.free_beds}."
            if due.cramped:
                ground, least = grouped(due.ground or 0), grouped(due.size.least_ground)
                yield f"{area_title(area)}: {ground} m², ne servono almeno {least}."


def _asked(board: Board, start: int) -> Iterator[str]:
    """The latest first."""
    found = [
        (message.time, squad.name, message.note)
        for squad in board.squads.values()
        for message in squad.messages
        if message.what is Report.RESOURCES and message.time >= start
    ]
    for time, name, note in sorted(found, reverse=True):
        yield f"{name} ha chiesto risorse il {times.full_label(time)}{f': {note}' if note else '.'}"
