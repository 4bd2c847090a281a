"""Attachments on their way to and from other copies, and what sync keeps beside the log."""

import threading
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import TypeVar

from app._files import explained, make_private_folder
from app.domain.entries import MAX_ATTACHMENT_SIZE
from app.store import _entries
from app.store._json_file import JsonFile
from app.store._store import Store

_T = TypeVar("_T")


class Files:
    """Attachments by the hexadecimal hash of their content."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._attachments = store.attachments
        self._lock = threading.Lock()

    def named(self, scopes: Collection[str] | None = None) -> dict[str, int]:
        """The size of every file that an entry in these scopes names, whether or not it is here."""
        with self._store.reading() as reader:
            return {
                attachment.sha256: attachment.size
                for each in _entries.with_attachments(reader.connection)
                if scopes is None or each.scope in scopes
                for attachment in each.entry.attachments
                if attachment.size <= MAX_ATTACHMENT_SIZE
            }

    def held(self) -> set[str]:
        return {path.name for path in self._attachments.files()}

    def read(self, file: str, offset: int, size: int) -> bytes:
        path = self._attachments.path(file)
        with explained(path), path.open("rb") as source:
            source.seek(offset)
            return source.read(size)

    def offset(self, file: str) -> int:
        """How much of a file that is not yet here has arrived."""
        return self._attachments.received(file)

    def receive(self, file: str, size: int, offset: int, data: bytes) -> int:
        """Returns the offset to go on from: `size` when done, 0 if the hash proved wrong."""
        with self._lock:
            return self._attachments.receive(file, size, offset, data)


class Notes:
    """Small typed files and secrets. None is part of the record, or of a backup."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def load(self, name: str, kind: type[_T]) -> _T:
        """`kind()` if there is no such note."""
        return self._file(name, kind).load()

    @contextmanager
    def editing(self, name: str, kind: type[_T]) -> Iterator[_T]:
        """Change it in place. Other threads and processes wait, so keep the block short."""
        from filelock import FileLock

        folder = self._store.folder.links
        with explained(folder):
            self._store.folder.create()
            make_private_folder(folder)
            lock = FileLock(folder / f"{name}.lock").acquire(poll_interval=0.005)
        with lock:
            file = self._file(name, kind)
            value = file.load()
            yield value
            if value != file.load():
                file.save(value)

    def secret(self, name: str) -> str | None:
        return self._store.keys.secret(name)

    def keep_secret(self, name: str, secret: str) -> None:
        """In the keyring or, with none that works, in a file that only the user can read."""
        self._store.folder.create()
        self._store.keys.keep_secret(name, secret)

    def forget_secret(self, name: str) -> None:
        self._store.keys.forget_secret(name)

    def _file(self, name: str, kind: type[_T]) -> JsonFile[_T]:
        default: Callable[[], _T] = kind
        return JsonFile(self._store.folder.links / f"{name}.json", kind, default)
