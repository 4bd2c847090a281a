"""Saving links, sending through them, and recording and replaying what they carry."""

import re

import pytest

from app.domain.coordinates import Point
from app.domain.errors import CampaleError, Refused
from app.domain.signals import Delivery, Kind
from app.domain.squads import Card, Status
from app.post import Post
from app.radio import service as service_module
from app.radio._codecs.base import Packet
from app.radio._errands import Errand, leave
from app.radio._saved import SavedLinks
from app.radio._traffic import KEPT, Traffic
from app.radio.simulator import Gateway
from tests.ports import free_port
from tests.radio.station import HOST, lines, link, running, until


def outcome(post, sent):
    def settled():
        text = post.board.read().radio.texts[sent.id]
        states = {radio: text.state(radio) for radio in sent.radios}
        return set(states.values()) <= {Delivery.DELIVERED, Delivery.FAILED} and text.states

    return {radio: (each.state, each.cause) for radio, each in until(settled).items()}


def test_links_are_saved_on_this_laptop_and_only_what_changes_restarts(post, monkeypatch):
    monkeypatch.setattr(service_module, "_LOOK_EVERY", 0.02)
    events = len(post.events())
    with Gateway("tetra") as gateway, Gateway("tetra") as drill:
        tetra, off = link("tetra", gateway.url), link("ccir", f"rtp://{HOST}:5004", enabled=False)
        with running(post, tetra) as station:
            station.add_temporary(link("tetra", drill.url, "Simulatore"))
            station.reaches("up")
            station.configure([tetra, off])
            for bad, cause in (
                ([tetra, link("nmea", "COM9", " tetra ")], "C'è già"),
                ([tetra, link("kenwood", gateway.url)], "già usato"),
                ([link("nmea", "COM9", speed=0)], "Velocità"),
                ([link("eea", f"rtp://{HOST}:5004", layout="SSS")], "Schema"),
                ([link("nmea", "COM9", "x" * 61)], "60 caratteri"),
                ([link("nmea", f"COM{n}", str(n)) for n in range(17)], "al massimo 16"),
            ):
                with pytest.raises(Refused, match=cause):
                    station.configure(bad)
            assert [each.state for each in station.states()] == ["up", "off", "up"]
            assert station.written().count(b"ATE0") == 2
        with running(post) as station:
            assert station.settings() == [tetra, off]
            station.reaches("up", "TETRA")
            with running(post) as second:
                assert "già usato da Campale" in second.reaches("down", "TETRA").cause
            SavedLinks(post.folder.radio).save([off])  # As a command would.
            until(lambda: station.settings() == [off])
            assert b"AT+CTSP=0,3," in station.written()
    assert len(post.events()) == events


def test_an_unreadable_file_of_links_is_reported_and_kept(post):
    post.folder.radio.mkdir()
    (post.folder.radio / "links.json").write_text('[{"name": 1')
    with running(post) as station:
        assert "illeggibile" in station.trouble
        station.configure([])
        assert station.trouble == ""
    assert (post.folder.radio / "links-unreadable.json").read_text("utf-8") == '[{"name": 1'


def test_a_text_takes_the_link_that_heard_the_radio_and_every_failure_has_its_cause(post):
    for name, radio in (
        ("APS 1", "1001"),
        ("APS 2", "1002"),
        ("APS 3", "Volpe"),
        ("APS 4", "1004"),
    ):
        post.squads.check_in(Card(name, radios=(radio,)))
    with Gateway("tetra") as tetra, Gateway("mototrbo") as trbo, running(post) as station:
        with pytest.raises(Refused, match="serve un collegamento"):
            station.send_text(None, "Rientrare")
        station.configure([link("tetra", f"socket://{HOST}:{free_port()}")])
        station.reaches("down")
        with pytest.raises(Refused, match="rifiuta la connessione"):
            station.send_text(None, "Rientrare")
        assert lines(post, "Rientrare") == []

        station.configure([link("tetra", tetra.url), link("mototrbo", trbo.url)])
        station.reaches("up")
        tetra.unreachable = {"1004"}
        tetra.call("1001")
        trbo.register("1002")
        until(lambda: {each.sender for each in station.signals()} >= {"1001", "1002"})
        text = "Rientrare\r\nATZ\x1a subito"
        sent = station.send_text(None, text)
        states = outcome(post, sent)
        assert [states[each][0] for each in ("1001", "1002")] == [Delivery.DELIVERED] * 2
        assert "Nessun collegamento raggiunge" in states["Volpe"][1]
        assert states["1004"][0] is Delivery.FAILED
        assert [each.radio for each in tetra.received + trbo.received] == ["1001", "1002"]
        assert b"ATZ" not in station.written().replace(b"A\0T\0Z", b"")

        ticket = station.send_status("1001", 70_000)
        [refusal] = until(lambda: [each for each in station.signals() if each.ticket == ticket])
        assert "non è uno stato" in refusal.text

        tetra.stop()  # On the other network, 1001 is somebody else.
        station.reaches("down", "TETRA")
        assert "interrotto" in outcome(post, station.send_text("APS 1", "Ci sei?"))["1001"][1]
        assert len(trbo.received) == 1


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    with Post(tmp_path_factory.mktemp("radio")) as post, Gateway("tetra") as gateway:
        post.set_up("PCA Prova", "CS Bianchi")
        post.emergencies.open("Prova", "")
        with running(post, link("tetra", gateway.url)) as station:
            station.reaches("up")
            path = station.record()
            gateway.status("1001", 32770)
            gateway.position("1001", Point(42.63, 13.29))
            gateway.emergency("1001")
            until(lambda: station.traffic.signals == 3)
    return path


def test_a_replay_is_shown_and_enters_the_record_of_an_exercise_only(post, recording):
    def play():
        post.squads.check_in(Card("APS 1", radios=("1001",)))
        post.radio.map_code(32770, Status.ON_SCENE)
        events = len(post.events())
        with running(post) as station:
            played = station.replay(recording)
            until(lambda: not played.running)
        shown = [each for each in station.traffic.lines() if each.signal]
        assert [(e.signal.kind, e.replayed) for e in shown[:2]] == [
            (Kind.STATUS, True),
            (Kind.POSITION, True),
        ]
        return len(post.events()) - events, station.receiver.fixes, post.board.read()

    written, fixes, board = play()
    assert (written, fixes, board.radio.emergencies) == (0, {}, ())
    post.emergencies.open("Esercitazione", "", exercise=True)
    _written, fixes, board = play()
    assert [each.status for each in board.squads.values()] == [Status.ON_SCENE]
    assert ([*fixes], len(board.radio.emergencies)) == (["1001"], 1)


def test_a_damaged_recording_is_refused_whole_but_a_cut_one_plays(post, recording, tmp_path):
    whole, file = recording.read_bytes(), tmp_path / "copy.jsonl"
    heading = whole.partition(b"\n")[0]
    with running(post) as station:
        for content, cause in (
            (b"", "non è una registrazione"),
            (whole + b"[" * 5000 + b"\n", "danneggiata"),
            (heading + b'\n{"time":1,"link":"?","data":""}\n', "riga 2"),
            (re.sub(rb'("time":\d+)\d{3}', rb"\1", whole), "riga 2: «time» va in millisecondi"),
            (heading + b"\n" + b"x" * 200_000, "riga 2"),
        ):
            file.write_bytes(content)
            with pytest.raises(CampaleError, match=cause):
                station.replay(file)
        assert station.traffic.lines() == []
        file.write_bytes(b"\xef\xbb\xbf" + whole.replace(b"\n", b"\r\n\r\n") + b'{"time":17')
        played = station.replay(file, paced=False)
        until(lambda: not played.running)
        assert (played.signals, played.trouble) == (3, "")


def test_a_recording_stops_at_its_limit_and_the_ring_stays_bounded(post, tmp_path, monkeypatch):
    monkeypatch.setattr("app.radio._traffic.KEPT", 20)
    (tmp_path / "raw.jsonl").write_text("di ieri")
    with Gateway("nmea") as gateway, running(post, link("nmea", gateway.url)) as station:
        with pytest.raises(Refused, match="archivio"):
            station.record(post.folder.database)
        path = station.record(tmp_path / "raw.jsonl", limit=1000)
        gateway.wait_for_client(30)
        for _each in range(40):
            gateway.position("", Point(42.63, 13.29))
        until(lambda: station.traffic.signals >= 40)
        assert "limite" in station.traffic.recorder.ended
        assert len(station.traffic.lines()) == 20
    assert (path.name, path.stat().st_size <= 1000) == ("raw (2).jsonl", True)
    assert (tmp_path / "raw.jsonl").read_text("utf-8") == "di ieri"


def test_keep_alives_do_not_push_the_rest_out_of_the_traffic(post):
    traffic = Traffic(post.now)
    tap = traffic.tap(link("tetra", "COM9"))
    for command in [b"ATE0\r"] + [b"AT\r"] * KEPT:
        tap.sent(Packet(command))
        tap.received(Packet(b"OK\r\n"))
        tap.pause()
    assert [each.data.strip() for each in traffic.lines()] == [b"ATE0", b"OK", b"AT", b"OK"]


def test_an_order_that_a_killed_command_left_behind_is_never_sent(post, clock, monkeypatch):
    monkeypatch.setattr(service_module, "_LOOK_EVERY", 0.02)
    with leave(post.folder.radio, Errand(post.now(), None, "Evacuare")) as left:
        clock.advance(1)
        with running(post):
            until(lambda: not list(post.folder.radio.glob("*.errand")))
        assert left.receipt() is None, "not even tried"
