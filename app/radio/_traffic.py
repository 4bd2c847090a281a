"""The latest traffic of each link, raw and decoded, for someone who is setting it up."""

import itertools
import threading
from collections import deque
from collections.abc import Callable, Sequence

from msgspec import Struct

from app.domain import times
from app.domain.signals import TONE_PROTOCOLS, Protocol, Signal
from app.radio._codecs.base import Packet
from app.radio._recording import Frame, Recorder
from app.radio.settings import LinkSettings

KEPT = 500
"""Lines of each link, so that a talkative GPS does not push out a radio's."""
_MOST_LINKS = 64
_LONGEST = 512
_AUDIO_EVERY = 30 * times.SECOND


class Line(Struct, frozen=True):
    number: int
    time: int
    link: str
    protocol: Protocol
    data: bytes = b""
    """What led to the signal. Of audio, the start of one packet now and then."""
    signal: Signal | None = None
    outgoing: bool = False
    replayed: bool = False


class Traffic:
    def __init__(self, now: Callable[[], int]) -> None:
        self.now = now
        self.recorder: Recorder | None = None
        self.newest = 0
        """The number of the last line."""
        self.signals = 0
        """How many have been decoded, kept or not."""
        self._lines: dict[tuple[str, bool], deque[Line]] = {}
        self._lock = threading.Lock()

    def lines(self, after: int = 0) -> list[Line]:
        """Those with a higher number, oldest first."""
        with self._lock:
            found = [
                line
                for own in self._lines.values()
                for line in itertools.takewhile(lambda each: each.number > after, reversed(own))
            ]
        return sorted(found, key=lambda line: line.number)

    def tap(self, settings: LinkSettings, *, replayed: bool = False) -> "Tap":
        return Tap(self, settings, replayed)

    def add(self, tap: "Tap", data: bytes, signal: Signal | None, outgoing: bool) -> None:
        name, protocol = tap.settings.name, tap.settings.protocol
        with self._lock:
            own = self._lines.pop((name, tap.replayed), None) or deque(maxlen=KEPT)
            self._lines[name, tap.replayed] = own
            if len(self._lines) > _MOST_LINKS:
                del self._lines[next(iter(self._lines))]
            self.signals += signal is not None
            self.newest += 1
            number, data = self.newest, data[:_LONGEST]
            own.append(
                Line(number, self.now(), name, protocol, data, signal, outgoing, tap.replayed)
            )
            _fold_idle_talk(own)


def _fold_idle_talk(lines: deque[Line]) -> None:
    """Of a keep-alive and its answer only the latest stay, or they would push the calls out."""
    if len(lines) >= 4:
        said = [
            (each.data, each.outgoing, each.signal) for each in (lines[i] for i in range(-4, 0))
        ]
        (_asked, outgoing, _none), (_answer, echoed, signal) = said[:2]
        if said[:2] == said[2:] and outgoing and not echoed and signal is None:
            del lines[-3], lines[-3]


class Tap:
    """One connection's share. A port gives a few bytes at a time: they are shown together."""

    def __init__(self, traffic: Traffic, settings: LinkSettings, replayed: bool) -> None:
        self.settings, self.replayed = settings, replayed
        self._traffic = traffic
        self._unshown = b""
        self._audio_shown = 0
        self._known_to: Recorder | None = None

    def received(self, packet: Packet) -> None:
        self._record(packet, outgoing=False)
        if self.settings.protocol in TONE_PROTOCOLS:
            if abs(self._traffic.now() - self._audio_shown) >= _AUDIO_EVERY:
                self._audio_shown = self._traffic.now()
                self._traffic.add(self, packet.data[:16], None, outgoing=False)
            return
        if packet.port or len(self._unshown) + len(packet.data) > _LONGEST:
            self.pause()
        self._unshown += packet.data

    def decoded(self, signals: Sequence[Signal]) -> None:
        for signal in signals:
            self._traffic.add(self, self._unshown, signal, outgoing=False)
        if signals:
            self._unshown = b""

    def sent(self, packet: Packet) -> None:
        self._record(packet, outgoing=True)
        self.pause()
        self._traffic.add(self, packet.data, None, outgoing=True)

    def pause(self) -> None:
        """Nothing more is coming for now: shows what has meant nothing so far."""
        if self._unshown.strip(b"\r\n"):
            self._traffic.add(self, self._unshown, None, outgoing=False)
        self._unshown = b""

    def _record(self, packet: Packet, outgoing: bool) -> None:
        if (recorder := self._traffic.recorder) and not self.replayed:
            settings = None if self._known_to is recorder else self.settings
            self._known_to = recorder
            time, name = self._traffic.now(), self.settings.name
            recorder.write(Frame(time, name, *packet, outgoing, settings))
