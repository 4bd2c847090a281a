"""A simulated gateway for training and tests. It speaks the real protocols, on loopback only."""

import select
import threading
import time
from typing import Self

from app.domain.coordinates import Point
from app.domain.errors import Refused
from app.domain.language import _
from app.domain.signals import TONE_PROTOCOLS, Protocol
from app.radio.settings import LinkSettings
from app.radio.simulator._mototrbo import MototrboStation
from app.radio.simulator._sentences import KenwoodStation, NmeaStation
from app.radio.simulator._station import Sent, Station
from app.radio.simulator._tetra import TetraStation
from app.radio.simulator._wires import Socket, Terminal

__all__ = ["Gateway", "Sent"]

_SERIAL = {
    Protocol.TETRA: TetraStation,
    Protocol.KENWOOD: KenwoodStation,
    Protocol.NMEA: NmeaStation,
}
_POLL = 0.05


class Gateway:
    """Any thread may use it. What a radio says while no client is there is lost, as on the air.

    A method raises `Refused` if the protocol has no way to say that. `port` is the TCP port,
    MOTOTRBO's port offset, or the port to which RTP is sent; 0 finds a free one, and keeps it
    across a restart. `layout` is that of a selective call.
    """

    def __init__(
        self, protocol: Protocol | str, *, pty: bool = False, port: int = 0, layout: str = "IIIII"
    ) -> None:
        self.protocol = Protocol(protocol)
        self._station = _station(self.protocol, pty, port, layout)
        self._lock = threading.Lock()
        self._stopping = threading.Event()
        self._thread: threading.Thread | None = None

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_error: object) -> None:
        self.stop()

    @property
    def url(self) -> str:
        """For `LinkSettings.url`, once it has started."""
        return self._station.url

    @property
    def received(self) -> list[Sent]:
        """The client's texts that reached a radio, as (radio, text)."""
        return self._station.received

    @property
    def unreachable(self) -> set[str]:
        """The radios for which a text fails."""
        return self._station.unreachable

    @unreachable.setter
    def unreachable(self, radios: set[str]) -> None:
        self._station.unreachable = radios

    def start(self) -> None:
        with self._lock:
            if not self._thread:
                self._station.open()
                self._stopping.clear()
                self._thread = threading.Thread(target=self._run, name="gateway", daemon=True)
                self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        if thread := self._thread:
            thread.join()
        with self._lock:
            self._station.close()
            self._thread = None

    def wait_for_client(self, seconds: float) -> bool:
        deadline = time.monotonic() + seconds
        while True:
            with self._lock:
                if self._station.has_client():
                    return True
            if time.monotonic() >= deadline:
                return False
            time.sleep(_POLL / 5)

    def drop(self) -> None:
        """Cuts the connection, as unplugging would. The client may come back at once."""
        with self._lock:
            self._station.drop()

    def register(self, radio: str) -> None:
        """Switches a MOTOTRBO radio on, which its first message also does."""
        with self._lock:
            self._station.register(radio)

    def status(self, radio: str, number: int) -> None:
        with self._lock:
            self._station.status(radio, number)

    def text(self, radio: str, text: str) -> None:
        with self._lock:
            self._station.text(radio, text)

    def position(self, radio: str, point: Point | None) -> None:
        """None is a report with no fix. NMEA has no use for `radio`."""
        with self._lock:
            self._station.position(radio, point)

    def call(self, radio: str) -> None:
        with self._lock:
            self._station.call(radio, ended=False)

    def end_call(self, radio: str) -> None:
        with self._lock:
            self._station.call(radio, ended=True)

    def emergency(self, radio: str, point: Point | None = None) -> None:
        with self._lock:
            self._station.emergency(radio, point)

    def _run(self) -> None:
        while not self._stopping.is_set():
            with self._lock:
                self._station.serve()
                watched = self._station.watched()
            if not watched:
                self._stopping.wait(_POLL)
                continue
            try:
                select.select(watched, [], [], _POLL)
            except (OSError, ValueError):  # One was closed meanwhile, or they are too many.
                self._stopping.wait(_POLL)


def _station(protocol: Protocol, pty: bool, port: int, layout: str) -> Station:
    if protocol in _SERIAL:
        return _SERIAL[protocol](Terminal() if pty else Socket(port))
    if pty:
        message = _("{protocol} non passa per una porta seriale.")
        raise Refused(message.format(protocol=protocol.upper()))
    if protocol in TONE_PROTOCOLS:
        from app.radio.simulator._tones import ToneStation

        return ToneStation(LinkSettings("", protocol, "", layout=layout), port)
    return MototrboStation(port)
