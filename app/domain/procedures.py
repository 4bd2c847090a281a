"""A procedure's text: its roles, phases and steps. A run keeps the one it started with."""

from enum import StrEnum
from typing import Annotated

from msgspec import Meta

from app.domain.records import Part

LONGEST_WAIT = 60 * 24 * 60
Minutes = Annotated[int, Meta(ge=0, le=LONGEST_WAIT)]


class Role(Part, frozen=True):
    key: str
    name: str


class ValueKind(StrEnum):
    TEXT = "text"
    NUMBER = "number"
    TIME = "time"
    CHOICE = "choice"
    LIST = "list"


class Column(Part, frozen=True):
    name: str
    kind: ValueKind = ValueKind.TEXT
    options: tuple[str, ...] = ()


class Value(Part, frozen=True):
    """Something to record. `least` and `expected` give a warning, and never a refusal."""

    key: str
    name: str
    kind: ValueKind = ValueKind.TEXT
    options: tuple[str, ...] = ()
    columns: tuple[Column, ...] = ()
    least: int | None = None
    expected: str = ""
    hint: str = ""


class Duty(Part, frozen=True):
    """One step. `within` counts from the start of its phase or, with `from_start`, of the run."""

    role: str
    text: str
    within: Minutes | None = None
    from_start: bool = False
    every: Annotated[int, Meta(ge=1, le=LONGEST_WAIT)] | None = None
    values: tuple[str, ...] = ()
    hint: str = ""


class Phase(Part, frozen=True):
    name: str
    when: str = ""
    duties: tuple[Duty, ...] = ()


class Paper(Part, frozen=True):
    """A form filled from a run's values: one copy, or one for each row of the list `each`."""

    title: str
    values: tuple[str, ...] = ()
    each: str = ""
    signatures: tuple[str, ...] = ()
    text: str = ""


class Procedure(Part, frozen=True):
    title: str
    roles: tuple[Role, ...]
    phases: Annotated[tuple[Phase, ...], Meta(min_length=1)]
    source: str = ""
    caution: str = ""
    minutes: Minutes | None = None
    """The time allowed for the whole, which is counted down."""
    values: tuple[Value, ...] = ()
    papers: tuple[Paper, ...] = ()

    def role_name(self, key: str) -> str:
        return next((each.name for each in self.roles if each.key == key), key)

    def value(self, key: str) -> Value | None:
        return next((each for each in self.values if each.key == key), None)
