"""The service against a real server process."""

import random
import subprocess
import sys
import threading
import time

import pytest

from app.domain.errors import disk_full
from app.post import Post
from app.sync import _links as links
from app.sync import _runner
from app.sync._protocol import client
from app.sync._protocol.messages import Denial
from app.sync.service import HeldBack
from app.sync.trouble import LinkFailed, Outage
from tests.links.waiting import arrives, attach, pair, until
from tests.post.seats import texts, write

_WITH_NO_LINK = """
import pathlib, sys, threading
from app.post import Post
from app.sync.service import Service
service = Service(Post(pathlib.Path(sys.argv[1])), lambda: None)
service.start()
service.refresh()
print(*sorted({"httpx", "uvicorn", "starlette", "zeroconf", "spake2"} & sys.modules.keys()),
      *sorted(each.name for each in threading.enumerate()), service.status.listening)
service.stop()
"""


def settled(service):
    until(lambda: (s := service.status.server) and s.connected and not s.waiting.events)


def test_with_no_link_nothing_listens_and_no_network_library_is_loaded(post):
    command = [sys.executable, "-c", _WITH_NO_LINK, post.folder.root]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.stdout.split() == ["MainThread", "links", "False"], done.stderr


def test_joining_the_server_opens_no_port(joined, serve):
    service = serve(joined)
    settled(service)
    assert not {"listener", "discovery"} & {each.name for each in threading.enumerate()}
    assert (service.status.listening, service.status.addresses) == (False, ())


def test_news_is_pushed_and_a_quiet_link_is_silent(joined, colleague, relay, serve, monkeypatch):
    monkeypatch.setattr(_runner, "_POLL_SECONDS", 300)
    service = serve(joined)
    settled(service)

    def is_silent():
        before = sum(relay.carried)
        time.sleep(1.2)
        return sum(relay.carried) == before

    until(is_silent)
    write(colleague, "dall'altra postazione")
    client.sync_with_server(colleague)
    arrives("dall'altra postazione", joined)


def test_what_waited_leaves_when_the_link_returns(joined, colleague, relay, serve, clock):
    changes = []
    service = serve(joined, lambda: changes.append(1))
    serve(colleague)
    settled(service)
    relay.go_down()
    until(lambda: service.status.server.trouble is Outage.OFFLINE)
    changes.clear()
    began = clock()
    for count in (1, 2):
        write(joined, f"senza rete {count}")
        clock.advance()
        until(lambda count=count: service.status.server.waiting.entries == count and changes)
    assert (service.status.server.waiting.since, service.status.server.connected) == (began, False)

    relay.mend()
    arrives("senza rete 2", colleague)
    settled(service)
    assert service.status.server.trouble is None


def test_pauses_grow_vary_and_leave_time_to_connect_within_30_seconds():
    pauses = [_runner.pause_after(n, Outage.OFFLINE, server=True) for n in range(1, 2000)]
    assert 0 < pauses[0] < 1 < min(pauses[5:]) < max(pauses) <= 20
    assert _runner.pause_after(1, Denial.TOO_FAST) >= 5


@pytest.mark.parametrize("error", [disk_full("disco"), KeyError("a bug")])
def test_a_failure_here_is_shown_and_tried_again_after_a_pause(
    joined, colleague, serve, monkeypatch, error
):
    def fail(*args, **options):
        tries.append(1)
        raise error

    tries = []
    write(colleague, "in arrivo")
    client.sync_with_server(colleague)
    with monkeypatch.context() as patch:
        patch.setattr(joined.replica, "take", fail)
        patch.setattr(_runner, "pause_after", lambda *args, **options: 300)
        service = serve(joined)
        until(lambda: service.status.server and service.status.server.error)
        write(joined, "intanto")
        until(lambda: service.status.server.waiting.entries)
        assert len(tries) == 1
    service.sync_now()
    assert "in arrivo" in texts(joined)
    assert (service.status.server.error, service.status.server.connected) == ("", True)


def test_another_process_joins_writes_and_leaves(post, invite, laptop, serve, clock):
    service, other = serve(post), laptop()
    with Post(post.folder.root, clock=clock) as beside:
        client.join(beside, invite())
        settled(service)
        serve(other).join(invite().text())
        write(beside, "dalla riga di comando")
        arrives("dalla riga di comando", other)
        client.leave_server(beside)
        until(lambda: service.status.server is None)


def test_stopping_ends_a_request_that_is_never_answered(joined, relay, serve):
    asked = threading.Event()

    def say_nothing(connection):
        while connection.recv(2**16):
            asked.set()

    relay.instead = say_nothing
    service = serve(joined)
    assert asked.wait(40)
    service.stop()
    until(lambda: not any(t.name.startswith("link") for t in threading.enumerate()), seconds=8)


def test_satellite_holds_attachments_back_and_counts_bytes(joined, colleague, relay, serve):
    chance = random.Random(3)
    service = serve(joined)
    service.set_satellite(True)
    settled(service)
    service.reset_counter()
    before = sum(relay.carried)
    serve(colleague)
    ours = attach(joined, "nostra", chance.randbytes(100_000))
    theirs = attach(colleague, "loro", chance.randbytes(200_000))
    arrives("nostra", colleague)
    until(lambda: service.status.held_back == HeldBack(2, 300_000))
    service.sync_now()
    assert 500 < service.status.server.used < sum(relay.carried) - before < 50_000

    service.sync_now(files=True)
    until(lambda: colleague.diario.attachment_bytes(ours))
    service.set_satellite(False)
    until(lambda: joined.diario.attachment_bytes(theirs))
    until(lambda: service.status.held_back == HeldBack())
    service.stop()
    assert 300_000 < links.memory(joined, links.SERVER).used < sum(relay.carried) - before


def test_an_entry_does_not_queue_behind_a_photograph(joined, colleague, relay, serve):
    relay.rate = 100_000
    serve(colleague)
    service = serve(joined)
    photo = attach(joined, "foto", random.Random(4).randbytes(20 * 2**20))
    until(lambda: (s := service.status.server) and s.progress and s.progress[1] > 2**20)
    write(joined, "urgente")
    arrives("urgente", colleague)
    assert colleague.diario.attachment_bytes(photo) is None


def test_any_seat_carries_the_others_to_the_server_and_back(joined, colleague, laptop, serve):
    inside = laptop()
    pair(serve(joined), serve(inside))
    serve(colleague)
    photo = attach(inside, "dal furgone", b"foto")
    write(colleague, "da lontano")
    arrives("dal furgone", colleague)
    arrives("da lontano", inside)
    until(lambda: colleague.diario.attachment_bytes(photo))


def test_seats_enrolled_by_one_server_meet_with_no_pairing(joined, invite, laptop, relay, serve):
    colleague = laptop()
    first, second = serve(joined), serve(colleague)
    second.join(invite().text())
    until(lambda: first.status.seats and second.status.seats)
    relay.go_down()
    first.set_listening(True)
    assert second.add_address(first.status.addresses[0]).tag == "P1"
    write(colleague, "senza server")
    arrives("senza server", joined)
    with pytest.raises(LinkFailed):
        first.sync_now()
