"""Finds runs of selective-call tones in audio. docs/radio-tones.md has the method."""

from collections import deque
from collections.abc import Iterator
from itertools import pairwise
from statistics import median
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from app.radio._codecs._g711 import Samples

SYMBOLS = "0123456789AE"
REPEAT = "E"
BAND = (300, 3400)
TOLERANCE = 0.02
"""Of a tone's frequency."""
MAX_TONES = 32

_WINDOW_MS = 20
_STEP_MS = 5
_LOBE_HZ = 75
_MIN_SHARE = 0.4
"""Of the band's power, that must lie within `_LOBE_HZ` of the peak."""
_MIN_AMPLITUDE = 0.001
_MAX_WOBBLE = 0.004
"""A siren or a whistle glides through the same frequencies, but does not rest on them."""
_MAX_GAP_MS = 20
_MAX_FIRST_MS = 2000


class Heard(NamedTuple):
    digits: str
    at: float
    """Where it began, in milliseconds of audio."""


class _Tone:
    def __init__(self, symbol: str, start: float) -> None:
        self.symbol = symbol
        self.start = self.end = start
        self.readings: deque[float] = deque(maxlen=100)

    @property
    def steady(self) -> bool:
        middle = median(self.readings)
        return median(abs(each - middle) for each in self.readings) <= _MAX_WOBBLE * middle


class Detector:
    """`tones` are in Hz, in the order of `SYMBOLS`. All of a call's have one of the `lengths`."""

    def __init__(
        self, tones: tuple[int, ...], lengths: tuple[int, ...], fewest: int, rate: int
    ) -> None:
        self._tones = np.array(tones, float)
        self._lengths = lengths
        self._shortest_ms = min(lengths) / 2
        self._fewest = fewest
        self._rate = rate
        self._window = np.hanning(rate * _WINDOW_MS // 1000 + 2)[1:-1]
        self._step = rate * _STEP_MS // 1000
        self._size = 1 << (3 * len(self._window)).bit_length()
        # Long enough to tell the end of a call from one tone that faded in the middle of it.
        self._quiet_ms = max(lengths) + 2 * _MAX_GAP_MS
        self._rest: Samples = np.zeros(len(self._window), np.float32)
        self._now = -_WINDOW_MS / 2
        """The middle of the next window."""
        self._open: dict[str, _Tone] = {}
        self._burst: list[_Tone] = []
        self._spoilt = False
        self._lost_until = -np.inf

    def hear(self, samples: Samples) -> list[Heard]:
        audio = np.concatenate([self._rest, samples])
        count = (len(audio) - len(self._window)) // self._step + 1
        self._rest = audio[max(count, 0) * self._step :].copy()
        if count <= 0:
            return []
        heard: list[Heard] = []
        step_ms = 1000 * self._step / self._rate
        for index, symbol, hz in self._readings(audio):
            at = self._now + index * step_ms
            heard += self._settle(at)
            tone = self._open.get(symbol) or _Tone(symbol, at - step_ms / 2)
            tone.end = at + step_ms / 2
            tone.readings.append(hz)
            self._open[symbol] = tone
        self._now += count * step_ms
        return heard + self._settle(self._now)

    def pause(self, length: int | None = None, *, lost: bool = False) -> list[Heard]:
        """Silence, by default enough to end any call. A call that touches `lost` audio is void."""
        enough = self._rate * (self._quiet_ms + 3 * _WINDOW_MS) // 1000
        length = enough if length is None else min(length, enough)
        if lost:
            pending = [*self._burst, *self._open.values()]
            self._spoilt |= any(self._now - tone.end <= _MAX_GAP_MS for tone in pending)
            # What the loss leaves of a tone may be too short to be taken for one.
            resumes = self._now + 1000 * (len(self._rest) + length) / self._rate
            self._lost_until = resumes + self._shortest_ms
        return self.hear(np.zeros(length, np.float32))

    def _readings(self, audio: Samples) -> Iterator[tuple[int, str, float]]:
        """The windows in which one tone of the table stands out."""
        windows = sliding_window_view(audio, len(self._window))[:: self._step]
        bin_hz = self._rate / self._size
        low, high = (round(each / bin_hz) for each in BAND)
        spectrum = np.fft.rfft(windows * self._window, self._size)[:, low : high + 1]
        power = spectrum.real**2 + spectrum.imag**2 + 1e-20
        rows = np.arange(len(power))
        peak = power[:, 1:-1].argmax(axis=1) + 1
        before, top, after = (np.log(power[rows, peak + side]) for side in (-1, 0, 1))
        between = 0.5 * (before - after) / np.minimum(before - 2 * top + after, -1e-9)
        hz = (low + peak + between) * bin_hz
        near = np.abs(np.arange(power.shape[1]) - peak[:, None]) * bin_hz <= _LOBE_HZ
        errors = np.abs(hz[:, None] / self._tones - 1)
        nearest = errors.argmin(axis=1)
        clear = (
            (errors[rows, nearest] <= TOLERANCE)
            & ((power * near).sum(axis=1) >= _MIN_SHARE * power.sum(axis=1))
            & (power[rows, peak] >= (_MIN_AMPLITUDE * len(self._window) / 4) ** 2)
        )
        for index in np.flatnonzero(clear).tolist():
            yield index, SYMBOLS[nearest[index]], float(hz[index])

    def _settle(self, now: float) -> list[Heard]:
        for tone in [each for each in self._open.values() if now - each.end > _MAX_GAP_MS]:
            del self._open[tone.symbol]
            if len(tone.readings) * _STEP_MS >= self._shortest_ms and tone.steady:
                self._spoilt |= tone.start <= self._lost_until or len(self._burst) >= MAX_TONES
                self._burst = [*self._burst[1 - MAX_TONES :], tone]
        if not self._burst:
            self._spoilt &= bool(self._open)
            return []
        deadline = self._burst[-1].end + self._quiet_ms
        if now <= deadline or any(tone.start <= deadline for tone in self._open.values()):
            return []
        calls = [self._read(run) for run in _runs(self._burst)]
        spoilt, self._spoilt, self._burst = self._spoilt, False, []
        # With no checksum, a broken piece beside a call means that the call may be a piece too.
        return [] if spoilt or None in calls else [call for call in calls if call]

    def _read(self, run: list[_Tone]) -> Heard | None:
        if len(run) < self._fewest or run[0].symbol == REPEAT:
            return None
        edges = [run[0].start, *((a.end + b.start) / 2 for a, b in pairwise(run)), run[-1].end]
        first, *others = (end - start for start, end in pairwise(edges))
        if first > _MAX_FIRST_MS or not any(_all_last(others, ms) for ms in self._lengths):
            return None
        digits = ""
        for tone in run:
            digits += digits[-1] if tone.symbol == REPEAT else tone.symbol
        return Heard(digits, run[0].start)


def _runs(burst: list[_Tone]) -> list[list[_Tone]]:
    runs = [[burst[0]]]
    for before, tone in pairwise(burst):
        if tone.start - before.end > _MAX_GAP_MS:
            runs.append([])
        runs[-1].append(tone)
    return runs


def _all_last(measured: list[float], nominal: int) -> bool:
    slack = min(0.4 * nominal, max(22.5, 0.2 * nominal))
    return all(abs(each - nominal) <= slack for each in measured)
