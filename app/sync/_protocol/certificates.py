"""Certificates that nobody vouches for, and the pin by which the other side knows them."""

from datetime import UTC, datetime
from hashlib import sha256

from cryptography import x509
from cryptography.hazmat.primitives.asymmetric.ec import EllipticCurvePrivateKey
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from cryptography.hazmat.primitives.asymmetric.types import PublicKeyTypes
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat


def pin_of(key: PublicKeyTypes) -> bytes:
    """Of the key and not of the whole certificate, so that it outlives a renewal."""
    return sha256(key.public_bytes(Encoding.DER, PublicFormat.SubjectPublicKeyInfo)).digest()


def self_signed(key: Ed25519PrivateKey | EllipticCurvePrivateKey, name: str) -> x509.Certificate:
    """It never expires: it is trusted by its pin, and a laptop's clock may be years wrong."""
    subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])
    builder = x509.CertificateBuilder(
        subject,
        subject,
        key.public_key(),
        x509.random_serial_number(),
        datetime(2000, 1, 1, tzinfo=UTC),
        datetime(9999, 12, 31, 23, 59, 59, tzinfo=UTC),
    )
    return builder.sign(key, None if isinstance(key, Ed25519PrivateKey) else SHA256())
