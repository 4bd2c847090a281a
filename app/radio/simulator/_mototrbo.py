"""MOTOTRBO radios, each at its own loopback address: 127 followed by its id."""

import random
import socket
from contextlib import ExitStack, suppress
from ipaddress import IPv4Address

from app.domain.coordinates import Point
from app.radio._codecs._mototrbo import ARS_PORT, LRRP_PORT, TMS_PORT
from app.radio._codecs._outgoing import cannot_reach
from app.radio.simulator._station import Sent, Station, id_of, pack
from app.radio.simulator._wires import HOST

_NETWORK = 127
_CLIENT_ID = 1
"""Its address is the client's own."""
_BASE_ID = 16_776_415
_PORTS = (LRRP_PORT, ARS_PORT, TMS_PORT)
_OFFSETS = range(8_000, 28_000, 8)
_REQUEST_ID = bytes.fromhex("2204 00000001")
_NO_FIX, _RADIUS = bytes.fromhex("370F"), bytes((12, 0))


class MototrboStation(Station):
    """A radio is off, and so unreachable, until it first sends something."""

    def __init__(self, offset: int) -> None:
        super().__init__()
        self._offset = offset
        self._sockets: dict[tuple[int, int], socket.socket] = {}
        self._is_open = self._answered = False
        self._sequence = 0
        self._last_text: dict[int, bytes] = {}

    @property
    def url(self) -> str:
        return f"udp://{HOST}?network={_NETWORK}&port_offset={self._offset}"

    def open(self) -> None:
        self._offset = self._offset or next(filter(_is_free, random.sample(_OFFSETS, 100)))
        self._is_open = True

    def close(self) -> None:
        self.drop()
        self._is_open = False

    def drop(self) -> None:
        while self._sockets:
            self._sockets.popitem()[1].close()

    def watched(self) -> list[int]:
        return [each.fileno() for each in self._sockets.values()]

    def serve(self) -> None:
        for (radio, port), each in self._sockets.items():
            with suppress(OSError):
                while True:
                    self._answer(radio, port, each.recv(4096))

    def has_client(self) -> bool:
        """Asks, with a query that leaves no trace."""
        answered, self._answered = self._answered, False
        if not answered:
            self._switch_on(_BASE_ID)
            self._send(_BASE_ID, ARS_PORT, b"\x74")
        return answered

    def register(self, radio: str) -> None:
        self._registered(radio)

    def text(self, radio: str, text: str) -> None:
        self._sequence = (self._sequence + 1) % 32
        body = bytes((0xE0, 0, 0x80 | self._sequence, 4)) + f"\r\n{text}".encode("utf-16-le")
        self._send(self._registered(radio), TMS_PORT, body)

    def position(self, radio: str, point: Point | None) -> None:
        tokens = _NO_FIX
        if point:
            lat = min(round(abs(point.lat) * 2**31 / 90), 2**31 - 1)
            both, _length = pack(
                (point.lat < 0, 1), (lat, 31), (round(point.lon * 2**32 / 360), 32)
            )
            tokens = b"\x51" + both.to_bytes(8) + _RADIUS
        self._report(self._registered(radio), 0x0D, tokens)

    def _registered(self, radio: str) -> int:
        if (id := id_of(radio, _BASE_ID - 1)) == _CLIENT_ID:
            raise cannot_reach(radio)
        if self._switch_on(id):
            name = str(id).encode()
            self._send(id, ARS_PORT, b"\xf0\x20" + bytes([len(name)]) + name + b"\0\0")
        return id

    def _switch_on(self, radio: int) -> bool:
        if not self._is_open or (radio, ARS_PORT) in self._sockets:
            return False
        address = str(IPv4Address(_NETWORK << 24 | radio))
        with ExitStack() as on_failure:
            sockets = {port: on_failure.enter_context(_udp()) for port in _PORTS}
            for port, each in sockets.items():
                each.bind((address, port + self._offset))
                each.setblocking(False)
            on_failure.pop_all()
        self._sockets |= {(radio, port): each for port, each in sockets.items()}
        return True

    def _report(self, radio: int, form: int, tokens: bytes) -> None:
        body = _REQUEST_ID + tokens
        self._send(radio, LRRP_PORT, bytes((form, len(body))) + body)

    def _send(self, radio: int, port: int, body: bytes) -> None:
        datagram = body if port == LRRP_PORT else len(body).to_bytes(2) + body
        if each := self._sockets.get((radio, port)):
            with suppress(ConnectionError):  # Nobody is listening.
                each.sendto(datagram, (HOST, port + self._offset))

    def _answer(self, radio: int, port: int, datagram: bytes) -> None:
        if radio == _BASE_ID:
            self._answered = True
        elif self._is_away(str(radio)):
            return
        elif port == LRRP_PORT and datagram[:1] in (b"\x09", b"\x0f"):
            self._report(radio, datagram[0] + 2, b"\x38")
        elif port == TMS_PORT and len(datagram) > 6 and not datagram[2] & 0x1F:
            if self._last_text.get(radio) != datagram:
                self._last_text[radio] = datagram
                text = datagram[6:].decode("utf-16-le", "replace").removeprefix("\r\n")
                self.received.append(Sent(str(radio), text))
            self._send(radio, TMS_PORT, bytes((0x9F, 0, datagram[4] & 0x1F)))


def _udp() -> socket.socket:
    return socket.socket(socket.AF_INET, socket.SOCK_DGRAM)


def _is_free(offset: int) -> bool:
    try:
        for port in _PORTS:
            with _udp() as trial:
                trial.bind((HOST, port + offset))
    except OSError:
        return False
    return True
