"""Reads the entries' views."""

import re
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any, NamedTuple

import sqlalchemy as sa
from sqlalchemy import ColumnElement, Connection

from app.domain import times
from app.domain.catalogue import read_record
from app.domain.entries import Entry, Filter, Kind
from app.domain.language import _
from app.domain.log import Header, MalformedEvent
from app.domain.radio import TWIN_SPAN
from app.domain.sheets import Sheet
from app.domain.text import fold
from app.store import _facts
from app.store._events import batches
from app.store._prepared import Query
from app.store._schema import entries, entry_search, events, hearings, sealed_entries
from app.store._sqlite import damaged
from app.store._views import wall_time

Position = tuple[int, int, str]

_MAX_SEARCH_WORDS = 32
_ORDER = (entries.c.time, entries.c.clock, entries.c.id)
_ROWS = sa.select(
    *entries.c["id", "scope", "clock", "time", "day"], *events.c["header", "body"]
).join(events, events.c.n == entries.c.n)
_IDS: sa.BindParameter[Any] = sa.bindparam("ids", expanding=True)
_AMENDMENTS = Query(_ROWS.where(entries.c.amends.in_(_IDS)).order_by(entries.c.clock, entries.c.id))
_LISTINGS = Query(sa.select(sealed_entries).where(sealed_entries.c.entry.in_(_IDS)))
_BY_ID = Query(_ROWS.where(events.c.id.in_(_IDS)))
_BETWEEN = Query(
    _ROWS.where(
        entries.c.scope.in_(sa.bindparam("scopes", expanding=True)),
        entries.c.time.between(sa.bindparam("first"), sa.bindparam("last")),
    ).order_by(*_ORDER)
)
_TWINS = Query(
    sa.select(*hearings.c["entry", "scope", "log"]).where(
        hearings.c.key == sa.bindparam("key"),
        hearings.c.time.between(sa.bindparam("first"), sa.bindparam("last")),
    )
)


class Found(NamedTuple):
    id: str
    scope: str
    clock: int
    recorded: int
    entry: Entry
    placeholder: bool


def page(
    connection: Connection,
    scopes: Sequence[str],
    wanted: Filter,
    *,
    limit: int | None = None,
    before: Position | None = None,
    after: Position | None = None,
    written_after: int | None = None,
) -> list[Found]:
    """Oldest first: the `limit` entries that follow `after`, or else the last ones.

    `written_after` is a logical clock.
    """
    query = _ROWS.where(*_conditions(connection, scopes, wanted))
    if written_after is not None:
        query = query.where(entries.c.clock > written_after)
    if before:
        query = query.where(entries.c.time <= before[0], sa.tuple_(*_ORDER) < before)
    if after:
        query = query.where(entries.c.time >= after[0], sa.tuple_(*_ORDER) > after)
    query = query.order_by(*(column if after else column.desc() for column in _ORDER))
    # Scope by scope: asked for several at once, SQLite sorts every entry before the limit.
    found = [
        each
        for scope in scopes
        for each in _fetch(connection, query.where(entries.c.scope == scope).limit(limit))
    ]
    found.sort(key=_position, reverse=not after)
    return found[:limit] if after else found[:limit][::-1]


def _position(found: Found) -> Position:
    return (found.entry.time, found.clock, found.id)


def between(connection: Connection, scopes: Sequence[str], first: int, last: int) -> list[Found]:
    return _all(_BETWEEN.rows(connection, scopes=scopes, first=first, last=last))


def by_id(connection: Connection, ids: Iterable[str]) -> list[Found]:
    return _all(row for batch in batches(ids) for row in _BY_ID.rows(connection, ids=batch))


def by_prefix(connection: Connection, scopes: Sequence[str], prefix: str) -> list[Found]:
    query = _ROWS.where(events.c.id >= prefix, events.c.id < prefix + "g")
    return [each for each in _fetch(connection, query) if each.scope in scopes]


def with_attachments(connection: Connection) -> list[Found]:
    return _fetch(connection, _ROWS.where(entries.c.has_attachments))


def unsealed(scopes: Sequence[str]) -> ColumnElement[bool]:
    """Entries of these scopes that none of their seals lists."""
    condition = sa.and_(entries.c.scope.in_(scopes), entries.c.sealed == sa.false())
    if len(scopes) == 1:
        return condition
    listed = sa.exists().where(
        sealed_entries.c.entry == entries.c.id, sealed_entries.c.scope.in_(scopes)
    )
    return sa.and_(condition, ~listed)


def on_unsealed_sheet(connection: Connection, scopes: Sequence[str], sheet: Sheet) -> list[Found]:
    found = _fetch(connection, _ROWS.where(_lies_on(scopes, sheet)))
    return sorted(found, key=_position)


def ids_on_unsealed_sheet(
    connection: Connection, scopes: Sequence[str], sheet: Sheet
) -> frozenset[str]:
    return frozenset(connection.scalars(sa.select(entries.c.id).where(_lies_on(scopes, sheet))))


def _lies_on(scopes: Sequence[str], sheet: Sheet) -> ColumnElement[bool]:
    within = entries.c.clock.between(sheet.clocks[0] + 1, sheet.clocks[1])
    return sa.and_(unsealed(scopes), entries.c.day == sheet.day, within)


def amendments(connection: Connection, ids: Iterable[str]) -> list[Found]:
    """Corrections and strike-outs of these entries, earliest first."""
    return _all(row for batch in batches(ids) for row in _AMENDMENTS.rows(connection, ids=batch))


def listings(
    connection: Connection, ids: Iterable[str], scopes: Sequence[str]
) -> list[tuple[str, str, bool]]:
    """(entry, seal, late) for each seal that lists one of these entries."""
    return [
        (entry, seal, late)
        for batch in batches(ids)
        for entry, seal, scope, late in _LISTINGS.rows(connection, ids=batch)
        if scope in scopes
    ]


def twins(connection: Connection, scopes: Sequence[str], entry: Entry) -> dict[str, bytes]:
    """The log of each entry that stands for the same transmission, this one included."""
    if not entry.heard:
        return {}
    span = {"first": entry.time - TWIN_SPAN, "last": entry.time + TWIN_SPAN}
    rows = _TWINS.rows(connection, key=entry.heard, **span)
    return {id: log for id, scope, log in rows if scope in scopes}


def followed_up(connection: Connection, scopes: Sequence[str]) -> set[str]:
    """Entries marked to be followed up, and neither done nor struck out."""
    marks = _facts.latest(_facts.history(connection, "follow-up", tuple(scopes)))
    marked = {entry for entry, fields in marks.items() if fields["open"]}
    for each in amendments(connection, list(marked)):
        if each.entry.amends and each.scope in scopes:
            marked.discard(each.entry.amends.entry)
    return marked


def _conditions(
    connection: Connection, scopes: Sequence[str], wanted: Filter
) -> Iterable[ColumnElement[bool]]:
    if wanted.function:
        yield entries.c.function == fold(wanted.function)
    if wanted.kind:
        yield entries.c.kind == wanted.kind
    if wanted.day:
        yield entries.c.time.between(times.day_start(wanted.day), times.day_end(wanted.day) - 1)
    if wanted.with_attachments:
        yield entries.c.has_attachments == sa.true()
    if wanted.follow_up:
        marked = sa.select(events.c.n).where(events.c.id.in_(followed_up(connection, scopes)))
        yield (entries.c.n + 0).in_(marked)
    # Last, because SQLite tests conditions in this order and this one costs the most.
    if wanted.words.strip():
        matches = sa.select(entry_search.c.rowid).where(
            entry_search.c.words.match(_search_expression(wanted.words))
        )
        # "+ 0" makes SQLite walk the time index and stop at the limit, rather than fetch and
        # sort every match of a common word.
        yield (entries.c.n + 0).in_(matches)


def _search_expression(words: str) -> str:
    """Every word must begin a word of the entry. Nothing typed is FTS5 syntax."""
    phrases = (" ".join(re.findall(r"[^\W_]+", word)) for word in fold(words).split())
    terms = [f'"{phrase}"*' for phrase in phrases if phrase]
    return " ".join(terms[:_MAX_SEARCH_WORDS]) or '""'


def _fetch(connection: Connection, query: sa.Select[*tuple[Any, ...]]) -> list[Found]:
    return _all(connection.execute(query))


def _all(rows: Iterable[Sequence[Any]]) -> list[Found]:
    return [_found(*row) for row in rows]


def _found(
    id: str, scope: str, clock: int, time: int, day: date | None, raw_header: bytes, body: bytes
) -> Found:
    try:
        header = Header.decode(raw_header)
    except (MalformedEvent, TypeError):
        raise damaged(_("una voce non è leggibile")) from None
    if day is None:
        text = _("Evento «{type}» che questa versione non sa leggere: è conservato nel registro.")
        note = Entry(time, times.day_of(time), "", text.format(type=header.type), "", Kind.EVENT)
        return Found(id, scope, clock, time, note, placeholder=True)
    entry = read_record(header.type, body)
    if not isinstance(entry, Entry):
        raise damaged(_("una voce non è leggibile"))
    return Found(id, scope, clock, wall_time(header), entry, placeholder=False)
