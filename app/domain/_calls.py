"""The queue of radio calls that wait for the operator."""

from collections.abc import Iterator, Mapping

from msgspec import Struct

from app.domain.board import Board
from app.domain.radio import RadioHeard, owner_of
from app.domain.radio_codes import Sense
from app.domain.squads import Squad
from app.domain.times import MINUTE, SECOND

BUMP = SECOND // 2
"""A key held for less than this was only brushed."""
CONVERSATION = MINUTE
"""For this long after it is answered, a radio's overs belong to the same call."""
PATIENCE = 30 * MINUTE
_MOST_RADIOS = 500
_OVERS_KEPT = 20


class Overs:
    """When each radio was keyed. One thread writes, and any may read `started`."""

    def __init__(self) -> None:
        self.started: Mapping[str, tuple[int, ...]] = {}
        self._talking = ""

    def take(self, radio: str, time: int, *, ended: bool) -> None:
        """An end that names no radio is that of the last to start."""
        radio = radio or (self._talking if ended else "")
        earlier = self.started.get(radio, ())
        if not ended:
            new = (*earlier[-_OVERS_KEPT:], time)
        elif earlier and radio == self._talking and time - earlier[-1] < BUMP:
            new = earlier[:-1]
        else:
            new = earlier
        self._talking = "" if ended else radio
        if radio and new != earlier:
            others = [item for item in self.started.items() if item[0] != radio]
            self.started = dict([*others[-_MOST_RADIOS:], (radio, new)])


class Call(Struct, frozen=True):
    who: str
    """A squad's id or, for an unknown radio, its key."""
    radio: str
    squad: Squad | None
    since: int
    count: int
    heard: RadioHeard | None
    """The last thing that it sent, if it did more than talk."""

    @property
    def source(self) -> str:
        """For an entry."""
        return self.squad.name if self.squad else f"Radio {self.radio or 'non identificata'}"


def queue(
    board: Board, overs: Mapping[str, tuple[int, ...]], answered: Mapping[str, int], now: int
) -> list[Call]:
    """The longest waiting first. A squad has one place, and an entry from it, at any seat, ends it.

    `answered` says when the operator last took or dismissed each one's call.
    """
    found: dict[str, Call] = {}
    dealt_with: dict[str, int] = {}
    for time, radio, heard in sorted(_asking(board, overs, now), key=lambda each: each[:2]):
        squad = owner_of(board.squads, radio)
        who = squad.id if squad else radio
        if who not in dealt_with:
            dealt_with[who] = max(answered.get(who, 0), _last_entry(squad, now))
        if time > dealt_with[who] + (0 if heard else CONVERSATION):
            old = found.get(who, Call(who, radio, squad, time, 0, None))
            found[who] = Call(who, radio, squad, old.since, old.count + 1, heard or old.heard)
    return list(found.values())


def _asking(
    board: Board, overs: Mapping[str, tuple[int, ...]], now: int
) -> Iterator[tuple[int, str, RadioHeard | None]]:
    for radio, started in overs.items():
        yield from ((time, radio, None) for time in started if BUMP <= now - time < PATIENCE)
    for radio, heard in board.radio.heard.items():
        for each in heard:
            acted_on = each.meaning == Sense.EMERGENCY or (each.squad and each.meaning)
            if abs(now - each.time) < PATIENCE and (each.meaning == Sense.CALL or not acted_on):
                yield each.time, radio, each


def _last_entry(squad: Squad | None, now: int) -> int:
    if squad is None:
        return 0
    said = {each.time for each in squad.messages}
    return next((t for t in reversed(squad.contacts) if t <= now and t not in said), 0)
