"""The chart of a report's course, in fractions of its box, for the screen and for paper."""

import math
from collections.abc import Iterator, Sequence
from datetime import time, timedelta
from itertools import count

from msgspec import Struct

from app.domain import times
from app.domain._situation_tables import Say
from app.domain.language import N_
from app.domain.situation import SituationReport

_GRID_LINES = 4
_TIME_LABELS = 5
_MINUTES_APART = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720)
_DAY_MINUTES = 24 * 60


class Curve(Struct, frozen=True):
    label: str
    """Its name and its last value."""
    points: Sequence[tuple[float, float]]
    """From the left and from the bottom, each between 0 and 1."""


class Chart(Struct, frozen=True):
    curves: Sequence[Curve]
    levels: Sequence[tuple[float, int]]
    """The height and the value of each grid line."""
    moments: Sequence[tuple[float, str]]
    period: float
    """Where the report's period starts. It runs to the right edge."""


def charts(report: SituationReport, say: Say = str) -> list[Chart]:
    """Interventions, and then people in the field. None while there is no course to show."""
    course = report.course
    if len(course) < 2 or course[-1].time - course[0].time < times.MINUTE:
        return []
    first, span = course[0].time, course[-1].time - course[0].time
    across = [(each.time - first) / span for each in course]
    marks = (((each - first) / span, label) for each, label in _marks(first, span))
    # At the very ends a label would stick out.
    moments = [(x, label) for x, label in marks if 0.02 < x < 0.96]
    found = []
    for series in (
        {
            N_("Interventi aperti"): [each.open for each in course],
            N_("Conclusi"): [each.concluded for each in course],
        },
        {N_("Unità in campo"): [each.people for each in course]},
    ):
        step = _step(max(map(max, series.values())))
        top = step * _GRID_LINES
        curves = [
            Curve(
                f"{say(name)}: {values[-1]}",
                [(x, value / top) for x, value in zip(across, values, strict=True)],
            )
            for name, values in series.items()
        ]
        levels = [(value / top, value) for value in range(0, top + 1, step)]
        found.append(Chart(curves, levels, moments, min(max((report.start - first) / span, 0), 1)))
    return found


def _step(highest: int) -> int:
    steps: Iterator[int] = (each * 10**power for power in count() for each in (1, 2, 3, 4, 5, 6, 8))
    return next(each for each in steps if each * _GRID_LINES >= highest)


def _marks(first: int, span: int) -> Iterator[tuple[int, str]]:
    """Round times of the clock, evenly apart. Midnight is given as its date."""
    least = span / _TIME_LABELS / times.MINUTE
    apart = next((each for each in _MINUTES_APART if each >= least), _DAY_MINUTES)
    start, last = times.day_of(first), times.day_of(first + span)
    for number in range(0, (last - start).days + 1, math.ceil(least / _DAY_MINUTES)):
        day = start + timedelta(number)
        yield times.day_start(day), f"{day:%d/%m}"
        for minute in range(apart, _DAY_MINUTES, apart):
            clock = time(*divmod(minute, 60))
            yield from ((each, f"{clock:%H:%M}") for each in times.readings(day, clock))
