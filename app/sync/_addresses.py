"""Addresses on the van's network: as people type them, and this laptop's own."""

import os
import re
from contextlib import suppress
from ipaddress import IPv4Address, IPv6Address, ip_address

from app.domain.errors import Refused
from app.domain.language import _

DEFAULT_PORT = 47115
_MAX_TEXT = 300
_HOST_AND_PORT = re.compile(r"(?:\[(?P<v6>[^\]]+)\]|(?P<host>[^:\[\]]+))(?::(?P<port>[0-9]{1,5}))?")
_NAME = re.compile(r"([a-z0-9_-]{1,63}\.)*[a-z0-9_-]{1,63}\.?")
_ZONE = re.compile(r"[^%]+(%[\w.-]+)?", re.ASCII)


def read_address(typed: str) -> str:
    """As `host:port`."""
    text = re.sub(r"\s*([.:/\[\]])\s*", r"\1", typed[:_MAX_TEXT].strip())
    text = re.sub(r"(?i)^https?://", "", text).rstrip("/")
    if text.count(":") > 1 and "[" not in text:
        text = f"[{text}]"
    with suppress(ValueError):
        found = _HOST_AND_PORT.fullmatch(text) if len(typed) <= _MAX_TEXT else None
        if found and 0 < (port := int(found["port"] or DEFAULT_PORT)) < 2**16:
            return joined(_host(found["host"], found["v6"]), port)
    message = _("«{address}» non è un indirizzo valido: serve la forma 192.168.1.20:{port}.")
    raise Refused(message.format(address=typed[:100], port=DEFAULT_PORT))


def _host(name: str | None, v6: str | None) -> str:
    address: IPv4Address | IPv6Address
    if name is None:
        address = IPv6Address(v6 if _ZONE.fullmatch(v6 or "") else "")
    elif re.fullmatch(r"[0-9.]+", name):
        # Routers' displays pad with zeros, which the system would read as octal.
        address = IPv4Address(".".join(str(int(part)) for part in name.split(".")))
    elif _NAME.fullmatch(name.lower()):
        return name.lower()
    else:
        raise ValueError(name)
    if address.is_unspecified or address.is_multicast:
        raise ValueError(address)
    return str(address)


def joined(host: str, port: int) -> str:
    host = host.removeprefix("::ffff:") if "." in host else host
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def confined_to() -> str | None:
    """The one address on which to listen and to look for other seats, if there is only one."""
    value = os.environ.get("CAMPALE_LAN_INTERFACE", "").strip()
    try:
        return str(ip_address(value)) if value else None
    except ValueError:
        message = _("CAMPALE_LAN_INTERFACE deve essere un indirizzo IP di questo PC, non «{text}».")
        raise Refused(message.format(text=value[:100])) from None


def own_hosts() -> tuple[str, ...]:
    """Those that a router gave come first. With a bare cable there are only the others."""
    if only := confined_to():
        return (only,)
    import ifaddr

    found = {
        IPv4Address(each.ip)
        for adapter in ifaddr.get_adapters()
        for each in adapter.ips
        if isinstance(each.ip, str)
    }
    usable = (each for each in found if not (each.is_loopback or each.is_unspecified))
    return tuple(map(str, sorted(usable, key=lambda each: (each.is_link_local, each))))
