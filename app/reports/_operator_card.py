"""The guide's first chapter, as one page to keep by the laptop."""

import re

from app.domain.progress import Progress, unwatched
from app.post._guide import chapters
from app.reports._layout1 import Flow, Frame, Span, band, strip
from app.reports._marks import Style
from app.reports._meter import Meter
from app.reports._writer import write_pages
from app.reports.jobs import Printout

_COLUMNS = (118, 394)
_KEY = Style(10.5, 12.5, bold=True)
_WORDS = Style(10, 12.5)
_TITLE = "CAMPALE – SCHEDA DELL'OPERATORE"


def card_printout(progress: Progress = unwatched) -> Printout:
    """Each table of the chapter is a block, headed by the title of its second column."""
    flow = Flow()
    for table in re.findall(r"(?:^\|.*\n?)+", next(iter(chapters().values())), flags=re.M):
        heading, _rule, *rows = (
            [re.sub(r"[*`]", "", cell).strip() for cell in line.strip("|").split("|")]
            for line in table.splitlines()
        )
        first, *rest = (strip(_COLUMNS, [[Span(k, _KEY)], [Span(w, _WORDS)]]) for k, w in rows)
        flow.open_table([band(heading[1].upper())], first, ())
        flow.add(*rest)
    Frame(_TITLE, "Da tenere accanto al PC.", [], "F1 apre la guida completa.", "").put_on(
        flow.pages
    )
    return Printout("Scheda dell'operatore.pdf", write_pages(_TITLE, flow.pages, Meter(progress)))
