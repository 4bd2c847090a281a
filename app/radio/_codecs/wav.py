"""Selective calls in a recording."""

import struct
from typing import NamedTuple

import numpy as np

from app.domain.errors import Refused
from app.domain.language import _
from app.domain.signals import Kind, Signal
from app.radio._codecs._g711 import Law, Samples, expand
from app.radio._codecs._tones import Heard
from app.radio._codecs.selcall import _detector, _layout, _signal
from app.radio.settings import LinkSettings

MAX_BYTES = 256 * 2**20
_RATES = (8000, 192_000)
_MAX_CHANNELS = 8
_MAX_CHUNKS = 1000
_SAME_CALL_MS = 100
_FORMAT = struct.Struct("<HHIIHH")
_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_LAWS = {6: Law.A, 7: Law.MU}
_WIDTHS = {_PCM: (1, 2, 3, 4), _FLOAT: (4, 8), **dict.fromkeys(_LAWS, (1,))}


class _Format(NamedTuple):
    coding: int
    channels: int
    rate: int
    width: int
    """Of a sample, in bytes."""


def decode_wav(data: bytes, settings: LinkSettings) -> list[Signal]:
    """In order of time. Under the default layout, a call of any length is its sender's id."""
    form, audio = _open(data)
    # Channels are heard apart: they may be two radios, or cancel each other when mixed.
    detectors = [_detector(settings, form.rate) for _channel in range(form.channels)]
    frame = form.width * form.channels
    audio = audio[: len(audio) - len(audio) % frame]
    heard: list[Heard] = []
    for start in range(0, len(audio), frame * form.rate):
        second = _samples(audio[start : start + frame * form.rate], form)
        for channel, detector in enumerate(detectors):
            heard += detector.hear(second[channel :: form.channels])
    heard += [call for detector in detectors for call in detector.pause()]
    signals, last_at = [], dict[str, float]()
    for digits, at in sorted(heard, key=lambda call: call.at):
        if at - last_at.get(digits, -np.inf) > _SAME_CALL_MS:
            whole = Signal(Kind.CALL, digits, digits=digits)
            signals.append(whole if _layout(settings) == "IIIII" else _signal(digits, settings))
        last_at[digits] = at
    return signals


def _open(data: bytes) -> tuple[_Format, memoryview]:
    if len(data) > MAX_BYTES:
        message = _("La registrazione supera {size} MB. Dividila in parti più brevi.")
        raise Refused(message.format(size=MAX_BYTES >> 20))
    if data[:4] != b"RIFF" or data[8:12] != b"WAVE":
        raise Refused(_("Non è un file WAV. Salva la registrazione come WAV PCM a 16 bit."))
    view, form, at = memoryview(data), None, 12
    for _chunk in range(_MAX_CHUNKS):
        name, size = data[at : at + 4], int.from_bytes(data[at + 4 : at + 8], "little")
        at += 8
        if name == b"fmt " and min(size, len(data) - at) >= _FORMAT.size:
            form = _format(view[at : at + size])
        elif name == b"data" and form:
            # A recorder that was cut off has not gone back to write the size.
            return form, view[at : at + size] if size else view[at:]
        at += size + size % 2
    raise Refused(_("Il file WAV è incompleto o danneggiato: manca il formato o l'audio."))


def _format(chunk: memoryview) -> _Format:
    coding, channels, rate, _speed, _frame, bits = _FORMAT.unpack_from(chunk)
    if coding == _EXTENSIBLE:
        coding = int.from_bytes(chunk[24:26], "little")
    width = (bits + 7) // 8
    if width not in _WIDTHS.get(coding, ()):
        message = _(
            "Codifica WAV non gestita (tipo {coding}, {bits} bit). "
            "Salva la registrazione come WAV PCM a 16 bit."
        )
        raise Refused(message.format(coding=coding, bits=bits))
    if not _RATES[0] <= rate <= _RATES[1]:
        message = _("Il file WAV è campionato a {rate} Hz: servono da {least} a {most} Hz.")
        raise Refused(message.format(rate=rate, least=_RATES[0], most=_RATES[1]))
    if not 1 <= channels <= _MAX_CHANNELS:
        message = _("Il file WAV ha {count} canali audio: ne servono da 1 a {most}.")
        raise Refused(message.format(count=channels, most=_MAX_CHANNELS))
    return _Format(coding, channels, rate, width)


def _samples(raw: memoryview, form: _Format) -> Samples:
    if form.coding in _LAWS:
        return expand(raw, _LAWS[form.coding])
    if form.coding == _FLOAT:
        values = np.frombuffer(raw, f"<f{form.width}")
        with np.errstate(invalid="ignore"):
            return np.asarray(np.nan_to_num(values).clip(-(2**31), 2**31), np.float32)
    wide = np.zeros((len(raw) // form.width, 4), np.uint8)
    wide[:, -form.width :] = np.frombuffer(raw, np.uint8).reshape(-1, form.width)
    if form.width == 1:
        wide[:, -1] ^= 0x80  # Only 8-bit samples are unsigned.
    return np.asarray(wide.view("<i4")[:, 0] / 2**31, np.float32)
