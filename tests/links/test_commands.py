import io
import json
import subprocess
import sys

import pytest

from app.sync.service import Service
from tests.links.waiting import arrives, attach, until
from tests.post.seats import write
from tests.sync import wires


def test_a_new_laptop_joins_and_recovers_the_logbook(campale, invite, tmp_path, monkeypatch):
    assert "campale join" in campale.refusal("sync")
    campale("log", "add", "prima voce")
    invitation = invite().text()
    assert campale("join", invitation)["seat"] == "P1"
    waiting = campale("link", "status")["server"]
    assert (waiting["waiting_entries"] > 0, waiting["reached"]) == (True, None)
    done = campale("sync")
    assert (done["sent"], done["received"]) == (waiting["waiting"], 0)
    after = campale("link", "status")["server"]
    assert (after["waiting"], after["bytes"]) == (0, done["bytes"])

    new = campale.on(tmp_path / "new")
    assert "già stato usato" in new.refusal("join", invitation)
    assert "non è un invito" in new.refusal("join", "ciao")
    piped = io.TextIOWrapper(io.BytesIO(f"Ecco:\r\n{invite().text()}\r\n".encode("utf-16")))
    monkeypatch.setattr(sys, "stdin", piped)
    assert new("join", "-")["seat"] == "P2"
    assert new("sync")["received"] == done["sent"]
    assert new.texts() == ["prima voce"]

    assert new("link", "leave") == {"server": None}
    assert "non è collegato" in new.refusal("link", "leave")
    assert new.texts() == ["prima voce"]


def test_joining_says_that_the_tag_and_the_name_have_changed(campale, joined, invite, tmp_path):
    other = campale.on(tmp_path / "other")
    other("init", "--post", "Provvisorio", "--operator", "CR Verdi")
    other("join", invite().text())
    assert "è ora P2" in other.err and "si chiamava Provvisorio" in other.err


def test_satellite_holds_attachments_until_they_are_asked_for(campale, joined, relay):
    attach(joined, "foto", b"foto")
    assert campale("link", "satellite", "on") == {"satellite": True}
    assert campale("sync")["attachments_sent"] == 0
    assert "--attachments" in campale.err
    assert campale("link", "status")["held_back"] == {"count": 1, "bytes": 4}
    assert campale("sync", "--attachments")["attachments_sent"] == 1
    campale("link", "satellite", "on", "--reset")
    status = campale("link", "status")
    assert (status["held_back"]["count"], status["server"]["bytes"]) == (0, 0)
    relay.go_down()
    assert "Nessuna risposta" in campale.refusal("sync")


def test_two_laptops_pair_and_sync_with_no_window(campale, post, tmp_path):
    write(post, "dalla prima")
    new = campale.on(tmp_path / "new")
    command = [sys.executable, "-m", "app", "--data", post.folder.root, "--json", "seat", "listen"]
    with subprocess.Popen(
        [*command, "--pair", "--seconds", "120"], stdout=subprocess.PIPE
    ) as child:
        try:
            shown = json.loads(child.stdout.readline())
            [address] = shown["addresses"]
            assert new("seat", "pair", address, *shown["code"].split())["seat"] == "P2"
            assert new.texts() == ["dalla prima"]
            new("log", "add", "dalla seconda")
            assert new("sync")["sent"] > 0
            assert "dalla seconda" in campale.texts()
            [seat] = campale("seat", "list")
            assert (seat["seat"], seat["waiting"]) == ("P2", 0)
            assert new("seat", "add", address)["seat"] == "P1"
            campale("seat", "listen", "--off")
            assert child.wait(60) == 0
        finally:
            child.kill()
    assert new.refusal("sync")
    assert "non è tra" in campale.refusal("seat", "drop", "P9")
    assert campale("seat", "drop", seat["fingerprint"][:9])["seat"] == "P2"
    assert campale("seat", "list") == []


def test_sync_warns_of_refused_events_and_of_a_seat_that_is_off(campale, post, laptop, serve):
    carrier, lost, off = (laptop(paired_with=post) for _seat in range(3))
    for each in (carrier, off):
        service = serve(each)
        service.set_listening(True)
        campale("seat", "add", service.status.addresses[0])
    service.stop()
    campale("seat", "drop", "p3")
    campale("sync")
    write(lost, "dopo l'esclusione")
    wires.sync(lost, carrier)

    outcome = campale.run("sync")
    assert outcome.status == 0 and "Eventi inviati" in outcome.out
    assert "da P2 sono stati rifiutati: vengono da un PC revocato" in outcome.err
    assert "Attenzione: P4: " in outcome.err
    assert campale.texts() == []
    assert "P2:" in campale.run("link", "status").out


def test_a_code_from_the_command_line_is_honoured_by_the_window(campale, post, laptop, serve):
    window, new = serve(post), laptop()
    window.set_listening(True)
    assert campale("seat", "listen", "--seconds", "0")["addresses"] == [*window.status.addresses]
    code = Service(post, lambda: None).open_pairing()
    until(lambda: window.status.pairing)
    serve(new).pair(window.status.addresses[0], code)
    campale("log", "add", "a finestra aperta")
    arrives("a finestra aperta", new)


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        ("seat listen --seconds 0", 1, "non è ancora configurata"),
        ("seat listen --port 70000", 2, "65535"),
        ("seat listen --off --pair", 2, "--off"),
        ("seat pair 127.0.0.1 123", 1, "8 cifre"),
        ("seat pair 127.0.0 12345678", 1, "indirizzo"),
        ("link satellite forse", 2, "on e off"),
    ],
)
def test_bad_input_is_named(fresh, words, status, cause):
    assert cause in fresh.refusal(*words.split(), status=status)
