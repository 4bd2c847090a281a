"""Several posts' boards as they stood at past moments, with what they share counted once."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from app.domain import geometry
from app.domain._board_fold import BoardFold
from app.domain._merging import Logged
from app.domain.areas import Area, AreaSet
from app.domain.board import Board
from app.domain.interventions import (
    Intervention,
    InterventionEdited,
    InterventionRecord,
    InterventionTaken,
    State,
    StateSet,
)
from app.domain.people import PersonRecord
from app.domain.registers import Kept
from app.domain.squads import ReportWithdrawn, Squad, SquadRecord, SquadReported
from app.domain.text import fold

_SAME_SITE_DECIMALS = 2


class Past(NamedTuple):
    """One post's present board, and the records behind it. None holds personal details."""

    board: Board
    records: Sequence[Logged]
    accepted: Mapping[str, int]
    """When it took on each intervention that another post handed to it."""


class Moment(NamedTuple):
    boards: Sequence[Board]
    """Post by post, each with only the squads and interventions that count as its own."""
    whole: Board
    """All of them as one. An intervention goes by the id under which it was first taken."""
    handed_on: Sequence[Intervention]
    """Left out of the boards. What they achieved before they were handed on still counts."""
    shared_squads: Sequence[str]
    """Names of those that two posts both have as present."""


def records_behind(folded: BoardFold) -> list[Logged]:
    board = folded.board()
    things: dict[type, list[str]] = {
        SquadRecord: [*board.squads],
        InterventionRecord: [*board.interventions],
        PersonRecord: [*board.people],
        AreaSet: [*board.kept(AreaSet), *board.removed(AreaSet)],
    }
    return [each for kind, ids in things.items() for id in ids for each in folded.records(kind, id)]


def moments(pasts: Sequence[Past], instants: Sequence[int]) -> Iterator[Moment]:
    """How things stood just before each of the rising `instants`."""
    first_ids = _first_ids(pasts)
    for boards in zip(*(_replayed(each, instants) for each in pasts), strict=True):
        yield _joined(boards, first_ids)


def areas_of(boards: Sequence[Board], now: int) -> list[Area]:
    """Those in force. Of a site that several posts have drawn, the one changed last."""
    found: dict[object, tuple[int, list[Kept[Area]]]] = {}
    for board in boards:
        here = defaultdict(list)
        for each in board.kept(AreaSet).values():
            # A change may have come before the record that gives the area its shape.
            if geometry.in_force(area := each.value, now) and geometry.vertex_count(area.shape):
                centre = geometry.centre(area.shape)
                spot = [round(part, _SAME_SITE_DECIMALS) for part in (centre.lat, centre.lon)]
                here[area.kind, fold(area.name) or each.id, *spot].append(each)
        for key, alike in here.items():
            changed = max(each.changed for each in alike)
            if key not in found or changed > found[key][0]:
                found[key] = (changed, alike)
    return [each.value for _changed, alike in found.values() for each in alike]


def _replayed(past: Past, instants: Sequence[int]) -> Iterator[Board]:
    folded = BoardFold("")
    due = [step for logged in past.records for step in _timed(logged, past.accepted)]
    due.sort(key=lambda step: -step[0])
    for instant in instants:
        while due and due[-1][0] < instant:
            folded.add(due.pop()[1])
        phases = tuple(each for each in past.board.phases if each[0] < instant)
        yield replace(folded.board(), phases=phases)


def _timed(logged: Logged, accepted: Mapping[str, int]) -> Iterator[tuple[int, Logged]]:
    """From when a record holds. What puts a mistake right holds from the start."""
    record = logged.record
    assert isinstance(record, SquadRecord | InterventionRecord | PersonRecord | AreaSet)
    time = record.time
    if isinstance(record, ReportWithdrawn):
        time = 0
    elif isinstance(record, InterventionTaken):
        time = accepted.get(record.intervention, time)
    elif isinstance(record, SquadReported) and record.replaces:
        gone = ReportWithdrawn(record.squad, 0, "", record.replaces)
        yield 0, replace(logged, id="", record=gone)
    elif isinstance(record, InterventionEdited):
        lasting = tuple(each for each in record.fields if each != "priority")
        early = replace(record, fields=lasting)
        yield 0, replace(logged, id="", record=early)
    yield time, logged


def _first_ids(pasts: Sequence[Past]) -> dict[str, str]:
    """For each accepted intervention, the id that it had at the post that first took it.

    A third post does not hold the channel through which it passed. But it keeps the time of
    its request, unless the recipient's clock was behind that, and the request itself.
    """
    gone = [
        (post, past.board.interventions[id])
        for post, past in enumerate(pasts)
        for id in dict.fromkeys(_transferred(past))
    ]
    taken = [
        (past.accepted[record.intervention], post, record)
        for post, past in enumerate(pasts)
        for each in past.records
        if isinstance(record := each.record, InterventionTaken)
        and record.intervention in past.accepted
    ]
    first: dict[str, str] = {}
    unborn = {record.intervention for _time, _post, record in taken}
    for _time, post, record in sorted(taken, key=lambda each: each[:2]):
        likeness = (
            ((old.request == record.request) + 2 * (old.time == record.time), place)
            for place, (sender, old) in enumerate(gone)
            if sender != post and old.id not in unborn
        )
        score, place = max(likeness, default=(0, 0))
        if score and record.intervention in unborn:
            old = gone.pop(place)[1]
            first[record.intervention] = first.get(old.id, old.id)
        unborn.discard(record.intervention)
    return first


def _transferred(past: Past) -> Iterator[str]:
    for each in past.records:
        if isinstance(each.record, StateSet) and each.record.state is State.TRANSFERRED:
            yield each.record.intervention


def _joined(boards: Sequence[Board], first_ids: Mapping[str, str]) -> Moment:
    if len(boards) == 1:
        return Moment(boards, boards[0], (), ())
    cases: dict[str, tuple[int, Intervention]] = {}
    passed: list[Intervention] = []
    for post, board in enumerate(boards):
        for each in board.interventions.values():
            key = first_ids.get(each.id, each.id)
            if key not in cases:
                cases[key] = (post, each)
                continue
            rivals = sorted([cases[key], (post, each)], key=lambda one: _advance(one[1]))
            cases[key] = rivals[1]
            # The same id at two posts is one file imported at both.
            passed += [rivals[0][1]] if rivals[0][1].id != rivals[1][1].id else []
    squads, shared = _squads_once(boards)
    own: list[dict[str, Intervention]] = [{} for _board in boards]
    for key, (post, each) in cases.items():
        own[post][key] = each
    parts = [
        replace(board, squads=squads[post], interventions=own[post])
        for post, board in enumerate(boards)
    ]
    whole = Board(
        {f"{post} {id}": each for post, held in enumerate(squads) for id, each in held.items()},
        {key: each for key, (_post, each) in cases.items()},
        {id: each for board in boards for id, each in board.people.items()},
    )
    return Moment(parts, whole, passed, shared)


def _advance(each: Intervention) -> tuple[bool, bool, bool, int]:
    state = each.state
    return (
        state is not State.TRANSFERRED,
        state is State.CONCLUDED,
        state is not State.WAITING,
        each.closed_at or 0,
    )


def _squads_once(boards: Sequence[Board]) -> tuple[list[dict[str, Squad]], list[str]]:
    """A name at two posts is one squad, where it arrived last, unless their Comandi differ."""
    found = [(n, each) for n, b in enumerate(boards) for each in b.squads.values() if not each.away]
    found.sort(key=lambda one: -one[1].stays[-1].start if one[1].present and one[1].stays else 0)
    counted: defaultdict[str, list[tuple[int, Squad]]] = defaultdict(list)
    held: list[dict[str, Squad]] = [{} for _board in boards]
    shared = []
    for post, squad in found:
        namesakes, home = counted[fold(squad.name)], fold(squad.card.comando)
        if any(
            n != post and (not home or fold(other.card.comando) in ("", home))
            for n, other in namesakes
        ):
            shared += [squad.name] if squad.present else []
        else:
            namesakes.append((post, squad))
            held[post][squad.id] = squad
    return held, sorted(set(shared))
