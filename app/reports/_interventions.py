"""The list of interventions."""

from collections.abc import Iterable

from app.domain.board import Board
from app.domain.coordinates import format_point
from app.domain.geometry import red_zones_at
from app.domain.interventions import (
    FIELD_LABELS,
    STATE_NAMES,
    Intervention,
    Outcome,
    Priority,
    State,
)
from app.domain.sheets import Heading
from app.domain.worklists import (
    counts_by_state,
    open_interventions,
    outcome_totals,
    squad_names_of,
    to_call_back,
    without_report,
    without_so115,
)
from app.reports._layout1 import SMALL, Span, field
from app.reports._marks import Page
from app.reports._meter import Meter
from app.reports._paper import (
    MARK,
    NARROW,
    NARROW_STRONG,
    Cells,
    begin,
    block,
    figures,
    finish,
    labelled,
    lines,
    table,
    when,
)

COLUMNS = {"Numero e ora": 74, "Luogo": 112, "Richiesta": 134, "Stato ed esito": 114, "Squadre": 78}


def interventions_pages(
    heading: Heading, board: Board, now: int, meter: Meter, *, closed: bool, personal: bool
) -> list[Page]:
    """The open ones by urgency and, with `closed`, the others in order of time."""
    every, opened = board.interventions.values(), open_interventions(board)
    flow = begin(heading, now, field("INTERVENTI APERTI", f"{len(opened)} su {len(every)}"))
    states = {
        "TRASFERITO" if state is State.TRANSFERRED else STATE_NAMES[state].upper(): count
        for state, count in counts_by_state(board).items()
    }
    call_back = {each.id for each in to_call_back(board, now)}
    pending = {
        "DA RICHIAMARE": len(call_back),
        "SENZA SO115": len(without_so115(board)),
        "SENZA RAPPORTO": len(without_report(board)),
    }
    people = {label.upper(): count for label, count in headcounts(outcome_totals(board)).items()}
    block(flow, "Totali dell'emergenza", [figures(states), figures(pending | people)])
    step = meter.counter(len(every if closed else opened))

    def rows(chosen: Iterable[Intervention]) -> Iterable[Cells]:
        for each in chosen:
            step()
            yield row(board, each, now, call_back=each.id in call_back, personal=personal)

    table(flow, "Interventi aperti", COLUMNS, rows(opened), "Nessun intervento è aperto.")
    if closed:
        table(flow, "Interventi chiusi", COLUMNS, rows(each for each in every if not each.open))
    name = "Elenco degli interventi" if closed else "Interventi aperti"
    return finish(flow, heading, now, name.upper(), name, personal=personal)


def row(
    board: Board, each: Intervention, now: int, *, call_back: bool, personal: bool = False
) -> Cells:
    request, outcome = each.request, each.outcome
    named = request.address or request.locality or request.comune
    point = format_point(request.point) if request.point and named else ""
    caller = (labelled("Richiedente:", each.caller.name), labelled("Tel.", each.caller.phone))
    involved = f"Persone coinvolte: {request.involved}" if request.involved else ""
    counts = ", ".join(f"{label}: {n}" for label, n in headcounts(outcome).items() if n)
    assigned = [board.squads[id].name for id in each.squads if id in board.squads]
    former = [name for name in squad_names_of(board, each) if name not in assigned]
    earlier = lines(NARROW, *former)
    if former and each.open:
        earlier = lines(SMALL, "In precedenza:", *former)
    return [
        [
            Span(each.number, NARROW_STRONG),
            *lines(SMALL, when(each.time), labelled("SO115", request.so115)),
        ],
        lines(NARROW, request.place)
        + lines(SMALL, point)
        + lines(MARK, "► In zona rossa" if red_zones_at(board, request.point, now) else ""),
        lines(MARK, "► URGENTE" if request.priority is Priority.URGENT else "")
        + lines(NARROW_STRONG, request.type)
        + lines(NARROW, request.description)
        + lines(SMALL, "Differibile" if request.priority is Priority.DEFERRABLE else "")
        + lines(SMALL, involved, *(caller if personal else ())),
        [
            Span(state_name(each), NARROW_STRONG),
            *lines(SMALL, each.transferred_to, when(each.closed_at), each.reason),
            *lines(SMALL, outcome.text, counts),
            *lines(MARK, "► Da richiamare" if call_back else ""),
        ],
        lines(NARROW, *assigned) + earlier,
    ]


def state_name(each: Intervention) -> str:
    return STATE_NAMES[each.state] + (", da chiudere" if each.needs_outcome else "")


def headcounts(outcome: Outcome) -> dict[str, int]:
    names = ("rescued", "injured", "dead", "evacuated")
    return {FIELD_LABELS[name]: getattr(outcome, name) for name in names}
