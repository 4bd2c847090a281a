"""The modules on the readiness board, counted, and set against what Scheda 16 assigns."""

from collections import Counter
from collections.abc import Iterable, Mapping

from msgspec import Struct

from app.domain.modules import MODULES
from app.domain.readiness import Level, ReadinessBoard, ReadyModule

Assigned = Mapping[tuple[str, str], float]
"""By type and region. A half is a module that two regions make up together."""


class Tally(Struct, frozen=True):
    modules: int
    levels: Mapping[Level, int]
    """By effective level. Those sent count as unavailable."""
    sent: int
    people_ready: int
    """Who could leave within 30 minutes: a shared crew counts once, for its largest module."""
    oldest: int | None
    """When the module that has gone longest without news was last told."""

    @property
    def ready(self) -> int:
        return self.levels[Level.IMMEDIATE]


class Holding(Struct, frozen=True):
    type: str
    assigned: float | None
    """None where the Scheda gives no number."""
    listed: int
    ready: int

    @property
    def missing(self) -> int:
        """Nobody lacks half a module: the other region may be the one that lists it."""
        return max(int(self.assigned or 0) - self.listed, 0)


def tally(modules: Iterable[ReadyModule]) -> Tally:
    found = list(modules)
    levels = dict.fromkeys(Level, 0)
    crews: dict[tuple[str, str], int] = {}
    for each in found:
        levels[each.effective] += 1
        if each.ready:
            crew = (each.crew, "" if each.crew else each.id)
            crews[crew] = max(crews.get(crew, 0), each.people)
    sent = sum(each.sent is not None for each in found)
    oldest = min((each.told.time for each in found), default=None)
    return Tally(len(found), levels, sent, sum(crews.values()), oldest)


def holdings(board: ReadinessBoard, assigned: Assigned, region: str = "") -> dict[str, Holding]:
    """By type, in the circular's order. With no region, the nation's."""
    modules = [each for each in board.modules.values() if region in ("", each.region)]
    listed = Counter(each.type for each in modules)
    ready = Counter(each.type for each in modules if each.ready)
    due: dict[str, float] = {}
    for (code, letters), number in assigned.items():
        if region in ("", letters):
            due[code] = due.get(code, 0) + number
    codes = (each.code for each in MODULES)
    return {code: Holding(code, due.get(code), listed[code], ready[code]) for code in codes}


def with_halves(number: float | None) -> str:
    if number is None:
        return "–"
    return f"{int(number) or ''}½" if number % 1 else str(int(number))
