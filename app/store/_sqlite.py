"""Connections to a SQLite file, and its failures in the operator's words."""

import os
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import sqlalchemy as sa
from sqlalchemy.exc import DBAPIError

from app._files import explained, immutable_uri
from app.domain.errors import StorageFailed, StoreDamaged, disk_full, not_writable
from app.domain.language import _

BUSY_TIMEOUT = 30
_NEARLY_FULL = 2**20
_BROKEN = (
    "Could not decode to UTF-8",
    "invalid fts5 file format",
    "no such column",
    "no such table",
    "unsupported file format",
    "vtable constructor failed",
)
_PRAGMAS = (
    "synchronous = FULL",
    "secure_delete = ON",
    "foreign_keys = ON",
    # Without it, INSERT OR REPLACE slips past the append-only triggers.
    "recursive_triggers = ON",
    "trusted_schema = OFF",
    "journal_size_limit = 8388608",
)


def open_engine(path: Path, *, writes: bool, immutable: bool = False) -> sa.Engine:
    name = immutable_uri(path) if immutable else path

    def connect() -> sqlite3.Connection:
        # The driver's own transactions leave DDL outside, so BEGIN is emitted below instead.
        connection = sqlite3.connect(
            name, timeout=BUSY_TIMEOUT, isolation_level=None, check_same_thread=False, uri=immutable
        )
        try:
            for pragma in (*_PRAGMAS, "journal_mode = WAL" if writes else "query_only = ON"):
                connection.execute(f"PRAGMA {pragma}")
        except BaseException:
            connection.close()
            raise
        return connection

    # The last connection used has the warm caches. Taken in turn, each would fill its own.
    engine = sa.create_engine(
        "sqlite://", creator=connect, poolclass=sa.QueuePool, pool_use_lifo=True
    )
    begin = "BEGIN IMMEDIATE" if writes else "BEGIN"
    sa.event.listen(engine, "begin", lambda connection: driver(connection).execute(begin))
    return engine


def driver(connection: sa.Connection) -> sqlite3.Connection:
    """What fails on it raises `sqlite3.Error`, which SQLAlchemy has not wrapped."""
    found = connection.connection.dbapi_connection
    assert isinstance(found, sqlite3.Connection)
    return found


@contextmanager
def scratch_folder() -> Iterator[Path]:
    try:
        folder = TemporaryDirectory(prefix="campale-", ignore_cleanup_errors=True)
    except OSError as error:
        message = _("La cartella temporanea del sistema è piena o non scrivibile. Libera spazio.")
        raise StorageFailed(message) from error
    with folder as name:
        yield Path(name)


@contextmanager
def transaction_on(path: Path) -> Iterator[sa.Connection]:
    """One transaction on a file that nobody else has open."""
    engine = open_engine(path, writes=True)
    try:
        with translated(path), engine.begin() as connection:
            yield connection
    finally:
        engine.dispose()


def copy_out(connection: sa.Connection, target: Path) -> None:
    """Copy what `connection` sees by SQLite's own means: a file copy would miss the WAL."""
    with translated(target), closing(sqlite3.connect(target)) as copy:
        driver(connection).backup(copy)


def damaged(cause: str) -> StoreDamaged:
    message = _(
        "L'archivio è danneggiato ({cause}). Campale può ricostruirlo dall'ultima copia di "
        "sicurezza e dalla seconda copia del registro: scegli «Ripara» nella finestra, "
        "oppure usa «campale recover»."
    )
    return StoreDamaged(message.format(cause=cause))


@contextmanager
def translated(path: Path) -> Iterator[None]:
    """Explain failures of the disk or the file. Mistakes in our own SQL pass through."""
    try:
        with explained(path.parent):
            yield
    except (DBAPIError, sqlite3.Error) as error:
        failure = _explain(error.orig if isinstance(error, DBAPIError) else error, path)
        if failure is None:
            raise
        raise failure from error


def cannot_write(error: DBAPIError | sqlite3.Error) -> bool:
    """Whether a full disk or a read-only folder could be the cause."""
    return _code(error.orig if isinstance(error, DBAPIError) else error) in (
        sqlite3.SQLITE_CANTOPEN,
        sqlite3.SQLITE_FULL,
        sqlite3.SQLITE_IOERR,
        sqlite3.SQLITE_READONLY,
    )


def _code(error: BaseException | None) -> int:
    code: int = getattr(error, "sqlite_errorcode", 0)
    return code & 0xFF


def _explain(error: BaseException | None, path: Path) -> StorageFailed | None:
    code = _code(error)
    folder = path.parent
    if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB) or str(error).startswith(_BROKEN):
        return damaged(_("il file {name} non è leggibile").format(name=path.name))
    if code == sqlite3.SQLITE_CONSTRAINT:
        # Only new events are added, so a clash is with rows that the log does not account for.
        return damaged(_("le tabelle non corrispondono al registro"))
    if code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
        return busy()
    if code == sqlite3.SQLITE_FULL:
        return disk_full(folder)
    if code in (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_PERM):
        return not_writable(folder)
    if code not in (sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN):
        return None
    if folder.is_dir() and not os.access(folder, os.W_OK):
        return not_writable(folder)
    if folder.is_dir() and shutil.disk_usage(folder).free < _NEARLY_FULL:
        return disk_full(folder)
    message = _("Il disco non riesce a leggere o scrivere {path}. Controllalo e riprova.")
    return StorageFailed(message.format(path=path))


def busy() -> StorageFailed:
    return StorageFailed(_("Un altro programma tiene occupato l'archivio. Riprova tra poco."))
