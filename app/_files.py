"""Writing files so that a failure leaves the old one whole, and naming them portably."""

import errno
import os
import re
import secrets
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar
from urllib.parse import quote

from app.domain.errors import explain_os_error, not_a_file

_UNSAFE = re.compile(r'[<>:"/\\|?*\x00-\x1f\ud800-\udfff]')
_WINDOWS_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|(com|lpt)[\d¹²³]|con(in|out)\$) *(\.|$)")
_ON_WINDOWS = os.name == "nt"
_SECONDS_FOR_READERS = 2.0
_T = TypeVar("_T")


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn an `OSError` into a message about `path`."""
    try:
        yield
    except OSError as error:
        if _ON_WINDOWS and _opened_a_folder(error):
            error.errno = errno.EISDIR
        raise explain_os_error(error, path) from error


def _opened_a_folder(error: OSError) -> bool:
    """Windows calls that a lack of permission. Unlike its other refusals, it has no `winerror`."""
    is_from_open = isinstance(error, PermissionError) and not getattr(error, "winerror", None)
    return is_from_open and os.path.isdir(error.filename or "")  # noqa: PTH112


def patiently(action: Callable[[], _T]) -> _T:
    """Windows refuses to move or replace a file while anybody reads it, and to read it meanwhile.

    A virus scanner reads every new file, and our other threads read the small ones.
    """
    deadline = time.monotonic() + _SECONDS_FOR_READERS
    while _ON_WINDOWS and time.monotonic() < deadline:
        with suppress(PermissionError):
            return action()
        time.sleep(0.01)
    return action()


def make_private_folder(path: Path) -> None:
    """On Windows a folder in the user's profile is private already.

    There 0o700 would keep it for its owner: after one run «as administrator», no longer the user.
    """
    path.mkdir(mode=0o777 if _ON_WINDOWS else 0o700, parents=True, exist_ok=True)


@contextmanager
def staged(path: Path, *, mode: int = 0o666) -> Iterator[Path]:
    """An empty scratch file beside `path`. It is removed unless the block moves it."""
    if path.is_dir():
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR))
    if path.exists() and not path.is_file():
        # Renaming over a device or a pipe would destroy it.
        raise not_a_file(path)
    scratch = path.with_name(f".{secrets.token_hex(6)}.part")
    scratch.touch(mode, exist_ok=False)
    try:
        yield scratch
    finally:
        with suppress(OSError):
            patiently(scratch.unlink)


def publish(scratch: Path, path: Path) -> None:
    """Flush a finished scratch file to disk and give it its real name."""
    patiently(lambda: _flush(scratch))
    patiently(lambda: scratch.replace(path))
    # Some removable and network file systems cannot flush a folder.
    with suppress(OSError):
        if _ON_WINDOWS:
            _flush(path)  # It cannot open a folder, and flushes a file's name with the file.
        else:
            folder = os.open(path.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)


def _flush(path: Path) -> None:
    with path.open("r+b") as file:
        os.fsync(file.fileno())


def write_file(path: Path, content: bytes, *, private: bool = False) -> None:
    with explained(path), staged(path, mode=0o600 if private else 0o666) as scratch:
        scratch.write_bytes(content)
        publish(scratch, path)


def save_document(path: Path, content: bytes) -> Path:
    """Write `path` or, if another program holds it open, a free name beside it."""
    with explained(path), staged(path) as scratch:
        scratch.write_bytes(content)
        # Windows refuses to replace a file that a viewer has open, or one marked read-only.
        if not path.exists() or path.stat().st_mode & 0o200:
            with suppress(PermissionError):
                publish(scratch, path)
                return path
        other = free_name(path)
        publish(scratch, other)
        return other


def free_name(path: Path) -> Path:
    """`path`, or the first of `name (2).ext`, `name (3).ext`… that does not exist."""
    candidate, copy = path, 1
    while candidate.exists():
        copy += 1
        candidate = path.with_stem(f"{path.stem} ({copy})")
    return candidate


def immutable_uri(database: Path) -> str:
    """For SQLite to take no lock, and write nothing beside the file.

    It would refuse `Path.as_uri` of a Windows network share, for naming a host.
    """
    return f"file:{quote(os.fsencode(database), safe='')}?mode=ro&immutable=1"


def safe_name(text: str) -> str:
    """Users' text as one file name that is valid on every system."""
    name = _UNSAFE.sub("_", text).strip(" .") or "_"
    if len(name.encode()) > 150:
        stem, suffix = name.encode()[:120].decode(errors="ignore"), Path(name).suffix[:8]
        name = stem.rstrip(" .") + suffix
    return "_" + name if _WINDOWS_DEVICE.match(name) else name
