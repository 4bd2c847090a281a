"""G.711 audio in RTP datagrams (RFC 3550 and 3551), put back in order."""

import struct
from collections.abc import Iterator
from typing import NamedTuple

from app.radio._codecs._g711 import Law, Samples, compress, expand

__all__ = ["RATE", "Datagram", "Gap", "Law", "Stream", "packets", "parse"]

RATE = 8000
_HEADER = struct.Struct(">BBHII")
_VERSION = 2
_MAX_DATAGRAM = 8192
_HOLD_SECONDS = 0.25
"""How long what follows a hole waits for the hole to be filled."""
_MAX_HELD = 64
_RESTART = 2 * RATE
"""A packet this far behind is not late: the sender has started again."""


class Datagram(NamedTuple):
    type: int
    sequence: int
    timestamp: int
    source: int
    payload: bytes


class Gap(NamedTuple):
    """Samples that never came: `lost` on the way, or not sent while the squelch was shut."""

    length: int
    lost: bool


def parse(data: bytes) -> Datagram | None:
    """None if it is not RTP, or carries nothing."""
    if not _HEADER.size <= len(data) <= _MAX_DATAGRAM or data[0] >> 6 != _VERSION:
        return None
    flags, kind, sequence, timestamp, source = _HEADER.unpack_from(data)
    start = _HEADER.size + 4 * (flags & 0x0F)
    if flags & 0x10:
        start += 4 + 4 * int.from_bytes(data[start + 2 : start + 4])
    end = len(data) - (data[-1] if flags & 0x20 else 0)
    if start >= end:
        return None
    return Datagram(kind & 0x7F, sequence, timestamp, source, data[start:end])


def packets(
    samples: Samples,
    law: Law = Law.A,
    *,
    size: int = 160,
    sequence: int = 0,
    timestamp: int = 0,
    source: int = 1,
) -> list[bytes]:
    """One over, `size` samples to a datagram. The next goes on from where its numbers end."""
    audio = compress(samples, law)
    return [
        _HEADER.pack(
            _VERSION << 6,
            law if number else law | 0x80,
            (sequence + number) % 2**16,
            (timestamp + start) % 2**32,
            source,
        )
        + audio[start : start + size]
        for number, start in enumerate(range(0, len(audio), size))
    ]


def _ahead(value: int, of: int, bits: int) -> int:
    """For counters that wrap."""
    half = 1 << bits - 1
    return (value - of + half) % (2 * half) - half


class Stream:
    """The G.711 datagrams of one source, given back once each and in order of timestamp."""

    def __init__(self) -> None:
        self._held: dict[int, Datagram] = {}
        self._waiting_since = 0.0
        self._last: Datagram | None = None
        self._largest = 0

    def add(self, datagram: Datagram, now: float) -> Iterator[Samples | Gap]:
        if self._last and self._distance(datagram) < -_RESTART:
            yield from self.finish()
            yield Gap(_RESTART, lost=False)
        if not self._held:
            self._waiting_since = now
        self._held.setdefault(datagram.timestamp, datagram)
        self._largest = max(self._largest, len(datagram.payload))
        yield from self.due(now)

    def due(self, now: float) -> Iterator[Samples | Gap]:
        while self._held:
            first = min(self._held.values(), key=self._distance)
            in_turn = self._last and (self._distance(first) <= 0 or not self._missing(first))
            patient = now - self._waiting_since < _HOLD_SECONDS and len(self._held) < _MAX_HELD
            if patient and not in_turn:
                return
            yield from self._release(first)
            self._waiting_since = now

    def finish(self) -> Iterator[Samples | Gap]:
        """Gives up waiting. Whatever comes next is a new beginning."""
        while self._held:
            yield from self._release(min(self._held.values(), key=self._distance))
        self._last = None

    def _distance(self, datagram: Datagram) -> int:
        """From the end of what was given back."""
        if self._last is None:
            return _ahead(datagram.timestamp, next(iter(self._held)), 32)
        return _ahead(datagram.timestamp, self._last.timestamp + len(self._last.payload), 32)

    def _missing(self, datagram: Datagram) -> int:
        return _ahead(datagram.sequence, self._last.sequence + 1, 16) if self._last else 0

    def _release(self, datagram: Datagram) -> Iterator[Samples | Gap]:
        del self._held[datagram.timestamp]
        distance = self._distance(datagram) if self._last else 0
        if distance > 0:
            # A number skipped in a long pause is comfort noise, which is not passed to us.
            yield Gap(distance, lost=distance <= self._missing(datagram) * self._largest)
        if fresh := datagram.payload[max(0, -distance) :]:
            self._last = datagram
            yield expand(fresh, Law(datagram.type))
