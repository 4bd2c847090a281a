"""What a procedure prints for a pen to finish: its papers, and its blank checklist."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from app.domain import times
from app.domain._procedure_values import Cells as Row
from app.domain._procedure_values import link, shortfall, totals
from app.domain.procedures import Column, Duty, Paper, Procedure, Value, ValueKind
from app.domain.runs import Run
from app.domain.sheets import Heading
from app.domain.text import fold
from app.reports._layout1 import (
    BLANK,
    BODY,
    EXERCISE,
    SMALL,
    STRONG,
    WIDTH,
    Flow,
    Frame,
    Span,
    Strip,
    field,
    strip,
    subject,
)
from app.reports._layout1._text import clip
from app.reports._marks import Page, Style
from app.reports._paper import MARK, Cells, begin, block, boxes, labelled, lines, remark, table

_TITLE = Style(12, 14, bold=True)
_LARGE = Style(14, 18, bold=True)
_BOX = Style(12, 14)
_SIDE_BY_SIDE = 8
_BOXES = 5
_LINES_FOR_A_PEN, _SPARE_LINES, _MOST_LINES = 5, 3, 40
_CHECKLIST = {"Fatto": 32, "Passo": 280, "Quando": 70, "Ora": 45, "Nome": 85}


def put_margins(
    pages: list[Page], heading: Heading | None, title: str, identity: str, *, drill: bool
) -> list[Page]:
    exercise = heading is not None and heading.exercise
    stamps = [EXERCISE] * exercise + ["PROVA"] * drill
    names = subject(heading.emergency, heading.codem, heading.post) if heading else ""
    status = "Documento senza sigillo: fanno fede i fogli firmati del diario."
    shown = clip(title.upper(), _TITLE, WIDTH - 120 * exercise - 62 * drill)
    Frame(shown, names, stamps, identity, status).put_on(pages)
    return pages


def paper_pages(heading: Heading, run: Run, paper: Paper, now: int) -> list[Page]:
    """Each copy is numbered on its own: it leaves with a different vehicle."""
    each = run.procedure.value(paper.each)
    rows = (run.rows_of(paper.each) or [()]) if each else [()]
    pages = []
    for number, row in enumerate(rows, 1):
        flow = begin(heading, now, field("PROCEDURA AVVIATA IL", times.full_label(run.started)))
        named = [Span(paper.title, _LARGE), *lines(BODY, run.title, paper.text)]
        flow.add(strip((WIDTH,), [named], weight=1))
        if each:
            cells = [*row, *[""] * len(each.columns)]
            _add_fields(flow, list(zip(each.columns, cells, strict=False)))
        values = (v for key in paper.values if key != paper.each if (v := run.procedure.value(key)))
        for is_list, group in groupby(values, lambda value: value.kind is ValueKind.LIST):
            if not is_list:
                _add_fields(flow, [(value, run.text_of(value.key)) for value in group])
                continue
            for value in group:
                _add_own_rows(flow, run, value, each, row)
        _add_signatures(flow, paper.signatures)
        copy = f"{number} di {len(rows)}: {row[0]}" if row else ""
        identity = " – ".join(filter(None, (paper.title, copy, times.full_label(now))))
        pages += put_margins(flow.pages, heading, paper.title, identity, drill=run.drill)
    return pages


def checklist_pages(heading: Heading | None, procedure: Procedure) -> list[Page]:
    flow = Flow()
    allowed = labelled("Tempo a disposizione:", _span(procedure.minutes or 0))
    about = lines(SMALL, labelled("Fonte:", procedure.source), procedure.caution, allowed)
    flow.add(strip((WIDTH,), [[Span(procedure.title, _LARGE), *about]], weight=1))
    flow.add(boxes([field(label, "") for label in ("OGGETTO", "GIORNO", "ORA DI INIZIO")]))
    _add_fields(flow, [(Column(each.name), "") for each in procedure.roles])
    for phase in procedure.phases:
        if phase.when:
            flow.gap()
            flow.need(110)
            flow.add(strip((WIDTH,), [[Span(phase.name, STRONG), Span(phase.when, SMALL)]]))
        for role in procedure.roles:
            rows = (_to_tick(each) for each in phase.duties if each.role == role.key)
            named = f"{phase.name} – " * (len(procedure.phases) > 1) + role.name
            table(flow, named, _CHECKLIST, rows)
    _add_fields(flow, [(e, "") for e in procedure.values if e.kind is not ValueKind.LIST])
    for value in procedure.values:
        if value.kind is ValueKind.LIST:
            add_list(flow, value, [], for_a_pen=True)
    return put_margins(flow.pages, heading, "Lista di controllo", procedure.title, drill=False)


def add_list(
    flow: Flow, value: Value, rows: Sequence[Row], *, for_a_pen: bool, whole: bool = True
) -> None:
    """A part of a list is not held to the least number of rows that the whole must have."""
    size = len(value.columns)
    filled = [[*row, *[""] * size][:size] for row in rows]
    wanted = min((value.least or 0) * whole + _SPARE_LINES, _MOST_LINES)
    filled = filled or [[""] * size] * (max(_LINES_FOR_A_PEN, wanted) * for_a_pen)
    for start in range(0, size, _SIDE_BY_SIDE):
        part = value.columns[start : start + _SIDE_BY_SIDE]
        cells = (
            [
                [Span(str(n), SMALL)],
                *(
                    [Span(text, BODY)] if text else _unfilled(column, for_a_pen)
                    for column, text in zip(part, row[start:], strict=False)
                ),
            ]
            for n, row in enumerate(filled, 1)
        )
        table(flow, value.name, _widths(part), cells, "Nessuna riga.")
    if rows:
        counts = [("In elenco", len(rows)), *totals(value, rows)]
        said = Span("  ·  ".join(f"{name}: {count}" for name, count in counts), STRONG)
        short = labelled("►", shortfall(value, "", rows) * whole)
        flow.add(strip((WIDTH,), [[said, *lines(MARK, short)]]))


def _unfilled(column: Column, for_a_pen: bool) -> list[Span]:
    if not for_a_pen:
        return [Span("–", BODY)]
    if 0 < len(column.options) <= _BOXES:
        return _boxes_to_tick(column.options, SMALL)
    return [BLANK]


def _boxes_to_tick(options: Sequence[str], style: Style) -> list[Span]:
    """One to a line: a wrap could part a box from its word."""
    return lines(style, *(f"☐ {each}" for each in options))


def _widths(columns: Sequence[Column]) -> dict[str, int]:
    shares = [2 if each.kind is ValueKind.TEXT else 1 for each in columns]
    widths = [(WIDTH - 28) * share // sum(shares) for share in shares]
    found = {"N.": WIDTH - sum(widths)}
    for column, width in zip(columns, widths, strict=True):
        name = column.name
        while name in found:
            name += " "
        found[name] = width
    return found


def _add_own_rows(flow: Flow, run: Run, value: Value, each: Value | None, row: Row) -> None:
    rows, position = run.rows_of(value.key), link(value, each) if each and row else None
    if each is None or position is None:
        add_list(flow, value, rows, for_a_pen=True)
        return
    names = [fold("".join(cells[position : position + 1])) for cells in rows]
    own = [cells for cells, name in zip(rows, names, strict=True) if name and name == fold(row[0])]
    add_list(flow, value, own, for_a_pen=True, whole=False)
    # A misspelt name would otherwise leave someone off every copy, unnoticed.
    known = {fold(cells[0]) for cells in run.rows_of(each.key)} - {""}
    if strays := sum(name not in known for name in names):
        column = value.columns[position].name
        flow.add(remark(f"► Righe su nessun foglio, con «{column}» vuoto o diverso: {strays}."))


def _add_fields(flow: Flow, values: Sequence[tuple[Value | Column, str]]) -> None:
    cells = [_field(what, text) for what, text in values]
    if cells:
        flow.gap()
        flow.add(*_in_lines(cells, 2, 30))


def _field(what: Value | Column, text: str) -> list[Span]:
    label, *written = field(what.name.upper(), text)
    if not text and what.options:
        written = _boxes_to_tick(what.options, BODY)
    short = shortfall(what, text) if isinstance(what, Value) else ""
    hint = what.hint if isinstance(what, Value) and not text else ""
    return [label, *written, *lines(MARK, labelled("►", short)), *lines(SMALL, hint)]


def _add_signatures(flow: Flow, names: Sequence[str]) -> None:
    cells = [[Span(name, SMALL), *[Span("", STRONG)] * 2, BLANK] for name in names]
    if cells:
        block(flow, "Firme", list(_in_lines(cells, 3, 0)))


def _in_lines(cells: Cells, abreast: int, height: int) -> Iterator[Strip]:
    for start in range(0, len(cells), abreast):
        part = cells[start : start + abreast]
        yield strip(boxes(part).widths, part, at_least=height)


def _to_tick(duty: Duty) -> Cells:
    within = "subito" if duty.within == 0 else labelled("entro", _span(duty.within or 0))
    when = (within + " dall'inizio" * duty.from_start, labelled("ogni", _span(duty.every or 0)))
    step = [Span(duty.text, BODY), *lines(SMALL, duty.hint)]
    return [[Span("☐", _BOX)], step, lines(SMALL, *when), [], []]


def _span(minutes: int) -> str:
    hours, rest = divmod(minutes, 60)
    return " ".join(filter(None, (f"{hours} h" * bool(hours), f"{rest} min" * bool(rest))))
