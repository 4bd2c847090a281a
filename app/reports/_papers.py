"""The agenda, the activities and the telephone list, in type that reads from across a room."""

from collections.abc import Iterable, Mapping
from itertools import groupby

from app.domain import agenda, directory, times
from app.domain.board import Board
from app.domain.papers import STAGE_NAMES, Activity, Contact, Meeting, Stage
from app.domain.sheets import Heading
from app.reports._layout1 import SMALL, WIDTH, Flow, Span, field, strip
from app.reports._marks import Page, Style
from app.reports._meter import Meter
from app.reports._paper import (
    MARK,
    NARROW,
    NARROW_STRONG,
    NONE,
    WEEKDAYS,
    Cells,
    begin,
    finish,
    labelled,
    lines,
    table,
    when,
)

_BAND = Style(18, 24, bold=True)
_CLOCK = Style(24, 29, bold=True)
_LARGE = Style(16, 21, bold=True)
_PLAIN = Style(13, 17)
_STRONG = Style(13, 17, bold=True)
_MINOR = Style(11, 14)

_MEETINGS = {"Ora": 92, "Riunione": 250, "Convocati": 170}
_ACTIVITIES = {"Che cosa fare": 272, "Responsabile": 130, "Scadenza": 110}
_CONTACTS = {"Chi": 306, "Telefono": 206}
_HANDED_OVER = {"Attività": 262, "Stato": 60, "Responsabile": 100, "Scadenza": 90}


def agenda_pages(heading: Heading, board: Board, now: int) -> list[Page]:
    meetings = [(agenda.due(each.value, now), each.value) for each in agenda.coming(board, now)]
    flow = begin(heading, now, field("RIUNIONI IN PROGRAMMA", str(len(meetings))))
    for day, group in groupby(meetings, lambda each: times.day_of(each[0])):
        title = f"{WEEKDAYS[day.weekday()]} {times.day_label(day)}"
        _wall_table(flow, title, _MEETINGS, (_meeting(*each) for each in group))
    if not meetings:
        _say(flow, "Nessuna riunione in programma.")
    return finish(flow, heading, now, "AGENDA DELLE RIUNIONI", "Agenda delle riunioni")


def activities_pages(heading: Heading, board: Board, now: int) -> list[Page]:
    found = [each.value for each in agenda.open_activities(board)]
    late = sum(agenda.is_late(each, now) for each in found)
    count = f"{len(found)}, di cui {late} in ritardo" if late else str(len(found))
    flow = begin(heading, now, field("ATTIVITÀ APERTE", count))
    for stage, title in (
        (Stage.RUNNING, "Attività in corso"),
        (Stage.PLANNED, "Attività previste"),
    ):
        _wall_table(
            flow, title, _ACTIVITIES, (_activity(e, now) for e in found if e.stage is stage)
        )
    if not found:
        _say(flow, "Nessuna attività in corso o prevista.")
    title = "Attività in corso e previste"
    return finish(flow, heading, now, title.upper(), title)


def contacts_pages(
    heading: Heading, board: Board, now: int, meter: Meter, *, personal: bool
) -> list[Page]:
    """Unless `personal`, without the private contacts and without anyone's notes."""
    every = [each.value for each in directory.listed(board)]
    shown = [each for each in every if personal or not each.private]
    flow, step = begin(heading, now, field("CONTATTI", str(len(shown)))), meter.counter(len(shown))

    def row(contact: Contact) -> Cells:
        step()
        return _contact(contact, personal=personal)

    _wall_table(flow, "Numeri di telefono", _CONTACTS, map(row, shown))
    if hidden := len(every) - len(shown):
        _say(flow, f"Contatti riservati, non stampati: {hidden}. Chiedi all'operatore di sala.")
    elif not shown:
        _say(flow, "Nessun contatto in rubrica.")
    title = "Rubrica telefonica"
    return finish(flow, heading, now, title.upper(), title, personal=personal)


def add_open_activities(flow: Flow, board: Board, now: int) -> None:
    """The handover's table, in that page's own type."""

    def row(each: Activity) -> Cells:
        late = "► In ritardo" * agenda.is_late(each, now)
        return [
            [Span(each.title, NARROW_STRONG), *lines(SMALL, each.notes)],
            [Span(STAGE_NAMES[each.stage], NARROW)],
            [Span(each.owner or NONE, NARROW)],
            [Span(when(each.deadline) or NONE, NARROW), *lines(MARK, late)],
        ]

    rows = (row(each.value) for each in agenda.open_activities(board))
    table(flow, "Attività aperte", _HANDED_OVER, rows)


def _wall_table(flow: Flow, title: str, columns: Mapping[str, int], rows: Iterable[Cells]) -> None:
    widths = tuple(columns.values())
    strips = (strip(widths, cells, at_least=34) for cells in rows)
    if first := next(strips, None):
        band, again = (
            strip((WIDTH,), [[Span(text, _BAND)]], weight=1) for text in (title, f"{title} (segue)")
        )
        names = strip(widths, [[Span(name, _MINOR)] for name in columns], weight=1)
        flow.open_table([band, names], first, [again, names])
        flow.add(*strips)
    flow.repeated = ()


def _say(flow: Flow, text: str) -> None:
    flow.gap()
    flow.add(strip((WIDTH,), [[Span(text, _PLAIN)]]))


def _meeting(time: int, meeting: Meeting) -> Cells:
    return [
        [Span(times.clock_label(time), _CLOCK), *lines(_MINOR, "ogni giorno" * meeting.daily)],
        [
            Span(meeting.title, _LARGE),
            *lines(_STRONG, labelled("Luogo:", meeting.place)),
            *lines(_PLAIN, meeting.topics),
        ],
        lines(_PLAIN, meeting.called),
    ]


def _activity(activity: Activity, now: int) -> Cells:
    deadline = [Span(NONE, _PLAIN)]
    if activity.deadline is not None:
        deadline = [
            Span(times.clock_label(activity.deadline), _LARGE),
            Span(times.day_label(times.day_of(activity.deadline)), _PLAIN),
            *lines(_STRONG, "► IN RITARDO" * agenda.is_late(activity, now)),
        ]
    return [
        [Span(activity.title, _LARGE), *lines(_MINOR, activity.notes)],
        [Span(activity.owner or NONE, _PLAIN)],
        deadline,
    ]


def _contact(contact: Contact, *, personal: bool) -> Cells:
    about = ", ".join(
        each for each in (contact.role, contact.body) if each not in ("", contact.title)
    )
    more = (contact.notes, "Riservato" * contact.private) if personal else ()
    phones = [
        span
        for e in contact.phones
        for span in (*lines(_MINOR, e.label and f"{e.label}:"), Span(e.number, _LARGE))
    ]
    return [
        [Span(contact.title, _LARGE), *lines(_PLAIN, about), *lines(_MINOR, contact.email, *more)],
        phones,
    ]
