"""Takes erased details out of the database. `Store` then clears the WAL and the mirror."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress

import msgspec
import sqlalchemy as sa
from sqlalchemy import Connection
from sqlalchemy.dialects.sqlite import insert

from app.domain.log import Event
from app.store._events import batches
from app.store._prepared import Query
from app.store._schema import awaiting, entries, events, facts, logs

_SCOPE = sa.func.lower(sa.func.hex(logs.c.scope))
_HELD = sa.select(events.c.id).join(logs).order_by(events.c.id)
_HELD = _HELD.where(events.c.subject == sa.bindparam("subject"), sa.bindparam("scope") == _SCOPE)
_IS_ERASED = sa.select(facts.c.event).where(
    facts.c.topic == "erasure",
    facts.c.subject == sa.bindparam("subject"),
    facts.c.scope == sa.bindparam("scope"),
)
_NAMED = (
    sa.select(events.c.n, events.c.id)
    .join_from(facts, events, events.c.id == facts.c.subject)
    .join(logs)
    .where(facts.c.topic == "erased-event", facts.c.scope == _SCOPE)
    .distinct()
)
_DUE = Query(_NAMED.where(events.c.subject.is_not(None)))
_OF_ERASED_SUBJECTS = Query(
    sa.select(facts.c.scope, facts.c.subject)
    .join_from(facts, events, events.c.subject == facts.c.subject)
    .join(logs)
    .where(facts.c.topic == "erasure", facts.c.scope == _SCOPE)
    .distinct()
    .order_by(facts.c.scope, facts.c.subject)
)
_HELD_BACK = Query(sa.select(awaiting.c.event))
_PERMITTED = sa.exists().where(
    facts.c.topic == "erased-event",
    facts.c.subject == awaiting.c.id,
    facts.c.scope == awaiting.c.scope,
)


def held(connection: Connection, scope: str, subject: str) -> tuple[str, ...]:
    """The events that still hold this subject's details."""
    return tuple(connection.scalars(_HELD, {"scope": scope, "subject": subject}))


def is_erased(connection: Connection, scope: str, subject: str) -> bool:
    return connection.scalar(_IS_ERASED, {"scope": scope, "subject": subject}) is not None


def due(connection: Connection) -> list[int]:
    """Positions of the personal events that an erasure names, and that are not yet blank."""
    return [n for n, _id in _DUE.rows(connection)]


def latecomers(connection: Connection) -> dict[str, list[str]]:
    """Scope by scope, the erased subjects of which some details are still held."""
    found = defaultdict(list)
    for scope, subject in _OF_ERASED_SUBJECTS.rows(connection):
        found[scope].append(subject)
    return dict(found)


def blank(connection: Connection, positions: Iterable[int]) -> None:
    for batch in batches(positions):
        emptied = events.update().values(salt=b"", body=b"", subject=None)
        connection.execute(emptied.where(events.c.n.in_(batch)))
        # One that this version could not read had a placeholder.
        connection.execute(entries.delete().where(entries.c.n.in_(batch)))


def blank_ids(connection: Connection) -> set[str]:
    return {row.id for row in connection.execute(_NAMED.where(events.c.salt == b""))}


def hold_back(connection: Connection, blanks: Sequence[Event]) -> None:
    """Keep blank events out of the log until their erasure, or a whole copy, arrives."""
    rows = [
        {"id": each.id, "scope": each.log.scope.hex(), "event": msgspec.json.encode(each)}
        for each in blanks
    ]
    if rows:
        connection.execute(insert(awaiting).on_conflict_do_nothing(), rows)


def held_back(connection: Connection) -> list[Event]:
    """They are links in their chains: an earlier event may have no other tie to a signature."""
    found = []
    for (stored,) in _HELD_BACK.rows(connection):
        with suppress(msgspec.DecodeError, UnicodeError, TypeError):
            found.append(msgspec.json.decode(stored, type=Event))
    return [each for each in found if each.is_blank()]


def release(connection: Connection) -> list[Event]:
    """The events held back that an erasure now names, and that the log still lacks."""
    if not count_held_back(connection):
        return []
    connection.execute(awaiting.delete().where(sa.exists().where(events.c.id == awaiting.c.id)))
    stored = connection.scalars(sa.select(awaiting.c.event).where(_PERMITTED)).all()
    connection.execute(awaiting.delete().where(_PERMITTED))
    return [msgspec.json.decode(each, type=Event) for each in stored]


def count_held_back(connection: Connection) -> int:
    return sum(1 for _row in _HELD_BACK.rows(connection))
