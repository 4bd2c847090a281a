"""What a link needs of a port or a socket."""

from abc import ABC, abstractmethod

from app.domain.errors import CampaleError
from app.radio._codecs.base import Packet

PATIENCE = 0.1
"""The longest that a read waits, in seconds: codecs need their ticks."""
WRITE_SECONDS = 3.0


class Lost(CampaleError):
    """The wire cannot be opened, or has stopped working."""


class Wire(ABC):
    """Open from the start. Any method but `close` may raise `Lost`."""

    place = ""
    """The port or address really in use."""
    remark = ""
    """Something amiss that does not stop it."""

    @abstractmethod
    def read(self) -> list[Packet]:
        """Returns as soon as anything has come."""

    @abstractmethod
    def write(self, packet: Packet) -> None: ...

    @abstractmethod
    def close(self) -> None: ...
