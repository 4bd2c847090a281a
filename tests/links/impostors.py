"""Things that answer with a certificate, and are not who was called."""

import ssl
from contextlib import suppress

from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from app.sync._protocol.certificates import pin_of, self_signed
from tests.links.network import Port, read_request


def page(status="200 OK", body=b"<h1>Accedi al Wi-Fi</h1>", kind="text/html", length=None):
    head = f"HTTP/1.1 {status}\r\ncontent-type: {kind}\r\ncontent-length: {length or len(body)}\r\n"
    return head.encode() + b"\r\n" + body


class Site(Port):
    """`answer` gets each request's head and body, which `heard` keeps."""

    def __init__(self, folder, answer=lambda head, body: page()):
        self.key, self.answer, self.heard = Ed25519PrivateKey.generate(), answer, []
        self.pin, pem = pin_of(self.key.public_key()), serialization.Encoding.PEM
        secret = self.key.private_bytes(
            pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
        )
        file = folder / "site.pem"
        file.write_bytes(secret + self_signed(self.key, "wifi").public_bytes(pem))
        self._context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        self._context.load_cert_chain(file)
        super().__init__()

    def serve(self, connection):
        with suppress(OSError), self._context.wrap_socket(connection, server_side=True) as secure:
            head, body = read_request(secure)
            if head:
                self.heard.append(head + body)
                reply = self.answer(head, body)
                secure.sendall(reply.replace(b"\r\n", b"\r\nconnection: close\r\n", 1))
