import re

import pytest

from app.domain.errors import Refused
from app.domain.signals import Delivery, Kind, Signal
from tests.radio.frames import Bench, decode, lip, lip_long, lip_short, lon_lat, part, sds, texts

QUEUED, SENT, FAILED, DELIVERED = Delivery
OK = b"\r\nOK\r\n"
ROUTED = (2, 9, 130, 137, 138, 10)
START_UP = [
    b"ATE0\r",
    b'AT+CSCS="8859-1"\r',
    b"AT+CTSP=2,0,0\r",
    b"AT+CTSP=2,2,20\r",
    *(b"AT+CTSP=1,3,%d\r" % each for each in ROUTED),
]


def converse(bench, answer=OK):
    """Answers each command until there is none. Returns them."""
    commands = []
    while written := bench.written():
        assert len(written) == 1
        commands += written
        bench.feed(answer)
    return commands


def payloads(commands):
    found = (re.fullmatch(rb"AT\+CMGS=\d+,\d+\r\n(\w+)\x1a", each) for each in commands)
    return [bytes.fromhex(each[1].decode()) for each in found if each]


def only(*reads):
    (signal,) = decode("tetra", *reads)
    return signal


@pytest.fixture
def bench():
    bench = Bench("tetra")
    bench.do("start")
    converse(bench)
    return bench


@pytest.mark.parametrize("answer", [OK, b"ERROR\r\n", b"\r\n+CME ERROR: 38\r\n"])
def test_start_up_goes_on_whatever_the_answer_and_stopping_hands_the_routing_back(answer):
    bench = Bench("tetra")
    bench.do("start")
    assert not bench.codec.answering(0)
    assert converse(bench, answer) == START_UP
    assert bench.codec.answering(0) and bench.codec.idle
    bench.do("stop")
    assert not bench.codec.idle
    assert converse(bench, answer) == [b"AT+CTSP=0,3,%d\r" % each for each in ROUTED]
    bench.wait(60)
    assert bench.codec.idle and bench.written() == []


def test_a_command_that_the_radio_ignores_does_not_end_the_start_up():
    bench = Bench("tetra")
    bench.do("start")
    assert bench.written() == START_UP[:1]
    assert bench.feed(b"+ENCR: 1\r\n" + sds("8003", service=13) + b"+MCCFG: 2\r\n") == [
        Signal(Kind.STATUS, "1004", 0x8003)
    ]
    assert bench.written() == []
    bench.wait(3)
    assert converse(bench) == [b"AT\r", *START_UP[1:]]


def test_a_radio_that_falls_silent_is_noticed_and_is_set_up_again_when_it_returns(bench):
    for _round in range(3):
        bench.wait(10)
        assert bench.codec.answering(bench.now)
        assert converse(bench) == [b"AT\r"]
    bench.wait(16)
    assert not bench.codec.answering(bench.now)
    bench.do("send_text", "t", "1004", "Rientrate")
    bench.wait(3)
    assert bench.cause("t") == "La radio collegata non risponde."
    assert set(bench.written()) == {b"AT\r"}
    bench.feed(OK)
    assert converse(bench) == START_UP


def test_a_radio_that_restarted_between_two_keep_alives_gives_itself_away_by_its_echo(bench):
    bench.wait(10)
    assert bench.written() == [b"AT\r"]
    bench.feed(b"AT\r" + OK)
    assert converse(bench) == START_UP


@pytest.mark.parametrize(
    ("coding", "digits", "text"),
    [
        *[(1, "E0", "à"), (2, "B3", "ł"), (3, "B1", "ħ"), (4, "E0", "ā"), (5, "B6", "Ж")],
        *[(6, "C8", "ب"), (7, "D9", "Ω"), (8, "E9", "י"), (9, "F0", "ğ"), (10, "BF", "ŋ")],
        *[(11, "E0", "ą"), (12, "F0", "ŵ"), (13, "A4", "€"), (14, "9B", "¢"), (15, "80", "Α")],
        *[(16, "D5", "ı"), (17, "88", "ł"), (18, "80", "ђ"), (19, "A7", "ğ"), (20, "84", "ã")],
        *[(21, "8B", "Ð"), (22, "84", "Â"), (23, "AF", "¤"), (24, "80", "А"), (25, "86", "Ά")],
        (26, "00E020AC", "à€"),
        (0, "E8329BFD4697D9EC37", "hellohello"),
        (0, "31D98C56B3DD00", "1234567"),
        (0, "FF4D19", "à€"),
    ],
)
def test_each_coding(coding, digits, text):
    for head in ("02", "09", "82 02 07", "89 02 07"):
        assert only(sds(f"{head} {coding:02X} {digits}")) == Signal(Kind.TEXT, "1004", text=text)


@pytest.mark.parametrize(
    "message",
    [
        b"\x82\x02\x07\x81\x04\x5a\x8fCiao",
        b"\x82\x03\x07\x50\x01\x01Ciao",
        b"\x82\x03\x07\x51\x01\x02\x03\x01Ciao",
        b"\x82\x03\x07\x52abcdef\x01Ciao",
        b"\x82\x03\x07\x53\x03\x11\x50\x01Ciao",
        b"\x82\x03\x07\x57\x01Ciao",
        b"\x82\x02\x07\x01Ciao\r\r2220000100001004",
        b"\x82\x02\x07\x01Ciao\x1a\x002220000100001004",
        b"\x82\x02\x07\x1a\0C\0i\0a\0o\r\r2220000100001004",
        b"\x82\x02\x07\x01ABC FW#2220000100001004Ciao",
        b"\x8a\x02\x07\x01\x03\x70\x01\x00Ciao",
        b"\x8a\x02\x07\x00\x05\x00\x03\x09\x01\x01\x86\xe9\xf0\x1b",
    ],
)
def test_what_radios_put_around_a_text_is_left_out(message):
    assert only(sds(message)).text == "Ciao"


def test_parts_are_gathered_by_sender_in_any_order_and_gaps_are_shown(bench):
    bench.feed(part(9, 3, 3, b"tre") + part(9, 2, 1, b"altra", sender=7) + part(9, 3, 1, b"uno "))
    assert texts(bench.feed(part(9, 3, 1, b"uno ") + part(9, 3, 2, b"due "))) == ["uno due tre"]
    bench.feed(part(9, 3, 3, b"tre"))  # Its report was lost, so it is sent again.
    assert texts(bench.wait(119)) == []
    assert bench.wait(2) == [Signal(Kind.TEXT, "7", text="altra […]")]
    reused = part(5, 2, 1, b"vecchio") + part(5, 2, 1, b"nuo") + part(5, 2, 2, b"vo")
    assert texts(bench.feed(reused)) == ["vecchio […]", "nuovo"]
    straddling = part(6, 2, 1, b"\0a\x20", coding=26) + part(6, 2, 2, b"\xac", coding=26)
    assert texts(bench.feed(straddling)) == ["a€"]
    wide = [sds(f"8A 02 0{n} 01 06 08 04 1234 02 0{n} 4{n}") for n in (1, 2)]
    assert texts(bench.feed(b"".join(wide))) == ["AB"]


def test_lengths_are_in_bits_and_a_message_cut_short_is_dropped_alone():
    digits = lip_short(42.35, 13.4).split()[-1].decode()
    forms = [sds(digits), sds(digits + "0", bits=84), sds(digits + "0")]
    assert len(digits) == 21 and len({only(each) for each in forms}) == 1
    status = sds("8003", service=13)
    assert only(sds(digits[:-1], bits=84), status).status == 0x8003
    assert only(b"+CTSDSR: 12,1,0,2,0,84\r\n", status.lstrip()).status == 0x8003


@pytest.mark.parametrize(
    ("header", "sender"),
    [
        ("13,100,16", ""),
        ("13,100,0,16", ""),
        ("13,,,100,0,16", ""),
        ("13, 1004, 0, 100, 0, 16, 1", "1004"),
        ("13,222000100001004,1,100,0,16", "222000100001004"),
        ("13,1000100001004,1,100,0,16", "1004"),
    ],
)
def test_each_form_of_header(header, sender):
    assert only(f"+CTSDSR: {header}\r\nfefd\r\n".encode()) == Signal(Kind.STATUS, sender, 0xFEFD)


@pytest.mark.parametrize(
    "frame",
    [sds("C301"), sds("0240 41"), sds("1234", service=9), lip((1, 2), (1, 4), (0, 10)), sds("82")],
)
def test_a_message_that_we_cannot_read_is_shown_as_it_came(frame):
    signal = only(frame)
    assert (signal.kind, signal.sender) == (Kind.UNKNOWN, "1004")
    assert signal.text.endswith(frame.split()[-1].decode())


@pytest.mark.parametrize(("lat", "lon"), [(42.35, 13.4), (-33.9, -70.6), (0, 9.0)])
def test_a_short_location_report(lat, lon):
    signal = only(lip_short(lat, lon, error=2))
    assert (signal.point.lat, signal.point.lon) == pytest.approx((lat, lon), abs=1e-5)
    assert (signal.kind, signal.accuracy, signal.emergency) == (Kind.POSITION, 200, False)


def test_every_shape_time_and_velocity_of_a_long_report_leads_to_what_follows_it():
    totals = {1: 49, 2: 55, 3: 72, 4: 61, 5: 67, 6: 84, 7: 70, 8: 87, 9: 100, 10: 52}
    elements = ((3, 5), (0, 6), (1, 7), (-1, 64), (15, 5), (16, 6), (0x8004, 16), (0, 12))
    for shape, total in totals.items():
        for velocity in enumerate((0, 7, 10, 15, 18, 15, 21, 32)):
            where = ((shape, 4), *lon_lat(42.35, 13.4), (0, total - 49))
            time = ((0, 0), (1, 2), (2, 22))[velocity[0] % 3]
            signal = only(
                lip_long(*where, time=time, velocity=velocity, reason=4, elements=elements)
            )
            assert (signal.point.lat, signal.point.lon) == pytest.approx((42.35, 13.4), abs=1e-5)
            assert (signal.status, signal.incidental) == (0x8004, False)
    circle = ((2, 4), *lon_lat(42.35, 13.4))
    assert only(lip_long(*circle, (10, 6))).accuracy == pytest.approx(26.81, abs=0.01)
    assert only(lip_long(*circle, (63, 6))).accuracy is None
    assert only(lip_long((0, 4), elements=elements)).incidental


def test_an_emergency_comes_in_three_ways_and_needs_no_fix():
    assert only(sds("0000", service=13)) == Signal(Kind.STATUS, "1004", 0, emergency=True)
    failed = ((12, 5), (8, 6), (81, 8))
    for frame in (
        lip_short(0, 0, reason=2),
        lip_short(42, 13, error=6, reason=2),
        lip_long((0, 4), reason=2),
        lip_long((1, 4), *lon_lat(42, 13), reason=2, elements=failed),
    ):
        assert only(frame) == Signal(Kind.POSITION, "1004", emergency=True)
    assert not only(lip_short(42, 13, reason=0x102)).emergency  # User data, not a reason.
    call = b"+CTICN: 1,0,0,1,222000100001004,1,1,0,1,1,0,100,15\r\n"
    assert only(call) == Signal(Kind.CALL, "1004", emergency=True)


def test_each_over_has_one_start_and_one_end():
    lines = ["+CTICN: 1,0,0,0,1004,1,1,0,1,1,0,100,0", "+CTXG: 1,3,0,0,0,1004", "+CDTXC: 1,0"]
    lines += ["+CTXG: 1,0,0,0", "+CTXG: 1,3,0,0,3,09011638300001005", "+CTCR: 1,13", ""]
    assert decode("tetra", "\r\n".join(lines).encode()) == [
        Signal(kind, radio) for radio in ("1004", "1005") for kind in (Kind.CALL, Kind.CALL_END)
    ]


def test_reports_are_sent_when_asked_for_and_give_no_news_of_their_own(bench):
    bench.feed(sds("82 02 07 01 41") + sds("82 0A 08 01 41"))
    assert bench.written() == []
    bench.feed(sds("89 06 09 01 41"))
    assert converse(bench) == [b"AT+CTSDS=12,0,0,0,0\r", b"AT+CMGS=1004,32\r\n89100009\x1a"]
    assert bench.feed(b"+CMGS: 0,4,9\r\n") == []
    bench.feed(sds("82 18 02 0A", sender=222000100001004))
    assert converse(bench) == [
        b"AT+CTSDS=12,1,0,0,0\r",
        b"AT+CMGS=222000100001004,32\r\n8220030A\x1a",
    ]


def test_a_text_is_queued_then_sent_then_delivered_by_its_own_report(bench):
    bench.do("send_text", "t", "0001004", "Sì… “ok”")
    assert converse(bench) == [
        b"AT+CTSDS=12,0,0,0,0\r",
        b"AT+CMGS=1004,112\r\n8206000153EC2E2E2E20226F6B22\x1a",
    ]
    assert bench.states("t") == [QUEUED]
    bench.feed(b"+CMGS: 0\r\n+CMGS: 0,4,0\r\n" + sds("82100001") + sds("82100000", sender=7))
    bench.feed(sds("82102200"))  # The network is still trying.
    bench.wait(100)
    assert bench.states("t") == [QUEUED, SENT]
    bench.feed(sds("82100000") + sds("82100200"))
    assert bench.states("t") == [QUEUED, SENT, DELIVERED]


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (b"+CME ERROR: 30\r\n", "fuori copertura"),
        (b"+CME ERROR: 24\r\n", "rifiutato l'invio (+CME ERROR: 24)"),
        (b"OK\r\n+CME ERROR: 42\r\n+CMGS: 0,5,0\r\n", "non è riuscita a trasmettere"),
        (OK + sds("7D00", service=13), "memoria piena"),
        (OK + sds("7C00", service=13), "non sa leggere"),
        (OK + sds("82104A00"), "esito 74"),
    ],
)
def test_a_failure_gives_its_cause_and_spares_the_next_text(bench, answer, cause):
    bench.do("send_text", "t", "1004", "Uno")
    bench.do("send_text", "u", "1005", "Due")
    bench.feed(OK)
    bench.feed(answer)
    assert bench.states("t") == [QUEUED, FAILED] and cause in bench.cause("t")
    bench.feed(OK)
    bench.feed(OK + sds("7E01", sender=1005, service=13))
    assert bench.states("u") == [QUEUED, DELIVERED]


def test_with_no_word_a_text_fails_but_a_late_report_still_counts(bench):
    bench.do("send_text", "t", "1004", "Uno")
    for _second in range(61):
        converse(bench)
        bench.wait(1)
    assert "potrebbe non essere arrivato" in bench.cause("t")
    bench.feed(sds("82100000"))
    assert bench.states("t") == [QUEUED, FAILED, DELIVERED]


def test_a_text_is_not_sent_as_a_status_if_the_radio_refuses_to_change_service(bench):
    bench.do("send_status", "s", "1004", 0x8003)
    assert converse(bench) == [b"AT+CTSDS=13,0\r", b"AT+CMGS=1004,16\r\n8003\x1a"]
    bench.feed(b"+CMGS: 0,4,77\r\n")
    bench.do("send_text", "t", "1004", "Uno")
    assert converse(bench, b"ERROR\r\n") == [b"AT+CTSDS=12,0,0,0,0\r"]
    assert (bench.states("s"), bench.states("t")) == ([QUEUED, SENT], [QUEUED, FAILED])


@pytest.mark.parametrize(("text", "count"), [("Unità " * 50 + "fine", 3), ("Ωμέγα" * 20, 2)])
def test_a_long_text_goes_in_parts_and_is_delivered_only_when_all_are(bench, text, count):
    bench.do("send_text", "t", "1004", text)
    sent = []
    for reference in range(count):
        assert bench.states("t") == [QUEUED]
        sent += payloads(converse(bench))
        bench.feed(b"+CMGS: 0,4,%d\r\n" % reference)
    assert len(sent) == count and max(map(len, sent)) <= 130
    assert texts(decode("tetra", *map(sds, sent))) == [text]
    for reference in range(count):
        assert bench.states("t") == [QUEUED, SENT]
        bench.feed(sds(bytes((0x8A, 0x10, 0, reference))))
    assert bench.states("t") == [QUEUED, SENT, DELIVERED]


def test_after_one_part_fails_the_rest_are_not_sent(bench):
    bench.do("send_text", "t", "1004", "x" * 300)
    converse(bench)
    bench.feed(b"+CMGS: 0,5,0\r\n")
    assert bench.written() == [] and bench.codec.idle


@pytest.mark.parametrize("ending", ["stop", "lost"])
def test_what_is_unsent_at_the_end_fails(bench, ending):
    for ticket in "tu":
        bench.do("send_text", ticket, "1004", "Uno")
    bench.do(ending)
    assert bench.states("t") == bench.states("u") == [QUEUED, FAILED]
    assert payloads(converse(bench)) == []


def test_what_cannot_go_is_refused_and_nothing_is_written(bench):
    for call, words in [
        (("send_text", "t", "APS 1", "Uno"), "identificativo valido"),
        (("send_text", "t", "16777216", "Uno"), "identificativo valido"),
        (("send_text", "t", "1004", "\r\n"), "vuoto"),
        (("send_text", "t", "1004", "Fuoco 🔥"), "«🔥»"),
        (("send_text", "t", "1004", "x" * 4001), "massimo è 4000"),
        (("send_status", "t", "1004", 0x10000), "non è uno stato"),
        (("send_status", "t", "1004", 0x7E01), "non è uno stato"),
    ]:
        with pytest.raises(Refused, match=words):
            bench.do(*call)
    assert bench.written() == bench.signals == []
