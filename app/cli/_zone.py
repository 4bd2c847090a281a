"""`zone`: who is in a red zone."""

from pathlib import Path

import click

from app.cli import _console, _values
from app.cli._parsing import Group, option
from app.cli._printouts import pdf_option, save_printout
from app.cli._session import Session
from app.cli._squads import at_option
from app.domain import times
from app.domain.board import Board, Done
from app.domain.errors import Refused
from app.domain.language import N_, _
from app.domain.red_zone import Visitor
from app.domain.watch import Level
from app.domain.zone_party import find_visitors
from app.domain.zone_watch import companions, gone_out, head_counts, squad_of, timing

zone = Group("zone", help=N_("Il controllo degli accessi in zona rossa."))

_who = click.argument("who")
_group = option("--group", is_flag=True, help=N_("Anche chi è entrato insieme."))


@zone.command(
    help=N_("Registra un ingresso.\n\nWHO: persone o squadre, separate da virgole."),
)
@_who
@option("--zone", "name", default="", metavar="NAME", help=N_("La zona; altrimenti l'ultima."))
@option(
    "--minutes", type=_values.count, metavar="N", help=N_("Il tempo massimo; altrimenti l'ultimo.")
)
@option("--task", default="", metavar="TEXT", help=N_("Il compito."))
@option("--count", type=_values.count, metavar="N", help=N_("Solo tante persone della squadra."))
@at_option
@click.pass_obj
def enter(
    session: Session,
    who: str,
    name: str,
    minutes: int | None,
    task: str,
    count: int | None,
    at: str | None,
) -> None:
    with session.writing() as post:
        time = session.time(at)
        _answer(session, post.zone.enter(who, name, minutes, task=task, how_many=count, time=time))


@zone.command("exit", help=N_("Registra l'uscita di persone o squadre."))
@_who
@_group
@at_option
@click.pass_obj
def leave(session: Session, who: str, group: bool, at: str | None) -> None:
    with session.writing() as post:
        _answer(session, post.zone.leave(_ids(session.board(), who, group), time=session.time(at)))


@zone.command(help=N_("Proroga il tempo massimo."))
@_who
@option("--minutes", type=_values.count, required=True, metavar="N", help=N_("I minuti in più."))
@option("--reason", required=True, metavar="TEXT", help=N_("Il motivo."))
@_group
@click.pass_obj
def extend(session: Session, who: str, minutes: int, reason: str, group: bool) -> None:
    with session.writing() as post:
        _answer(session, post.zone.extend(_ids(session.board(), who, group), minutes, reason))


@zone.command(help=N_("Annulla l'ultimo ingresso, uscita o proroga di persone o squadre."))
@_who
@option("--reason", default="", metavar="TEXT", help=N_("Il motivo."))
@click.pass_obj
def undo(session: Session, who: str, reason: str) -> None:
    with session.writing() as post:
        people = find_visitors(session.board(), who)
        act, *others = {each.visit.last_move.act for each in people}
        if others:
            raise Refused(_("L'ultima registrazione non è la stessa per tutti: indica i nomi."))
        _answer(session, post.zone.take_back(act, [each.id for each in people], reason))


@zone.command("list", help=N_("Elenca chi è dentro, a partire da chi ha meno tempo."))
@option("--all", "everything", is_flag=True, help=N_("Anche chi è uscito."))
@click.pass_obj
def list_people(session: Session, everything: bool) -> None:
    board = session.board()
    _show(session, [*board.gate.inside, *(gone_out(board) if everything else ())])


@zone.command("print", help=N_("Stampa chi è dentro, con ingressi e uscite del giorno."))
@option("--day", metavar="DAY", help=N_("Solo un giorno: oggi, ieri o 12/03/2026."))
@pdf_option
@click.pass_obj
def print_list(session: Session, day: str | None, output: Path) -> None:
    from app.reports import jobs

    post = session.post
    order = jobs.Order(jobs.What.ZONE, day=None if day is None else _values.day(day, post.now()))
    save_printout(session, jobs.make(post, order, session.progress), output)


def _ids(board: Board, who: str, group: bool) -> list[str]:
    people = find_visitors(board, who)
    if group:
        people = [other for each in people for other in companions(board, each)]
    return list(dict.fromkeys(each.id for each in people))


def _answer(session: Session, done: Done[list[Visitor]]) -> None:
    session.warn(*done.warnings)
    _show(session, done.value)


def _show(session: Session, people: list[Visitor]) -> None:
    board, now = session.board(), session.post.now()
    counts = ", ".join(f"{each.zone}: {each.people}" for each in head_counts(board, now))
    table = _console.table([_cells(board, each, now) for each in people])
    text = f"{table}\n{counts or _('Nessuno è in zona rossa.')}".strip()
    session.answer([_value(board, each, now) for each in people], text)


def _is_overdue(person: Visitor, now: int) -> bool:
    return person.inside and timing(person, now).level is Level.RED


def _value(board: Board, person: Visitor, now: int) -> dict[str, object]:
    visit, squad = person.visit, board.squads.get(person.squad)
    return {
        "id": person.id,
        "name": person.name,
        "squad": squad.name if squad else None,
        "zone": visit.entered.zone,
        "task": visit.entered.task,
        "inside": person.inside,
        "entered": times.iso(person.since),
        "limit": times.iso(visit.limit),
        "left": times.iso(visit.left.time) if visit.left else None,
        "overdue": _is_overdue(person, now),
        "stays": len(person.visits),
        "total_minutes": person.time_inside(now) // times.MINUTE,
    }


def _cells(board: Board, person: Visitor, now: int) -> list[str]:
    visit, today = person.visit, times.day_of(now)
    state = _("fuori dalle {time}") if visit.left else _("fino alle {time}")
    return [
        person.id[:8],
        person.name,
        squad_of(board, person),
        visit.entered.zone,
        times.label_on(today, person.since),
        state.format(time=times.label_on(today, visit.left.time if visit.left else visit.limit)),
        _("tempo scaduto") * _is_overdue(person, now),
    ]
