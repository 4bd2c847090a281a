"""The server's database as one file, shared with the administrator's commands."""

import sqlite3
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import sqlalchemy as sa
from filelock import FileLock
from sqlalchemy import Connection

from app._files import explained, make_private_folder
from app.server._database import Database, Row, stored_revision, translated
from app.server._schema import notices

_PATIENCE = 30
_SCRUB_PATIENCE_MS = 2_000
_POLL_SECONDS = 0.2
_NOTICES_KEPT = 1_000
_PRAGMAS = (
    "synchronous = FULL",
    "secure_delete = ON",
    "foreign_keys = ON",
    "temp_store = MEMORY",
    "trusted_schema = OFF",
    "journal_size_limit = 8388608",
)
_AFTER = sa.select(notices).where(notices.c.n > sa.bindparam("n")).order_by(notices.c.n)


class Sqlite(Database):
    """SQLite before 3.51.3 can corrupt a WAL that two connections write and checkpoint at once.

    So every write and checkpoint, in any process, is behind one lock.
    """

    def __init__(self, path: Path) -> None:
        self._path = path = path.absolute()
        self.folder = path.parent
        with explained(path):
            make_private_folder(self.folder)
            if not path.exists():
                path.touch(0o600)
        self.engine = sa.create_engine(
            "sqlite://",
            creator=self._connect,
            poolclass=sa.QueuePool,
            max_overflow=-1,
            hide_parameters=True,
        )
        self._among_threads = threading.Lock()
        self._among_processes = FileLock(f"{path.resolve()}.lock", _PATIENCE, poll_interval=0.005)
        self._announced = threading.Event()
        self._dirty = False

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        with translated(sqlite3.Error), self.engine.connect() as connection:
            connection.exec_driver_sql("BEGIN")
            yield connection

    @contextmanager
    def writing(self, post: int | None = None) -> Iterator[Connection]:
        with translated(sqlite3.Error), self._among_threads, self._among_processes:
            with self.engine.begin() as connection:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
                yield connection
            self._announced.set()
            if self._dirty:
                self._empty_the_wal()

    def upgrade(self) -> None:
        with self.reading() as connection:
            stored_revision(connection)
        with translated(sqlite3.Error), self._among_processes:
            with closing(self._connect()) as driver:
                driver.execute("PRAGMA journal_mode = WAL")
            # A crash may have come between an erasure and its checkpoint.
            self._empty_the_wal()
        super().upgrade()

    def announce(self, connection: Connection, payload: str) -> None:
        n = connection.execute(sa.insert(notices), {"payload": payload}).lastrowid
        if n % _NOTICES_KEPT == 0:
            connection.execute(sa.delete(notices).where(notices.c.n <= n - _NOTICES_KEPT))

    def listen(self, heard: Callable[[str], None], stop: threading.Event) -> None:
        with self.reading() as connection:
            last = connection.scalar(sa.select(sa.func.max(notices.c.n))) or 0
        heard("")
        while not stop.is_set():
            self._announced.wait(_POLL_SECONDS)
            self._announced.clear()
            with self.reading() as connection:
                rows = connection.execute(_AFTER, {"n": last}).all()
            for n, payload in rows:
                heard(payload if n == last + 1 else "")
                last = n

    def scrub(self, connection: Connection) -> None:
        self._dirty = True

    def load(self, connection: Connection, table: sa.Table, rows: Sequence[Row]) -> None:
        connection.exec_driver_sql(str(sa.insert(table).compile(connection)), list(rows))

    def close(self) -> None:
        # The last connection to close makes a checkpoint.
        with suppress(OSError), self._among_threads, self._among_processes:
            super().close()
        super().close()

    def _empty_the_wal(self) -> None:
        """If a reader is in the way, the next write tries again."""
        with closing(self._connect()) as driver:
            driver.execute(f"PRAGMA busy_timeout = {_SCRUB_PATIENCE_MS}")
            self._dirty = bool(driver.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0])

    def _connect(self) -> sqlite3.Connection:
        # The driver's own transactions leave DDL outside, so BEGIN is ours to emit.
        driver = sqlite3.connect(
            self._path, timeout=_PATIENCE, isolation_level=None, check_same_thread=False
        )
        try:
            driver.executescript("".join(f"PRAGMA {each};" for each in _PRAGMAS))
        except sqlite3.Error:
            driver.close()
            raise
        return driver
