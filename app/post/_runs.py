"""Running a procedure. Whatever is done lands in the diario, with its time and a name."""

import secrets
from collections.abc import Mapping, Sequence

from app.domain import _board_wording as say
from app.domain import times
from app.domain._procedure_values import read_row, read_value, row_text, shortfall
from app.domain._refusals import item_gone
from app.domain._run_steps import timed, undone
from app.domain.board import Done
from app.domain.catalogue import read_record
from app.domain.errors import Refused
from app.domain.language import _, ngettext
from app.domain.procedures import Procedure, Value, ValueKind
from app.domain.runs import (
    DrillTimed,
    Mark,
    PhaseEntered,
    RoleFilled,
    RowRecorded,
    Run,
    RunEnded,
    RunStarted,
    StepMarked,
    Task,
    Turn,
    ValueRecorded,
)
from app.domain.text import clean_name, fold
from app.post._board import MOMENT, Boards, Desk
from app.post._board_input import clean_note
from app.store import _events, _facts
from app.store._store import Store

_MOST_ROWS = 2000


class Runs:
    """`Board.runs` holds them. Phases and steps are counted from 0."""

    def __init__(self, store: Store, boards: Boards) -> None:
        self._store, self._boards = store, boards

    def start(
        self,
        procedure: Procedure,
        subject: str = "",
        *,
        drill: bool = False,
        phase: int = 0,
        time: int | None = None,
    ) -> Done[Run]:
        """`subject` tells runs of one procedure apart, as a ship's name does."""
        subject = clean_name(subject, _("Oggetto"))
        with self._boards._desk() as desk:
            _check_phase(procedure, phase)
            for twin in desk.board.runs.values():
                if not twin.ended and (twin.procedure, twin.subject) == (procedure, subject):
                    if twin.drill == drill and abs(desk.now - twin.started) <= MOMENT:
                        return Done(twin)
                    desk.warnings.append(_("«{title}» era già in corso.").format(title=twin.title))
            id, time = secrets.token_hex(16), desk.when(time)
            text = say.sentences(
                f"Avviata {'per prova ' * drill}la procedura «{procedure.title}»",
                say.labelled("Oggetto", subject),
                say.labelled("Fase", procedure.phases[phase].name * (len(procedure.phases) > 1)),
            )
            started = RunStarted(id, time, desk.by, procedure, subject, drill, phase)
            desk.write(text, started, time=time)
        return _done(desk, id)

    def fill(self, run: str, people: Mapping[str, str]) -> Done[Run]:
        """Who holds each of these roles. An empty name leaves it vacant."""
        with self._boards._desk() as desk:
            old = _running(desk, run)
            names = {each.key: each.name for each in old.procedure.roles}
            records = []
            for role, typed in people.items():
                if role not in names:
                    raise _not_in(old, role, names)
                if (person := clean_name(typed, names[role])) != old.people.get(role, ""):
                    records.append(RoleFilled(run, desk.now, desk.by, role, person))
            if records:
                said = (f"{names[each.role]}: {each.person or 'nessuno'}" for each in records)
                desk.write(_line(old, *said), *records)
        return _done(desk, run)

    def enter(
        self, run: str, phase: int, reason: str = "", *, time: int | None = None
    ) -> Done[Run]:
        """Up or down. The steps still open in the phase that is left stay undone."""
        with self._boards._desk() as desk:
            old = _running(desk, run)
            _check_phase(old.procedure, phase)
            if phase != old.stays[-1].phase:
                time, reason = _when(desk, time, old.stays[-1].time), clean_note(reason)
                change = f"Dalla fase «{old.phase.name}» a «{old.procedure.phases[phase].name}»"
                text = _line(old, change, say.capital(reason), _left_undone(desk, old))
                desk.write(text, PhaseEntered(run, time, desk.by, phase, reason), time=time)
        return _done(desk, run)

    def do(
        self,
        run: str,
        phase: int,
        step: int,
        values: Mapping[str, str] | None = None,
        note: str = "",
        *,
        time: int | None = None,
    ) -> Done[Run]:
        """`values` are recorded with it, even those that have not changed since its last turn."""
        with self._boards._desk() as desk:
            old = _running(desk, run)
            _mark(desk, old, _task(old, phase, step), Mark.DONE, clean_note(note), time, values)
        return _done(desk, run)

    def skip(self, run: str, phase: int, step: int, reason: str) -> Done[Run]:
        with self._boards._desk() as desk:
            old, reason = _running(desk, run), clean_note(reason, _("Motivo"), required=True)
            _mark(desk, old, _task(old, phase, step), Mark.SKIPPED, reason)
        return _done(desk, run)

    def withdraw(self, run: str, phase: int, step: int) -> Done[Run]:
        """For a step that was marked by mistake."""
        with self._boards._desk() as desk:
            old = _running(desk, run)
            if (task := _task(old, phase, step)).turns:
                text = _line(old, f"Di nuovo da fare, segnato per errore: «{task.duty.text}»")
                desk.write(text, StepMarked(run, desk.now, desk.by, phase, step, Mark.WITHDRAWN))
        return _done(desk, run)

    def record(self, run: str, values: Mapping[str, str]) -> Done[Run]:
        with self._boards._desk() as desk:
            old = _running(desk, run)
            read = _read(desk, old, values, desk.now)
            if records := [each for each in read if each.text != old.text_of(each.key)]:
                desk.write(_line(old, *_told(desk, old, records)), *records)
        return _done(desk, run)

    def set_row(self, run: str, key: str, cells: Sequence[str], row: str = "") -> Done[Run]:
        """Adds a row to a list or, given its id, changes it."""
        with self._boards._desk() as desk:
            old = _running(desk, run)
            value, rows = _value(old, key, listed=True), old.lists.get(key, {})
            read = read_row(value, cells, desk.now)
            if row and row not in rows:
                raise item_gone()
            if not row and len(rows) >= _MOST_ROWS:
                raise Refused(_("Sono troppi: il massimo è {limit}.").format(limit=_MOST_ROWS))
            if rows.get(row) != read:
                text = f"{value.name}, {'modifica' if row else 'aggiunta'}: {row_text(value, read)}"
                row = row or secrets.token_hex(16)
                desk.write(_line(old, text), RowRecorded(run, desk.now, desk.by, key, row, read))
        return _done(desk, run)

    def remove_row(self, run: str, key: str, row: str) -> Done[Run]:
        with self._boards._desk() as desk:
            old = _running(desk, run)
            value = _value(old, key, listed=True)
            if cells := old.lists.get(key, {}).get(row):
                text = _line(old, f"{value.name}, tolta la riga: {row_text(value, cells)}")
                desk.write(text, RowRecorded(run, desk.now, desk.by, key, row))
        return _done(desk, run)

    def end(self, run: str, note: str = "", *, time: int | None = None) -> Done[Run]:
        with self._boards._desk() as desk:
            old = _run(desk, run)
            if not old.ended:
                time, note = _when(desk, time, old.stays[-1].time), clean_note(note)
                took = f"Conclusa dopo {(time - old.started) // times.MINUTE} min"
                text = _line(old, took, say.capital(note), _left_undone(desk, old))
                desk.write(text, RunEnded(run, time, desk.by, note), time=time)
                if old.drill or desk.book.emergency.exercise:
                    desk.writer.append(desk.writer.seat.post, timed(old, time))
        return _done(desk, run)

    def reopen(self, run: str) -> Done[Run]:
        with self._boards._desk() as desk:
            if (old := _run(desk, run)).ended:
                desk.write(_line(old, "Riaperta"), RunEnded(run, desk.now, desk.by, reopened=True))
        return _done(desk, run)

    def drills(self, title: str) -> list[DrillTimed]:
        """The post's finished drills of a procedure, in any emergency, oldest first."""
        with self._store.reading() as reader:
            latest = _facts.latest(
                _facts.history_of_post(reader.connection, "drill", reader.seat.post)
            )
            events = _events.by_id(reader.connection, [each["event"] for each in latest.values()])
        read = (read_record(DrillTimed.TYPE, each.body) for each in events.values())
        found = [e for e in read if isinstance(e, DrillTimed) and fold(e.title) == fold(title)]
        return sorted(found, key=lambda each: (each.started, each.run))


def _done(desk: Desk, run: str) -> Done[Run]:
    return desk.done(desk.after.runs[run])


def _run(desk: Desk, id: str) -> Run:
    if id not in desk.board.runs:
        raise Refused(_("In questa emergenza non c'è quella procedura."))
    return desk.board.runs[id]


def _running(desk: Desk, id: str) -> Run:
    if (run := _run(desk, id)).ended:
        raise Refused(_("«{title}» è conclusa: prima riaprila.").format(title=run.title))
    return run


def _line(run: Run, *said: str) -> str:
    return say.sentences(f"Procedura {run.title}", *said)


def _check_phase(procedure: Procedure, phase: int) -> None:
    if not 0 <= phase < len(procedure.phases):
        names = ", ".join(each.name for each in procedure.phases)
        raise Refused(_("{label}: scegli tra {names}.").format(label=_("Fase"), names=names))


def _when(desk: Desk, time: int | None, earliest: int) -> int:
    """Only a time that was typed is refused: another seat's clock may be ahead."""
    if time is not None and time <= earliest - times.MINUTE:
        message = _("L'orario precede l'inizio della fase, {time}. Ricontrollalo.")
        raise Refused(message.format(time=times.full_label(earliest)))
    return desk.when(time if time is None else max(time, min(earliest, desk.now)))


def _task(run: Run, phase: int, step: int) -> Task:
    stay = next((each for each in reversed(run.stays) if each.phase == phase), None)
    if stay is None or not 0 <= step < len(stay.tasks):
        raise Refused(_("Quel passo non è in una fase già iniziata."))
    return stay.tasks[step]


def _mark(
    desk: Desk,
    run: Run,
    task: Task,
    mark: Mark,
    note: str,
    time: int | None = None,
    values: Mapping[str, str] | None = None,
) -> None:
    time, role = _when(desk, time, run.started), task.duty.role
    read = [e for e in _read(desk, run, values or {}, time) if e.text or run.text_of(e.key)]
    last = task.turns[-1].marked if task.turns else None
    is_news = note or any(each.text != run.text_of(each.key) for each in read)
    if last and not task.is_open and (last.mark is Mark.DONE or mark is Mark.SKIPPED):
        if not is_news and last.mark is mark:
            return
        message = _("Il passo è già segnato, da {name} alle {time}. Prima togli il segno.")
        raise Refused(message.format(name=last.by, time=times.clock_label(last.time)))
    if last and last.mark is mark and abs(time - last.time) <= MOMENT and not is_news:
        return
    person = run.people.get(role, "")
    marked = StepMarked(run.id, time, desk.by, task.phase, task.step, mark, person, note)
    who = run.procedure.role_name(role) + f" ({person})" * bool(person)
    what = "fatto" if mark is Mark.DONE else "saltato"
    if task.due is not None and Turn(marked, task.due).late:
        what += f" con {(time - task.due) // times.MINUTE} min di ritardo"
    more = say.labelled("Motivo", note) if mark is Mark.SKIPPED else say.capital(note)
    text = _line(run, f"{who}, {what}: «{task.duty.text}»", more, *_told(desk, run, read))
    desk.write(text, marked, *read, time=time)


def _value(run: Run, key: str, *, listed: bool) -> Value:
    known = {e.key: e for e in run.procedure.values if (e.kind is ValueKind.LIST) == listed}
    if key not in known:
        raise _not_in(run, key, known)
    return known[key]


def _not_in(run: Run, key: str, known: Mapping[str, object]) -> Refused:
    message = _("«{title}» non ha «{key}». Ci sono: {names}.")
    return Refused(message.format(title=run.title, key=key[:40], names=", ".join(known) or "–"))


def _read(desk: Desk, run: Run, typed: Mapping[str, str], time: int) -> list[ValueRecorded]:
    texts = {k: read_value(_value(run, k, listed=False), t, desk.now) for k, t in typed.items()}
    return [ValueRecorded(run.id, time, desk.by, key, text) for key, text in texts.items()]


def _told(desk: Desk, run: Run, records: Sequence[ValueRecorded]) -> list[str]:
    said = []
    for each in records:
        value = _value(run, each.key, listed=False)
        if short := shortfall(value, each.text):
            desk.warnings.append(f"{short}.")
        said.append(short or f"{value.name}: {each.text or 'non noto'}")
    return said


def _left_undone(desk: Desk, run: Run) -> str:
    count = undone(run)
    if not count:
        return ""
    desk.warnings.append(
        ngettext(
            "Un passo della fase resta non fatto.", "{n} passi della fase restano non fatti.", count
        )
    )
    return f"Passi non fatti nella fase: {count}"
