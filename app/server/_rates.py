"""How much one device or address may ask of one process."""

import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import NamedTuple

from app.sync._protocol.messages import Denial, Denied

_MOST_CALLERS = 50_000


class Rate(NamedTuple):
    burst: int
    a_second: float
    of: str


class Limits(NamedTuple):
    requests: Rate = Rate(10_000, 200, "requests of one device")
    traffic: Rate = Rate(4 * 2**30, 32 * 2**20, "bytes of one device")
    failed_joins: Rate = Rate(20, 0.2, "failed joins from one address")
    bad_tokens: Rate = Rate(60, 1, "bad tokens from one address")


class Allowance:
    """A token bucket for each caller. A cost is known afterwards, so it can run into debt."""

    def __init__(self, rate: Rate, clock: Callable[[], float] = time.monotonic) -> None:
        self._rate, self._clock = rate, clock
        self._lock = threading.Lock()
        self._spent: OrderedDict[Hashable, tuple[float, float]] = OrderedDict()

    def check(self, caller: Hashable) -> None:
        rate = self._rate
        with self._lock:
            if self._owed(caller) > rate.burst - 1:
                limit = f"{rate.burst} at once, then {rate.a_second} a second"
                raise Denied(Denial.TOO_FAST, f"the limit on {rate.of} is {limit}")

    def spend(self, caller: Hashable, amount: int = 1) -> None:
        with self._lock:
            self._spent[caller] = (self._owed(caller) + amount, self._clock())
            self._spent.move_to_end(caller)
            if len(self._spent) > _MOST_CALLERS:
                self._spent.popitem(last=False)

    def _owed(self, caller: Hashable) -> float:
        spent, when = self._spent.get(caller, (0, 0))
        return max(0, spent - (self._clock() - when) * self._rate.a_second)
