"""Datagrams: a gateway's RTP or NMEA, and MOTOTRBO's three services."""

import errno
import select
import socket
import time
from contextlib import suppress
from ipaddress import IPv4Address

from app.domain.language import _
from app.radio._address import MOTOTRBO_PORTS, Address
from app.radio._codecs.base import Packet
from app.radio._wire import PATIENCE, Lost, Wire

_LOOK_EVERY = 1.0
_REMARK_SECONDS = 60.0
_BUFFER = 2**20
_RADIO_BITS = 24


class UdpWire(Wire):
    def __init__(self, address: Address) -> None:
        self.place, self._address = address.place, address
        self._sockets: dict[socket.socket, int] = {}
        self._looked = self._remarked = time.monotonic()
        try:
            for port in MOTOTRBO_PORTS if address.network else (address.port,):
                self._sockets[self._bound(port + address.port_offset)] = port
        except Lost:
            self.close()
            raise

    def read(self) -> list[Packet]:
        now = time.monotonic()
        if now - self._looked > _LOOK_EVERY:
            # A socket outlives its network card, and a MOTOTRBO radio is one.
            self._bound(0).close()
            self._looked = now
        if now - self._remarked > _REMARK_SECONDS:
            self.remark = ""
        packets = []
        for each in select.select(list(self._sockets), [], [], PATIENCE)[0]:
            try:
                data, (source, _port) = each.recvfrom(2**16)
            except (BlockingIOError, ConnectionError):
                continue  # Windows reports here that an earlier datagram found nobody.
            except OSError as error:
                raise self._lost(error, self._sockets[each]) from error
            if packet := self._accepted(data, IPv4Address(source), self._sockets[each]):
                packets.append(packet)
            else:
                message = _("Scartati i dati di {source}: non è il gateway impostato.")
                self.remark, self._remarked = message.format(source=source), now
        return packets

    def write(self, packet: Packet) -> None:
        radio = int(packet.radio)
        if not 0 < radio < 1 << _RADIO_BITS:
            return  # A larger number would name a host outside the radios' network.
        target = str(IPv4Address(self._address.network << _RADIO_BITS | radio))
        sender = next(each for each, port in self._sockets.items() if port == packet.port)
        try:
            sender.sendto(packet.data, (target, packet.port + self._address.port_offset))
        except OSError:
            # The codec will miss the answer, and fail the text.
            message = _("Il PC non ha una rotta verso {address}: aggiungila attraverso la radio.")
            self.remark, self._remarked = message.format(address=target), time.monotonic()

    def close(self) -> None:
        for each in self._sockets:
            each.close()

    def _accepted(self, data: bytes, source: IPv4Address, port: int) -> Packet | None:
        address = self._address
        if address.network:
            network, radio = divmod(int(source), 1 << _RADIO_BITS)
            return Packet(data, str(radio), port) if network == address.network else None
        allowed = (address.gateway,) if address.gateway else (address.host, "127.0.0.1")
        return Packet(data) if str(source) in allowed else None

    def _bound(self, port: int) -> socket.socket:
        bound = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        try:
            bound.bind((self._address.host, port))
        except OSError as error:
            bound.close()
            raise self._lost(error, port) from error
        bound.setblocking(False)
        with suppress(OSError):
            bound.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _BUFFER)
        return bound

    def _lost(self, error: OSError, port: int) -> Lost:
        if error.errno == errno.EADDRINUSE:
            message = _("La porta UDP {port} è usata da un altro programma o collegamento.")
        elif error.errno == errno.EADDRNOTAVAIL:
            message = _("Questo PC non ha l'indirizzo {host}: controlla il cavo e la rete.")
        else:
            message = _("La porta UDP {port} non si può usare ({cause}).")
        return Lost(message.format(port=port, host=self._address.host, cause=error.strerror))
