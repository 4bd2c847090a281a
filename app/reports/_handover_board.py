"""The board's part of the handover page."""

from app.domain._run_steps import open_steps
from app.domain.board import Board
from app.domain.forces import Relief
from app.domain.interventions import Priority
from app.domain.overview import Overview, overview
from app.domain.squads import STATUS_NAMES
from app.domain.watch import Level, Watch
from app.domain.worklists import to_call_back
from app.reports._forces import contacts, totals
from app.reports._interventions import COLUMNS, row
from app.reports._layout1 import SMALL, Flow, Span
from app.reports._paper import (
    MARK,
    NARROW,
    NARROW_STRONG,
    Cells,
    block,
    figures,
    lines,
    remark,
    table,
    when,
)
from app.reports._papers import add_open_activities
from app.reports._run_record import add_open_steps
from app.reports._zone import add_inside

_OVERDUE = {"Squadra": 112, "Ritardo": 150, "Intervento": 166, "Radio e telefono": 84}
_RELIEF = {"Squadra": 112, "Comando": 150, "Unità": 84, "Entro il": 166}
_LISTED = 30


def add_situation(flow: Flow, board: Board, now: int) -> None:
    seen = overview(board, now)
    pending = {
        "SQUADRE IN RITARDO": len(seen.overdue),
        "DA AVVICENDARE IN 48 ORE": len(seen.due_for_relief),
        "INTERVENTI APERTI": len(seen.open_interventions),
        "PERSONE ANCORA DISPERSE": seen.missing,
    }
    block(flow, "Forze e situazione", [totals(seen.forces), figures(pending)])
    add_inside(flow, board, now)
    table(flow, "Squadre in ritardo", _OVERDUE, (_overdue(board, each) for each in seen.overdue))
    due = (_relief(each, now) for each in seen.due_for_relief)
    table(flow, "Squadre da avvicendare entro 48 ore", _RELIEF, due)
    _add_interventions(flow, board, now, seen)
    add_open_activities(flow, board, now)
    add_open_steps(flow, open_steps(board.runs, now))


def _add_interventions(flow: Flow, board: Board, now: int, seen: Overview) -> None:
    """A handover must stay short enough to be read, but never drops an urgent one."""
    opened = seen.open_interventions
    shown = max(_LISTED, sum(each.request.priority is Priority.URGENT for each in opened))
    call_back = {each.id for each in to_call_back(board, now)}
    rows = (row(board, each, now, call_back=each.id in call_back) for each in opened[:shown])
    table(flow, "Interventi aperti", COLUMNS, rows)
    if rest := opened[shown:]:
        text = (
            f"Altri interventi aperti, non urgenti: {len(rest)}. Vedi la stampa degli interventi."
        )
        flow.add(remark(text))


def _overdue(board: Board, late: Watch) -> Cells:
    squad = late.squad
    if late.missed_eta:
        cause = f"Arrivo previsto il {when(squad.eta)}"
    elif late.silent_minutes is None:
        cause = "Nessun contatto"
    else:
        cause = f"Nessun contatto da {late.silent_minutes} minuti"
    level = {Level.RED: "► IN ALLARME", Level.CALM: "Allarme preso in carico"}.get(late.level, "")
    at = [board.interventions[id] for id in squad.queue[:1]]
    return [
        [Span(squad.name, NARROW_STRONG), Span(STATUS_NAMES[squad.status], SMALL)],
        [Span(cause, NARROW), *lines(MARK, level)],
        lines(NARROW, *(f"{each.number} {each.request.place}" for each in at)),
        contacts(squad),
    ]


def _relief(due: Relief, now: int) -> Cells:
    squad = due.squad
    return [
        [Span(squad.name, NARROW_STRONG)],
        [Span(squad.card.comando, NARROW)],
        [Span(str(squad.people), NARROW)],
        [Span(when(due.due), NARROW), *lines(MARK, "► Scaduto" if due.due < now else "")],
    ]
