"""Where a link leads: its URL, taken apart and checked."""

import re
from enum import StrEnum
from ipaddress import IPv4Address
from urllib.parse import parse_qsl, urlsplit

from msgspec import Struct

from app.domain.errors import Refused
from app.domain.language import _
from app.domain.signals import TONE_PROTOCOLS, Protocol
from app.domain.text import clean_name

MOTOTRBO_PORTS = (4001, 4005, 4007)
_USUAL_NETWORK = 12
_LOOPBACK_NETWORK = 127
_LAST_NETWORK = 223
LAST_PORT = 65535
# Spelt for pyserial, in URLs that people copy. None of them changes anything here.
_PYSERIAL_OPTIONS = ("ign_set_control", "poll_modem", "timeout", "logging")


class Way(StrEnum):
    SERIAL = "serial"
    SOCKET = "socket"
    RFC2217 = "rfc2217"
    UDP = "udp"
    RTP = "rtp"


class Address(Struct, frozen=True):
    way: Way
    host: str
    """The serial port, the gateway to call, or this laptop's address for datagrams."""
    port: int = 0
    gateway: str = ""
    """Whose datagrams are accepted. Empty is this laptop's own."""
    network: int = 0
    """The first byte of a MOTOTRBO radio's address, and 0 for other protocols."""
    port_offset: int = 0

    @property
    def place(self) -> str:
        host = f"[{self.host}]" if ":" in self.host and self.port else self.host
        return f"{host}:{self.port}" if self.port else host


def ways_of(protocol: Protocol) -> tuple[Way, ...]:
    if protocol in TONE_PROTOCOLS:
        return (Way.RTP, Way.UDP)
    if protocol is Protocol.MOTOTRBO:
        return (Way.UDP,)
    streams = (Way.SERIAL, Way.SOCKET, Way.RFC2217)
    return (*streams, Way.UDP) if protocol is Protocol.NMEA else streams


def parse_address(url: str, protocol: Protocol) -> Address:
    """Raises `Refused`, saying what to write."""
    url = clean_name(url, _("Porta o indirizzo"), required=True)
    scheme, found, _rest = url.lower().partition("://")
    if not found and Way.SERIAL in ways_of(protocol) and not re.fullmatch(r"[\w.-]+:\d+", url):
        return Address(Way.SERIAL, url)
    if not found or scheme == Way.SERIAL or scheme not in ways_of(protocol):
        raise _malformed(url, protocol)
    try:
        parts = urlsplit(url)
        host, port = parts.hostname or "", parts.port or 0
        host.encode("idna")
    except ValueError:
        raise _malformed(url, protocol) from None
    is_trbo = protocol is Protocol.MOTOTRBO
    has_extras = parts.path.strip("/") or parts.fragment or "@" in parts.netloc or " " in url
    if not host or has_extras or (port not in (0, *MOTOTRBO_PORTS) if is_trbo else not port):
        raise _malformed(url, protocol)
    way, options = Way(scheme), dict(parse_qsl(parts.query, keep_blank_values=True))
    if way in (Way.SOCKET, Way.RFC2217):
        _check_options(options, _PYSERIAL_OPTIONS)
        return Address(way, host, port)
    if is_trbo:
        return _mototrbo(_ip(host), options)
    _check_options(options, ("gateway",))
    gateway = options.get("gateway", "")
    return Address(way, str(_ip(host)), port, gateway and str(_ip(gateway)))


def _mototrbo(host: IPv4Address, options: dict[str, str]) -> Address:
    _check_options(options, ("network", "port_offset"))
    usual = _LOOPBACK_NETWORK if host.is_loopback else _USUAL_NETWORK
    network = whole_number(options.get("network") or str(usual), _("Rete CAI"), 1, _LAST_NETWORK)
    if host.is_loopback and network != _LOOPBACK_NETWORK:
        message = _(
            "Da {host} non si raggiungono le radio della rete {network}. Scrivi l'indirizzo che "
            "la radio dà a questo PC, di solito 192.168.10.2."
        )
        raise Refused(message.format(host=host, network=network))
    most = LAST_PORT - max(MOTOTRBO_PORTS)
    offset = whole_number(options.get("port_offset") or "0", _("Scarto delle porte"), 0, most)
    return Address(Way.UDP, str(host), network=network, port_offset=offset)


def whole_number(typed: str, label: str, least: int, most: int) -> int:
    if not (re.fullmatch(r"[0-9]{1,9}", typed.strip()) and least <= int(typed) <= most):
        message = _("{label}: serve un numero da {least} a {most}.")
        raise Refused(message.format(label=label, least=least, most=most))
    return int(typed)


def _ip(host: str) -> IPv4Address:
    try:
        address = IPv4Address("127.0.0.1" if host == "localhost" else host)
    except ValueError:
        message = _("«{host}» non è un indirizzo IP. Scrivilo in cifre, come 192.168.1.20.")
        raise Refused(message.format(host=host)) from None
    if address.is_multicast:
        message = _("{host} è un indirizzo multicast. Fai inviare il gateway a questo solo PC.")
        raise Refused(message.format(host=host))
    return address


def _check_options(options: dict[str, str], known: tuple[str, ...]) -> None:
    for name in options:
        if name not in known:
            message = _("L'opzione «{name}» non esiste. Qui si può usare: {known}.")
            raise Refused(message.format(name=name, known=", ".join(known)))


def _malformed(url: str, protocol: Protocol) -> Refused:
    examples = {
        Way.SERIAL: "COM3, /dev/ttyUSB0",
        Way.SOCKET: "socket://192.168.1.20:4001",
        Way.RFC2217: "rfc2217://192.168.1.20:2217",
        Way.UDP: "udp://0.0.0.0:10110?gateway=192.168.1.20",
    }
    if protocol in TONE_PROTOCOLS:
        examples = {Way.RTP: "rtp://0.0.0.0:5004?gateway=192.168.1.20"}
    elif protocol is Protocol.MOTOTRBO:
        examples = {Way.UDP: "udp://192.168.10.2?network=12&port_offset=0"}
    message = _("«{url}» non è un indirizzo valido per {protocol}. Esempi: {examples}")
    shown = ", ".join(examples[way] for way in ways_of(protocol) if way in examples)
    return Refused(message.format(url=url, protocol=protocol.upper(), examples=shown))
