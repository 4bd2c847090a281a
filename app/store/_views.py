"""Keeps the views in step with the log.

Each event only adds rows of its own, and readers settle conflicts by logical clock. So the
views cannot depend on the order of arrival. `entries.sealed` is the one exception, and is
set from whichever of the entry and the seal comes second. An erased event has no rows.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import sqlalchemy as sa
from sqlalchemy import Connection

from app.domain.catalogue import read_record
from app.domain.emergencies import EmergencyOpened
from app.domain.entries import Entry
from app.domain.log import Header
from app.domain.records import Record
from app.domain.sheets import Form, SheetCut
from app.domain.text import fold
from app.domain.times import LAST_INSTANT
from app.store import _events
from app.store import _schema as schema
from app.store._events import Stored
from app.store._prepared import Change
from app.store._schema import entries, events, sealed_entries

_Rows = Iterator[tuple[sa.TableClause, dict[str, Any]]]

_IS_LISTED = sa.exists().where(
    sealed_entries.c.entry == entries.c.id, sealed_entries.c.scope == entries.c.scope
)
_MARK = entries.update().where(_IS_LISTED, entries.c.day.is_not(None)).values(sealed=True)
_MARK_ARRIVED = Change(_MARK.where(entries.c.n >= sa.bindparam("first")))
_LISTED = sa.select(events.c.n).where(events.c.id == sa.bindparam("listed")).scalar_subquery()
_MARK_LISTED = Change(_MARK.where(entries.c.n == _LISTED))
_ADD = {view: Change(view.insert()) for view in schema.VIEWS}


def apply(connection: Connection, batch: Sequence[Stored]) -> None:
    rows: defaultdict[sa.TableClause, list[dict[str, Any]]] = defaultdict(list)
    for stored in _events.in_effect(connection, batch):
        for table, row in _project(stored):
            rows[table].append(row)
    for table, values in rows.items():
        _ADD[table].run(connection, values)
    if entries in rows:
        _MARK_ARRIVED.run(connection, [{"first": batch[0].n}])
    if sealed_entries in rows:
        _MARK_LISTED.run(connection, [{"listed": r["entry"]} for r in rows[sealed_entries]])


def rebuild(connection: Connection, step: Callable[[int], None] | None = None) -> None:
    """Derive every view afresh. An event that was altered is left out: `verify` names it."""
    for table in schema.VIEWS:
        connection.execute(table.delete())
    for batch in _events.batches(_events.after(connection)):
        whole = [Stored(n, e.id, Header.decode(e.header), e) for n, e in batch if e.is_whole()]
        apply(connection, whole)
        if step:
            step(len(batch))


def wall_time(header: Header) -> int:
    """The header's time, brought within the calendar however wrong the device's clock was."""
    return min(max(header.wall, 0), LAST_INSTANT)


def _project(stored: Stored) -> _Rows:
    record = read_record(stored.header.type, stored.event.body)
    if record is None or (isinstance(record, Form) and None in (record.ended, record.ending)):
        yield entries, _entry_row(stored)
        return
    # A body may set one field twice: the last stands.
    for fact in {fact[:3]: fact for fact in record.facts(stored.id)}.values():
        yield schema.facts, _origin(stored) | fact._asdict() | {"wall": wall_time(stored.header)}
    if projection := _PROJECTIONS.get(type(record)):
        yield from projection(stored, record)


def _origin(stored: Stored) -> dict[str, Any]:
    return {"event": stored.id, "scope": stored.event.log.scope.hex(), "clock": stored.header.clock}


def _entry_row(stored: Stored, entry: Entry | None = None) -> dict[str, Any]:
    return {
        "n": stored.n,
        "id": stored.id,
        "scope": stored.event.log.scope.hex(),
        "clock": stored.header.clock,
        "time": entry.time if entry else wall_time(stored.header),
        "day": entry.day if entry else None,
        "function": fold(entry.function) if entry else "",
        "kind": entry.kind if entry else "",
        "has_attachments": bool(entry and entry.attachments),
        "amends": entry.amends.entry if entry and entry.amends else None,
        "sealed": False,
    }


def _entry(stored: Stored, entry: Entry) -> _Rows:
    yield entries, _entry_row(stored, entry)
    if entry.heard:
        where = {"scope": stored.event.log.scope.hex(), "log": stored.header.log}
        yield schema.hearings, where | {"key": entry.heard, "time": entry.time, "entry": stored.id}
    words = [entry.text, entry.source, entry.addressee, entry.decided_by, entry.notes]
    words += [entry.author, entry.amends.reason if entry.amends else ""]
    words += [attachment.name for attachment in entry.attachments]
    yield schema.entry_search, {"rowid": stored.n, "words": fold(" ".join(words))}


def _scope(stored: Stored, opened: EmergencyOpened) -> _Rows:
    fields = {"post": opened.post, "post_name": opened.post_name, "exercise": opened.exercise}
    yield schema.scopes, _origin(stored) | fields | {"opened": opened.time}


def _cut(stored: Stored, cut: SheetCut) -> _Rows:
    yield schema.cuts, _origin(stored) | {"day": cut.day, "time": cut.time, "ending": cut.ending}


def _seal(stored: Stored, form: Form) -> _Rows:
    origin = _origin(stored)
    copied = ("number", "seat", "day", "started", "ended", "ending", "supplement", "cut")
    yield schema.seals, origin | {name: getattr(form, name) for name in copied}
    listing = {"seal": stored.id, "scope": origin["scope"]}
    for entry, late in {row.entry: row.late for row in form.rows()}.items():
        yield sealed_entries, listing | {"entry": entry, "late": late}


_PROJECTIONS: dict[type[Record], Callable[[Stored, Any], _Rows]] = {
    Entry: _entry,
    EmergencyOpened: _scope,
    SheetCut: _cut,
    Form: _seal,
}
