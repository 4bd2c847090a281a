"""The forces in the field."""

from collections.abc import Iterable, Mapping

from app.domain.board import Board
from app.domain.forces import PHASES, Forces, Total, due_for_relief, forces, relief
from app.domain.modules import find_module
from app.domain.sheets import Heading
from app.domain.squads import FIRE_SERVICE, PRESENCE_NAMES, STATUS_NAMES, Presence, Squad
from app.reports._layout1 import SMALL, Flow, Span, Strip, field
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

_COUNTS = {"Squadre": 60, "Unità": 60, "Mezzi": 60}
_SQUADS = {
    "Squadra": 112,
    "Stato": 74,
    "Unità": 32,
    "Mezzi": 82,
    "Radio e telefono": 74,
    "Intervento": 58,
    "Avvicendamento": 80,
}


def forces_pages(heading: Heading, board: Board, now: int, meter: Meter) -> list[Page]:
    counted, phase = forces(board), PHASES[board.phase]
    rule = Span(f"{phase.hours} ore su 24, cambio entro {phase.days} giorni", SMALL)
    flow = begin(heading, now, [*field("FASE OPERATIVA", str(board.phase)), rule])
    by_status = {STATUS_NAMES[s].upper(): total.squads for s, total in counted.by_status.items()}
    block(flow, "Totali", [totals(counted), figures(by_status)])
    modules = {_module(code): total for code, total in counted.by_module.items()}
    _grouped(flow, "Per modulo", "Modulo", modules)
    _grouped(flow, "Per Comando di provenienza", "Comando", counted.by_comando)
    if set(counted.by_body) - {FIRE_SERVICE}:
        _grouped(flow, "Per ente", "Ente", counted.by_body)
    squads = board.squads.values()
    soon = {each.squad.id for each in due_for_relief(board, now)}
    step = meter.counter(len(squads))

    def rows(chosen: Iterable[Squad]) -> Iterable[Cells]:
        for squad in chosen:
            step()
            yield _row(board, squad, now, soon=squad.id in soon)

    here = (each for each in squads if each.present)
    table(flow, "Squadre presenti", _SQUADS, rows(here), "Nessuna squadra è presente.")
    expected = (each for each in squads if each.presence is Presence.EXPECTED)
    table(flow, "Squadre attese", _SQUADS, rows(expected))
    table(flow, "Squadre non più presenti", _SQUADS, rows(each for each in squads if each.away))
    return finish(flow, heading, now, "FORZE IN CAMPO", "Forze in campo")


def totals(counted: Forces) -> Strip:
    return figures(
        {
            "SQUADRE PRESENTI": counted.total.squads,
            "UNITÀ": counted.total.people,
            "MEZZI": counted.total.vehicles,
            "SQUADRE ATTESE": counted.expected.squads,
        }
    )


def contacts(squad: Squad) -> list[Span]:
    return lines(SMALL, ", ".join(squad.card.radios), labelled("Tel.", squad.card.phone))


def _module(code: str) -> str:
    module = find_module(code) if code else None
    return f"{code} – {module.name}" if module else code


def _grouped(flow: Flow, title: str, column: str, groups: Mapping[str, Total]) -> None:
    rows = (
        [
            [Span(str(value), NARROW)]
            for value in (name or "Non indicato", total.squads, total.people, total.vehicles)
        ]
        for name, total in groups.items()
    )
    table(flow, title, {column: 332, **_COUNTS}, rows)


def _row(board: Board, squad: Squad, now: int, *, soon: bool) -> Cells:
    card = squad.card
    origin = (card.body if card.body != FIRE_SERVICE else "", card.module, card.comando)
    about = (" · ".join(filter(None, origin)), card.leader, labelled("Campo:", card.base_camp))
    numbers = [board.interventions[id].number for id in squad.queue]
    ending: list[Span] = []
    if due := relief(board, squad):
        urgency = "► Scaduto" if due.due < now else "► Entro 48 ore"
        ending = lines(NARROW, when(due.due)) + lines(MARK, urgency if soon else "")
    return [
        [Span(squad.name, NARROW_STRONG), *lines(SMALL, *about)],
        _status(squad),
        [Span(str(squad.people), NARROW)],
        lines(SMALL, *(f"{each.kind} {each.plate}".strip() for each in card.vehicles)),
        contacts(squad),
        lines(NARROW, *numbers[:1]) + lines(SMALL, labelled("In coda:", ", ".join(numbers[1:]))),
        ending,
    ]


def _status(squad: Squad) -> list[Span]:
    name = STATUS_NAMES[squad.status] if squad.present else PRESENCE_NAMES[squad.presence]
    details = (labelled("a", squad.destination), when(squad.since))
    eta = () if squad.eta is None else ("Arrivo previsto:", when(squad.eta))
    return [Span(name, NARROW_STRONG), *lines(SMALL, *details, *eta)]
