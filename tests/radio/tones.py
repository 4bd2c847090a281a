"""Audio made without the product's encoder, and a codec that is fed as a link would feed it."""

import numpy as np

from app.domain.signals import Protocol
from app.radio._codecs import rtp
from app.radio._codecs.base import Packet
from app.radio._codecs.selcall import SelcallCodec
from app.radio.settings import LinkSettings

ZVEI_12345 = (1060, 1160, 1270, 1400, 1530)


def link(protocol="zvei1", **more):
    return LinkSettings("ROIP", Protocol(protocol), "rtp://127.0.0.1:5004", **more)


def beeps(frequencies, ms=70, rate=8000, silence=200):
    """Each starts at phase zero, as a cheap encoder's would. 0 Hz is a pause."""
    lengths = np.broadcast_to(ms, len(frequencies))
    parts = [
        0.3 * np.sin(2 * np.pi * hz * np.arange(rate * length // 1000) / rate)
        for hz, length in zip(frequencies, lengths, strict=True)
    ]
    return np.pad(np.concatenate(parts), rate * silence // 1000)


def received(datagrams, settings=None):
    codec, signals = SelcallCodec(settings or link()), []
    for number, data in enumerate(datagrams):
        signals += codec.feed(Packet(data), number / 50).signals
    for step in range(10):
        signals += codec.tick(len(datagrams) / 50 + step / 5).signals
    return signals


def digits_in(audio, settings=None, law=rtp.Law.A):
    return [each.digits for each in received(rtp.packets(audio, law), settings)]
