"""A data folder in use: its database, its key, and the one way to add to its log."""

import logging
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from msgspec.structs import replace
from sqlalchemy import Connection

from app._files import explained, write_file
from app.domain.catalogue import read_record
from app.domain.erasure import Erased, PersonalRecord
from app.domain.errors import CampaleError, Refused
from app.domain.language import _
from app.domain.log import (
    MAX_BODY,
    MAX_COUNTER,
    NO_PREVIOUS,
    SALT_SIZE,
    Event,
    Log,
    sign_event,
)
from app.domain.posts import LogOpened, Seat
from app.domain.records import Record
from app.store import _erasure, _events, _state, _views
from app.store._attachments import Attachments
from app.store._database import Database
from app.store._folder import DataFolder
from app.store._keys import Keys, device_of
from app.store._mirror import Mirror
from app.store._pins import Pins
from app.store._resuming import resumed_state
from app.store._state import OwnLog
from app.store._trust import authentic, in_logical_order

_log = logging.getLogger(__name__)
_SECONDS_FOR_READERS = 2


def _not_set_up() -> Refused:
    return Refused(
        _(
            "Questa postazione non è ancora configurata. Apri la finestra di Campale, "
            "oppure usa «campale init»."
        )
    )


class Reader:
    """One consistent look at the store."""

    def __init__(self, connection: Connection, now: int) -> None:
        self.connection = connection
        self.now = now
        self.state = _state.load(connection)

    @property
    def seat(self) -> Seat:
        if self.state.seat is None:
            raise _not_set_up()
        return self.state.seat


class Writer(Reader):
    """A transaction. Changes to `state` are saved with it."""

    def __init__(self, connection: Connection, now: int, folder: DataFolder, keys: Keys) -> None:
        super().__init__(connection, now)
        self._folder = folder
        self._keys = keys
        self._key: Ed25519PrivateKey | None = None
        self.has_erased = False
        self.added: list[_events.Stored] = []

    def append(self, scope: str, *records: Record) -> list[str]:
        """Sign records into this seat's log for `scope`, and return their ids."""
        if not records:
            return []
        ids = self._sign(scope, records)
        personal = (each for each in records if isinstance(each, PersonalRecord | Erased))
        if any(_erasure.is_erased(self.connection, scope, each.subject) for each in personal):
            self.apply_erasures()
        return ids

    def append_with(self, key: Ed25519PrivateKey, scope: str, *records: Record) -> None:
        """Sign with a key that this seat had before, in a log that takes nothing more."""
        own = OwnLog(os.urandom(16), 0, NO_PREVIOUS.hex())
        self._extend(key, scope, own, [self._opening(None, "adopting"), *records])

    def _sign(self, scope: str, records: Sequence[Record]) -> list[str]:
        key = self.key()
        own = self.state.logs.get(scope)
        opening: list[Record] = []
        if own is None or own.ended:
            opening = [self._opening(own.head, own.ended) if own else self._opening(None, "")]
            own = self.state.logs[scope] = OwnLog(os.urandom(16), 0, NO_PREVIOUS.hex())
        return self._extend(key, scope, own, [*opening, *records])[len(opening) :]

    def _opening(self, follows: str | None, cause: str) -> LogOpened:
        seat = self.seat
        return LogOpened(seat.post, seat.post_name, seat.id, seat.tag, follows, cause)

    def _extend(
        self, key: Ed25519PrivateKey, scope: str, own: OwnLog, records: Sequence[Record]
    ) -> list[str]:
        log = Log(key.public_key().public_bytes_raw(), bytes.fromhex(scope), own.nonce)
        clock = _events.latest_clock(self.connection)
        events = []
        for record in records:
            body = self._completed(scope, record).encode()
            if len(body) > MAX_BODY:
                raise Refused(_("La registrazione supera i 64 MB: dividila in più parti."))
            if read_record(record.TYPE, body) is None:
                # Once signed it would be a placeholder for ever.
                raise Refused(_("La registrazione contiene un valore non valido: ricontrollala."))
            clock = min(clock + 1, MAX_COUNTER)
            event = sign_event(
                log,
                key.sign,
                seq=own.seq + 1,
                previous=bytes.fromhex(own.head),
                clock=clock,
                wall=self.now,
                type=record.TYPE,
                body=body,
                salt=os.urandom(SALT_SIZE),
            )
            own.seq, own.head = own.seq + 1, event.id
            events.append(event)
        self._add(events)
        return [event.id for event in events]

    def take_in(self, events: Sequence[Event]) -> int:
        """Store authentic events from elsewhere, in any order. Returns how many were new."""
        count = 0
        for batch in _events.batches(events):
            arrived = {event.id: event for event in batch}
            for id in _events.by_id(self.connection, list(arrived)):
                del arrived[id]
            _erasure.hold_back(self.connection, [e for e in arrived.values() if not e.salt])
            self._add([event for event in arrived.values() if event.salt])
            for event in arrived.values():
                own = self.state.logs.get(event.log.scope.hex())
                if own and own.nonce == event.log.nonce:
                    # Someone else wrote in our log: a copy of this seat, or its own future.
                    own.ended = own.ended or "forked"
            count += len(arrived)
        if count:
            self._add(_erasure.release(self.connection))
            self.apply_erasures()
        return count

    def apply_erasures(self) -> None:
        """Blank what the erasures name, and sign new ones for details that they had not seen."""
        self._blank_named()
        if late := _erasure.latecomers(self.connection):
            self._note_erasing()
            # A seat that is not set up cannot sign. The note brings it back here once it is.
            for scope, subjects in late.items() if self.state.seat else ():
                self._sign(scope, [Erased(subject, "", "") for subject in subjects])
            self._blank_named()

    def _blank_named(self) -> None:
        if due := _erasure.due(self.connection):
            self._note_erasing()
            _erasure.blank(self.connection, due)

    def _note_erasing(self) -> None:
        """On disk before the commit, so that whoever writes after a crash finishes the job."""
        if not self._folder.erasing.exists():
            write_file(self._folder.erasing, b"")
            self.has_erased = True

    def _completed(self, scope: str, record: Record) -> Record:
        if isinstance(record, Erased):
            return replace(record, events=_erasure.held(self.connection, scope, record.subject))
        return record

    def _add(self, events: Sequence[Event]) -> None:
        if not events:
            return
        aside = _events.first_set_aside(self.connection)
        stored = _events.add(self.connection, events)
        self.added += stored
        if aside is not None and aside <= _events.latest_clock(self.connection):
            # These events have closed the gap below some that were set aside.
            _views.rebuild(self.connection)
        else:
            _views.apply(self.connection, stored)

    def key(self) -> Ed25519PrivateKey:
        """The one to sign with. Asking for it ends the logs that must take no more events."""
        if self._key is None:
            origin = _state.origin_of(self._folder, self.seat) if self.state.seat else ""
            if origin != self.state.origin:
                self.state.end_logs("copied")
                self.state.origin = origin
            self._key = self._keys.find(self.state.device)
            if self._key is None:
                self._key = self._keys.make()
                self.state.end_logs("key-lost")
                self.state.device = device_of(self._key)
        return self._key


class Store:
    def __init__(self, folder: DataFolder, clock: Callable[[], int], *, use_keyring: bool) -> None:
        self.folder = folder
        self.clock = clock
        self.database = Database(folder)
        self.mirror = Mirror(folder.mirror)
        self.keys = Keys(folder.keys, use_keyring=use_keyring)
        self.pins = Pins(folder.pins)
        self.attachments = Attachments(folder.attachments)
        self.flushing: Callable[[], object] = lambda: None
        """Called just before each commit, while which Python is free for other threads."""
        self.listeners: list[Callable[[], object]] = []

    def exists(self) -> bool:
        with explained(self.folder.root):
            return self.folder.database.exists() or self.folder.was_in_use()

    @contextmanager
    def reading(self) -> Iterator[Reader]:
        if not self.database.is_open and not self.exists():
            raise _not_set_up()
        with self.database.reading() as connection:
            yield Reader(connection, self.clock())

    @contextmanager
    def writing(self) -> Iterator[Writer]:
        with self.database.locked():
            with self.database.writing() as connection:
                writer = Writer(connection, self.clock(), self.folder, self.keys)
                last = self.mirror.last_id()
                mirrored = _events.position_of(connection, last) if last else 0
                if mirrored is None:
                    # The database has gone back in time: its next numbers are already used.
                    self._catch_up(writer)
                    mirrored = _events.last_position(connection)
                yield writer
                erasing = self.folder.erasing.exists()
                if erasing:
                    writer.apply_erasures()
                _state.save(connection, writer.state)
                self.flushing()
            caught_up = self._mirror_from(mirrored, () if erasing else writer.added)
            if erasing and caught_up:
                # Only the erasure itself waits: a long reader must not slow every later entry.
                self._clear_traces(_SECONDS_FOR_READERS if writer.has_erased else 0)
        for listener in self.listeners[:] if writer.added else ():
            listener()

    def finish_erasing(self) -> bool:
        """Take up an erasure that a crash or a reader interrupted. Whether none is left."""
        with explained(self.folder.root):
            if self.folder.erasing.exists():
                with self.writing():
                    pass
            return not self.folder.erasing.exists()

    def has_gone_back(self) -> bool:
        """Whether the mirror holds events that the database has lost."""
        last = self.mirror.last_id()
        with self.reading() as reader:
            return last is not None and _events.position_of(reader.connection, last) is None

    def _catch_up(self, writer: Writer) -> None:
        """Take back what only the mirror holds, so that no seal or backup goes without it."""
        here = _events.ids(writer.connection)
        writer.state.end_logs("rolled-back")
        writer.take_in(authentic(event for event in self.mirror.read() if event.id not in here))
        stored = (event for _n, event in _events.after(writer.connection))
        whole = (event for event in stored if event.is_whole() or event.is_blank())
        writer.state = resumed_state(writer.state, writer.state.seat, in_logical_order(whole))
        writer.state.end_logs("rolled-back")

    def _mirror_from(self, position: int, added: Sequence[_events.Stored]) -> bool:
        """`added` spares a reading if it is all that the mirror lacks, and none was blanked."""
        try:
            if added and added[0].n == position + 1:
                self.mirror.append(each.event for each in added)
            else:
                with self.database.reading() as connection:
                    self.mirror.append(event for _n, event in _events.after(connection, position))
        except (OSError, CampaleError):
            # The commit stands, so this must not look like a failed write.
            _log.warning("the mirror lags behind the database", exc_info=True)
            return False
        return True

    def _clear_traces(self, patience: float) -> None:
        try:
            with self.database.reading() as connection:
                blank, late = _erasure.blank_ids(connection), _erasure.latecomers(connection)
            self.mirror.blank(blank)
            for scrap in self.folder.scraps_of_repairs():
                scrap.unlink()
            if blank and any(self.folder.set_aside.glob("*")):
                self.folder.set_aside_note.touch()
            if self.database.empty_wal(patience) and not late:
                self.folder.erasing.unlink()
        except (OSError, CampaleError):
            # As above. The note stays, so `verify` says so and the next write tries again.
            _log.warning("an erasure is unfinished", exc_info=True)
