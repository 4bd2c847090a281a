"""A second copy of every event, in a plain file beside the database.

It gives back what a damaged database wrote since its last backup, and it shows when the
database alone was rolled back or had its newest events removed. A line is an event in JSON,
a space and the event's id. It is written after the commit and not flushed: a lagging mirror
catches up at the next write, and a torn line is passed over.
"""

import os
import re
from collections.abc import Container, Iterable, Iterator
from contextlib import suppress
from pathlib import Path

import msgspec

from app.domain.log import Event

_ENDING = re.compile(rb"\} ([0-9a-f]{64})\n")
_ENDING_SIZE = 67
_DECODER = msgspec.json.Decoder(Event)


class Mirror:
    def __init__(self, path: Path) -> None:
        self._path = path

    def last_id(self) -> str | None:
        """None also if the file cannot be read: a second copy must not stop the first."""
        with suppress(OSError), self._path.open("rb") as file:
            file.seek(max(0, file.seek(0, os.SEEK_END) - _ENDING_SIZE))
            if match := _ENDING.fullmatch(file.read()):
                return match[1].decode()
            file.seek(0)
            endings = [m[1] for line in file if (m := _ENDING.fullmatch(line[-_ENDING_SIZE:]))]
            return endings[-1].decode() if endings else None
        return None

    def append(self, events: Iterable[Event]) -> None:
        with self._path.open("a+b") as file:
            if file.seek(0, os.SEEK_END):
                file.seek(-1, os.SEEK_END)
                if file.read(1) != b"\n":
                    file.write(b"\n")
            for event in events:
                file.write(b"%s %s\n" % (msgspec.json.encode(event), event.id.encode()))

    def blank(self, ids: Container[str]) -> None:
        """Overwrite these events' salts and bodies, and every torn line, since it may be theirs.

        In place and at the same length: that needs no free space, leaves no second file if it is
        cut short, and does not disturb a reader.
        """
        with self._path.open("r+b") as file:
            # The erasure must reach the disk before the bodies leave it.
            os.fsync(file.fileno())
            changes, offset = [], 0
            for line in file:
                ending = _ENDING.fullmatch(line[-_ENDING_SIZE:])
                if not ending or ending[1].decode() in ids:
                    blanked = _blanked(line) if ending else _wiped(line)
                    if blanked != line:
                        changes.append((offset, blanked))
                offset += len(line)
            for offset, line in changes:
                file.seek(offset)
                file.write(line)
            file.flush()
            os.fsync(file.fileno())

    def size(self) -> int:
        return self._path.stat().st_size if self._path.exists() else 0

    def read(self, size: int | None = None) -> Iterator[Event]:
        """The readable events in the first `size` bytes. They have not been checked."""
        left = self.size() if size is None else size
        with suppress(OSError), self._path.open("rb") as file:
            for line in file:
                left -= len(line)
                if left < 0:
                    return
                with suppress(msgspec.DecodeError, UnicodeError):
                    yield _DECODER.decode(line.rpartition(b" ")[0])


def _blanked(line: bytes) -> bytes:
    try:
        event = _DECODER.decode(line.rpartition(b" ")[0])
    except (msgspec.DecodeError, UnicodeError):
        return _wiped(line)
    opened = msgspec.json.encode(event.blanked()).removesuffix(b"}")
    return opened.ljust(len(line) - _ENDING_SIZE) + line[-_ENDING_SIZE:]


def _wiped(line: bytes) -> bytes:
    return b"\n".rjust(len(line))
