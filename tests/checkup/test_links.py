"""Radios on a simulated gateway, a second seat and a server process, up and then down."""

import socket
import time

from app.domain.coordinates import Point
from app.post import Post
from app.radio import _link, service
from app.radio._saved import SavedLinks
from app.radio.simulator import Gateway
from app.sync._protocol import client
from app.sync.service import Service
from tests.links.network import Relay
from tests.ports import free_port
from tests.radio.station import HOST, link, running, until
from tests.server.running import Running


def test_each_radio_link_is_opened_and_must_answer(post, tried, monkeypatch):
    monkeypatch.setattr(_link, "_FIRST_ANSWER", 0.6)
    with (
        Gateway("tetra") as tetra,
        Gateway("zvei1") as quiet,
        socket.create_server((HOST, 0)) as mute,
    ):
        links = [
            link("tetra", tetra.url, "Buona"),
            link("zvei1", quiet.url, "Mai sentita"),
            link("nmea", f"socket://{HOST}:{mute.getsockname()[1]}", "Muta"),
            link("tetra", f"socket://{HOST}:{free_port()}", "Staccata"),
            link("kenwood", f"socket://{HOST}:{free_port()}", "Spenta", enabled=False),
        ]
        SavedLinks(post.folder.radio).save(links)
        found = tried(post)
    verdicts = [found[each.name].verdict for each in links]
    assert verdicts == ["passed", "warning", "failed", "failed", "skipped"]
    (post.folder.radio / "links.json").write_text("{")
    assert tried(post)["radio"].verdict == "failed"


def test_a_command_asks_the_window_that_holds_the_gps(post, tried, clock, monkeypatch):
    monkeypatch.setattr(service, "_LOOK_EVERY", 0.05)
    post.claim_window()
    with Gateway("nmea") as gps, running(post, link("nmea", gps.url, "GPS")) as window:
        window.reaches("up")
        for minutes, verdict in ((0, "passed"), (10, "failed")):
            clock.now = round(time.time() * 1000) + minutes * 60_000
            gps.position("", Point(42.6, 13.3))
            until(lambda: window.reading().clock_ahead is not None)
            with Post(post.folder.root, clock=clock) as command:
                found = tried(command)
            assert (found["GPS"].verdict, found["clock"].verdict) == ("passed", verdict)
        assert "avanti di 10 minuti rispetto al GPS" in found["clock"].detail
    assert not list(post.folder.radio.glob("*.question"))


def test_the_other_seat_must_answer(post, laptop, serve, tried):
    other = serve(post)
    code, second = other.open_pairing(), laptop()
    Service(second, lambda: None).pair(until(lambda: other.status.addresses)[0], code)
    assert tried(second)["P1"].verdict == "passed"
    other.stop()
    assert tried(second)["P1"].verdict == "failed"


def test_the_server_must_answer_and_tells_the_time(post, campale, tried, clock, tmp_path):
    with Running(tmp_path) as server, Relay(server.port) as relay:
        client.join(post, server.invite("PCA Amatrice", "TRLAZRI12032026", url=relay.url))
        found = tried(post)
        assert (found["server"].verdict, found["clock"].verdict) == ("passed", "failed")
        assert "rispetto al server" in found["clock"].detail
        clock.now = round(time.time() * 1000)
        assert "in accordo con: server" in tried(post)["clock"].detail

        relay.go_down()
        failed = tried(post)["server"]
        assert failed.verdict == "failed"
        assert campale("link", "status")["server"]["trouble"] and failed.detail in campale.err
        relay.mend()
        campale("sync")
        assert campale("link", "status")["server"]["trouble"] is None and campale.err == ""
