"""This seat's copy of the logs, as sync reads it and adds to it."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence

from msgspec import Struct

from app.domain.catalogue import read_record
from app.domain.chains import SIGNED_EVERY, START, Heads, Reason, Run, Tip, tip_of
from app.domain.emergencies import EmergencyOpened
from app.domain.log import Event, Header
from app.domain.posts import LogOpened
from app.domain.readiness import ReadinessOpened
from app.domain.trust import ChannelOpened, Revocation
from app.post import _receiving, _settling
from app.post._logbook import Logbook, all_emergencies
from app.post._membership import Revoked, members_of
from app.store import _chains, _facts, _origins, _readiness
from app.store._store import Store, Writer
from app.store._views import wall_time

_PAGE = 500
_OPENINGS = frozenset(
    kind.TYPE for kind in (LogOpened, EmergencyOpened, ChannelOpened, ReadinessOpened)
)
_SECONDS_FOR_THE_OPERATOR = 0.006


class LogInfo(Struct, frozen=True):
    device: bytes
    scope: str
    own: bool
    """Whether it is in one of this post's scopes."""
    tag: str
    post_name: str


class Taken(Struct, frozen=True):
    new: int
    refused: dict[bytes, Reason]


class Backlog(Struct, frozen=True):
    events: int = 0
    entries: int = 0
    since: int | None = None


class Replica:
    """A `Shelf`."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._chains = _chains.Chains()

    def listen(self, grown: Callable[[], object]) -> Callable[[], None]:
        """Called on the writing thread after this `Post` adds events. Returns how to stop."""
        self._store.listeners.append(grown)
        return lambda: self._store.listeners.remove(grown)

    def heads(self) -> Heads:
        if not self._store.database.is_open:
            with self._store.reading():  # Opening may wait for a writer: not with our lock held.
                pass
        with self._chains.lock, self._store.reading() as reader:
            return self._chains.heads(reader.connection)

    def held(self, log: bytes, tips: Sequence[Tip]) -> set[Tip]:
        with self._store.reading() as reader:
            return _chains.held(reader.connection, log, tips)

    def events(self, log: bytes, after: int) -> Iterator[Event]:
        last = max(self.heads().get(log, ()), default=START).seq
        for start in range(after, last, _PAGE):
            with self._store.reading() as reader:
                page = _chains.span(reader.connection, log, start, min(start + _PAGE, last))
            yield from page

    def logs(self) -> dict[bytes, LogInfo]:
        """Those in the post's own scope come first, since they hold the vouches."""
        with self._store.reading() as reader:
            seat, connection = reader.seat, reader.connection
            own, first = _origins.own_scopes(connection, seat.post), _facts.owners(connection)
            found = {
                log.id: LogInfo(
                    log.device,
                    log.scope.hex(),
                    log.scope.hex() in own,
                    opened.tag if opened else "",
                    opened.post_name if opened else "",
                )
                for log, opened in _origins.openings(connection).items()
            }
        return dict(sorted(found.items(), key=lambda i: (not i[1].own, i[1].scope in first)))

    def current_scopes(self, links: Iterable[tuple[str, str]] = ()) -> set[str]:
        """The post's own, readiness, and every logbook and channel of this emergency or under it.

        `links` are (CODEM, the one above it), besides those that the logs tell of.
        """
        with self._store.reading() as reader:
            connection, current = reader.connection, Logbook(reader).emergency
            books = [each for each in all_emergencies(reader) if each.exercise == current.exercise]
            above = set(links)
            for book in books:
                said = _facts.latest(_facts.history(connection, "emergency", book.scopes))
                above.add((book.codem, said.get("", {}).get("under", "")))
            codems = {current.codem} - {""}
            while more := {low for low, high in above if low and high in codems} - codems:
                codems |= more
            scopes = {*current.scopes, *(s for b in books if b.codem in codems for s in b.scopes)}
            # A channel names its addressee's scope, and each dispatch in it that of its sender.
            ends = (*_facts.history(connection, "channel"), *_facts.history(connection, "dispatch"))
            channels = {e.scope for e in ends if e.field in ("to", "origin") and e.value in scopes}
            scopes.update(_readiness.scopes(connection, current.exercise))
            return scopes | channels | _facts.ids_of_post(connection, reader.seat.post)

    def backlog(self, mine: Heads, theirs: Heads) -> Backlog:
        """What someone who holds `theirs` lacks of `mine`. A second branch counts from its tip."""
        events = entries = 0
        walls = []
        with self._store.reading() as reader:
            for log, tips in mine.items():
                reached = max(theirs.get(log, ()), default=START).seq
                if lacking := [t for t in tips if t not in theirs.get(log, ())]:
                    after = (
                        min(reached, lacking[-1].seq - 1) if tips[-1].seq >= reached else reached
                    )
                    count, lines, first = _chains.beyond(reader.connection, log, after)
                    events, entries = events + count, entries + lines
                    walls += [wall_time(first)] if first else []
        return Backlog(events, entries, min(walls, default=None))

    def kept_apart(self) -> list[Event]:
        """What revoked devices wrote after their revocation, and this seat did not take in."""
        with self._store.reading() as reader:
            found = _origins.apart(reader.connection)
        return sorted(found, key=lambda event: Header.decode(event.header).clock)

    def take(self, runs: Sequence[Run], revoked: Revoked, *, vetted: bool = False) -> Taken:
        """Store what is authentic and follows on from what is here.

        Unless the server has `vetted` them, logs in this post's scopes must be by its seats.
        """
        altered = {run.log.id: Reason.ALTERED for run in runs if not run.is_authentic()}
        waiting = [p for r in runs if r.log.id not in altered for p in r.pieces(SIGNED_EVERY)]
        new, refused = 0, altered
        while waiting:
            taken, left = self._take_round(waiting, revoked, vetted)
            new += taken
            # A vouch that came later in the batch may now let the rest in.
            if not taken or Reason.UNKNOWN_DEVICE not in (reason for _run, reason in left):
                refused |= {run.log.id: reason for run, reason in reversed(left)}
                break
            waiting = [run for run, _reason in left]
        return Taken(new, refused)

    def settle(self) -> bool:
        """Write what the events that have arrived call for. Returns whether there was any.

        For the end of an exchange: half-way, a receipt or a merge may be yet to arrive.
        """
        with self._store.reading() as reader:
            if not _settling.due(reader) and not _receiving.is_due(reader):
                return False
        with self._store.writing() as writer:
            while records := _settling.due(writer):
                for scope, record in records:
                    writer.append(scope, record)
            _receiving.acknowledge(writer)
            return bool(writer.added)

    def _take_round(
        self, pieces: list[Run], revoked: Revoked, vetted: bool
    ) -> tuple[int, list[tuple[Run, Reason]]]:
        """In short transactions, so that an operator's entry never waits long for its turn."""
        new, left, pieces = 0, [], pieces[::-1]
        while pieces:
            with self._store.writing() as writer:
                count = 0
                while pieces and count < SIGNED_EVERY:
                    run = pieces.pop()
                    count += len(run.events)
                    taken, reason = _take_run(writer, run, {} if vetted else revoked, vetted)
                    new += taken
                    left += [(run, reason)] if reason else []
                _settling.choose_logbook(writer)
            if pieces:
                time.sleep(_SECONDS_FOR_THE_OPERATOR)
        return new, left


def _take_run(
    writer: Writer, run: Run, revoked: Revoked, vetted: bool
) -> tuple[int, Reason | None]:
    if not vetted and _is_ours(writer, run) and run.log.device not in members_of(writer, revoked):
        return 0, Reason.UNKNOWN_DEVICE
    events, reason = run.events, None
    follows = run.after == START or _chains.held(writer.connection, run.log.id, [run.after])
    if revocation := revoked.get(run.log.device):
        events = _before(revocation, run) if follows else ()
        late = run.events[len(events) :]
        _origins.keep_apart(writer.connection, late)
        is_here = _chains.held(writer.connection, run.log.id, [run.end])
        reason = Reason.REVOKED if late and not is_here else None
    elif not follows:
        return 0, Reason.GAP
    # A blank event that awaits its erasure is not new each time it is repeated.
    blanks = [tip_of(each) for each in events if not each.salt]
    again = {tip.id.hex() for tip in _chains.held(writer.connection, run.log.id, blanks)}
    return writer.take_in([e for e in events if e.salt or e.id not in again]), reason


def _is_ours(writer: Writer, run: Run) -> bool:
    """Whether it is in one of this post's scopes, or says that it is."""
    if run.log.scope.hex() in _origins.own_scopes(writer.connection, writer.seat.post):
        return True
    posts = _facts.ids_of_post(writer.connection, writer.seat.post)
    for event in run.events:
        if (type := Header.decode(event.header).type) in _OPENINGS:
            opened = read_record(type, event.body)
            if getattr(opened, "post", None) in posts:
                return True
    return False


def _before(revocation: Revocation, run: Run) -> tuple[Event, ...]:
    """The part that the revocation lets stand, up to a signature."""
    first, heads = run.after.seq + 1, revocation.heads.get(run.log.id, ())
    last = revocation.last_seq(run.log.id)
    part = run.events[: max(0, last - first + 1)]
    if part and first + len(part) - 1 == last and (last, bytes.fromhex(part[-1].id)) not in heads:
        return ()
    signed = [n for n, event in enumerate(part, 1) if event.signature]
    return part[: max(signed, default=0)]
