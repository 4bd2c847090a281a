"""Folds every post's readiness records into one board, in whatever order they come."""

from collections import defaultdict
from typing import Any, NamedTuple

from msgspec.structs import replace

from app.domain._merging import Logged
from app.domain.comandi import COMANDI, DIREZIONI, find_province
from app.domain.modules import MODULES
from app.domain.posts import LogOpened
from app.domain.readiness import (
    Departure,
    ModuleCard,
    ModulesSet,
    OnDuty,
    OnDutySet,
    ReadinessBoard,
    ReadyModule,
    Sent,
    Told,
)
from app.domain.text import fold

_CREWS = {each.code: each.crew for each in MODULES}
_FIELDS = frozenset(ModuleCard.__struct_fields__)


class _Word(NamedTuple):
    """Who said something. It sorts by logical clock, and the same way on every seat."""

    clock: int
    wall: int
    id: str
    log: str
    time: int
    by: str


class ReadinessFold:
    """Keeps only each field's latest value, so years of changes take no more room than a day's."""

    def __init__(self, *, exercise: bool) -> None:
        self._fields: defaultdict[str, dict[str, tuple[_Word, Any]]] = defaultdict(dict)
        self._sendings: defaultdict[str, dict[_Word, Sent | None]] = defaultdict(dict)
        self._last: dict[str, _Word] = {}
        self._on_duty: dict[str, tuple[_Word, int | None]] = {}
        self._post_names: dict[str, str] = {}
        self._modules: dict[str, ReadyModule] = {}
        self._changed: set[str] = set()
        self._board = ReadinessBoard(exercise)
        self._is_current = True

    def add(self, logged: Logged) -> None:
        record = logged.record
        self._is_current = False
        if isinstance(record, LogOpened):
            self._post_names[logged.log] = record.post_name
            self._changed.update(id for id, word in self._last.items() if word.log == logged.log)
        elif isinstance(record, ModulesSet | OnDutySet):
            word = _Word(logged.clock, logged.wall, logged.id, logged.log, record.time, record.by)
            if isinstance(record, OnDutySet):
                _keep_later(self._on_duty, record.zone, word, record.people)
                return
            for change in record.changes:
                id = change.module
                self._changed.add(id)
                self._last[id] = max(word, self._last.get(id, word))
                for field in _FIELDS.intersection(change.fields):
                    _keep_later(self._fields[id], field, word, getattr(change.value, field))
                if "sent" in change.fields:
                    self._note_sending(id, word, change.value.sent)

    def knows(self, id: str) -> bool:
        """Whether anything was ever said of it, even if it is not on the board."""
        return id in self._last

    def board(self) -> ReadinessBoard:
        """The same object until a record is added."""
        if not self._is_current:
            for id in self._changed:
                self._refresh(id)
            on_duty = {
                zone: OnDuty(people, self._told(word))
                for zone, (word, people) in sorted(self._on_duty.items())
                if people is not None and (zone in COMANDI or zone in DIREZIONI)
            }
            self._board = ReadinessBoard(self._board.exercise, self._with_crews(), on_duty)
            self._changed, self._is_current = set(), True
        return self._board

    def _note_sending(self, id: str, word: _Word, sent: Sent | None) -> None:
        """Keeps the last return and what follows it."""
        sendings = self._sendings[id]
        sendings[word] = sent
        if returns := [each for each, value in sendings.items() if value is None]:
            for earlier in [each for each in sendings if each < max(returns)]:
                del sendings[earlier]

    def _departures(self, module: ReadyModule) -> list[Departure]:
        """One for each place: a Comando and the CON may both record the same departure."""
        places = {
            find_province(sent.to) or fold(sent.to): Departure(module.name, sent.to, self._told(at))
            for at, sent in sorted(self._sendings[module.id].items())
            if sent
        }
        return list(places.values())

    def _refresh(self, id: str) -> None:
        card = ModuleCard(**{field: value for field, (_word, value) in self._fields[id].items()})
        # One post may have sent it while another removed it: it stays until it is back.
        is_gone = card.removed and not card.sent
        # A change may arrive before the record that describes its module.
        if is_gone or card.comando not in COMANDI or card.type not in _CREWS:
            self._modules.pop(id, None)
            return
        people = _CREWS[card.type] if card.people is None else card.people
        said = (card.name or id, card.type, card.comando, card.level, people, fold(card.crew))
        self._modules[id] = ReadyModule(id, *said, card, self._told(self._last[id]))

    def _with_crews(self) -> dict[str, ReadyModule]:
        modules = sorted(self._modules.values(), key=_place)
        away: defaultdict[str, tuple[str, ...]] = defaultdict(tuple)
        left: defaultdict[str, tuple[Departure, ...]] = defaultdict(tuple)
        for each in modules:
            if each.sent:
                left[each.crew or each.id] += (*self._departures(each),)
                if each.crew:
                    away[each.crew] += (each.name,)

        def marked(module: ReadyModule) -> ReadyModule:
            if module.sent:
                departures = left[module.crew or module.id]
                return replace(module, clash=departures) if len(departures) > 1 else module
            if module.crew in away:
                return replace(module, crew_away_with=away[module.crew])
            return module

        return {each.id: marked(each) for each in modules}

    def _told(self, word: _Word) -> Told:
        return Told(word.time, word.by, self._post_names.get(word.log, ""))


def _keep_later(latest: dict[str, tuple[_Word, Any]], key: str, word: _Word, value: object) -> None:
    if key not in latest or latest[key][0] <= word:
        latest[key] = (word, value)


def _place(module: ReadyModule) -> tuple[str, str, str]:
    comando = COMANDI[module.comando]
    return comando.region, comando.name, module.id
