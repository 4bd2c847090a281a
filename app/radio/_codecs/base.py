"""What a link needs of a codec."""

from typing import NamedTuple

from msgspec import Struct

from app.domain.errors import Refused
from app.domain.language import _
from app.domain.signals import Signal


class Packet(NamedTuple):
    """Bytes of a stream, or one datagram.

    Only MOTOTRBO uses the rest: the id of the radio at the other end, and the service's
    standard port (4001, 4005 or 4007). The link turns them into addresses and back.
    """

    data: bytes
    radio: str = ""
    port: int = 0


class Output(Struct):
    signals: list[Signal] = []
    packets: list[Packet] = []
    """To be written to the link, in order."""


class Codec:
    """One connection's state. `now` is in seconds, on a clock that only goes forward.

    No input makes it raise, hang or keep more than a bounded amount.
    """

    def start(self, now: float) -> Output:
        """The link has just connected."""
        return Output()

    def feed(self, packet: Packet, now: float) -> Output:
        raise NotImplementedError

    def tick(self, now: float) -> Output:
        """Called at least five times a second, for time-outs and repeats."""
        return Output()

    def answering(self, now: float) -> bool | None:
        """Whether the radio is known to be there. None if the protocol cannot tell."""
        return None

    def reaches(self, radio: str) -> bool:
        """Whether a text can be sent to an id of this shape."""
        return False

    def send_text(self, ticket: str, radio: str, text: str, now: float) -> Output:
        """`Kind.DELIVERY` signals with this ticket follow. Raises `Refused` if it cannot go."""
        raise Refused(_("Questo collegamento non può inviare testi."))

    def send_status(self, ticket: str, radio: str, status: int, now: float) -> Output:
        raise Refused(_("Questo collegamento non può inviare stati."))

    def stop(self, now: float) -> Output:
        """Before a deliberate close. Feed and tick it until it is `idle`, for a short while."""
        return Output()

    def lost(self, now: float) -> Output:
        """The input has ended: gives up what is half read, and fails what is not yet sent."""
        return Output()

    @property
    def idle(self) -> bool:
        """Nothing waits to be written or answered."""
        return True
