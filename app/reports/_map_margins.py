"""What lets a printed map be read: coordinates at its edge, scale, north and legend."""

import math
from collections.abc import Iterator, Sequence

from app.domain._area_wording import grouped
from app.domain._projection import Viewport, project, scale_bar
from app.reports._layout1._text import clip, measure
from app.reports._map_pen import BLACK, WHITE, Line, Pen, Room, around
from app.reports._map_symbols import Sign
from app.reports._marks import Style

EDGE = 11
ROW = 13
_SMALL, _STRONG = Style(6.5, 8), Style(7.5, 9, bold=True)
_LEGEND = Style(7, 9)
_SIGN_WIDTH = 25
_METRES_PER_POINT = 0.0254 / 72
_TICKS_APART = 80
# In seconds of arc.
_STEPS = (1, 2, 5, 10, 15, 30, *(60 * n for n in (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800)))


def draw_edge(pen: Pen, view: Viewport) -> None:
    width, height, box = view.width, view.height, view.bounds
    pen.box((0, 0, width, height), Line(1))
    for lon, label in _ticks(box.west, box.east, width, "EW"):
        x = view.place(*project(0, lon))[0]
        pen.paths([((x, 0), (x, 5)), ((x, height), (x, height - 5))], Line(0.8))
        for y in (-EDGE / 2, height + EDGE / 2) if 22 < x < width - 22 else ():
            pen.text((x, y), label, _SMALL, anchor=0.5)
    for lat, label in _ticks(box.south, box.north, height, "NS"):
        y = view.place(*project(lat, 0))[1]
        pen.paths([((0, y), (5, y)), ((width, y), (width - 5, y))], Line(0.8))
        for x in (-EDGE / 2, width + EDGE / 2) if 22 < y < height - 22 else ():
            pen.upright((x, y), label, _SMALL)


def draw_north(pen: Pen, room: Room, view: Viewport) -> None:
    x, y = view.width - 17, 22
    room.take(box := around((x, y), 9, 15))
    pen.box(box, Line(0.4), WHITE)
    pen.text((x, y - 8.5), "N", _STRONG, anchor=0.5)
    tip, notch = (x, y - 3), (x, y + 8)
    pen.paths([(tip, (x - 4.5, y + 12), notch, tip)], Line(0.6), BLACK)
    pen.paths([(tip, (x + 4.5, y + 12), notch, tip)], Line(0.6), WHITE)


def draw_scale(pen: Pen, view: Viewport, credit: str) -> None:
    """One row under the map. The bar stays true on a photocopy of any size."""
    bar, y = scale_bar(view, min(110, view.width / 4)), ROW / 2
    pen.text((0, y), "0", _STRONG)
    for quarter in range(4):
        left, right = (7 + bar.pixels * n / 4 for n in (quarter, quarter + 1))
        pen.box((left, y - 2, right, y + 2), Line(0.6), WHITE if quarter % 2 else BLACK)
    ratio = float(f"{view.metres_per_pixel / _METRES_PER_POINT:.2g}")
    said = f"{bar.label}    Scala 1:{grouped(ratio)} circa"
    pen.text((bar.pixels + 10, y), said, _STRONG)
    room = view.width - bar.pixels - measure(said, _STRONG) - 18
    pen.text((view.width, y), clip(f"WGS 84 · {credit}", _SMALL, max(room, 20)), _SMALL, anchor=1)


def legend_rows(signs: Sequence[Sign], width: float) -> list[list[tuple[float, Sign]]]:
    """Each sign with its distance from the left."""
    rows: list[list[tuple[float, Sign]]] = []
    left = math.inf
    for sign in signs:
        needed = _SIGN_WIDTH + measure(sign.meaning, _LEGEND)
        if left + needed > width:
            rows.append([])
            left = 0
        rows[-1].append((left, sign))
        left += needed + 9
    return rows


def draw_legend(pen: Pen, signs: Sequence[Sign], remark: str, width: float) -> None:
    y = ROW / 2 + 3
    for row in legend_rows(signs, width):
        for left, sign in row:
            sign.draw(pen, (left + 11, y))
            pen.text((left + _SIGN_WIDTH, y), sign.meaning, _LEGEND)
        y += ROW + 2
    pen.text((0, y - 2), clip(remark, _LEGEND, width), _LEGEND)


def legend_height(signs: Sequence[Sign], remark: str, width: float) -> float:
    return 3 + len(legend_rows(signs, width)) * (ROW + 2) + ROW * bool(remark)


def _ticks(low: float, high: float, length: float, letters: str) -> Iterator[tuple[float, str]]:
    least = (high - low) * 3600 * _TICKS_APART / length
    step = next((each for each in _STEPS if each >= least), _STEPS[-1])
    for seconds in range(math.ceil(low * 3600 / step) * step, math.floor(high * 3600) + 1, step):
        whole, rest = divmod(abs(seconds), 3600)
        label = f"{whole}°" + f"{rest // 60:02}'" * (step < 3600) + f'{rest % 60:02}"' * (step < 60)
        yield seconds / 3600, label + letters[seconds < 0]
