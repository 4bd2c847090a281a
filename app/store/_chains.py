"""The logs as chains: how far each reaches, and its events in order."""

import threading
from collections import defaultdict
from collections.abc import Iterator, Sequence
from hashlib import sha256

import sqlalchemy as sa
from sqlalchemy import Connection

from app.domain.chains import START, Heads, Tip, tip_of, tips_of
from app.domain.log import Event, Header
from app.store import _erasure, _events
from app.store._prepared import Query
from app.store._schema import events

_PREVIOUS = sa.func.substr(events.c.header, 46, 32)
_LINKS = sa.select(events.c.log, events.c.seq, events.c.id, _PREVIOUS)
_ARRIVED = Query(_LINKS.where(events.c.n > sa.bindparam("position")).order_by(events.c.n))
_IN_LOG = events.c.log == sa.bindparam("log")
_OF_LOG = Query(_LINKS.where(_IN_LOG))
_AFTER = events.c.seq > sa.bindparam("after")
_SPAN = Query(_events.ROWS.where(_IN_LOG, _AFTER, events.c.seq <= sa.bindparam("last")))
_PLACE = Query(sa.select(events.c.log, events.c.seq).where(events.c.id == sa.bindparam("id")))
_IS_ENTRY = sa.func.substr(events.c.header, _events.TYPE_OFFSET + 1) == b"entry"
_BEYOND = Query(
    sa.select(
        sa.func.count(),
        sa.func.count().filter(_IS_ENTRY),
        events.c.header,
        sa.func.min(events.c.seq),
    ).where(_IN_LOG, _AFTER)
)


class Chains:
    """Keeps the heads in memory, and reads only what has arrived since it last looked.

    A blank event that awaits its erasure counts as held, or its chain would stop there, short of
    that very erasure.
    """

    def __init__(self) -> None:
        self.lock = threading.RLock()
        """To be taken before the snapshot, so that no snapshot is older than the heads."""
        self._heads: Heads = {}
        self._awaiting: dict[bytes, dict[Tip, Event]] = {}
        self._irregular: set[bytes] = set()
        self._newest = (0, b"")

    def heads(self, connection: Connection) -> Heads:
        position, header = self._newest
        if position and _events.position_of(connection, sha256(header).hexdigest()) != position:
            self._heads, self._irregular, position = {}, set(), 0
        waiting = _awaiting(connection)
        again = {*waiting, *self._awaiting} if waiting != self._awaiting else set()
        heads = dict(self._heads)
        for log, seq, id, previous in _ARRIVED.rows(connection, position=position):
            if log in self._irregular or heads.get(log, (START,)) != ((seq - 1, previous),):
                again.add(log)
            elif log not in again:
                heads[log] = (Tip(seq, bytes.fromhex(id)),)
        for log in again:
            links = [
                (Tip(seq, bytes.fromhex(id)), previous)
                for _log, seq, id, previous in _OF_LOG.rows(connection, log=log)
            ]
            blanks = waiting.get(log, {}).items()
            links += [(tip, Header.decode(event.header).previous) for tip, event in blanks]
            heads[log] = tips_of(sorted(links))
            if len(heads[log]) != 1 or heads[log][0].seq != len(links):
                self._irregular.add(log)
        self._heads = {log: tips for log, tips in heads.items() if tips}
        self._awaiting, self._newest = waiting, _events.newest(connection)
        return self._heads


def held(connection: Connection, log: bytes, tips: Sequence[Tip]) -> set[Tip]:
    found = {t for t in tips if (log, t.seq) in _PLACE.rows(connection, id=t.id.hex())}
    if len(found) < len(set(tips)):
        found |= _awaiting(connection).get(log, {}).keys() & set(tips)
    return found


def span(connection: Connection, log: bytes, after: int, last: int) -> Iterator[Event]:
    rows = _SPAN.rows(connection, log=log, after=after, last=last)
    found = [(row[3], _events.event_of(row)) for row in rows]
    blanks = _awaiting(connection).get(log, {}).items()
    found += [(tip.seq, event) for tip, event in blanks if after < tip.seq <= last]
    return (event for _seq, event in sorted(found, key=lambda each: each[0]))


def beyond(connection: Connection, log: bytes, after: int) -> tuple[int, int, Header | None]:
    """How many events and entries follow that sequence number, and the first one's header."""
    [(count, entries, header, _seq)] = _BEYOND.rows(connection, log=log, after=after)
    return count, entries, Header.decode(header) if count else None


def _awaiting(connection: Connection) -> dict[bytes, dict[Tip, Event]]:
    found: defaultdict[bytes, dict[Tip, Event]] = defaultdict(dict)
    for event in _erasure.held_back(connection):
        found[event.log.id][tip_of(event)] = event
    return dict(found)
