"""TETRA's location reports (LIP, ETSI TS 100 392-18-1)."""

from app.domain.coordinates import Point
from app.domain.signals import Kind, Signal
from app.radio._codecs._bits import Bits, Malformed
from app.radio._codecs._values import fix

_SHORT, _LONG, _LOCATION_REPORT = 0, 1, 3
_EMERGENCY, _STATUS_KEY = 2, 4
_RESULT_ELEMENT, _STATUS_ELEMENT = 12, 15
_NO_FIX_RESULTS = (81, 200)
_ERROR_METRES = (2.0, 20.0, 200.0, 2e3, 2e4, 2e5, None, None)
_BEYOND_200_KM = 6
_TIME_BITS = (0, 2, 22)
_VELOCITY_BITS = (0, 7, 10, 15, 18, 15, 21, 32)
# What follows the coordinates, for shapes 1 to 9.
_SHAPE_BITS = {1: 0, 2: 6, 3: 23, 4: 12, 5: 18, 6: 35, 7: 21, 8: 38, 9: 51}
_CIRCLES, _ELLIPSES, _POINT_AND_ERROR = (2, 5, 7), (3, 6, 8), 10
_NO_FIGURE = 63


def read_report(bits: Bits, sender: str) -> Signal:
    """`bits` starts after the protocol id."""
    form = bits.take(2)
    if form == _SHORT:
        bits.take(2)  # Age.
        point, accuracy = _point_and_error(bits)
        bits.take(7 + 4)  # Speed and heading.
        reason, elements = _reason(bits), {}
    elif form == _LONG and bits.take(4) == _LOCATION_REPORT:
        if (time_type := bits.take(2)) >= len(_TIME_BITS):
            raise Malformed
        bits.take(_TIME_BITS[time_type])
        point, accuracy = _shape(bits)
        bits.take(_VELOCITY_BITS[bits.take(3)])
        bits.take(1)  # Whether an acknowledgement is asked for.
        reason, elements = _reason(bits), _elements(bits)
    else:
        raise Malformed
    if elements.get(_RESULT_ELEMENT) in _NO_FIX_RESULTS:
        point = None
    status = elements.get(_STATUS_ELEMENT)
    return Signal(
        Kind.POSITION,
        sender,
        status=status,
        point=point,
        accuracy=accuracy if point else None,
        emergency=reason == _EMERGENCY or (status == 0 and reason == _STATUS_KEY),
        incidental=status is not None and reason != _STATUS_KEY,
    )


def _point(bits: Bits) -> Point | None:
    lon = bits.signed(25) * 360 / 2**25
    return fix(bits.signed(24) * 180 / 2**24, lon)


def _point_and_error(bits: Bits) -> tuple[Point | None, float | None]:
    point, error = _point(bits), bits.take(3)
    return None if error == _BEYOND_200_KM else point, _ERROR_METRES[error]


def _shape(bits: Bits) -> tuple[Point | None, float | None]:
    shape = bits.take(4)
    if shape == 0:
        return None, None
    if shape == _POINT_AND_ERROR:
        return _point_and_error(bits)
    if shape not in _SHAPE_BITS:
        raise Malformed
    point = _point(bits)
    axes = [bits.take(6) for _axis in range((shape in _CIRCLES) + 2 * (shape in _ELLIPSES))]
    bits.take(_SHAPE_BITS[shape] - 6 * len(axes))
    widest = max(axes, default=_NO_FIGURE)
    return point, None if widest == _NO_FIGURE else 2 * 1.2 ** (widest + 5) - 4


def _reason(bits: Bits) -> int | None:
    is_user_data, value = bits.take(1), bits.take(8)
    return None if is_user_data else value


def _elements(bits: Bits) -> dict[int, int]:
    """The optional ones that we use. Padding, or one cut short, ends the list."""
    found = {}
    try:
        while True:
            id = bits.take(5)
            length = bits.take(6) or 8 * (bits.take(7) + 7)
            value = bits.take(length)
            if (id, length) in ((_RESULT_ELEMENT, 8), (_STATUS_ELEMENT, 16)):
                found[id] = value
    except Malformed:
        return found
