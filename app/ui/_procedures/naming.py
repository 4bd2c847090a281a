"""Runs, steps and procedures as rows of a list, and as text to read."""

from collections.abc import Sequence

from app.domain import times
from app.domain._run_steps import OPEN, RunStep, Standing, side_by_side, stopwatch, timed
from app.domain.language import N_, _
from app.domain.procedures import Duty, Procedure
from app.domain.runs import DrillTimed, Mark, Run, StepTime, Turn
from app.ui._board.naming import span, when
from app.ui._kit.controls import shortened
from app.ui._kit.items import Item
from app.ui._kit.prose import joined, paragraphs, section
from app.ui._papers.naming import distance

BANDS = {
    Standing.LATE: N_("In ritardo"),
    Standing.DUE: N_("Da fare adesso"),
    Standing.COMING: N_("Più tardi"),
    Standing.LEFT: N_("Non fatti"),
    Standing.DONE: N_("Fatti"),
    Standing.SKIPPED: N_("Saltati"),
}
_BADGES = {
    Standing.LATE: (N_("In ritardo"), "red"),
    Standing.DUE: (N_("Da fare"), "blue"),
    Standing.COMING: (N_("Più tardi"), "grey"),
    Standing.LEFT: (N_("Non fatto"), "amber"),
    Standing.DONE: (N_("Fatto"), "green"),
    Standing.SKIPPED: (N_("Saltato"), "violet"),
}


def step_item(step: RunStep, now: int, earlier: str = "") -> Item:
    """`earlier` is what the same step took in the drill before."""
    run, task = step.run, step.task
    badge, tone = _BADGES[step.standing]
    phase = run.procedure.phases[task.phase].name * (task.phase != run.stays[-1].phase)
    detail = joined(step.who, phase, _every(task.duty), earlier)
    if step.standing in OPEN:
        aside = "" if task.due is None else _deadline(task.due, now)
    else:
        aside = _turn(run, task.turns[-1], now) if task.turns else ""
    alert = "red" * (step.standing is Standing.LATE)
    return Item(step.key, task.duty.text, detail, _(badge), tone, aside, alert)


def step_text(step: RunStep, now: int, drills: Sequence[DrillTimed]) -> str:
    run, task = step.run, step.task
    due = _deadline(task.due, now) if task.due is not None and step.standing in OPEN else ""
    asked = (value.name for key in task.duty.values if (value := run.procedure.value(key)))
    turns = (
        joined(
            _("Fatto") if each.marked.mark is Mark.DONE else _("Saltato"),
            _turn(run, each, now),
            each.marked.by,
            each.marked.note,
        )
        for each in reversed(task.turns[-12:])
    )
    before = zip(drills, earlier_times(run, drills).get(step.key, ()), strict=False)
    return paragraphs(
        joined(step.who, _every(task.duty), due),
        task.duty.hint,
        section(_("Da annotare"), ", ".join(asked)),
        "\n".join(turns),
        section(
            _("Prove precedenti"),
            "\n".join(f"{times.full_label(drill.started)}  {took(each)}" for drill, each in before),
        ),
    )


def earlier_times(run: Run, drills: Sequence[DrillTimed]) -> dict[str, list[StepTime | None]]:
    """By the step's key."""
    if not drills:
        return {}
    keys = (f"{task.phase + 1}.{task.step + 1}" for stay in run.stays for task in stay.tasks)
    rows = side_by_side(timed(run, run.started), drills)
    return {key: theirs for key, (_own, theirs) in zip(keys, rows, strict=True)}


def took(step: StepTime | None) -> str:
    if step is None:
        return "–"
    return _("non fatto") if step.seconds is None else stopwatch(step.seconds)


def run_summary(run: Run, now: int) -> str:
    started = _("Avviata: {time}").format(time=when(run.started, now))
    ended = run.ended and _("Conclusa: {time}").format(time=when(run.ended.time, now))
    phase = _("Fase: {name}").format(name=run.phase.name) * (len(run.procedure.phases) > 1)
    return joined(ended or phase, started, run.by)


def run_offered(run: Run, now: int) -> str:
    late = sum(each.is_late(now) for each in run.open_tasks())
    state = _("conclusa") if run.ended else _("in ritardo: {count}").format(count=late) * bool(late)
    return joined(shortened(run.title, 60), when(run.started, now), state)


def about(procedure: Procedure) -> str:
    source = _("Fonte: {source}").format(source=procedure.source) * bool(procedure.source)
    return paragraphs(procedure.caution, source)


def outline(procedure: Procedure) -> str:
    parts = [about(procedure)]
    for phase in procedure.phases:
        lines, role = [phase.when] if phase.when else [], ""
        for duty in phase.duties:
            if duty.role != role:
                role = duty.role
                lines.append(f"\n{procedure.role_name(role)}")
            lines.append(f"– {joined(duty.text, _within(duty), _every(duty))}")
        parts.append(section(phase.name, "\n".join(lines).strip()))
    return paragraphs(*parts, section(_("Stampe"), "\n".join(e.title for e in procedure.papers)))


def _within(duty: Duty) -> str:
    if duty.within is None:
        return ""
    return _("entro {time}").format(time=span(duty.within)) if duty.within else _("subito")


def _every(duty: Duty) -> str:
    return _("ogni {span}").format(span=span(duty.every)) if duty.every else ""


def _deadline(due: int, now: int) -> str:
    by = _("entro {time}").format(time=when(due, now))
    return joined(by, _("adesso") if 0 <= now - due < times.MINUTE else distance(due, now))


def _turn(run: Run, turn: Turn, now: int) -> str:
    time, late = turn.marked.time, ""
    if turn.late and turn.due is not None:
        late = _("in ritardo di {span}").format(span=span((time - turn.due) // times.MINUTE))
    lap = stopwatch((time - run.started) // times.SECOND) * run.drill
    return joined(when(time, now), lap, late)
