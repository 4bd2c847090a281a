"""Reads the board's records from the log itself: the board is a view that lives in memory."""

from collections.abc import Iterator, Sequence
from hashlib import sha256

import sqlalchemy as sa
from sqlalchemy import Connection

from app.domain._merging import Logged
from app.domain.catalogue import BOARD_KINDS, read_record
from app.domain.entries import Entry
from app.domain.erasure import Erased
from app.domain.log import Header, MalformedEvent
from app.store._events import TYPE_OFFSET, first_set_aside
from app.store._prepared import Query
from app.store._schema import events, logs
from app.store._views import wall_time

_BOARD_TYPES = frozenset(kind.TYPE for kind in BOARD_KINDS)
_TYPE = sa.func.substr(events.c.header, TYPE_OFFSET + 1)
_AFTER = events.c.n > sa.bindparam("position")
_RECORDS = Query(
    sa.select(*events.c["id", "header", "salt", "body"])
    .join_from(events, logs)
    .where(
        _AFTER,
        logs.c.scope.in_(sa.bindparam("scopes", expanding=True)),
        sa.cast(_TYPE, sa.Text).in_(
            [sa.literal_column(f"'{name}'") for name in sorted({*_BOARD_TYPES, Entry.TYPE})]
        ),
        # Half of a busy log is automatic lines, which the board never needs. In JSON these
        # bytes cannot be part of a text, whose quotes are escaped.
        sa.func.instr(events.c.body, b',"automatic":true') == 0,
    )
)


def records_after(
    connection: Connection, scopes: Sequence[str], position: int, query: Query = _RECORDS
) -> Iterator[Logged]:
    """Those that arrived after event `position`, less any altered, erased, unread or set aside."""
    aside = first_set_aside(connection)
    wanted = [bytes.fromhex(scope) for scope in scopes]
    for id, raw, salt, body in query.rows(connection, position=position, scopes=wanted):
        try:
            header = Header.decode(raw)
            whole = sha256(salt + body).digest() == header.body_hash
        except (MalformedEvent, TypeError):
            continue
        if aside and header.clock >= aside and header.type != Erased.TYPE:
            continue
        if whole and (record := read_record(header.type, body)):
            links = (header.previous.hex(), header.log.hex())
            yield Logged(header.clock, wall_time(header), id, *links, record)
