import io
import struct
import wave
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.domain.errors import Refused
from app.domain.signals import Kind, Signal
from app.radio._codecs import wav
from tests.radio.tones import ZVEI_12345, beeps, link


def recording(*channels, rate=8000):
    with wave.open(file := io.BytesIO(), "wb") as out:
        out.setparams((len(channels), 2, rate, 0, "NONE", ""))
        out.writeframes((np.stack(channels, axis=1) * 32767).astype("<i2").tobytes())
    return file.getvalue()


def patched(data, at, layout, value):
    return data[:at] + struct.pack(layout, value) + data[at + struct.calcsize(layout) :]


def read(data):
    return [each.digits for each in wav.decode_wav(data, link())]


CALL = recording(beeps(ZVEI_12345))


@pytest.mark.parametrize("rate", [8000, 11_025, 22_050, 44_100, 96_000])
def test_a_call_that_fills_the_file_is_read_at_any_rate(rate):
    assert read(recording(beeps(ZVEI_12345, rate=rate, silence=0), rate=rate)) == ["12345"]


def test_the_default_layout_gives_any_call_whole_and_another_splits_it():
    data = recording(beeps((*ZVEI_12345, 2400, 1830)))
    assert wav.decode_wav(data, link()) == [Signal(Kind.CALL, "1234507", digits="1234507")]
    assert wav.decode_wav(data, link(layout="IIIIISS")) == [
        Signal(Kind.STATUS, "12345", 7, digits="1234507")
    ]


def test_stereo_gives_each_call_once_and_in_order_even_in_antiphase():
    up, down = beeps(ZVEI_12345), beeps(ZVEI_12345[::-1])
    left, right = np.concatenate([up, 0 * up, up]), np.concatenate([-up, down, 0 * up])
    assert read(recording(left, right)) == ["12345", "54321", "12345"]


def test_a_recording_that_was_cut_off_or_tagged_is_read():
    for size in (0, 2**32 - 1):
        assert read(patched(CALL, 40, "<I", size)[:-101]) == ["12345"]
    assert read(CALL[:12] + b"LIST\3\0\0\0abc\0" + CALL[12:] + b"id3 \0\0\0\0") == ["12345"]
    assert read(CALL[:44]) == []


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "Non è un file WAV"),
        (b"ID3" + CALL, "Non è un file WAV"),
        (CALL[:30], "incompleto"),
        (CALL[:12] + bytes(10**6), "incompleto"),
        (patched(CALL, 20, "<H", 0x55), "tipo 85"),
        (patched(CALL, 22, "<H", 0), "0 canali"),
        (patched(CALL, 24, "<I", 4000), "4000 Hz"),
        (patched(CALL, 34, "<H", 0), "0 bit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_refused_with_its_cause(data, cause):
    with pytest.raises(Refused, match=cause):
        read(data)


def test_a_recording_beyond_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(wav, "MAX_BYTES", 2**20)
    with pytest.raises(Refused, match="supera 1 MB"):
        read(CALL + bytes(2**20))


@settings(max_examples=60)
@given(
    st.sampled_from([(1, 8), (1, 24), (3, 32), (3, 64), (6, 8), (0xFFFE, 16)]),
    st.dictionaries(st.integers(0, 43), st.integers(0, 255), max_size=2),
    st.randoms(use_true_random=True),
)
def test_random_bytes_under_a_damaged_header_give_no_call_and_no_crash(coding, damage, random):
    data = bytearray(patched(patched(CALL[:44], 20, "<H", coding[0]), 34, "<H", coding[1]))
    for at, value in damage.items():
        data[at] = value
    with suppress(Refused):
        assert read(bytes(data) + random.randbytes(8001)) == []
