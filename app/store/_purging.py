"""Finds the automatic backups that still hold erased details."""

from collections.abc import Callable
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

import msgspec
from msgspec import Struct

from app._files import explained, write_file
from app.domain.errors import CampaleError
from app.domain.language import _
from app.store import _rotation
from app.store._backups import contents_of


class _Note(Struct):
    """Kept in the folder itself, so that a stick that comes back says what it has missed."""

    erased: str = ""
    clean: set[str] = set()


class Purge:
    """One look at one folder. `live` gives the ids of the events that the store holds."""

    def __init__(
        self, folder: Path, seat: str, erased: set[str], live: Callable[[], set[str]]
    ) -> None:
        self._folder = folder
        self._path = folder / f"campale-{seat[:8]}-purged.json"
        self._old = _Note()
        with suppress(OSError, msgspec.DecodeError, UnicodeError):
            self._old = msgspec.json.decode(self._path.read_bytes(), type=_Note)
        self._new = _Note(sha256("".join(sorted(erased)).encode()).hexdigest() if erased else "")
        self.stale: list[Path] = []
        """Backups that hold erased details, and no event that the store lacks."""
        self._kept: list[Path] = []
        known = self._old.clean if self._old.erased == self._new.erased else set()
        for each in _rotation.backups_in(folder, seat) if erased else ():
            if each.path.name in known or self._is_clean(each.path, erased, live):
                self._new.clean.add(each.path.name)

    def finish(self, spare: Path) -> list[str]:
        """Call once `spare`, a backup with all the stale ones' events, is in the folder."""
        with explained(self._folder):
            for path in self.stale:
                if path.name == spare.name:
                    self._kept.append(path)
                else:
                    path.unlink(missing_ok=True)
            if self._new.erased != self._old.erased:
                # What a backup that was killed half way has left.
                for scrap in self._folder.glob(f".{'[0-9a-f]' * 12}.part"):
                    scrap.unlink(missing_ok=True)
        if self._new != self._old:
            write_file(self._path, msgspec.json.encode(self._new))
        message = _(
            "La copia {path} può contenere dati personali cancellati, ma non è stata eliminata: "
            "non si legge, oppure ha eventi che mancano all'archivio. Ripristinala o eliminala."
        )
        return [message.format(path=path) for path in self._kept if path.exists()]

    def _is_clean(self, path: Path, erased: set[str], live: Callable[[], set[str]]) -> bool:
        try:
            ids, with_details = contents_of(path)
        except CampaleError:
            self._kept.append(path)
            return False
        if erased.isdisjoint(with_details):
            return True
        (self.stale if ids <= live() else self._kept).append(path)
        return False
