"""Reads the readiness scopes from the log itself: their board is a view that lives in memory."""

from collections.abc import Iterator, Sequence

import sqlalchemy as sa
from sqlalchemy import Connection

from app.domain._merging import Logged
from app.store import _board, _facts
from app.store._prepared import Query
from app.store._schema import events, logs

_RECORDS = Query(
    sa.select(*events.c["id", "header", "salt", "body"])
    .join_from(events, logs)
    .where(
        events.c.n > sa.bindparam("position"),
        logs.c.scope.in_(sa.bindparam("scopes", expanding=True)),
    )
)


def scopes(connection: Connection, exercise: bool) -> tuple[str, ...]:
    """Every post's, oldest first. A scope is what its first opening says, for good."""
    opened: dict[str, bool] = {}
    for each in _facts.history(connection, "readiness"):
        opened.setdefault(each.scope, each.value)
    return tuple(scope for scope, value in opened.items() if value == exercise)


def records_after(connection: Connection, within: Sequence[str], position: int) -> Iterator[Logged]:
    return _board.records_after(connection, within, position, _RECORDS) if within else iter(())
