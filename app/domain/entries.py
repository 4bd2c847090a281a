"""Lines of the diario."""

from collections.abc import Iterator
from datetime import date
from enum import StrEnum
from typing import Annotated, ClassVar

from msgspec import Meta, Struct

from app.domain import times
from app.domain.functions import OPERATIONS
from app.domain.language import N_
from app.domain.records import EventId, Fact, Part, Record
from app.domain.times import Instant

MAX_ATTACHMENTS = 100
MAX_ATTACHMENT_SIZE = 200 * 2**20
# Typing takes a while; only a longer gap between happening and recording is worth a remark.
_NOTABLE_DELAY = 5 * times.MINUTE


class Kind(StrEnum):
    EVENT = "event"
    COMMUNICATION = "communication"
    DECISION = "decision"
    PARTICIPANTS = "participants"


KIND_NAMES = {
    Kind.EVENT: N_("Evento"),
    Kind.COMMUNICATION: N_("Comunicazione"),
    Kind.DECISION: N_("Decisione"),
    Kind.PARTICIPANTS: N_("Partecipanti"),
}


class Attachment(Part, frozen=True):
    name: str
    sha256: EventId
    size: Annotated[int, Meta(ge=0)]


class Amendment(Part, frozen=True):
    """Makes an entry the correction of an earlier one or, with `strike`, its strike-out."""

    entry: EventId
    time: Instant
    reason: str
    strike: bool = False


class Entry(Record, frozen=True):
    """`time` is when it happened; `day` is the day of the sheet it was written on."""

    TYPE: ClassVar[str] = "entry"

    time: Instant
    day: date
    function: str
    text: str
    author: str
    kind: Kind = Kind.COMMUNICATION
    source: str = ""
    addressee: str = ""
    decided_by: str = ""
    notes: str = ""
    attachments: tuple[Attachment, ...] = ()
    follow_up: bool = False
    amends: Amendment | None = None
    automatic: bool = False
    imported_by: str = ""
    heard: str = ""
    """Set if it came by radio, and the same on every seat that heard that transmission."""

    def __post_init__(self) -> None:
        times.check_day(self.day)

    def facts(self, event: str) -> Iterator[Fact]:
        if self.follow_up:
            yield Fact("follow-up", event, "open", True)


class FollowUpSet(Record, frozen=True):
    TYPE: ClassVar[str] = "entry.follow-up"

    entry: EventId
    open: bool

    def facts(self, event: str) -> Iterator[Fact]:
        yield Fact("follow-up", self.entry, "open", self.open)


class NewEntry(Struct, frozen=True, omit_defaults=True):
    """What the operator gives for an entry. With no `time`, it happens as it is recorded."""

    text: str
    time: int | None = None
    function: str = OPERATIONS
    kind: Kind = Kind.COMMUNICATION
    source: str = ""
    addressee: str = ""
    decided_by: str = ""
    notes: str = ""
    attachments: tuple[Attachment, ...] = ()
    follow_up: bool = False


class ImportedEntry(Struct, frozen=True):
    """A row of someone's file. `key` and `amends` are that file's own ids, and are not kept."""

    line: int
    entry: NewEntry
    author: str = ""
    key: str = ""
    amends: str = ""
    reason: str = ""
    strike: bool = False


class Line(Struct, frozen=True):
    """An entry as the logbook shows it, with what later events say about it."""

    id: str
    entry: Entry
    recorded: int
    clock: int
    post: str
    sheets: tuple[str, ...] = ()
    """Labels of the sheets that hold it: two only if seats sealed it while apart."""
    sealed: bool = False
    late: bool = False
    amended_by: str | None = None
    struck_out: bool = False
    """Withdrawn outright, rather than replaced by a correction."""
    follow_up: bool = False
    placeholder: bool = False
    """Stands for an event that this version cannot read. It is on no sheet."""

    @property
    def position(self) -> tuple[int, int, str]:
        """The key by which lines are in time order."""
        return (self.entry.time, self.clock, self.id)

    @property
    def recorded_later(self) -> bool:
        return abs(self.recorded - self.entry.time) >= _NOTABLE_DELAY

    def as_new(self) -> NewEntry:
        """The starting point for a correction."""
        fields = {name: getattr(self.entry, name) for name in NewEntry.__struct_fields__}
        fields["follow_up"] = self.follow_up
        return NewEntry(**fields)


class Filter(Struct, frozen=True):
    """Which lines to show. Every condition that is set must hold."""

    words: str = ""
    function: str = ""
    kind: Kind | None = None
    day: date | None = None
    follow_up: bool = False
    with_attachments: bool = False
    all_posts: bool = False
