"""Where bugs and crashes are written down, by the window and by commands alike.

`errors.log` has everything, messages included, which may quote the logbook. `faults.jsonl` has
only what comes from the program's own code, and is all that a diagnostics file takes.
"""

import faulthandler
import logging
import re
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import msgspec
from msgspec import Struct

ERRORS, FAULTS, CRASHES = "errors.log", "faults.jsonl", "crashes.log"

_LARGEST = 2**20
_SECONDS_BETWEEN_REPEATS = 600
_MOST_CAUSES = 5
_MOST_FRAMES = 40
# Windows also reports exceptions of COM (0x8…) that it goes on to handle.
_CRASH = re.compile(r"^(?:Fatal Python error|Windows fatal exception): (?!code 0x8)([\w ]+)", re.M)
_CRASHED_THREAD = re.compile(r"^Current thread .*\n((?:  .*\n)+)", re.M)
_CRASH_FRAME = re.compile(r'[/\\](\w+\.py)", line (\d+) in ([\w<>]+)$', re.M)

_log = logging.getLogger(__name__)


class Cause(Struct, frozen=True, omit_defaults=True):
    kind: str
    frames: tuple[str, ...]
    errno: int | None = None


class Fault(Struct, frozen=True):
    time: int
    level: str
    where: str
    causes: tuple[Cause, ...]
    count: int = 1
    """How often it happened since it was last written down."""


def causes_of(error: BaseException | None) -> tuple[Cause, ...]:
    """Kinds and places in the code, and never a message or a path. Equal for a repeat."""
    causes: list[Cause] = []
    while error is not None and len(causes) < _MOST_CAUSES:
        frames = [
            f"{frame.f_globals.get('__name__')}:{line} {frame.f_code.co_name}"
            for frame, line in traceback.walk_tb(error.__traceback__)
        ]
        code = error.errno if isinstance(error, OSError) and type(error.errno) is int else None
        causes.append(Cause(type(error).__name__, tuple(frames[-_MOST_FRAMES:]), code))
        error = error.__cause__ or error.__context__
    return tuple(causes)


def recorded(folder: Path) -> list[Fault]:
    """Oldest first, with any crash that no window has collected yet."""
    found = []
    for path in (folder / f"{FAULTS}.1", folder / FAULTS):
        with suppress(OSError):
            for line in path.read_bytes().splitlines():
                with suppress(msgspec.DecodeError, UnicodeError):
                    found.append(msgspec.json.decode(line, type=Fault))
    return found + _crashes(folder)[1]


def collect_crashes(folder: Path) -> bool:
    """Move what crashed processes left into the two logs. Returns whether there was any."""
    text, crashes = _crashes(folder)
    for crash in crashes:
        _append(folder / FAULTS, msgspec.json.encode(crash).decode())
    if crashes:
        _append(folder / ERRORS, text)
    if text:
        with suppress(OSError):
            (folder / CRASHES).write_bytes(b"")
    return bool(crashes)


@contextmanager
def logged(folder: Path, tell: Callable[[logging.LogRecord], object]) -> Iterator[None]:
    """Whatever nobody catches, on any thread, goes to the logs and not to the console.

    `tell` is called, from any thread, for each of our bugs that is logged.
    """

    def uncaught(error: BaseException | None) -> None:
        if not isinstance(error, SystemExit):
            _log.error("uncaught error", exc_info=error)

    handler = _Handler(folder, tell)
    hooks = sys.excepthook, threading.excepthook, sys.unraisablehook
    sys.excepthook = lambda _kind, error, _trace: uncaught(error)
    threading.excepthook = lambda what: uncaught(what.exc_value)
    sys.unraisablehook = lambda what: _log.warning("error in a finaliser", exc_info=what.exc_value)
    logging.getLogger().addHandler(handler)
    try:
        yield
    finally:
        sys.excepthook, threading.excepthook, sys.unraisablehook = hooks
        logging.getLogger().removeHandler(handler)
        handler.close()


@contextmanager
def crashes_noted(folder: Path) -> Iterator[None]:
    """Unless someone is watching for them already, as with `python -X faulthandler`."""
    with ExitStack() as stack:
        if not faulthandler.is_enabled():
            with suppress(OSError):
                faulthandler.enable(stack.enter_context((folder / CRASHES).open("ab")))
                stack.callback(faulthandler.disable)
        yield


class _Handler(logging.Handler):
    """An error that repeats is counted, or it would soon push its first cause out of the log."""

    def __init__(self, folder: Path, tell: Callable[[logging.LogRecord], object]) -> None:
        super().__init__(logging.WARNING)
        self.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(name)s: %(message)s"))
        self._folder, self._tell = folder, tell
        self._written: dict[object, float] = {}
        self._unwritten: dict[object, Fault] = {}

    def emit(self, record: logging.LogRecord) -> None:
        where = f"{record.name}:{record.lineno}"
        causes = causes_of(record.exc_info[1] if record.exc_info else None)
        key, now = (where, causes or str(record.msg)), time.monotonic()
        count = earlier.count + 1 if (earlier := self._unwritten.pop(key, None)) else 1
        fault = Fault(round(record.created * 1000), record.levelname, where, causes, count)
        if key in self._written and now - self._written[key] < _SECONDS_BETWEEN_REPEATS:
            self._unwritten[key] = fault
        else:
            self._written[key] = now
            self._write(fault, self.format(record))
        if causes and record.levelno >= logging.ERROR and record.name.startswith("app."):
            self._tell(record)

    def close(self) -> None:
        while self._unwritten:
            _key, fault = self._unwritten.popitem()
            self._write(fault, f"{fault.where}: as above")
        super().close()

    def _write(self, fault: Fault, text: str) -> None:
        _append(self._folder / ERRORS, text + f"\n({fault.count} times)" * (fault.count > 1))
        _append(self._folder / FAULTS, msgspec.json.encode(fault).decode())


def _append(path: Path, text: str) -> None:
    """Opened each time: other processes write here too, and Windows renames no open file."""
    with suppress(OSError):
        if path.stat().st_size > _LARGEST:
            path.replace(path.with_name(f"{path.name}.1"))
    with suppress(OSError), path.open("a", encoding="utf-8", errors="replace") as file:
        file.write(text + "\n")


def _crashes(folder: Path) -> tuple[str, list[Fault]]:
    path = folder / CRASHES
    try:
        text, when = path.read_text("utf-8", "replace"), path.stat().st_mtime_ns // 10**6
    except OSError:
        return "", []
    parts, found = _CRASH.split(text), []
    for kind, stacks in zip(parts[1::2], parts[2::2], strict=True):
        thread = _CRASHED_THREAD.search(stacks)
        places = _CRASH_FRAME.findall(thread[1] if thread else stacks)[:_MOST_FRAMES]
        frames = tuple(f"{file}:{line} {name}" for file, line, name in reversed(places))
        found.append(Fault(when, "CRASH", "", (Cause(kind, frames),)))
    return text, found
