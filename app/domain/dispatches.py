"""What one post sends another, and the answers that say what became of it.

A dispatch is written in a channel, and its id is that of its event. The answers are written in
the recipient's emergency, which the sender may read.
"""

from collections.abc import Iterator
from enum import StrEnum
from typing import Annotated, ClassVar

from msgspec import Meta, Struct

from app.domain._merging import details_subject
from app.domain.interventions import Caller, Request
from app.domain.language import N_
from app.domain.mobilisation import Coming
from app.domain.records import EventId, Fact, Part, RandomId, Record
from app.domain.text import MAX_NAME
from app.domain.times import Instant

MAX_MESSAGE = 10_000

_Name = Annotated[str, Meta(max_length=MAX_NAME)]
_Text = Annotated[str, Meta(max_length=MAX_MESSAGE)]


class Stage(StrEnum):
    SENT = "sent"
    DELIVERED = "delivered"
    READ = "read"
    ACCEPTED = "accepted"
    DECLINED = "declined"


STAGE_NAMES = {
    Stage.SENT: N_("non ancora consegnato"),
    Stage.DELIVERED: N_("consegnato"),
    Stage.READ: N_("letto"),
    Stage.ACCEPTED: N_("preso in carico"),
    Stage.DECLINED: N_("rifiutato"),
}


class Handed(Part, frozen=True):
    """An intervention as the sender had it. `time` is that of the request."""

    intervention: RandomId
    number: _Name
    time: Instant
    request: Request
    subject: RandomId | None = None
    """Where the sender keeps the caller. If set, a copy of the caller follows in the channel."""


class DispatchSent(Record, frozen=True):
    """`origin` is the sender's emergency scope. `sender` and `recipient` are the posts' names."""

    TYPE: ClassVar[str] = "dispatch.sent"

    time: Instant
    by: _Name
    origin: RandomId
    sender: _Name
    recipient: _Name
    text: _Text = ""
    handed: Handed | None = None
    coming: Coming | None = None
    """The modules of a mobilisation order, which the recipient expects from delivery on."""

    def facts(self, event: str) -> Iterator[Fact]:
        yield Fact("dispatch", event, "origin", self.origin)
        if self.handed:
            yield Fact("dispatch", event, "intervention", self.handed.intervention)
            yield Fact("dispatch", event, "subject", self.handed.subject or "")


class Receipt(Record, frozen=True):
    """Of several for one dispatch and stage, the first by logical clock counts."""

    STAGE: ClassVar[Stage]

    dispatch: EventId
    time: Instant

    def facts(self, event: str) -> Iterator[Fact]:
        yield Fact("receipt", self.dispatch, self.STAGE.value, event)


class _WithLine(Receipt, frozen=True):
    line: EventId
    """The automatic entry that says so. That of a receipt that does not count is a repeat."""

    def facts(self, event: str) -> Iterator[Fact]:
        yield from super().facts(event)
        yield Fact("line-of-receipt", self.dispatch, self.STAGE.value, self.line)
        yield Fact("receipt-of-line", self.line, self.STAGE.value, self.dispatch)


class DispatchDelivered(_WithLine, frozen=True):
    TYPE: ClassVar[str] = "dispatch.delivered"
    STAGE: ClassVar[Stage] = Stage.DELIVERED


class DispatchRead(Receipt, frozen=True):
    TYPE: ClassVar[str] = "dispatch.read"
    STAGE: ClassVar[Stage] = Stage.READ

    by: str


class DispatchAccepted(_WithLine, frozen=True):
    TYPE: ClassVar[str] = "dispatch.accepted"
    STAGE: ClassVar[Stage] = Stage.ACCEPTED

    by: str
    number: str


class DispatchDeclined(_WithLine, frozen=True):
    TYPE: ClassVar[str] = "dispatch.declined"
    STAGE: ClassVar[Stage] = Stage.DECLINED

    by: str
    reason: str


class Dispatch(Struct, frozen=True):
    id: str
    sent: DispatchSent
    to: str
    """One of the recipient's emergency scopes."""
    incoming: bool
    caller: Caller = Caller()
    erased: bool = False
    delivered: DispatchDelivered | None = None
    read: DispatchRead | None = None
    accepted: DispatchAccepted | None = None
    declined: DispatchDeclined | None = None
    """None if another seat accepted it meanwhile: it is on the board, and someone will go."""

    @property
    def stage(self) -> Stage:
        furthest = self.accepted or self.declined or self.read or self.delivered
        return furthest.STAGE if furthest else Stage.SENT

    @property
    def pending(self) -> bool:
        """A message that nobody has read, or an intervention that has had no answer."""
        return not (self.accepted or self.declined if self.sent.handed else self.read)

    @property
    def intervention(self) -> str:
        """Its id on the recipient's board: the same on every seat that accepts it."""
        return self.id[:32]


def caller_subject(dispatch: str) -> str:
    """Of the caller's copy, in the channel and on the recipient's board."""
    return details_subject(dispatch, 0)
