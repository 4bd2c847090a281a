"""Memories that cannot grow without bound."""

from collections.abc import Hashable
from typing import TypeVar

_K = TypeVar("_K")
_V = TypeVar("_V")
_MOST = 2000


def remember(table: dict[_K, _V], key: _K, value: _V, most: int) -> None:
    """Beyond `most` entries, the oldest is forgotten."""
    table.pop(key, None)
    table[key] = value
    if len(table) > most:
        del table[next(iter(table))]


class Recent:
    """What was seen in the last so many seconds."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._seen: dict[Hashable, float] = {}

    def has(self, key: Hashable, now: float) -> bool:
        return key in self._seen and now - self._seen[key] < self._seconds

    def add(self, key: Hashable, now: float) -> None:
        remember(self._seen, key, now, _MOST)
