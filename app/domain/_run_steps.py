"""Where each step of a run stands at a given moment, and a drill's times beside earlier ones."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from enum import StrEnum
from typing import NamedTuple

from app.domain import times
from app.domain.runs import DrillTimed, Mark, Run, StepTime, Task
from app.domain.text import fold

_NEAR = 5 * times.MINUTE


class Standing(StrEnum):
    """In the order in which they are listed."""

    LATE = "late"
    DUE = "due"
    COMING = "coming"
    LEFT = "left"
    """Never marked, in a phase that was left or a run that has ended."""
    DONE = "done"
    SKIPPED = "skipped"


OPEN = (Standing.LATE, Standing.DUE, Standing.COMING)


class RunStep(NamedTuple):
    run: Run
    task: Task
    standing: Standing

    @property
    def key(self) -> str:
        """As people count: `2.5` is the fifth step of the second phase."""
        return f"{self.task.phase + 1}.{self.task.step + 1}"

    @property
    def who(self) -> str:
        role = self.task.duty.role
        name, turns = self.run.procedure.role_name(role), self.task.turns
        is_past = turns and self.standing not in OPEN
        person = turns[-1].marked.person if is_past else self.run.people.get(role, "")
        return f"{name} ({person})" if person else name


def steps_of(run: Run, now: int, role: str = "") -> list[RunStep]:
    """The most pressing first. Of a phase that was entered twice, only the later stay."""
    steps = list(_open_steps(run, now))
    still_open = {each.key for each in steps}
    for stay in {each.phase: each for each in run.stays}.values():
        past = (RunStep(run, task, outcome(task)) for task in stay.tasks)
        steps += [each for each in past if each.key not in still_open]
    order = list(Standing)
    mine = (each for each in steps if role in ("", each.task.duty.role))
    return sorted(mine, key=lambda each: order.index(each.standing))


def outcome(task: Task) -> Standing:
    if not task.turns:
        return Standing.LEFT
    return Standing.DONE if task.turns[-1].marked.mark is Mark.DONE else Standing.SKIPPED


def undone(run: Run) -> int:
    """How many single steps of the present phase have no mark."""
    return sum(not each.turns and not each.duty.every for each in run.open_tasks())


def listed(runs: Mapping[str, Run]) -> list[Run]:
    """Those in progress first, and the latest first."""
    return sorted(runs.values(), key=lambda each: (bool(each.ended), -each.started, each.id))


def open_steps(runs: Mapping[str, Run], now: int) -> list[RunStep]:
    """Of every run in progress: the late ones, then those that are due, then the rest."""
    steps = (step for run in listed(runs) for step in _open_steps(run, now))
    return sorted(steps, key=lambda each: OPEN.index(each.standing))


def _open_steps(run: Run, now: int) -> Iterator[RunStep]:
    tasks = run.open_tasks()
    next_deadline: dict[str, int] = {}
    for task in tasks:
        if task.due is not None and not task.duty.every and not task.is_late(now):
            next_deadline.setdefault(task.duty.role, task.due)
    for task in tasks:
        if task.is_late(now):
            standing = Standing.LATE
        elif task.due is None:
            standing = Standing.DUE
        elif every := task.duty.every:
            # A short round must not be due again as soon as it is done.
            near = min(_NEAR, every * times.MINUTE // 4) if task.turns else _NEAR
            standing = Standing.DUE if task.due - now <= near else Standing.COMING
        elif task.due == next_deadline[task.duty.role]:
            standing = Standing.DUE
        else:
            standing = Standing.DUE if task.due - now < times.MINUTE else Standing.COMING
        yield RunStep(run, task, standing)


def timed(run: Run, ended: int) -> DrillTimed:
    steps = []
    for task in (task for stay in run.stays for task in stay.tasks):
        turn = next((each for each in task.turns if each.marked.mark is Mark.DONE), None)
        seconds = (turn.marked.time - run.started) // times.SECOND if turn else None
        role = run.procedure.role_name(task.duty.role)
        steps.append(StepTime(role, task.duty.text, seconds, bool(turn and turn.late)))
    return DrillTimed(run.id, run.procedure.title, run.started, ended, tuple(steps))


def earlier_drills(run: Run, drills: Sequence[DrillTimed], most: int) -> list[DrillTimed]:
    """The latest first."""
    return [e for e in reversed(drills) if e.run != run.id and e.started <= run.started][:most]


def side_by_side(
    drill: DrillTimed, others: Sequence[DrillTimed]
) -> list[tuple[StepTime, list[StepTime | None]]]:
    """Steps are matched by role and text, since the file may have been edited in between."""
    theirs = [_by_name(each) for each in others]
    return [(step, [each.get(name) for each in theirs]) for name, step in _by_name(drill).items()]


def _by_name(drill: DrillTimed) -> dict[tuple[str, str, int], StepTime]:
    seen: Counter[tuple[str, str]] = Counter()
    found = {}
    for step in drill.steps:
        name = (fold(step.role), fold(step.text))
        seen[name] += 1
        found[(*name, seen[name])] = step
    return found


def stopwatch(seconds: int) -> str:
    """Minutes and seconds, marked so that nobody takes them for a time of day."""
    minutes, rest = divmod(max(seconds, 0), 60)
    hours = f"{minutes // 60} h {minutes % 60:02}" if minutes >= 60 else str(minutes)
    return f"{hours}'{rest:02}\""
