"""`intervention`: requests for help, who is sent, and how they end."""

from typing import Any

import click
from msgspec.structs import asdict, replace

from app.cli import _console, _values
from app.cli._parsing import Group, incompatible, option
from app.cli._session import Session
from app.cli._squads import at_option
from app.domain import times, worklists
from app.domain.board import Board, Done
from app.domain.coordinates import parse_point
from app.domain.geometry import red_zones_at
from app.domain.interventions import (
    PRIORITY_NAMES,
    STATE_NAMES,
    Caller,
    Intervention,
    Priority,
    Request,
    State,
)
from app.domain.language import N_, _

intervention = Group("intervention", help=N_("Registra gli interventi e li segue fino all'esito."))


@intervention.command(help=N_("Registra una richiesta. Basta il luogo o la descrizione."))
@option("--type", default="", metavar="TYPE", help=N_("La tipologia."))
@option("--address", default="", metavar="TEXT", help=N_("L'indirizzo."))
@option("--comune", default="", metavar="NAME", help=N_("Il comune."))
@option("--locality", default="", metavar="NAME", help=N_("La località."))
@option("--point", metavar="COORDINATES", help=N_("Le coordinate, in gradi, UTM o MGRS."))
@option("--description", default="", metavar="TEXT", help=N_("Che cosa succede."))
@option(
    "--priority",
    type=_values.one_of(PRIORITY_NAMES),
    metavar="PRIORITY",
    help=N_("La priorità: urgente, ordinaria o differibile."),
)
@option("--involved", type=_values.count, metavar="N", help=N_("Le persone coinvolte."))
@option("--so115", default="", metavar="NUMBER", help=N_("Il numero della scheda SO115."))
@option("--caller", default="", metavar="NAME", help=N_("Il richiedente."))
@option("--phone", default="", metavar="NUMBER", help=N_("Il telefono del richiedente."))
@at_option
@click.pass_obj
def add(
    session: Session,
    /,
    point: str | None,
    priority: Priority | None,
    involved: int | None,
    caller: str,
    phone: str,
    at: str | None,
    **texts: Any,
) -> None:
    reading = None if point is None else parse_point(point)
    request = Request(
        priority=priority or Priority.ORDINARY,
        point=reading.point if reading else None,
        involved=involved or 0,
        **texts,
    )
    with session.writing() as post:
        done = post.interventions.take(request, Caller(caller, phone), time=session.time(at))
        session.warn(*(reading.warnings if reading else ()))
        _answer(session, done)


@intervention.command(help=N_("Assegna una squadra a un intervento."))
@click.argument("number")
@click.argument("squad")
@option("--remove", is_flag=True, help=N_("Toglie la squadra."))
@at_option
@click.pass_obj
def assign(session: Session, number: str, squad: str, remove: bool, at: str | None) -> None:
    if remove and at is not None:
        raise incompatible("--remove", "--at")
    with session.writing() as post:
        if remove:
            _answer(session, post.interventions.unassign(number, squad))
        else:
            _answer(session, post.interventions.assign(number, squad, time=session.time(at)))


@intervention.command(
    help=N_(
        "Cambia lo stato di un intervento; «waiting» lo riapre.\n\n"
        "STATE: waiting, assigned, on-scene, suspended, concluded, transferred o cancelled, "
        "anche in italiano."
    )
)
@click.argument("number")
@click.argument("state", type=_values.one_of(STATE_NAMES))
@option("--reason", default="", metavar="TEXT", help=N_("Il motivo; serve per annullare."))
@option("--to", default="", metavar="BODY", help=N_("L'ente a cui è trasferito."))
@at_option
@click.pass_obj
def state(
    session: Session, number: str, state: State, reason: str, to: str, at: str | None
) -> None:
    with session.writing() as post:
        time = session.time(at)
        done = post.interventions.set_state(number, state, reason=reason, body=to, time=time)
        _answer(session, done)


@intervention.command(help=N_("Conclude un intervento. Ciò che non indichi dell'esito non cambia."))
@click.argument("number")
@option("--outcome", "text", metavar="TEXT", help=N_("L'esito."))
@option("--rescued", type=_values.count, metavar="N", help=N_("Le persone salvate."))
@option("--injured", type=_values.count, metavar="N", help=N_("I feriti."))
@option("--dead", type=_values.count, metavar="N", help=N_("I deceduti."))
@option("--evacuated", type=_values.count, metavar="N", help=N_("Gli evacuati."))
@at_option
@click.pass_obj
def conclude(session: Session, /, number: str, at: str | None, **given: Any) -> None:
    with session.writing() as post:
        old = worklists.find_intervention(session.board(), number)
        outcome = replace(old.outcome, **{k: v for k, v in given.items() if v is not None})
        _answer(session, post.interventions.conclude(old.id, outcome, time=session.time(at)))


@intervention.command(help=N_("Annota il numero della scheda SO115 di un intervento."))
@click.argument("number")
@click.argument("card")
@click.pass_obj
def so115(session: Session, number: str, card: str) -> None:
    with session.writing() as post:
        _answer(session, post.interventions.set_so115(number, card))


@intervention.command("list", help=N_("Elenca gli interventi, dal più vecchio."))
@option("--search", default="", metavar="WORDS", help=N_("Solo quelli con queste parole."))
@option("--open", "only_open", is_flag=True, help=N_("Solo quelli aperti."))
@option("--call-back", is_flag=True, help=N_("Solo quelli da richiamare."))
@option("--no-so115", is_flag=True, help=N_("Solo quelli ancora da inserire in SO115."))
@option("--no-report", is_flag=True, help=N_("Solo quelli ancora senza rapporto."))
@click.pass_obj
def list_interventions(
    session: Session, search: str, only_open: bool, call_back: bool, no_so115: bool, no_report: bool
) -> None:
    board, now = session.board(), session.post.now()
    listed = worklists.search_interventions(board, search)
    for wanted, narrower in (
        (only_open, worklists.open_interventions(board)),
        (call_back, worklists.to_call_back(board, now)),
        (no_so115, worklists.without_so115(board)),
        (no_report, worklists.without_report(board)),
    ):
        if wanted:
            ids = {each.id for each in narrower}
            listed = [each for each in listed if each.id in ids]
    session.answer(
        [intervention_as_json(board, each, now) for each in listed],
        _console.table([intervention_cells(board, each, now) for each in listed]),
    )


def _answer(session: Session, done: Done[Intervention]) -> None:
    board, each, now = session.board(), done.value, session.post.now()
    session.warn(*done.warnings)
    session.answer(
        intervention_as_json(board, each, now),
        _console.table([intervention_cells(board, each, now)]),
    )


def intervention_as_json(board: Board, each: Intervention, now: int) -> dict[str, object]:
    """Without the caller, whom a script's log would keep beyond any erasure."""
    request, point = each.request, each.request.point
    return {
        "number": each.number,
        "so115_number": request.so115 or None,
        "codem": each.codem or None,
        "type": request.type,
        "status": each.state.value,
        "time": times.iso(each.time),
        "address": request.address,
        "comune": request.comune,
        "lat": point.lat if point else None,
        "lon": point.lon if point else None,
        "red_zones": [zone.value.name for zone in red_zones_at(board, point, now)],
        "id": each.id,
        "priority": request.priority.value,
        "locality": request.locality,
        "description": request.description,
        "involved": request.involved,
        "notes": request.notes,
        "squads": _squads(board, each),
        "departed": _values.iso(each.departed_at),
        "arrived": _values.iso(each.arrived_at),
        "closed": _values.iso(each.closed_at),
        "needs_outcome": each.needs_outcome,
        "outcome": asdict(each.outcome),
        "reason": each.reason,
        "transferred_to": each.transferred_to,
    }


def intervention_cells(board: Board, each: Intervention, now: int) -> list[str]:
    request = each.request
    return [
        each.number,
        times.full_label(each.time),
        _("da chiudere") if each.needs_outcome else _(STATE_NAMES[each.state]),
        "!" if request.priority is Priority.URGENT else "",
        request.type,
        request.place or " ".join(request.description.split())[:60],
        ", ".join(_squads(board, each)),
        _("zona rossa") if red_zones_at(board, request.point, now) else "",
    ]


def _squads(board: Board, each: Intervention) -> list[str]:
    return [board.squads[id].name for id in each.squads if id in board.squads]
