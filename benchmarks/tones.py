"""Five-tone decoding beside multimon-ng, on the same audio. Needs it, ffmpeg and espeak-ng."""

import re
import shutil
import subprocess
import time
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np

from app.domain.signals import TONE_PROTOCOLS, Protocol
from app.radio._codecs import rtp, selcall
from app.radio._codecs._g711 import Law, Samples, compress
from app.radio._codecs._tones import BAND
from app.radio._codecs.base import Packet
from app.radio.settings import LinkSettings
from benchmarks import workload

CALLS = 500
MINUTES = 60
STANDARDS = (*((protocol, 0) for protocol in TONE_PROTOCOLS), (Protocol.CCIR, 70))
CONDITIONS = ((10, 0.0), (10, 0.005), (10, 0.01), (3, 0.01))
AMPLITUDE = 0.25
VOICES = ("it", "it+m3", "it+m7", "it+f2", "it+f4", "it+f5", "it+croak", "it+whisper")
_FFMPEG = ("ffmpeg", "-v", "error")


def noise(count: int, decibels: float, random: np.random.Generator) -> Samples:
    """White, and that far below a tone of `AMPLITUDE` within the voice band."""
    in_band = AMPLITUDE**2 / 2 / 10 ** (decibels / 10)
    deviation = (in_band * rtp.RATE / 2 / (BAND[1] - BAND[0])) ** 0.5
    return random.normal(0, deviation, count).astype(np.float32)


def noisy_calls(
    settings: LinkSettings, count: int, decibels: float, error: float, seed: int = 1
) -> tuple[list[str], Samples]:
    """Different calls, sharp and flat by turns, that begin anywhere within a packet."""
    random = np.random.default_rng(seed)
    sent = [f"{number:05}" for number in random.choice(100_000, count, replace=False)]
    audio = np.concatenate(
        [
            selcall.call_audio(
                digits,
                settings,
                amplitude=AMPLITUDE,
                error=error * (-1) ** number,
                silence_ms=int(random.integers(200, 240)),
            )
            for number, digits in enumerate(sent)
        ]
    )
    return sent, audio + noise(len(audio), decibels, random)


def ours(audio: Samples, protocol: Protocol, law: Law = Law.A) -> tuple[list[str], float]:
    """Every sequence reported, and the CPU seconds taken, in packets of 20 ms."""
    codec, packets = selcall.SelcallCodec(LinkSettings("", protocol, "")), rtp.packets(audio, law)
    signals, began = [], time.process_time()
    for number, data in enumerate(packets):
        signals += codec.feed(Packet(data), number / 50).signals
        signals += codec.tick(number / 50).signals
    signals += codec.lost(len(packets) / 50).signals
    return [each.digits for each in signals], time.process_time() - began


def multimon(audio: Samples, protocol: Protocol, law: Law = Law.A) -> list[str]:
    """Its lines, with each repeat tone turned into its digit."""
    source = ("-f", "alaw" if law is Law.A else "mulaw", "-ar", "8000", "-i", "-")
    raw = _run([*_FFMPEG, *source, "-f", "s16le", "-ar", "22050", "-"], compress(audio, law))
    said = _run(["multimon-ng", "-q", "-a", protocol.upper(), "-t", "raw", "-"], raw).decode()
    return [re.sub("(.)E", r"\1\1", line) for line in re.findall(r": (\w+)", said)]


def speech(text: str, voice: str, pitch: int = 50, speed: int = 170) -> Samples:
    """As a radio passes it: only the voice band, which makes single harmonics stand out."""
    options = ("-v", voice, "-p", str(pitch), "-s", str(speed))
    spoken = _run(["espeak-ng", "--stdout", *options], text.encode())
    band = f"highpass={BAND[0]},lowpass={BAND[1]}"
    raw = _run([*_FFMPEG, "-i", "-", "-af", band, "-f", "f32le", "-ar", "8000", "-"], spoken)
    return np.frombuffer(raw, "<f4")


def siren(seconds: float, period: float) -> Samples:
    """It glides up and down through every tone of the tables."""
    at = np.arange(int(seconds * rtp.RATE)) / rtp.RATE
    hz = 700 * 4 ** np.abs(2 * (at / period % 1) - 1)
    return (AMPLITUDE * np.sin(2 * np.pi * np.cumsum(hz) / rtp.RATE)).astype(np.float32)


def _run(command: list[str], data: bytes) -> bytes:
    return subprocess.run(command, input=data, stdout=subprocess.PIPE, check=True).stdout


def _chatter() -> Samples:
    """Overs in many voices and depths of noise, each followed by an open squelch or a siren."""
    random, texts = np.random.default_rng(2), (each.text for each in workload.generate(5000))
    parts, wanted = list[Samples](), MINUTES * 60 * rtp.RATE
    while sum(map(len, parts)) < wanted:
        text = " ".join(next(texts)[:200] for _entry in range(3))
        pitch, speed = int(random.integers(10, 100)), int(random.integers(110, 260))
        said = speech(text, str(random.choice(VOICES)), pitch, speed)
        parts.append(said + noise(len(said), random.uniform(5, 45), random))
        is_siren = random.random() < 0.25
        parts.append(siren(4, random.uniform(1, 5)) if is_siren else noise(16_000, 0, random))
    return np.concatenate(parts)[:wanted]


def tones(_folder: Path) -> Iterator[str]:
    if missing := [e for e in ("multimon-ng", "ffmpeg", "espeak-ng") if not shutil.which(e)]:
        yield f"not measured: needs {', '.join(missing)}"
        return
    for seed, ((protocol, ms), (decibels, error)) in enumerate(product(STANDARDS, CONDITIONS)):
        settings, law = LinkSettings("", protocol, "", tone_ms=ms), (Law.A, Law.MU)[seed % 2]
        sent, audio = noisy_calls(settings, CALLS, decibels, error, seed)
        heard, theirs = ours(audio, protocol, law)[0], "\n".join(multimon(audio, protocol, law))
        # A call counts for multimon-ng even with stray digits around it.
        found = sum(digits in theirs for digits in sent)
        yield (
            f"{protocol}{ms or ''}, {decibels} dB, {error:.1%} off: "
            f"{len({*heard} & {*sent}) / CALLS:.1%} right, {len({*heard} - {*sent})} wrong; "
            f"multimon-ng {found / CALLS:.1%} right"
        )
    audio = _chatter()
    for protocol in TONE_PROTOCOLS:
        (heard, seconds), lines = ours(audio, protocol), multimon(audio, protocol)
        yield (
            f"{protocol}, {MINUTES} minutes of speech and noise: {len(heard)} false calls, "
            f"{seconds / MINUTES / 60:.1%} of a core; multimon-ng {len(lines)} lines, "
            f"{sum(len(line) >= 5 for line in lines)} of five tones or more"
        )
