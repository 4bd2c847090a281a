"""How far a copy of a log reaches, and what another copy lacks."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from enum import StrEnum
from hashlib import sha256
from typing import NamedTuple, Protocol

from msgspec import Struct
from msgspec.structs import replace

from app.domain.log import NO_PREVIOUS, Event, Header, Log

SIGNED_EVERY = 128
_SIGNED_TYPE = "sheet.sealed"
_BYTES_BETWEEN_SIGNATURES = 2**20


class Tip(NamedTuple):
    """An event that a copy holds together with all those before it."""

    seq: int
    id: bytes


Heads = dict[bytes, tuple[Tip, ...]]
"""By log id, the last event of each branch, in order. Only a forked log has more than one."""

START = Tip(0, NO_PREVIOUS)


class Reason(StrEnum):
    """Why a run was not stored."""

    ALTERED = "altered"
    GAP = "gap"
    UNKNOWN_DEVICE = "unknown-device"
    OTHER_POST = "other-post"
    REVOKED = "revoked"
    """The only case in which the events are kept, apart from the log."""


class Run(Struct, frozen=True):
    """Events of one log, each the successor of the one before."""

    log: Log
    events: tuple[Event, ...]

    @property
    def after(self) -> Tip:
        first = Header.decode(self.events[0].header)
        return Tip(first.seq - 1, first.previous)

    @property
    def end(self) -> Tip:
        return tip_of(self.events[-1])

    def is_authentic(self) -> bool:
        """Whether the chain holds, and has every signature that a relay will need."""
        if not self.events or self.events[-1].signature is None:
            return False
        if not all(e.log == self.log and (e.is_whole() or e.is_blank()) for e in self.events):
            return False
        last = self.after
        if (last.seq == 0) != (last.id == NO_PREVIOUS):
            return False
        for event in self.events:
            header = Header.decode(event.header)
            checked = event.signature is not None or _must_be_signed(header)
            if (header.seq - 1, header.previous) != last or (checked and not event.is_signed()):
                return False
            last = Tip(header.seq, sha256(event.header).digest())
        return True

    def pieces(self, size: int) -> Iterator["Run"]:
        """Cut at the first signature after every `size` events."""
        start = 0
        for count, event in enumerate(self.events, 1):
            if count == len(self.events) or (count - start >= size and event.signature):
                yield Run(self.log, self.events[start:count])
                start = count


class Shelf(Protocol):
    """Somewhere that logs are kept: a laptop's store, or what the server shows one device."""

    def heads(self) -> Heads: ...

    def held(self, log: bytes, tips: Sequence[Tip]) -> set[Tip]:
        """Those of these events that are here."""

    def events(self, log: bytes, after: int) -> Iterable[Event]:
        """In order of sequence number, from `after + 1`. The caller may stop early."""


def tip_of(event: Event) -> Tip:
    return Tip(Header.decode(event.header).seq, sha256(event.header).digest())


def tips_of(links: Iterable[tuple[Tip, bytes]]) -> tuple[Tip, ...]:
    """From each event and its previous id, in order. What lies beyond a hole does not count."""
    reached, extended = {START}, {START}
    for tip, previous in links:
        if (before := Tip(tip.seq - 1, previous)) in reached:
            reached.add(tip)
            extended.add(before)
    return tuple(sorted(reached - extended))


def missing(
    shelf: Shelf, heads: Heads, theirs: Mapping[bytes, Sequence[Tip]], *, events: int, size: int
) -> list[Run]:
    """The next runs for someone who holds `theirs`, of about so many events and bytes."""
    runs: list[Run] = []
    for log, tips in heads.items():
        for chain in _lacking(shelf, log, tips, theirs.get(log, ())):
            if taken := _take(chain, events, size):
                runs.append(Run(taken[0].log, taken))
                events -= len(taken)
                size -= sum(len(event.body) for event in taken)
                if events <= 0 or size <= 0:
                    return runs
    return runs


def _lacking(
    shelf: Shelf, log: bytes, tips: tuple[Tip, ...], theirs: Sequence[Tip]
) -> Iterator[Iterable[Event]]:
    # Whoever is ahead sends first: only then can it be told whether the log has forked.
    if set(tips) <= set(theirs) or max(theirs, default=START).seq > tips[-1].seq:
        return
    shared = shelf.held(log, theirs) if theirs else set()
    if len(tips) == 1:
        start = max(shared, default=START)
        yield _following(shelf.events(log, start.seq), start)
        return
    by_tip = {tip_of(event): event for event in shelf.events(log, 0)}
    for tip in shared:
        _pop_back(by_tip, tip)
    for tip in tips:
        yield reversed(_pop_back(by_tip, tip))


def _following(events: Iterable[Event], last: Tip) -> Iterator[Event]:
    for event in events:
        header = Header.decode(event.header)
        if (header.seq - 1, header.previous) == last:
            last = Tip(header.seq, sha256(event.header).digest())
            yield event


def _pop_back(by_tip: dict[Tip, Event], tip: Tip) -> list[Event]:
    path = []
    while event := by_tip.pop(tip, None):
        path.append(event)
        tip = Tip(tip.seq - 1, Header.decode(event.header).previous)
    return path


def _take(chain: Iterable[Event], events: int, size: int) -> tuple[Event, ...]:
    """Up to a signature, and without the signatures that a later one makes needless."""
    taken: list[Event] = []
    end: tuple[int, Event] | None = None
    unsigned = 0
    for event in chain:
        size -= len(event.body)
        unsigned += len(event.body)
        needed = unsigned > _BYTES_BETWEEN_SIGNATURES or _must_be_signed(
            Header.decode(event.header)
        )
        taken.append(event if needed else replace(event, signature=None))
        if event.signature:
            end, unsigned = (len(taken) - 1, event), 0 if needed else unsigned
            if len(taken) >= events or size <= 0:
                break
    return (*taken[: end[0]], end[1]) if end else ()


def _must_be_signed(header: Header) -> bool:
    return header.seq % SIGNED_EVERY == 0 or header.type == _SIGNED_TYPE
