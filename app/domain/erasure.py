"""Personal details, which live in records of their own so that they can be erased for good."""

from collections.abc import Iterable, Iterator
from typing import ClassVar

import msgspec
from msgspec import Struct

from app.domain.log import PERSONAL_TYPES, Event, Header
from app.domain.records import EventId, Fact, RandomId, Record


class PersonalRecord(Record, frozen=True):
    """A body that is blanked once an `Erased` of the same scope names its `subject`.

    Its `TYPE` must be one of `PERSONAL_TYPES`, and it sets no facts.
    """

    subject: RandomId


class Erased(Record, frozen=True):
    """Erases every personal record of this scope and subject, whenever it arrives.

    A blank event no longer tells its subject, so `events` names those that may be blank. The
    store fills it in, and signs another erasure for any that turns up later.
    """

    TYPE: ClassVar[str] = "details.erased"

    subject: RandomId
    reason: str
    by: str
    events: tuple[EventId, ...] = ()

    def facts(self, event: str) -> Iterator[Fact]:
        yield Fact("erasure", self.subject, "erased", True)
        for id in self.events:
            yield Fact("erased-event", id, "erased", True)


class _Subject(Struct):
    subject: RandomId


def subject_of(type: str, event: Event) -> str | None:
    """Whose details an event holds, even in a later version's fields. Empty if it does not say."""
    if type not in PERSONAL_TYPES or not event.salt:
        return None
    try:
        return msgspec.json.decode(event.body, type=_Subject).subject
    except (msgspec.DecodeError, UnicodeError, RecursionError):
        return ""


def named_by_erasures(events: Iterable[Event]) -> set[tuple[bytes, str]]:
    """The scope and id of each event that an erasure among these authentic events names."""
    named: set[tuple[bytes, str]] = set()
    for event in events:
        if event.header.endswith(Erased.TYPE.encode()):
            named.update((event.log.scope, id) for id in _named_by(event))
    return named


def _named_by(event: Event) -> tuple[str, ...]:
    if not event.is_whole() or Header.decode(event.header).type != Erased.TYPE:
        return ()
    try:
        return msgspec.json.decode(event.body, type=Erased).events
    except (msgspec.DecodeError, UnicodeError, RecursionError):
        return ()


def with_erasures_applied(events: list[Event]) -> list[Event]:
    """Blanks the personal events that an erasure names, and drops any other blank one."""
    named = named_by_erasures(events)
    kept = []
    for event in events:
        if named and (event.log.scope, event.id) in named and event.blanked().is_blank():
            kept.append(event.blanked())
        elif event.salt:
            kept.append(event)
    return kept
