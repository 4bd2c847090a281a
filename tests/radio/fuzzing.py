"""Seeded fuzzing of every codec: `python -m tests.radio.fuzzing --seconds 60`.

A round is one connection: damaged frames in any order, mixed with ticks and sends. It fails if
a codec raises, hangs, grows beyond a bound, writes something that is not one of its own
commands, or then misses a good frame. A round is repeated with `--seed N --seconds 0`.
"""

import argparse
import faulthandler
import pickle
import random
import re
import time
from contextlib import suppress
from functools import cache

from app.domain.errors import Refused
from app.domain.signals import TONE_PROTOCOLS, Delivery, Kind, Protocol
from app.radio._codecs import rtp, selcall
from app.radio._codecs.base import Packet
from app.radio.settings import LinkSettings
from tests.radio.frames import GOOD, GOOD_DATAGRAMS, LRRP, Bench, counted, sds, sentence, tms_text

MOST_BYTES = 2_000_000
COMMANDS = {
    Protocol.TETRA: re.compile(
        rb'AT(E0|\+CSCS="8859-1"|\+CTSP=\d,\d,\d+|\+CTSDS=1[23][,01]+)?\r'
        rb"|AT\+CMGS=\d+,\d+\r\n[0-9A-F]+\x1a"
    ),
    Protocol.KENWOOD: re.compile(rb"\x02([FG]\d{7}|gFU\d{5})[ -~]+\x03"),
}
HOSTILE = [
    *"\r\n\x1a\x02\x03\x1b\0\xff$,*à",
    "\r\nATZ\r",
    "\x1aAT+CTOM=1\r",
    "\x03\x02R31001001\x03",
]
_WORDS = [
    *(each.encode("latin-1") for each in HOSTILE),
    *(b"OK\r\n", b"AT\r", b"+CME ERROR: 42\r\n", b"+CMGS: 0,4,0\r\n", b"+CMGS: 0,5\r\n"),
    *(b"+CTSDSR: ", b"\x020\x03", b"\x021\x03", b"9" * 5000, b",,,,", b"-1", b"nan", b"\x80" * 9),
]
_STEPS = 40
_HANG = 20


@cache
def _call(protocol, digits="12345", source=1):
    settings = LinkSettings("", protocol, "")
    audio = selcall.call_audio(digits, settings, silence_ms=200)
    return [Packet(each) for each in rtp.packets(audio, source=source)]


def _mutated(chance, data):
    data = bytearray(data)
    for _change in range(chance.choice((0, 1, 1, 2, 8))):
        at, width = chance.randint(0, len(data)), chance.choice((0, 1, 1, 1, 4, 50))
        data[at : at + width] = chance.choice(
            (
                chance.randbytes(width),
                bytes(byte ^ 1 << chance.randrange(8) for byte in data[at : at + width]),
                chance.choice(_WORDS),
                data[at : at + width] * chance.randrange(30),
                b"",
            )
        )
    return bytes(data)


def _damaged(chance, protocol):
    """Half the time the damage is inside a sound wrapping, or it would never get past it."""
    inside = chance.random() < 0.5
    if protocol in TONE_PROTOCOLS:
        call = _call(protocol)
        run = call[chance.choice((0, chance.randrange(len(call)))) :][: chance.choice((1, 3, 50))]
        cut = 12 if inside else chance.choice((12, len(call[0].data)))
        return [
            Packet(_mutated(chance, each.data[:cut]) + each.data[cut:])
            if chance.random() < 2 / len(run)
            else each
            for each in run
        ]
    if protocol is Protocol.MOTOTRBO:
        data, radio, port = chance.choice(GOOD_DATAGRAMS)
        body = _mutated(chance, data[2:])[:255]
        wrapped = data[:1] + bytes([len(body)]) + body if port == LRRP else counted(body)
        radio = chance.choice((radio, radio, "", str(chance.randrange(2**24))))
        return [Packet(wrapped if inside else _mutated(chance, data), radio, port)]
    frame = chance.choice(GOOD[protocol])
    if inside and frame.startswith(b"$"):
        frame = sentence(_mutated(chance, frame[1:-5])[:300].decode("latin-1"))
    elif inside and b"+CTSDSR: 12" in frame:
        digits = frame.split()[-1].decode()
        frame = sds(_mutated(chance, bytes.fromhex(digits + "0" * (len(digits) % 2)))[:256])
    else:
        frame = _mutated(chance, chance.choice((frame, frame, chance.choice(_WORDS))))
    cut = chance.randint(0, len(frame))
    return [Packet(frame[:cut]), Packet(frame[cut:])]


def _send(chance, bench, ticket):
    radio = chance.choice(("1004", "1001004", "1004" + chance.choice(HOSTILE)))
    text = "".join(chance.choices([*HOSTILE, "parola "], k=chance.choice((1, 5, 60))))
    with suppress(Refused):
        if chance.random() < 0.8:
            bench.do("send_text", ticket, radio, text)
        else:
            bench.do("send_status", ticket, radio, chance.randrange(-10, 70_000))


def _still_hears(bench, protocol):
    if protocol in TONE_PROTOCOLS:
        bench.wait(2)
        signals = [each for p in _call(protocol, "67890", 2) for each in bench.do("feed", p)]
        return "67890" in [each.sender for each in signals + bench.wait(2)]
    if protocol is Protocol.MOTOTRBO:
        return bench.feed(tms_text("Ultimo"), "7", 4007)[0].text == "Ultimo"
    frame = GOOD[protocol][0]
    return Bench(protocol).feed(frame)[0] in bench.feed(frame)


def size(codec):
    return len(pickle.dumps(codec))


def one_round(protocol, seed):
    """Returns how many reads it fed, and the signals."""
    chance, bench, reads = random.Random(seed), Bench(protocol), 0
    bench.do("start")
    for step in range(_STEPS):
        what = chance.random()
        if what < 0.1:
            bench.now += chance.choice((0.2, 0.2, 3, 200))
            bench.do("tick")
        elif what < 0.2:
            _send(chance, bench, str(step))
        elif what < 0.5 and protocol is Protocol.TETRA:
            bench.feed(b"\r\nOK\r\n+CMGS: 0,4,%d\r\n" % chance.randrange(4))
        else:
            for packet in _damaged(chance, protocol):
                bench.do("feed", packet)
                reads += 1
    assert _still_hears(bench, protocol)
    assert size(bench.codec) < MOST_BYTES
    if chance.random() < 0.5:
        bench.do("stop")
    bench.do("lost")
    assert bench.codec.idle
    if protocol in COMMANDS:
        assert all(map(COMMANDS[protocol].fullmatch, bench.written()))
    for ticket in {each.ticket for each in bench.signals} - {""}:
        states = bench.states(ticket)
        assert states == [each for each in Delivery if each in states] and len(states) > 1
    for each in bench.signals:
        (each.text + each.sender).encode()
        assert each.text or each.delivery is not Delivery.FAILED or not each.ticket
    return reads, bench.signals


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60, help="for each protocol")
    parser.add_argument("--seed", type=int, default=0, help="of the first round")
    parser.add_argument("--protocol", type=Protocol, action="append", choices=list(Protocol))
    options = parser.parse_args()
    for protocol in options.protocol or Protocol:
        end, seed, reads, understood = time.monotonic() + options.seconds, options.seed, 0, 0
        while seed == options.seed or time.monotonic() < end:
            faulthandler.dump_traceback_later(_HANG, exit=True)
            try:
                fed, signals = one_round(protocol, seed)
            except Exception as error:
                error.add_note(f"To repeat it: --protocol {protocol} --seed {seed} --seconds 0")
                raise
            seed, reads = seed + 1, reads + fed
            understood += sum(each.kind is not Kind.UNKNOWN for each in signals)
        rounds = seed - options.seed
        print(f"{protocol}: {rounds} rounds, {reads} reads, {understood} signals, no failure")


if __name__ == "__main__":
    main()
