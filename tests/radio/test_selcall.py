import json
import os
from pathlib import Path

import numpy as np
import pytest

from app.domain.errors import Refused
from app.domain.signals import Kind, Signal
from app.radio._codecs import rtp
from app.radio._codecs.selcall import call_audio, call_digits, check_settings
from benchmarks import tones as bench
from tests.radio.tones import ZVEI_12345, beeps, digits_in, link, received

VECTORS = Path(__file__).resolve().parents[3] / "shared" / "samples" / "radio" / "vectors.jsonl"
OWN_TABLE = tuple(range(600, 3000, 200))


@pytest.mark.skipif(
    not VECTORS.exists() and "CI" not in os.environ, reason="needs the reference samples"
)
def test_the_reference_tones_give_their_digits_in_both_laws():
    rows = map(json.loads, VECTORS.read_text("utf-8").splitlines())
    vectors = [row for row in rows if row["protocol"] == "selcall"]
    assert vectors
    for vector in vectors:
        expected = vector["expect"]
        audio = beeps([int(hz) for hz in vector["wire"].split()], expected["tone_ms"])
        for law in rtp.Law:
            assert digits_in(audio, link(expected["standard"].lower()), law) == [expected["digits"]]


@pytest.mark.parametrize(
    ("protocol", "frequencies", "ms", "digits"),
    [
        ("zvei1", (2200, 2600, 2200, 2400, 1830), 70, "99907"),
        ("zvei1", (1670, 2000, 1270, 2800, 2600), 70, "683AA"),
        ("zvei2", (1400, 970, 1530, 885, 970), 70, "445AA"),
        ("ccir", (1275, 1358, 2110, 1446, 2400), 100, "3445A"),
        ("ccir", (1981, 2110, 1981, 1124, 1197), 70, "00012"),
        ("eea", (1860, 1747, 2110, 1124, 1055), 40, "9881A"),
        ("zvei1", ZVEI_12345, (700, 70, 70, 70, 70), "12345"),
        ("zvei1", ZVEI_12345, (45, 55, 85, 55, 85), "12345"),
        ("zvei1", np.multiply(ZVEI_12345, (1.015, 0.985, 1.015, 0.985, 1.015)), 70, "12345"),
        ("ccir", (1124, 1197, 1275, 1358, 1446), (110, 90, 110, 90, 110), "12345"),
    ],
)
def test_a_call_is_read_within_the_tolerances(protocol, frequencies, ms, digits):
    assert digits_in(beeps(frequencies, ms), link(protocol)) == [digits]


@pytest.mark.parametrize(("protocol", "ms"), bench.STANDARDS)
def test_calls_are_read_in_noise_and_off_frequency(protocol, ms):
    sent, audio = bench.noisy_calls(link(protocol, tone_ms=ms), 12, 10, 0.01)
    assert digits_in(audio, link(protocol)) == sent


@pytest.mark.parametrize(
    "audio",
    [
        beeps(ZVEI_12345[:4]),
        beeps(ZVEI_12345, 40),
        beeps(ZVEI_12345, 100),
        beeps(ZVEI_12345, (70, 70, 140, 70, 70)),
        beeps(ZVEI_12345, (3000, 70, 70, 70, 70)),
        beeps(np.multiply(ZVEI_12345, 1.03)),
        beeps((2600, *ZVEI_12345[1:])),
        beeps((2400, 0, *ZVEI_12345)),
        beeps((*ZVEI_12345, 0, 2400)),
        beeps(ZVEI_12345 * 9),
        beeps(ZVEI_12345) / 1000,
    ],
    ids=[
        *("four", "short", "long", "uneven", "endless first", "off frequency", "repeat first"),
        *("second faded", "sixth faded", "endless", "crosstalk"),
    ],
)
def test_what_is_not_quite_a_call_is_none(audio):
    assert digits_in(audio) == []


def test_a_siren_that_glides_through_the_tones_in_step_is_no_call():
    seconds = np.arange(2240) / 8000
    hz = 1090 * 1.065 ** (seconds / 0.04)
    assert digits_in(0.3 * np.sin(2 * np.pi * np.cumsum(hz) / 8000), link("eea")) == []


def test_calls_in_a_row_over_hum_and_a_squelch_tone_are_each_read():
    audio = beeps((*ZVEI_12345, 0, *reversed(ZVEI_12345))) / 10
    seconds = np.arange(len(audio)) / 8000
    audio += 0.1 + 0.1 * np.sin(2 * np.pi * 50 * seconds) + 0.03 * np.sin(2 * np.pi * 123 * seconds)
    assert digits_in(audio) == ["12345", "54321"]


@pytest.mark.parametrize(
    ("layout", "digits", "meant"),
    [
        ("IIIII", "01200", Signal(Kind.CALL, "01200")),
        ("iiiii ss", "1234507", Signal(Kind.STATUS, "12345", 7)),
        ("XXIIS", "9A310", Signal(Kind.STATUS, "31", 0)),
        ("SII", "412", Signal(Kind.STATUS, "12", 4)),
        ("IIIII", "1234507", Signal(Kind.UNKNOWN, text="1234507")),
        ("IIIIISS", "12345", Signal(Kind.UNKNOWN, text="12345")),
        ("IIIIS", "1234A", Signal(Kind.UNKNOWN, text="1234A")),
    ],
)
def test_the_layout_splits_a_call_into_id_and_status(layout, digits, meant):
    settings = link(layout=layout)
    [got] = received(rtp.packets(call_audio(digits, settings)), settings)
    assert (got.kind, got.sender, got.status, got.text, got.digits) == (
        *(meant.kind, meant.sender, meant.status, meant.text),
        digits,
    )


def test_the_table_and_the_length_can_be_the_post_s_own():
    audio = beeps((800, 2800, 1000, 600, 2400), 33)
    assert digits_in(audio, link(tones=OWN_TABLE, tone_ms=33)) == ["11209"]
    assert digits_in(audio, link(tones=OWN_TABLE)) == digits_in(audio, link(tone_ms=33)) == []


def test_the_encoder_fills_the_layout_and_refuses_what_tones_cannot_carry():
    settings = link(layout="XIIIISS")
    assert call_digits("0000123", 4, settings) == "0012304"
    assert digits_in(call_audio("0012304", settings, first_ms=700), settings) == ["0012304"]
    with pytest.raises(Refused, match="non entra"):
        call_digits("12345", 4, settings)
    with pytest.raises(Refused, match="solo cifre"):
        call_audio("12-45", settings)


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [
        ({"layout": "12345"}, "una lettera per ogni cifra"),
        ({"layout": "SSXXX"}, "almeno una"),
        ({"layout": "II"}, "a 32 lettere"),
        ({"layout": "I" * 33}, "a 32 lettere"),
        ({"tone_ms": 5}, "tra 30 e 500 ms"),
        ({"tones": OWN_TABLE[1:]}, "12 frequenze, non 11"),
        ({"tones": (*OWN_TABLE[1:], 4000)}, "4000 Hz è fuori banda"),
        ({"tones": (*OWN_TABLE[1:], 820)}, "800 e 820 Hz sono troppo vicini"),
        ({"protocol": "tetra"}, "non è uno standard a toni"),
    ],
)
def test_wrong_settings_are_refused_with_their_cause(wrong, cause):
    with pytest.raises(Refused, match=cause):
        check_settings(link(**wrong))
