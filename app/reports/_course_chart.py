"""The chart of a situation report. Curves differ by their stroke, so it reads in black."""

from itertools import pairwise

from app.domain._course_chart import Chart
from app.reports._layout1._text import measure
from app.reports._marks import Page, Rule, Style, Text

HEIGHT = 150
_LABEL = Style(6.5, 8)
_LEGEND = Style(7.5, 9, bold=True)
_STROKES = ((), (3.0, 2.0))
_DOTS = (0.5, 2.0)


def draw_chart(page: Page, chart: Chart, left: float, top: float, width: float) -> None:
    x0, x1, y0, y1 = left + 30, left + width - 10, top + HEIGHT - 16, top + 32

    def at(x: float, y: float) -> tuple[float, float]:
        return x0 + (x1 - x0) * x, y0 + (y1 - y0) * y

    def write(text: str, x: float, y: float, back: float) -> None:
        page.texts.append(Text(x - measure(text, _LABEL) * back, y, _LABEL, [text]))

    for height, value in chart.levels:
        page.rules.append(Rule(*at(0, height), *at(1, height), 0.4, _DOTS if value else ()))
        write(str(value), x0 - 4, at(0, height)[1] + 2, 1)
    for place, label in chart.moments:
        x = at(place, 0)[0]
        page.rules.append(Rule(x, y0, x, y0 + 3, 0.4))
        write(label, x, y0 + 10, 0.5)
    start = at(chart.period, 0)[0]
    page.rules += [Rule(x, y1 - 5, x, y0, 0.3) for x in (start, x1)]
    page.rules.append(Rule(start, y1 - 5, x1, y1 - 5, 1))
    write("periodo", x1, y1 - 8, 1)
    x = x0
    for curve, dash in zip(chart.curves, _STROKES, strict=False):
        page.rules += [Rule(*at(*a), *at(*b), 1.3, dash) for a, b in pairwise(curve.points)]
        page.rules.append(Rule(x, top + 11.5, x + 14, top + 11.5, 1.3, dash))
        page.texts.append(Text(x + 18, top + 14, _LEGEND, [curve.label]))
        x += 30 + measure(curve.label, _LEGEND)
