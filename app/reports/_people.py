"""The list of people. Unless asked for their details, it knows them by number only."""

from collections.abc import Iterable

from app.domain.board import Board
from app.domain.people import PERSON_STATE_NAMES, Person, PersonState
from app.domain.sheets import Heading
from app.domain.text import fold
from app.reports._layout1 import SMALL, Flow, Span, field
from app.reports._marks import Page
from app.reports._meter import Meter
from app.reports._paper import (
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

_GROUPS = {
    PersonState.MISSING: "disperse",
    PersonState.FOUND: "ritrovate",
    PersonState.RESCUED: "salvate",
    PersonState.EVACUATED: "evacuate",
    PersonState.DEAD: "decedute",
}
_ANONYMOUS = {
    "Numero": 92,
    "Situazione": 120,
    "Intervento": 100,
    "Registrata": 100,
    "Aggiornata": 100,
}
_PERSONAL = {
    "Numero": 54,
    "Persona": 136,
    "Situazione": 76,
    "Ultima posizione nota": 100,
    "Destinazione e note": 146,
}


def people_pages(
    heading: Heading, board: Board, now: int, meter: Meter, *, personal: bool
) -> list[Page]:
    people = list(board.people.values())
    if personal:
        # A relative asks by name.
        people.sort(key=lambda each: (not each.details.name, fold(each.details.name)))
    groups = {
        name: [each for each in people if each.situation.state is state]
        for state, name in _GROUPS.items()
    }
    flow = begin(heading, now, field("PERSONE IN ELENCO", str(len(people))))
    block(flow, "Totali", [figures({name.upper(): len(found) for name, found in groups.items()})])
    step = meter.counter(len(people))

    def counted(found: list[Person]) -> Iterable[Person]:
        for each in found:
            step()
            yield each

    for name, found in groups.items():
        add_people(flow, f"Persone {name}", board, counted(found), personal=personal)
    title = "Elenco delle persone"
    return finish(flow, heading, now, title.upper(), title, personal=personal)


def add_people(
    flow: Flow, title: str, board: Board, people: Iterable[Person], *, personal: bool
) -> None:
    columns, row = (_PERSONAL, _personal) if personal else (_ANONYMOUS, _anonymous)
    table(flow, title, columns, (row(board, each) for each in people))


def _anonymous(board: Board, person: Person) -> Cells:
    said = (_state(person), _intervention(board, person), when(person.time), when(person.updated))
    return [[Span(person.number, NARROW_STRONG)], *([Span(text, NARROW)] for text in said)]


def _personal(board: Board, person: Person) -> Cells:
    details = person.details
    name = details.name or ("Dati cancellati" if person.erased else "Nome non noto")
    about = (labelled("Età:", details.age), details.description)
    return [
        [Span(person.number, NARROW_STRONG)],
        [
            Span(name, NARROW_STRONG if details.name else NARROW),
            *lines(SMALL, *about, labelled("Familiare:", details.relative_phone)),
        ],
        [Span(_state(person), NARROW), Span(when(person.updated), SMALL)],
        lines(NARROW, details.last_known_place)
        + lines(SMALL, labelled("Intervento", _intervention(board, person))),
        lines(NARROW, details.destination) + lines(SMALL, details.notes),
    ]


def _state(person: Person) -> str:
    state = person.situation.state
    injured = person.situation.injured and state is not PersonState.DEAD
    return PERSON_STATE_NAMES[state] + (", ferita" if injured else "")


def _intervention(board: Board, person: Person) -> str:
    found = board.interventions.get(person.situation.intervention)
    return found.number if found else ""
