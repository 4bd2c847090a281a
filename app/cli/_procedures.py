"""`procedure`: the procedures' files, and their runs."""

from pathlib import Path
from typing import TYPE_CHECKING

import click
import msgspec

from app.cli import _console, _values
from app.cli._parsing import Group, incompatible, option
from app.cli._printouts import pdf_option, save_printout
from app.cli._session import Session
from app.cli._squads import at_option
from app.domain import times
from app.domain._run_steps import RunStep, listed, steps_of
from app.domain.board import Done
from app.domain.errors import Refused
from app.domain.language import N_, _
from app.domain.procedures import Procedure, ValueKind
from app.domain.runs import Run
from app.domain.text import fold

if TYPE_CHECKING:
    from app.domain.procedure_file import BadProcedure

_SHORT_ID = 8
_STANDINGS = {
    "late": N_("In ritardo"),
    "due": N_("Da fare"),
    "coming": N_("Più tardi"),
    "left": N_("Non fatto"),
    "done": N_("Fatto"),
    "skipped": N_("Saltato"),
}

procedure = Group("procedure", help=N_("Le procedure guidate."))

_which = option(
    "--run",
    "which",
    default="",
    metavar="RUN",
    help=N_("Quale procedura avviata, se sono più d'una: l'id, o parole del titolo."),
)
_reason = option("--reason", default="", metavar="TEXT", help=N_("Il motivo."))
_note = option("--note", default="", metavar="TEXT", help=N_("Una nota."))


def _pair(typed: str) -> tuple[str, str]:
    key, sign, text = typed.partition("=")
    if not sign:
        raise click.BadParameter(_("scrivi CHIAVE=VALORE."))
    return fold(key), text


@procedure.command("list", help=N_("Elenca le procedure che si possono avviare."))
@click.pass_obj
def list_files(session: Session) -> None:
    from app.exchange import procedures

    found = procedures.library(session.post)
    session.warn(*(f"{each.title}: {each.faults}" for each in found if each.faults))
    said = [
        {"title": e.title, "file": str(e.path), "own": e.own, "faults": e.faults.splitlines()}
        for e in found
    ]
    rows = [[e.title, str(e.path) * e.own] for e in found if e.procedure]
    session.answer(said, _console.table(rows))


@procedure.command(
    help=N_("Controlla il file di una procedura, e indica gli errori riga per riga.")
)
@click.argument("file", type=_values.path)
@click.pass_obj
def check(session: Session, file: Path) -> None:
    from app.domain.procedure_file import BadProcedure
    from app.exchange import procedures

    try:
        found = procedures.read(file)
    except BadProcedure as bad:
        _answer_faults(session, bad)
        raise
    said = {"ok": True, "faults": [], "procedure": msgspec.to_builtins(found)}
    session.answer(said, f"{found.title}\n{_('Il file è corretto.')}")


@procedure.command(help=N_("Mostra i passi di una procedura avviata o, con TITLE, il suo testo."))
@click.argument("title", required=False)
@_which
@option("--role", default="", metavar="ROLE", help=N_("Solo i passi di un ruolo."))
@click.pass_obj
def show(session: Session, title: str | None, which: str, role: str) -> None:
    if title is not None:
        found = _text(session, title)
        rows = [
            [f"{p}.{s}", phase.name, duty.role, duty.text]
            for p, phase in enumerate(found.phases, 1)
            for s, duty in enumerate(phase.duties, 1)
            if not role or duty.role == _role(found, role)
        ]
        session.answer(msgspec.to_builtins(found), f"{found.title}\n{_console.table(rows)}")
        return
    run = _run(session, which)
    steps = steps_of(run, session.post.now(), role and _role(run.procedure, role))
    session.warn(*run.shortfalls())
    session.answer(_said(run, steps), _told(run, steps))


@procedure.command(help=N_("Avvia una procedura."))
@click.argument("title")
@option("--subject", default="", metavar="TEXT", help=N_("L'oggetto: il luogo o la nave."))
@option("--drill", is_flag=True, help=N_("È una prova: i tempi restano, per confrontarli."))
@option("--phase", "first", default="1", metavar="PHASE", help=N_("La fase da cui partire."))
@at_option
@click.pass_obj
def start(
    session: Session, title: str, subject: str, drill: bool, first: str, at: str | None
) -> None:
    with session.writing() as post:
        found, time = _text(session, title), session.time(at)
        done = post.runs.start(found, subject, drill=drill, phase=_phase(found, first), time=time)
        session.warn(found.caution)
        _answer(session, done)


@procedure.command(help=N_("Elenca le procedure avviate in questa emergenza."))
@click.pass_obj
def runs(session: Session) -> None:
    every, now = listed(session.board().runs), session.post.now()
    said = [_said(each, steps_of(each, now)) for each in every]
    session.answer(said, _console.table([_row(each) for each in every]))


@procedure.command("role", help=N_("Mette una persona in un ruolo. Un nome vuoto lo libera."))
@click.argument("role")
@click.argument("name")
@_which
@click.pass_obj
def fill_role(session: Session, role: str, name: str, which: str) -> None:
    with session.writing() as post:
        run = _run(session, which)
        _answer(session, post.runs.fill(run.id, {_role(run.procedure, role): name}))


@procedure.command(help=N_("Segna un passo come fatto. STEP è il suo numero in «show», come 1.3."))
@click.argument("step")
@click.argument("values", nargs=-1, type=_pair, metavar="[KEY=VALUE]...")
@option("--undo", is_flag=True, help=N_("Toglie invece il segno messo per errore."))
@_note
@at_option
@_which
@click.pass_obj
def do(
    session: Session,
    step: str,
    values: tuple[tuple[str, str], ...],
    undo: bool,
    note: str,
    at: str | None,
    which: str,
) -> None:
    with session.writing() as post:
        where = _step(_run(session, which), step)
        if undo:
            done = post.runs.withdraw(*where)
        else:
            done = post.runs.do(*where, dict(values), note, time=session.time(at))
        _answer(session, done, step)


@procedure.command(help=N_("Salta un passo, con un motivo."))
@click.argument("step")
@_reason
@_which
@click.pass_obj
def skip(session: Session, step: str, reason: str, which: str) -> None:
    with session.writing() as post:
        _answer(session, post.runs.skip(*_step(_run(session, which), step), reason), step)


@procedure.command("phase", help=N_("Cambia fase. PHASE è il suo nome o il suo numero."))
@click.argument("phase")
@_reason
@at_option
@_which
@click.pass_obj
def enter_phase(session: Session, phase: str, reason: str, at: str | None, which: str) -> None:
    with session.writing() as post:
        run, time = _run(session, which), session.time(at)
        _answer(session, post.runs.enter(run.id, _phase(run.procedure, phase), reason, time=time))


@procedure.command("set", help=N_("Registra un dato, o aggiunge a un elenco una riga di caselle."))
@click.argument("key")
@click.argument("texts", nargs=-1, required=True, metavar="TEXT...")
@_which
@click.pass_obj
def set_value(session: Session, key: str, texts: tuple[str, ...], which: str) -> None:
    with session.writing() as post:
        run = _run(session, which)
        value = run.procedure.value(fold(key))
        if value is None:
            raise _choose(_("Dato"), [each.key for each in run.procedure.values])
        if value.kind is ValueKind.LIST:
            _answer(session, post.runs.set_row(run.id, value.key, texts))
        else:
            _answer(session, post.runs.record(run.id, {value.key: " ".join(texts)}))


@procedure.command(help=N_("Conclude una procedura."))
@option("--undo", is_flag=True, help=N_("La riapre invece."))
@_note
@at_option
@_which
@click.pass_obj
def end(session: Session, undo: bool, note: str, at: str | None, which: str) -> None:
    with session.writing() as post:
        id, time = _run(session, which, ended=undo).id, session.time(at)
        _answer(session, post.runs.reopen(id) if undo else post.runs.end(id, note, time=time))


@procedure.command("print", help=N_("Stampa in PDF il resoconto, o le stampe della procedura."))
@option("--paper", multiple=True, metavar="TITLE", help=N_("Una sua stampa. Si può ripetere."))
@option("--papers", is_flag=True, help=N_("Tutte le sue stampe."))
@option("--blank", metavar="TITLE", help=N_("La lista di controllo in bianco di una procedura."))
@pdf_option
@_which
@click.pass_obj
def print_run(
    session: Session,
    paper: tuple[str, ...],
    papers: bool,
    blank: str | None,
    output: Path,
    which: str,
) -> None:
    from app.reports import procedures

    given = {"--paper": paper, "--papers": papers, "--blank": blank is not None}
    if len(flags := [flag for flag, value in given.items() if value]) > 1:
        raise incompatible(*flags)
    post, progress = session.post, session.progress
    if blank is not None:
        made = procedures.checklist(post, _text(session, blank), progress)
    elif paper or papers:
        made = procedures.papers(post, _run(session, which).id, paper, progress)
    else:
        made = procedures.record(post, _run(session, which).id, progress)
    save_printout(session, made, output)


def _answer_faults(session: Session, bad: "BadProcedure") -> None:
    faults = [{"line": line, "cause": cause} for line, cause in bad.faults]
    session.answer({"ok": False, "faults": faults, "error": str(bad)}, "")


def _text(session: Session, title: str) -> Procedure:
    from app.exchange import procedures

    return procedures.find(session.post, title)


def _run(session: Session, typed: str, *, ended: bool = False) -> Run:
    """Of those that match, one in progress comes before any that has ended."""
    every, words = listed(session.board().runs), fold(typed).split()
    if not every:
        raise Refused(_("Nessuna procedura è stata avviata in questa emergenza."))
    found = [each for each in every if len(typed) >= _SHORT_ID and each.id.startswith(typed)]
    found = found or [each for each in every if all(word in fold(each.title) for word in words)]
    found = [each for each in found if bool(each.ended) == ended] or found
    if len(found) != 1:
        raise _choose("--run", [f"{e.id[:_SHORT_ID]} ({e.title})" for e in found or every])
    return found[0]


def _role(text: Procedure, typed: str) -> str:
    for each in text.roles:
        if fold(typed) in (each.key, fold(each.name)):
            return each.key
    raise _choose(_("Ruolo"), [each.key for each in text.roles])


def _phase(text: Procedure, typed: str) -> int:
    names = [fold(each.name) for each in text.phases]
    for known in (names, [str(n + 1) for n in range(len(names))]):
        if fold(typed) in known:
            return known.index(fold(typed))
    raise _choose(_("Fase"), [each.name for each in text.phases])


def _step(run: Run, typed: str) -> tuple[str, int, int]:
    for each in steps_of(run, run.started):
        if typed.strip() == each.key:
            return run.id, each.task.phase, each.task.step
    raise Refused(_("Quel passo non è in una fase già iniziata."))


def _choose(label: str, names: list[str]) -> Refused:
    message = _("{label}: scegli tra {names}.")
    return Refused(message.format(label=label, names=", ".join(names) or "–"))


def _answer(session: Session, done: Done[Run], step: str = "") -> None:
    """It names the step that was marked: a mistyped number would otherwise go unnoticed."""
    session.warn(*done.warnings)
    run, steps = done.value, steps_of(done.value, session.post.now())
    session.answer(_said(run, steps), _told(run, [e for e in steps if e.key == step.strip()]))


def _told(run: Run, steps: list[RunStep]) -> str:
    rows = [
        [e.key, _(_STANDINGS[e.standing]), _deadline(e), e.who, e.task.duty.text] for e in steps
    ]
    return "\n".join(_console.table(each) for each in ([_row(run)], rows) if each)


def _row(run: Run) -> list[str]:
    state = _("conclusa") if run.ended else run.phase.name
    return [run.id[:_SHORT_ID], times.full_label(run.started), run.title, state]


def _deadline(step: RunStep) -> str:
    due = step.task.due
    return "" if due is None else times.label_on(times.day_of(step.run.started), due)


def _said(run: Run, steps: list[RunStep]) -> dict[str, object]:
    return {
        "id": run.id,
        "title": run.procedure.title,
        "subject": run.subject,
        "drill": run.drill,
        "phase": run.phase.name,
        "started": times.iso(run.started),
        "deadline": _values.iso(run.deadline),
        "ended": _values.iso(run.ended.time if run.ended else None),
        "people": dict(run.people),
        "values": {key: run.text_of(key) for key in run.values},
        "lists": {key: run.rows_of(key) for key in run.lists},
        "shortfalls": run.shortfalls(),
        "steps": [_said_step(each) for each in steps],
    }


def _said_step(step: RunStep) -> dict[str, object]:
    turns = [
        {
            "mark": each.marked.mark,
            "time": times.iso(each.marked.time),
            "late": each.late,
            "person": each.marked.person,
            "by": each.marked.by,
            "note": each.marked.note,
        }
        for each in step.task.turns
    ]
    duty, due = step.task.duty, _values.iso(step.task.due)
    said = {"step": step.key, "role": duty.role, "text": duty.text, "state": step.standing}
    return {**said, "due": due, "turns": turns}
