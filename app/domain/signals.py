"""What a radio said, whatever the protocol that carried it."""

import re
from enum import StrEnum
from functools import lru_cache

from msgspec import Struct

from app.domain.coordinates import Point
from app.domain.text import fold

_TSI_DIGITS = 15
_SSI_DIGITS = 8


class Protocol(StrEnum):
    TETRA = "tetra"
    MOTOTRBO = "mototrbo"
    KENWOOD = "kenwood"
    NMEA = "nmea"
    ZVEI1 = "zvei1"
    ZVEI2 = "zvei2"
    CCIR = "ccir"
    EEA = "eea"


TONE_PROTOCOLS = (Protocol.ZVEI1, Protocol.ZVEI2, Protocol.CCIR, Protocol.EEA)


class Kind(StrEnum):
    STATUS = "status"
    TEXT = "text"
    POSITION = "position"
    CALL = "call"
    """Someone started to talk, or sent their id alone."""
    CALL_END = "call-end"
    DELIVERY = "delivery"
    """News of something that we sent."""
    REGISTRATION = "registration"
    UNKNOWN = "unknown"
    """A whole frame that means nothing to us. `text` shows it."""


class Delivery(StrEnum):
    """In the order in which later news replaces earlier."""

    QUEUED = "queued"
    SENT = "sent"
    FAILED = "failed"
    DELIVERED = "delivered"


class Signal(Struct, frozen=True):
    """One frame may say several things: a position can carry a status and an emergency."""

    kind: Kind
    sender: str = ""
    """The radio's id. Empty if the frame gives none, as the van's own receiver does not."""
    status: int | None = None
    """The number sent."""
    text: str = ""
    digits: str = ""
    """The whole of a selective call."""
    point: Point | None = None
    """None unless the radio had a fix."""
    accuracy: float | None = None
    """In metres."""
    emergency: bool = False
    incidental: bool = False
    """The status rides on every position report, whether or not a key was pressed."""
    clock: int | None = None
    """The sender's own time, if it gave a whole date."""
    ticket: str = ""
    """With `delivery`: what was given to the codec's `send_text` or `send_status`, if known."""
    delivery: Delivery | None = None


@lru_cache(maxsize=4096)
def radio_key(id: str) -> str:
    """The same for `0012345`, `U12345`, `123-45` and the TETRA TSI that ends in those digits."""
    plain = re.sub(r"[ ./-]", "", fold(id))
    if not (number := re.fullmatch(r"u?([0-9]+)", plain)):
        return plain
    digits = number[1][-_SSI_DIGITS:] if len(number[1]) >= _TSI_DIGITS else number[1]
    return digits.lstrip("0") or "0"
