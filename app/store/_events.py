"""Rows of the log."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple, TypeVar

import sqlalchemy as sa
from sqlalchemy import Connection
from sqlalchemy.dialects.sqlite import insert

from app.domain.log import Event, Header, Log
from app.domain.progress import Progress
from app.store._schema import events, logs

_T = TypeVar("_T")
_BATCH = 500

ROWS = sa.select(events, logs.c.device, logs.c.scope, logs.c.nonce).join(logs)
_LAST = sa.select(sa.func.max(events.c.n))
_NEWEST = sa.select(events.c.n, events.c.header).order_by(events.c.n.desc()).limit(1)
_CLOCK = sa.select(sa.func.max(events.c.clock))
_POSITION = sa.select(events.c.n).where(events.c.id == sa.bindparam("id"))
_AFTER = ROWS.where(events.c.n > sa.bindparam("position")).order_by(events.c.n)
_ADD_LOG = insert(logs).on_conflict_do_nothing()
_ADD = events.insert()


class Stored(NamedTuple):
    n: int
    id: str
    header: Header
    event: Event


def batches(items: Iterable[_T], size: int = _BATCH) -> Iterator[list[_T]]:
    iterator = iter(items)
    while batch := list(islice(iterator, size)):
        yield batch


def event_of(row: sa.Row[*tuple[Any, ...]]) -> Event:
    log = Log(as_bytes(row.device), as_bytes(row.scope), as_bytes(row.nonce))
    signature = None if row.signature is None else as_bytes(row.signature)
    return Event(log, as_bytes(row.header), as_bytes(row.salt), as_bytes(row.body), signature)


def as_bytes(value: object) -> bytes:
    """SQLite lets an outside edit put any type into any column."""
    return value if isinstance(value, bytes) else str(value).encode(errors="replace")


def last_position(connection: Connection) -> int:
    return connection.scalar(_LAST) or 0


def newest(connection: Connection) -> tuple[int, bytes]:
    """The position and header of the last event to arrive."""
    row = connection.execute(_NEWEST).first()
    return (row.n, as_bytes(row.header)) if row else (0, b"")


def latest_clock(connection: Connection) -> int:
    return connection.scalar(_CLOCK) or 0


def position_of(connection: Connection, event: str) -> int | None:
    position: int | None = connection.scalar(_POSITION, {"id": event})
    return position


def after(connection: Connection, position: int = 0) -> Iterator[tuple[int, Event]]:
    """Events in order of arrival."""
    for row in connection.execute(_AFTER, {"position": position}):
        yield row.n, event_of(row)


def by_id(connection: Connection, ids: Iterable[str]) -> dict[str, Event]:
    return {
        row.id: event_of(row)
        for batch in batches(ids)
        for row in connection.execute(ROWS.where(events.c.id.in_(batch)))
    }


def ids(connection: Connection) -> set[str]:
    return set(connection.scalars(sa.select(events.c.id)))


def are_whole(connection: Connection) -> bool:
    """Whether every event still has its id and its body. Signatures are not checked."""
    for row in connection.execute(ROWS):
        event = event_of(row)
        if event.id != row.id or not event.is_whole():
            return False
    return True


def forked_logs(connection: Connection) -> list[bytes]:
    """Logs in which two events bear one sequence number."""
    twins = sa.select(events.c.log).group_by(events.c.log, events.c.seq).having(sa.func.count() > 1)
    return sorted({as_bytes(log) for log in connection.scalars(twins)})


def knows_device(connection: Connection, device: bytes) -> bool:
    return connection.scalar(sa.select(logs.c.id).where(logs.c.device == device)) is not None


def add(connection: Connection, new: Sequence[Event]) -> list[Stored]:
    """Store events that are whole, trusted and not yet here."""
    first = last_position(connection) + 1
    stored = [Stored(n, e.id, Header.decode(e.header), e) for n, e in enumerate(new, first)]
    connection.execute(
        _ADD_LOG,
        [
            {"id": log.id, "device": log.device, "scope": log.scope, "nonce": log.nonce}
            for log in {event.log for event in new}
        ],
    )
    connection.execute(
        _ADD,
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
