"""One window for each data folder."""

from filelock import FileLock, Timeout

from app._files import explained
from app.domain.errors import Refused
from app.domain.language import _
from app.store._folder import DataFolder


class WindowLock:
    """The system frees it when its process ends, so a crash leaves nothing to clean up."""

    def __init__(self, folder: DataFolder) -> None:
        self._folder = folder
        self._lock = FileLock(folder.window_lock, thread_local=False)

    def claim(self) -> None:
        if not self._try():
            raise Refused(
                _(
                    "Campale è già aperto su questo PC: usa la finestra che c'è. "
                    "Nulla è andato perso."
                )
            )

    def release(self) -> None:
        self._lock.release(force=True)

    def is_held_elsewhere(self) -> bool:
        if not self._try():
            return True
        self._lock.release()
        return False

    def _try(self) -> bool:
        with explained(self._folder.root):
            self._folder.create()
            try:
                self._lock.acquire(blocking=False)
            except Timeout:
                return False
        return True
