"""Whose each log and scope is, who has vouched for whom, and what was kept apart."""

from collections.abc import Sequence

import msgspec
import sqlalchemy as sa
from sqlalchemy import Connection
from sqlalchemy.dialects.sqlite import insert

from app.domain.catalogue import read_record
from app.domain.log import PERSONAL_TYPES, Event, Header, Log
from app.domain.posts import LogOpened
from app.domain.trust import Vouch
from app.store import _events, _facts
from app.store._memo import remembered
from app.store._prepared import Query
from app.store._schema import events, facts, kept_apart, logs

_OPENINGS = Query(
    sa.select(*logs.c["device", "scope", "nonce"], events.c.header, events.c.body).select_from(
        logs.outerjoin(events, (events.c.log == logs.c.id) & (events.c.seq == 1))
    )
)
_VOUCHES = Query(
    sa.select(facts.c.scope, logs.c.device, logs.c.id, events.c.seq, facts.c.subject, facts.c.value)
    .join_from(facts, events, events.c.id == facts.c.event)
    .join(logs)
    .where(facts.c.topic == "vouch")
    .order_by(facts.c.clock, facts.c.event)
)


def openings(connection: Connection) -> dict[Log, LogOpened | None]:
    """Every log, with what its first event says of its writer."""
    found: dict[Log, LogOpened | None] = {}
    for device, scope, nonce, header, body in _OPENINGS.rows(connection):
        first = read_record(header[_events.TYPE_OFFSET :].decode(), body) if header else None
        found[Log(device, scope, nonce)] = first if isinstance(first, LogOpened) else None
    return found


def own_scopes(connection: Connection, post: str) -> set[str]:
    """The post's own, under any of its ids, and every other scope that it opened."""
    posts = _facts.ids_of_post(connection, post)
    return {*posts, *(s for s, of in _facts.owners(connection).items() if of in posts)}


def vouches(connection: Connection, post: str) -> list[Vouch]:
    posts = _facts.ids_of_post(connection, post)
    return [vouch for scope, vouch in _by_scope(connection) if scope in posts]


def every_vouch(connection: Connection) -> list[Vouch]:
    """Other posts' too."""
    return [vouch for _scope, vouch in _by_scope(connection)]


@remembered(facts)
def _by_scope(connection: Connection) -> tuple[tuple[str, Vouch], ...]:
    return tuple(
        (scope, Vouch(author, log, seq, bytes.fromhex(device), tag))
        for scope, author, log, seq, device, tag in _VOUCHES.rows(connection)
    )


def keep_apart(connection: Connection, refused: Sequence[Event]) -> None:
    """Without personal details, which no erasure would find here."""
    rows = [
        {"id": each.id, "event": msgspec.json.encode(each.blanked() if personal else each)}
        for each in refused
        for personal in [Header.decode(each.header).type in PERSONAL_TYPES]
    ]
    if rows:
        connection.execute(insert(kept_apart).on_conflict_do_nothing(), rows)


def apart(connection: Connection) -> list[Event]:
    """Less those that have since entered the log."""
    outside = ~sa.exists().where(events.c.id == kept_apart.c.id)
    stored = connection.scalars(sa.select(kept_apart.c.event).where(outside))
    return [msgspec.json.decode(each, type=Event) for each in stored]
