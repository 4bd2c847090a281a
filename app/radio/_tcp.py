"""Serial over IP: raw, or Telnet with the line's settings (RFC 2217).

pyserial's own clients throw away what arrives while they connect, sleep when they close, and
never notice a gateway that has lost power.
"""

import re
import socket
import time
from contextlib import suppress

from app.domain.language import _
from app.radio._address import Address
from app.radio._codecs.base import Packet
from app.radio._wire import PATIENCE, WRITE_SECONDS, Lost, Wire
from app.radio.settings import LinkSettings

_CONNECT_SECONDS = 3.0
# A dead peer is noticed in about ten seconds. Not every system has every option.
_KEEP_ALIVE = {
    "TCP_KEEPIDLE": 4,
    "TCP_KEEPALIVE": 4,
    "TCP_KEEPINTVL": 2,
    "TCP_KEEPCNT": 3,
    "TCP_USER_TIMEOUT": 10_000,
    "TCP_NODELAY": 1,
}

_IAC, _DONT, _DO, _WONT, _WILL, _SB, _SE = 255, 254, 253, 252, 251, 250, 240
_BINARY, _NO_GO_AHEAD, _COM_PORT = 0, 3, 44
_SPEED, _DATA_BITS, _PARITY, _STOP_BITS, _CONTROL = 1, 2, 3, 4, 5
_NO_PARITY, _NO_FLOW, _RTS_CTS, _DTR_ON, _RTS_ON = 1, 1, 3, 8, 11
_OURS = ((_WILL, _COM_PORT), *((v, o) for v in (_WILL, _DO) for o in (_BINARY, _NO_GO_AHEAD)))
_COMMAND = re.compile(
    rb"\xff(?:[\xfb-\xfe].|\xfa(?:[^\xff]|\xff[^\xf0]){0,256}\xff\xf0|[^\xfa-\xfe])", re.DOTALL
)
_LONGEST_COMMAND = 520
_NEGOTIATION = re.compile(rb"(\xff[\xfb-\xfe][\x00-\x31]){2}")


class TcpWire(Wire):
    def __init__(self, address: Address) -> None:
        self.place = address.place
        try:
            self._socket = socket.create_connection((address.host, address.port), _CONNECT_SECONDS)
        except OSError as error:
            raise self._lost(error) from error
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        for name, value in _KEEP_ALIVE.items():
            with suppress(AttributeError, OSError):
                self._socket.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)
        self._is_fresh = True

    def read(self) -> list[Packet]:
        if not (data := self._receive()):
            return []
        if self._is_fresh and _NEGOTIATION.match(data):
            message = _("Il gateway {place} parla RFC 2217: scegli quel tipo (rfc2217://).")
            raise Lost(message.format(place=self.place))
        self._is_fresh = False
        return [Packet(data)]

    def write(self, packet: Packet) -> None:
        self._send(packet.data)

    def close(self) -> None:
        self._socket.close()

    def _receive(self) -> bytes:
        try:
            self._socket.settimeout(PATIENCE)
            if data := self._socket.recv(4096):
                return data
        except OSError as error:
            if isinstance(error, TimeoutError) and error.errno is None:
                return b""  # Our own time-out. That of the keep-alive has a number.
            raise self._lost(error) from error
        raise self._lost(ConnectionResetError())

    def _send(self, data: bytes) -> None:
        try:
            self._socket.settimeout(WRITE_SECONDS)
            self._socket.sendall(data)
        except OSError as error:
            raise self._lost(error) from error

    def _lost(self, error: OSError) -> Lost:
        if isinstance(error, socket.gaierror):
            message = _("Il nome del gateway {place} non si trova: controllalo, o usa l'IP.")
        elif isinstance(error, ConnectionRefusedError):
            message = _("Il gateway {place} rifiuta la connessione: controlla che sia avviato.")
        elif isinstance(error, ConnectionError):
            message = _("Il gateway {place} ha chiuso la connessione.")
        else:
            message = _("Il gateway {place} non risponde: controlla la rete e che sia acceso.")
        return Lost(message.format(place=self.place))


class Rfc2217Wire(TcpWire):
    def __init__(self, address: Address, settings: LinkSettings) -> None:
        super().__init__(address)
        self._unread = b""
        self._early = b""
        self._answered = set(_OURS)
        self._agreed = False
        try:
            self._negotiate(settings)
        except Lost:
            self.close()
            raise

    def read(self) -> list[Packet]:
        data, self._early = self._early or self._plain(self._receive()), b""
        return [Packet(data)] if data else []

    def write(self, packet: Packet) -> None:
        self._send(_escaped(packet.data))

    def _negotiate(self, settings: LinkSettings) -> None:
        self._send(b"".join(bytes([_IAC, *each]) for each in _OURS))
        deadline = time.monotonic() + _CONNECT_SECONDS
        while not self._agreed:
            if time.monotonic() > deadline or len(self._early) > 2**20:
                message = _("Il gateway {place} non parla RFC 2217: prova il TCP (socket://).")
                raise Lost(message.format(place=self.place))
            self._early += self._plain(self._receive())
        flow = [_RTS_CTS] if settings.flow_control else [_NO_FLOW, _RTS_ON]
        line = [(_DATA_BITS, 8), (_PARITY, _NO_PARITY), (_STOP_BITS, 1)]
        line += [(_CONTROL, each) for each in (*flow, _DTR_ON)]
        # The answers are not awaited: many gateways give none for a line that they lack.
        for each in (bytes([_SPEED]) + settings.speed.to_bytes(4), *map(bytes, line)):
            self._send(bytes([_IAC, _SB, _COM_PORT, *_escaped(each), _IAC, _SE]))

    def _plain(self, data: bytes) -> bytes:
        """What the radio sent, without Telnet's commands, which a read may cut in two."""
        data, plain, at = self._unread + data, bytearray(), 0
        while (start := data.find(_IAC, at)) >= 0:
            plain += data[at:start]
            if command := _COMMAND.match(data, start):
                plain += self._obey(command[0])
                at = command.end()
            elif len(data) - start > _LONGEST_COMMAND:
                at = start + 2
            else:
                self._unread = data[start:]
                return bytes(plain)
        self._unread = b""
        return bytes(plain + data[at:])

    def _obey(self, command: bytes) -> bytes:
        verb, option = command[1], command[-1]
        self._agreed |= verb in (_DO, _WILL) and option == _COM_PORT
        if verb in (_DO, _WILL):
            yes, no = (_WILL, _WONT) if verb == _DO else (_DO, _DONT)
            if (yes, option) not in self._answered:
                self._answered.add((yes, option))
                self._send(bytes([_IAC, yes if option == _COM_PORT else no, option]))
        return command[1:] if verb == _IAC else b""


def _escaped(data: bytes) -> bytes:
    return data.replace(b"\xff", b"\xff\xff")
