"""Raw traffic in a file: JSON Lines, a heading and then one line for each read or write."""

import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

import msgspec
from msgspec import Struct

from app._files import explained
from app.domain.errors import Refused, explain_os_error, not_a_file
from app.domain.language import _
from app.domain.times import Instant
from app.radio.settings import LinkSettings

MAX_BYTES = 50 * 2**20
HEADING = b'{"campale":"radio-traffic","version":1}'
_LONGEST_LINE = 2**17
_MOST_LINKS = 64
_EARLIEST = 10**11
"""1973 in milliseconds, and far beyond any time in seconds."""


class Frame(Struct, frozen=True, omit_defaults=True):
    time: Instant
    link: str
    data: bytes
    radio: str = ""
    port: int = 0
    outgoing: bool = False
    settings: LinkSettings | None = None
    """On the first frame of each connection."""


class Recorder:
    """It ends by itself at its limit, or when the disk fails, and `ended` then says why."""

    def __init__(self, path: Path, limit: int, changed: Callable[[], object]) -> None:
        self.path, self.limit = path, limit
        self.size = 0
        self.ended = ""
        self._changed = changed
        self._lock = threading.Lock()
        with explained(path):
            path.touch(0o600, exist_ok=False)
            self._file = path.open("wb")
        self._append(HEADING)

    @property
    def running(self) -> bool:
        return not self._file.closed

    def write(self, frame: Frame) -> None:
        self._append(msgspec.json.encode(frame))

    def close(self) -> None:
        with self._lock, suppress(OSError):
            self._file.close()

    def _append(self, line: bytes) -> None:
        with self._lock:
            if self._file.closed or self.ended:
                return
            if self.size + len(line) >= self.limit:
                self.ended = _("La registrazione si è fermata: ha raggiunto il limite di spazio.")
            else:
                try:
                    self.size += self._file.write(line + b"\n")
                    self._file.flush()
                    return
                except OSError as error:
                    self.ended = str(explain_os_error(error, self.path))
        self.close()
        self._changed()


def read_frames(path: Path) -> Iterator[Frame]:
    """A last line that a crash cut short is left out."""
    with explained(path):
        if path.exists() and not (path.is_file() or path.is_dir()):
            raise not_a_file(path)
        if path.stat().st_size > 2 * MAX_BYTES:
            message = _("{path} supera {size} MB: non è una registrazione del traffico radio.")
            raise Refused(message.format(path=path, size=2 * MAX_BYTES >> 20))
        with path.open("rb") as file:
            if not _is_heading(file.readline(100)):
                message = _("{path} non è una registrazione del traffico radio fatta da Campale.")
                raise Refused(message.format(path=path))
            known: set[str] = set()
            for number, line in enumerate(iter(lambda: file.readline(_LONGEST_LINE), b""), 2):
                if not line.strip():
                    continue
                try:
                    frame = msgspec.json.decode(line, type=Frame)
                except (msgspec.DecodeError, UnicodeError, RecursionError):
                    if not line.endswith(b"\n") and len(line) < _LONGEST_LINE:
                        return
                    raise _damaged(path, number) from None
                if frame.time < _EARLIEST:
                    message = _("{path}, riga {line}: «time» va in millisecondi dal 1970.")
                    raise Refused(message.format(path=path, line=number))
                if frame.settings:
                    known.add(frame.link)
                if frame.link not in known or len(known) > _MOST_LINKS:
                    raise _damaged(path, number)
                yield frame


def _is_heading(line: bytes) -> bool:
    try:
        found = msgspec.json.decode(line.removeprefix(b"\xef\xbb\xbf"))
    except (msgspec.DecodeError, UnicodeError):
        return False
    return bool(found == msgspec.json.decode(HEADING))


def _damaged(path: Path, line: int) -> Refused:
    message = _("La registrazione {path} è danneggiata alla riga {line}.")
    return Refused(message.format(path=path, line=line))
