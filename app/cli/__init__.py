"""The `campale` command. `docs/command-line.md` is its manual."""

import gc
import sys
from collections.abc import Sequence

__all__ = ["main"]

_OBJECTS_AT_START = 300_000


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    if arguments is None:
        # Start-up makes many objects and no garbage: looking for some took a fifth of its time.
        gc.set_threshold(_OBJECTS_AT_START)
    from app.cli._running import run

    return run(sys.argv[1:] if arguments is None else arguments)
