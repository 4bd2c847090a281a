"""Frames of our own making, written from the formats and not by the code under test."""

from app.domain.signals import Delivery, Kind, Protocol
from app.radio._codecs import make_codec
from app.radio._codecs.base import Packet
from app.radio.settings import LinkSettings

LRRP, ARS, TMS = 4001, 4005, 4007


class Bench:
    """A codec, a clock that the test moves, and all that came out."""

    def __init__(self, protocol, **settings):
        self.codec = make_codec(LinkSettings("prova", Protocol(protocol), "", **settings))
        self.now = 0.0
        self.signals, self.packets = [], []

    def do(self, method, *arguments):
        output = getattr(self.codec, method)(*arguments, self.now)
        self.signals += output.signals
        self.packets += output.packets
        return output.signals

    def feed(self, data, radio="", port=0):
        return self.do("feed", Packet(data, radio, port))

    def wait(self, seconds):
        signals = []
        for _half in range(round(2 * seconds)):
            self.now += 0.5
            signals += self.do("tick")
        return signals

    def written(self):
        """Since the last look."""
        packets, self.packets = self.packets, []
        return [packet.data for packet in packets]

    def states(self, ticket):
        return [each.delivery for each in self.signals if each.ticket == ticket]

    def cause(self, ticket):
        failed = (e for e in self.signals if e.ticket == ticket and e.delivery is Delivery.FAILED)
        return next(failed).text


def decode(protocol, *reads):
    bench = Bench(protocol)
    for data in reads:
        bench.feed(data)
    bench.do("lost")
    return bench.signals


def texts(signals):
    return [each.text for each in signals if each.kind is Kind.TEXT]


def sds(digits, sender=1004, service=12, bits=None):
    digits = digits.hex().upper() if isinstance(digits, bytes) else digits.replace(" ", "")
    header = f"+CTSDSR: {service},{sender},0,100,0,{bits or 4 * len(digits)}"
    return f"\r\n{header}\r\n{digits}\r\n".encode()


def part(reference, total, number, data, sender=1004, coding=1):
    return sds(bytes((0x8A, 0, number, coding, 5, 0, 3, reference, total, number)) + data, sender)


def lip(*fields):
    """Each field is a value and its width."""
    bits = "00001010" + "".join(f"{value % 2**width:0{width}b}" for value, width in fields if width)
    padded = bits + "0" * (-len(bits) % 4)
    return sds(f"{int(padded, 2):0{len(padded) // 4}X}", bits=len(bits))


def lon_lat(lat, lon):
    return (round(lon * 2**25 / 360), 25), (round(lat * 2**24 / 180), 24)


def lip_short(lat, lon, error=1, reason=129):
    return lip((0, 4), *lon_lat(lat, lon), (error, 3), (127, 7), (15, 4), (reason, 9))


def lip_long(*shape, time=(0, 0), velocity=(0, 0), reason=129, elements=()):
    """`time` and `velocity` are a type and the width of its data."""
    when, speed = ((time[0], 2), (-1, time[1])), ((velocity[0], 3), (-1, velocity[1]))
    return lip((1, 2), (3, 4), *when, *shape, *speed, (0, 1), (reason, 9), *elements)


def sentence(body):
    checksum = 0
    for byte in body.encode():
        checksum ^= byte
    return f"${body}*{checksum:02X}\r\n".encode()


def counted(body):
    return len(body).to_bytes(2) + body


def tms_text(text, sequence=3):
    return counted(bytes((0xE0, 0, 0x80 | sequence, 4)) + text.encode("utf-16-le"))


def lrrp(tokens, form=0x0D):
    body = bytes.fromhex("2204 00000001" + tokens)
    return bytes((form, len(body))) + body


REGISTRATION = counted(b"\xf0\x20\x041004\0\0")
# 42.1875 N, 14.0625 E
LRRP_POINT = "3C000000 0A000000"
RMC = sentence("GNRMC,101530.50,A,4221.0000,N,01324.0000,E,0.0,,241226,,,A")

GOOD = {
    Protocol.TETRA: [
        sds("8003", service=13),
        sds(b"\x82\x06\x07\x01Sul posto"),
        sds(b"\x82\x01\x07\x03\x03\x12\x30\x81\x04\x5a\x8fOra"),
        sds("0200 E8329BFD4697D9EC37"),
        part(9, 2, 1, b"Servono ") + part(9, 2, 2, b"puntelli"),
        lip_short(42.35, 13.4),
        lip_long((5, 4), *lon_lat(42.35, 13.4), (9, 18), elements=((15, 5), (16, 6), (7, 16))),
        sds("82 18 00 07"),
        sds("7E07", service=13),
        b"+CTICN: 1,0,0,0,1004,1,1,0,1,1,0,100,15\r\n",
        b"+CTXG: 1,3,0,0,0,1005\r\n+CDTXC: 1,0\r\n",
    ],
    Protocol.KENWOOD: [
        b"\x02I110010041001004\x03",
        b"\x02gI0U00012U00012\x03",
        b"\x02D1001004\x03",
        sentence("PKLID,00,100,1004,15,00,"),
        sentence("PKNSH,4221.0000,N,01324.0000,E,101530,A,U00012,"),
        sentence("PKLDS,101530,A,4221.0000,N,01324.0000,E,0,0,241226,,W00,100,1004,80,00,"),
    ],
    Protocol.NMEA: [RMC, sentence("GPGGA,101530,4221.0000,N,01324.0000,E,1,08,1.0,700,M,,M,,")],
}
"""Of the stream protocols. Each gives at least one signal."""
GOOD_DATAGRAMS = [
    Packet(REGISTRATION, "1004", ARS),
    Packet(tms_text("Sul posto"), "1004", TMS),
    Packet(counted(b"\x9f\x00\x01"), "1004", TMS),
    Packet(lrrp(f"341FAB30A3DE 55 {LRRP_POINT} 0C00 833815 0100 6C0008 5620"), "1004", LRRP),
    Packet(lrrp("39 05 02 4142"), "1004", LRRP),
]
