"""NMEA 0183 sentences, which Kenwood radios use as well.

General parsers are lenient where we cannot be: they take a missing hemisphere for north or
east, and 75 minutes for a number.
"""

import re
from functools import reduce
from operator import xor

from app.domain.coordinates import Point
from app.domain.times import SECOND
from app.radio._codecs._values import fix, instant

LONGEST = 256
SENTENCE = rb"\$(?P<body>[ -#%%-)+-~]{1,%d})\*(?P<checksum>[0-9A-Fa-f]{2})" % (LONGEST - 4)
"""Printable, with no other `$` or `*` inside."""
_ANGLE = re.compile(r"([0-9]{1,3})([0-5][0-9](?:\.[0-9]*)?)")
_MOMENT = re.compile(r"(\d\d)(\d\d)(\d\d) (\d\d)(\d\d)(\d\d)(\.\d*)?")
_FIELDS = 20
_FIRST_GPS_YEAR = 80


def checksum(body: bytes) -> int:
    return reduce(xor, body, 0)


def fields_of(sentence: re.Match[bytes]) -> list[str] | None:
    """The name first, and empty ones in place of any left off. None if the checksum is wrong."""
    if checksum(sentence["body"]) != int(sentence["checksum"], 16):
        return None
    fields = [field.strip() for field in sentence["body"].decode("ascii").split(",")]
    return fields + [""] * (_FIELDS - len(fields))


def point_of(lat: str, north_south: str, lon: str, east_west: str) -> Point | None:
    north, east = _angle(lat, north_south, ("N", "S")), _angle(lon, east_west, ("E", "W"))
    return None if north is None or east is None else fix(north, east)


def _angle(digits: str, letter: str, letters: tuple[str, str]) -> float | None:
    if letter not in letters or not (found := _ANGLE.fullmatch(digits)):
        return None
    degrees = int(found[1]) + float(found[2]) / 60
    return degrees if letter == letters[0] else -degrees


def clock_of(date: str, time: str) -> int | None:
    if not (found := _MOMENT.fullmatch(f"{date} {time}")):
        return None
    day, month, year, hour, minute, second = map(int, found.groups()[:6])
    century = 1900 if year >= _FIRST_GPS_YEAR else 2000
    whole = instant(century + year, month, day, hour, minute, second)
    return None if whole is None else whole + round(float("0" + (found[7] or "")) * SECOND)
