"""Five-tone selective calls, heard in a gateway's RTP audio."""

from collections.abc import Iterable
from copy import deepcopy
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from app.domain.errors import Refused
from app.domain.language import _
from app.domain.signals import Kind, Protocol, Signal
from app.radio._codecs import rtp
from app.radio._codecs._g711 import Samples
from app.radio._codecs._tones import MAX_TONES, REPEAT, SYMBOLS, TOLERANCE, Detector, Heard
from app.radio._codecs.base import Codec, Output, Packet
from app.radio.settings import LinkSettings


class Standard(NamedTuple):
    tones: tuple[int, ...]
    """In Hz, for 0 to 9, group and repeat."""
    lengths: tuple[int, ...]
    """In milliseconds, the usual one first."""


_ZVEI = (2400, 1060, 1160, 1270, 1400, 1530, 1670, 1830, 2000, 2200)
_CCIR = (1981, 1124, 1197, 1275, 1358, 1446, 1540, 1640, 1747, 1860)
STANDARDS = {
    Protocol.ZVEI1: Standard((*_ZVEI, 2800, 2600), (70,)),
    Protocol.ZVEI2: Standard((*_ZVEI, 885, 970), (70,)),
    Protocol.CCIR: Standard((*_CCIR, 2400, 2110), (100, 70)),
    Protocol.EEA: Standard((*_CCIR, 1055, 2110), (40,)),
}

_USUAL_DIGITS = 5
_FEWEST_DIGITS = 3
_HZ = (400, 3300)
_MS = (30, 500)
_MAX_SOURCES = 4
_STALL_SECONDS = 0.4
_END_SECONDS = 1.5
_LAWS = frozenset(rtp.Law)
_NOT_AUDIO = frozenset({13, *range(64, 96)})
"""Comfort noise, and what RTCP looks like when it shares the port."""


def check_settings(settings: LinkSettings) -> None:
    """Raises `Refused`, saying what is wrong with the layout, the tones or their length."""
    if settings.protocol not in STANDARDS:
        message = _("{protocol} non è uno standard a toni.")
        raise Refused(message.format(protocol=settings.protocol))
    layout = _layout(settings)
    if set(layout) - set("ISX") or "I" not in layout:
        message = _(
            "Schema delle cifre «{layout}»: serve una lettera per ogni cifra, I per "
            "l'identificativo (almeno una), S per lo stato, X per ignorarla. Esempio: IIIIISS."
        )
        raise Refused(message.format(layout=settings.layout[:40]))
    if not _FEWEST_DIGITS <= len(layout) <= MAX_TONES:
        message = _("Lo schema delle cifre deve avere da {least} a {most} lettere.")
        raise Refused(message.format(least=_FEWEST_DIGITS, most=MAX_TONES))
    if settings.tone_ms and not _MS[0] <= settings.tone_ms <= _MS[1]:
        message = _("La durata di un tono deve essere tra {least} e {most} ms.")
        raise Refused(message.format(least=_MS[0], most=_MS[1]))
    if settings.tones:
        _check_tones(settings.tones)


def _check_tones(tones: tuple[int, ...]) -> None:
    if len(tones) != len(SYMBOLS):
        message = _(
            "Servono 12 frequenze, non {count}: le cifre da 0 a 9, il tono di gruppo e quello "
            "di ripetizione."
        )
        raise Refused(message.format(count=len(tones)))
    for hz in tones:
        if not _HZ[0] <= hz <= _HZ[1]:
            message = _("Il tono di {hz} Hz è fuori banda: deve essere tra {least} e {most} Hz.")
            raise Refused(message.format(hz=hz, least=_HZ[0], most=_HZ[1]))
    for low, high in pairwise(sorted(tones)):
        if high < low * (1 + 2 * TOLERANCE):
            message = _(
                "I toni di {low} e {high} Hz sono troppo vicini: devono distare almeno il 4%."
            )
            raise Refused(message.format(low=low, high=high))


def _layout(settings: LinkSettings) -> str:
    return "".join(settings.layout.upper().split())


def _standard(settings: LinkSettings) -> Standard:
    check_settings(settings)
    tones, lengths = STANDARDS[settings.protocol]
    return Standard(settings.tones or tones, (settings.tone_ms,) if settings.tone_ms else lengths)


def _detector(settings: LinkSettings, rate: int) -> Detector:
    return Detector(*_standard(settings), min(_USUAL_DIGITS, len(_layout(settings))), rate)


def _signal(digits: str, settings: LinkSettings) -> Signal:
    """A call of another length, or to a group, is shown but moves nobody."""
    layout = _layout(settings)
    sender, status = (
        "".join(digit for digit, role in zip(digits, layout, strict=False) if role == wanted)
        for wanted in "IS"
    )
    if len(digits) != len(layout) or not (sender + status).isdigit():
        return Signal(Kind.UNKNOWN, text=digits, digits=digits)
    if status:
        return Signal(Kind.STATUS, sender, int(status), digits=digits)
    return Signal(Kind.CALL, sender, digits=digits)


def call_digits(radio: str, status: int | None, settings: LinkSettings) -> str:
    """What a radio would send under this layout. No status is sent as zeros."""
    layout = _layout(settings)
    fields = {"I": radio.lstrip("0"), "S": str(status or ""), "X": ""}
    if any(len(text) > layout.count(role) for role, text in fields.items()):
        message = _("L'identificativo o lo stato non entra nello schema delle cifre {layout}.")
        raise Refused(message.format(layout=layout))
    queues = {role: iter(text.zfill(layout.count(role))) for role, text in fields.items()}
    return "".join(next(queues[role]) for role in layout)


def call_audio(
    digits: str,
    settings: LinkSettings,
    *,
    rate: int = rtp.RATE,
    amplitude: float = 0.4,
    error: float = 0.0,
    first_ms: int = 0,
    silence_ms: int = 0,
) -> Samples:
    """`error` shifts every tone (0.01 is 1% sharp). `silence_ms` goes before and after."""
    tones, (length, *_others) = _standard(settings)
    if not digits or set(digits) - set(SYMBOLS.replace(REPEAT, "")):
        message = _("«{digits}» non si può inviare a toni: servono solo cifre.")
        raise Refused(message.format(digits=digits[:40]))
    sent = ""
    for digit in digits:
        sent += REPEAT if sent.endswith(digit) else digit
    counts = [rate * ms // 1000 for ms in (first_ms or length, *[length] * (len(sent) - 1))]
    hz = np.repeat([tones[SYMBOLS.index(each)] * (1 + error) for each in sent], counts)
    wave = amplitude * np.sin(2 * np.pi * np.cumsum(hz) / rate)
    return np.pad(wave, rate * silence_ms // 1000).astype(np.float32)


class _Source:
    def __init__(self, settings: LinkSettings) -> None:
        self.stream = rtp.Stream()
        self.detector = _detector(settings, rtp.RATE)
        self.last_packet = 0.0
        self.stalled = False

    def play(self, pieces: Iterable[Samples | rtp.Gap]) -> list[Heard]:
        heard = []
        for piece in pieces:
            if isinstance(piece, rtp.Gap):
                heard += self.detector.pause(piece.length, lost=piece.lost)
            else:
                heard += self.detector.hear(piece)
        return heard

    def finish(self) -> list[Heard]:
        return self.play(self.stream.finish()) + self.detector.pause()


class SelcallCodec(Codec):
    """Each packet is one RTP datagram. Raises `Refused` if the settings are wrong."""

    def __init__(self, settings: LinkSettings) -> None:
        check_settings(settings)
        self._settings = settings
        self._sources: dict[int, _Source] = {}
        self._told: set[int] = set()

    def feed(self, packet: Packet, now: float) -> Output:
        datagram = rtp.parse(packet.data)
        if datagram is None or datagram.type in _NOT_AUDIO:
            return Output()
        if datagram.type not in _LAWS:
            return self._not_g711(datagram)
        heard = self._expire(now)
        source = self._sources.pop(datagram.source, None) or _Source(self._settings)
        self._sources[datagram.source] = source
        if len(self._sources) > _MAX_SOURCES:
            heard += self._sources.pop(next(iter(self._sources))).finish()
        source.last_packet, source.stalled = now, False
        return self._output(heard + source.play(source.stream.add(datagram, now)))

    def tick(self, now: float) -> Output:
        heard = self._expire(now)
        for source in self._sources.values():
            heard += source.play(source.stream.due(now))
            if not source.stalled and now - source.last_packet >= _STALL_SECONDS:
                # The squelch has shut, or the network is slow: end the call only if it is whole.
                source.stalled = True
                trial = self._output(deepcopy(source).finish())
                if any(signal.kind is not Kind.UNKNOWN for signal in trial.signals):
                    heard += source.finish()
        return self._output(heard)

    def lost(self, now: float) -> Output:
        return self._output(self._expire(np.inf))

    def _expire(self, now: float) -> list[Heard]:
        ended = [id for id, each in self._sources.items() if now - each.last_packet >= _END_SECONDS]
        return [call for id in ended for call in self._sources.pop(id).finish()]

    def _not_g711(self, datagram: rtp.Datagram) -> Output:
        if datagram.source in self._sources or datagram.type in self._told:
            return Output()
        self._told.add(datagram.type)
        message = _("Audio RTP di tipo {type}: imposta il gateway su G.711 (A-law o µ-law).")
        return Output([Signal(Kind.UNKNOWN, text=message.format(type=datagram.type))])

    def _output(self, heard: list[Heard]) -> Output:
        return Output([_signal(call.digits, self._settings) for call in heard])
