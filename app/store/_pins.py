"""Operators' PINs. Their hashes stay on this seat: not in the log, not in a backup."""

import hashlib
import hmac
import os
from pathlib import Path

from app.domain.text import fold
from app.store._json_file import JsonFile

_SALT = 16


def _digest(pin: str, salt: bytes) -> bytes:
    return hashlib.scrypt(pin.encode(errors="replace"), salt=salt, n=2**14, r=8, p=1)


class Pins:
    def __init__(self, path: Path) -> None:
        self._file = JsonFile(path, dict[str, bytes], dict)

    def has(self, name: str) -> bool:
        return fold(name) in self._file.load()

    def matches(self, name: str, pin: str) -> bool:
        kept = self._file.load().get(fold(name), b"")
        return hmac.compare_digest(_digest(pin, kept[:_SALT]), kept[_SALT:])

    def set(self, name: str, pin: str) -> None:
        """An empty PIN removes the one that was set."""
        pins = self._file.load()
        pins.pop(fold(name), None)
        if pin:
            salt = os.urandom(_SALT)
            pins[fold(name)] = salt + _digest(pin, salt)
        self._file.save(pins)
