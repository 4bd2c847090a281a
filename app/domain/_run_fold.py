"""Works out a run from its records, which several seats may have written while apart."""

from collections import defaultdict
from collections.abc import Sequence

from app.domain._merging import Logged
from app.domain._procedure_values import Cells
from app.domain.procedures import Duty
from app.domain.runs import (
    Mark,
    PhaseEntered,
    RoleFilled,
    RowRecorded,
    Run,
    RunEnded,
    RunStarted,
    Stay,
    StepMarked,
    Task,
    Turn,
    ValueRecorded,
)
from app.domain.times import MINUTE

_Entered = tuple[PhaseEntered, list[StepMarked]]


def fold_run(id: str, items: Sequence[Logged]) -> Run | None:
    """`items` are sorted by logical clock. None until its start has arrived."""
    records = [each.record for each in items]
    start = next((each for each in records if isinstance(each, RunStarted)), None)
    if start is None:
        return None
    phases = start.procedure.phases
    first = PhaseEntered(id, start.time, start.by, min(start.phase, len(phases) - 1))
    entered: list[_Entered] = [(first, [])]
    people: dict[str, str] = {}
    values: defaultdict[str, list[ValueRecorded]] = defaultdict(list)
    lists: defaultdict[str, dict[str, Cells]] = defaultdict(dict)
    ended = None
    for record in records:
        match record:
            case RoleFilled(role=role, person=person):
                people[role] = person
            # Two seats that make the same change while apart make it once.
            case PhaseEntered(phase=phase) if len(phases) > phase != entered[-1][0].phase:
                entered.append((record, []))
            case StepMarked(phase=phase):
                stays = (marks for each, marks in reversed(entered) if each.phase == phase)
                next(stays, []).append(record)
            case ValueRecorded(key=key):
                values[key].append(record)
            case RowRecorded(key=key, row=row, cells=cells):
                lists[key][row] = cells
            case RunEnded(reopened=reopened):
                ended = None if reopened else ended or record
    return Run(
        id,
        start.procedure,
        start.subject,
        start.drill,
        start.time,
        start.by,
        {role: person for role, person in people.items() if person},
        tuple(_stay(start, *each) for each in entered),
        {key: tuple(each) for key, each in values.items()},
        {key: {r: cells for r, cells in rows.items() if cells} for key, rows in lists.items()},
        ended,
    )


def _stay(start: RunStarted, entered: PhaseEntered, marks: list[StepMarked]) -> Stay:
    by_step: defaultdict[int, list[StepMarked]] = defaultdict(list)
    for each in marks:
        by_step[each.step].append(each)
    tasks = []
    for step, duty in enumerate(start.procedure.phases[entered.phase].duties):
        due = _first_deadline(duty, start.time, entered.time)
        turns = []
        for mark in _standing(duty, by_step[step]):
            turns.append(Turn(mark, due))
            due = mark.time + duty.every * MINUTE if duty.every else None
        tasks.append(Task(entered.phase, step, duty, tuple(turns), due))
    return Stay(entered.phase, entered.time, entered.by, entered.reason, tuple(tasks))


def _first_deadline(duty: Duty, started: int, entered: int) -> int | None:
    minutes = duty.every if duty.within is None else duty.within
    return None if minutes is None else (started if duty.from_start else entered) + minutes * MINUTE


def _standing(duty: Duty, marks: list[StepMarked]) -> list[StepMarked]:
    """If seats disagree on a single step, the first to have done it outweighs a skip."""
    standing: list[StepMarked] = []
    for each in marks:
        if each.mark is not Mark.WITHDRAWN:
            standing.append(each)
        else:
            standing = standing[:-1] if duty.every else []
    if duty.every:
        return sorted(standing, key=lambda each: each.time)
    return sorted(standing, key=lambda each: (each.mark is not Mark.DONE, each.time))[:1]
