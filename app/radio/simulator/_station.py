"""What the simulated radios of every protocol have in common."""

import time
from typing import NamedTuple

from app.domain.coordinates import Point
from app.domain.errors import Refused
from app.domain.language import _
from app.domain.signals import radio_key
from app.radio._codecs._outgoing import cannot_reach
from app.radio._codecs._values import id_number
from app.radio.simulator._wires import Socket, Terminal

HIGHEST_ID = 2**24 - 1
# pyserial throws away whatever arrives while it is opening a port.
_OPENING = 0.2


class Sent(NamedTuple):
    """By the client, to a radio."""

    radio: str
    text: str


class Station:
    """The gateway calls these under its lock. Each protocol refuses what it cannot say."""

    def __init__(self) -> None:
        self.received: list[Sent] = []
        self.unreachable: set[str] = set()

    @property
    def url(self) -> str:
        raise NotImplementedError

    def open(self) -> None:
        raise NotImplementedError

    def close(self) -> None:
        raise NotImplementedError

    def drop(self) -> None:
        """Without a connection there is nothing to cut."""

    def watched(self) -> list[int]:
        """The descriptors that, when readable, call for `serve`."""
        return []

    def serve(self) -> None:
        """Answers what has come, without waiting."""

    def has_client(self) -> bool:
        raise NotImplementedError

    def register(self, radio: str) -> None:
        """Only a MOTOTRBO radio announces itself."""

    def status(self, radio: str, number: int) -> None:
        raise Refused(_("Questo protocollo non trasmette stati."))

    def text(self, radio: str, text: str) -> None:
        raise Refused(_("Questo protocollo non trasmette testi dalle radio."))

    def position(self, radio: str, point: Point | None) -> None:
        raise Refused(_("Questo protocollo non trasmette posizioni."))

    def call(self, radio: str, *, ended: bool) -> None:
        raise Refused(_("Questo protocollo non dice chi sta parlando."))

    def emergency(self, radio: str, point: Point | None) -> None:
        raise Refused(_("In questo protocollo l'emergenza è uno dei codici della tabella."))

    def _is_away(self, radio: str) -> bool:
        return radio_key(radio) in {radio_key(each) for each in tuple(self.unreachable)}


class SerialStation(Station):
    def __init__(self, wire: Socket | Terminal) -> None:
        super().__init__()
        self._wire = wire
        self._connection: float | None = None
        self._input = b""
        self._spoken_to = False

    @property
    def url(self) -> str:
        return self._wire.url

    def open(self) -> None:
        self._wire.open()

    def close(self) -> None:
        self._wire.close()

    def drop(self) -> None:
        self._wire.drop()

    def watched(self) -> list[int]:
        return self._wire.watched()

    def serve(self) -> None:
        data = self._wire.read()
        if self._wire.connected_at != self._connection:
            self._connection, self._input, self._spoken_to = self._wire.connected_at, b"", False
        if data:
            self._spoken_to = True
            self._input = self._take(self._input + data)[-8192:]

    def has_client(self) -> bool:
        since = self._wire.connected_at
        return since is not None and (self._spoken_to or time.monotonic() - since > _OPENING)

    def _take(self, data: bytes) -> bytes:
        """Obeys the whole commands, and returns the rest."""
        return b""


def id_of(radio: str, highest: int = HIGHEST_ID) -> int:
    if (number := id_number(radio, highest)) is None:
        raise cannot_reach(radio)
    return number


def pack(*fields: tuple[int, int]) -> tuple[int, int]:
    """Joins fields, each a value and its width in bits, into one."""
    whole = length = 0
    for value, width in fields:
        whole, length = whole << width | value % (1 << width), length + width
    return whole, length
