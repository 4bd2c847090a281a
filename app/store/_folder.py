"""What a data folder holds. `docs/data.md` describes each file."""

import os
from pathlib import Path

from app._faults import CRASHES, ERRORS, FAULTS
from app._files import make_private_folder
from app.domain.errors import Refused
from app.domain.language import _


class DataFolder:
    def __init__(self, root: Path) -> None:
        self.root = root.expanduser().absolute()
        self.database = self.root / "campale.db"
        self.mirror = self.root / "events.mirror"
        self.origin = self.root / "seat.json"
        self.settings = self.root / "settings.json"
        self.drafts = self.root / "drafts.json"
        self.pins = self.root / "pins.json"
        self.errors = self.root / ERRORS
        self.faults = self.root / FAULTS
        self.crashes = self.root / CRASHES
        self.checkup = self.root / "checkup.json"
        self.second_missed = self.root / "second-folder-missed"
        self.erasing = self.root / "erasing"
        self.write_lock = self.root / "write.lock"
        self.window_lock = self.root / "window.lock"
        self.keys = self.root / "keys"
        self.links = self.root / "links"
        self.radio = self.root / "radio"
        self.radio_recordings = self.root / "radio-recordings"
        self.attachments = self.root / "attachments"
        self.backups = self.root / "backups"
        self.printouts = self.root / "printouts"
        self.procedures = self.root / "procedures"
        self.set_aside = self.root / "set-aside"
        self.set_aside_note = self.set_aside / "may-hold-erased-details"
        self.practice = self.root / "exercise-ready"
        self.exercises = self.root / "exercises"

    def create(self) -> None:
        make_private_folder(self.root)

    def was_in_use(self) -> bool:
        """Whether events were written here, so that a missing database is a loss."""
        return self.mirror.exists() or self.origin.exists()

    def scraps_of_repairs(self) -> list[Path]:
        """The database and mirror that a repair was building when it was killed."""
        return [*self.root.glob("repair-campale.db*"), *self.root.glob("repair-events.mirror")]

    def refuse_as_target(self, path: Path) -> None:
        """No backup, export or printout may take the place of one of the store's own files."""
        target = _real(path)
        own = [_real(each) for each in vars(self).values() if each != self.root]
        beside = (_real(self.database).with_name(f"campale.db-{end}") for end in ("wal", "shm"))
        inside = [_real(each) for each in (self.keys, self.links, self.radio, self.attachments)]
        if target in (*own, *beside) or target.parent in inside:
            message = _("{path} fa parte dell'archivio di Campale. Scegli un altro nome.")
            raise Refused(message.format(path=path))


def _real(path: Path) -> Path:
    """`Path.resolve` raises RuntimeError on a loop of links. Writing there names the cause."""
    return Path(os.path.realpath(path))
