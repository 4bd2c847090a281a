"""Real server processes, over TLS."""

import json
import os
import socket
import ssl
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import UTC, datetime, timedelta
from ipaddress import ip_address

import httpx
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from msgspec.structs import replace

from app.post import Post
from app.server import Server
from app.sync import _links as links
from app.sync._links import SERVER
from app.sync._protocol import client
from app.sync._protocol.asking import has_news
from app.sync._protocol.certificates import pin_of
from app.sync._protocol.https import Https
from app.sync._protocol.invitations import read_invitation
from app.sync._protocol.messages import Denial, Route
from app.sync.trouble import Outage
from tests.post.seats import CODEM, set_up, texts, write
from tests.server.authors import denial
from tests.server.running import Running, name_in
from tests.sync.wires import Direct


def wire_to(server, post):
    pin, token = links.load(post).server.pin, client.server_token(post)
    return closing(Https(server.url, lambda key: pin_of(key) == pin, lambda: token))


def waiting(pool, server, post):
    """The future answer to the post's wait for news, once the server holds it."""

    def wait():
        with wire_to(server, post) as wire:
            session = client.Session(post, SERVER, wire)
            session.run()
            return has_news(post, SERVER, wire, session.files_mark, 300)

    future = pool.submit(wait)
    with httpx.Client(verify=False, trust_env=False) as web:
        while "campale_waiting 1" not in web.get(server.url + "/metrics").text:
            assert not future.done()
            time.sleep(0.02)
    return future


def test_on_sqlite_from_the_first_invitation_to_a_clean_stop(post, tmp_path):
    with ThreadPoolExecutor() as pool, Running(tmp_path / "server") as server:
        assert server.url.startswith("https://127.0.0.1:")
        made = server.admin("invite", "--url", server.url, "--post", "PCA Amatrice")
        invitation = read_invitation(made["invitation"])
        assert denial(client.join, post, replace(invitation, pin=bytes(32))) is Outage.CERTIFICATE
        assert server.errors() == ""
        client.join(post, invitation)
        assert client.sync_with_server(post).sent
        assert client.sync_with_server(post).bytes < 600

        news = waiting(pool, server, post)
        server.admin("grant", "--post", "PCA Amatrice", "--codem", CODEM)
        assert news.result(60)

        news = waiting(pool, server, post)
        with wire_to(server, post) as idle:
            client.Session(post, SERVER, idle).run()
            assert server.stop() == 0 or os.name == "nt"
        assert os.name == "nt" or not news.result(60)
        assert {json.loads(line)["level"] for line in server.errors().splitlines()} == {"info"}
        server.start()
        assert client.sync_with_server(post).sent == 0


def test_on_postgresql_two_processes_are_one_server(cluster, post, tmp_path, clock):
    database, content = cluster.create(), os.urandom(900_000)
    with (
        ThreadPoolExecutor() as pool,
        Running(tmp_path / "one", database) as one,
        Running(tmp_path / "two", database) as two,
        set_up(tmp_path / "reader", clock, "DOA Rieti") as reader,
    ):
        client.join(post, one.invite("PCA Amatrice", CODEM))
        client.join(reader, one.invite("DOA Rieti", CODEM, url=two.url))
        news = waiting(pool, two, reader)
        photo = post.diario.attach_bytes("foto.jpg", content)
        write(post, "Con foto", attachments=(photo,))
        with wire_to(one, post) as wire:

            def dying(route, body):
                if route is Route.UPLOAD and wire.used > 400_000:
                    killed_while_receiving(one, client.server_token(post), body)
                return wire.call(route, body)

            failure = denial(client.Session(post, SERVER, Direct(dying)).run)
            assert failure in (Outage.CUT, Outage.OFFLINE)
        assert news.result(60)
        with wire_to(two, post) as wire:
            resumed = client.Session(post, SERVER, wire).run()
        assert (resumed.sent, resumed.files_sent) == (0, 1)
        assert resumed.bytes < 500_000
        client.sync_with_server(reader)
        assert texts(reader, all_posts=True) == ["Con foto"]
        assert reader.diario.attachment_bytes(photo) == content

        # As at a failover: every connection goes, and a change is made while nobody listens.
        news, name = waiting(pool, two, reader), name_in(database)
        sessions = f"pg_stat_activity WHERE datname = '{name}'"
        cluster.execute(f"SELECT pg_terminate_backend(pid, 9000) FROM {sessions}")
        with Server(database) as administrator:
            administrator.revoke(reader.membership.device())
        # Connections end one by one, so the woken request may lose its own and be told to retry.
        assert denial(news.result, 60) in (Denial.REVOKED, Denial.UNAVAILABLE)
        assert denial(client.sync_with_server, reader) is Denial.REVOKED

        cluster.execute(f"DROP DATABASE {name} WITH (FORCE)")
        assert denial(client.sync_with_server, reader) is Denial.UNAVAILABLE


def killed_while_receiving(server, token, body):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
    head = f"POST {Route.UPLOAD} HTTP/1.1\r\nhost: x\r\nauthorization: Bearer {token}\r\n"
    with context.wrap_socket(socket.create_connection(("127.0.0.1", server.port))) as link:
        link.sendall(f"{head}content-length: {len(body)}\r\n\r\n".encode() + body[:-1000])
        server.kill()


class Authority:
    def __init__(self, folder):
        self._key, self._folder = ec.generate_private_key(ec.SECP256R1()), folder
        self.certificate = folder / "authority.pem"
        self.certificate.write_bytes(self._signed("CA", self._key, x509.BasicConstraints(True, 0)))

    def issue(self):
        """A certificate for loopback with a new key, always in the same two files."""
        key = ec.generate_private_key(ec.SECP256R1())
        names = x509.SubjectAlternativeName([x509.IPAddress(ip_address("127.0.0.1"))])
        form = (serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
        (self._folder / "cert.pem").write_bytes(self._signed("Server", key, names))
        (self._folder / "key.pem").write_bytes(key.private_bytes(serialization.Encoding.PEM, *form))
        return "--cert", self._folder / "cert.pem", "--key", self._folder / "key.pem"

    def _signed(self, name, key, extension):
        issuer, subject = (x509.Name.from_rfc4514_string(f"CN={each}") for each in ("CA", name))
        days = [datetime.now(UTC) + timedelta(days=n) for n in (-1, 1)]
        serial = x509.random_serial_number()
        builder = x509.CertificateBuilder(issuer, subject, key.public_key(), serial, *days)
        signed = builder.add_extension(extension, True).sign(self._key, hashes.SHA256())
        return signed.public_bytes(serialization.Encoding.PEM)


def test_an_organisations_certificate_outlives_a_renewal_with_a_new_key(tmp_path, monkeypatch):
    authority = Authority(tmp_path)
    with (
        Running(tmp_path / "server", None, *authority.issue()) as server,
        Post(tmp_path / "laptop") as post,
    ):
        invitation = server.invite("PCA A")
        assert invitation.public
        client.join(post, invitation)
        server.stop()
        authority.issue()
        server.start()
        assert server.invite("PCA A").pin != invitation.pin
        assert denial(client.sync_with_server, post) is Outage.CERTIFICATE
        monkeypatch.setenv("SSL_CERT_FILE", str(authority.certificate))
        assert client.sync_with_server(post).bytes
