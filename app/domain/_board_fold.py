"""Keeps a board in step with its records.

Records are only filed under what they concern; whatever they touch is then worked out afresh
from all of its records. So the board cannot depend on the order of arrival.
"""

import struct
from bisect import insort
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, TypeVar

from msgspec.structs import replace

from app.domain._contact_fold import ContactFold
from app.domain._intervention_fold import fold_caller, fold_intervention, fold_person
from app.domain._merging import Logged, details_subject, owner_key
from app.domain._radio_fold import RadioFold
from app.domain._run_fold import fold_run
from app.domain._squad_fold import Folded, Stamps, fold_squad
from app.domain._zone_fold import ZoneFold
from app.domain.board import (
    DEFAULT_INTERVAL,
    Board,
    IntervalSet,
    PhaseSet,
    RollCall,
    RollCallSet,
    TypeSet,
)
from app.domain.entries import Entry
from app.domain.erasure import Erased, PersonalRecord
from app.domain.interventions import (
    STANDARD_TYPES,
    Caller,
    Intervention,
    InterventionRecord,
    InterventionTaken,
)
from app.domain.papers import ContactSet
from app.domain.people import Person, PersonAdded, PersonRecord, Situation
from app.domain.radio import RadioRecord
from app.domain.red_zone import ZoneRecord
from app.domain.registers import ItemSet, Kept, fold_item
from app.domain.runs import Run, RunRecord
from app.domain.squad_names import name_order, squad_key
from app.domain.squads import Squad, SquadRecord
from app.domain.text import fold

_T = TypeVar("_T")
_FEW = 50
# Any source may one day be a squad, so every entry is kept, and objects would take far more.
_HEARD = struct.Struct("32sqq")
_SETTINGS = (IntervalSet, PhaseSet, RollCallSet, TypeSet)


class BoardFold:
    def __init__(self, codem: str) -> None:
        self._codem = codem
        self._board = Board()
        self._records: defaultdict[tuple[type, str], list[Logged]] = defaultdict(list)
        self._radio = RadioFold()
        self._contacts = ContactFold()
        self._zone = ZoneFold()
        self._settings: list[Logged] = []
        self._serials: Counter[tuple[type, str]] = Counter()
        self._numbered: defaultdict[tuple[str, int], set[str]] = defaultdict(set)
        self._clashing: set[tuple[str, int]] = set()

        self._personal: dict[str, dict[str, list[Logged]]] = {}
        self._erased: dict[str, set[str]] = {}
        self._owners: defaultdict[str, set[tuple[type, str]]] = defaultdict(set)

        self._heard: defaultdict[str, bytearray] = defaultdict(bytearray)
        self._amended: set[str] = set()
        self._bearers: defaultdict[str, set[str]] = defaultdict(set)

        self._folded: dict[str, Folded] = {}
        self._stamps: defaultdict[str, dict[tuple[str, int], Stamps]] = defaultdict(dict)
        self._listed: defaultdict[str, dict[str, Situation]] = defaultdict(dict)
        self._queues: defaultdict[str, dict[str, tuple[bool, int, int, str]]] = defaultdict(dict)

        self._stale: defaultdict[type, set[str]] = defaultdict(set)
        self._stale_items: defaultdict[type[ItemSet[Any]], set[str]] = defaultdict(set)
        self._stale_runs: set[str] = set()
        self._to_finish: set[str] = set()
        self._settings_changed = False

    def add(self, logged: Logged) -> None:
        record = logged.record
        if isinstance(record, SquadRecord):
            self._file(SquadRecord, record.squad, logged)
        elif isinstance(record, InterventionRecord):
            self._file(InterventionRecord, record.intervention, logged)
            if isinstance(record, InterventionTaken):
                self._number(record)
        elif isinstance(record, Entry):
            self._hear(logged, record)
        elif isinstance(record, PersonRecord):
            self._file(PersonRecord, record.person, logged)
            if isinstance(record, PersonAdded):
                self._own(PersonRecord, record.person, record.tag, record.serial)
        elif isinstance(record, ContactSet):
            self._contacts.add(logged, record)
        elif isinstance(record, PersonalRecord | Erased):
            self._confide(logged, record)
        elif isinstance(record, RadioRecord):
            self._stale[SquadRecord] |= self._radio.add(logged) - {""}
        elif isinstance(record, RunRecord):
            insort(self._records[RunRecord, record.run], logged)
            self._stale_runs.add(record.run)
        elif isinstance(record, ZoneRecord):
            self._zone.add(logged, record)
        elif isinstance(record, ItemSet):
            insort(self._records[type(record), record.item], logged)
            self._stale_items[type(record)].add(record.item)
        elif isinstance(record, _SETTINGS):
            insort(self._settings, logged)
            self._settings_changed = True

    def board(self) -> Board:
        """The same object as last time if nothing that it shows has changed."""
        old = self._board
        self._fold_squads()
        people = _updated(old.people, self._fold_people(), lambda p: (p.time, p.number, p.id))
        changed = self._fold_interventions()
        interventions = _updated(old.interventions, changed, lambda i: (i.time, i.number, i.id))
        squads = _updated(old.squads, self._finish_squads(), lambda s: (name_order(s.name), s.id))
        tags = tuple(sorted({tag for tag, _serial in self._clashing}))
        same = people is old.people and interventions is old.interventions and squads is old.squads
        if self._settings_changed or not same:
            new = replace(
                old, squads=squads, interventions=interventions, people=people, shared_tags=tags
            )
            self._board = _with_settings(new, self._settings) if self._settings_changed else new
            self._settings_changed = False
        if (radio := self._radio.traffic()) is not self._board.radio:
            self._board = replace(self._board, radio=radio)
        if (contacts := self._contacts.updated(old.contacts)) is not old.contacts:
            self._board = replace(self._board, contacts=contacts)
        if (gate := self._zone.gate()) is not old.gate:
            self._board = replace(self._board, gate=gate)
        if self._stale_runs:
            self._board = replace(self._board, runs=self._fold_runs())
        if self._stale_items:
            self._board = replace(self._board, registers=self._fold_registers())
        return self._board

    def records(self, kind: type, id: str) -> Sequence[Logged]:
        found, echoes = self._records.get((kind, id), ()), self._radio.echoes
        if kind is SquadRecord and echoes:
            return [each for each in found if each.previous not in echoes]
        return found

    def next_serial(self, kind: type, tag: str) -> int:
        return self._serials[kind, tag] + 1

    def subject_for(self, owner: str) -> str:
        """Where new details go: never under a subject that was erased."""
        erased, count = self._erased.get(owner_key(owner), ()), 0
        while details_subject(owner, count) in erased:
            count += 1
        return details_subject(owner, count)

    def caller_of(self, owner: str) -> tuple[Caller, bool]:
        """Even of an intervention that is yet to be made; and whether one was ever erased."""
        personal, erased = self._details(owner)
        return fold_caller(personal), erased

    def subjects_held(self) -> list[str]:
        return sorted(subject for held in self._personal.values() for subject in held)

    def subjects_to_erase(self, owner: str) -> list[str]:
        """Even with none here, a seat that is apart may hold details under the first subject."""
        key = owner_key(owner)
        held = sorted(self._personal.get(key, ()))
        return held if held or key in self._erased else [self.subject_for(owner)]

    def _file(self, kind: type, id: str, logged: Logged) -> None:
        insort(self._records[kind, id], logged)
        self._stale[kind].add(id)

    def _own(self, kind: type, id: str, tag: str, serial: int) -> None:
        self._owners[owner_key(id)].add((kind, id))
        self._serials[kind, tag] = max(self._serials[kind, tag], serial)

    def _number(self, taken: InterventionTaken) -> None:
        self._own(InterventionRecord, taken.intervention, taken.tag, taken.serial)
        bearers = self._numbered[taken.tag, taken.serial]
        bearers.add(taken.intervention)
        if len(bearers) > 1:
            self._clashing.add((taken.tag, taken.serial))
            self._stale[InterventionRecord] |= bearers

    def _confide(self, logged: Logged, record: PersonalRecord | Erased) -> None:
        key = owner_key(record.subject)
        if isinstance(record, Erased):
            self._contacts.add(logged, record)
            self._erased.setdefault(key, set()).add(record.subject)
            self._personal.get(key, {}).pop(record.subject, None)
        elif record.subject not in self._erased.get(key, ()):
            self._personal.setdefault(key, {}).setdefault(record.subject, []).append(logged)
        for kind, id in self._owners.get(key, ()):
            self._stale[kind].add(id)

    def _details(self, owner: str) -> tuple[list[Logged], bool]:
        key = owner_key(owner)
        held = self._personal.get(key)
        found = sorted(each for items in held.values() for each in items) if held else []
        return found, key in self._erased

    def _hear(self, logged: Logged, entry: Entry) -> None:
        if entry.automatic:
            return
        if entry.amends:
            self._amended.add(entry.amends.entry)
            self._unhear(bytes.fromhex(entry.amends.entry))
        struck = logged.id in self._amended or (entry.amends and entry.amends.strike)
        if not struck and (key := squad_key(entry.source)):
            # Nobody can have been heard later than the entry was written.
            time = min(entry.time, logged.wall)
            self._heard[key] += _HEARD.pack(bytes.fromhex(logged.id), time, logged.clock)
            self._to_finish.update(self._bearers.get(key, ()))

    def _unhear(self, entry: bytes) -> None:
        for key, heard in self._heard.items():
            at = heard.find(entry)
            if at >= 0 and at % _HEARD.size == 0:
                del heard[at : at + _HEARD.size]
                self._to_finish.update(self._bearers.get(key, ()))
                return

    def _fold_squads(self) -> None:
        for id in self._stale.pop(SquadRecord, ()):
            new = fold_squad(id, self.records(SquadRecord, id))
            if new is None:
                continue
            before = self._folded[id].stamps if id in self._folded else {}
            for task in before.keys() | new.stamps.keys():
                if before.get(task) != new.stamps.get(task):
                    self._stamps[task[0]][id, task[1]] = new.stamps.get(task, Stamps())
                    self._stale[InterventionRecord].add(task[0])
            for name in new.names:
                self._bearers[name.key].add(id)
            self._folded[id] = new
            self._to_finish.add(id)

    def _fold_runs(self) -> Mapping[str, Run]:
        runs = dict(self._board.runs)
        while self._stale_runs:
            id = self._stale_runs.pop()
            if run := fold_run(id, self._records[RunRecord, id]):
                runs[id] = run
        return {e.id: e for e in sorted(runs.values(), key=lambda each: (each.started, each.id))}

    def _fold_registers(self) -> Mapping[tuple[str, bool], Mapping[str, Kept[Any]]]:
        registers = dict(self._board.registers)
        while self._stale_items:
            kind, ids = self._stale_items.popitem()
            items = {**self._board.kept(kind), **self._board.removed(kind)}
            items.update((id, fold_item(self._records[kind, id])) for id in ids)
            ordered = sorted(items.values(), key=lambda each: (each.time, each.id))
            for removed in (False, True):
                found = {each.id: each for each in ordered if each.removed == removed}
                registers[kind.TYPE, removed] = MappingProxyType(found)
        return registers

    def _fold_people(self) -> dict[str, Person]:
        changed = {}
        for id in self._stale.pop(PersonRecord, ()):
            new = fold_person(self._records[PersonRecord, id], *self._details(id))
            if new is None:
                continue
            if old := self._board.people.get(id):
                del self._listed[old.situation.intervention][id]
                self._stale[InterventionRecord].add(old.situation.intervention)
            self._listed[new.situation.intervention][id] = new.situation
            self._stale[InterventionRecord].add(new.situation.intervention)
            changed[id] = new
        return changed

    def _fold_interventions(self) -> dict[str, Intervention]:
        changed = {}
        for id in self._stale.pop(InterventionRecord, ()):
            personal, erased = self._details(id)
            items = self.records(InterventionRecord, id)
            new = fold_intervention(
                items,
                codem=self._codem,
                stamps=self._stamps.get(id, {}),
                listed=self._listed.get(id, {}).values(),
                personal=personal,
                erased=erased,
                clashing=self._clashing,
            )
            if new is None:
                continue
            for squad in {each.squad for each in new.assignments}:
                self._queues[squad].pop(id, None)
                self._to_finish.add(squad)
            for each in new.assignments:
                if each.active:
                    waits = each.departed is None and each.arrived is None
                    clock = max(
                        i.clock for i in items if getattr(i.record, "squad", "") == each.squad
                    )
                    self._queues[each.squad][id] = (waits, clock, each.assigned, id)
            changed[id] = new
        return changed

    def _finish_squads(self) -> dict[str, Squad]:
        changed = {}
        for id in self._to_finish & self._folded.keys():
            squad, names, _stamps = self._folded[id]
            heard = [
                time
                for name in names
                for _id, time, clock in _HEARD.iter_unpack(self._heard.get(name.key, b""))
                if name.first <= clock <= name.last
            ]
            queue = tuple(place[-1] for place in sorted(self._queues[id].values()))
            contacts = tuple(sorted([*squad.contacts, *heard]))
            changed[id] = replace(squad, contacts=contacts, queue=queue)
        self._to_finish.clear()
        return changed


def _updated(
    old: Mapping[str, _T], fresh: dict[str, _T], order: Callable[[_T], Any]
) -> Mapping[str, _T]:
    """A read-only copy with the changes. What has not changed stays the very same object."""
    changed = {id: new for id, new in fresh.items() if old.get(id) != new}
    if not changed:
        return old
    items = old.copy() if isinstance(old, MappingProxyType) else dict(old)
    items.update(changed)
    moved = {id for id, new in changed.items() if id not in old or order(old[id]) != order(new)}
    if moved:
        ids = _in_order(old, moved, lambda id: order(items[id]))
        if ids != list(items):
            items = {id: items[id] for id in ids}
    return MappingProxyType(items)


def _in_order(ordered: Iterable[str], moved: set[str], order: Callable[[str], Any]) -> list[str]:
    """One new request must not cost a sorting of thousands."""
    ids = [id for id in ordered if id not in moved]
    if len(moved) > _FEW:
        return sorted([*ids, *moved], key=order)
    for id in moved:
        insort(ids, id, key=order)
    return ids


def _with_settings(board: Board, settings: Sequence[Logged]) -> Board:
    types = {fold(name): name for name in STANDARD_TYPES}
    interval, phases = DEFAULT_INTERVAL, []
    calls: dict[int, RollCall] = {}
    latest = None
    for each in settings:
        record = each.record
        if isinstance(record, IntervalSet):
            interval = record.minutes
        elif isinstance(record, PhaseSet):
            phases.append((record.time, record.phase))
        elif isinstance(record, TypeSet) and record.offered:
            types[fold(record.name)] = record.name
        elif isinstance(record, TypeSet):
            types.pop(fold(record.name), None)
        elif isinstance(record, RollCallSet) and record.closed is None:
            calls[record.started], latest = RollCall(record.started, record.squads), record.started
        elif isinstance(record, RollCallSet) and record.started in calls:
            calls[record.started] = replace(calls[record.started], closed=record.closed)
    return replace(
        board,
        types=tuple(types.values()),
        interval=interval,
        phases=tuple(sorted(phases, key=lambda change: change[0])),
        roll_call=None if latest is None else calls[latest],
    )
