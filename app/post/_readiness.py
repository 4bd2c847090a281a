"""The national board of modules' readiness, and what a post says on it."""

import csv
import secrets
import threading
from collections.abc import Iterable, Sequence
from functools import cache, partial
from hashlib import sha256
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from app._bundled import RESOURCES
from app.domain import times
from app.domain._merging import differing, given, merged
from app.domain._readiness_fold import ReadinessFold
from app.domain._refusals import check_count, emergency_switched
from app.domain._shortening import first_few
from app.domain.board import Done
from app.domain.comandi import COMANDI, find_comando, find_direzione
from app.domain.errors import Refused
from app.domain.holdings import Assigned
from app.domain.language import _, ngettext
from app.domain.readiness import (
    MAX_ON_DUTY,
    Level,
    ModuleCard,
    ModuleChange,
    ModulesSet,
    OnDutySet,
    ReadinessBoard,
    ReadinessOpened,
    ReadyModule,
    Sent,
    module_id,
)
from app.domain.records import Record
from app.domain.text import clean_name, fold
from app.post._board_input import at_line, edited
from app.post._importing import Imported
from app.post._logbook import find_emergency
from app.post._readiness_input import change_of, clean_module, crew_warnings, unmet_warning
from app.store import _events, _facts, _readiness
from app.store._store import Reader, Store, Writer

MAX_MODULES = 20_000
_CHANGES_AN_EVENT = 500
_CONFIRMED_FOR = times.HOUR
_EVERY_FIELD = ModuleCard.__struct_fields__
_NOTHING = ReadinessBoard()


class ModuleRow(Struct, frozen=True):
    """A row of a file. `fields` are those that it has columns for: the others stay as they are."""

    line: int
    card: ModuleCard
    fields: tuple[str, ...]


class _Kept(NamedTuple):
    """A fold, what it is of, and the last event that it has seen."""

    fold: ReadinessFold
    of: tuple[bool, tuple[str, ...], int | None]
    position: int
    header: bytes


class Readiness:
    """While the current emergency is an open exercise, all this acts on the exercises' board."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._lock = threading.Lock()
        self._kept: _Kept | None = None

    def read(self) -> ReadinessBoard:
        """The very same object until something on it changes."""
        if not (self._store.database.is_open or self._store.exists()):
            return _NOTHING
        with self._store.reading() as reader:
            return self._within(reader)

    def all(self) -> list[ReadyModule]:
        return list(self.read().modules.values())

    def assigned(self) -> Assigned:
        """How many modules of each type Scheda 16 asks of each region."""
        return _assigned()

    def add(self, card: ModuleCard) -> Done[ReadyModule]:
        """Like `set`, but a name that is on the board already is taken for a slip."""
        if old := self.read().modules.get(module_id(card.name)):
            message = _("{name} c'è già, al Comando di {comando}: modifica quello.")
            raise Refused(message.format(name=old.name, comando=COMANDI[old.comando].name))
        return self.set(card)

    def set(self, card: ModuleCard, *, seen: ModuleCard | None = None) -> Done[ReadyModule]:
        """Adds the module of that name, or records what differs from `seen`, by default its card.

        With nothing changed it is confirmed. Whether it is away is for `send` and `bring_back`.
        """
        warnings: list[str] = []
        clean, id = partial(clean_module, warnings=warnings), module_id(card.name)
        with self._store.writing() as writer:
            board = self._within(writer)
            if old := board.modules.get(id):
                seen = seen or old.card
                typed = replace(card, sent=seen.sent, removed=False)
                new, fields = edited(old.card, typed, seen, clean)
                warnings += _of_others(writer, [old] if fields else [])
            else:
                new = clean(replace(card, sent=None, removed=False))
                id, fields = module_id(new.name), self._adding(module_id(new.name), new)
                _refuse_too_many(len(board.modules) + 1)
            cards = {key: each.card for key, each in board.modules.items()} | {id: new}
            warnings += crew_warnings(cards, [id] if {"crew", "comando"} & {*fields} else [])
            warnings += unmet_warning(new)
            _write_changes(writer, [change_of(id, new, fields)])
        return Done(self.read().find(id), tuple(warnings))

    def set_level(self, name: str, level: Level) -> Done[ReadyModule]:
        card = self.read().find(name).card
        return self.set(replace(card, level=level), seen=card)

    def confirm(self, names: Iterable[str]) -> Done[list[ReadyModule]]:
        """Says that what the board shows of them is still so."""
        with self._store.writing() as writer:
            found = _found(self._within(writer), names)
            _write_changes(writer, [ModuleChange(each.id) for each in found])
        return Done(self._now(found))

    def remove(self, names: Iterable[str]) -> Done[list[ReadyModule]]:
        with self._store.writing() as writer:
            found = _found(self._within(writer), names)
            if away := [each.name for each in found if each.sent]:
                message = _("Prima di togliere un modulo inviato, registrane il rientro: {names}.")
                raise Refused(message.format(names=first_few(away)))
            gone = ModuleCard(removed=True)
            _write_changes(writer, [change_of(each.id, gone, ["removed"]) for each in found])
            return Done(found, tuple(_of_others(writer, found)))

    def send(self, names: Iterable[str], to: str, codem: str = "") -> Done[list[ReadyModule]]:
        """They stop being ready, and so does every module that shares a crew with one of them.

        For one that was sent to two places, this says which holds.
        """
        with self._store.writing() as writer:
            found = _found(self._within(writer), names)
            self._bring_back(writer, [each.id for each in found if each.clash])
            self._send(writer, [each.id for each in found], to, codem)
        return Done(self._now(found))

    def bring_back(self, names: Iterable[str]) -> Done[list[ReadyModule]]:
        with self._store.writing() as writer:
            found = self._bring_back(writer, names)
        return Done(self._now(found))

    def set_on_duty(self, zone: str, people: int | None) -> Done[str]:
        """For a Comando or a region, whose code is returned. None withdraws the figure."""
        comando = find_comando(zone)
        code = comando.code if comando else find_direzione(zone)
        if code is None:
            message = _("«{zone}» non è un Comando né una Direzione. Esempi: RI, Rieti, Lazio.")
            raise Refused(message.format(zone=zone.strip()[:40]))
        if people is not None:
            check_count(people, _("In servizio"), MAX_ON_DUTY)
        with self._store.writing() as writer:
            _write(writer, OnDutySet(writer.now, _operator(writer), code, people))
        return Done(code)

    def import_rows(self, rows: Sequence[ModuleRow], *, exercise: bool | None = None) -> Imported:
        """All of them or none. A row that changes nothing confirms its module, and is skipped.

        `exercise` is the board that they were checked for, in case another is in use by now.
        """
        warnings: list[str] = []
        with self._store.writing() as writer:
            board = self._within(writer)
            if exercise not in (None, board.exercise):
                raise emergency_switched()
            cards = {id: each.card for id, each in board.modules.items()}
            lines: dict[str, int] = {}
            changes = []
            for row in rows:
                with at_line(row.line):
                    id = module_id(clean_name(row.card.name, _("Sigla")))
                    old = board.modules.get(id)
                    base = old.card if old else ModuleCard()
                    new = clean_module(merged(base, row.card, row.fields), warnings)
                    new = replace(new, name=cards[id].name) if id in cards else new
                    if id in lines and new != cards[id]:
                        message = _("{name} è già alla riga {line}, con altri dati.")
                        raise Refused(message.format(name=new.name, line=lines[id]))
                if id not in lines:
                    lines[id], cards[id] = row.line, new
                    warnings += unmet_warning(new)
                    fields = differing(old.card, new) if old else self._adding(id, new)
                    if fields or not (old and 0 <= writer.now - old.told.time < _CONFIRMED_FOR):
                        changes.append(change_of(id, new, fields))
            _refuse_too_many(len(cards))
            changed = [each.module for each in changes if each.fields]
            known = [board.modules[id] for id in changed if id in board.modules]
            warnings += [*_of_others(writer, known), *crew_warnings(cards, changed)]
            if away := [cards[id].name for id in lines if cards[id].sent]:
                message = _("Restano inviati finché non ne registri il rientro: {names}.")
                warnings.append(message.format(names=first_few(away)))
            _write_changes(writer, changes)
        return Imported(len(changed), len(rows) - len(changed), tuple(warnings))

    def _send(self, writer: Writer, names: Iterable[str], to: str, codem: str = "") -> None:
        """Within another verb's transaction. Refuses to send a module, or a crew, twice."""
        place = clean_name(to, _("Destinazione"), required=True)
        card = ModuleCard(sent=Sent(writer.now, place, clean_name(codem, "CODEM")))
        found = _found(self._within(writer), names)
        leaving: dict[str, str] = {}
        for each in found:
            if each.sent:
                message = _("{name} è già stato inviato: {to}.")
                raise Refused(message.format(name=each.name, to=each.sent.to))
            if other := next(iter(each.crew_away_with), leaving.get(each.crew)):
                message = _("{name} non può partire: il suo equipaggio è con {other}.")
                raise Refused(message.format(name=each.name, other=other))
            if each.crew:
                leaving[each.crew] = each.name
        _write_changes(writer, [change_of(each.id, card, ["sent"]) for each in found])

    def _bring_back(self, writer: Writer, names: Iterable[str]) -> list[ReadyModule]:
        """Within another verb's transaction. Returns those that were away."""
        away = [each for each in _found(self._within(writer), names) if each.sent]
        _write_changes(writer, [ModuleChange(each.id, fields=("sent",)) for each in away])
        return away

    def _within(self, reader: Reader) -> ReadinessBoard:
        """As that transaction sees it."""
        connection, exercise = reader.connection, _is_exercise(reader)
        of = (
            exercise,
            _readiness.scopes(connection, exercise),
            _events.first_set_aside(connection),
        )
        newest = _events.newest(connection)
        with self._lock:
            # Should reading fail half way, the next call starts afresh.
            kept, self._kept = self._kept, None
            last = sha256(kept.header).hexdigest() if kept else ""
            if kept and kept.of == of and _events.position_of(connection, last) == kept.position:
                folded, position = kept.fold, kept.position
            else:
                folded, position = ReadinessFold(exercise=exercise), 0
            for logged in _readiness.records_after(connection, of[1], position):
                folded.add(logged)
            self._kept = _Kept(folded, of, *newest)
            return folded.board()

    def _adding(self, id: str, card: ModuleCard) -> tuple[str, ...]:
        """The fields to record. One that was removed must lose all that was said of it before."""
        with self._lock:
            is_known = self._kept is None or self._kept.fold.knows(id)
        return _EVERY_FIELD if is_known else tuple(dict.fromkeys((*given(card), "level")))

    def _now(self, modules: Iterable[ReadyModule]) -> list[ReadyModule]:
        board = self.read()
        return [board.modules.get(each.id, each) for each in modules]


@cache
def _assigned() -> Assigned:
    with (RESOURCES / "modules" / "holdings.csv").open(encoding="utf-8", newline="") as file:
        rows = {row.pop("module"): row for row in csv.DictReader(file)}
    return {(code, at): float(n) for code, row in rows.items() for at, n in row.items() if n}


def _is_exercise(reader: Reader) -> bool:
    emergency = find_emergency(reader, reader.state.emergency)
    return bool(emergency and emergency.exercise and not emergency.closed)


def _operator(reader: Reader) -> str:
    emergency = find_emergency(reader, reader.state.emergency)
    return reader.state.operator or (emergency.room_lead if emergency else "")


def _found(board: ReadinessBoard, names: Iterable[str]) -> list[ReadyModule]:
    return list({each.id: each for each in map(board.find, names)}.values())


def _write_changes(writer: Writer, changes: Sequence[ModuleChange]) -> None:
    for start in range(0, len(changes), _CHANGES_AN_EVENT):
        part = tuple(changes[start : start + _CHANGES_AN_EVENT])
        _write(writer, ModulesSet(writer.now, _operator(writer), part))


def _write(writer: Writer, record: Record) -> None:
    connection, post, exercise = writer.connection, writer.seat.post, _is_exercise(writer)
    ours, owners = _facts.ids_of_post(connection, post), _facts.owners(connection)
    scope = next((s for s in _readiness.scopes(connection, exercise) if owners[s] in ours), None)
    opening = [] if scope else [ReadinessOpened(post, exercise)]
    writer.append(scope or secrets.token_hex(16), *opening, record)


def _of_others(reader: Reader, changed: Sequence[ReadyModule]) -> list[str]:
    others = [each for each in changed if fold(each.told.post_name) != fold(reader.seat.post_name)]
    if not others:
        return []
    message = ngettext(
        "Hai cambiato un modulo aggiornato per ultimo da {posts}: lo vedranno tutti.",
        "Hai cambiato {n} moduli aggiornati per ultimi da {posts}: lo vedranno tutti.",
        len(others),
    )
    return [message.replace("{posts}", first_few(sorted({each.told.post_name for each in others})))]


def _refuse_too_many(count: int) -> None:
    if count > MAX_MODULES:
        message = _("Il quadro della prontezza può avere al massimo {limit} moduli.")
        raise Refused(message.format(limit=MAX_MODULES))
