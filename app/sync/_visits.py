"""Which seats are calling this one."""

import time
from collections.abc import Callable

# A seat that is in step calls again as soon as its wait for news, of 25 s, is over.
SECONDS_PRESENT = 32


class Visits:
    def __init__(self, changed: Callable[[], object]) -> None:
        self.hints: dict[bytes, str] = {}
        """Where each would answer a call, to judge by where its own came from."""
        self.unlike: set[bytes] = set()
        """Those that have just reported other logs than this seat holds."""
        self._changed = changed
        self._last: dict[bytes, float] = {}

    def called(self, device: bytes) -> None:
        was_present = device in self.present()
        self._last[device] = time.monotonic()
        if not was_present:
            self._changed()

    def left(self, device: bytes) -> None:
        if self._last.pop(device, None):
            self._changed()

    def clear(self) -> None:
        self._last.clear()

    def present(self) -> set[bytes]:
        now = time.monotonic()
        return {each for each, last in self._last.copy().items() if now - last < SECONDS_PRESENT}
