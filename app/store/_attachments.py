"""Attached files, each named by the hash of its content."""

import hashlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO

from app._files import explained, publish, staged
from app.domain.entries import MAX_ATTACHMENT_SIZE
from app.domain.errors import Refused
from app.domain.language import _

_CHUNK = 2**20
_HASH_NAME = "[0-9a-f]" * 64


def refuse_if_too_large(name: str, size: int) -> None:
    if size > MAX_ATTACHMENT_SIZE:
        message = _("«{name}» supera i {limit} MB ammessi per un allegato.")
        raise Refused(message.format(name=name, limit=MAX_ATTACHMENT_SIZE // 2**20))


def hash_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class Attachments:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def path(self, sha256: str) -> Path:
        return self._folder / sha256

    def files(self) -> Iterator[Path]:
        return self._folder.glob(_HASH_NAME)

    def is_intact(self, sha256: str) -> bool:
        with suppress(OSError):
            return hash_of(self.path(sha256)) == sha256
        return False

    def add(self, name: str, source: IO[bytes]) -> tuple[str, int]:
        """Put the content safely on disk, and return its hash and size."""
        digest, size = hashlib.sha256(), 0
        with explained(self._folder):
            self._folder.mkdir(exist_ok=True)
            with staged(self._folder / "new") as scratch:
                with scratch.open("wb") as target:
                    while chunk := source.read(_CHUNK):
                        size += len(chunk)
                        refuse_if_too_large(name, size)
                        digest.update(chunk)
                        target.write(chunk)
                if not self.is_intact(digest.hexdigest()):
                    publish(scratch, self.path(digest.hexdigest()))
        return digest.hexdigest(), size

    def received(self, sha256: str) -> int:
        with suppress(OSError):
            return self._part(sha256).stat().st_size
        return 0

    def receive(self, sha256: str, size: int, offset: int, data: bytes) -> int:
        """Add to a file that comes in pieces. It gets its name once its hash proves right."""
        part = self._part(sha256)
        with explained(self._folder):
            if self.path(sha256).exists():
                return size
            if offset != self.received(sha256):
                return self.received(sha256)
            self._folder.mkdir(exist_ok=True)
            with part.open("ab") as file:
                file.write(data)
            if offset + len(data) < size:
                return offset + len(data)
            if hash_of(part) != sha256:
                part.unlink()
                return 0
            publish(part, self.path(sha256))
            return size

    def _part(self, sha256: str) -> Path:
        return self._folder / f"{sha256}.arriving"

    def copy_from(self, other: "Attachments") -> None:
        """Take the files that are missing here."""
        for file in other.files():
            with explained(self._folder):
                missing = not self.path(file.name).exists()
            if missing:
                with explained(file), file.open("rb") as source:
                    self.add(file.name, source)
