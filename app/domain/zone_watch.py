"""Whose time in a red zone is running out, and how many are in each."""

from collections.abc import Iterable

from msgspec import Struct

from app.domain import geometry
from app.domain.areas import AreaKind, AreaSet
from app.domain.board import Board
from app.domain.red_zone import Visitor
from app.domain.text import fold
from app.domain.times import MINUTE
from app.domain.watch import AMBER_MINUTES, WATCH_AHEAD, Level
from app.domain.zone_party import Entrant

HUSH_MINUTES = 3


class Timing(Struct, frozen=True):
    """How things stand for someone who is inside."""

    person: Visitor
    level: Level
    minutes: int
    """Left, rounded up; once the limit has passed, beyond it, rounded down."""
    hushed: bool
    unknown: bool
    """The entry is dated in the future, so nobody knows how long it has been."""


class HeadCount(Struct, frozen=True):
    zone: str
    levels: tuple[Level, ...]
    """One for each person."""

    @property
    def people(self) -> int:
        return len(self.levels)

    @property
    def level(self) -> Level:
        return max(self.levels, default=Level.CALM)


def timing(person: Visitor, now: int) -> Timing:
    visit = person.visit
    left, unknown = visit.limit - now, visit.entered.time > now + WATCH_AHEAD
    # A short limit must not be all warning.
    warning = min(AMBER_MINUTES * MINUTE, (visit.limit - visit.entered.time) // 3)
    red = left <= 0 or unknown
    level = Level.RED if red else Level.AMBER if left <= warning else Level.CALM
    hushed = any(
        (each.limit, each.expired) == (visit.limit, red)
        and (not red or -MINUTE <= now - each.time < HUSH_MINUTES * MINUTE)
        for each in visit.acknowledgements
    )
    return Timing(person, level, abs(-left // MINUTE), hushed, unknown)


def timings(board: Board, now: int) -> list[Timing]:
    """Everyone inside, the worst first."""
    found = (timing(each, now) for each in board.gate.inside)
    return sorted(found, key=lambda each: -each.level)


def head_counts(board: Board, now: int) -> list[HeadCount]:
    """Of the zones that someone is in, by name. Whoever may be in either of two is in both."""
    names: dict[str, str] = {}
    levels: dict[str, list[Level]] = {}
    for each in timings(board, now):
        for key, name in {fold(zone): zone for zone in each.person.zones}.items():
            names.setdefault(key, name)
            levels.setdefault(key, []).append(each.level)
    return [HeadCount(names[key], tuple(levels[key])) for key in sorted(names)]


def zone_names(board: Board, now: int) -> list[str]:
    """Those in use, the map's red zones, and the subjects of running procedures."""
    areas = (each.value for each in board.kept(AreaSet).values())
    names = [
        *([board.gate.latest.zone] if board.gate.latest else []),
        *(zone for each in board.gate.inside for zone in each.zones),
        *(e.name for e in areas if e.kind is AreaKind.RED_ZONE and geometry.in_force(e, now)),
        *(each.subject for each in board.runs.values() if not each.ended),
    ]
    found: dict[str, str] = {}
    for name in filter(None, names):
        found.setdefault(fold(name), name)
    return list(found.values())


def companions(board: Board, person: Visitor) -> list[Visitor]:
    """Those still inside who went in with `person`, who is among them unless out."""
    acts = {each.entered.act for each in person.open or [person.visit]}
    return [e for e in board.gate.inside if any(v.entered.act in acts for v in e.open)]


def last_moved_by(board: Board, act: str) -> list[Visitor]:
    """Those for whom that entry, exit or extension is the last, and can be taken back."""
    found = (each for each in board.gate.people.values() if each.visit.last_move.act == act)
    return sorted(found, key=lambda each: (each.name, each.id))


def gone_out(board: Board) -> list[Visitor]:
    """The last to come out first."""
    found = (each for each in board.gate.people.values() if not each.inside)
    return sorted(found, key=lambda each: (-each.visit.end(0), each.name, each.id))


def squad_of(board: Board, person: Visitor | Entrant) -> str:
    """Its name, if that says anything that the person's does not."""
    squad = board.squads.get(person.squad)
    return squad.name if squad and not person.name.startswith(squad.name) else ""


def search(board: Board, people: Iterable[Visitor], words: str) -> list[Visitor]:
    def text(each: Visitor) -> str:
        entered = each.visit.entered
        return fold(f"{each.name} {squad_of(board, each)} {entered.zone} {entered.task}")

    return [each for each in people if all(word in text(each) for word in fold(words).split())]
