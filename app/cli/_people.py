"""`person`: the missing, found, rescued and evacuated."""

from typing import Any

import click
from msgspec.structs import asdict, replace

from app.cli import _console, _values
from app.cli._parsing import Group, option
from app.cli._session import Session
from app.cli._squads import at_option
from app.domain import times, worklists
from app.domain.board import Board, Done
from app.domain.language import N_, _
from app.domain.people import PERSON_STATE_NAMES, Details, Person, PersonState, Situation

_STATE = _values.one_of(PERSON_STATE_NAMES)

person = Group(
    "person", help=N_("L'elenco delle persone disperse, ritrovate, salvate ed evacuate.")
)


@person.command(help=N_("Aggiunge una persona, anche senza nome."))
@click.argument("name", default="")
@option(
    "--state",
    type=_STATE,
    metavar="STATE",
    help=N_("Dispersa, se non indichi ritrovata, salvata, evacuata o deceduta."),
)
@option("--injured", is_flag=True, help=N_("È ferita."))
@option("--intervention", metavar="NUMBER", help=N_("Il suo intervento."))
@option("--age", default="", metavar="TEXT", help=N_("L'età."))
@option(
    "--place", "last_known_place", default="", metavar="TEXT", help=N_("L'ultima posizione nota.")
)
@option("--destination", default="", metavar="TEXT", help=N_("Dove è stata portata."))
@option(
    "--phone",
    "relative_phone",
    default="",
    metavar="NUMBER",
    help=N_("Il telefono di un familiare."),
)
@option("--notes", default="", metavar="TEXT", help=N_("Le note."))
@at_option
@click.pass_obj
def add(
    session: Session,
    /,
    state: PersonState | None,
    injured: bool,
    intervention: str | None,
    at: str | None,
    **texts: Any,
) -> None:
    with session.writing() as post:
        id = (
            ""
            if intervention is None
            else worklists.find_intervention(session.board(), intervention).id
        )
        situation = Situation(state or PersonState.MISSING, injured, id)
        _answer(session, post.people.add(Details(**texts), situation, time=session.time(at)))


@person.command(
    help=N_(
        "Cambia lo stato di una persona.\n\n"
        "STATE: missing, found, rescued, evacuated o dead, anche in italiano."
    )
)
@click.argument("number")
@click.argument("state", type=_STATE)
@option("--destination", metavar="TEXT", help=N_("Dove è stata portata."))
@at_option
@click.pass_obj
def state(
    session: Session, number: str, state: PersonState, destination: str | None, at: str | None
) -> None:
    with session.writing() as post:
        old = worklists.find_person(session.board(), number)
        done = post.people.edit(
            old.id,
            details=None if destination is None else replace(old.details, destination=destination),
            situation=replace(old.situation, state=state),
            seen=old,
            time=session.time(at),
        )
        _answer(session, done)


@person.command("list", help=N_("Elenca le persone."))
@option("--search", default="", metavar="WORDS", help=N_("Solo quelle con queste parole."))
@option("--state", type=_STATE, metavar="STATE", help=N_("Solo quelle in questo stato."))
@click.pass_obj
def list_people(session: Session, search: str, state: PersonState | None) -> None:
    board = session.board()
    found = worklists.search_people(board, search)
    listed = [each for each in found if state in (None, each.situation.state)]
    session.answer(
        [_as_json(board, e) for e in listed], _console.table([_cells(e) for e in listed])
    )


@person.command(
    help=N_("Cancella per sempre i dati di una persona, o del richiedente di un intervento.")
)
@click.argument("number")
@option("--caller", is_flag=True, help=N_("NUMBER è un intervento: cancella il suo richiedente."))
@option("--reason", required=True, metavar="TEXT", help=N_("Il motivo."))
@option("--purge", is_flag=True, help=N_("Elimina anche i file messi da parte da una riparazione."))
@click.pass_obj
def erase(session: Session, number: str, caller: bool, reason: str, purge: bool) -> None:
    with session.writing() as post:
        done = (post.interventions.erase_caller if caller else post.people.erase)(number, reason)
        session.warn(*done.warnings, *(post.care.purge_backups() if purge else ()))
        session.answer(
            {"number": done.value.number, "erased": done.value.erased},
            _("{number}: non restano dati personali.").format(number=done.value.number),
        )


def _answer(session: Session, done: Done[Person]) -> None:
    session.warn(*done.warnings)
    session.answer(_as_json(session.board(), done.value), _console.table([_cells(done.value)]))


def _as_json(board: Board, each: Person) -> dict[str, object]:
    at = board.interventions.get(each.situation.intervention)
    return {
        "number": each.number,
        "state": each.situation.state.value,
        "injured": each.situation.injured,
        "intervention": at.number if at else None,
        "time": times.iso(each.time),
        "erased": each.erased,
        **asdict(each.details),
    }


def _cells(each: Person) -> list[str]:
    details = each.details
    state = _(PERSON_STATE_NAMES[each.situation.state])
    return [
        each.number,
        state,
        details.name,
        details.age,
        details.last_known_place,
        details.destination,
    ]
