"""The post's other papers: its meetings, its activities and its telephone list."""

from enum import StrEnum
from typing import ClassVar

from app.domain.records import Part
from app.domain.registers import ItemSet
from app.domain.times import Instant


class Meeting(Part, frozen=True):
    title: str = ""
    time: Instant = 0
    place: str = ""
    held: bool = False


class Stage(StrEnum):
    PLANNED = "planned"
    RUNNING = "running"
    DONE = "done"


class Activity(Part, frozen=True):
    title: str = ""
    owner: str = ""
    deadline: Instant | None = None
    stage: Stage = Stage.PLANNED


class Contact(Part, frozen=True):
    name: str = ""


class MeetingSet(ItemSet[Meeting], frozen=True):
    TYPE: ClassVar[str] = "meeting.set"


class ActivitySet(ItemSet[Activity], frozen=True):
    TYPE: ClassVar[str] = "activity.set"


class ContactSet(ItemSet[Contact], frozen=True):
    TYPE: ClassVar[str] = "contact.set"
