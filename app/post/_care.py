"""Keeping the record safe: checks, backups, restore and repair."""

import shutil
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

from msgspec import Struct

from app._files import explained, write_file
from app.domain import times
from app.domain.errors import CampaleError, Cancelled, Refused, StorageFailed, StoreDamaged
from app.domain.language import _
from app.domain.progress import Progress, unwatched
from app.post._settings import Settings
from app.post._window_lock import WindowLock
from app.store import _erasure, _events, _rotation, _state
from app.store._attachments import Attachments
from app.store._backups import Backup, write_backup
from app.store._purging import Purge
from app.store._recovery import rebuild_store
from app.store._rotation import AutomaticBackup
from app.store._store import Store
from app.store._verification import erasure_warnings, inspect

_BACKUP_INTERVAL = 15 * times.MINUTE


class Verification(Struct, frozen=True):
    events: int
    problems: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def ok(self) -> bool:
        return not self.problems


class Restored(Struct, frozen=True):
    """`kept` counts events that the backup lacked: a restore never drops one."""

    events: int
    kept: int
    backup: Path | None
    set_aside: Path | None
    problems: tuple[str, ...]
    warnings: tuple[str, ...] = ()


class Care:
    def __init__(self, store: Store, window: WindowLock, settings: Callable[[], Settings]) -> None:
        self._store = store
        self._window = window
        self._settings = settings
        self._rotating = threading.Lock()

    def verify(self, progress: Progress = unwatched) -> Verification:
        if not self._store.exists():
            message = _("In {path} non c'è un archivio di Campale da verificare.")
            raise Refused(message.format(path=self._store.folder.root))
        found = inspect(self._store, progress)
        return Verification(found.events, (*found.record, *found.attachments), (*found.warnings,))

    def knows_device(self, device: str) -> bool:
        """Whether this seat holds a log signed by that key."""
        if self._store.exists():
            with suppress(StorageFailed), self._store.reading() as reader:
                return _events.knows_device(reader.connection, bytes.fromhex(device))
        return False

    def back_up(self, path: Path, progress: Progress = unwatched) -> None:
        """Write one file with the whole log and its attachments. Keys and PINs stay out."""
        with self._store.reading() as reader:
            _seat = reader.seat
        self._store.folder.refuse_as_target(path)
        write_backup(self._store, path, progress, attachments=True)

    def back_up_automatically(self, *, at_once: bool = False) -> list[str]:
        """Add to the rotating backups if the log has grown. Returns what went wrong, if any.

        Backups that hold erased details are replaced at once by one that does not.
        """
        with self._rotating:
            failed = _("Copia di sicurezza non riuscita. {cause}")
            failed_second = _("Copia nella seconda cartella non riuscita. {cause}")
            first, problems, latest = self._store.folder.backups, [], None
            # On a full disk this fails, and the second folder matters all the more.
            with suppress(CampaleError):
                self._store.finish_erasing()
            try:
                with self._store.reading() as reader:
                    seat, count = reader.seat.id, _events.last_position(reader.connection)
                    erased = _erasure.blank_ids(reader.connection)
                live = cache(self._event_ids)
                chosen = self._settings().second_backup_folder
                folders = [first, *([Path(chosen)] if chosen else [])]
                purges = {each: Purge(each, seat, erased, live) for each in folders}
            except CampaleError as error:
                return [failed.format(cause=error)]
            at_once = at_once or any(each.stale for each in purges.values())
            try:
                latest = self._back_up_into(first, seat, count, at_once)
                problems += purges[first].finish(latest)
            except StoreDamaged as error:
                return [failed.format(cause=error)]
            except CampaleError as error:
                problems.append(failed.format(cause=error))
            try:
                if chosen:
                    second = _reachable(Path(chosen))
                    if latest:
                        self._copy_into(second, seat, latest)
                    else:
                        latest = self._back_up_into(second, seat, count, at_once)
                    problems += purges[second].finish(latest)
            except CampaleError as error:
                problems.append(failed_second.format(cause=error))
                self._note_second(reached=False)
            else:
                self._note_second(reached=True)
            return problems

    def purge_backups(self) -> list[str]:
        """After an erasure, replace the automatic backups now, and delete the files set aside.

        Returns where erased details may be left. What was set aside may be all that remains of
        a lost event, so it stays unless the store verifies.
        """
        problems = self.back_up_automatically(at_once=True)
        folder = self._store.folder
        with explained(folder.set_aside):
            if folder.set_aside_note.exists() and not problems and self.verify().ok:
                with self._store.database.locked():
                    # The note goes last, in case a file cannot be deleted.
                    for each in set(folder.set_aside.iterdir()) - {folder.set_aside_note}:
                        if each.is_dir() and not each.is_symlink():
                            shutil.rmtree(each)
                        else:
                            each.unlink()
                    folder.set_aside_note.unlink()
            return problems + erasure_warnings(self._store)

    def automatic_backups(self) -> list[AutomaticBackup]:
        """This seat's, from both folders, the fullest first."""
        seat = _state.remembered_seat(self._store.folder)
        second = self._settings().second_backup_folder
        folders = [self._store.folder.backups, *([Path(second)] if second else [])]
        found = [b for f in folders for b in _rotation.backups_in(f, seat.id if seat else None)]
        return sorted(found, key=lambda each: (each.events, each.time), reverse=True)

    def restore(self, path: Path, progress: Progress = unwatched) -> Restored:
        """Add a backup's events to the store, repairing the store if it needs it."""
        backup = Backup(path, progress)
        if self._store.exists() and inspect(self._store, progress).record:
            return self._rebuild(backup, progress)
        with self._store.writing() as writer:
            backup.restore_attachments(self._store.attachments)
            backup.restore_procedures(self._store.folder.procedures)
            if writer.state.seat is None:
                writer.state = backup.state
                writer.state.end_logs("restored")
            writer.take_in([*backup.events, *backup.held_back])
        return self._outcome(backup, None)

    def recover(self, progress: Progress = unwatched) -> Restored:
        """Rebuild the store from what survives and the latest automatic backup that reads."""
        if not self._store.exists() and not self.automatic_backups():
            message = _("In {path} non c'è un archivio di Campale da riparare.")
            raise Refused(message.format(path=self._store.folder.root))
        for each in self.automatic_backups():
            try:
                backup = Backup(each.path, progress)
            except Cancelled:
                raise
            except CampaleError:
                continue
            return self._rebuild(backup, progress)
        return self._rebuild(None, progress)

    def _rebuild(self, backup: Backup | None, progress: Progress) -> Restored:
        if self._window.is_held_elsewhere():
            raise Refused(
                _("La finestra di Campale è aperta: ripara l'archivio da lì, oppure chiudila.")
            )
        aside, lost = rebuild_store(self._store, backup, progress)
        if backup:
            backup.restore_attachments(self._store.attachments)
            backup.restore_procedures(self._store.folder.procedures)
        return self._outcome(backup, aside, lost=lost)

    def _outcome(
        self, backup: Backup | None, aside: Path | None, *, lost: bool = False
    ) -> Restored:
        checked = self.verify()
        kept = checked.events - (len(backup.events) if backup else 0)
        used = backup.path if backup else None
        problems = checked.problems
        if lost:
            message = _(
                "Le ultime registrazioni non si trovano in nessuna copia. Controlla la fine del "
                "diario e riscrivi ciò che manca."
            )
            problems += (message,)
        return Restored(checked.events, kept, used, aside, problems, checked.warnings)

    def _back_up_into(self, folder: Path, seat: str, count: int, at_once: bool) -> Path:
        now = self._store.clock()
        latest = next((b for b in _rotation.backups_in(folder, seat) if b.events <= count), None)
        recent = latest and not at_once and abs(now - latest.time) < _BACKUP_INTERVAL
        if latest and (latest.events == count or recent):
            return latest.path
        with explained(folder):
            folder.mkdir(exist_ok=True)
        Attachments(folder / "attachments").copy_from(self._store.attachments)
        path = folder / _rotation.name_for(seat, now, count)
        write_backup(self._store, path, unwatched, attachments=False)
        _rotation.prune(folder, seat, spare=path)
        return path

    def _note_second(self, *, reached: bool) -> None:
        """Since when it has been missed: a stick that is unplugged cannot tell."""
        note = self._store.folder.second_missed
        with suppress(OSError, CampaleError):
            if reached:
                note.unlink(missing_ok=True)
            elif not note.exists():
                write_file(note, str(self._store.clock()).encode())

    def _event_ids(self) -> set[str]:
        with self._store.reading() as reader:
            return _events.ids(reader.connection)

    def _copy_into(self, folder: Path, seat: str, backup: Path) -> None:
        with explained(folder):
            if (folder / backup.name).exists():
                return
        Attachments(folder / "attachments").copy_from(self._store.attachments)
        _rotation.copy_into(folder, backup)
        _rotation.prune(folder, seat, spare=folder / backup.name)


def _reachable(folder: Path) -> Path:
    # Creating it could put the "second" copy on this very disk, under an empty mount point.
    with explained(folder):
        if folder.is_dir():
            return folder
    raise StorageFailed(_("{path} non è raggiungibile: collega il supporto.").format(path=folder))
