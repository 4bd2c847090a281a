"""Storing the runs that one device of one post has sent."""

import secrets
from collections import defaultdict, deque
from collections.abc import Iterable, Sequence
from copy import copy
from hashlib import sha256

import msgspec
import sqlalchemy as sa
from msgspec.structs import asdict
from sqlalchemy import Connection

from app.domain.chains import START, Reason, Run, Tip
from app.domain.log import PERSONAL_TYPES, Event, Header
from app.server import _schema
from app.server._database import Database
from app.server._meaning import Meaning
from app.server._rights import Kind, Rights, Scope, find_scopes
from app.server._schema import add_missing, details, events, logs, members, scopes
from app.server._waking import announce
from app.sync._protocol.messages import Denial, Denied

_MEMBERS = sa.select(*members.c["device", "revoked"]).where(members.c.post == sa.bindparam("post"))
_LOG = sa.select(*logs.c["n", "heads"]).where(logs.c.id == sa.bindparam("id"))
_SPAN = sa.select(*events.c["seq", "id"]).where(
    events.c.log == sa.bindparam("log"),
    events.c.seq.between(sa.bindparam("first"), sa.bindparam("last")),
)
_SET_HEADS = sa.update(logs).where(logs.c.n == sa.bindparam("log"))
_SET_SCOPE = sa.update(scopes).where(scopes.c.id == sa.bindparam("scope"))

_Read = tuple[Header, Event]


class Intake:
    """One transaction, under the post's write lock. The runs must be authentic."""

    def __init__(
        self, database: Database, connection: Connection, post: int, sender: bytes, now: int
    ) -> None:
        self._database, self._connection = database, connection
        self._post, self._sender, self._now = post, sender, now
        rows = connection.execute(_MEMBERS, {"post": post})
        self._is_revoked = {row.device: row.revoked is not None for row in rows}
        self._queue: deque[Run] = deque()
        self._unknown: defaultdict[bytes, list[Run]] = defaultdict(list)
        self._changed: list[Scope] = []

    def store(self, runs: Sequence[Run]) -> dict[bytes, Reason]:
        if self._is_revoked[self._sender]:
            raise Denied(Denial.REVOKED)
        refused: dict[bytes, Reason] = {}
        self._queue.extend(runs)
        while self._queue:
            run = self._queue.popleft()
            if run.log.device not in self._is_revoked:
                self._unknown[run.log.device].append(run)
            elif reason := self._take(run):
                refused.setdefault(run.log.id, reason)
        if self._changed:
            audience = Rights(self._connection).audience(self._changed)
            announce(self._database, self._connection, audience, self._sender)
        unknown = (run for waiting in self._unknown.values() for run in waiting)
        return refused | {run.log.id: Reason.UNKNOWN_DEVICE for run in unknown}

    def _take(self, run: Run) -> Reason | None:
        """Nothing is written until every check has passed."""
        connection, log = self._connection, run.log
        before = find_scopes(connection, [log.scope]).get(log.scope)
        if before and before.post != self._post:
            return Reason.OTHER_POST
        stored = connection.execute(_LOG, {"id": log.id}).first()
        n, heads = (stored.n, _schema.decode_heads(stored.heads)) if stored else (None, ())
        held = self._held(run, n, heads)
        read = [(Header.decode(event.header), event) for event in run.events]
        new = read[max(0, max(held, default=START).seq - run.after.seq) :]
        if new and self._is_revoked[log.device]:
            self._keep_apart(new)
            return Reason.REVOKED
        if run.after != START and run.after not in held:
            return Reason.GAP
        meaning = Meaning(copy(before) if before else Scope(log.scope, self._post), new)
        named = find_scopes(connection, meaning.post_ids)
        if any(each.post != self._post for each in named.values()):
            return Reason.OTHER_POST

        if new:
            self._apply(meaning, before, log.device)
            for id in meaning.post_ids:
                claim_post_id(connection, self._post, id, named.get(id))
            self._append(run, n, tuple(sorted({*heads, run.end} - held)), new)
        self._keep_details(log.scope, read)
        return None

    def _held(self, run: Run, n: int | None, heads: tuple[Tip, ...]) -> set[Tip]:
        """Of the run's events and the one before them, those that are here."""
        if n is None:
            return set()
        if run.after in heads:
            return {run.after}
        first = run.after.seq
        span = {"log": n, "first": first, "last": run.end.seq}
        ids = [run.after.id, *(sha256(event.header).digest() for event in run.events)]
        rows = self._connection.execute(_SPAN, span)
        return {Tip(seq, id) for seq, id in rows if ids[seq - first] == id}

    def _apply(self, meaning: Meaning, before: Scope | None, author: bytes) -> None:
        connection, scope = self._connection, meaning.scope
        if meaning.files:
            scope.files_stamp = secrets.token_bytes(8)
        if before is None:
            connection.execute(sa.insert(scopes), asdict(scope))
        elif scope != before:
            connection.execute(_SET_SCOPE, {**asdict(scope), "scope": scope.id})
            self._changed.append(before)
        self._changed.append(scope)
        mentioned = ({"file": f, "scope": scope.id, "size": size} for f, size in meaning.files)
        add_missing(connection, _schema.mentions, mentioned)
        if meaning.erased:
            self._erase(scope.id, meaning.erased)
        for device, tag in meaning.vouches.items() if scope.kind == Kind.POST else ():
            if device not in self._is_revoked:
                member = {"post": self._post, "device": device, "tag": tag, "vouched_by": author}
                connection.execute(sa.insert(members), member)
                self._is_revoked[device] = False
                self._queue.extend(self._unknown.pop(device, ()))

    def _append(self, run: Run, n: int | None, heads: tuple[Tip, ...], new: list[_Read]) -> None:
        row = {"heads": _schema.encode_heads(heads), "grown": self._now}
        if n is None:
            row |= {"id": run.log.id, **asdict(run.log)}
            n = self._connection.execute(sa.insert(logs).returning(logs.c.n), row).scalar_one()
        else:
            self._connection.execute(_SET_HEADS, {**row, "log": n})
        rows = [
            (n, header.seq, sha256(e.header).digest(), e.header, e.signature, e.salt, e.body)
            for header, e in _impersonal(new)
        ]
        self._database.load(self._connection, events, rows)

    def _keep_details(self, scope: bytes, read: list[_Read]) -> None:
        """Of repeated events too, which may have come blank the first time."""
        rows = (
            {"scope": scope, "event": bytes.fromhex(event.id)}
            | {"salt": event.salt, "body": event.body}
            for header, event in read
            if event.salt and header.type in PERSONAL_TYPES
        )
        add_missing(self._connection, details, rows)

    def _erase(self, scope: bytes, ids: Iterable[bytes]) -> None:
        blank = {"salt": b"", "body": b""}
        erase = _schema.upsert(self._connection, details).on_conflict_do_update(
            index_elements=["scope", "event"], set_=blank
        )
        self._connection.execute(erase, [{"scope": scope, "event": id, **blank} for id in ids])
        self._database.scrub(self._connection)

    def _keep_apart(self, late: list[_Read]) -> None:
        rows = (
            {"post": self._post, "id": bytes.fromhex(event.id), "log": header.log}
            | {"seq": header.seq, "relay": self._sender, "received": self._now}
            | {"device": event.log.device, "event": msgspec.msgpack.encode(event)}
            for header, event in _impersonal(late)
        )
        add_missing(self._connection, _schema.kept_apart, rows)


def claim_post_id(connection: Connection, post: int, id: bytes, found: Scope | None) -> None:
    """`found` is the post's own scope with that id, if it has one."""
    if found is None:
        connection.execute(sa.insert(scopes), asdict(Scope(id, post, Kind.POST)))
    elif found.kind != Kind.POST:
        connection.execute(_SET_SCOPE, {"kind": Kind.POST, "scope": id})


def _impersonal(read: list[_Read]) -> list[_Read]:
    return [(h, event.blanked() if h.type in PERSONAL_TYPES else event) for h, event in read]
