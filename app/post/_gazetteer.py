"""Reads resources/places/italy.zip, each part when it is first needed. See docs/places.md."""

import gzip
import zipfile
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from threading import RLock
from typing import TypeVar

import msgspec
from msgspec import Struct

from app._bundled import RESOURCES
from app.domain.errors import CampaleError
from app.domain.language import _

_T = TypeVar("_T")
_FILE = RESOURCES / "places" / "italy.zip"
_ABROAD = RESOURCES / "places" / "abroad.json.gz"
_LOADING = RLock()


class Row(Struct, frozen=True, array_like=True, gc=False):
    istat: str
    name: str
    province: str
    lat: float
    lon: float
    population: int


class Place(Struct, frozen=True, array_like=True, gc=False):
    """A locality, other than the one that gives its comune the name."""

    istat: str
    name: str
    lat: float
    lon: float
    population: int


class Register(Struct, frozen=True):
    comuni: list[Row]
    seats: dict[str, str]  # A province's code, and the ISTAT code of its capoluogo.


def once(load: Callable[[], _T]) -> Callable[[], _T]:
    """Like `cache`, but threads that ask together wait for one load."""
    cached = cache(load)

    def get() -> _T:
        with _LOADING:
            return cached()

    return get


def member(name: str) -> bytes:
    try:
        with zipfile.ZipFile(_FILE) as archive:
            return archive.read(name)
    except (OSError, KeyError, zipfile.BadZipFile, zlib.error) as error:
        raise _damaged(_FILE) from error


def abroad() -> list[list[tuple[int, int]]]:
    """Rings of foreign land, as steps east and north in thousandths of a degree."""
    try:
        text = gzip.decompress(_ABROAD.read_bytes())
    except (OSError, EOFError, zlib.error) as error:
        raise _damaged(_ABROAD) from error
    return msgspec.json.decode(text, type=list[list[tuple[int, int]]])


def _damaged(path: Path) -> CampaleError:
    message = _("L'elenco dei comuni ({path}) manca o è danneggiato: reinstalla Campale.")
    return CampaleError(message.format(path=path))


@once
def register() -> Register:
    return msgspec.json.decode(member("comuni.json"), type=Register)


@once
def places() -> dict[str, list[Place]]:
    """Localities by ISTAT code, the most populous first."""
    grouped: dict[str, list[Place]] = {}
    for place in msgspec.json.decode(member("places.json"), type=list[Place]):
        grouped.setdefault(place.istat, []).append(place)
    return grouped
