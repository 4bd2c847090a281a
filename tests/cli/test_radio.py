"""The `radio` commands."""

import json
import signal
import subprocess
import sys
import wave
from pathlib import Path

import pytest

from app.domain.coordinates import Point
from app.radio._codecs.selcall import call_audio
from app.radio.simulator import Gateway
from tests.ports import free_port
from tests.radio.station import HOST, link, running, status_frame, until

ROOT = Path(__file__).parents[2]
KEYS = ("kind", "from", "status", "text", "digits", "lat", "lon", "emergency")


def tms(text):
    body = b"\xe0\x00\x81\x04" + f"\r\n{text}".encode("utf-16-le")
    return len(body).to_bytes(2) + body


def test_decode_reads_each_kind_of_file_and_needs_no_data_folder(fresh, tmp_path):
    def decode(protocol, content, *options):
        if content is not None:
            file.write_bytes(content)
        found = fresh("radio", "decode", "--protocol", protocol, file, *options)
        return [[each[key] for key in KEYS] for each in found]

    file, status = tmp_path / "capture", ["status", "1001", 32770, None, None, None, None, False]
    frames = status_frame(1001, 32770) + b"rumore" + status_frame(1001, 32770).rstrip()
    assert decode("tetra", frames) == [status] * 2
    assert decode("TETRA", frames.decode().encode("utf-16")) == [status] * 2
    assert fresh.run("radio", "decode", "--protocol", "tetra", file).out.startswith("1001  stato")
    assert (decode("nmea", None), "nessun messaggio" in fresh.err) == ([], True)

    datagram = tms("Più acqua")
    spellings = (
        f"{datagram.hex()}\r\n\r\n# nota\r\n{datagram.hex(' ').upper()}\r\n{datagram.hex(':')}"
    )
    for encoding in ("utf-8-sig", "utf-16"):
        found = decode("mototrbo-tms", spellings.encode(encoding))
        assert [each[3] for each in found] == ["Più acqua"] * 3
    file.write_text(f"{datagram.hex()}\nzz\n", "utf-8")
    assert "riga 2" in fresh.refusal("radio", "decode", "--protocol", "mototrbo-lrrp", file)
    assert "WAV" in fresh.refusal("radio", "decode", "--protocol", "eea", file)
    for protocol in ("mototrbo", "p25"):
        assert "mototrbo-tms" in fresh.refusal(
            "radio", "decode", "--protocol", protocol, file, status=2
        )

    with wave.open(str(file), "wb") as sound:
        sound.setparams((1, 2, 8000, 0, "NONE", ""))
        audio = call_audio("1120003", link("zvei1", ""), silence_ms=200)
        sound.writeframes((audio * 32767).astype("<i2").tobytes())
    assert decode("zvei1", None)[0][4] == "1120003"
    assert decode("zvei1", None, "--layout", "IIIIISS")[0][:3] == ["status", "11200", 3]
    assert not fresh.folder.exists()


def test_codes_and_links_are_kept_from_the_command_line(campale):
    campale("radio", "map", "0x8002", "sul", "posto")
    assert campale("radio", "map", "7", "en-route", "--protocol", "zvei1") == [
        {"code": "7", "status": "en-route", "protocol": "zvei1"},
        {"code": "32770", "status": "on-scene", "protocol": None},
    ]
    assert "non è un significato" in campale.refusal("radio", "map", "8", "boh", status=2)
    assert len(campale("radio", "unmap", "32770")) == len(campale("radio", "codes")) == 1
    add = ("radio", "link", "add", "VHF", "--protocol", "ccir")
    campale(*add, f"rtp://{HOST}:5004")
    campale(*add, f"rtp://{HOST}:5006", "--layout", "IIIS", "--off")
    assert "rtp://" in campale.refusal(*add, "loop://")
    [saved] = campale("radio", "link", "list")
    assert (saved["url"][-4:], saved["layout"], saved["enabled"]) == ("5006", "IIIS", False)
    assert "UHF" in campale.refusal("radio", "link", "remove", "UHF")
    assert campale("radio", "link", "remove", "vhf") == []
    assert all("device" in each for each in campale("radio", "ports"))


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals and a pseudo-terminal")
def test_listen_records_like_the_window_and_ends_well_on_a_signal(campale, post, tmp_path):
    campale("squad", "add", "APS 1")
    campale("radio", "assign", "1001", "APS 1")
    campale("radio", "map", "32770", "on-scene")
    file = tmp_path / "raw.jsonl"
    with Gateway("tetra", pty=True) as gateway:
        words = ["--data", campale.folder, "--json", "radio", "listen", "--protocol", "tetra"]
        command = [sys.executable, "-m", "app", *words, gateway.url, "--record", file]
        with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE) as process:
            try:
                until(lambda: file.exists() and file.read_bytes().count(b"outgoing") >= 10)
                gateway.status("1001", 32770)
                gateway.emergency("1001", Point(42.63, 13.29))
                until(lambda: post.board.read().radio.emergencies)
            finally:
                process.send_signal(signal.SIGTERM)
            answer = json.loads(process.stdout.read())
    assert (process.returncode, answer["state"], answer["heard"][0]["status"]) == (0, "up", 32770)
    assert campale("squad", "list")[0]["status"] == "on-scene"
    [call] = campale("radio", "emergencies")
    assert (call["squad"], round(call["lat"], 2)) == ("APS 1", 42.63)
    campale.clock.now = max(campale.clock.now, post.board.read().radio.emergencies[0].time)
    assert campale("radio", "acknowledge", "APS 1", "--note", "Falso allarme") == []
    played = campale("radio", "replay", file)
    assert (played["recorded"], len(played["heard"])) == (False, answer["signals"])
    assert "radio replay" in campale.refusal("radio", "decode", "--protocol", "tetra", file)


def test_listen_fails_with_the_cause_if_it_never_connects(campale, tmp_path):
    listen = ("radio", "listen", "--protocol", "tetra")
    assert "non c'è" in campale.refusal(*listen, tmp_path / "ttyUSB0", "--seconds", "1")
    assert "socket://" in campale.refusal(*listen, "loop://")
    assert "init" in campale.on(tmp_path / "other").refusal(*listen, tmp_path / "ttyUSB0")


def test_send_reports_each_radio(campale):
    campale("squad", "add", "APS 1", "--radio", "1001")
    campale("squad", "add", "APS 2", "--radio", "1002")
    assert "--all" in campale.refusal("radio", "send", "Rientrare", status=2)
    with Gateway("tetra") as gateway:
        gateway.unreachable = {"1002"}
        campale("radio", "link", "add", "Furgone", "--protocol", "tetra", gateway.url)
        sent = campale("radio", "send", "--all", "Rientrare", status=1)
        assert [(e["radio"], e["state"]) for e in sent] == [
            ("1001", "delivered"),
            ("1002", "failed"),
        ]
        assert campale("radio", "send-status", "1001", "32770")[0]["state"] == "sent"
        assert ("1001", "Rientrare") in gateway.received


def test_the_window_sends_for_a_command_while_it_holds_the_links(campale, post, monkeypatch):
    monkeypatch.setattr("app.radio.service._LOOK_EVERY", 0.02)
    campale("squad", "add", "APS 1", "--radio", "1001")
    post.claim_window()
    with Gateway("tetra") as gateway, running(post, link("tetra", gateway.url)) as window:
        window.reaches("up")
        assert campale("radio", "send", "--squad", "aps1", "Rientrare")[0]["state"] == "delivered"
        assert campale("radio", "send-status", "1001", "32770")[0]["state"] == "sent"
        assert "SAF 7" in campale.refusal("radio", "send", "--squad", "SAF 7", "Rientrare")
    monkeypatch.setattr("app.cli._radio_sending._WINDOW_TAKES", 0)
    assert "nulla è stato inviato" in campale.refusal("radio", "send", "--all", "Uscire")
    assert [text for _radio, text in gateway.received].count("Rientrare") == 1
    assert not [*post.folder.radio.glob("*.errand"), *post.folder.radio.glob("*.receipt")]


def test_the_simulator_serves_an_exercise_only(campale, post):
    port = free_port()
    simulate = ("radio", "simulate", "--protocol", "tetra", "--port", port, "--pause", "0")
    assert "esercitazione" in campale.refusal(*simulate)
    campale("emergency", "open", "--name", "Prova", "--exercise")
    campale("squad", "add", "APS 1", "--radio", "1001")
    with running(post, link("tetra", f"socket://{HOST}:{port}")) as station:
        assert campale(*simulate, "--seconds", "2")["url"] == f"socket://{HOST}:{port}"
    assert "1001" in {each.sender for each in station.signals()}
