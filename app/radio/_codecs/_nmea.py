"""The van's own satellite receiver."""

import re

from app.domain.signals import Kind, Signal
from app.radio._codecs._sentences import LONGEST, SENTENCE, clock_of, fields_of, point_of
from app.radio._codecs._values import unknown
from app.radio._codecs.base import Codec, Output, Packet

_SENTENCE = re.compile(SENTENCE)
_SILENCE = 15.0


class NmeaCodec(Codec):
    def __init__(self) -> None:
        self._rest = b""
        self._heard: float | None = None

    def feed(self, packet: Packet, now: float) -> Output:
        data, end, signals = self._rest + packet.data, 0, []
        for sentence in _SENTENCE.finditer(data):
            end = sentence.end()
            if (fields := fields_of(sentence)) is None:
                signals.append(unknown(sentence[0].decode("ascii")))
            else:
                self._heard = now
                signals += _read(fields)
        self._rest = data[end:][-LONGEST:]
        return Output(signals)

    def answering(self, now: float) -> bool:
        return self._heard is not None and now - self._heard < _SILENCE

    def lost(self, now: float) -> Output:
        self._rest, self._heard = b"", None
        return Output()


def _read(fields: list[str]) -> list[Signal]:
    # Two letters name the constellation, but a P starts a maker's own sentence, such as PGRMC.
    name = "" if fields[0].startswith("P") else fields[0][2:]
    if name == "RMC":
        point = point_of(*fields[3:7]) if fields[2] == "A" and fields[12] != "N" else None
        # Without a fix, a receiver's time is only a guess.
        clock = clock_of(fields[9], fields[1]) if point else None
        return [Signal(Kind.POSITION, point=point, clock=clock)]
    if name == "GGA":
        has_fix = fields[6].isdigit() and int(fields[6]) > 0
        return [Signal(Kind.POSITION, point=point_of(*fields[2:6]) if has_fix else None)]
    return []
