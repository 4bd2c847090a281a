"""A bundle's bytes: frames, signed as a whole and perhaps encrypted. See `docs/bundles.md`."""

import os
import struct
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import suppress
from enum import IntEnum
from hashlib import sha256
from pathlib import Path
from typing import IO

from cryptography.cobblestone import Cobblestone128Decryptor, Cobblestone128Encryptor
from cryptography.exceptions import InvalidSignature, InvalidTag
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey
from cryptography.hazmat.primitives.kdf.scrypt import Scrypt

from app.domain.errors import Refused
from app.domain.language import _

MAGIC = b"\x89CAMPALE\r\n\x1a\n"
PIECE = 2**20

_VERSION = 1
_OPEN, _PROTECTED = 0, 1
_SALT_SIZE = 16
_COMMITMENT_SIZE = 56
_SIGNATURE_SIZE = 64
_SIGNED = b"campale-bundle-1"
_FRAME = struct.Struct(">BI")


class Kind(IntEnum):
    MANIFEST = ord("M")
    EVENTS = ord("E")
    FILE = ord("F")
    SIGNATURE = ord("S")


class PassphraseNeeded(Refused):
    """The bundle is protected, and the passphrase is missing or wrong."""


class Damaged(Refused):
    """No version of Campale could import this file."""


def damaged(path: Path) -> Damaged:
    message = _(
        "Il pacchetto {path} è incompleto o alterato, e non può essere importato. "
        "Chiedi di esportarlo di nuovo."
    )
    return Damaged(message.format(path=path))


def is_bundle(path: Path) -> bool:
    """By its first bytes, whatever its name."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(len(MAGIC)) == MAGIC
    return False


class Passphrase:
    """Remembers its keys, since each is slow to derive on purpose."""

    def __init__(self, text: str) -> None:
        self._secret = unicodedata.normalize("NFC", text).encode(errors="surrogatepass")
        self._keys: dict[bytes, bytes] = {}

    def __bool__(self) -> bool:
        return bool(self._secret)

    def key(self, salt: bytes) -> bytes:
        if salt not in self._keys:
            self._keys[salt] = Scrypt(salt, 16, n=2**17, r=8, p=1).derive(self._secret)
        return self._keys[salt]


class FrameWriter:
    def __init__(self, target: IO[bytes], passphrase: Passphrase) -> None:
        salt = os.urandom(_SALT_SIZE) if passphrase else b""
        preamble = MAGIC + bytes([_VERSION, _PROTECTED if salt else _OPEN]) + salt
        self._target, self._digest = target, sha256(preamble)
        self._cipher = Cobblestone128Encryptor(passphrase.key(salt), preamble) if salt else None
        target.write(preamble)

    def add(self, kind: Kind, content: bytes) -> None:
        self.stream(kind, len(content), [content])

    def stream(self, kind: Kind, size: int, pieces: Iterable[bytes]) -> None:
        self._write(_FRAME.pack(kind, size))
        for piece in pieces:
            self._write(piece)

    def finish(self, key: Ed25519PrivateKey) -> None:
        self._write(_FRAME.pack(Kind.SIGNATURE, _SIGNATURE_SIZE))
        self._write(key.sign(_SIGNED + self._digest.digest()))
        if self._cipher:
            self._target.write(self._cipher.finalize())

    def _write(self, data: bytes) -> None:
        self._digest.update(data)
        self._target.write(self._cipher.update(data) if self._cipher else data)


class FrameReader:
    """Nothing that it gives can be believed until `finish` has returned."""

    def __init__(self, source: IO[bytes], path: Path, passphrase: Passphrase) -> None:
        self._source, self._path = source, path
        self._cipher: Cobblestone128Decryptor | None = None
        self._buffer = bytearray()
        self._digest = sha256(self._preamble(passphrase))

    def next(self) -> tuple[Kind, int]:
        """The next frame's kind and size. Its content must be read before asking again."""
        kind, size = _FRAME.unpack(self.read(_FRAME.size))
        if kind not in list(Kind) or (kind == Kind.SIGNATURE and size != _SIGNATURE_SIZE):
            raise damaged(self._path)
        return Kind(kind), size

    def read(self, size: int) -> bytes:
        while len(self._buffer) < size:
            if not self._fill():
                raise damaged(self._path)
        data = bytes(self._buffer[:size])
        del self._buffer[:size]
        self._digest.update(data)
        return data

    def pieces(self, size: int) -> Iterator[bytes]:
        return (self.read(min(PIECE, size - start)) for start in range(0, size, PIECE))

    def finish(self, device: bytes) -> None:
        """Once `next` has given the signature's frame."""
        signed = _SIGNED + self._digest.digest()
        try:
            Ed25519PublicKey.from_public_bytes(device).verify(self.read(_SIGNATURE_SIZE), signed)
        except (InvalidSignature, ValueError):
            raise damaged(self._path) from None
        while not self._buffer and self._fill():
            pass
        if self._buffer:
            raise damaged(self._path)

    def _preamble(self, passphrase: Passphrase) -> bytes:
        preamble = self._source.read(len(MAGIC) + 2)
        if not preamble.startswith(MAGIC):
            message = _("{path} non è un pacchetto di Campale. Scegli un file «.campale».")
            raise Damaged(message.format(path=self._path))
        version, protection = preamble[len(MAGIC) :].ljust(2, b"\xff")[:2]
        if len(preamble) > len(MAGIC) and version > _VERSION:
            message = _("Il pacchetto {path} viene da una versione più recente: aggiorna Campale.")
            raise Refused(message.format(path=self._path))
        if version != _VERSION or protection not in (_OPEN, _PROTECTED):
            raise damaged(self._path)
        if protection == _PROTECTED:
            preamble += self._source.read(_SALT_SIZE)
            self._unlock(preamble, passphrase)
        return preamble

    def _unlock(self, preamble: bytes, passphrase: Passphrase) -> None:
        commitment = self._source.read(_COMMITMENT_SIZE)
        if len(commitment) < _COMMITMENT_SIZE:
            raise damaged(self._path)
        if not passphrase:
            message = _("Il pacchetto {path} è protetto: serve la sua frase segreta.")
            raise PassphraseNeeded(message.format(path=self._path))
        self._cipher = Cobblestone128Decryptor(passphrase.key(preamble[-_SALT_SIZE:]), preamble)
        try:
            self._cipher.update(commitment)
        except InvalidTag:
            message = _("La frase segreta non apre il pacchetto {path}. Controllala e riprova.")
            raise PassphraseNeeded(message.format(path=self._path)) from None

    def _fill(self) -> bool:
        """False at the end of the file."""
        data, cipher = self._source.read(PIECE), self._cipher
        if cipher is None:
            self._buffer += data
            return bool(data)
        try:
            self._buffer += cipher.update(data) if data else cipher.finalize()
        except InvalidTag:
            raise damaged(self._path) from None
        self._cipher = cipher if data else None
        return True
