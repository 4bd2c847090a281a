"""Where requests meet the database, with HTTP or without."""

import logging
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from app.domain.errors import StorageFailed
from app.server import _joining
from app.server._database import Database
from app.server._host import ServerHost
from app.sync._protocol import messages
from app.sync._protocol.messages import MAX_PLAIN, Denial, Denied, Join

_log = logging.getLogger(__name__)


class Desk:
    """Answers requests, on any thread. Whatever goes wrong with the database is `Denied`."""

    def __init__(self, database: Database, clock: Callable[[], int]) -> None:
        self.database, self._clock = database, clock
        self.post_of: dict[bytes, int] = {}
        """Of every device that this process has admitted."""

    def join(self, body: bytes) -> bytes:
        request = messages.decode(body, Join, MAX_PLAIN)
        with _available():
            return messages.encode(_joining.join(self.database, request, self._clock()))

    def admit(self, token: str) -> bytes:
        with _available():
            device, self.post_of[device] = _joining.admit(self.database, token)
        return device

    @contextmanager
    def host(self, device: bytes) -> Iterator[ServerHost]:
        with _available(), ExitStack() as snapshots:
            yield ServerHost(self.database, device, self._clock, snapshots)


@contextmanager
def _available() -> Iterator[None]:
    try:
        yield
    except StorageFailed as failure:
        _log.error("database failure: %s", failure)
        raise Denied(Denial.UNAVAILABLE, "the database is not available") from None
