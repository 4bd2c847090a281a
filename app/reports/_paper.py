"""What the documents without a seal share: their heading, their margins and their tables."""

from collections.abc import Iterable, Mapping, Sequence

from app.domain import times
from app.domain.sheets import Heading
from app.reports._layout1 import (
    EXERCISE,
    SMALL,
    WIDTH,
    Flow,
    Frame,
    Span,
    Strip,
    band,
    field,
    strip,
    subject,
    titles,
)
from app.reports._marks import Page, Style

NARROW = Style(8, 10)
NARROW_STRONG = Style(8, 10, bold=True)
MARK = Style(7.5, 9.5, bold=True)
NONE = "–"
WEEKDAYS = ("Lunedì", "Martedì", "Mercoledì", "Giovedì", "Venerdì", "Sabato", "Domenica")

Cells = list[list[Span]]


def heading_strips(heading: Heading, first: list[Span], second: list[Span]) -> list[Strip]:
    codem = field("CODICE EMERGENZA", heading.codem or "non assegnato")
    return [
        strip((360, 152), [field("EMERGENZA", heading.emergency), codem], weight=1),
        strip((210, 150, 152), [field("POSTO DI COMANDO", heading.post), first, second], weight=1),
    ]


def frame(heading: Heading, title: str, identity: str, status: str) -> Frame:
    names = subject(heading.emergency, heading.codem, heading.post)
    return Frame(title, names, [EXERCISE] if heading.exercise else [], identity, status)


def begin(heading: Heading, now: int, beside: list[Span]) -> Flow:
    flow = Flow()
    flow.add(*heading_strips(heading, field("STAMPATO IL", times.full_label(now)), beside))
    return flow


def finish(
    flow: Flow, heading: Heading, now: int, title: str, name: str, *, personal: bool = False
) -> list[Page]:
    status = "Riepilogo senza sigillo: fanno fede i fogli firmati."
    if personal:
        status += " CONTIENE DATI PERSONALI: non affiggere, distruggere dopo l'uso."
    identity = f"{name} – situazione del {times.full_label(now)}"
    frame(heading, title, identity, status).put_on(flow.pages)
    return flow.pages


def table(
    flow: Flow,
    title: str,
    columns: Mapping[str, int],
    rows: Iterable[Cells],
    otherwise: str = "",
) -> None:
    """`columns` gives titles and widths. With no rows it says `otherwise`, or is left out."""
    widths = tuple(columns.values())
    strips = (strip(widths, cells) for cells in rows)
    if first := next(strips, None):
        head = titles(widths, tuple(columns))
        flow.open_table([band(title), head], first, [band(title, continued=True), head])
        for each in strips:
            flow.add(each)
    elif otherwise:
        flow.open_table([band(title)], remark(otherwise), ())
    flow.repeated = ()


def block(flow: Flow, title: str, strips: Sequence[Strip]) -> None:
    flow.open_table([band(title)], strips[0], [band(title, continued=True)])
    flow.add(*strips[1:])
    flow.repeated = ()


def figures(values: Mapping[str, int]) -> Strip:
    """Labelled numbers side by side."""
    return boxes([field(label, str(value)) for label, value in values.items()])


def boxes(cells: Cells) -> Strip:
    width = WIDTH // len(cells)
    return strip([width] * (len(cells) - 1) + [WIDTH - width * (len(cells) - 1)], cells)


def remark(text: str) -> Strip:
    return strip((WIDTH,), [[Span(text, SMALL)]])


def lines(style: Style, *texts: str) -> list[Span]:
    """Those that are not empty."""
    return [Span(text, style) for text in texts if text]


def labelled(label: str, text: str) -> str:
    return f"{label} {text}" if text else ""


def when(instant: int | None) -> str:
    return "" if instant is None else times.full_label(instant)
