"""The board of the current logbook, kept in memory, and the desk at which its verbs work."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from hashlib import sha256
from typing import NamedTuple, TypeVar

from app.domain import times
from app.domain._board_fold import BoardFold
from app.domain._merging import Logged
from app.domain.board import Board, Done
from app.domain.entries import Amendment, Entry, Kind
from app.domain.erasure import Erased
from app.domain.errors import Refused
from app.domain.functions import OPERATIONS
from app.domain.language import _
from app.domain.records import Record
from app.domain.text import clean_text
from app.domain.watch import WATCH_AHEAD
from app.post._logbook import OwnLogbook, find_emergency
from app.post._receiving import carry_erasures
from app.store import _board, _events
from app.store._store import Reader, Store, Writer

_T = TypeVar("_T")
_EMPTY = Board()
_ROOM = "Sala"
MAX_NOTE = 10_000
MOMENT = 30 * times.SECOND
"""Within this, the same thing said twice is a key pressed twice."""


class _Kept(NamedTuple):
    """A fold, what it is of, and the last event that it has seen."""

    fold: BoardFold
    inode: int
    asked: str
    logbook: tuple[tuple[str, ...], str, int | None]
    position: int
    header: bytes


class Desk:
    """One verb's transaction. `board` is as it was before, and `after` as it is once committed."""

    def __init__(self, writer: Writer, book: OwnLogbook, fold: BoardFold, board: Board) -> None:
        self.writer = writer
        self.book = book
        self.fold = fold
        self.board = self.after = board
        self.now = book.now
        self.by = book.operator
        self.warnings: list[str] = []
        self.line = ""

    def when(self, time: int | None) -> int:
        if time is None:
            return self.now
        check_instant(time)
        if time > self.now + WATCH_AHEAD:
            message = _("L'orario {time} è nel futuro. Ricontrollalo.")
            raise Refused(message.format(time=times.full_label(time)))
        # Or what is recorded next, with no time given, would come before it.
        return min(time, self.now)

    def write(
        self,
        text: str,
        *records: Record,
        time: int | None = None,
        speaker: str = "",
        amends: Amendment | None = None,
        heard: str = "",
        is_event: bool = False,
    ) -> None:
        """The diario line comes first: a squad's message finds its line as the event before it."""
        entry = Entry(
            self.now if time is None else time,
            self.book.today,
            OPERATIONS,
            text,
            self.by,
            Kind.COMMUNICATION if speaker and not is_event else Kind.EVENT,
            speaker or _ROOM,
            amends=amends,
            automatic=True,
            heard=heard,
        )
        self.line = self.book.append(entry, *records)[0]

    def keep(self, *records: Record) -> None:
        """For what needs no diario line, or has its own among the records."""
        self.book.append(*records)

    def erase(self, text: str, subjects: list[str], reason: str) -> None:
        """The reason stays off the line, since it may well name the person."""
        reason = clean_text(reason, _("Motivo"), required=True, limit=MAX_NOTE)
        if subjects:
            self.write(text)
            # An erasure reaches its own scope only, and any of them may hold the details.
            for scope in self.book.scopes:
                self.writer.append(scope, *(Erased(each, reason, self.by) for each in subjects))
            carry_erasures(self.writer)

    def done(self, value: _T) -> Done[_T]:
        return Done(value, tuple(dict.fromkeys(self.warnings)), self.line)


def check_instant(time: int | None) -> None:
    if time is not None and not 0 <= time < times.LAST_INSTANT - times.DAY:
        raise Refused(_("L'orario deve stare tra il 1970 e il 2999."))


class Boards:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._lock = threading.RLock()
        self._kept: _Kept | None = None

    def read(self) -> Board:
        """The very same object until something on it changes. Empty with no emergency open."""
        return self._read("") if self._store.database.is_open or self._store.exists() else _EMPTY

    def _read(self, scope: str) -> Board:
        with self._reading(scope) as fold:
            return fold.board() if fold else _EMPTY

    @contextmanager
    def _reading(self, scope: str = "") -> Iterator[BoardFold | None]:
        if not self._store.database.is_open:
            # Opening may wait for the writer, which may be waiting for our lock.
            with self._store.reading():
                pass
        # The lock comes before the snapshot, so that no snapshot is older than the fold.
        with self._lock, self._store.reading() as reader:
            yield self._caught_up(reader, scope or reader.state.emergency)

    def _records(self, kind: type, id: str) -> list[Logged]:
        with self._reading() as fold:
            return list(fold.records(kind, id)) if fold else []

    @contextmanager
    def _desk(self) -> Iterator[Desk]:
        with self._store.writing() as writer:
            book = OwnLogbook(writer)
            with self._lock:
                fold = self._caught_up(writer, book.emergency.id)
                assert fold is not None
                desk = Desk(writer, book, fold, fold.board())
            yield desk
        if writer.added:
            desk.after = self._read(book.emergency.id)

    def _caught_up(self, reader: Reader, scope: str) -> BoardFold | None:
        connection, inode = reader.connection, 0
        with suppress(OSError):
            inode = self._store.folder.database.stat().st_ino
        newest = _events.newest(connection)
        kept = self._kept
        if kept and (kept.inode, kept.asked, kept.position, kept.header) == (inode, scope, *newest):
            return kept.fold
        # Should reading fail half way, the next call starts afresh.
        self._kept = None
        emergency = find_emergency(reader, scope)
        if emergency is None:
            return None
        logbook = (emergency.scopes, emergency.codem, _events.first_set_aside(connection))
        if (
            kept
            and (kept.inode, kept.logbook) == (inode, logbook)
            and _events.position_of(connection, sha256(kept.header).hexdigest()) == kept.position
        ):
            fold, position = kept.fold, kept.position
        else:
            fold, position = BoardFold(emergency.codem), 0
        for logged in _board.records_after(connection, emergency.scopes, position):
            fold.add(logged)
        fold.board()
        self._kept = _Kept(fold, inode, scope, logbook, *newest)
        return fold
