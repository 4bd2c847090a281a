"""A small typed JSON file beside the database."""

import logging
from collections.abc import Callable
from pathlib import Path
from typing import Generic, TypeVar

import msgspec

from app._files import explained, make_private_folder, patiently, write_file

_T = TypeVar("_T")
_log = logging.getLogger(__name__)


class JsonFile(Generic[_T]):
    """Missing or unreadable, it gives the default: no such file may keep the logbook shut."""

    def __init__(self, path: Path, kind: type[_T], default: Callable[[], _T]) -> None:
        self._path = path
        self._kind = kind
        self._default = default

    def load(self) -> _T:
        try:
            return msgspec.json.decode(patiently(self._path.read_bytes), type=self._kind)
        except FileNotFoundError:
            pass
        except (OSError, msgspec.DecodeError, UnicodeError) as error:
            _log.warning("%s is unreadable: %s", self._path.name, type(error).__name__)
        return self._default()

    def save(self, value: _T) -> None:
        with explained(self._path.parent):
            make_private_folder(self._path.parent)
        write_file(self._path, msgspec.json.encode(value), private=True)
