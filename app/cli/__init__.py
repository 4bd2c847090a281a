"""The `campale` command. `docs/command-line.md` is its manual."""

import sys
from collections.abc import Sequence

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    from app.cli._running import run

    return run(sys.argv[1:] if arguments is None else arguments)
