"""One intervention's card. What is not known yet is left dotted, so a squad can take it along."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import groupby

from app.domain._area_wording import in_red_zones
from app.domain.board import Board, Step
from app.domain.coordinates import Form, format_point
from app.domain.errors import Refused
from app.domain.geometry import red_zones_at
from app.domain.interventions import PRIORITY_NAMES, Assignment, Intervention
from app.domain.sheets import Heading
from app.domain.worklists import people_of
from app.reports._interventions import headcounts, state_name
from app.reports._layout1 import BLANK, BODY, SMALL, STRONG, WIDTH, Span, Strip, field, strip
from app.reports._marks import Page
from app.reports._paper import (
    NARROW,
    NARROW_STRONG,
    NONE,
    Cells,
    begin,
    block,
    boxes,
    finish,
    labelled,
    lines,
    table,
    when,
)
from app.reports._people import add_people

_STAMPS = ("Assegnata", "In uscita", "Sul posto", "Lascia il posto", "Rientrata")
_SQUADS = {"Squadra": 117, **dict.fromkeys(_STAMPS, 79)}
_HISTORY = {"Data e ora": 79, "Che cosa": 333, "Operatore": 100}
_FORMS = {"GRADI DECIMALI": Form.DECIMAL, "GRADI E MINUTI": Form.DM, "UTM": Form.UTM}
_LINES_FOR_A_PEN = 4


def card_pages(
    heading: Heading,
    board: Board,
    now: int,
    each: Intervention,
    history: Sequence[Step],
    *,
    personal: bool,
) -> list[Page]:
    also = lines(SMALL, labelled("Anche:", ", ".join(each.other_numbers)))
    flow = begin(heading, now, field("INTERVENTO N.", each.number) + also)
    block(flow, "Richiesta", _request(each, personal))
    zones = in_red_zones(red_zones_at(board, each.request.point, now))
    warning = [strip((WIDTH,), [[Span(f"► {zones}", STRONG)]], weight=1)] if zones else []
    block(flow, "Luogo", warning + _place(each))
    sent = (_sent(board, assignment) for assignment in each.assignments)
    table(flow, "Squadre e orari", _SQUADS, sent, "Nessuna squadra è stata assegnata.")
    block(flow, "Stato ed esito", _outcome(each))
    add_people(flow, "Persone", board, people_of(board, each.id), personal=personal)
    # Before the history, which has no limit, so that it is usually on the first page.
    block(flow, "Note a mano", [strip((WIDTH,), [[BLANK] * _LINES_FOR_A_PEN])])
    table(flow, "Cronologia", _HISTORY, _history(history))
    name = f"Intervento {each.number}"
    return finish(flow, heading, now, "SCHEDA DI INTERVENTO", name, personal=personal)


def _request(each: Intervention, personal: bool) -> list[Strip]:
    request = each.request
    facts = [
        field("RICEVUTA IL", when(each.time)),
        field("PRIORITÀ", PRIORITY_NAMES[request.priority]),
        field("PERSONE COINVOLTE", str(request.involved or "")),
        field("NUMERO SO115", request.so115),
    ]
    strips = [boxes(facts), boxes([field("TIPOLOGIA", request.type)])]
    strips.append(_prose("DESCRIZIONE", request.description))
    if request.notes:
        strips.append(_prose("NOTE", request.notes))
    if personal:
        name = "Dati cancellati" if each.erased else each.caller.name
        strips.append(boxes([field("RICHIEDENTE", name), field("TELEFONO", each.caller.phone)]))
    if each.called_back is not None:
        strips.append(boxes([field("RICHIEDENTE RICHIAMATO IL", when(each.called_back))]))
    return strips


def _place(each: Intervention) -> list[Strip]:
    request = each.request
    named = [
        field("COMUNE", request.comune),
        field("LOCALITÀ", request.locality),
        field("INDIRIZZO", request.address),
    ]
    if request.point is None:
        return [boxes(named), boxes([field("COORDINATE", "")])]
    forms = []
    for label, form in _FORMS.items():
        # UTM stops short of the poles, where a mistyped point can lie.
        with suppress(Refused):
            forms.append(field(label, format_point(request.point, form)))
    return [boxes(named), boxes(forms)]


def _sent(board: Board, sent: Assignment) -> Cells:
    squad = board.squads.get(sent.squad)
    stamps = (sent.assigned, sent.departed, sent.arrived, sent.left, sent.back)
    unknown = Span("", NARROW, dotted=True) if sent.active else Span(NONE, NARROW)
    return [
        [Span(squad.name if squad else "sconosciuta", NARROW_STRONG)],
        *([unknown if time is None else Span(when(time), NARROW)] for time in stamps),
    ]


def _outcome(each: Intervention) -> list[Strip]:
    why = lines(SMALL, labelled("Ente:", each.transferred_to), labelled("Motivo:", each.reason))
    state = [
        field("STATO", state_name(each)) + why,
        field("CHIUSO IL", when(each.closed_at)),
        field("RAPPORTO", "redatto" if each.report_done else "non redatto"),
    ]
    # While it is open, a zero only means that nobody has counted yet.
    counts = [
        field(label.upper(), "" if each.open and not count else str(count))
        for label, count in headcounts(each.outcome).items()
    ]
    return [boxes(state), _prose("ESITO", each.outcome.text), boxes(counts)]


def _prose(label: str, text: str) -> Strip:
    caption, blank = field(label, "")
    return boxes([[caption, Span(text, BODY) if text else blank]])


def _history(steps: Sequence[Step]) -> Iterator[Cells]:
    """What one operator recorded at one instant shares a row."""
    for (time, by, superseded), group in groupby(steps, lambda s: (s.time, s.by, s.superseded)):
        # Not struck through: a state that gave way to the next was true in its time.
        later = lines(SMALL, "(superato o rettificato in seguito)" if superseded else "")
        said = Span(" ".join(step.text for step in group), NARROW)
        yield [[Span(when(time), NARROW)], [said, *later], lines(SMALL, by)]
