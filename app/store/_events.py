"""Rows of the log."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple, TypeVar

import sqlalchemy as sa
from sqlalchemy import Connection
from sqlalchemy.dialects.sqlite import insert

from app.domain.erasure import Erased, named_by_erasures, subject_of
from app.domain.log import MAX_CLOCK_GAP, Event, Header, Log
from app.domain.progress import Progress
from app.store._prepared import Change, Query
from app.store._schema import events, logs

_T = TypeVar("_T")
_BATCH = 500

ROWS = sa.select(events, logs.c.device, logs.c.scope, logs.c.nonce).join(logs)
_LAST = Query(sa.select(sa.func.max(events.c.n)))
_NEWEST = Query(sa.select(events.c.n, events.c.header).order_by(events.c.n.desc()).limit(1))
_LIMIT: sa.BindParameter[int] = sa.bindparam("limit")
_CLOCK_UP_TO = Query(sa.select(sa.func.max(events.c.clock)).where(events.c.clock <= _LIMIT))
_CLOCK_ABOVE = Query(sa.select(sa.func.min(events.c.clock)).where(events.c.clock > _LIMIT))
TYPE_OFFSET = len(Header(bytes(32), 1, bytes(32), 0, 0, bytes(32), "").encode())
_IS_ERASURE = sa.func.substr(events.c.header, TYPE_OFFSET + 1) == Erased.TYPE.encode()
_POSITION = Query(sa.select(events.c.n).where(events.c.id == sa.bindparam("id")))
_AFTER = Query(ROWS.where(events.c.n > sa.bindparam("position")).order_by(events.c.n))
_ADD_LOG = Change(insert(logs).on_conflict_do_nothing())
_ADD = Change(events.insert())


class Stored(NamedTuple):
    n: int
    id: str
    header: Header
    event: Event


def batches(items: Iterable[_T], size: int = _BATCH) -> Iterator[list[_T]]:
    iterator = iter(items)
    while batch := list(islice(iterator, size)):
        yield batch


def event_of(row: Sequence[Any]) -> Event:
    """From one of `ROWS`."""
    *_keys, header, salt, body, signature, _subject, device, scope, nonce = row
    log = Log(as_bytes(device), as_bytes(scope), as_bytes(nonce))
    signature = None if signature is None else as_bytes(signature)
    return Event(log, as_bytes(header), as_bytes(salt), as_bytes(body), signature)


def as_bytes(value: object) -> bytes:
    """SQLite lets an outside edit put any type into any column."""
    return value if isinstance(value, bytes) else str(value).encode(errors="replace")


def header_at(connection: Connection, position: int) -> bytes | None:
    header: bytes | None = connection.scalar(
        sa.select(events.c.header).where(events.c.n == position)
    )
    return header


def last_position(connection: Connection) -> int:
    return _LAST.scalar(connection) or 0


def newest(connection: Connection) -> tuple[int, bytes]:
    """The position and header of the last event to arrive."""
    [(n, header)] = list(_NEWEST.rows(connection)) or [(0, b"")]
    return n, as_bytes(header)


def latest_clock(connection: Connection) -> int:
    """The highest clock short of the first absurd gap. Events beyond that are set aside.

    With a fixed ceiling, an event just under it would push every honest later one over.
    """
    reached = 0
    while True:
        found = int(_CLOCK_UP_TO.scalar(connection, limit=reached + MAX_CLOCK_GAP) or 0)
        if found == reached:
            return found
        reached = found


def first_clock_above(connection: Connection, limit: int) -> int | None:
    clock: int | None = _CLOCK_ABOVE.scalar(connection, limit=limit)
    return clock


def first_set_aside(connection: Connection) -> int | None:
    """The lowest clock that is set aside. It changes when later events close the gap."""
    beyond = first_clock_above(connection, MAX_CLOCK_GAP)
    return beyond and first_clock_above(connection, latest_clock(connection))


def count_set_aside(connection: Connection) -> int:
    beyond = events.c.clock > latest_clock(connection)
    return connection.scalar(sa.select(sa.func.count()).where(beyond, ~_IS_ERASURE)) or 0


def in_effect(connection: Connection, batch: Sequence[Stored]) -> list[Stored]:
    """Less the blank events and those set aside. An erasure holds whatever its clock."""
    far = any(each.header.clock > MAX_CLOCK_GAP for each in batch)
    limit = latest_clock(connection) if far else MAX_CLOCK_GAP
    return [
        each
        for each in batch
        if each.event.salt and (each.header.clock <= limit or each.header.type == Erased.TYPE)
    ]


def erasable(connection: Connection) -> set[tuple[bytes, str]]:
    """The scope and id of each event that an erasure names, from the log and not from a view."""
    return named_by_erasures(event_of(row) for row in connection.execute(ROWS.where(_IS_ERASURE)))


def position_of(connection: Connection, event: str) -> int | None:
    position: int | None = _POSITION.scalar(connection, id=event)
    return position


def after(connection: Connection, position: int = 0) -> Iterator[tuple[int, Event]]:
    """Events in order of arrival."""
    for row in _AFTER.rows(connection, position=position):
        yield row[0], event_of(row)


def by_id(connection: Connection, ids: Iterable[str]) -> dict[str, Event]:
    return {
        row.id: event_of(row)
        for batch in batches(ids)
        for row in connection.execute(ROWS.where(events.c.id.in_(batch)))
    }


def ids(connection: Connection) -> set[str]:
    return set(connection.scalars(sa.select(events.c.id)))


def are_whole(connection: Connection) -> bool:
    """Whether every event still has its id and its body or an erasure. Not its signature."""
    named = erasable(connection)
    for row in connection.execute(ROWS):
        event = event_of(row)
        erased = event.is_blank() and (event.log.scope, row.id) in named
        if event.id != row.id or not (erased or event.is_whole()):
            return False
    return True


def forked_logs(connection: Connection) -> list[bytes]:
    """Logs in which two events bear one sequence number."""
    twins = sa.select(events.c.log).group_by(events.c.log, events.c.seq).having(sa.func.count() > 1)
    return sorted({as_bytes(log) for log in connection.scalars(twins)})


def knows_device(connection: Connection, device: bytes) -> bool:
    return connection.scalar(sa.select(logs.c.id).where(logs.c.device == device)) is not None


def add(connection: Connection, new: Sequence[Event]) -> list[Stored]:
    """Store events that are whole or erased, trusted and not yet here."""
    first = last_position(connection) + 1
    stored = [Stored(n, e.id, Header.decode(e.header), e) for n, e in enumerate(new, first)]
    _ADD_LOG.run(
        connection,
        [
            {"id": log.id, "device": log.device, "scope": log.scope, "nonce": log.nonce}
            for log in {event.log for event in new}
        ],
    )
    _ADD.run(
        connection,
        [
            {
                "n": n,
                "id": id,
                "log": header.log,
                "seq": header.seq,
                "clock": header.clock,
                "header": event.header,
                "salt": event.salt,
                "body": event.body,
                "signature": event.signature,
                "subject": subject_of(header.type, event),
            }
            for n, id, header, event in stored
        ],
    )
    return stored


def watched(items: Iterable[_T], total: int, progress: Progress) -> Iterator[_T]:
    for done, item in enumerate(items):
        if done % _BATCH == 0:
            progress(min(done, total), total)
        yield item
