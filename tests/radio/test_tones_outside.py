"""The tones against programs that others wrote."""

import os
import shutil
import socket
import subprocess
import time

import numpy as np
import pytest
from msgspec.structs import replace

from app.domain.signals import TONE_PROTOCOLS
from app.domain.squads import Card, Status
from app.radio._codecs import _g711, rtp
from app.radio._codecs.selcall import call_audio
from app.radio._codecs.wav import decode_wav
from app.radio.service import Service, State
from benchmarks import tones as bench
from tests.ports import free_port
from tests.radio.tones import digits_in, link

pytestmark = pytest.mark.skipif(
    not all(map(shutil.which, ("ffmpeg", "multimon-ng", "espeak-ng"))) and "CI" not in os.environ,
    reason="needs ffmpeg, multimon-ng and espeak-ng",
)
LAWS = {"alaw": rtp.Law.A, "mulaw": rtp.Law.MU}


def ffmpeg(form, data, *output):
    command = ["ffmpeg", "-v", "error", "-f", form, "-ar", "8000", "-i", "-", *map(str, output)]
    return subprocess.run(command, input=data, stdout=subprocess.PIPE, check=True).stdout


def until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


def test_a_status_that_ffmpeg_sends_as_rtp_moves_the_squad(post):
    port = free_port(socket.SOCK_DGRAM)
    settings = replace(link(layout="IIIIISS"), url=f"rtp://127.0.0.1:{port}")
    squad = post.squads.check_in(Card("APS 1", radios=("11200",))).value
    overs = {
        Status.EN_ROUTE: ("01", "-c", "pcm_alaw", "-af", "asetnsamples=160"),
        Status.ON_SCENE: ("02", "-c", "pcm_mulaw"),
    }
    service = Service(post, lambda: None)
    service.start(saved=False)
    try:
        service.add_temporary(settings)
        until(lambda: service.states()[0].state is State.UP)
        for status, (code, *coding) in overs.items():
            post.radio.map_code(code, status)
            # The audio ends with the last tone, so only the timer can close the call.
            audio = call_audio(f"11200{code}", settings, error=0.01, first_ms=700)
            ffmpeg(
                "f32le", audio.tobytes(), *coding, "-f", "rtp", f"{settings.url}?rtcpport={port}"
            )
            until(lambda s=status: post.board.read().squads[squad.id].status is s)
    finally:
        service.stop()
    assert [each.status for each in post.board.read().radio.heard["11200"]] == [1, 2]


@pytest.mark.parametrize("name", LAWS)
def test_every_g711_byte_means_what_it_does_to_ffmpeg(name):
    codes = bytes(range(256))
    theirs = np.frombuffer(ffmpeg(name, codes, "-f", "f32le", "-"), "<f4")
    assert _g711.expand(codes, LAWS[name]).tolist() == theirs.tolist()
    assert _g711.expand(_g711.compress(theirs, LAWS[name]), LAWS[name]).tolist() == theirs.tolist()


@pytest.mark.parametrize("protocol", TONE_PROTOCOLS)
def test_multimon_reads_the_same_digits_in_the_same_audio(protocol):
    sent = ["01234", "56789", "11200", "22222", "987AA"]
    audio = np.concatenate([call_audio(each, link(protocol), silence_ms=300) for each in sent])
    assert bench.multimon(audio, protocol) == digits_in(audio, link(protocol)) == sent


def test_every_coding_that_ffmpeg_writes_to_a_wav_is_read(tmp_path):
    codings = ["u8", "s16le", "s24le", "s32le", "f32le", "f64le", "alaw", "mulaw"]
    outputs = [
        word
        for number, coding in enumerate(codings)
        for word in (
            *("-c", f"pcm_{coding}", "-ar", (16_000, 48_000)[number % 2], "-ac", number % 3 + 1),
            tmp_path / f"{coding}.wav",
        )
    ]
    ffmpeg("f32le", call_audio("11200", link("eea")).tobytes(), *outputs)
    for coding in codings:
        signals = decode_wav((tmp_path / f"{coding}.wav").read_bytes(), link("eea"))
        assert [each.digits for each in signals] == ["11200"], coding


def test_speech_is_no_call_and_does_not_hide_the_one_before_it():
    said = bench.speech("Sala da APS uno, siamo sul posto, chiediamo un'autoscala.", "it+f4", 90)
    for protocol in TONE_PROTOCOLS:
        over = np.concatenate([call_audio("30712", link(protocol)), said])
        assert digits_in(over, link(protocol)) == ["30712"]
