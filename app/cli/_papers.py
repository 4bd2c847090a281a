"""`meeting`, `activity` and `contact`, and the telephone list's import and export."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

import click
from msgspec.structs import asdict

from app.cli import _console, _values
from app.cli._emergency import find_own
from app.cli._exchange import export_file, import_file, output_option, say_imported, say_saved
from app.cli._parsing import Group, option
from app.cli._session import Session
from app.cli._squads import at_option
from app.domain import agenda, directory, times
from app.domain.board import Done
from app.domain.errors import Refused
from app.domain.language import N_, _
from app.domain.papers import (
    STAGE_NAMES,
    Activity,
    ActivitySet,
    Contact,
    Meeting,
    Stage,
)
from app.domain.registers import Kept
from app.domain.text import fold

_P = TypeVar("_P", Meeting, Activity, Contact)
_STAGE = _values.one_of(STAGE_NAMES)
_SHORT_ID = 8
_IMPORTED = N_("Contatti importati: {imported}. Già presenti: {skipped}.")

meeting = Group("meeting", help=N_("L'agenda delle riunioni."))
activity = Group("activity", help=N_("Le attività in corso e previste."))
contact = Group("contact", help=N_("La rubrica telefonica."))

_notes = option("--notes", default="", metavar="TEXT", help=N_("Le note."))
_reason = option("--reason", default="", metavar="TEXT", help=N_("Il motivo."))


@meeting.command("add", help=N_("Mette in agenda una riunione."))
@click.argument("title")
@option("--at", required=True, metavar="TIME", help=N_("Quando: 1830, domani 8:00, 14/03 9:30."))
@option("--place", default="", metavar="TEXT", help=N_("Il luogo."))
@option("--called", default="", metavar="TEXT", help=N_("Chi è convocato."))
@option("--topics", default="", metavar="TEXT", help=N_("Gli argomenti."))
@option("--daily", is_flag=True, help=N_("Si ripete ogni giorno alla stessa ora."))
@option(
    "--remind",
    type=_values.count,
    default=str(Meeting().remind),
    metavar="MINUTES",
    help=N_("Quanti minuti prima ricordarla: 15, se non lo indichi."),
)
@click.pass_obj
def add_meeting(session: Session, /, at: str, **more: Any) -> None:
    with session.writing() as post:
        new = Meeting(time=agenda.parse_coming(at, post.now()), **more)
        _answer(session, post.meetings.add(new))


@meeting.command("list", help=N_("Elenca le riunioni in programma."))
@option("--all", "everything", is_flag=True, help=N_("Anche quelle già svolte."))
@click.pass_obj
def list_meetings(session: Session, everything: bool) -> None:
    board = session.board()
    past = agenda.held(board)[::-1] if everything else []
    _list(session, [*past, *agenda.coming(board, session.post.now())])


@meeting.command(help=N_("Scrive nel diario partecipanti e decisioni di una riunione svolta."))
@click.argument("which")
@option("--participants", required=True, metavar="TEXT", help=N_("Chi c'era."))
@option("--decision", multiple=True, metavar="TEXT", help=N_("Una decisione. Si può ripetere."))
@option("--decided-by", default="", metavar="NAME", help=N_("Chi ha deciso."))
@at_option
@click.pass_obj
def hold(
    session: Session,
    which: str,
    participants: str,
    decision: tuple[str, ...],
    decided_by: str,
    at: str | None,
) -> None:
    with session.writing() as post:
        id, time = _find_meeting(session, which), session.time(at)
        decided = "\n".join(" ".join(each.split()) for each in decision)
        _answer(
            session, post.meetings.hold(id, participants, decided, decided_by=decided_by, time=time)
        )


@meeting.command("cancel", help=N_("Toglie una riunione dall'agenda."))
@click.argument("which")
@option("--once", is_flag=True, help=N_("Se si ripete ogni giorno, salta solo la prossima."))
@click.pass_obj
def cancel_meeting(session: Session, which: str, once: bool) -> None:
    with session.writing() as post:
        _answer(session, post.meetings.cancel(_find_meeting(session, which), once=once))


@activity.command("add", help=N_("Aggiunge un'attività."))
@click.argument("title")
@option("--owner", default="", metavar="NAME", help=N_("Il responsabile."))
@option("--deadline", metavar="TIME", help=N_("La scadenza: 1830, domani, tra 2 ore."))
@option("--running", is_flag=True, help=N_("È già in corso."))
@option("--entry", metavar="ID", help=N_("La voce del diario da cui nasce."))
@_notes
@click.pass_obj
def add_activity(session: Session, /, deadline: str | None, running: bool, **more: Any) -> None:
    with session.writing() as post:
        by = None if deadline is None else agenda.parse_coming(deadline, post.now(), whole_day=True)
        stage = Stage.RUNNING if running else Stage.PLANNED
        _answer(session, post.activities.add(Activity(deadline=by, stage=stage, **more)))


@activity.command("list", help=N_("Elenca le attività aperte, per scadenza."))
@option("--all", "everything", is_flag=True, help=N_("Anche quelle concluse."))
@click.pass_obj
def list_activities(session: Session, everything: bool) -> None:
    board = session.board()
    _list(session, agenda.open_activities(board) + (agenda.finished(board) if everything else []))


@activity.command(
    help=N_("Cambia lo stato di un'attività.\n\nSTAGE: planned, running o done, anche in italiano.")
)
@click.argument("which")
@click.argument("stage", type=_STAGE)
@click.pass_obj
def stage(session: Session, which: str, stage: Stage) -> None:
    with session.writing() as post:
        id = _find(session.board().kept(ActivitySet), which)
        _answer(session, post.activities.move(id, stage))


@activity.command("cancel", help=N_("Annulla un'attività che non serve più."))
@click.argument("which")
@_reason
@click.pass_obj
def cancel_activity(session: Session, which: str, reason: str) -> None:
    with session.writing() as post:
        id = _find(session.board().kept(ActivitySet), which)
        _answer(session, post.activities.cancel(id, reason))


@contact.command("add", help=N_("Aggiunge un contatto."))
@click.argument("name")
@option("--phone", multiple=True, metavar="NUMBER", help=N_("Un numero. Si può ripetere."))
@option("--role", default="", metavar="TEXT", help=N_("L'incarico."))
@option("--body", default="", metavar="TEXT", help=N_("L'ente."))
@option("--email", default="", metavar="TEXT", help=N_("L'indirizzo email."))
@option("--private", is_flag=True, help=N_("Non va sulla stampa da affiggere."))
@_notes
@click.pass_obj
def add_contact(session: Session, /, phone: tuple[str, ...], **more: Any) -> None:
    with session.writing() as post:
        new = Contact(phones=directory.read_phones("\n".join(phone)), **more)
        _answer(session, post.contacts.add(new))


@contact.command("list", help=N_("Elenca i contatti, per nome."))
@option("--search", default="", metavar="WORDS", help=N_("Solo quelli con queste parole o cifre."))
@click.pass_obj
def list_contacts(session: Session, search: str) -> None:
    _list(session, directory.search(directory.listed(session.board()), search))


@contact.command(help=N_("Cancella per sempre un contatto, o tutta la rubrica."))
@click.argument("which", required=False)
@option("--all", "everything", is_flag=True, help=N_("Tutti i contatti."))
@_reason
@click.pass_obj
def erase(session: Session, which: str | None, everything: bool, reason: str) -> None:
    if everything == (which is not None):
        raise click.UsageError(_("Indica un contatto, oppure --all."))
    with session.writing() as post:
        if which is None:
            done = post.contacts.erase_all(reason)
        else:
            shown = {each.id: each for each in directory.listed(session.board())}
            done = post.contacts.erase(_find(shown, which), reason)
        said = _("Contatti cancellati: {count}.").format(count=done.value)
        session.answer({"erased": done.value}, said)


@contact.command(help=N_("Copia qui la rubrica di un'altra emergenza di questo posto."))
@click.argument("emergency")
@click.pass_obj
def copy(session: Session, emergency: str) -> None:
    with session.writing() as post:
        done = post.contacts.copy_from(find_own(session, emergency).id, session.progress)
        say_imported(session, done, _(_IMPORTED))


@import_file.command("contacts", help=N_("Aggiunge alla rubrica un file CSV, XLSX o vCard."))
@click.argument("file", type=_values.path)
@click.pass_obj
def import_list(session: Session, file: Path) -> None:
    from app.exchange.contacts import import_contacts

    with session.writing(back_up_at_once=True) as post:
        say_imported(session, import_contacts(post, file, session.progress), _(_IMPORTED))


@export_file.command("contacts", help=N_("Scrive la rubrica in un file .xlsx, .csv o .vcf."))
@output_option
@click.pass_obj
def export_list(session: Session, output: Path) -> None:
    from app.exchange.contacts import export_contacts

    say_saved(session, output, export_contacts(session.post, output, session.progress))


def _find(items: Mapping[str, Kept[_P]], typed: str) -> str:
    """By the start of its id, or by its whole title."""
    key = fold(typed)
    found = [
        each.id
        for each in items.values()
        if (len(key) >= _SHORT_ID and each.id.startswith(key)) or fold(each.value.title) == key
    ]
    if len(found) != 1:
        message = (
            _("«{which}» indica più di un elemento: usa l'id che dà «list».")
            if found
            else _("«{which}» non è in elenco: usa il nome intero, o l'id che dà «list».")
        )
        raise Refused(message.format(which=typed[:60]))
    return found[0]


def _find_meeting(session: Session, typed: str) -> str:
    return _find({e.id: e for e in agenda.coming(session.board(), session.post.now())}, typed)


def _answer(session: Session, done: Done[Kept[_P]]) -> None:
    session.warn(*done.warnings)
    value, cells = _shown(done.value, session.post.now())
    session.answer(value, _console.table([cells]))


def _list(session: Session, items: list[Kept[_P]]) -> None:
    now = session.post.now()
    shown = [_shown(each, now) for each in items]
    session.answer([value for value, _cells in shown], _console.table([c for _v, c in shown]))


def _shown(item: Kept[_P], now: int) -> tuple[dict[str, object], list[str]]:
    """For a script, and for a person."""
    value = item.value
    cells: list[str]
    said: dict[str, object] = {"id": item.id, **asdict(value)}
    if isinstance(value, Meeting):
        time = agenda.due(value, now)
        said["time"] = times.iso(time)
        state = _("svolta") if value.held else _("ogni giorno") * value.daily
        cells = [times.full_label(time), value.title, value.place, state]
    elif isinstance(value, Activity):
        late = agenda.is_late(value, now)
        said |= {"deadline": _values.iso(value.deadline), "late": late}
        deadline = "" if value.deadline is None else times.full_label(value.deadline)
        cells = [_(STAGE_NAMES[value.stage]), value.title, value.owner, deadline]
        cells.append(_("in ritardo") * late)
    else:
        said["phones"] = [asdict(each) for each in value.phones]
        cells = [value.name, value.role, value.body, ", ".join(map(str, value.phones))]
    if item.removed:
        said["cancelled"] = True
        cells.append(_("annullata"))
    return said, [item.id[:_SHORT_ID], *cells]
