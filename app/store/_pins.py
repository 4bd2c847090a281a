"""Operators' PINs. Their hashes stay on this seat: not in the log, not in a backup."""

import hashlib
import hmac
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from app.domain.errors import StorageFailed
from app.domain.text import fold
from app.store._json_file import JsonFile

_SALT = 16


def _digest(pin: str, salt: bytes) -> bytes:
    return hashlib.scrypt(pin.encode(errors="replace"), salt=salt, n=2**14, r=8, p=1)


class Pins:
    def __init__(self, path: Path) -> None:
        self._file = JsonFile(path, dict[str, bytes], dict)

    def has(self, name: str) -> bool:
        return bool(self.among([name]))

    def among(self, names: Iterable[str]) -> set[str]:
        """Those who have a PIN."""
        pins = self._file.load()
        return {name for name in names if fold(name) in pins}

    def matches(self, name: str, pin: str) -> bool:
        kept = self._file.load().get(fold(name), b"")
        return hmac.compare_digest(_digest(pin, kept[:_SALT]), kept[_SALT:])

    @contextmanager
    def changed(self, name: str, pin: str) -> Iterator[None]:
        """Set a PIN or, with an empty one, remove it. If the block fails, the old one is back."""
        before = self._file.load()
        pins = {key: kept for key, kept in before.items() if key != fold(name)}
        if pin:
            salt = os.urandom(_SALT)
            pins[fold(name)] = salt + _digest(pin, salt)
        self._file.save(pins)
        try:
            yield
        except BaseException:
            with suppress(StorageFailed):
                self._file.save(before)
            raise
