"""Which losses and returns of a link go in the diario. A loose plug must not fill it."""

from collections import defaultdict, deque
from typing import NamedTuple

from app.domain import times

_LINES = 10
_WITHIN = 10 * times.MINUTE


class Change(NamedTuple):
    name: str
    up: bool
    cause: str
    time: int


class Outages:
    """A link counts as up to begin with, so its first connection gets no line."""

    def __init__(self) -> None:
        self.pending: list[Change] = []
        self._down: set[str] = set()
        self._written: defaultdict[str, deque[int]] = defaultdict(lambda: deque(maxlen=_LINES))

    def take(self, name: str, up: bool, cause: str, now: int) -> None:
        if up != (name in self._down):
            return
        self._down ^= {name}
        own = [each for each in self.pending if each.name == name]
        if len(own) > (0 if self._is_full(name, now) else _LINES):
            self.pending.remove(own[-1])  # The two cancel out.
        else:
            self.pending.append(Change(name, up, cause, now))

    def due(self, now: int, everything: bool) -> Change | None:
        return next((c for c in self.pending if everything or not self._is_full(c.name, now)), None)

    def recorded(self, change: Change, now: int) -> None:
        self.pending.remove(change)
        self._written[change.name].append(now)

    def _is_full(self, name: str, now: int) -> bool:
        written = self._written[name]
        return len(written) == _LINES and abs(now - written[0]) < _WITHIN
