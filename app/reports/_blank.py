"""Scheda 9 to be filled in by hand."""

from collections.abc import Sequence

from app.domain.sheets import Heading
from app.reports._layout1 import (
    COLUMNS,
    EXERCISE,
    GAP,
    TITLES,
    WIDTH,
    Flow,
    Frame,
    Particulars,
    Span,
    Strip,
    closing_rows,
    function_title,
    heading_rows,
    strip,
    subject,
    titles,
)
from app.reports._marks import Page, Style

_ROW = 30
_BAND = Style(9.5, 19, bold=True)
_SPARE = f"Funzione {'.' * 50} – Responsabile"


def blank_pages(heading: Heading | None, functions: Sequence[str]) -> list[Page]:
    known = heading or Heading("", "", "", exercise=False)
    particulars = Particulars(emergency=known.emergency, codem=known.codem, post=known.post)
    closing = closing_rows(particulars)
    tables = [*map(function_title, functions), _SPARE]
    flow = Flow()
    flow.add(*heading_rows(particulars))
    # A page has three places, and the heading and the closing block take one each.
    groups = [tables[:2]] + [tables[start : start + 3] for start in range(2, len(tables) + 1, 3)]
    for group in groups[:-1]:
        _fill(flow, group, flow.room)
        flow.turn()
    height = GAP + sum(row.height for row in closing)
    _fill(flow, groups[-1] or [_SPARE], flow.room - height)
    flow.gap()
    flow.need(height - GAP)
    flow.add(*closing)
    Frame(
        title="DIARIO DI SALA – LOGBOOK",
        subject=subject(known.emergency, known.codem, known.post),
        stamps=[EXERCISE] if known.exercise else [],
        identity=f"Foglio n. {'.' * 16} del {'.' * 36}",
        status="Da compilare a mano. Le voci vanno poi riportate nel diario con il loro orario.",
    ).put_on(flow.pages)
    return flow.pages


def _fill(flow: Flow, tables: Sequence[str], room: float) -> None:
    """Share `room` among the tables, in as many rows as fit."""
    heads = [_head(title) for title in tables]
    free = room - sum(GAP + band.height + columns.height for band, columns in heads)
    rows = max(3, int(free / len(tables) // _ROW))
    height = max(_ROW, int(free / len(tables) / rows))
    row = strip(COLUMNS, [[]] * len(COLUMNS), at_least=height)
    for head in heads:
        flow.open_table(head, row, ())
        flow.add(*[row] * (rows - 1))


def _head(title: str) -> tuple[Strip, Strip]:
    return strip((WIDTH,), [[Span(title, _BAND, dotted=True)]], weight=1), titles(COLUMNS, TITLES)
