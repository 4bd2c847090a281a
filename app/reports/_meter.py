"""Reports the progress of one part of a job as a share of the whole."""

from collections.abc import Callable
from itertools import count

from app.domain.progress import Progress

_SCALE = 10_000


class Meter:
    def __init__(self, progress: Progress, start: float = 0, end: float = 1) -> None:
        self._progress, self._start, self._end = progress, start, end

    def part(self, start: float, end: float) -> "Meter":
        return Meter(self._progress, self._at(start), self._at(end))

    def report(self, done: int, total: int) -> None:
        self._progress(round(self._at(done / total if total else 1) * _SCALE), _SCALE)

    def counter(self, total: int) -> Callable[[], None]:
        """To be called once for each of `total` items."""
        done = count(1)
        return lambda: self.report(next(done), total)

    def _at(self, fraction: float) -> float:
        return self._start + (self._end - self._start) * fraction
