"""Works out from the log where a seat was, when its own notes are lost or out of date.

A backup's notes will not do: they would put an earlier operator at the desk, and the next
entry in an earlier emergency.
"""

from collections.abc import Iterator, Sequence

from app.domain.catalogue import read_record
from app.domain.emergencies import EmergencyOpened
from app.domain.entries import Entry
from app.domain.log import Event, Header
from app.domain.posts import LogOpened, OperatorSet, Seat
from app.domain.sheets import Form, Role
from app.store._state import OwnLog, SeatState


def resumed_state(live: SeatState | None, seat: Seat | None, events: Sequence[Event]) -> SeatState:
    """`events` are in logical order. The caller ends the logs."""
    openings = dict(_openings(events))
    seats = {each.id: each for each in openings.values()}
    seat = live.seat if live else seat
    if live is None and seat is None and len(seats) == 1:
        [seat] = seats.values()
    own = {log for log, writer in openings.items() if seat and writer.id == seat.id}

    state = SeatState(seat)
    for event in events:
        if event.log.id in own:
            _follow(state, event)
    # A database that went back in time reads well, but what it says is as old as a backup's.
    if live and _heads(state) <= _heads(live):
        ids = {event.id for event in events}
        live.logs = state.logs | {s: log for s, log in live.logs.items() if log.head in ids}
        return live
    state.emergency = state.emergency or (live.emergency if live else "") or _latest(seat, events)
    return state


def _latest(seat: Seat | None, events: Sequence[Event]) -> str:
    """For a seat that has so far only read: the last emergency that its post opened."""
    for event in reversed(events):
        if Header.decode(event.header).type == EmergencyOpened.TYPE:
            opened = read_record(EmergencyOpened.TYPE, event.body)
            if seat and isinstance(opened, EmergencyOpened) and opened.post == seat.post:
                return event.log.scope.hex()
    return ""


def _heads(state: SeatState) -> set[str]:
    return {log.head for log in state.logs.values()}


def _openings(events: Sequence[Event]) -> Iterator[tuple[bytes, Seat]]:
    for event in events:
        header = Header.decode(event.header)
        opened = read_record(header.type, event.body) if header.seq == 1 else None
        if isinstance(opened, LogOpened) and opened.cause != "adopting":
            yield header.log, Seat(opened.seat, opened.tag, opened.post, opened.post_name)


def _follow(state: SeatState, event: Event) -> None:
    header, scope = Header.decode(event.header), event.log.scope.hex()
    state.logs[scope] = OwnLog(event.log.nonce, header.seq, event.id)
    state.device = event.log.device.hex()
    match read_record(header.type, event.body):
        case OperatorSet(name=name):
            state.operator = state.operator or name
        case EmergencyOpened():
            state.emergency = scope
        case Entry() as entry:
            state.emergency, state.operator = scope, entry.imported_by or entry.author
        case Form(signatures=signatures):
            incoming = (each.name for each in signatures if each.role is Role.INCOMING)
            state.operator = next(incoming, state.operator)
