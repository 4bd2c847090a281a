"""Decodes a file that another program captured: raw bytes, datagrams in hex, or a WAV."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

from app._files import explained
from app.domain.errors import Refused
from app.domain.language import _
from app.domain.signals import TONE_PROTOCOLS, Protocol, Signal
from app.radio._codecs import make_codec
from app.radio._codecs.base import Packet
from app.radio._recording import HEADING
from app.radio.settings import LinkSettings

_MAX_BYTES = 16 * 2**20
"""Five hours of a port that never pauses, at 9600 bit/s."""
_READ = 4096
_SEPARATORS = re.compile(r"0x|[\s:,;\"-]", re.IGNORECASE)


def decode_file(path: Path, settings: LinkSettings, port: int = 0) -> list[Signal]:
    """`port` names the MOTOTRBO service. The URL of `settings` is not used."""
    if settings.protocol in TONE_PROTOCOLS:
        from app.radio._codecs import wav

        return wav.decode_wav(_read(path, wav.MAX_BYTES), settings)
    data = _read(path, _MAX_BYTES)
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):  # As PowerShell saves it.
        data = data.decode("utf-16", "replace").encode("latin-1", "replace")
    data = data.removeprefix(codecs.BOM_UTF8)
    if settings.protocol is Protocol.MOTOTRBO:
        # A codec for each: the file does not say who sent what, so none is another's repeat.
        packets = (Packet(each, port=port) for each in _datagrams(data, path))
        return [signal for each in packets for signal in make_codec(settings).feed(each, 0).signals]
    codec, signals = make_codec(settings), []
    for start in range(0, len(data), _READ):
        signals += codec.feed(Packet(data[start : start + _READ]), 0).signals
    return signals + codec.lost(0).signals


def _read(path: Path, limit: int) -> bytes:
    with explained(path), path.open("rb") as file:
        data = file.read(limit + 1)
    if data.startswith(HEADING):
        message = _("{path} è una registrazione di Campale: usa «radio replay».")
        raise Refused(message.format(path=path))
    if len(data) > limit:
        message = _("{path} supera {size} MB. Dividilo in parti più piccole.")
        raise Refused(message.format(path=path, size=limit >> 20))
    return data


def _datagrams(data: bytes, path: Path) -> Iterator[bytes]:
    for number, line in enumerate(data.splitlines(), 1):
        text = line.partition(b"#")[0].decode("latin-1").replace("\x1a", "")
        try:
            datagram = bytes.fromhex(_SEPARATORS.sub("", text))
        except ValueError:
            message = _("{path}, riga {line}: serve un datagramma in esadecimale, come 00 01 3F.")
            raise Refused(message.format(path=path, line=number)) from None
        if datagram:
            yield datagram
