"""One codec for each protocol. None does I/O or reads a clock: bytes in, signals out."""

from app.domain.signals import Protocol
from app.radio._codecs.base import Codec
from app.radio.settings import LinkSettings


def make_codec(settings: LinkSettings) -> Codec:
    """A new one, for one connection."""
    match settings.protocol:
        case Protocol.TETRA:
            from app.radio._codecs._tetra import TetraCodec

            return TetraCodec()
        case Protocol.MOTOTRBO:
            from app.radio._codecs._mototrbo import MototrboCodec

            return MototrboCodec()
        case Protocol.KENWOOD:
            from app.radio._codecs._kenwood import KenwoodCodec

            return KenwoodCodec()
        case Protocol.NMEA:
            from app.radio._codecs._nmea import NmeaCodec

            return NmeaCodec()
        case _:
            from app.radio._codecs.selcall import SelcallCodec

            return SelcallCodec(settings)
