"""Reads a database beside which nothing can be written: a read-only folder, a full disk.

Even to read, SQLite makes an index file for the WAL, and takes its locks there. Without locks
a writer could change the file meanwhile, so a read counts only if the files have not changed.
"""

import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from sqlalchemy import Connection

from app.store._sqlite import busy, open_engine, scratch_folder


@contextmanager
def frozen(path: Path) -> Iterator[Connection]:
    wal = path.with_name(f"{path.name}-wal")
    before = (_version(path), _version(wal))
    with ExitStack() as stack:
        if _version(wal):
            # An immutable connection ignores the WAL, and with it the newest entries.
            scratch = stack.enter_context(scratch_folder())
            for file in (path, wal):
                shutil.copyfile(file, scratch / file.name)
            engine = open_engine(scratch / path.name, writes=False)
        else:
            engine = open_engine(path, writes=False, immutable=True)
        stack.callback(engine.dispose)
        try:
            with engine.begin() as connection:
                yield connection
        finally:
            if (_version(path), _version(wal)) != before:
                raise busy()


def _version(file: Path) -> tuple[int, int, int] | None:
    """None for a file that is missing or empty."""
    try:
        status = file.stat()
    except FileNotFoundError:
        return None
    return (status.st_ino, status.st_size, status.st_mtime_ns) if status.st_size else None
