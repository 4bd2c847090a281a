"""Backup files: a ZIP of the database, a manifest and the Comando's procedures.

A manual one also holds the attachments.
"""

import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import msgspec
from msgspec import Struct
from sqlalchemy import select

from app._files import explained, publish, safe_name, staged, write_file
from app.domain.erasure import with_erasures_applied
from app.domain.errors import Refused, StorageFailed, StoreDamaged
from app.domain.language import _
from app.domain.progress import Progress
from app.store import _erasure, _events, _state, _upgrade
from app.store._attachments import Attachments, hash_of
from app.store._schema import REVISION, events
from app.store._sqlite import copy_out, damaged, scratch_folder, transaction_on
from app.store._store import Store
from app.store._trust import authentic
from app.store._verification import is_sound

FORMAT = 1
_MAX_DATABASE = 16 * 2**30
_MAX_MANIFEST = 2**16
_MAX_PROCEDURE = 2**21
_MOST_PROCEDURES = 200
_UNREADABLE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    KeyError,
    NotImplementedError,
    RuntimeError,
    msgspec.DecodeError,
    UnicodeError,
    StoreDamaged,
)


class _Manifest(Struct):
    format: int
    created: int
    events: int
    sha256: str


def write_backup(store: Store, path: Path, progress: Progress, *, attachments: bool) -> None:
    """`path` appears only once the copy has been read back."""
    with scratch_folder() as scratch, explained(path), staged(path) as part:
        database = scratch / "campale.db"
        with store.database.reading() as live:
            copy_out(live, database)
        with transaction_on(database) as copy:
            # One altered event would make `Backup` refuse the file on the day it is needed.
            if not is_sound(copy) or not _events.are_whole(copy):
                raise damaged(_("la copia non supera il controllo"))
            count = _events.last_position(copy)
        manifest = _Manifest(FORMAT, store.clock(), count, hash_of(database))
        files = list(store.attachments.files()) if attachments else []
        with zipfile.ZipFile(part, "w", strict_timestamps=False) as archive:
            archive.writestr("manifest.json", msgspec.json.encode(manifest))
            archive.write(database, database.name, zipfile.ZIP_DEFLATED, 1)
            for name, content in _procedures(store.folder.procedures):
                archive.writestr(f"procedures/{name}", content, zipfile.ZIP_DEFLATED)
            for done, file in enumerate(files):
                progress(done, len(files))
                archive.write(file, f"attachments/{file.name}")
        read_back(part, path)
        publish(part, path)


def _procedures(folder: Path) -> Iterator[tuple[str, bytes]]:
    """A file that cannot be read must not cost the logbook its backup."""
    files = []
    with suppress(OSError):
        files = sorted(each for each in folder.iterdir() if each.suffix.lower() == ".txt")
    for file in [each for each in files if not each.name.startswith((".", "~"))][:_MOST_PROCEDURES]:
        with suppress(OSError):
            if file.is_file() and file.stat().st_size <= _MAX_PROCEDURE:
                yield safe_name(file.name), file.read_bytes()


def read_back(written: Path, shown_as: Path) -> None:
    try:
        with zipfile.ZipFile(written) as archive:
            intact = archive.testzip() is None
    except _UNREADABLE:
        intact = False
    if not intact:
        message = _("La copia {path} non si rilegge: il supporto è difettoso. Usane un altro.")
        raise StorageFailed(message.format(path=shown_as))


class Backup:
    """The checked content of a backup file, in this version's schema."""

    def __init__(self, path: Path, progress: Progress) -> None:
        self.path = path
        with _opened(path) as archive, scratch_folder() as scratch:
            database = _extract_database(archive, scratch / "campale.db")
            with transaction_on(database) as copy:
                revision = _upgrade.stored_revision(copy)
                if revision is None or not is_sound(copy):
                    raise zipfile.BadZipFile
                if revision != REVISION:
                    _upgrade.upgrade(copy)
                self.state = _state.load(copy)
                total = _events.last_position(copy)
                stored = [event for _n, event in _events.after(copy)]
                blanks = _erasure.held_back(copy)
            trusted = authentic(_events.watched([*stored, *blanks], total, progress))
            self.events = with_erasures_applied(trusted)
            self.held_back = [each for each in trusted if each in blanks]
            if len(self.events) != len(stored):
                raise zipfile.BadZipFile

    def restore_attachments(self, target: Attachments) -> None:
        """From the file itself and, for an automatic backup, from the folder beside it."""
        with _opened(self.path) as archive:
            for member in archive.infolist():
                folder, _slash, name = member.filename.partition("/")
                if folder == "attachments" and name:
                    with archive.open(member) as source:
                        target.add(name, source)
        for file in Attachments(self.path.parent / "attachments").files():
            if not target.is_intact(file.name):
                with explained(file), file.open("rb") as source:
                    target.add(file.name, source)

    def restore_procedures(self, target: Path) -> None:
        """Only where there never were any: what was edited or withdrawn since stays so."""
        if target.exists():
            return
        with _opened(self.path) as archive:
            members = [e for e in archive.infolist() if e.filename.startswith("procedures/")]
            for member in members[:_MOST_PROCEDURES]:
                name = member.filename.partition("/")[2]
                if name and member.file_size <= _MAX_PROCEDURE:
                    with explained(target):
                        target.mkdir(exist_ok=True)
                    write_file(target / safe_name(name), archive.read(member))


def contents_of(path: Path) -> tuple[set[str], set[str]]:
    """The ids of a backup's events, and of those with personal details. Nothing is verified."""
    with _opened(path) as archive, scratch_folder() as scratch:
        database = _extract_database(archive, scratch / "campale.db")
        with transaction_on(database) as copy:
            personal = select(events.c.id).where(events.c.subject.is_not(None))
            return _events.ids(copy), set(copy.scalars(personal))


@contextmanager
def _opened(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with explained(path), zipfile.ZipFile(path) as archive:
            yield archive
    except _UNREADABLE:
        message = _(
            "{path} non è una copia di sicurezza di Campale, oppure è incompleta o alterata. "
            "Scegline un'altra: nulla è stato modificato."
        )
        raise Refused(message.format(path=path)) from None


def _extract_database(archive: zipfile.ZipFile, target: Path) -> Path:
    with archive.open("manifest.json") as source:
        text = source.read(_MAX_MANIFEST)
    if msgspec.json.decode(text, type=dict[str, object]).get("format", FORMAT) != FORMAT:
        raise Refused(_("La copia viene da una versione più recente: aggiorna Campale."))
    manifest = msgspec.json.decode(text, type=_Manifest)
    if archive.getinfo(target.name).file_size > _MAX_DATABASE:
        raise Refused(_("La copia contiene un archivio di oltre 16 GB: non può essere aperta."))
    with explained(target.parent), archive.open(target.name) as source, target.open("wb") as copy:
        shutil.copyfileobj(source, copy)
    if hash_of(target) != manifest.sha256:
        raise zipfile.BadZipFile
    return target
