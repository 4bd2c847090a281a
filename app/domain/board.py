"""The operations board: one snapshot of a logbook's squads, interventions and people."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Annotated, Any, ClassVar, Generic, TypeVar

from msgspec import Meta, Struct

from app.domain.interventions import STANDARD_TYPES, Intervention
from app.domain.papers import Contact
from app.domain.people import Person
from app.domain.radio import Traffic
from app.domain.records import Record
from app.domain.red_zone import Gate
from app.domain.registers import ItemSet, Kept, P
from app.domain.runs import Run
from app.domain.squads import Squad
from app.domain.times import Instant

_T = TypeVar("_T")

_NONE: Mapping[str, Any] = MappingProxyType({})

DEFAULT_INTERVAL = 30
SHORTEST_INTERVAL = 10
LONGEST_INTERVAL = 720


class IntervalSet(Record, frozen=True):
    TYPE: ClassVar[str] = "board.interval"

    minutes: Annotated[int, Meta(ge=1, le=LONGEST_INTERVAL)]


class PhaseSet(Record, frozen=True):
    TYPE: ClassVar[str] = "board.phase"

    time: Instant
    phase: Annotated[int, Meta(ge=1, le=3)]


class TypeSet(Record, frozen=True):
    """Offers a type of intervention, or stops offering it."""

    TYPE: ClassVar[str] = "board.type"

    name: str
    offered: bool = True


class RollCallSet(Record, frozen=True):
    """Starts a roll call or, with `closed`, ends the one that started then."""

    TYPE: ClassVar[str] = "board.roll-call"

    started: Instant
    squads: tuple[str, ...] = ()
    closed: Instant | None = None


class RollCall(Struct, frozen=True):
    started: int
    squads: tuple[str, ...]
    closed: int | None = None


class Board(Struct, frozen=True):
    """The mappings go by id: squads in order of name, the others oldest first."""

    squads: Mapping[str, Squad] = {}
    interventions: Mapping[str, Intervention] = {}
    people: Mapping[str, Person] = {}
    types: tuple[str, ...] = STANDARD_TYPES
    interval: int = DEFAULT_INTERVAL
    """The minutes that a squad on scene may stay silent."""
    phases: tuple[tuple[int, int], ...] = ()
    """(time, phase) for each change of operational phase, oldest first."""
    roll_call: RollCall | None = None
    """The latest, open or closed."""
    shared_tags: tuple[str, ...] = ()
    """Seat tags under which two logs gave out the same field number."""
    radio: Traffic = Traffic()
    runs: Mapping[str, Run] = {}
    gate: Gate = Gate()
    contacts: Mapping[str, Kept[Contact]] = {}
    """Read them with `app.domain.directory.listed`, which shows repeats once."""
    registers: Mapping[tuple[str, bool], Mapping[str, Kept[Any]]] = {}
    """By record type and whether removed. Read them with `kept` and `removed`."""

    def kept(self, kind: type[ItemSet[P]]) -> Mapping[str, Kept[P]]:
        """A register's items by id, oldest first. The same object until one of them changes."""
        return self.registers.get((kind.TYPE, False), _NONE)

    def removed(self, kind: type[ItemSet[P]]) -> Mapping[str, Kept[P]]:
        return self.registers.get((kind.TYPE, True), _NONE)

    @property
    def phase(self) -> int:
        return self.phases[-1][1] if self.phases else 1


class Done(Struct, Generic[_T], frozen=True):
    """What a verb changed, as it now is, and what the operator should be told."""

    value: _T
    warnings: tuple[str, ...] = ()
    line: str = ""
    """The id of its diario line; empty if there was nothing to change."""


class Step(Struct, frozen=True):
    """A moment in the history of a squad or an intervention, in the diario's Italian."""

    time: int
    by: str
    text: str
    superseded: bool = False
    """Corrected, withdrawn, or a value that lost to a later or a concurrent one."""
    line: str = ""
    """Set if `post.squads.correct` and `withdraw` accept it."""
