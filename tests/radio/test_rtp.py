import pickle
import struct

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.domain.signals import Kind
from app.radio._codecs import rtp
from app.radio._codecs.base import Packet
from app.radio._codecs.selcall import SelcallCodec, call_audio
from tests.radio.tones import ZVEI_12345, beeps, link, received

CALL = beeps(ZVEI_12345)
BARE = beeps(ZVEI_12345, silence=0)
SEVEN = link(layout="IIIIISS")


def heard(datagrams, settings=None):
    return [each.digits for each in received(datagrams, settings)]


def header(first=0x80, kind=8, sequence=0, timestamp=0, source=1):
    return struct.pack(">BBHII", first, kind, sequence, timestamp, source)


def test_sources_extension_and_padding_are_not_audio():
    whole = bytes.fromhex("b288 0102 00000304 00000005 aaaaaaaa bbbbbbbb 0015 0001 cccccccc")
    assert rtp.parse(whole + b"audio\0\0\3") == (8, 0x102, 0x304, 5, b"audio")
    assert rtp.parse(whole + b"\0\0\x09") is None
    assert [rtp.parse(whole[:cut]) for cut in range(len(whole))] == [None] * len(whole)
    assert rtp.parse(header(0x40) + b"audio") is None


@pytest.mark.parametrize("size", [80, 160, 333, 1460])
def test_any_size_of_packet_will_do_while_the_counters_wrap(size):
    assert heard(rtp.packets(CALL, size=size, sequence=65_534, timestamp=2**32 - 2500)) == ["12345"]


@settings(max_examples=20)
@given(st.randoms(use_true_random=True))
def test_packets_out_of_order_and_repeated_give_the_call_once(random):
    sent = list(enumerate(rtp.packets(BARE)))
    sent += random.sample(sent, 5)
    arrived = sorted(sent, key=lambda each: each[0] + random.uniform(0, 5))
    assert heard([data for _number, data in arrived]) == ["12345"]


@pytest.mark.parametrize("protocol", ["eea", "zvei1"])
def test_a_loss_voids_the_call_that_it_touches_and_no_other(protocol):
    audio = call_audio("1234567", link(protocol), silence_ms=200)
    sent = rtp.packets(audio)
    for count in (1, 4, 7):
        for first in (11 - count, 10, len(sent) // 2, len(sent) - 12, len(sent) - 11):
            assert heard(sent[:first] + sent[first + count :], link(protocol)) == [], (first, count)
    assert heard(sent[:5] + sent[6:-6] + sent[-5:], link(protocol)) == ["1234567"]


def test_the_timer_ends_a_call_when_the_squelch_shuts_and_the_next_over_follows():
    codec, first = SelcallCodec(link()), rtp.packets(BARE)
    comfort_noise = header(kind=13, sequence=len(first), timestamp=len(BARE)) + b"\x40"
    second = rtp.packets(BARE, sequence=len(first) + 1, timestamp=8000)
    restarted = rtp.packets(BARE)
    for now, over in enumerate(([*first, comfort_noise], second, restarted)):
        assert [s for data in over for s in codec.feed(Packet(data), now).signals] == []
        assert codec.tick(now + 0.2).signals == []
        assert [each.sender for each in codec.tick(now + 0.45).signals] == ["12345"]
    assert codec.tick(9).signals == codec.lost(9).signals == []
    assert heard([*first, comfort_noise, *second]) == ["12345"] * 2


def test_a_network_that_stalls_in_the_middle_of_a_call_does_not_cut_it():
    codec, signals = SelcallCodec(SEVEN), []
    for number, data in enumerate(rtp.packets(call_audio("1234507", SEVEN))):
        now = 0 if number < 18 else 1
        signals += codec.tick(now).signals + codec.feed(Packet(data), now).signals
    assert [(each.sender, each.status) for each in signals + codec.lost(1).signals] == [
        ("12345", 7)
    ]


def test_sources_are_heard_apart_and_never_joined():
    one = rtp.packets(CALL)
    other = rtp.packets(beeps(ZVEI_12345[::-1]), rtp.Law.MU, source=2, timestamp=99)
    assert heard([data for pair in zip(one, other, strict=True) for data in pair]) == [
        "12345",
        "54321",
    ]
    assert heard(one[:20] + rtp.packets(CALL, source=2)[20:]) == []
    assert heard(rtp.packets(CALL, timestamp=10**6) + one) == ["12345"] * 2


def test_a_gateway_set_to_another_coding_is_told_of_once():
    [told] = received([header(kind=9, sequence=n) + bytes(160) for n in range(5)])
    assert told.kind is Kind.UNKNOWN and "tipo 9" in told.text and "G.711" in told.text
    assert received([header(kind=200) + bytes(16)]) == [], "RTCP"


datagrams = st.binary(max_size=40) | st.builds(
    lambda payload, **fields: header(**fields) + payload,
    st.binary(max_size=40) | st.sampled_from([data[12:] for data in rtp.packets(BARE, size=560)]),
    first=st.just(0x80) | st.integers(0x80, 0xBF),
    kind=st.sampled_from([0, 8, 8, 13, 101]),
    sequence=st.integers(0, 9) | st.integers(0, 2**16 - 1),
    timestamp=st.integers(0, 5000) | st.integers(0, 2**32 - 1),
    source=st.integers(0, 5),
)


@settings(max_examples=60)
@given(st.lists(st.tuples(datagrams, st.floats(0, 0.6)), max_size=25))
def test_whatever_came_before_the_next_call_is_read(arrivals):
    codec, now = SelcallCodec(link()), 0.0
    for data, wait in arrivals:
        now += wait
        codec.tick(now)
        codec.feed(Packet(data), now)
    codec.tick(now + 2)
    signals = [s for data in rtp.packets(BARE) for s in codec.feed(Packet(data), now + 2).signals]
    assert [each.digits for each in signals + codec.lost(now + 2).signals] == ["12345"]


@pytest.mark.parametrize(
    "flood",
    [
        lambda: rtp.packets(beeps([1060], 30_000), size=1460),
        lambda: rtp.packets(beeps(ZVEI_12345 * 80), size=1460),
        lambda: [header(source=n) + bytes(160) for n in range(300)],
        lambda: rtp.packets(np.zeros(96_000))[::2],
    ],
    ids=["one tone", "tones without end", "sources", "holes"],
)
def test_a_flood_keeps_little(flood):
    codec = SelcallCodec(link())
    assert [s for data in flood() for s in codec.feed(Packet(data), 0).signals] == []
    assert len(pickle.dumps(codec)) < 20_000
