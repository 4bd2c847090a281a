"""MOTOTRBO's location protocol (LRRP)."""

from app.domain.coordinates import Point
from app.domain.signals import Kind, Signal
from app.radio._codecs._bits import Bits, Malformed
from app.radio._codecs._values import fix, instant

_REQUEST_ID = bytes.fromhex("2204 00000001")
_PERIOD = 60
STOP_REQUEST = bytes((0x0F, 6)) + _REQUEST_ID
START_REQUEST = bytes((0x09, 10)) + _REQUEST_ID + bytes((0x50, 0x34, 0x31, _PERIOD))
"""For a report every minute, with its accuracy."""
START_ANSWER, PERIODIC_REPORT = 0x0B, 0x0D
_STOP_ANSWER = 0x11
_REPORTS = (0x07, PERIODIC_REPORT, 0x13)
# How many numbers of variable length follow the coordinates, and whether the first is a radius.
_POINTS = {0x66: (0, False), 0x51: (1, True), 0x69: (1, False), 0x55: (3, True)}
_ONE_BYTE = (0x23, 0x56, 0x65, 0x6B)
_SPEEDS = (0x6C, 0x70)
_ID, _TIME, _RESULT, _SUCCESS, _RESULT_AND_DATA = 0x22, 0x34, 0x37, 0x38, 0x39
_LONGEST_NUMBER = 5


def read(datagram: bytes, sender: str) -> Signal | None:
    """None for the answer to a request."""
    frame = Bits(datagram)
    form = frame.take(8)
    bits = Bits(frame.take_bytes(frame.take(8)))
    if form in (START_ANSWER, _STOP_ANSWER):
        return None
    if form not in _REPORTS:
        raise Malformed
    point, accuracy, clock, result = None, None, None, 0
    while bits.left:
        token = bits.take(8)
        if token in _POINTS:
            count, has_radius = _POINTS[token]
            point = _point(bits)
            numbers = [_fraction(bits) for _each in range(count)]
            accuracy = numbers[0] if has_radius else None
        elif token == _TIME:
            clock = instant(*(bits.take(width) for width in (14, 4, 5, 5, 6, 6)))
        elif token == _RESULT:
            result = _whole(bits)
        elif token == _RESULT_AND_DATA:
            result = _whole(bits)
            bits.take_bytes(bits.take(8))
        elif token == _ID:
            bits.take_bytes(bits.take(8))
        elif token in _SPEEDS:
            _fraction(bits)
        elif token in _ONE_BYTE:
            bits.take(8)
        elif token != _SUCCESS:
            break  # A token does not state its length.
    if result or not point:
        return Signal(Kind.POSITION, sender)
    return Signal(Kind.POSITION, sender, point=point, accuracy=accuracy, clock=clock)


def _point(bits: Bits) -> Point | None:
    # The latitude is a sign and a magnitude; only the longitude is in two's complement.
    south, lat = bits.take(1), bits.take(31) * 90 / 2**31
    return fix(-lat if south else lat, bits.signed(32) * 360 / 2**32)


def _whole(bits: Bits) -> int:
    value = 0
    for _byte in range(_LONGEST_NUMBER):
        more, value = bits.take(1), value << 7 | bits.take(7)
        if not more:
            return value
    raise Malformed


def _fraction(bits: Bits) -> float:
    whole, before = _whole(bits), bits.left
    numerator = _whole(bits)
    return whole + numerator / (1 << 7 * (before - bits.left) // 8)
