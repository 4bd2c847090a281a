"""A real server process over TLS, behind links that are slow, cut or not what they seem."""

import json
import random
import subprocess
import sys
from contextlib import closing

import keyring
import keyring.backend
import pytest

from app.post import Post
from app.sync import _links as links
from app.sync._protocol import client
from app.sync._protocol.client import sync_with_server
from app.sync._protocol.https import Https
from app.sync._protocol.messages import CHUNK, MEDIA_TYPE, Route
from app.sync.trouble import LinkFailed, Outage
from tests.links.impostors import Site, page
from tests.links.network import DOWN, UP, WebProxy
from tests.links.waiting import attach
from tests.post.seats import texts, write
from tests.sync.wires import backlog, ids


def trouble_of(post):
    with pytest.raises(LinkFailed) as failed:
        sync_with_server(post)
    return failed.value.trouble


@pytest.mark.parametrize("direction", [UP, DOWN])
def test_a_link_cut_at_any_byte_loses_and_doubles_nothing(joined, colleague, relay, direction):
    chance, written, files, cuts = random.Random(direction), [], {}, 0
    for number in range(16):
        for post in (joined, colleague):
            written.append(f"voce {number} {chance.randbytes(300).hex()}")
            write(post, written[-1])
            if number % 8 == 0:
                written.append(f"foto {len(files)}")
                content = chance.randbytes(120_000)
                files[attach(post, written[-1], content)] = content
        sync_with_server(colleague)
        # In the handshake, among the events, or inside an attachment.
        relay.cut_after(direction, chance.randrange(chance.choice([2_000, 4_000, 50_000])))
        try:
            sync_with_server(joined)
        except LinkFailed as failure:
            assert failure.trouble in (Outage.CUT, Outage.OFFLINE)
            cuts += 1
    relay.mend()
    sync_with_server(joined)
    sync_with_server(colleague)

    assert cuts >= 8
    assert ids(joined) == ids(colleague)
    for post in (joined, colleague):
        assert sorted(texts(post)) == sorted(written)
        assert {each: post.diario.attachment_bytes(each) for each in files} == files


@pytest.mark.parametrize("direction", [UP, DOWN])
def test_an_attachment_goes_on_from_where_it_was_cut(joined, colleague, relay, direction):
    content = random.Random(1).randbytes(8 * CHUNK)
    photo = attach(joined if direction == UP else colleague, "foto", content)
    sync_with_server(colleague)
    relay.cut_after(direction, 6 * CHUNK)
    assert trouble_of(joined) is Outage.CUT
    assert sync_with_server(joined).bytes < 4 * CHUNK
    sync_with_server(colleague)
    assert joined.diario.attachment_bytes(photo) == colleague.diario.attachment_bytes(photo)
    assert joined.diario.attachment_bytes(photo) == content


def test_the_command_gets_through_a_slow_link_that_was_cut(joined, colleague, relay):
    def sync():
        command = [sys.executable, "-m", "app", "--data", joined.folder.root, "--json", "sync"]
        done = subprocess.run(command, capture_output=True, timeout=120)
        return done.returncode, json.loads(done.stdout)

    text = random.Random(2).randbytes(10_000).hex()
    write(joined, text)
    relay.delay, relay.rate = 0.03, 50_000
    relay.cut_after(UP, 8_000)
    status, answer = sync()
    assert status == 1 and "interrotto" in answer["error"]
    status, answer = sync()
    assert (status, answer["sent"], answer["received"]) == (0, 1, 0)
    sync_with_server(colleague)
    assert texts(colleague) == [text]


def test_the_system_proxy_is_used_unless_the_host_is_exempt(joined, relay, server, monkeypatch):
    direct = relay.connections
    with WebProxy(server.port) as proxy:
        monkeypatch.setenv("https_proxy", f"http://{proxy.address}")
        monkeypatch.setenv("no_proxy", "example.invalid")
        assert sync_with_server(joined).sent
        [asked] = proxy.asked
        assert asked.startswith(f"CONNECT {relay.address} ") and "Bearer" not in asked
        assert relay.connections == direct

        monkeypatch.setenv("no_proxy", "127.0.0.1")
        sync_with_server(joined)
        assert (len(proxy.asked), relay.connections) == (1, direct + 1)


@pytest.mark.parametrize(
    ("status", "trouble"),
    [
        ("302 Found", Outage.PORTAL),
        ("511 Network Authentication Required", Outage.PORTAL),
        ("407 Proxy Authentication Required", Outage.PROXY),
        ("502 Bad Gateway", Outage.OFFLINE),
    ],
)
def test_a_proxy_that_refuses_is_named_for_what_it_is(joined, server, monkeypatch, status, trouble):
    with WebProxy(server.port, page(status)) as proxy:
        monkeypatch.setenv("https_proxy", proxy.address)
        monkeypatch.delenv("no_proxy")
        assert trouble_of(joined) is trouble


def test_a_plain_page_is_a_portal_and_what_was_waiting_still_is(joined, relay):
    def portal(connection):
        connection.recv(2**16)
        connection.sendall(page())

    waiting = backlog(joined, links.SERVER).events
    relay.instead = portal
    assert trouble_of(joined) is Outage.PORTAL
    relay.mend()
    assert sync_with_server(joined).sent == waiting > 0


def test_nothing_is_sent_to_a_foreign_certificate(joined, relay, tmp_path, monkeypatch):
    with Site(tmp_path) as site, WebProxy(site.port) as proxy:
        relay.target = site.port
        assert trouble_of(joined) is Outage.CERTIFICATE
        monkeypatch.setenv("https_proxy", proxy.address)
        monkeypatch.delenv("no_proxy")
        assert trouble_of(joined) is Outage.CERTIFICATE
        assert (site.connections, site.heard) == (2, [])


@pytest.mark.parametrize(
    ("reply", "trouble"),
    [
        (page(), Outage.PORTAL),
        (page("302 Found"), Outage.PORTAL),
        (page("511 Network Authentication Required"), Outage.PORTAL),
        (page(body=b"\0\x90", kind=MEDIA_TYPE, length=50), Outage.CUT),
    ],
)
def test_a_page_or_half_a_reply_is_no_answer(tmp_path, reply, trouble):
    with (
        Site(tmp_path, lambda head, body: reply) as site,
        closing(Https(site.url, lambda key: True)) as wire,
        pytest.raises(LinkFailed) as failed,
    ):
        wire.call(Route.SYNC, b"")
    assert failed.value.trouble is trouble


class Wallet(keyring.backend.KeyringBackend):
    priority = 0

    def __init__(self):
        super().__init__()
        self.kept = {}

    def get_password(self, service, username):
        return self.kept.get(username)

    def set_password(self, service, username, password):
        self.kept[username] = password


def test_credentials_are_in_the_keyring_and_not_on_disk(tmp_path, invite):
    wallet, before = Wallet(), keyring.get_keyring()
    keyring.set_keyring(wallet)
    try:
        with Post(tmp_path / "new") as post:
            client.join(post, invite())
            sync_with_server(post)
            token = client.server_token(post)
            on_disk = b"".join(p.read_bytes() for p in post.folder.root.rglob("*") if p.is_file())
            assert token in wallet.kept.values()
            assert not any(secret.encode() in on_disk for secret in wallet.kept.values())

            kept, wallet.kept = wallet.kept, {}
            assert trouble_of(post) is Outage.NO_TOKEN
            wallet.kept = kept
            client.leave_server(post)
            assert token not in kept.values()
    finally:
        keyring.set_keyring(before)
