"""CAP messages that came in or went out, and the records that keep them."""

from enum import StrEnum
from functools import lru_cache
from hashlib import sha256
from typing import ClassVar

import msgspec
from msgspec import Struct

from app.domain.areas import Area
from app.domain.interventions import Caller, Request
from app.domain.records import Part, Record
from app.domain.registers import ItemSet
from app.domain.squads import Count
from app.domain.times import Instant


class Status(StrEnum):
    ACTUAL = "actual"
    EXERCISE = "exercise"
    TEST = "test"
    SYSTEM = "system"
    DRAFT = "draft"


class Purpose(StrEnum):
    """CAP's `msgType`, in the order in which messages of one instant follow each other."""

    ALERT = "alert"
    UPDATE = "update"
    CANCEL = "cancel"
    ACK = "ack"
    ERROR = "error"


class Message(Part, frozen=True):
    """What is kept of a message that came in. Its caller is in a personal record instead."""

    sender: str = ""
    identifier: str = ""
    sent: Instant = 0
    status: Status = Status.ACTUAL
    purpose: Purpose = Purpose.ALERT
    references: tuple[str, ...] = ()
    """Like `incidents`, each is `sender,identifier`."""
    incidents: tuple[str, ...] = ()
    sender_name: str = ""
    headline: str = ""
    place: str = ""
    text: str = ""
    onset: Instant | None = None
    """When a bulletin's event begins, or when an incident was reported."""
    expires: Instant | None = None
    request: Request | None = None
    """Only an incident has one."""
    number: str = ""
    """The incident's, in the sender's room."""
    closed: bool = False
    areas: Count = 0
    """How many map areas it came with."""
    holder: str = ""
    """The id of the intervention, made or yet to be made, that holds its caller."""
    origin: str = ""
    """The name of the file or the feed."""

    @property
    def key(self) -> str:
        """How other messages name it. They often get its time wrong, so that is left out."""
        return f"{self.sender},{self.identifier}"

    @property
    def id(self) -> str:
        return derived_id("message", self.status, self.key, self.sent)

    @property
    def who(self) -> str:
        return self.sender_name or self.sender


class Arrival(Struct, frozen=True):
    """A message as it was read, with what is kept apart from it."""

    message: Message
    caller: Caller = Caller()
    areas: tuple[Area, ...] = ()
    warnings: tuple[str, ...] = ()


class Answer(Part, frozen=True):
    """What an operator did about a message. Two fields, so that a dismissal undoes nothing."""

    seen: bool = False
    intervention: str = ""


class Issue(Part, frozen=True):
    """A message that went out. `references` and `incidents` are as it spelled them."""

    intervention: str = ""
    sender: str = ""
    identifier: str = ""
    sent: Instant = 0
    references: str = ""
    incidents: str = ""
    digest: str = ""
    """Of what it said, without the caller: a hash would let erased details be guessed."""
    personal: bool = False

    @property
    def key(self) -> str:
        return f"{self.sender},{self.identifier}"


class Addressing(Part, frozen=True):
    """Who this logbook's messages are from, and for."""

    sender: str = ""
    recipients: tuple[str, ...] = ()


class MessageSet(ItemSet[Message], frozen=True):
    TYPE: ClassVar[str] = "cap.message"


class AnswerSet(ItemSet[Answer], frozen=True):
    """Its item is the message's."""

    TYPE: ClassVar[str] = "cap.answer"


class IssueSet(ItemSet[Issue], frozen=True):
    TYPE: ClassVar[str] = "cap.issue"


class AddressingSet(ItemSet[Addressing], frozen=True):
    """There is one item, `ADDRESSING`."""

    TYPE: ClassVar[str] = "cap.addressing"


ADDRESSING = "0" * 32
KINDS: tuple[type[Record], ...] = (MessageSet, AnswerSet, IssueSet, AddressingSet)


@lru_cache(maxsize=2**15)
def derived_id(*parts: str | int) -> str:
    """The same on every seat, so that what two of them take in while apart is one thing."""
    return sha256(msgspec.json.encode(["cap", *parts])).hexdigest()[:32]
