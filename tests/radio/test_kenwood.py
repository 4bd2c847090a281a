import pytest

from app.domain.coordinates import Point
from app.domain.errors import Refused
from app.domain.signals import Delivery, Kind, Signal
from tests.radio.frames import RMC, Bench, decode, sentence

QUEUED, SENT, FAILED, DELIVERED = Delivery
HERE, WHERE = Point(42.5, 13.25), "4230.0000,N,01315.0000,E"
KEYED = b"\x02I110010041001004\x03"
CALL = Signal(Kind.CALL, "1001004")
DONE, NOT_DONE = b"\x020\x03", b"\x021\x03"


def report(sender, status):
    clock = 1_798_107_330_000
    return Signal(Kind.POSITION, sender, status, point=HERE, incidental=True, clock=clock)


@pytest.mark.parametrize(
    ("body", "signal"),
    [
        (f"PKLSH,{WHERE},101530,A,100,1004,", Signal(Kind.POSITION, "1001004", point=HERE)),
        (f"PKNSH,{WHERE},101530,A,U00012", Signal(Kind.POSITION, "U00012", point=HERE)),
        (f"PKLDS,101530,A,{WHERE},0,0,241226,1.2,W00,100,1004,80,00,", report("1001004", 80)),
        (f"PKNDS,101530,A,{WHERE},0,,241226,,00,004332199,0028,00", report("004332199", 28)),
        ("PKLID,00,100,1004,15,00,", Signal(Kind.STATUS, "1001004", 15)),
        ("PKNID,00,U00012,207,00,", Signal(Kind.STATUS, "U00012", 207)),
        ("PKLSH,3851.3330,N,09447.9417,W,012212,V,100,1004,", Signal(Kind.POSITION, "1001004")),
        ("PKLSH,4230.0000,N,,,101530,A,100,1004,", Signal(Kind.POSITION, "1001004")),
        (
            f"PKNDS,101530,V,{WHERE},0,0,241226,,00,U00012,3,00,",
            Signal(Kind.POSITION, "U00012", 3, incidental=True),
        ),
    ],
)
def test_a_sentence_is_read_bare_after_an_id_and_inside_a_frame(body, signal):
    line = sentence(body)
    assert decode("kenwood", line) == [signal]
    assert decode("kenwood", b"\x02" + line + b"42\x03") == [signal]
    assert decode("kenwood", KEYED + line) == decode("kenwood", KEYED[:-1] + line) == [CALL, signal]


def test_who_is_talking_even_if_a_frame_lacks_its_end():
    frames = KEYED[:-1] + b"\x02I010010041001004\x03\x02gI1U00012U00012\x03\x02gI0U00012U00012\x03"
    bench = Bench("kenwood")
    assert bench.feed(frames + b"\x02D1001004") == [
        Signal(kind, id) for id in ("1001004", "U00012") for kind in (Kind.CALL, Kind.CALL_END)
    ]
    assert bench.wait(1) == [CALL]
    assert bench.feed(b"\x03") == []


def test_what_is_not_understood_is_shown_and_moves_nobody():
    damaged = sentence("PKLID,00,100,1004,15,00,").replace(b"15", b"16")
    signals = decode("kenwood", b"\x02Z12\xff\x03", damaged, sentence("PKLID,00,,,15,00,"), RMC)
    assert [(each.kind, each.text[:8]) for each in signals] == [
        (Kind.UNKNOWN, shown) for shown in ("Z12\ufffd", "$PKLID,0", "$PKLID,0")
    ]


@pytest.mark.parametrize(
    ("radio", "text", "bodies"),
    [
        ("100-1004", "È già al 2° piano: “sì”…", ["F1001004E' gia' al 2^ piano: \"si'\"..."]),
        ("1001004", "Müller\r\nČosić", ["F1001004Muller Cosic"]),
        ("1001004", "x" * 48, ["F1001004" + "x" * 48]),
        ("1001004", "x" * 49, ["G1001004" + "x" * 49]),
        ("12", "Uno", ["gFU00012Uno"]),
        (
            "U00012",
            f"{'a' * 30} {'b' * 30}",
            [f"gFU000121/2 {'a' * 30}", f"gFU000122/2 {'b' * 30}"],
        ),
    ],
)
def test_a_text_goes_one_frame_at_a_time(radio, text, bodies):
    bench = Bench("kenwood")
    bench.do("send_text", "t", radio, text)
    for body in bodies:
        assert (bench.written(), bench.states("t")) == ([f"\x02{body}\x03".encode()], [QUEUED])
        bench.feed(KEYED + DONE)
    assert bench.states("t") == [QUEUED, SENT] and bench.codec.idle


def test_a_refusal_silence_and_a_lost_link_each_fail_their_own_text():
    bench = Bench("kenwood")
    for ticket in "abcd":
        bench.do("send_text", ticket, "12", "parola " * 10)
    bench.feed(NOT_DONE)
    bench.wait(20)
    bench.do("lost")
    assert len(bench.written()) == 3
    assert [bench.cause(ticket) for ticket in "abcd"] == [
        "La radio collegata non è riuscita a trasmettere.",
        "La radio collegata non risponde.",
        *2 * ["Il collegamento si è chiuso prima della conferma."],
    ]


def test_what_the_radio_cannot_carry_is_refused_by_name():
    bench = Bench("kenwood")
    for char in "Ж≠⁴":
        with pytest.raises(Refused, match=f"«{char}»"):
            bench.do("send_text", "t", "1001004", f"10{char}")
    for radio in ("0000000", "3501000", "1000999", "004332199", "APS 1"):
        assert not bench.codec.reaches(radio)
        with pytest.raises(Refused, match="identificativo valido"):
            bench.do("send_text", "t", radio, "Uno")
    assert bench.written() == []
