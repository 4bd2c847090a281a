"""Reads what the list of sheets is made from: seals, cuts, and where unsealed entries lie."""

from collections.abc import Sequence
from datetime import date
from functools import lru_cache

import sqlalchemy as sa
from sqlalchemy import Connection

from app.domain.catalogue import read_record
from app.domain.pagination import CutMark, SealMark
from app.domain.sheets import Ending, Form
from app.store._entries import unsealed
from app.store._memo import remembered
from app.store._prepared import Query
from app.store._schema import cuts, entries, events, seals

_SPANS = Query(
    sa.select(seals.c.started, seals.c.ended).where(
        seals.c.scope.in_(sa.bindparam("scopes", expanding=True)),
        seals.c.ended > sa.bindparam("first"),
        seals.c.started < sa.bindparam("last"),
    )
)


@remembered(seals)
def seal_marks(connection: Connection, scopes: tuple[str, ...]) -> tuple[SealMark, ...]:
    query = sa.select(*seals.c[SealMark._fields]).where(seals.c.scope.in_(scopes))
    rows = connection.execute(query.order_by(seals.c.clock, seals.c.event))
    return tuple(SealMark(*row)._replace(ending=Ending(row.ending)) for row in rows)


def cut_marks(connection: Connection, scopes: Sequence[str]) -> list[CutMark]:
    query = sa.select(*cuts.c[CutMark._fields]).where(cuts.c.scope.in_(scopes))
    rows = connection.execute(query.order_by(cuts.c.clock, cuts.c.event))
    return [CutMark(*row)._replace(ending=Ending(row.ending)) for row in rows]


def last_handover_notes(connection: Connection, scopes: Sequence[str]) -> str:
    query = (
        sa.select(events.c.body)
        .join(seals, seals.c.event == events.c.id)
        .where(seals.c.scope.in_(scopes), seals.c.ending == Ending.HANDOVER)
    )
    latest = query.order_by(seals.c.clock.desc(), seals.c.event.desc()).limit(1)
    form = read_record(Form.TYPE, connection.scalar(latest) or b"")
    return form.notes if isinstance(form, Form) else ""


def sealed_spans(
    connection: Connection, scopes: Sequence[str], first: int, last: int
) -> list[tuple[int, int]]:
    """When the sealed sheets that touch this period started and ended."""
    return list(_SPANS.rows(connection, scopes=scopes, first=first, last=last))


def unsealed_days(connection: Connection, scopes: tuple[str, ...]) -> dict[date, int]:
    """Each day that has unsealed entries, with the highest clock among them.

    It hops from day to day along the index, so its cost does not grow with the entries.
    """
    return {row[0]: row[1] for row in connection.execute(_unsealed_days_query(scopes))}


@lru_cache(maxsize=32)
def _unsealed_days_query(scopes: tuple[str, ...]) -> sa.Select[date, int]:
    waiting = unsealed(scopes)

    def first_day(*conditions: sa.ColumnElement[bool]) -> sa.ScalarSelect[date]:
        query = sa.select(entries.c.day).where(waiting, *conditions)
        return query.order_by(entries.c.day).limit(1).scalar_subquery()

    days = sa.select(first_day(entries.c.day.is_not(None)).label("day")).cte(recursive=True)
    hop = first_day(entries.c.day > days.c.day).correlate(days)
    days = days.union_all(sa.select(hop).where(days.c.day.is_not(None)))
    newest = sa.select(sa.func.max(entries.c.clock)).where(waiting, entries.c.day == days.c.day)
    return sa.select(days.c.day, newest.scalar_subquery()).where(days.c.day.is_not(None))
