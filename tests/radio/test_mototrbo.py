import pytest

from app.domain.coordinates import Point
from app.domain.errors import Refused
from app.domain.signals import Delivery, Kind, Signal
from app.radio._codecs.base import Packet
from tests.radio.frames import (
    ARS,
    LRRP,
    LRRP_POINT,
    REGISTRATION,
    TMS,
    Bench,
    counted,
    lrrp,
    texts,
    tms_text,
)

QUEUED, SENT, FAILED, DELIVERED = Delivery
HERE = Point(42.1875, 14.0625)
START = bytes.fromhex("090A 2204 00000001 50 34 31 3C")


@pytest.fixture
def bench():
    return Bench("mototrbo")


def acknowledge(bench, datagram, radio="1004"):
    bench.feed(counted(bytes((0xBF, 0, datagram[4] & 0x1F))), radio, TMS)


def test_each_registration_is_answered_and_positions_are_asked_for_until_the_radio_agrees(bench):
    for _registration in range(2):
        assert bench.feed(REGISTRATION, "1004", ARS) == [Signal(Kind.REGISTRATION, "1004")]
        assert bench.packets == [
            Packet(bytes.fromhex("0002BF01"), "1004", ARS),
            Packet(bytes.fromhex("0F06 2204 00000001"), "1004", LRRP),
            Packet(START, "1004", LRRP),
        ]
        bench.written()
        bench.wait(10)
        assert bench.written() == [START]
        assert bench.feed(lrrp("38", form=0x0B), "1004", LRRP) == []
        bench.wait(60)
        assert bench.written() == []


def test_a_radio_with_no_receiver_is_not_asked_for_ever(bench):
    bench.feed(REGISTRATION, "1004", ARS)
    bench.wait(100)
    assert bench.written().count(START) == 3


def test_a_query_and_an_announcement_are_answered(bench):
    assert bench.feed(counted(b"\x74"), "1004", ARS) == []
    bench.feed(counted(b"\xd0\x00\x01"), "1004", TMS)
    assert bench.written() == [counted(b"\x3f"), counted(b"\x1f\x00")]
    assert bench.feed(counted(b"\x31"), "1004", ARS)[0].text == "Lascia la rete"


def test_a_repeated_text_is_acknowledged_each_time_and_shown_once(bench):
    datagram = tms_text("\r\nUnità 2\0", sequence=3)
    assert bench.feed(datagram, "1004", TMS) == [Signal(Kind.TEXT, "1004", text="Unità 2")]
    assert bench.feed(datagram, "1004", TMS) == []
    assert bench.packets == 2 * [Packet(bytes.fromhex("00039F0003"), "1004", TMS)]
    bench.feed(datagram, "1005", TMS)
    bench.feed(tms_text("Unità 2", sequence=4), "1004", TMS)
    bench.wait(120)
    bench.feed(datagram, "1004", TMS)
    assert texts(bench.signals) == 4 * ["Unità 2"]


def test_a_high_sequence_is_acknowledged_in_two_bytes_and_none_is_sent_unasked(bench):
    bench.feed(counted(b"\xc0\x01\x09\x95\x44A\0"), "1004", TMS)
    bench.feed(counted(b"\xa0\x00\x81\x04B\0"), "1004", TMS)
    assert texts(bench.signals) == ["A", "B"]
    assert bench.written() == [bytes.fromhex("00049F009540")]


@pytest.mark.parametrize(
    ("tokens", "point", "accuracy"),
    [
        (f"66 {LRRP_POINT}", HERE, None),
        ("66 BC000000 F6000000", Point(-42.1875, -14.0625), None),
        (f"51 {LRRP_POINT} 8100 C000 6C0008", HERE, 128.5),
        (f"69 {LRRP_POINT} 833815 70400A 6501 6B02 5620", HERE, None),
        (f"55 {LRRP_POINT} 0C40 833815 0100 38", HERE, 12.5),
        (f"66 {LRRP_POINT} 7F 370F", HERE, None),
        ("370F", None, None),
        (f"37 8400 51 {LRRP_POINT} 0C00", None, None),
        ("51 00000000 00000000 0C00", None, None),
    ],
)
def test_a_position(bench, tokens, point, accuracy):
    assert bench.feed(lrrp(tokens) + b"\x37\x0f", "1004", LRRP) == [
        Signal(Kind.POSITION, "1004", point=point, accuracy=accuracy)
    ]


def test_the_radios_time_is_given_only_if_it_is_a_date(bench):
    (dated,) = bench.feed(lrrp(f"34 1FAB30A3DE 66 {LRRP_POINT}"), "1004", LRRP)
    (undated,) = bench.feed(lrrp(f"34 0000000000 66 {LRRP_POINT}"), "1004", LRRP)
    assert (dated.clock, undated.clock, undated.point) == (1_798_107_330_000, None, HERE)


@pytest.mark.parametrize(
    ("datagram", "port"),
    [(tms_text("Ciao")[:-1], TMS), (lrrp("66 3C00"), LRRP), (b"", ARS), (REGISTRATION, 4008)],
)
def test_a_datagram_cut_short_is_shown_and_not_acknowledged(bench, datagram, port):
    shown = Signal(Kind.UNKNOWN, "1004", text=datagram.hex().upper())
    assert bench.feed(datagram, "1004", port) == [shown]
    assert bench.written() == []


def test_a_text_is_repeated_until_it_is_acknowledged(bench):
    bench.do("send_text", "t", "001004", "Sì €")
    datagram = tms_text("\r\nSì €", sequence=1)
    assert bench.packets == [Packet(datagram, "1004", TMS)]
    acknowledge(bench, datagram, radio="1005")
    acknowledge(bench, tms_text("", sequence=2))
    bench.wait(10)
    assert bench.states("t") == [QUEUED, SENT] and not bench.codec.idle
    acknowledge(bench, datagram)
    bench.wait(60)
    assert bench.written() == [datagram, datagram]
    assert bench.states("t") == [QUEUED, SENT, DELIVERED] and bench.codec.idle


def test_three_tries_end_in_failure_and_a_late_acknowledgement_mends_it(bench):
    bench.do("send_text", "t", "1004", "Uno")
    bench.wait(30)
    written = bench.written()
    assert len(written) == 3 and "spenta o fuori copertura" in bench.cause("t")
    acknowledge(bench, written[0])
    assert bench.states("t") == [QUEUED, SENT, FAILED, DELIVERED]


def test_a_long_text_goes_in_numbered_parts_in_order_and_holds_up_no_other_radio(bench):
    words = " ".join(f"parola{n}" for n in range(30))
    bench.do("send_text", "t", "1004", words)
    bench.do("send_text", "u", "1005", "Uno")
    assert [each.radio for each in bench.packets] == ["1004", "1005"]
    parts = []
    while written := bench.written():
        parts.append(written[0][6:].decode("utf-16-le"))
        acknowledge(bench, written[0])
    assert [each[:6] for each in parts] == ["\r\n1/3 ", "\r\n2/3 ", "\r\n3/3 "]
    assert " ".join(each[6:] for each in parts) == words and max(map(len, parts)) <= 140
    assert bench.states("t") == [QUEUED, SENT, DELIVERED]


def test_a_text_to_many_goes_a_few_at_a_time_and_a_lost_link_fails_them_all(bench):
    for radio in range(2, 22):
        bench.do("send_text", str(radio), str(radio), "Uno")
    assert len(bench.written()) == 8
    bench.do("lost")
    assert {bench.states(str(radio))[-1] for radio in range(2, 22)} == {FAILED}
    with pytest.raises(Refused, match="non può inviare stati"):
        bench.do("send_status", "s", "1004", 1)
