"""How this laptop is doing: its disk, its backups, its keyring, and its last weekly check."""

import os
import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from msgspec import Struct

from app._files import explained, staged
from app.domain import times
from app.domain.checkup import Checkup
from app.domain.errors import CampaleError, Refused, StorageFailed
from app.domain.language import _
from app.domain.log import Header, MalformedEvent
from app.domain.progress import Progress
from app.post._board import Boards
from app.post._logbook import find_emergency
from app.post._settings import Settings
from app.store import _entries, _events, _rotation, _state
from app.store._attachments import Attachments
from app.store._backups import Backup
from app.store._json_file import JsonFile
from app.store._keys import Keyring
from app.store._rotation import AutomaticBackup
from app.store._store import Store

_MB = 2**20
_LOW, _NEARLY_FULL = 500 * _MB, 50 * _MB
_LONG_WITHOUT_BACKUP = 60 * times.MINUTE
_LONG_WITHOUT_SECOND = times.DAY


class Space(Struct, frozen=True):
    """In bytes. A backup or a repair needs room for copies of the store."""

    free: int
    store: int

    @property
    def is_low(self) -> bool:
        return self.free < _LOW + 3 * self.store

    @property
    def is_nearly_full(self) -> bool:
        return self.free < _NEARLY_FULL + self.store


class Health:
    def __init__(self, store: Store, boards: Boards, settings: Callable[[], Settings]) -> None:
        self._store, self._boards, self._settings = store, boards, settings
        self._folder = store.folder
        self._last = JsonFile(store.folder.checkup, Checkup, lambda: Checkup(0, ()))

    def has_store(self) -> bool:
        return self._store.exists()

    def event_count(self) -> int:
        with self._store.reading() as reader:
            return _events.last_position(reader.connection)

    def space(self) -> Space:
        root, database = self._folder.root, self._folder.database
        with explained(root):
            free = shutil.disk_usage(next(p for p in (root, *root.parents) if p.exists())).free
            return Space(free, database.stat().st_size if database.exists() else 0)

    def disk_warnings(self) -> dict[str, str]:
        """Keyed by how bad it is, so that one that has been read returns only if it gets worse."""
        with suppress(CampaleError):
            if (space := self.space()).is_low:
                message = _(
                    "Sul disco dei dati restano {size} MB. Libera spazio: a disco pieno non si "
                    "registra più."
                )
                key = "disk-full" if space.is_nearly_full else "disk-low"
                return {key: message.format(size=space.free // _MB)}
        return {}

    def backup_warnings(self) -> dict[str, str]:
        """Ask after `back_up_automatically`, which may have put it right."""
        found, now = {}, self._store.clock()
        with suppress(CampaleError, MalformedEvent):
            if (since := self._unsaved_since()) and now - since > _LONG_WITHOUT_BACKUP:
                found["backup-missed"] = _(
                    "Ciò che è stato registrato dal {time} non è in nessuna copia di sicurezza. "
                    "Salvane una su una chiavetta."
                ).format(time=times.full_label(since))
        since = JsonFile(self._folder.second_missed, int, int).load()
        if since and now - since > _LONG_WITHOUT_SECOND and self._settings().second_backup_folder:
            found["second-missed"] = _(
                "La seconda cartella non riceve copie dal {time}: se il PC si guasta, il resto "
                "va perso. Collega il supporto o scegline un altro."
            ).format(time=times.full_label(since))
        return found

    def try_disk(self) -> None:
        """Write a megabyte, flush it and read it back."""
        root, content = self._folder.root, os.urandom(_MB)
        with explained(root):
            self._folder.create()
            with staged(root / "probe") as probe:
                with probe.open("wb") as file:
                    file.write(content)
                    file.flush()
                    os.fsync(file.fileno())
                if probe.read_bytes() != content:
                    raise StorageFailed(_("Il disco non restituisce ciò che vi è stato scritto."))

    def try_keyring(self) -> Keyring:
        return self._store.keys.probe()

    def key_is_readable(self) -> bool:
        """Whether the next start would find the signing key. True if there is none yet."""
        with self._store.reading() as reader:
            device = reader.state.device
        return not device or self._store.keys.is_readable(device)

    def key_was_left_behind(self) -> bool:
        """Restored from a backup, which holds no key, with no locked keyring that might."""
        with self._store.reading() as reader:
            state = reader.state
        causes = {log.ended for log in state.logs.values()}
        if "restored" not in causes or "" in causes or self._store.keys.find(state.device):
            return False
        return self.try_keyring() is not Keyring.LOCKED

    def key_missing(self) -> str | None:
        """A warning, if whatever is written next would cost this seat its key."""
        with suppress(CampaleError):
            with self._store.reading() as reader:
                device = reader.state.device
            if device and not self._store.keys.find(device):
                if self.key_was_left_behind():
                    return _(
                        "La copia ripristinata non contiene la chiave di firma: scrivi pure, ne "
                        "nasce una nuova. Se usavi altre postazioni o il server, ricollegali."
                    )
                return _(
                    "La chiave di firma non si trova: se il portachiavi del sistema è bloccato, "
                    "sbloccalo e riapri Campale. Scrivendo ora, il diario prosegue con una nuova."
                )
        return None

    def latest_backup(self, folder: Path) -> AutomaticBackup | None:
        seat = _state.remembered_seat(self._folder)
        return next(iter(_rotation.backups_in(folder, seat.id if seat else None)), None)

    def read_back(self, backup: AutomaticBackup, progress: Progress) -> int:
        """All that a restore does before it writes. Returns the number of events."""
        return len(Backup(backup.path, progress).events)

    def attachments_lacking(self, folder: Path, progress: Progress) -> int:
        """How many of those held here are missing or altered in a folder of backups."""
        with self._store.reading() as reader:
            entries = _entries.with_attachments(reader.connection)
            named = {file.sha256 for each in entries for file in each.entry.attachments}
        held = named & {path.name for path in self._store.attachments.files()}
        copies, lacking = Attachments(folder / "attachments"), 0
        for done, file in enumerate(held):
            progress(done, len(held))
            lacking += not copies.is_intact(file)
        return lacking

    def last_checkup(self) -> Checkup | None:
        last = self._last.load()
        return last if last.checks else None

    def keep_checkup(self, checkup: Checkup) -> None:
        self._last.save(checkup)

    def note_checkup(self, checkup: Checkup) -> None:
        """Its diario line, if an emergency is open."""
        if not self._store.exists():
            return
        with self._store.reading() as reader:
            emergency = find_emergency(reader, reader.state.emergency)
        if emergency and not emergency.closed:
            if self.key_missing():
                raise Refused(_("La chiave di firma non si trova."))
            with self._boards._desk() as desk:
                desk.write(checkup.line())

    def _unsaved_since(self) -> int | None:
        second = self._settings().second_backup_folder
        folders = [self._folder.backups, *([Path(second)] if second else [])]
        backups = filter(None, map(self.latest_backup, folders))
        saved, made = max(((each.events, each.time) for each in backups), default=(0, 0))
        with self._store.reading() as reader:
            first = _events.header_at(reader.connection, saved + 1)
        # One that came from another seat may be far older than its arrival.
        return max(made, Header.decode(first).wall) if first else None
