"""Who is in a red zone, and the day's entries and exits."""

from datetime import date

from app.domain import times
from app.domain.board import Board
from app.domain.red_zone import Visit, Visitor
from app.domain.sheets import Heading
from app.domain.squad_names import name_order
from app.domain.watch import Level
from app.domain.zone_watch import Timing, head_counts, squad_of, timings
from app.reports._layout1 import SMALL, Flow, Span, field
from app.reports._marks import Page, Style
from app.reports._paper import MARK, NARROW, NARROW_STRONG, Cells, begin, finish, lines, table

_LARGE = Style(14, 18, bold=True)
_COUNTS = {"Zona": 412, "Persone dentro": 100}
_INSIDE = {"Persona": 140, "Zona e compito": 152, "Ingresso": 55, "Limite": 55, "Tempo": 110}
_VISITS = {
    "Persona": 130,
    "Zona e compito": 147,
    "Ingresso": 55,
    "Limite": 55,
    "Uscita": 55,
    "Durata": 70,
}


def zone_pages(heading: Heading, board: Board, now: int, day: date | None) -> list[Page]:
    day = day or times.day_of(now)
    flow = begin(heading, now, field("PERSONE DENTRO", str(len(board.gate.inside))))
    counts = (
        [[Span(each.zone, _LARGE)], [Span(str(each.people), _LARGE)]]
        for each in head_counts(board, now)
    )
    table(flow, "Zone", _COUNTS, counts, "Nessuno è in zona rossa.")
    add_inside(flow, board, now)
    start, end = times.day_start(day), times.day_end(day)
    visits = sorted(
        (
            (person, each)
            for person in board.gate.people.values()
            for each in person.visits
            if each.entered.time < end and each.end(now) >= start
        ),
        key=lambda each: (each[1].entered.time, each[0].squad, name_order(each[0].name)),
    )
    rows = (_visit(board, *each, day, now) for each in visits)
    title = f"Ingressi e uscite del {times.day_label(day)}"
    table(flow, title, _VISITS, rows, "Nessun ingresso.")
    return finish(flow, heading, now, "ACCESSI IN ZONA ROSSA", "Accessi in zona rossa")


def add_inside(flow: Flow, board: Board, now: int) -> None:
    """Also part of the handover page."""
    rows = (_inside(board, each, now) for each in timings(board, now))
    table(flow, f"Persone in zona rossa: {len(board.gate.inside)}", _INSIDE, rows)


def _who(board: Board, person: Visitor) -> list[Span]:
    return [Span(person.name, NARROW_STRONG), *lines(SMALL, squad_of(board, person))]


def _inside(board: Board, found: Timing, now: int) -> Cells:
    person, today = found.person, times.day_of(now)
    if found.unknown:
        state = Span("► Ingresso nel futuro", MARK)
    elif found.level is Level.RED:
        state = Span(f"► SCADUTO da {found.minutes} min", MARK)
    else:
        state = Span(f"Ancora {found.minutes} min", NARROW)
    total = f"In tutto dentro: {person.time_inside(now) // times.MINUTE} min"
    doubt = "► Uscita da verificare" if person.disputed_exit else ""
    return [
        _who(board, person),
        lines(NARROW, *person.zones) + lines(SMALL, person.visit.entered.task),
        [Span(times.label_on(today, person.since), NARROW)],
        [Span(times.label_on(today, person.visit.limit), NARROW_STRONG)],
        [state, Span(total, SMALL), *lines(MARK, doubt)],
    ]


def _visit(board: Board, person: Visitor, visit: Visit, day: date, now: int) -> Cells:
    entered, end = visit.entered, visit.end(now)
    extended = (
        f"Proroga alle {times.label_on(day, each.time)} ({each.by}): {each.reason}"
        for each in visit.extensions
    )
    late = (end - visit.limit) // times.MINUTE
    return [
        _who(board, person),
        [Span(entered.zone, NARROW), *lines(SMALL, entered.task, *extended)],
        [Span(times.label_on(day, entered.time), NARROW)],
        [Span(times.label_on(day, visit.limit), NARROW)],
        [Span(times.label_on(day, end), NARROW) if visit.left else Span("DENTRO", MARK)],
        [
            Span(f"{(end - entered.time) // times.MINUTE} min", NARROW),
            *lines(MARK, f"► {late} min oltre" if late > 0 else ""),
        ],
    ]
