"""How a command asks the window about the links: a port has room for only one of them."""

import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import msgspec

from app._files import write_file
from app.domain.errors import CampaleError
from app.radio.states import Reading


class Questions:
    """A question is an empty file, which its answer replaces."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    @contextmanager
    def asked(self) -> Iterator[Callable[[], Reading | None]]:
        path = self._folder / f"{secrets.token_hex(8)}.question"

        def answer() -> Reading | None:
            with suppress(OSError, msgspec.DecodeError):
                return msgspec.json.decode(path.read_bytes(), type=Reading)
            return None

        write_file(path, b"", private=True)
        try:
            yield answer
        finally:
            with suppress(OSError):
                path.unlink()

    def answer(self, reading: Callable[[], Reading]) -> None:
        with suppress(OSError, CampaleError):
            for path in self._folder.glob("*.question"):
                if not path.stat().st_size:
                    write_file(path, msgspec.json.encode(reading()), private=True)
