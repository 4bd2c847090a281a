"""One clock for every process of the rehearsal. It runs at the real pace, and jumps when told."""

import mmap
import time


class Clock:
    """The file holds how far it is from the machine's. `skew` is one laptop's error, in ms."""

    def __init__(self, path, skew=0):
        if not path.exists():
            path.write_bytes(bytes(8))
        self.path, self._skew = path, skew
        with path.open("r+b") as file:
            # One aligned word, so that no reader sees half of a change.
            self._offset = memoryview(mmap.mmap(file.fileno(), 8)).cast("q")

    def __call__(self):
        return time.time_ns() // 1_000_000 + self._offset[0] + self._skew

    def set(self, instant):
        self._offset[0] += instant - self()
