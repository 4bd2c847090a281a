"""Opens the wire that a link's settings name, as often as it is lost."""

import hashlib
from collections.abc import Callable, Collection, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from app._files import make_private_folder
from app.domain.language import _
from app.radio._address import Way, parse_address
from app.radio._serial import SerialWire, adapter_at, find_port
from app.radio._tcp import Rfc2217Wire, TcpWire
from app.radio._udp import UdpWire
from app.radio._wire import Lost, Wire
from app.radio.settings import LinkSettings


class Opener:
    """`others` gives the ports of this laptop's other links."""

    def __init__(
        self, settings: LinkSettings, folder: Path, others: Callable[[], Collection[str]]
    ) -> None:
        self.address = parse_address(settings.url, settings.protocol)
        self._settings, self._folder, self._others = settings, folder, others
        self._adapter = settings.adapter

    @contextmanager
    def opened(self) -> Iterator[Wire]:
        address = self.address
        if address.way is Way.SERIAL:
            device = find_port(address.host, self._adapter, self._others())
            with closing(SerialWire(device, self._settings)) as port:
                self._adapter = self._adapter or adapter_at(device)
                yield port
        elif address.way in (Way.UDP, Way.RTP):
            with closing(UdpWire(address)) as datagrams:
                yield datagrams
        else:
            is_raw = address.way is Way.SOCKET
            with (
                self._alone(),
                closing(
                    TcpWire(address) if is_raw else Rfc2217Wire(address, self._settings)
                ) as tcp,
            ):
                yield tcp

    @contextmanager
    def _alone(self) -> Iterator[None]:
        """A command that joined the window's gateway would undo its start-up on leaving."""
        name = hashlib.sha256(self.address.place.encode()).hexdigest()[:16]
        lock = FileLock(self._folder / f"{name}.lock")
        try:
            make_private_folder(self._folder)
            lock.acquire(blocking=False)
        except Timeout:
            message = _("Il gateway {place} è già usato da Campale, in una finestra o un comando.")
            raise Lost(message.format(place=self.address.place)) from None
        except OSError:
            pass  # A full or read-only disk must not silence the radio.
        try:
            yield
        finally:
            lock.release()
