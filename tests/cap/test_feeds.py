"""Every server here is started by the test, on loopback."""

import base64
import gzip
import socket
import ssl
import threading
from datetime import UTC, datetime
from ipaddress import ip_address

import httpx
import keyring
import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from app.domain import times
from app.domain.errors import Refused
from app.exchange import _cap_http, _cap_polling
from app.exchange._cap_feeds import add_feed, feeds, password_of, remove_feed
from app.exchange._cap_http import refusal_to_follow
from app.exchange._cap_polling import Poller
from tests.cap.room import Site, atom, bulletin, held, incident, receive

PASSWORD = "segretà!"
BASIC = "Basic " + base64.b64encode(f"pca:{PASSWORD}".encode()).decode()


def poll(post):
    return Poller(post).poll(feeds(post)[0])


def minutes_to_next(post):
    return (poll(post)[0].next_round - post.now()) // times.MINUTE


def test_the_password_goes_to_the_feeds_own_host_and_nowhere_else(post, campale, site, elsewhere):
    links = ["a", f"{elsewhere.url}/b", "/moved", "file:///etc/hostname", "/page"]
    site.pages = {
        "/feed": (302, {"location": "/cap/feed", "set-cookie": "session=1"}, ""),
        "/cap/feed": (200, {"content-encoding": "gzip"}, gzip.compress(atom(*links).encode())),
        "/cap/a": incident("a"),
        "/moved": (307, {"location": f"{elsewhere.url}/c"}, ""),
        "/page": "<html><p>Notizie</html>",
    }
    elsewhere.pages = {"/b": incident("b"), "/c": bulletin("c")}
    with pytest.raises(Refused, match="da un file non viene"):
        receive(post, atom(f"{site.url}/cap/a"))
    assert site.asked == []

    campale("cap", "feed", "add", f"{site.url}/feed", "--user", "pca", "--password", PASSWORD)
    [result] = campale("cap", "feed", "poll")
    assert (result["imported"], result["skipped"], result["trouble"]) == (3, 2, "")
    assert "https://" in result["warnings"][0] and "pagina web" in result["warnings"][1]
    assert {headers["authorization"] for _path, headers in site.asked} == {BASIC}
    assert [(path, h["authorization"], h["cookie"]) for path, h in elsewhere.asked] == [
        ("/b", None, None),
        ("/c", None, None),
    ]
    assert "segret" not in str(campale("cap", "feed", "list"))
    campale("cap", "feed", "remove", "127.0.0.1")
    assert campale("cap", "feed", "list") == [] and len(held(post)) == 3


def test_only_what_is_new_is_asked_for_and_what_failed_is_asked_again(post, site, monkeypatch):
    def feed(request):
        tag = f'"{len(listed)}"'
        if request.headers["if-none-match"] == tag:
            return 304, {}, ""
        return 200, {"etag": tag}, atom(*listed, next_page="/older")

    def round():
        site.asked.clear()
        return poll(post)[1].imported, site.paths

    monkeypatch.setattr(_cap_polling, "MAX_FETCHES", 2)
    listed = ["/c", "/b"]
    stale = bulletin("old", expires="2026-03-11T00:00:00+01:00")
    site.pages = {"/feed": feed, "/older": atom("/a", stale, next_page="/feed")}
    site.pages |= {f"/{id}": incident(id) for id in "acd"} | {"/b": (500, {}, "")}
    add_feed(post, f"{site.url}/feed")
    assert round() == (1, ["/feed", "/c", "/b"])
    assert round() == (1, ["/feed", "/b", "/older", "/a"])
    site.pages["/b"] = incident("b")
    assert round() == (1, ["/feed", "/b", "/older"])
    assert round() == (0, ["/feed"]) and site.asked[0][1]["if-none-match"] == '"2"'
    listed.insert(0, "/d")
    assert round() == (1, ["/feed", "/d"])
    post.emergencies.open("Un'altra")
    assert round() == (2, ["/feed", "/d", "/c"]), "each emergency reads from the start"


def test_a_feed_that_fails_is_left_alone_for_longer_and_says_why(post, site, monkeypatch):
    monkeypatch.setattr(_cap_polling, "MAX_PAGE_SIZE", 2**20)
    add_feed(post, f"{site.url}/feed")
    site.pages["/feed"] = (503, {}, "")
    assert [minutes_to_next(post) for _round in range(6)] == [2, 4, 8, 16, 30, 30]
    for page, cause in [
        ((200, {"content-encoding": "gzip"}, gzip.compress(b" " * 2**23)), "supera i 1 MB"),
        (" " * (2**20 + 1), "supera i 1 MB"),
        ((302, {"location": "/feed"}, ""), "più di 5 volte"),
        ("<!DOCTYPE html><html>Accedi alla rete", "pagina web"),
        ((401, {}, ""), "password"),
    ]:
        site.pages["/feed"] = page
        assert cause in poll(post)[0].trouble
    site.pages["/feed"] = atom()
    assert minutes_to_next(post) == 2 and not feeds(post)[0].trouble
    site.pages["/feed"] = (429, {"retry-after": "600"}, "")
    assert minutes_to_next(post) == 10
    [feed], now = feeds(post), post.now()
    assert not feed.is_due(now) and feed.is_due(feed.next_round) and feed.is_due(now - times.DAY)


def test_being_offline_is_no_error(post, campale):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        add_feed(post, f"http://127.0.0.1:{deaf.getsockname()[1]}/feed")
        assert [minutes_to_next(post) for _round in range(3)] == [2, 4, 5]
        status, out, err = campale.run("cap", "feed", "poll")
    assert (status, err) == (0, "") and "Senza rete" in out


@pytest.mark.parametrize("ending", ["deadline", "closing"])
def test_an_answer_that_never_ends_is_cut(post, site, monkeypatch, ending):
    def drip(request):
        request.wfile.write(b"HTTP/1.1 200 OK\r\nx-slow: ")
        if ending == "closing":
            poller.close()
        while not over.wait(0.02):
            request.wfile.write(b"x")

    if ending == "deadline":
        monkeypatch.setattr(_cap_polling, "ROUND_SECONDS", 0.2)
    poller, over, site.pages["/feed"] = Poller(post), threading.Event(), drip
    assert poller.poll(add_feed(post, f"{site.url}/feed"))[0].offline
    over.set()
    assert feeds(post)[0].failures == (ending == "deadline"), "once closed, it writes nothing"


def test_over_tls_the_password_goes_only_to_a_site_that_is_vouched_for(post, tmp_path, monkeypatch):
    key, pem = ec.generate_private_key(ec.SECP256R1()), serialization.Encoding.PEM
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "Prova")])
    years = datetime(2000, 1, 1, tzinfo=UTC), datetime(2999, 1, 1, tzinfo=UTC)
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), 1, *years)
        .add_extension(
            x509.SubjectAlternativeName([x509.IPAddress(ip_address("127.0.0.1"))]), False
        )
        .sign(key, hashes.SHA256())
        .public_bytes(pem)
    )
    secret = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    (tmp_path / "site.pem").write_bytes(secret + certificate)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(tmp_path / "site.pem")
    with Site(tls) as site:
        add_feed(post, f"{site.url}/feed", user="pca", password=PASSWORD)
        assert "certificato" in poll(post)[0].trouble and site.asked == []
        trusting = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        trusting.load_verify_locations(cadata=certificate.decode())
        monkeypatch.setattr(_cap_http, "_trusted", lambda: trusting)
        site.pages["/feed"] = atom(incident("a"))
        assert poll(post)[1].imported == 1 and site.asked[0][1]["authorization"] == BASIC


def test_a_link_may_not_lead_to_a_more_private_network_or_out_of_tls():
    """Only the rule is asked: nothing is sent to these addresses."""

    def refusal(home, link):
        return refusal_to_follow(httpx.URL(home), httpx.URL(link))

    assert "in chiaro" in refusal("https://127.0.0.1:1", "http://127.0.0.1:1")
    assert "rete privata" in refusal("http://192.0.2.1", "http://127.0.0.1")
    assert refusal("http://127.0.0.1", "http://192.0.2.1") == ""


def test_a_password_lives_in_the_keyring_and_never_moves_to_another_site(post, site, monkeypatch):
    ring = {}
    monkeypatch.setattr(
        keyring, "set_password", lambda _s, name, secret: ring.update({name: secret})
    )
    monkeypatch.setattr(keyring, "get_password", lambda _s, name: ring.get(name))
    monkeypatch.setattr(keyring, "delete_password", lambda _s, name: ring.pop(name))
    old = add_feed(post, f"{site.url}/feed", user="pca", password=PASSWORD)
    new = add_feed(post, f"{site.url}/other", user="pca", replacing=old.id)
    assert (feeds(post), password_of(post, new), list(ring)) == ([new], PASSWORD, [new.id])
    files = b"".join(each.read_bytes() for each in post.folder.root.rglob("*") if each.is_file())
    assert PASSWORD.encode() not in files and ring[new.id].encode() not in files
    for url, options, cause in [
        ("https://example.org/feed", {"user": "pca", "replacing": new.id}, "Manca la password"),
        ("http://example.org/feed", {"user": "pca", "password": "x"}, "in chiaro"),
        ("https://pca:x@example.org/feed", {}, "nei loro campi"),
        ("example.org/feed", {}, "https://"),
        ("https://example.org/feed", {"minutes": 0}, "intervallo"),
    ]:
        with pytest.raises(Refused, match=cause):
            add_feed(post, url, **options)
    remove_feed(post, new)
    assert ring == {}
