"""The server as a `Host`: what one device may see of it, for the length of one request."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from functools import cached_property
from hashlib import sha256
from typing import NamedTuple

import sqlalchemy as sa
from sqlalchemy import Connection

from app.domain.chains import Heads, Reason, Run, Tip
from app.domain.log import Event, Log
from app.domain.trust import Revocation
from app.server import _attachments
from app.server._database import Database
from app.server._intake import Intake
from app.server._rights import Kind, Rights, Scope
from app.server._schema import batches, decode_heads, details, events, logs, members, posts
from app.sync._protocol.messages import (
    Chunk,
    Denial,
    Denied,
    FilesAnswer,
    FilesAsk,
    Place,
    Standing,
)

_PAGE_EVENTS = 1_000
_PAGE_BYTES = 2**22

_ENROLMENT = (
    sa.select(members.c.post, members.c.revoked, posts.c.name)
    .join_from(members, posts)
    .where(members.c.device == sa.bindparam("device"), members.c.joined.is_not(None))
)
_REVOKED = sa.select(members.c.device).where(
    members.c.post == sa.bindparam("post"), members.c.revoked.is_not(None)
)
_LOGS: sa.Executable = sa.select(*logs.c["n", "id", "device", "scope", "nonce", "heads"]).where(
    logs.c.scope.in_(sa.bindparam("scopes", expanding=True))
)
_HELD = sa.select(*events.c["seq", "id"]).where(
    events.c.log == sa.bindparam("log"), events.c.seq.in_(sa.bindparam("seqs", expanding=True))
)
_SALT, _BODY = (sa.func.coalesce(details.c[name], events.c[name]) for name in ("salt", "body"))
_SIZE = sa.func.coalesce(sa.func.length(details.c.body), sa.func.length(events.c.body))
# An erasure may list any event, but only a personal one is blank in `events`.
_ITS_DETAILS = sa.and_(
    details.c.scope == sa.bindparam("scope"), details.c.event == events.c.id, events.c.salt == b""
)
_PAGE = (
    sa.select()
    .select_from(events)
    .outerjoin(details, _ITS_DETAILS)
    .where(events.c.log == sa.bindparam("log"), events.c.seq > sa.bindparam("after"))
    .where(events.c.seq <= sa.bindparam("last"))
    .order_by(events.c.seq, events.c.id)
)
_SIZES = _PAGE.add_columns(events.c.seq, _SIZE)
_EVENTS = _PAGE.add_columns(events.c.header, _SALT, _BODY, events.c.signature)


class _Stored(NamedTuple):
    n: int
    log: Log
    heads: tuple[Tip, ...]
    id: bytes


class _View:
    """One snapshot. Raises `Denied` unless the device is enrolled and in good standing."""

    def __init__(self, connection: Connection, device: bytes) -> None:
        found = connection.execute(_ENROLMENT, {"device": device}).first()
        if found is None:
            raise Denied(Denial.NO_CREDENTIALS)
        if found.revoked is not None:
            raise Denied(Denial.REVOKED)
        self.connection, self.rights = connection, Rights(connection)
        self.post: int = found.post
        self.post_name: str = found.name

    @cached_property
    def scopes(self) -> dict[bytes, Scope]:
        return self.rights.readable(self.post)

    @cached_property
    def logs(self) -> dict[bytes, _Stored]:
        """Those with vouches first, then the post's others, then other posts'."""
        found = [
            _Stored(n, Log(device, scope, nonce), decode_heads(heads), id)
            for batch in batches(self.scopes)
            for n, id, device, scope, nonce, heads in self.connection.execute(
                _LOGS, {"scopes": batch}
            )
        ]
        return {each.id: each for each in sorted(found, key=self._place)}

    def _place(self, stored: _Stored) -> tuple[bool, bool, int]:
        scope = self.scopes[stored.log.scope]
        return scope.post != self.post, scope.kind != Kind.POST, stored.n


class ServerHost:
    """It reads from one snapshot, which ends at a write or when `snapshots` is closed."""

    def __init__(
        self, database: Database, device: bytes, clock: Callable[[], int], snapshots: ExitStack
    ) -> None:
        self.device = device
        self._database, self._clock, self._snapshots = database, clock, snapshots
        self._current: _View | None = None

    def heads(self) -> Heads:
        return {id: stored.heads for id, stored in self._view().logs.items()}

    def held(self, log: bytes, tips: Sequence[Tip]) -> set[Tip]:
        view = self._view()
        if (stored := view.logs.get(log)) is None:
            return set()
        found, last = set(stored.heads), stored.heads[-1].seq
        for seqs in batches({tip.seq for tip in tips if tip not in found and 0 < tip.seq < last}):
            rows = view.connection.execute(_HELD, {"log": stored.n, "seqs": seqs})
            found.update(Tip(*row) for row in rows)
        return found.intersection(tips)

    def events(self, log: bytes, after: int) -> Iterator[Event]:
        view = self._view()
        stored = view.logs.get(log)
        while stored and after < stored.heads[-1].seq:
            last, room = after + _PAGE_EVENTS, _PAGE_BYTES
            page = {"log": stored.n, "scope": stored.log.scope, "after": after, "last": last}
            for seq, size in view.connection.execute(_SIZES, page).all():
                if (room := room - size) <= 0:
                    last = seq
                    break
            for row in view.connection.execute(_EVENTS, page | {"last": last}).all():
                yield Event(stored.log, *row)
            after = last

    def store(self, runs: Sequence[Run]) -> dict[bytes, Reason]:
        post = self._post_to_write()
        altered = {run.log.id: Reason.ALTERED for run in runs if not run.is_authentic()}
        sound = [run for run in runs if run.log.id not in altered]

        def take(connection: Connection) -> dict[bytes, Reason]:
            return Intake(self._database, connection, post, self.device, self._clock()).store(sound)

        return altered | (self._database.write(post, take) if sound else {})

    def standing(self) -> Standing:
        view = self._view()
        # Nothing is added to a revoked device's logs, so their heads are those of that moment.
        revoked: dict[bytes, Heads] = {
            device: {} for device in view.connection.scalars(_REVOKED, {"post": view.post})
        }
        for id, stored in view.logs.items() if revoked else ():
            if stored.log.device in revoked and view.scopes[stored.log.scope].post == view.post:
                revoked[stored.log.device][id] = stored.heads
        return Standing(
            view.post_name,
            tuple(sorted(view.rights.granted(view.post))),
            tuple(view.rights.links_concerning(view.post)),
            tuple(Revocation(d, dict(sorted(revoked[d].items()))) for d in sorted(revoked)),
        )

    def files_mark(self) -> bytes:
        stamps = b"".join(sorted(scope.files_stamp for scope in self._view().scopes.values()))
        return stamps and sha256(stamps).digest()[:8]

    def files(self, ask: FilesAsk) -> FilesAnswer:
        view = self._view()
        return FilesAnswer(
            _attachments.wanted(view.connection, view.post, ask.offered),
            sorted(_attachments.reachable(view.connection, view.scopes, ask.sought)),
        )

    def upload(self, chunk: Chunk) -> int:
        post = self._post_to_write()
        with self._database.writing(post) as connection:
            return _attachments.upload(self._database, connection, post, self.device, chunk)

    def download(self, place: Place) -> bytes:
        view = self._view()
        return _attachments.download(view.connection, view.scopes, place)

    def _view(self) -> _View:
        if self._current is None:
            connection = self._snapshots.enter_context(self._database.reading())
            self._current = _View(connection, self.device)
        return self._current

    def _post_to_write(self) -> int:
        post, self._current = self._view().post, None
        self._snapshots.close()
        return post
