"""The post's other papers: its meetings, its activities and its telephone list."""

from enum import StrEnum
from typing import Annotated, ClassVar

from msgspec import Meta

from app.domain.erasure import PersonalRecord
from app.domain.language import N_
from app.domain.records import EventId, Part
from app.domain.registers import ItemSet
from app.domain.times import Instant

LONGEST_NOTICE = 24 * 60


class Meeting(Part, frozen=True):
    title: str = ""
    time: Instant = 0
    """Of a daily one that nobody marked as held, see `app.domain.agenda.due`."""
    place: str = ""
    held: bool = False
    called: str = ""
    topics: str = ""
    daily: bool = False
    remind: Annotated[int, Meta(ge=0, le=LONGEST_NOTICE)] = 15
    """How many minutes before."""
    entries: tuple[EventId, ...] = ()
    """Its participants and decisions in the diario, where alone they can be corrected."""


MEETING_LABELS = {
    "title": N_("Riunione"),
    "time": N_("Quando"),
    "place": N_("Luogo"),
    "called": N_("Convocati"),
    "topics": N_("Argomenti"),
}


class Stage(StrEnum):
    PLANNED = "planned"
    RUNNING = "running"
    DONE = "done"


STAGE_NAMES = {
    Stage.PLANNED: N_("prevista"),
    Stage.RUNNING: N_("in corso"),
    Stage.DONE: N_("conclusa"),
}


class Activity(Part, frozen=True):
    title: str = ""
    owner: str = ""
    deadline: Instant | None = None
    stage: Stage = Stage.PLANNED
    notes: str = ""
    entry: EventId | None = None
    """The diario entry from which it started."""


ACTIVITY_LABELS = {
    "title": N_("Che cosa fare"),
    "owner": N_("Responsabile"),
    "deadline": N_("Scadenza"),
    "notes": N_("Note"),
}


class Phone(Part, frozen=True):
    """The number is text, as it was given."""

    number: str
    label: str = ""

    def __str__(self) -> str:
        return f"{self.number} ({self.label})" if self.label else self.number


class Contact(Part, frozen=True):
    name: str = ""
    role: str = ""
    body: str = ""
    phones: tuple[Phone, ...] = ()
    email: str = ""
    notes: str = ""
    private: bool = False
    """Kept off the list that goes on the wall."""

    @property
    def title(self) -> str:
        return self.name or self.role or self.body


CONTACT_LABELS = {
    "name": N_("Nome"),
    "role": N_("Incarico"),
    "body": N_("Ente"),
    "phones": N_("Telefono"),
    "email": N_("Email"),
    "notes": N_("Note"),
}


class MeetingSet(ItemSet[Meeting], frozen=True):
    TYPE: ClassVar[str] = "meeting.set"


class ActivitySet(ItemSet[Activity], frozen=True):
    TYPE: ClassVar[str] = "activity.set"


class ContactSet(PersonalRecord, frozen=True):
    """As a register's record, but erasable: `subject` is the contact, and its erasure removes it.

    The id is random. One made from the name or number would give them away after an erasure.
    """

    TYPE: ClassVar[str] = "contact.set"

    time: Instant
    by: str
    value: Contact
    fields: tuple[str, ...] = ()
