"""Works out who is in a red zone. Where seats that were apart disagree, the person is inside."""

from bisect import insort
from collections import defaultdict
from collections.abc import Sequence
from types import MappingProxyType

from app.domain._merging import Logged
from app.domain.board import Board
from app.domain.red_zone import (
    Gate,
    Visit,
    Visitor,
    ZoneAcknowledged,
    ZoneEntered,
    ZoneExtended,
    ZoneLeft,
    ZoneRecord,
    ZoneWithdrawn,
)
from app.domain.squad_names import name_order
from app.domain.times import MINUTE


class ZoneFold:
    def __init__(self) -> None:
        self._gate = Board().gate
        self._records: defaultdict[str, list[Logged]] = defaultdict(list)
        self._entries: list[Logged] = []
        self._visits: defaultdict[str, dict[str, Visit]] = defaultdict(dict)
        self._stale: set[str] = set()

    def add(self, logged: Logged, record: ZoneRecord) -> None:
        insort(self._records[record.stay], logged)
        if isinstance(record, ZoneEntered):
            insort(self._entries, logged)
        self._stale.add(record.stay)

    def gate(self) -> Gate:
        """The same object as last time if no record has come since."""
        if not self._stale:
            return self._gate
        people = dict(self._gate.people)
        changed = self._fold_stale()
        for id in changed:
            visits = sorted(
                self._visits[id].values(), key=lambda e: (e.entered.time, e.entered.stay)
            )
            if visits:
                people[id] = Visitor(id, tuple(visits))
            else:
                people.pop(id, None)
        ids = changed.union(each.id for each in self._gate.inside) & people.keys()
        inside = sorted(
            (people[id] for id in ids if people[id].inside),
            key=lambda each: (each.visit.limit, each.squad, name_order(each.name), each.id),
        )
        entries = (each.record for each in reversed(self._entries))
        standing = (
            e for e in entries if isinstance(e, ZoneEntered) and e.stay in self._visits[e.person]
        )
        self._gate = Gate(MappingProxyType(people), tuple(inside), next(standing, None))
        return self._gate

    def _fold_stale(self) -> set[str]:
        changed = set()
        while self._stale:
            stay = self._stale.pop()
            records = [e.record for e in self._records[stay] if isinstance(e.record, ZoneRecord)]
            entries = [each for each in records if isinstance(each, ZoneEntered)]
            for each in entries:
                self._visits[each.person].pop(stay, None)
                changed.add(each.person)
            if entries and (visit := _visit(entries[0], records)):
                self._visits[visit.entered.person][stay] = visit
        return changed


def _visit(entered: ZoneEntered, records: Sequence[ZoneRecord]) -> Visit | None:
    undone = [each.undoes for each in records if isinstance(each, ZoneWithdrawn)]
    exits = [each for each in records if isinstance(each, ZoneLeft)]
    # An exit taken back also voids those that other seats recorded without knowing of that.
    turn = max((each.turn + 1 for each in exits if each.act in undone), default=0)
    left = max((e for e in exits if e.turn >= turn), key=lambda each: each.time, default=None)
    granted = [e for e in records if isinstance(e, ZoneExtended) and e.act not in undone]
    # A seat that extended a stay, or saw it end, contradicts one that called it a mistake.
    if undone[-1:] == [entered.act] and not (granted or left):
        return None
    acknowledgements = tuple(each for each in records if isinstance(each, ZoneAcknowledged))
    extensions = _chain(entered.time + entered.minutes * MINUTE, granted)
    return Visit(entered, extensions, left, acknowledgements, turn)


def _chain(limit: int, granted: list[ZoneExtended]) -> tuple[ZoneExtended, ...]:
    """Of several extensions of one limit, the shortest holds."""
    chain = []
    while rivals := [each for each in granted if each.was == limit < each.until]:
        chain.append(min(rivals, key=lambda each: each.until))
        limit, granted = chain[-1].until, granted[granted.index(chain[-1]) + 1 :]
    return tuple(chain)
