"""How a logbook divides into sheets.

A sealed sheet holds what its seal lists. Every other entry lies on an unsealed sheet of its
own day: the first one whose cut follows it by logical clock, or else the day's last. Nothing
here depends on the order in which events arrived.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from itertools import count
from typing import NamedTuple

from msgspec.structs import replace

from app.domain import times
from app.domain.log import MAX_COUNTER
from app.domain.sheets import Ending, Sheet, State


class SealMark(NamedTuple):
    event: str
    clock: int
    number: int
    seat: str
    day: date
    started: int
    ended: int
    ending: Ending
    supplement: bool
    cut: str | None


class CutMark(NamedTuple):
    event: str
    clock: int
    day: date
    time: int
    ending: Ending


class Pagination:
    """The sheets of one logbook. `seals` and `cuts` are in logical order.

    `unsealed` gives, for each day with unsealed entries, the highest clock among them.
    `closed_at` is the clock of the closure, while the emergency is closed.
    """

    def __init__(
        self,
        seals: Sequence[SealMark],
        cuts: Sequence[CutMark],
        unsealed: Mapping[date, int],
        *,
        opened: int,
        closed_at: int | None,
        today: date,
        vigilia: Mapping[str, str],
    ) -> None:
        self._opened = opened
        self._closed_at = closed_at
        self._today = today
        self._ends: defaultdict[date, list[tuple[int, int]]] = defaultdict(list)
        for cut in cuts:
            self._ends[cut.day].append((cut.clock, cut.time))
        for seal in seals:
            if seal.cut is None and seal.ending is not Ending.MIDNIGHT:
                self._ends[seal.day].append((seal.clock, seal.ended))

        self._finished = {s.day for s in seals if s.ending is Ending.MIDNIGHT}
        closures = [cut.day for cut in cuts if cut.ending is Ending.CLOSURE]
        self._closed_on = closures[-1] if closures else date.max

        self.sealed = {sheet.key: sheet for sheet in _sealed_sheets(seals, vigilia)}
        signed = {seal.cut for seal in seals}
        drafts = list(self._unsealed([c for c in cuts if c.event not in signed], unsealed))
        has_open = any(sheet.state is State.OPEN for sheet in drafts)
        if not has_open:
            drafts.append(self._last_of(today, after=self._last_cut(drafts, today)))

        taken = {seal.number for seal in seals}
        free = (number for number in count(1) if number not in taken)
        numbered = [replace(s, number=n, label=str(n)) for s, n in zip(drafts, free, strict=False)]
        self.open = next(sheet for sheet in numbered if sheet.state is State.OPEN)
        """Where the next entry goes. It is among `sheets` only once it has an entry."""
        existing = numbered if has_open else numbered[:-1]
        self.sheets = sorted(
            [*self.sealed.values(), *existing], key=lambda s: (s.day, s.started, s.number, s.key)
        )
        self._by_day: defaultdict[date, list[Sheet]] = defaultdict(list)
        for sheet in numbered:
            self._by_day[sheet.day].append(sheet)

    def sheet_of(self, day: date, clock: int) -> Sheet:
        """The sheet of an entry that no seal lists."""
        return next(sheet for sheet in self._by_day[day] if clock <= sheet.clocks[1])

    def _unsealed(self, cuts: Sequence[CutMark], unsealed: Mapping[date, int]) -> Iterator[Sheet]:
        by_day: defaultdict[date, list[CutMark]] = defaultdict(list)
        for cut in cuts:
            by_day[cut.day].append(cut)
        for day in sorted({*unsealed, *by_day}):
            after = -1
            for cut in by_day[day]:
                yield Sheet(
                    0,
                    "",
                    State.WAITING,
                    day,
                    started=self._start(day, cut.clock, cut.time),
                    ended=cut.time,
                    ending=cut.ending,
                    supplement=self._closed_at is not None and cut.clock > self._closed_at,
                    cut=cut.event,
                    clocks=(after, cut.clock),
                )
                after = cut.clock
            if unsealed.get(day, -1) > after:
                yield self._last_of(day, after, unsealed[day])

    @staticmethod
    def _last_cut(drafts: Sequence[Sheet], day: date) -> int:
        return max((sheet.clocks[1] for sheet in drafts if sheet.day == day), default=-1)

    def _last_of(self, day: date, after: int, newest: int = MAX_COUNTER) -> Sheet:
        is_open, midnight = day == self._today, times.day_end(day)
        return Sheet(
            0,
            "",
            State.OPEN if is_open else State.WAITING,
            day,
            started=self._start(day, MAX_COUNTER + 1, midnight),
            ended=None if is_open else midnight,
            ending=None if is_open else Ending.MIDNIGHT,
            supplement=self._is_supplement(day, newest),
            clocks=(after, MAX_COUNTER),
        )

    def _is_supplement(self, day: date, newest: int) -> bool:
        if self._closed_at is None:
            return False
        # An entry from a seat that was apart can precede the closure by clock, and still find
        # its day's last sheet ended.
        return newest > self._closed_at or day >= self._closed_on or day in self._finished

    def _start(self, day: date, before: int, ended: int) -> int:
        """Where the day's previous sheet ended, or else where the day's logbook began."""
        earlier = [end for end in self._ends[day] if end[0] < before]
        if earlier:
            return min(max(earlier)[1], ended)
        began_today = times.day_of(self._opened) == day and self._opened <= ended
        return self._opened if began_today else times.day_start(day)


def _sealed_sheets(seals: Sequence[SealMark], vigilia: Mapping[str, str]) -> Iterator[Sheet]:
    numbers = Counter(seal.number for seal in seals)
    seats = Counter((seal.number, seal.seat) for seal in seals)
    for seal in seals:
        label = str(seal.number)
        if numbers[seal.number] > 1:
            label += f"/{seal.seat}"
        if seats[seal.number, seal.seat] > 1:
            label += f"-{seal.event[:4]}"
        yield Sheet(
            seal.number,
            label,
            State.SEALED,
            seal.day,
            seal.started,
            seal.ended,
            seal.ending,
            seal.supplement,
            seal=seal.event,
            vigilia=vigilia.get(seal.event, ""),
        )
