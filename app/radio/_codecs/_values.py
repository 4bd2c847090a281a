"""Positions, times and ids, judged in the same way for every protocol."""

import re
from datetime import UTC, datetime

from app.domain import times
from app.domain.coordinates import Point
from app.domain.errors import Refused
from app.domain.signals import Kind, Signal, radio_key

_SHOWN = 400


def fix(lat: float, lon: float) -> Point | None:
    """Radios with no fix send 0, 0."""
    if (lat == 0 and lon == 0) or abs(lat) > 90 or abs(lon) > 180:
        return None
    return Point(lat, lon)


def instant(year: int, month: int, day: int, hour: int, minute: int, second: int) -> int | None:
    try:
        return times.to_instant(datetime(year, month, day, hour, minute, second, tzinfo=UTC))
    except (ValueError, Refused):
        return None


def id_number(radio: str, highest: int) -> int | None:
    """Only this number, never the id as it was typed, goes into a command."""
    key = radio_key(radio)
    return int(key) if re.fullmatch("[0-9]{1,8}", key) and 0 < int(key) <= highest else None


def unknown(shown: str, sender: str = "") -> Signal:
    return Signal(Kind.UNKNOWN, sender, text=re.sub("[^ -~]", "\ufffd", shown[:_SHOWN]))
