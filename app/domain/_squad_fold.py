"""Works out one squad from its records, which come sorted by logical clock."""

from collections.abc import Sequence
from typing import NamedTuple

from msgspec import Struct

from app.domain._merging import Logged, given, merged
from app.domain.log import MAX_COUNTER
from app.domain.modules import find_module
from app.domain.squad_names import squad_id, squad_key
from app.domain.squads import (
    AT_WORK,
    MESSAGES,
    AlarmAcknowledged,
    Card,
    Message,
    Presence,
    PresenceSet,
    ReportWithdrawn,
    Squad,
    SquadCheckedIn,
    SquadEdited,
    SquadReported,
    Status,
    Stay,
)


class Stamps(Struct):
    """How far a squad has got with one assignment."""

    departed: int | None = None
    arrived: int | None = None
    left: int | None = None
    back: int | None = None
    over: bool = False

    def is_left_for_another(self, status: Status) -> bool:
        sets_off = status is Status.EN_ROUTE and self.arrived is not None
        return sets_off or (self.over and status in AT_WORK)

    def end(self, time: int) -> None:
        if not self.over and self.arrived is not None:
            self.left = time
        self.over = True


class Name(NamedTuple):
    """A name's key, and the logical clocks between which the squad bore it."""

    key: str
    first: int
    last: int


class Folded(NamedTuple):
    """`squad` still lacks its queue and the contacts made by ordinary entries."""

    squad: Squad
    names: tuple[Name, ...]
    stamps: dict[tuple[str, int], Stamps]


class _Move(NamedTuple):
    time: int
    clock: int
    record: PresenceSet
    card: Card


def fold_squad(id: str, items: Sequence[Logged]) -> Folded | None:
    """None until its check-in has arrived."""
    check_ins = [each.record for each in items if isinstance(each.record, SquadCheckedIn)]
    if not check_ins:
        return None
    card = check_ins[0].card
    start = 0 if id == squad_id(card.name) else items[0].clock
    names = [Name(squad_key(card.name), start, MAX_COUNTER)]
    moves: list[_Move] = []
    acknowledged: list[int] = []
    standing: dict[str, tuple[int, int, Message]] = {}
    ranks: dict[str, int] = {}
    gone: set[str] = set()
    for rank, each in enumerate(items):
        record = each.record
        if isinstance(record, SquadReported):
            # A correction keeps the place of its original among messages of the same minute.
            line = each.previous
            ranks[line] = ranks.get(record.replaces or "", rank)
            gone.add(record.replaces or "")
            task = (record.intervention, record.turn)
            message = Message(
                line, record.time, MESSAGES[record.what], record.eta, record.note, *task
            )
            standing[line] = (ranks[line], each.clock, message)
        elif isinstance(record, ReportWithdrawn):
            gone.add(record.line)
        elif isinstance(record, AlarmAcknowledged):
            acknowledged.append(record.time)
        elif isinstance(record, PresenceSet):
            moves.append(_Move(record.time, each.clock, record, card))
        elif isinstance(record, SquadCheckedIn):
            card = merged(card, record.card, set(given(record.card)) - {"name"})
        elif isinstance(record, SquadEdited):
            card = merged(card, record.card, record.fields)
            if (key := squad_key(card.name)) != names[-1].key:
                names[-1] = names[-1]._replace(last=each.clock)
                names.append(Name(key, each.clock, MAX_COUNTER))
    kept = [entry for line, entry in standing.items() if line not in gone]
    kept.sort(key=lambda entry: (entry[2].time, entry[0]))
    messages = tuple(entry[2] for entry in kept)
    moves.sort(key=lambda move: move[:2])

    # Of two seats' check-ins, one that says «arrived» outweighs one that says «expected».
    first = min(check_ins, key=lambda each: (each.expected, each.time))
    presence = Presence.EXPECTED if first.expected else Presence.ARRIVED
    status, since, eta = _status(first, moves, [entry[1:] for entry in kept])
    squad = Squad(
        id=id,
        card=card,
        people=crew_of(card),
        presence=moves[-1].record.presence if moves else presence,
        destination=moves[-1].record.destination if moves else "",
        stays=_stays(first, moves, card),
        status=status,
        since=since,
        eta=eta,
        messages=messages,
        contacts=tuple(message.time for message in messages),
        acknowledgements=tuple(sorted(acknowledged)),
        queue=(),
    )
    return Folded(squad, tuple(names), _stamps(messages))


def crew_of(card: Card) -> int:
    if card.headcount is not None or card.members:
        return max(card.headcount or 0, len(card.members))
    module = find_module(card.module) if card.module else None
    return module.crew if module else 0


def _status(
    first: SquadCheckedIn, moves: list[_Move], messages: list[tuple[int, Message]]
) -> tuple[Status, int, int | None]:
    """The check-in only gives the starting point, so a status timed before it still holds."""
    status = Status.EN_ROUTE if first.expected else Status.AVAILABLE
    since, eta, here = first.time, first.eta, not first.expected
    steps: list[Message | PresenceSet] = [message for _clock, message in messages]
    for move in reversed(moves):
        before = sum((message.time, clock) < move[:2] for clock, message in messages)
        steps.insert(before, move.record)
    working = False
    for step in steps:
        if isinstance(step, Message):
            if isinstance(step.what, Status):
                if step.what is not status:
                    eta = None
                status, since = step.what, step.time
                working = status is Status.ON_SCENE or bool(step.intervention)
            eta = eta if step.eta is None else step.eta
            continue
        arrives = step.presence is Presence.ARRIVED
        if not (arrives and (here or working)):
            implied = Status.EN_ROUTE if step.presence is Presence.EXPECTED else None
            status = Status.AVAILABLE if arrives else implied or Status.OUT_OF_SERVICE
            since, eta, working = step.time, step.eta, False
        here = arrives
    return status, since, eta


def _stays(first: SquadCheckedIn, moves: list[_Move], card: Card) -> tuple[Stay, ...]:
    stays = []
    start = None if first.expected else first.time
    for move in moves:
        if move.record.presence is Presence.ARRIVED:
            start = move.time if start is None else min(start, move.time)
        elif start is not None:
            stays.append(Stay(start, max(start, move.time), move.card))
            start = None
    return tuple(stays if start is None else [*stays, Stay(start, None, card)])


def _stamps(messages: Sequence[Message]) -> dict[tuple[str, int], Stamps]:
    """A status that names no intervention, as from a seat apart, continues the one in hand."""
    found: dict[tuple[str, int], Stamps] = {}
    current: Stamps | None = None
    for message in messages:
        what, time = message.what, message.time
        if not isinstance(what, Status):
            continue
        if message.intervention:
            named = found.setdefault((message.intervention, message.turn), Stamps())
            if current is not None and current is not named:
                current.end(time)
            current = named
        elif current is not None and current.is_left_for_another(what):
            current.end(time)
            current = None
        if current is None:
            continue
        if what is Status.EN_ROUTE:
            current.departed = time if current.departed is None else current.departed
            current.over = False
        elif what is Status.ON_SCENE:
            current.arrived = time if current.arrived is None else current.arrived
            current.over, current.left = False, None
        else:
            current.end(time)
            if what is not Status.RETURNING:
                current.back = time if current.back is None else current.back
                current = None
    return found
