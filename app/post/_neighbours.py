"""Other posts' boards, kept in memory apart from this post's own."""

import threading
from collections import defaultdict
from hashlib import sha256
from itertools import islice

from msgspec.structs import replace

from app.domain._board_fold import BoardFold
from app.domain._board_history import intervention_history, squad_history
from app.domain._merging import Logged
from app.domain._situation_course import records_behind
from app.domain.board import Step
from app.domain.catalogue import BOARD_KINDS, read_record
from app.domain.emergencies import Emergency
from app.domain.entries import Entry
from app.domain.erasure import Erased, PersonalRecord
from app.domain.interventions import InterventionRecord
from app.domain.log import Event, Header
from app.domain.neighbours import (
    Linking,
    Neighbour,
    Reach,
    figures,
    find_other,
    others_around,
    unknown_post,
)
from app.domain.squads import SquadRecord
from app.post._logbook import Logbook, all_emergencies
from app.store import _events, _origins
from app.store._store import Reader, Store
from app.store._views import wall_time

_SLICE = 2000
_FOLDED_TYPES = frozenset({Entry.TYPE, *(kind.TYPE for kind in BOARD_KINDS)})
_NO_LINKS = Linking()


class _Scope:
    """What has been read of one scope. Which logbook it belongs to may change, or be unknown."""

    def __init__(self) -> None:
        self.records: list[Logged] = []
        self.tips: dict[bytes, tuple[int, int, int]] = {}

    def add(self, event: Event, header: Header) -> None:
        wall = wall_time(header)
        tip = (header.seq, header.clock, wall)
        self.tips[header.log] = max(self.tips.get(header.log, tip), tip)
        # Half of a busy log is automatic lines, which no board needs.
        if header.type not in _FOLDED_TYPES or b',"automatic":true' in event.body:
            return
        record = read_record(header.type, event.body)
        if record is None:
            return
        if isinstance(record, Entry):
            record = replace(record, text="", notes="")
        links = (header.previous.hex(), header.log.hex())
        logged = Logged(header.clock, wall, event.id, *links, record)
        if isinstance(record, Erased):
            # The erasure takes the details' place, so that the folds' counts stay right.
            for place, each in enumerate(self.records):
                if isinstance(old := each.record, PersonalRecord) and old.subject == record.subject:
                    self.records[place] = logged
        self.records.append(logged)


class _Folded:
    def __init__(self, codem: str) -> None:
        self.fold = BoardFold(codem)
        self.board = self.fold.board()
        self.figures = figures(self.board)
        self._taken: dict[str, int] = {}

    def catch_up(self, scopes: dict[str, _Scope]) -> None:
        for id, scope in scopes.items():
            for logged in scope.records[self._taken.get(id, 0) :]:
                self.fold.add(logged)
            self._taken[id] = len(scope.records)
        if (board := self.fold.board()) is not self.board:
            self.board, self.figures = board, figures(board)


class Neighbours:
    """Nothing is read until it is asked for, and then only what has arrived since."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._lock = threading.RLock()
        self._start_afresh(None)

    def emergencies(self, linking: Linking = _NO_LINKS) -> list[tuple[Emergency, Reach]]:
        """Every other post's that is held here, the nearest first. It reads no board."""
        with self._store.reading() as reader:
            return around(reader, linking)

    def find(self, typed: str, linking: Linking = _NO_LINKS) -> Emergency:
        """By the post's name, a part of it, or the emergency's id."""
        return find_other(self.emergencies(linking), typed)

    def read(self, linking: Linking = _NO_LINKS) -> list[Neighbour]:
        """As `emergencies`, with their boards. A board that has not changed is the same object."""
        self._open()
        with self._lock, self._store.reading() as reader:
            self._advance(reader, None)
            return [self._neighbour(each, reach) for each, reach in around(reader, linking)]

    def advance(self) -> bool:
        """Do a little of the work that `read` would do. Whether that is now all done."""
        self._open()
        with self._lock, self._store.reading() as reader:
            return self._advance(reader, _SLICE)

    def one(self, emergency: str) -> Neighbour:
        for each in self.read():
            if emergency in each.emergency.scopes:
                return each
        raise unknown_post(emergency)

    def history(self, emergency: str, id: str) -> list[Step]:
        """Of one of that emergency's squads or interventions, oldest first."""
        with self._lock:
            book = self.one(emergency).emergency
            folded = self._folds[book.scopes, book.codem]
            board, records = folded.board, folded.fold.records
            if id in board.squads:
                return squad_history(board, board.squads[id], records(SquadRecord, id))
            if id not in board.interventions:
                return []
            sent = {each.squad for each in board.interventions[id].assignments}
            squads = {each: list(records(SquadRecord, each)) for each in sent}
            return intervention_history(board, id, records(InterventionRecord, id), squads)

    def _linked(self, linking: Linking) -> list[tuple[Neighbour, list[Logged]]]:
        """Those under the same CODEM, each with the records behind its board."""
        with self._lock:
            found = [each for each in self.read(linking) if each.reach is Reach.LINKED]
            folds = (self._folds[e.emergency.scopes, e.emergency.codem].fold for e in found)
            return list(zip(found, map(records_behind, folds), strict=True))

    def _open(self) -> None:
        # Opening may wait for the writer, and must not do so under our lock.
        if not self._store.database.is_open:
            with self._store.reading():
                pass

    def _start_afresh(self, aside: int | None) -> None:
        self._scopes: defaultdict[str, _Scope] = defaultdict(_Scope)
        self._folds: dict[tuple[tuple[str, ...], str], _Folded] = {}
        self._last, self._aside = (0, b""), aside

    def _advance(self, reader: Reader, most: int | None) -> bool:
        connection = reader.connection
        newest, aside = _events.newest(connection), _events.first_set_aside(connection)
        position, header = self._last
        moved = position and _events.position_of(connection, sha256(header).hexdigest()) != position
        if moved or aside != self._aside:  # A repair has renumbered the events.
            self._start_afresh(aside)
        if self._last == newest:
            return True
        try:
            self._read_on(reader, most)
            self._fold(reader)
        except BaseException:
            self._start_afresh(aside)
            raise
        return self._last == newest

    def _read_on(self, reader: Reader, most: int | None) -> None:
        own = _origins.own_scopes(reader.connection, reader.seat.post)
        for position, event in islice(_events.after(reader.connection, self._last[0]), most):
            self._last, scope = (position, event.header), event.log.scope.hex()
            if scope not in own and event.is_whole():
                header = Header.decode(event.header)
                if not self._aside or header.clock < self._aside or header.type == Erased.TYPE:
                    self._scopes[scope].add(event, header)

    def _fold(self, reader: Reader) -> None:
        books = [(e.scopes, e.codem) for e in all_emergencies(reader) if e.post != reader.seat.post]
        self._folds = {book: self._folds.get(book) or _Folded(book[1]) for book in books}
        for (scopes, _codem), folded in self._folds.items():
            folded.catch_up({id: self._scopes[id] for id in scopes})

    def _neighbour(self, emergency: Emergency, reach: Reach) -> Neighbour:
        folded = self._folds[emergency.scopes, emergency.codem]
        tips = (tip for scope in emergency.scopes for tip in self._scopes[scope].tips.values())
        written = tuple(sorted(wall for _seq, _clock, wall in tips))
        return Neighbour(emergency, reach, folded.board, folded.figures, written)


def around(reader: Reader, linking: Linking) -> list[tuple[Emergency, Reach]]:
    own = Logbook(reader).emergency
    return others_around(own, all_emergencies(reader), linking, reader.seat.post)
