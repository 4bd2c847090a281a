"""A backup of the server, the same from either database: a ZIP with the rows of each table."""

import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from hashlib import sha256
from pathlib import Path
from typing import IO

import msgspec
import sqlalchemy as sa
from alembic.util import CommandError
from msgspec import Struct
from sqlalchemy import Connection

from app._files import explained, publish, staged
from app.domain.errors import Refused, StorageFailed
from app.domain.language import _
from app.server import _identity
from app.server._database import existing, migrate, stored_revision, unopened
from app.server._schema import REVISION, batches, metadata, notices, settings

_FORMAT = "campale-server-backup-1"
_MANIFEST = "manifest.json"
_DATED = re.compile(r"server-\d{8}-\d{6}Z\.zip")
_LENGTH_BYTES = 4
# Above the largest message that the server takes.
_LARGEST_ROW = 128 * 2**20
_LARGEST_PART = 2**20
_ROWS_AT_ONCE = 200

_encode = msgspec.msgpack.Encoder().encode
_decode = msgspec.msgpack.Decoder(list[object]).decode


class Contents(Struct, frozen=True):
    columns: list[str]
    rows: int
    digest: str
    """The sum of the rows' SHA-256, which does not depend on their order."""


class Backup(Struct, frozen=True):
    format: str
    revision: str
    taken: int
    identity: bool
    """Whether it has the server's own key. One that shows an organisation's may have none."""
    tables: dict[str, Contents]

    def rows(self, table: str) -> int:
        return self.tables[table].rows


def back_up(location: str | Path, file: Path, now: int) -> Backup:
    """Of one instant, while the server works. It migrates nothing."""
    with explained(file):
        if file.exists() and not _is_backup(file):
            message = _("{path} esiste e non è un backup del server: scegli un altro nome.")
            raise Refused(message.format(path=file))
    with closing(existing(location)) as database, explained(file), staged(file, mode=0o600) as part:
        with (
            zipfile.ZipFile(part, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
            database.reading() as connection,
        ):
            tables = {}
            for table in _tables(connection):
                with archive.open(table.name, "w", force_zip64=True) as member:
                    rows = _written(_stored(connection, table), member)
                    tables[str(table.name)] = _contents(table.c.keys(), rows)
            if pem := _identity.stored(database, connection):
                archive.writestr(_identity.OWN, pem)
            made = Backup(_FORMAT, str(stored_revision(connection)), now, bool(pem), tables)
            archive.writestr(_MANIFEST, msgspec.json.encode(made))
        with _opened(part, file) as archive:
            _checked(archive)
        publish(part, file)
    return made


def restore(location: str | Path, file: Path) -> Backup:
    """All or nothing, and only where there is no server: nothing is ever overwritten."""
    with _opened(file, file) as archive:
        backup, pem = _checked(archive)
        with closing(unopened(location)) as database, database.writing() as connection:
            if stored_revision(connection) is not None:
                raise Refused(
                    _(
                        "Qui c'è già un server, e non è stato toccato. Fermalo e sposta altrove "
                        "la sua cartella «server», oppure indica un database nuovo."
                    )
                )
            migrate(connection, backup.revision)
            for table in _tables(connection):
                contents = backup.tables[table.name]
                _load(connection, table, contents.columns, _read(archive, table.name))
                if _contents(table.c.keys(), _stored(connection, table)) != contents:
                    message = _("La tabella {table} non si rilegge com'è nel backup.")
                    raise StorageFailed(message.format(table=table.name))
            migrate(connection, "head")
            if pem:
                _identity.adopt(database, connection, pem)
    return backup


def dated_name(now: int) -> str:
    return f"server-{datetime.fromtimestamp(now // 1000, UTC):%Y%m%d-%H%M%S}Z.zip"


def prune(latest: Path, keep: int) -> None:
    """`latest` always stays, even if a wrong clock has dated others after it."""
    with explained(latest.parent):
        others = [f for f in latest.parent.iterdir() if _DATED.fullmatch(f.name) and f != latest]
        for old in sorted(others, reverse=True)[keep - 1 :]:
            old.unlink()


def _tables(connection: Connection) -> list[sa.Table]:
    """As they are at this database's revision, each after those that it refers to."""
    found = sa.MetaData()
    found.reflect(connection, only=lambda name, _all: name in metadata.tables)
    return [table for table in found.sorted_tables if table.name != notices.name]


def _stored(connection: Connection, table: sa.Table) -> Iterator[bytes]:
    query = sa.select(table).execution_options(yield_per=_ROWS_AT_ONCE)
    if table.name == settings.name:
        query = query.where(table.c.name != _identity.OWN)
    with connection.execute(query) as rows:
        for row in rows:
            yield _encode(tuple(row))


def _written(rows: Iterable[bytes], member: IO[bytes]) -> Iterator[bytes]:
    for row in rows:
        member.write(len(row).to_bytes(_LENGTH_BYTES) + row)
        yield row


def _read(archive: zipfile.ZipFile, table: str) -> Iterator[bytes]:
    with archive.open(table) as member:
        while length := int.from_bytes(member.read(_LENGTH_BYTES)):
            if length > _LARGEST_ROW:
                raise zipfile.BadZipFile(table)
            yield member.read(length)


def _contents(columns: Sequence[str], rows: Iterable[bytes]) -> Contents:
    count = total = 0
    for row in rows:
        count += 1
        total += int.from_bytes(sha256(row).digest())
    return Contents(list(map(str, columns)), count, f"{total % 2**256:064x}")


def _load(connection: Connection, table: sa.Table, names: list[str], rows: Iterable[bytes]) -> None:
    for batch in batches(rows):
        values = [dict(zip(names, _decode(row), strict=True)) for row in batch]
        connection.execute(sa.insert(table), values)
    if connection.dialect.name == "postgresql" and (n := table.autoincrement_column) is not None:
        # Its counter has not seen these rows, and would hand their numbers out again.
        counter = sa.func.pg_get_serial_sequence(table.name, n.name)
        connection.execute(sa.select(sa.func.setval(counter, sa.func.max(n))))


def _checked(archive: zipfile.ZipFile) -> tuple[Backup, bytes | None]:
    """Reads all of it. Returns the server's key too."""
    backup = msgspec.json.decode(_small(archive, _MANIFEST), type=Backup)
    if backup.format != _FORMAT or backup.revision > REVISION:
        raise Refused(_("Il backup è di una versione più recente di Campale. Aggiorna il server."))
    for name, contents in backup.tables.items():
        if _contents(contents.columns, _read(archive, name)) != contents:
            raise zipfile.BadZipFile(name)
    return backup, _small(archive, _identity.OWN) if backup.identity else None


def _small(archive: zipfile.ZipFile, name: str) -> bytes:
    if archive.getinfo(name).file_size > _LARGEST_PART:
        raise zipfile.BadZipFile(name)
    return archive.read(name)


def _is_backup(file: Path) -> bool:
    try:
        with _opened(file, file) as archive:
            return msgspec.json.decode(_small(archive, _MANIFEST), type=Backup).format == _FORMAT
    except Refused:
        return False


@contextmanager
def _opened(file: Path, shown: Path) -> Iterator[zipfile.ZipFile]:
    # A damaged header can claim a password or an unknown method, which are RuntimeErrors.
    damage = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, RuntimeError, ValueError)
    try:
        with explained(shown), zipfile.ZipFile(file) as archive:
            yield archive
    except (*damage, msgspec.MsgspecError, CommandError):
        message = _("{path} non è un backup del server, o è danneggiato.")
        raise Refused(message.format(path=shown)) from None
