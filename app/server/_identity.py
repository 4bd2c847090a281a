"""The certificate that the server presents, and the pin that its invitations carry."""

import ssl
from pathlib import Path
from tempfile import TemporaryDirectory

import sqlalchemy as sa
from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec
from sqlalchemy import Connection

from app._files import explained, write_file
from app.domain.errors import Refused
from app.domain.language import _
from app.server._database import Database
from app.server._schema import settings
from app.sync._protocol.certificates import pin_of, self_signed

OWN = "identity.pem"
_PUBLIC_PIN = "public-pin"


def pin(database: Database, certificate: Path | None = None) -> tuple[bytes, bool]:
    """Of that certificate, or of the one last presented; and whether it is an organisation's."""
    if certificate:
        with explained(certificate):
            return _pin_in(certificate.read_bytes(), certificate), True
    with database.reading() as connection:
        public = _setting(connection, _PUBLIC_PIN)
    return (public, True) if public else (_pin_in(_own(database), OWN), False)


def context(database: Database, certificate: Path | None, key: Path | None) -> ssl.SSLContext:
    """With no certificate, the server's own."""
    if certificate:
        return _loaded(certificate, key)
    pem = _own(database)
    if database.folder:
        return _loaded(database.folder / OWN, None)
    # The `ssl` module reads keys from files only.
    with TemporaryDirectory(prefix="campale-", ignore_cleanup_errors=True) as folder:
        write_file(Path(folder, OWN), pem, private=True)
        return _loaded(Path(folder, OWN), None)


def note_presented(database: Database, certificate: Path | None) -> None:
    """So that `server invite`, on any machine, needs only the database."""
    public = pin(database, certificate)[0] if certificate else None
    with database.writing() as connection:
        connection.execute(sa.delete(settings).filter_by(name=_PUBLIC_PIN))
        if public:
            connection.execute(sa.insert(settings).values(name=_PUBLIC_PIN, value=public))


def stored(database: Database, connection: Connection) -> bytes | None:
    """The server's own key and certificate, if it has made them."""
    if not database.folder:
        return _setting(connection, OWN)
    path = database.folder / OWN
    with explained(path):
        return path.read_bytes() if path.exists() else None


def adopt(database: Database, connection: Connection, pem: bytes) -> None:
    """Beside an SQLite file, or inside PostgreSQL for all its processes."""
    if not database.folder:
        connection.execute(sa.insert(settings).values(name=OWN, value=pem))
    elif stored(database, connection) in (None, pem):
        write_file(database.folder / OWN, pem, private=True)
    else:
        message = _("{path} è la chiave di un altro server: spostala altrove.")
        raise Refused(message.format(path=database.folder / OWN))


def _own(database: Database) -> bytes:
    """Made at first need."""
    with database.writing() as connection:
        if (pem := stored(database, connection)) is None:
            adopt(database, connection, pem := _made())
        return pem


def _made() -> bytes:
    key, pem = ec.generate_private_key(ec.SECP256R1()), serialization.Encoding.PEM
    secret = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    return secret + self_signed(key, "Campale").public_bytes(pem)


def _setting(connection: Connection, name: str) -> bytes | None:
    found: bytes | None = connection.scalar(sa.select(settings.c.value).filter_by(name=name))
    return found


def _pin_in(pem: bytes, source: Path | str) -> bytes:
    try:
        return pin_of(x509.load_pem_x509_certificates(pem)[0].public_key())
    except (ValueError, UnsupportedAlgorithm, x509.InvalidVersion):
        message = _("{path} non contiene un certificato in formato PEM.")
        raise Refused(message.format(path=source)) from None


def _loaded(certificate: Path, key: Path | None) -> ssl.SSLContext:
    with explained(certificate):
        _pin_in(certificate.read_bytes(), certificate)
    made = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    with explained(key or certificate):
        try:
            # With no password given, OpenSSL would ask the terminal for one.
            made.load_cert_chain(certificate, key, password=lambda: b"")
        except ssl.SSLError:
            message = _(
                "{key} non contiene la chiave di {certificate}, in formato PEM e senza password."
            )
            raise Refused(message.format(key=key or certificate, certificate=certificate)) from None
    return made
