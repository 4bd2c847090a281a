"""Works out a post's radio traffic from its records, in whatever order they arrive."""

from bisect import insort
from collections import defaultdict
from typing import NamedTuple

from msgspec.structs import replace

from app.domain._merging import Logged
from app.domain.radio import (
    TWIN_SPAN,
    DeliverySet,
    EmergencyAcknowledged,
    Fix,
    FixesTaken,
    Outgoing,
    RadioHeard,
    TextSent,
    Traffic,
)
from app.domain.radio_codes import Sense
from app.domain.signals import Delivery

_KEPT_OF_A_RADIO = 8
_PROGRESS = {state: rank for rank, state in enumerate(Delivery)}


class _Hearing(NamedTuple):
    time: int
    clock: int
    line: str
    log: str
    record: RadioHeard


class RadioFold:
    def __init__(self) -> None:
        self.echoes: set[str] = set()
        """Lines that repeat what a log with a lower id heard too."""
        self._traffic = Traffic()
        self._by_radio: defaultdict[str, list[_Hearing]] = defaultdict(list)
        self._by_key: defaultdict[str, list[_Hearing]] = defaultdict(list)
        self._emergencies: list[_Hearing] = []
        self._acknowledged: set[str] = set()
        self._acknowledged_at: dict[str, int] = {}
        self._fixes: defaultdict[str, dict[str, tuple[int, Fix]]] = defaultdict(dict)
        self._texts: dict[str, TextSent] = {}
        self._deliveries: defaultdict[str, dict[str, DeliverySet]] = defaultdict(dict)
        self._stale: defaultdict[type, set[str]] = defaultdict(set)

    def add(self, logged: Logged) -> set[str]:
        """Returns the squads one of whose messages has turned out to be an echo."""
        record = logged.record
        if isinstance(record, RadioHeard):
            return self._hear(_Hearing(record.time, logged.clock, record.line, logged.log, record))
        if isinstance(record, EmergencyAcknowledged):
            self._acknowledged.update(record.lines)
            before = self._acknowledged_at.get(record.radio, 0)
            self._acknowledged_at[record.radio] = max(before, record.time)
            self._stale[EmergencyAcknowledged].add(record.radio)
        elif isinstance(record, FixesTaken):
            # Within a log the last written holds, so that a wrong clock cannot pin a position.
            for fix in record.fixes:
                of_logs = self._fixes[fix.radio]
                if logged.clock >= of_logs.get(logged.log, (0, fix))[0]:
                    of_logs[logged.log] = (logged.clock, fix)
                    self._stale[Fix].add(fix.radio)
        elif isinstance(record, TextSent):
            self._texts[record.id] = record
            self._stale[TextSent].add(record.id)
        elif isinstance(record, DeliverySet):
            states = self._deliveries[record.id]
            known = (states.get(record.radio, record), record)
            states[record.radio] = max(known, key=lambda each: (_PROGRESS[each.state], each.cause))
            self._stale[TextSent].add(record.id)
        return set()

    def traffic(self) -> Traffic:
        """The same object, and the same parts, as last time unless they have changed."""
        new = self._traffic
        if radios := self._stale.pop(Fix, None):
            new = replace(new, fixes={**new.fixes, **{r: self._fix(r) for r in radios}})
        if radios := self._stale.pop(RadioHeard, None):
            new = replace(new, heard={**new.heard, **{r: self._latest(r) for r in radios}})
        if self._stale.pop(EmergencyAcknowledged, None):
            waiting = tuple(each.record for each in self._emergencies if self._is_open(each))
            new = replace(new, emergencies=waiting, acknowledged=dict(self._acknowledged_at))
        if ids := self._stale.pop(TextSent, set()) & self._texts.keys():
            sent = {id: Outgoing(self._texts[id], dict(self._deliveries[id])) for id in ids}
            new = replace(new, texts={**new.texts, **sent})
        self._traffic = new
        return new

    def _hear(self, new: _Hearing) -> set[str]:
        record, squads = new.record, set()
        for twin in self._twins(new):
            echo = max(twin, new, key=lambda each: each.log)
            self.echoes.add(echo.line)
            squads.add(echo.record.squad)
        self._by_key[record.key].append(new)
        insort(self._by_radio[record.radio], new, key=lambda each: each[:3])
        self._stale[RadioHeard].add(record.radio)
        if record.meaning == Sense.EMERGENCY:
            insort(self._emergencies, new, key=lambda each: each[:3])
            self._stale[EmergencyAcknowledged].add(record.radio)
        return squads

    def _twins(self, one: _Hearing) -> list[_Hearing]:
        others = (each for each in self._by_key[one.record.key] if each.log != one.log)
        return [each for each in others if abs(each.time - one.time) <= TWIN_SPAN]

    def _is_open(self, call: _Hearing) -> bool:
        if call.line in self.echoes or call.line in self._acknowledged:
            return False
        return not any(each.line in self._acknowledged for each in self._twins(call))

    def _latest(self, radio: str) -> tuple[RadioHeard, ...]:
        found = []
        for each in reversed(self._by_radio[radio]):
            if each.line not in self.echoes:
                found.append(each.record)
                if len(found) == _KEPT_OF_A_RADIO:
                    break
        return tuple(reversed(found))

    def _fix(self, radio: str) -> Fix:
        return max((fix.time, log, fix) for log, (_clock, fix) in self._fixes[radio].items())[2]
