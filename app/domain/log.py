"""The signed, hash-chained log. `docs/log-format.md` is its specification."""

import re
import struct
from collections.abc import Callable
from functools import lru_cache
from hashlib import sha256

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey
from msgspec import Struct

FORMAT_VERSION = 1
SALT_SIZE = 16
NO_PREVIOUS = bytes(32)
MAX_COUNTER = 2**53 - 1
MAX_BODY = 64 * 2**20
MAX_CLOCK_GAP = 2**32
PERSONAL_TYPES = frozenset({"intervention.caller", "person.details", "contact.set"})

_MAGIC = b"CMPL"
_TYPE = re.compile(rb"[a-z0-9.-]+")
_FIXED = struct.Struct(">4sB32sQ32sQq32sB")


class MalformedEvent(ValueError):
    """The bytes are not an event header of a known format version."""


class Log(Struct, frozen=True):
    """One device's chain in one scope. A fresh nonce starts another."""

    device: bytes
    scope: bytes
    nonce: bytes

    @property
    def id(self) -> bytes:
        return _log_id(self.device, self.scope, self.nonce)


class Header(Struct, frozen=True):
    log: bytes
    seq: int
    previous: bytes
    clock: int
    wall: int
    body_hash: bytes
    type: str

    def encode(self) -> bytes:
        name = self.type.encode("ascii")
        fields = (self.log, self.seq, self.previous, self.clock, self.wall, self.body_hash)
        return _FIXED.pack(_MAGIC, FORMAT_VERSION, *fields, len(name)) + name

    @classmethod
    def decode(cls, data: bytes) -> "Header":
        if len(data) <= _FIXED.size:
            raise MalformedEvent("header too short")
        magic, version, log, seq, previous, clock, wall, body_hash, size = _FIXED.unpack_from(data)
        name = data[_FIXED.size :]
        if magic != _MAGIC or version != FORMAT_VERSION:
            raise MalformedEvent("unknown format")
        if len(name) != size or not _TYPE.fullmatch(name):
            raise MalformedEvent("bad event type")
        if not 1 <= seq <= MAX_COUNTER or clock > MAX_COUNTER:
            raise MalformedEvent("counter out of range")
        return cls(log, seq, previous, clock, wall, body_hash, name.decode())


class Event(Struct, frozen=True):
    """An event with all that is needed to check it, byte for byte as it was written.

    The signature may be absent where a later event of the same log vouches for this one.
    """

    log: Log
    header: bytes
    salt: bytes
    body: bytes
    signature: bytes | None

    @property
    def id(self) -> str:
        return sha256(self.header).hexdigest()

    def is_whole(self) -> bool:
        """Whether the header is well formed and names this log and this body."""
        header = self._own_header()
        return (
            header is not None
            and len(self.salt) == SALT_SIZE
            and len(self.body) <= MAX_BODY
            and header.body_hash == _body_hash(self.salt, self.body)
        )

    def is_blank(self) -> bool:
        """Whether it is a personal event without salt and body. Only an erasure permits that."""
        header = None if self.salt or self.body else self._own_header()
        return header is not None and header.type in PERSONAL_TYPES

    def blanked(self) -> "Event":
        return Event(self.log, self.header, b"", b"", self.signature)

    def is_signed(self) -> bool:
        """Whether the header bears a valid signature of the log's device."""
        try:
            key = Ed25519PublicKey.from_public_bytes(self.log.device)
            key.verify(self.signature or b"", self.header)
        except (InvalidSignature, ValueError):
            return False
        return True

    def _own_header(self) -> Header | None:
        try:
            header = Header.decode(self.header)
        except MalformedEvent:
            return None
        sizes = (len(self.log.device), len(self.log.scope), len(self.log.nonce))
        return header if sizes == (32, 16, 16) and header.log == self.log.id else None


def sign_event(
    log: Log,
    sign: Callable[[bytes], bytes],
    *,
    seq: int,
    previous: bytes,
    clock: int,
    wall: int,
    type: str,
    body: bytes,
    salt: bytes,
) -> Event:
    header = Header(log.id, seq, previous, clock, wall, _body_hash(salt, body), type).encode()
    return Event(log, header, salt, body, sign(header))


def fingerprint(hex_digits: str) -> str:
    """The first 128 bits of an event id or device key, grouped to be read aloud."""
    return " ".join(hex_digits[start : start + 4] for start in range(0, 32, 4)).upper()


@lru_cache(maxsize=1024)
def _log_id(device: bytes, scope: bytes, nonce: bytes) -> bytes:
    return sha256(b"campale-log-1" + device + scope + nonce).digest()


def _body_hash(salt: bytes, body: bytes) -> bytes:
    return sha256(salt + body).digest()
