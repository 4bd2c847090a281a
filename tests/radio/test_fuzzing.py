"""What holds for every codec, whatever it is fed and whatever it is asked to send."""

import random
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.domain.errors import Refused
from app.domain.signals import TONE_PROTOCOLS, Kind, Protocol, radio_key
from tests.radio import fuzzing
from tests.radio.frames import (
    ARS,
    GOOD,
    REGISTRATION,
    TMS,
    Bench,
    decode,
    part,
    sds,
    texts,
    tms_text,
)

SENDERS = [Protocol.TETRA, Protocol.KENWOOD, Protocol.MOTOTRBO]
hostile = st.lists(st.sampled_from(fuzzing.HOSTILE) | st.text(max_size=2), max_size=8).map("".join)


@pytest.mark.parametrize("protocol", Protocol)
def test_a_short_fuzzing_run(protocol):
    rounds = 2 if protocol in TONE_PROTOCOLS else 60
    signals = [each for seed in range(rounds) for each in fuzzing.one_round(protocol, seed)[1]]
    assert sum(each.kind is not Kind.UNKNOWN for each in signals) >= rounds


@pytest.mark.parametrize("protocol", GOOD)
@settings(max_examples=60)
@given(data=st.data())
def test_after_any_noise_the_next_good_frame_is_decoded_wherever_the_reads_are_split(
    protocol, data
):
    frames = st.sampled_from(GOOD[protocol])
    scraps = st.builds(
        lambda frame, cut: frame[: cut % (len(frame) - 4)], frames, st.integers(0, 99)
    )
    noise = b"".join(data.draw(st.lists(st.binary(max_size=20) | scraps, max_size=4)))
    frame = data.draw(frames)
    stream, expected = noise + frame, decode(protocol, frame)
    cuts = sorted(data.draw(st.lists(st.integers(0, len(stream)), max_size=5)))
    reads = [stream[a:b] for a, b in zip([0, *cuts], [*cuts, None], strict=True)]
    bench = Bench(protocol)
    for read in reads:
        bench.feed(read)
    assert expected and bench.signals[-len(expected) :] == expected
    assert bench.signals == Bench(protocol).feed(stream)


@pytest.mark.parametrize("protocol", GOOD)
def test_a_frame_that_never_ends_is_not_kept_and_hides_nothing(protocol):
    frame = GOOD[protocol][0]
    for opening in (b"", b"$", b"\x02", b"+CTSDSR: 12,1,0,2,0,9999999\r\n"):
        bench = Bench(protocol)
        bench.feed(opening)
        for _read in range(50):
            bench.feed(b"A" * 1000)
            assert fuzzing.size(bench.codec) < 6000
        assert bench.feed(frame) == decode(protocol, frame)


def test_a_flood_of_radios_does_not_fill_the_memory():
    chance = random.Random(0)
    tetra, mototrbo = Bench("tetra"), Bench("mototrbo")
    tetra.do("start")
    sizes = []
    for radios in (range(10_000, 13_100), range(20_000, 21_000)):
        for radio in radios:
            tetra.feed(part(chance.randrange(256), 9, 1, b"x", radio) + sds("8206010141", radio))
            mototrbo.feed(REGISTRATION, str(radio), ARS)
            mototrbo.feed(tms_text("Uno"), str(radio), TMS)
        sizes.append(fuzzing.size(tetra.codec) + fuzzing.size(mototrbo.codec))
    assert sizes[1] < 1.01 * sizes[0] < fuzzing.MOST_BYTES
    tetra.do("lost")
    assert len(texts(tetra.signals)) == 2 * 4100


@pytest.mark.parametrize("protocol", SENDERS)
def test_texts_do_not_pile_up_without_bound(protocol):
    bench = Bench(protocol)
    with pytest.raises(Refused, match="Troppi messaggi"):
        for ticket in range(200):
            bench.do("send_text", str(ticket), "1004", "x" * 4000)


def sent_by(protocol, radio, text):
    """Plays the radio, and returns the text that went on the air."""
    bench, carried = Bench(protocol), ""
    bench.do("send_text", "t", radio, text)
    while written := bench.written():
        (frame,) = written
        if protocol is Protocol.MOTOTRBO:
            assert int.from_bytes(frame[:2]) == len(frame) - 2 and frame[2:4] == b"\xe0\0"
            carried += frame[10:].decode("utf-16-le")
            bench.feed(b"\0\3\x9f\0" + bytes([frame[4] & 0x1F]), radio_key(radio), TMS)
            continue
        assert fuzzing.COMMANDS[protocol].fullmatch(frame)
        if protocol is Protocol.KENWOOD:
            carried += frame[9:-1].decode()
        elif found := re.fullmatch(rb"AT\+CMGS=\d+,\d+\r\n(\w+)\x1a", frame):
            carried += "".join(texts(bench.feed(sds(found[1].decode()))))
        bench.feed(b"\x020\x03" if protocol is Protocol.KENWOOD else b"OK\r\n")
        bench.wait(2)
    return carried


@pytest.mark.parametrize("protocol", SENDERS)
@settings(max_examples=100)
@given(hostile, hostile)
def test_no_text_or_id_becomes_a_command_and_no_word_is_silently_lost(protocol, text, tail):
    for radio, words in (("1004", f"a{text}z"), (f"1004{tail}", "Uno")):
        try:
            carried = sent_by(protocol, radio, words)
        except Refused as refusal:
            assert re.search("il carattere «.+»|identificativo valido", str(refusal))
            continue
        letters = iter(carried)
        assert all(each in letters for each in re.findall("[!-~](?![^\0-\x7f])", words))
        assert not re.search("[\0-\x1f]", carried)
