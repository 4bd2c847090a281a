"""An emergency as one post opened it."""

from collections.abc import Iterator
from enum import StrEnum
from typing import ClassVar

from msgspec import Struct

from app.domain.functions import Function
from app.domain.language import N_
from app.domain.records import Fact, RandomId, Record
from app.domain.times import Instant


class Alert(StrEnum):
    S0 = "S0"
    S1 = "S1"
    S2 = "S2"


class Level(StrEnum):
    """How far an emergency in state S2 reaches."""

    PROVINCIAL = "provincial"
    REGIONAL = "regional"
    NATIONAL = "national"
    INTERNATIONAL = "international"


ALERT_NAMES = {
    Alert.S0: N_("S0 preallerta"),
    Alert.S1: N_("S1 allerta"),
    Alert.S2: N_("S2 emergenza"),
}
LEVEL_NAMES = {
    Level.PROVINCIAL: N_("provinciale"),
    Level.REGIONAL: N_("regionale"),
    Level.NATIONAL: N_("nazionale"),
    Level.INTERNATIONAL: N_("internazionale"),
}


class EmergencyOpened(Record, frozen=True):
    """What never changes about a scope. Only the first of these in a scope counts."""

    TYPE: ClassVar[str] = "emergency.opened"

    post: RandomId
    post_name: str
    exercise: bool
    time: Instant


class EmergencySet(Record, frozen=True):
    """Sets the fields that are given, and leaves the others."""

    TYPE: ClassVar[str] = "emergency.set"

    name: str | None = None
    codem: str | None = None
    alert: Alert | None = None
    level: Level | None = None
    room_lead: str | None = None
    closed: bool | None = None
    post_name: str | None = None
    under: str | None = None
    """The regional or national CODEM that gathers this one. Empty for none."""
    same_as: RandomId | None = None
    """A lower scope of the same post, whose logbook this one joins while it has no CODEM."""

    def facts(self, event: str) -> Iterator[Fact]:
        for field in self.__struct_fields__:
            if (value := getattr(self, field)) is not None:
                yield Fact("emergency", "", field, value)


class Emergency(Struct, frozen=True):
    """One post's logbook for an emergency: its scopes that bear the same CODEM."""

    id: str
    """The scope in which this seat writes."""
    scopes: tuple[str, ...]
    post: str
    post_name: str
    exercise: bool
    opened: int
    name: str
    codem: str
    alert: Alert
    level: Level | None
    room_lead: str
    closed: bool
    functions: tuple[Function, ...]
    under: str = ""
    """The regional or national CODEM under which the post has linked it."""

    def lead_of(self, function: str) -> str:
        return next((each.lead for each in self.functions if each.name == function), "")
