"""How a long job reports, and how it is stopped."""

from collections.abc import Callable

Progress = Callable[[int, int], None]
"""Called with (done, total). It stops the job by raising `Cancelled`."""


def unwatched(done: int, total: int) -> None:
    """The `Progress` of a job that nobody is watching."""
