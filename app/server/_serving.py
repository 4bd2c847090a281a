"""One server process: its socket, its TLS, and how it stops."""

import asyncio
import ipaddress
import socket
from collections.abc import Callable, Collection
from pathlib import Path
from types import FrameType

import uvicorn

from app import _memory
from app.domain.errors import Refused
from app.domain.language import _
from app.server import _identity
from app.server._desk import Desk
from app.server._observing import logging_to_stderr
from app.server._rates import Limits
from app.server._waking import ringing
from app.server._web import application
from app.sync._protocol.hosting import Bell
from app.sync._uvicorn import configured

_BACKLOG = 2048


class _Uvicorn(uvicorn.Server):
    def __init__(self, config: uvicorn.Config, bell: Bell, started: Callable[[], object]) -> None:
        super().__init__(config)
        self._bell, self._on_start = bell, started

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        self._on_start()

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        """Uvicorn's own raises the signal again, and the database would never be closed."""
        self.force_exit, self.should_exit = self.should_exit, True

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._bell.close()
        dropping = asyncio.create_task(self._drop_idle_connections())
        await super().shutdown(sockets)
        dropping.cancel()

    async def _drop_idle_connections(self) -> None:
        """TLS waits for a goodbye that an idle laptop does not send."""
        while True:
            await asyncio.sleep(0.2)
            for connection in list(self.server_state.connections):
                transport = connection.transport
                if transport.is_closing() and not self.server_state.tasks:
                    transport.abort()


def serve(
    desk: Desk,
    address: tuple[str, int],
    certificate: Path | None,
    key: Path | None,
    proxies: Collection[str],
    listening: Callable[[str], object],
) -> None:
    _memory.keep_small()
    tls, bell = _identity.context(desk.database, certificate, key), Bell()
    networks = [_network(each) for each in proxies]
    config = configured(application(desk, bell, Limits()), tls, proxies=networks)
    with _bound(*address) as sock, logging_to_stderr(), ringing(desk.database, bell, desk.post_of):
        _identity.note_presented(desk.database, certificate)
        host = f"[{address[0]}]" if ":" in address[0] else address[0]
        url = f"https://{host}:{sock.getsockname()[1]}"
        _Uvicorn(config, bell, lambda: listening(url)).run([sock])


def _bound(host: str, port: int) -> socket.socket:
    try:
        if not host.strip():  # An unset variable in a script must not come to mean everywhere.
            raise ValueError(_("manca l'indirizzo"))
        if not 0 <= port < 2**16:
            raise ValueError(_("le porte vanno da 0 a 65535"))
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        both = host == "::" and socket.has_dualstack_ipv6()
        made = socket.create_server(
            (host, port), family=family, backlog=_BACKLOG, dualstack_ipv6=both
        )
    except (OSError, ValueError, TypeError) as error:
        message = _("Impossibile mettersi in ascolto su {host}, porta {port} ({cause}).")
        cause = getattr(error, "strerror", None) or error
        raise Refused(message.format(host=host[:100], port=port, cause=cause)) from None
    # asyncio sets this only on sockets of its own making. Without it, each answer's body waits
    # 40 ms for its headers to be acknowledged.
    made.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return made


def _network(typed: str) -> str:
    try:
        return str(ipaddress.ip_network(typed, strict=False))
    except ValueError:
        message = _("«{text}» non è un indirizzo IP né una rete, come 10.0.0.0/24.")
        raise Refused(message.format(text=typed[:100])) from None
