"""People who are missing, found, rescued or evacuated, so that the post can answer a relative."""

from enum import StrEnum
from typing import ClassVar

from msgspec import Struct

from app.domain.erasure import PersonalRecord
from app.domain.interventions import Serial
from app.domain.language import N_
from app.domain.records import Part, RandomId, Record
from app.domain.times import Instant


class PersonState(StrEnum):
    MISSING = "missing"
    FOUND = "found"
    RESCUED = "rescued"
    EVACUATED = "evacuated"
    DEAD = "dead"


PERSON_STATE_NAMES = {
    PersonState.MISSING: N_("dispersa"),
    PersonState.FOUND: N_("ritrovata"),
    PersonState.RESCUED: N_("salvata"),
    PersonState.EVACUATED: N_("evacuata"),
    PersonState.DEAD: N_("deceduta"),
}


class Situation(Part, frozen=True):
    """The anonymous part, which outlasts an erasure."""

    state: PersonState = PersonState.MISSING
    injured: bool = False
    intervention: str = ""


class Details(Part, frozen=True):
    """The personal part. `age` is text, since callers say «circa 80»."""

    name: str = ""
    age: str = ""
    description: str = ""
    relative_phone: str = ""
    last_known_place: str = ""
    destination: str = ""
    notes: str = ""


DETAIL_LABELS = {
    "name": N_("Nome"),
    "age": N_("Età"),
    "description": N_("Descrizione"),
    "relative_phone": N_("Telefono di un familiare"),
    "last_known_place": N_("Ultima posizione nota"),
    "destination": N_("Destinazione"),
    "notes": N_("Note"),
}


class PersonRecord(Record, frozen=True):
    person: RandomId
    time: Instant
    by: str


class PersonAdded(PersonRecord, frozen=True):
    TYPE: ClassVar[str] = "person.added"

    tag: str
    serial: Serial
    situation: Situation


class PersonEdited(PersonRecord, frozen=True):
    """Sets the named `fields` to their values in `situation`."""

    TYPE: ClassVar[str] = "person.edited"

    situation: Situation
    fields: tuple[str, ...]


class DetailsSet(PersonalRecord, frozen=True):
    TYPE: ClassVar[str] = "person.details"

    details: Details
    fields: tuple[str, ...]


class Person(Struct, frozen=True):
    id: str
    number: str
    """Like `P1-N007`: how the diario speaks of them without a name."""
    time: int
    updated: int
    situation: Situation
    details: Details
    erased: bool
    """The details were erased, and none entered since."""
