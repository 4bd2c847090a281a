"""The situation report as a PDF."""

from collections.abc import Sequence

from app._files import safe_name
from app.domain import _situation_tables as words
from app.domain import times
from app.domain._course_chart import charts
from app.domain._situation_plan import board_of
from app.domain.progress import Progress, unwatched
from app.domain.situation import Issue, SituationReport
from app.reports import _course_chart
from app.reports._layout1 import (
    BODY,
    DRAFT,
    EXERCISE,
    GAP,
    WIDTH,
    Flow,
    Frame,
    Span,
    Strip,
    band,
    field,
    strip,
    subject,
)
from app.reports._layout1._flow import LEFT, PAD_X, THICK
from app.reports._layout1._text import measure
from app.reports._map import map_drawing
from app.reports._marks import Style
from app.reports._meter import Meter
from app.reports._paper import NARROW, NARROW_STRONG, block, figures, remark
from app.reports._writer import Writer
from app.reports.jobs import Printout

_TITLES = Style(7, 9, bold=True)
_LEAST_MAP, _TALLEST_MAP = 380, 680
_FIGURES_IN_A_ROW = 5
_KEPT_WHOLE = 150


def make(report: SituationReport, issue: Issue | None, progress: Progress = unwatched) -> Printout:
    """With no `issue` it is marked as a draft. It reads nothing but the report."""
    meter, flow, tables = Meter(progress), Flow(), words.tables(report)
    flow.add(*_heading(report, issue))
    said = [(label.upper(), value) for label, value in words.headlines(report).items()]
    rows = [said[:_FIGURES_IN_A_ROW], said[_FIGURES_IN_A_ROW:]]
    block(flow, "In sintesi, alla fine del periodo", [figures(dict(each)) for each in rows])
    _add_charts(flow, report)
    for done, table in enumerate(tables):
        meter.part(0, 0.3).report(done, len(tables))
        _add_table(flow, table)
    top, height = _make_room_for_map(flow, report)
    stamps = [EXERCISE] * report.exercise + [DRAFT] * (issue is None)
    status = "Le cifre sono quelle note al posto di comando quando il rapporto è stato redatto."
    identity = f"{words.title(issue)} – {words.period(report)}"
    names = subject(report.emergency, report.codem, report.post)
    Frame("RAPPORTO DI SITUAZIONE", names, stamps, identity, status).put_on(flow.pages)
    writer = Writer(words.title(issue))
    for done, page in enumerate(flow.pages, 1):
        meter.part(0.3, 1).report(done, len(flow.pages) + 1)
        if height and page is flow.pages[-1]:
            board = board_of(report.plan)
            drawing = map_drawing(board, board.radio.fixes, report.end, WIDTH, height)
            writer.place(drawing, LEFT, top + height)
        writer.draw(page)
    return Printout(safe_name(f"{words.file_stem(report, issue)}.pdf"), writer.finish())


def _heading(report: SituationReport, issue: Issue | None) -> list[Strip]:
    others = len(report.posts) - 1
    post = f"{report.post}, con i posti collegati ({others})" if report.all_posts else report.post
    rows = {
        (360, 152): {
            "EMERGENZA": report.emergency,
            "CODICE EMERGENZA": report.codem or "non assegnato",
        },
        (220, 140, 152): {
            "POSTO DI COMANDO": post,
            "STATO": words.alert(report),
            "RAPPORTO N.": issue.label if issue else "bozza",
        },
        (110, 110, 140, 152): {
            "DAL": times.full_label(report.start),
            "AL": times.full_label(report.end),
            "REDATTO DA": report.by,
            "EMESSO IL": times.full_label(issue.time) if issue else "non emesso",
        },
    }
    return [
        strip(widths, [field(*each) for each in cells.items()], weight=THICK)
        for widths, cells in rows.items()
    ]


def _add_charts(flow: Flow, report: SituationReport) -> None:
    if found := charts(report):
        width, height = WIDTH // len(found), _course_chart.HEIGHT
        boxes = strip([width] * len(found), [[] for _chart in found], at_least=height)
        block(flow, "Andamento dall'inizio dell'emergenza", [boxes])
        for place, chart in enumerate(found):
            left = LEFT + place * width
            _course_chart.draw_chart(flow.pages[-1], chart, left, flow.y - height, width)


def _add_table(flow: Flow, table: words.Table) -> None:
    widths = table.widths(WIDTH, lambda text: measure(text, _TITLES) + 2 * PAD_X + 1)
    is_prose = len(widths) == 1

    def row(cells: Sequence[words.Cell], style: Style) -> Strip:
        return strip(widths, [[Span(str(each), style)] for each in cells])

    if is_prose:
        spans = [Span(str(each), BODY) for (each,) in table.rows]
        strips = [strip(widths, [spans])] if spans else []
    else:
        strips = [row(each, NARROW) for each in table.rows]
    if table.totalled:
        strips[-1] = row(table.rows[-1], NARROW_STRONG)
    head = [row(table.columns, _TITLES)] if strips and not is_prose else []
    first, *rest = strips + ([remark(table.note)] if table.note else [])
    opening = [band(table.title), *head]
    if (whole := sum(each.height for each in (*opening, first, *rest))) <= _KEPT_WHOLE:
        flow.need(whole + GAP)
    flow.open_table(opening, first, [band(table.title, continued=True), *head])
    # Neither a total nor a note is left alone on a page.
    last = rest[-(1 + table.totalled + bool(table.note)) :]
    flow.add(*rest[: len(rest) - len(last)])
    if (height := sum(each.height for each in last)) <= _KEPT_WHOLE:
        flow.need(height)
    flow.add(*last)
    flow.repeated = ()


def _make_room_for_map(flow: Flow, report: SituationReport) -> tuple[float, float]:
    """Its top and its height, on the last page. It has no height if there is nothing to show."""
    plan = report.plan
    has_content = plan.interventions or plan.squads or plan.areas or plan.van
    note = words.plan_note(report) or ("" if has_content else "Nulla ha una posizione in mappa.")
    head = [band("Mappa alla fine del periodo"), *([remark(note)] if note else [])]
    flow.gap()
    flow.need(sum(each.height for each in head) + (_LEAST_MAP if has_content else 0))
    flow.add(*head)
    return flow.y + GAP / 2, min(flow.room - GAP, _TALLEST_MAP) if has_content else 0
