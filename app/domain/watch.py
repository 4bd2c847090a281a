"""Who has gone quiet: Scheda 4's rule of an update every 30 minutes, and the roll call."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Sequence
from enum import IntEnum

from msgspec import Struct

from app.domain.board import Board
from app.domain.language import _
from app.domain.squad_names import squad_key
from app.domain.squads import Message, Squad, Status
from app.domain.times import MINUTE

AMBER_MINUTES = 5
WATCH_AHEAD = 10 * MINUTE
"""How far another clock may run ahead of ours and still be believed."""


class Level(IntEnum):
    CALM = 0
    AMBER = 1
    RED = 2


class Watch(Struct, frozen=True):
    squad: Squad
    level: Level
    silent_minutes: int | None
    """Since it was last heard, whatever was acknowledged; None if it never was."""
    missed_eta: bool

    @property
    def overdue(self) -> bool:
        return self.level is Level.RED


def watch(board: Board, squad: Squad, now: int) -> Watch:
    """Silence on scene turns amber, then red. A missed estimated arrival is amber."""
    heard = _latest(squad.contacts, now)
    acknowledged = _latest(squad.acknowledgements, now)
    interval = board.interval * MINUTE
    level = Level.CALM
    missed = squad.eta is not None and now > squad.eta and squad.status is not Status.ON_SCENE
    if squad.status is Status.ON_SCENE:
        # With only times from a clock that is far ahead, nobody knows how long it has been.
        quiet = now - max(heard or 0, acknowledged or 0)
        if quiet >= interval:
            level = Level.RED
        elif quiet >= interval - AMBER_MINUTES * MINUTE:
            level = Level.AMBER
    elif missed and (acknowledged or 0) <= max(squad.eta or 0, now - interval):
        level = Level.AMBER
    silent = None if heard is None else max(now - heard, 0) // MINUTE
    return Watch(squad, level, silent, missed)


def alarms(board: Board, now: int) -> list[Watch]:
    """Every squad that is not calm: red first, then the longest silent."""
    watched = (s for s in board.squads.values() if s.status is Status.ON_SCENE or s.eta is not None)
    found = [each for squad in watched if (each := watch(board, squad, now)).level]
    return sorted(found, key=lambda each: (-each.level, -(each.silent_minutes or 0)))


def unanswered(board: Board) -> list[Squad]:
    """Those called in the latest roll call that made no contact of any kind while it was open."""
    call = board.roll_call
    if call is None:
        return []
    # An answer typed as «14:05» must count for a roll call started at 14:05:20.
    start = call.started - call.started % MINUTE

    def answered(squad: Squad) -> bool:
        later = squad.contacts[bisect_left(squad.contacts, start) :]
        return any(
            (time == start or time >= call.started) and (call.closed is None or time <= call.closed)
            for time in later
        )

    called = (board.squads[id] for id in call.squads if id in board.squads)
    return [squad for squad in called if not answered(squad)]


def message_of(board: Board, line: str) -> tuple[Squad, Message] | None:
    """The status or report that a diario line stands for, if it can still be corrected."""
    found = ((s, m) for s in board.squads.values() for m in s.messages if m.line == line)
    return next(found, None)


def board_warnings(board: Board) -> list[str]:
    """What seats did while apart that someone should now put right."""
    shared = _(
        "Due postazioni hanno usato la sigla {tag}: i numeri doppi hanno ora un suffisso. "
        "Se la usano ancora, cambiala su una."
    )
    twins = _("Più squadre si chiamano «{name}»: rinominane una.")
    names = {squad_key(each.name): each.name for each in board.squads.values()}
    counts = Counter(squad_key(each.name) for each in board.squads.values())
    return [shared.format(tag=tag) for tag in board.shared_tags] + [
        twins.format(name=names[key]) for key, count in counts.items() if count > 1
    ]


def _latest(times: Sequence[int], now: int) -> int | None:
    """A time far in the future comes from a wrong clock, and must not silence the alarm."""
    index = bisect_right(times, now + WATCH_AHEAD)
    return times[index - 1] if index else None
