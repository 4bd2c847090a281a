"""The live database: many readers, and one writer at a time across all processes."""

import os
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress

from filelock import FileLock, Timeout
from sqlalchemy import Connection, QueuePool
from sqlalchemy.exc import DBAPIError

from app._files import explained, free_name
from app.domain.language import _
from app.store import _upgrade
from app.store._folder import DataFolder
from app.store._frozen import frozen
from app.store._schema import REVISION
from app.store._sqlite import (
    BUSY_TIMEOUT,
    busy,
    cannot_write,
    copy_out,
    damaged,
    open_engine,
    translated,
)

_LOCK_TIMEOUT = 120
_READERS_TIMEOUT = 10


class Database:
    """Opens on first use, and again after `detached`, so a damaged one can still be repaired.

    SQLite before 3.51.3 can corrupt a WAL when two connections write and checkpoint at once.
    Checkpoints happen inside commits and in `empty_wal`, and both inside `locked`. The only other
    checkpoint is that of the last connection to close, which has the file to itself.
    """

    def __init__(self, folder: DataFolder) -> None:
        self._folder = folder
        self._path = folder.database
        self._readers = open_engine(self._path, writes=False)
        self._writer = open_engine(self._path, writes=True)
        # On Windows the lock's file would otherwise be made and deleted for every entry.
        kept = os.name == "nt"
        self._file_lock = FileLock(folder.write_lock, thread_local=False, preserve_lock_file=kept)
        self._thread_lock = threading.RLock()
        self._opening = threading.RLock()
        self._inode: int | None = None

    @property
    def is_open(self) -> bool:
        return self._inode is not None

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """A consistent snapshot. It never waits for a writer."""
        with translated(self._path), ExitStack() as stack:
            try:
                self._open()
                with self._opening:
                    connection = stack.enter_context(self._readers.connect())
                stack.enter_context(connection.begin())
            except (DBAPIError, sqlite3.Error) as error:
                if not cannot_write(error):
                    raise
                connection = stack.enter_context(frozen(self._path))
                if _upgrade.stored_revision(connection) != REVISION:
                    raise
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """A transaction that is on disk when the block ends, or has not happened."""
        with self.locked(), translated(self._path):
            if self._inode is not None and self._inode != self._current_inode():
                # The file was replaced: what went into the old one would be lost.
                self.close()
            self._open()
            with self._writer.begin() as connection:
                yield connection

    def empty_wal(self, patience: float) -> bool:
        """The WAL keeps pages as they once were. False if a reader still needs them."""
        with self.locked(), translated(self._path), closing(self._writer.raw_connection()) as raw:
            cursor = raw.cursor()
            cursor.execute(f"PRAGMA busy_timeout = {int(patience * 1000)}")
            try:
                cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)")
                return not cursor.fetchall()[0][0]
            finally:
                cursor.execute(f"PRAGMA busy_timeout = {BUSY_TIMEOUT * 1000}")

    @contextmanager
    def locked(self) -> Iterator[None]:
        with self._thread_lock, ExitStack() as stack:
            # If it is locked already, this very thread has it, in an outer block.
            if not self._file_lock.is_locked:
                with explained(self._folder.root):
                    if not self.is_open:
                        self._folder.create()
                    try:
                        self._file_lock.acquire(_LOCK_TIMEOUT, poll_interval=0.005)
                    except Timeout:
                        raise busy() from None
                stack.callback(self._file_lock.release)
            yield

    @contextmanager
    def detached(self) -> Iterator[None]:
        """Keep this process off the file, so that it can be replaced."""
        with self.locked(), self._opening:
            # Windows cannot rename a file that another thread is still reading.
            pool, deadline = self._readers.pool, time.monotonic() + _READERS_TIMEOUT
            while isinstance(pool, QueuePool) and pool.checkedout():
                if time.monotonic() > deadline:
                    raise busy()
                time.sleep(0.01)
            self.close()
            yield

    def close(self) -> None:
        self._inode = None
        self._readers.dispose()
        self._writer.dispose()

    def _current_inode(self) -> int | None:
        with suppress(FileNotFoundError):
            return self._path.stat().st_ino
        return None

    def _open(self) -> None:
        if self._inode is not None:
            return
        if self._revision() != REVISION:
            with self.locked():
                self._migrate()
        self._inode = self._current_inode()

    def _revision(self) -> str | None:
        with self._opening:
            if not self._path.exists():
                return None
            with self._readers.connect() as connection:
                return _upgrade.stored_revision(connection)

    def _migrate(self) -> None:
        revision = self._revision()
        if revision == REVISION:
            return
        if revision is None and self._folder.was_in_use():
            raise damaged(_("il file {name} manca o è vuoto").format(name=self._path.name))
        if revision is not None:
            self._folder.set_aside.mkdir(exist_ok=True)
            with self._readers.connect() as connection:
                copy_out(connection, free_name(self._folder.set_aside / f"schema-{revision}.db"))
        with self._writer.begin() as connection:
            _upgrade.upgrade(connection)
