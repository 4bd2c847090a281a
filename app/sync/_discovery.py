"""Seats announcing themselves on the local network, by multicast DNS."""

import logging
import re
import secrets
import threading
from collections.abc import Callable
from contextlib import suppress
from ipaddress import ip_address
from typing import NamedTuple

import zeroconf
from zeroconf import ServiceBrowser, ServiceInfo, ServiceStateChange, Zeroconf

_TYPE = "_campale._tcp.local."
_MAX_SEATS = 64
_MAX_ADDRESSES = 3
_MAX_NAME_BYTES = 200
_RESOLVE_MILLISECONDS = 1500
_RETRY_SECONDS = 10

_log = logging.getLogger(__name__)


class Announcement(NamedTuple):
    device: bytes
    post_name: str
    tag: str
    pairing: bool
    port: int
    hosts: tuple[str, ...]


class Discovery:
    """On the interfaces that have these addresses. Its calls take seconds, hence its thread."""

    def __init__(self, hosts: tuple[str, ...], changed: Callable[[], object]) -> None:
        self.hosts = hosts
        self.heard: dict[str, Announcement] = {}
        """Replaced whole at each change."""
        self._changed = changed
        self._name = f"campale-{secrets.token_hex(6)}"
        self._wanted: Announcement | None = None
        self._wake, self._stopped = threading.Event(), threading.Event()
        self.thread = threading.Thread(target=self._run, name="discovery", daemon=True)
        self.thread.start()

    def announce(self, announcement: Announcement | None) -> None:
        if announcement != self._wanted:
            self._wanted = announcement
            self._wake.set()

    def stop(self) -> None:
        self._stopped.set()
        self._wake.set()

    def _run(self) -> None:
        while not self._stopped.is_set():
            try:
                with Zeroconf(list(self.hosts)) as network:
                    self._keep_up(network)
            except (OSError, RuntimeError, zeroconf.Error) as error:
                # Typed and remembered addresses work without it.
                _log.info("discovery unavailable: %r", error)
                self._stopped.wait(_RETRY_SECONDS)

    def _keep_up(self, network: Zeroconf) -> None:
        announced: Announcement | None = None
        browser = ServiceBrowser(network, _TYPE, handlers=[self._hear])
        try:
            while not self._stopped.is_set():
                wanted = self._wanted
                if wanted and wanted != announced:
                    # The name is random, so there is no conflict to probe for.
                    if announced:
                        network.update_service(self._info(wanted))
                    else:
                        network.register_service(self._info(wanted), cooperating_responders=True)
                elif announced and not wanted:
                    network.unregister_all_services()
                announced = wanted
                self._wake.wait()
                self._wake.clear()
        finally:
            browser.cancel()

    def _info(self, own: Announcement) -> ServiceInfo:
        name = own.post_name.encode()[:_MAX_NAME_BYTES].decode(errors="ignore")
        said = {"key": own.device.hex(), "post": name, "tag": own.tag, "pair": f"{own.pairing:d}"}
        return ServiceInfo(
            _TYPE,
            f"{self._name}.{_TYPE}",
            port=own.port,
            properties=said,
            server=f"{self._name}.local.",
            parsed_addresses=list(own.hosts),
            other_ttl=120,  # A laptop that is shut says no goodbye.
        )

    def _hear(
        self, zeroconf: Zeroconf, service_type: str, name: str, state_change: ServiceStateChange
    ) -> None:
        found = None
        if state_change is not ServiceStateChange.Removed and not self._stopped.is_set():
            with suppress(Exception):  # Whatever a stranger's packet does, the browser goes on.
                info = zeroconf.get_service_info(service_type, name, _RESOLVE_MILLISECONDS)
                found = read_announcement(info) if info else None
        others = [each for each in self.heard.items() if each[0] != name]
        self.heard = dict([*others, (name, found)][-_MAX_SEATS:] if found else others)
        self._changed()


def read_announcement(info: ServiceInfo) -> Announcement | None:
    def text(field: bytes, limit: int) -> str:
        value = (info.properties.get(field) or b"").decode(errors="replace")
        return " ".join("".join(c if c.isprintable() else " " for c in value).split())[:limit]

    hosts = tuple(
        str(each)
        for each in map(ip_address, info.parsed_addresses())
        if not (each.is_loopback or each.is_multicast or each.is_unspecified)
    )
    if not (re.fullmatch("[0-9a-f]{64}", key := text(b"key", 65)) and hosts and info.port):
        return None
    name, tag, pairing = text(b"post", 80), text(b"tag", 8), text(b"pair", 1) == "1"
    return Announcement(bytes.fromhex(key), name, tag, pairing, info.port, hosts[:_MAX_ADDRESSES])
