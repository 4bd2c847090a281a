"""The map as a page to print or to hang on the wall."""

from collections.abc import Mapping
from enum import StrEnum

from reportlab.lib import pagesizes

from app.domain import times
from app.domain._projection import project
from app.domain.geometry import Bounds
from app.domain.radio import Fix
from app.domain.sheets import Heading
from app.post import Post
from app.reports._layout1 import EXERCISE, Flow, field, strip
from app.reports._layout1._flow import GAP, LEFT, TOP
from app.reports._layout1._text import clip, measure
from app.reports._map import extent, map_drawing
from app.reports._map_pen import ring_of
from app.reports._marks import Page, Rule, Style, Text
from app.reports._naming import pdf_name
from app.reports._writer import Writer
from app.reports.jobs import Printout

_RIGHT, _FOOT = 33, 42
# The heading starts this much higher than on other pages, which have a line under the title.
_RAISED = 14
_TITLE, _STAMP = Style(12, 14, bold=True), Style(10.5, 12, bold=True)
_STRONG, _VALUE = Style(8, 10, bold=True), Style(10, 13, bold=True)


class Paper(StrEnum):
    A4 = "a4"
    A3 = "a3"


def map_printout(
    post: Post,
    paper: Paper = Paper.A4,
    bounds: Bounds | None = None,
    fixes: Mapping[str, Fix] | None = None,
) -> Printout:
    """The sheet lies the way that suits `bounds`, by default those of all the post's work.

    `fixes` may be newer than those of the log.
    """
    heading, board, now = post.sheets.heading(), post.board.read(), post.now()
    fixes = board.radio.fixes if fixes is None else fixes
    width, height = pagesizes.A3 if paper == Paper.A3 else pagesizes.A4
    if not _is_tall(bounds or extent(board, fixes, now)):
        width, height = height, width
    page, top = _headed(heading, now, int(width - LEFT - _RIGHT), height)
    drawing = map_drawing(board, fixes, now, width - LEFT - _RIGHT, height - top - _FOOT, bounds)
    writer = Writer("Mappa della situazione")
    writer.draw_sized(page, (width, height), drawing, LEFT, _FOOT)
    stamp = f"{times.local(now):%Y-%m-%d %H%M}"
    return Printout(pdf_name(heading, "mappa", paper.upper(), stamp), writer.finish())


def _is_tall(box: Bounds) -> bool:
    (left, top), (right, bottom) = project(box.north, box.west), project(box.south, box.east)
    return bottom - top > (right - left) * 0.85


def _headed(heading: Heading, now: int, width: int, height: float) -> tuple[Page, float]:
    """All but the map, and how far down that begins."""
    when = times.full_label(now)
    rest = width - 112 - 108
    cells = {
        "EMERGENZA": (heading.emergency, rest * 3 // 5),
        "CODICE EMERGENZA": (heading.codem or "non assegnato", 112),
        "POSTO DI COMANDO": (heading.post, rest - rest * 3 // 5),
        "STAMPATO IL": (when, 108),
    }
    flow = Flow()
    flow.y = TOP - _RAISED
    # Two lines of a long name are enough, and leave the map its room.
    fields = (field(label, clip(text, _VALUE, 1.7 * room)) for label, (text, room) in cells.items())
    flow.add(strip([room for _text, room in cells.values()], fields, weight=1))
    [page], right = flow.pages, LEFT + width
    page.texts.append(Text(LEFT, 44, _TITLE, ["MAPPA DELLA SITUAZIONE"]))
    if heading.exercise:
        left = right - measure(EXERCISE, _STAMP) - 12
        corners = ring_of((left, 31, right, 48))
        page.rules += [Rule(*corners[side], *corners[side + 1], 1.6) for side in range(4)]
        page.texts.append(Text(left + 6, 43.3, _STAMP, [EXERCISE]))
    foot = height - _FOOT + 2
    page.rules.append(Rule(LEFT, foot, right, foot, 0.5))
    page.texts.append(Text(LEFT, foot + 11, _STRONG, [f"Mappa – situazione del {when}"]))
    return page, flow.y + GAP / 2
