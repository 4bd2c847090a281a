"""The record of a run: who did what and when, what was recorded, and how a drill compares."""

from collections.abc import Iterator, Sequence

from app.domain import times
from app.domain._procedure_values import shortfall
from app.domain._run_steps import RunStep, Standing, side_by_side, stopwatch, timed
from app.domain.procedures import Value, ValueKind
from app.domain.runs import DrillTimed, Mark, Run, Stay, StepTime, Task, Turn
from app.domain.sheets import Heading
from app.reports._layout1 import SMALL, STRONG, WIDTH, Flow, Span, field, strip
from app.reports._marks import Page
from app.reports._paper import (
    MARK,
    NARROW,
    NARROW_STRONG,
    NONE,
    Cells,
    begin,
    boxes,
    figures,
    labelled,
    lines,
    table,
    when,
)
from app.reports._run_forms import add_list, put_margins

_PEOPLE = {"Ruolo": 256, "Persona": 256}
_PHASES = {"Dal": 90, "Fase": 130, "Motivo": 192, "Registrata da": 100}
_STEPS = {"Passo": 206, "Entro": 50, "Ora": 50, "Chi": 126, "Esito": 80}
_VALUES = {"Dato": 170, "Valore": 162, "Ora": 90, "Registrato da": 90}
_HANDED_OVER = {"Passo": 262, "Ruolo": 160, "Scadenza": 90}
_DRILL_WIDTH = 62


def record_pages(heading: Heading, run: Run, drills: Sequence[DrillTimed], now: int) -> list[Page]:
    procedure, ended = run.procedure, run.ended
    flow = begin(heading, now, field("STATO", "Conclusa" if ended else "In corso"))
    about = lines(SMALL, labelled("Fonte:", procedure.source), procedure.caution)
    flow.add(strip((WIDTH,), [[*field("PROCEDURA", run.title), *about]], weight=1))
    flow.add(boxes(_course(run, now)), figures(_counts(run)))
    if ended and ended.note:
        flow.add(boxes([field("NOTA DI CHIUSURA", ended.note)]))
    people = (_plain(each.name, run.people.get(each.key, "")) for each in procedure.roles)
    table(flow, "Persone nei ruoli", _PEOPLE, people)
    if len(procedure.phases) > 1:
        stays = (
            _plain(when(e.time), procedure.phases[e.phase].name, e.reason, e.by) for e in run.stays
        )
        table(flow, "Fasi", _PHASES, stays)
    for stay in run.stays:
        title = f"Passi: {procedure.phases[stay.phase].name}, dal {when(stay.time)}"
        table(flow, title, _STEPS, _step_rows(run, stay, now))
    single = (each for each in procedure.values if each.kind is not ValueKind.LIST)
    table(flow, "Dati", _VALUES, (row for each in single for row in _value_rows(run, each)))
    for value in procedure.values:
        if value.kind is ValueKind.LIST:
            add_list(flow, value, run.rows_of(value.key), for_a_pen=False)
    if drills:
        _add_comparison(flow, timed(run, ended.time if ended else now), drills)
    identity = f"{run.title} – situazione del {times.full_label(now)}"
    return put_margins(flow.pages, heading, "Resoconto della procedura", identity, drill=run.drill)


def add_open_steps(flow: Flow, steps: Sequence[RunStep]) -> None:
    """The handover's tables, one for each run."""

    def row(step: RunStep) -> Cells:
        late = lines(MARK, "► In ritardo" * (step.standing is Standing.LATE))
        every = lines(SMALL, _every(step.task))
        deadline = [Span(when(step.task.due) or NONE, NARROW), *every, *late]
        return [[Span(step.task.duty.text, NARROW_STRONG)], [Span(step.who, NARROW)], deadline]

    for run in {each.run.id: each.run for each in steps}.values():
        rows = (row(each) for each in steps if each.run is run)
        phase = f", fase {run.phase.name}" * (len(run.procedure.phases) > 1)
        table(flow, f"Passi aperti: {run.title}{phase}", _HANDED_OVER, rows)


def _course(run: Run, now: int) -> Cells:
    ended, minutes = run.ended, run.procedure.minutes
    until = ended.time if ended else now
    over = run.deadline is not None and until > run.deadline
    allowed = f"Tempo a disposizione: {minutes} min" + ", superato" * over if minutes else ""
    return [
        [*field("AVVIATA", when(run.started)), *lines(SMALL, run.by)],
        [
            *field("CONCLUSA", when(until) if ended else NONE),
            *lines(SMALL, ended.by if ended else ""),
        ],
        [
            *field("DURATA", stopwatch((until - run.started) // times.SECOND)),
            *lines(SMALL, allowed),
        ],
    ]


def _counts(run: Run) -> dict[str, int]:
    tasks = [task for stay in run.stays for task in stay.tasks]
    turns = [turn for task in tasks for turn in task.turns]
    return {
        "PASSI FATTI": sum(each.marked.mark is Mark.DONE for each in turns),
        "DI CUI IN RITARDO": sum(each.late for each in turns),
        "SALTATI": sum(each.marked.mark is Mark.SKIPPED for each in turns),
        "NON FATTI": sum(not each.turns for each in tasks),
    }


def _step_rows(run: Run, stay: Stay, now: int) -> Iterator[Cells]:
    day, is_present = times.day_of(stay.time), stay is run.stays[-1] and not run.ended

    def clock(instant: int | None) -> list[Span]:
        return [Span(NONE if instant is None else times.label_on(day, instant), NARROW)]

    for task in stay.tasks:
        role = run.procedure.role_name(task.duty.role)
        step = [Span(task.duty.text, NARROW_STRONG), *lines(SMALL, role + _every(task, ", "))]
        for turn in task.turns:
            marked = turn.marked
            wrote = labelled("Registrato da", marked.by * (marked.by != marked.person))
            who = [*lines(NARROW, marked.person), *lines(SMALL, wrote)]
            yield [step, clock(turn.due), clock(marked.time), who, _outcome(turn)]
        if not task.turns or (is_present and task.is_open):
            waiting = "► Da fare, in ritardo" if task.is_late(now) else "Da fare"
            said = waiting if is_present else "► Non fatto"
            yield [step, clock(task.due), clock(None), [], [Span(said, NARROW_STRONG)]]


def _outcome(turn: Turn) -> list[Span]:
    note = lines(SMALL, turn.marked.note)
    if turn.marked.mark is Mark.SKIPPED:
        return [Span("► Saltato", NARROW_STRONG), *note]
    if turn.late and turn.due is not None:
        minutes = (turn.marked.time - turn.due) // times.MINUTE
        return [Span(f"► Fatto con {minutes} min di ritardo", NARROW_STRONG), *note]
    return [Span("Fatto", NARROW), *note]


def _value_rows(run: Run, value: Value) -> Iterator[Cells]:
    """The present one, and below it those that came before."""
    history = run.values.get(value.key, ())
    if not history:
        yield _plain(value.name, "", "", "")
    for age, each in enumerate(reversed(history)):
        name = Span("in precedenza", SMALL) if age else Span(value.name, NARROW)
        text = Span(each.text or NONE, NARROW if age else NARROW_STRONG)
        short = lines(MARK, labelled("►", shortfall(value, each.text) * (not age)))
        yield [[name], [text, *short], *_plain(when(each.time), each.by)]


def _add_comparison(flow: Flow, drill: DrillTimed, earlier: Sequence[DrillTimed]) -> None:
    def cell(step: StepTime | None) -> list[Span]:
        if step is None or step.seconds is None:
            return [Span("non fatto" if step else NONE, NARROW)]
        return [Span(stopwatch(step.seconds), NARROW), *lines(MARK, "► in ritardo" * step.late)]

    columns = {"Passo": WIDTH - _DRILL_WIDTH * (len(earlier) + 1), "Questa prova": _DRILL_WIDTH}
    # The spaces tell apart two drills of the same minute.
    columns |= {when(each.started) + " " * n: _DRILL_WIDTH for n, each in enumerate(earlier)}
    rows = [
        [[Span(own.text, NARROW), Span(own.role, SMALL)], *map(cell, (own, *theirs))]
        for own, theirs in side_by_side(drill, earlier)
    ]
    took = (stopwatch((each.ended - each.started) // times.SECOND) for each in (drill, *earlier))
    whole = [[Span(text, STRONG)] for text in ("Durata totale", *took)]
    table(flow, "Confronto con le prove precedenti: tempi dall'avvio", columns, [whole, *rows])


def _every(task: Task, before: str = "") -> str:
    return f"{before}ogni {task.duty.every} min" if task.duty.every else ""


def _plain(*texts: str) -> Cells:
    return [[Span(text or NONE, NARROW)] for text in texts]
