"""A run of a procedure: its records, and what is due in it."""

from collections.abc import Iterator, Mapping
from enum import StrEnum
from typing import Annotated, ClassVar

from msgspec import Meta, Struct

from app.domain._procedure_values import Cells, shortfall
from app.domain.procedures import Duty, Phase, Procedure
from app.domain.records import Fact, Part, RandomId, Record
from app.domain.times import MINUTE, Instant

Index = Annotated[int, Meta(ge=0)]
GRACE = MINUTE
"""A step of minute 5 is in time until minute 6 begins."""


class Mark(StrEnum):
    DONE = "done"
    SKIPPED = "skipped"
    WITHDRAWN = "withdrawn"
    """Takes back the step's latest mark."""


class RunRecord(Record, frozen=True):
    run: RandomId
    time: Instant
    by: str


class RunStarted(RunRecord, frozen=True):
    TYPE: ClassVar[str] = "run.started"

    procedure: Procedure
    subject: str = ""
    drill: bool = False
    phase: Index = 0


class RoleFilled(RunRecord, frozen=True):
    TYPE: ClassVar[str] = "run.role"

    role: str
    person: str


class PhaseEntered(RunRecord, frozen=True):
    TYPE: ClassVar[str] = "run.phase"

    phase: Index
    reason: str = ""


class StepMarked(RunRecord, frozen=True):
    """`person` held the step's role. A skip has its reason in `note`."""

    TYPE: ClassVar[str] = "run.step"

    phase: Index
    step: Index
    mark: Mark
    person: str = ""
    note: str = ""


class ValueRecorded(RunRecord, frozen=True):
    TYPE: ClassVar[str] = "run.value"

    key: str
    text: str


class RowRecorded(RunRecord, frozen=True):
    """With no cells, the row leaves its list."""

    TYPE: ClassVar[str] = "run.row"

    key: str
    row: RandomId
    cells: Cells = ()


class RunEnded(RunRecord, frozen=True):
    TYPE: ClassVar[str] = "run.ended"

    note: str = ""
    reopened: bool = False


class StepTime(Part, frozen=True):
    role: str
    text: str
    seconds: int | None = None
    """From the start. None if it was not done."""
    late: bool = False


class DrillTimed(Record, frozen=True):
    """In the post's own scope, so that a later drill can be compared whatever its emergency."""

    TYPE: ClassVar[str] = "run.drill"

    run: RandomId
    title: str
    started: Instant
    ended: Instant
    steps: tuple[StepTime, ...]

    def facts(self, event: str) -> Iterator[Fact]:
        yield Fact("drill", self.run, "event", event)


RUN_KINDS = (RunStarted, RoleFilled, PhaseEntered, StepMarked, ValueRecorded, RowRecorded, RunEnded)


class Turn(Struct, frozen=True):
    """A step done or skipped, once."""

    marked: StepMarked
    due: int | None

    @property
    def late(self) -> bool:
        in_time = self.due is None or self.marked.time < self.due + GRACE
        return self.marked.mark is Mark.DONE and not in_time


class Task(Struct, frozen=True):
    """A step in one stay in its phase. `due` is the deadline that has yet to be met."""

    phase: int
    step: int
    duty: Duty
    turns: tuple[Turn, ...]
    due: int | None

    @property
    def is_open(self) -> bool:
        return not self.turns or self.duty.every is not None

    def is_late(self, now: int) -> bool:
        return self.due is not None and now >= self.due + GRACE


class Stay(Struct, frozen=True):
    """The time spent in a phase. Coming back to it makes its steps due again."""

    phase: int
    time: int
    by: str
    reason: str
    tasks: tuple[Task, ...]


class Run(Struct, frozen=True):
    id: str
    procedure: Procedure
    subject: str
    drill: bool
    started: int
    by: str
    people: Mapping[str, str]
    """By role."""
    stays: tuple[Stay, ...]
    values: Mapping[str, tuple[ValueRecorded, ...]]
    """By key, all that each has been, the present one last."""
    lists: Mapping[str, Mapping[str, Cells]]
    """By key, and then by row id."""
    ended: RunEnded | None

    @property
    def title(self) -> str:
        named = f"{self.procedure.title} – {self.subject}" if self.subject else self.procedure.title
        return f"{named} (prova)" if self.drill else named

    @property
    def phase(self) -> Phase:
        return self.procedure.phases[self.stays[-1].phase]

    @property
    def deadline(self) -> int | None:
        minutes = self.procedure.minutes
        return None if minutes is None else self.started + minutes * MINUTE

    def text_of(self, key: str) -> str:
        return self.values[key][-1].text if key in self.values else ""

    def rows_of(self, key: str) -> list[Cells]:
        return list(self.lists.get(key, {}).values())

    def open_tasks(self, role: str = "") -> list[Task]:
        """Of the present phase. Those with a deadline come first, the soonest at the top."""
        tasks = () if self.ended else self.stays[-1].tasks
        found = [each for each in tasks if each.is_open and role in ("", each.duty.role)]
        return sorted(found, key=lambda each: (each.due is None, each.due or 0))

    def shortfalls(self) -> list[str]:
        values = self.procedure.values
        found = (shortfall(each, self.text_of(each.key), self.rows_of(each.key)) for each in values)
        return list(filter(None, found))
