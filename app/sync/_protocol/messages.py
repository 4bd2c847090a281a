"""What the two sides say to each other, and its bytes. `docs/protocol.md` is the specification."""

from collections import defaultdict
from enum import StrEnum
from hashlib import sha256
from typing import Annotated, TypeVar

import msgspec
import zstandard
from msgspec import Meta, Struct

from app.domain.chains import Heads, Reason
from app.domain.neighbours import Linking
from app.domain.trust import Revocation
from app.sync._protocol.packing import Packed

MEDIA_TYPE = "application/x-campale"
MAX_MESSAGE = 72 * 2**20
"""Compressed or not. The largest event, 64 MiB, must fit with the batch that it ends."""
MAX_PLAIN = 4 * 2**20
"""Of a message that carries no events."""
BATCH_EVENTS = 2_500
BATCH_BYTES = 2**20
CHUNK = 2**18
MAX_FILES = 2_000
MAX_WAIT = 300
BUCKETS = 64
EVERY_BUCKET = 2**BUCKETS - 1

_PLAIN, _ZSTD = b"\x00", b"\x01"
_MAX_WINDOW = 2**23
_M = TypeVar("_M")

Hash = Annotated[bytes, Meta(min_length=32, max_length=32)]
_Count = Annotated[int, Meta(ge=0, le=2**53)]
_Name = Annotated[str, Meta(max_length=300)]


class Route(StrEnum):
    SYNC = "/v1/sync"
    FILES = "/v1/files"
    UPLOAD = "/v1/upload"
    DOWNLOAD = "/v1/download"
    JOIN = "/v1/join"
    PAIR = "/v1/pair"


class Denial(StrEnum):
    MALFORMED = "malformed"
    NO_CREDENTIALS = "no-credentials"
    REVOKED = "revoked"
    FORBIDDEN = "forbidden"
    INVITATION_UNKNOWN = "invitation-unknown"
    INVITATION_USED = "invitation-used"
    INVITATION_EXPIRED = "invitation-expired"
    OTHER_POST = "other-post"
    TOO_LARGE = "too-large"
    TOO_FAST = "too-fast"
    UNAVAILABLE = "unavailable"


class Denied(Exception):
    """A whole request is refused. `detail` is English, for logs and for other clients."""

    def __init__(self, denial: Denial, detail: str = "") -> None:
        super().__init__(detail or denial.value)
        self.denial = denial


class Message(Struct, array_like=True, omit_defaults=True):
    """An array of its fields. A later version may add more at the end, which are ignored."""


class Standing(Message):
    """What the server has decided about the asker's post."""

    post_name: str = ""
    codems: tuple[str, ...] = ()
    links: tuple[tuple[str, str], ...] = ()
    """(CODEM, the one that it is linked under), as far as they concern the post."""
    revoked: tuple[Revocation, ...] = ()

    @property
    def linking(self) -> Linking:
        return Linking(self.codems, self.links)


class Ask(Message):
    digest: bytes
    """Of the host's heads outside `buckets`, as the asker expects them once `runs` are stored."""
    standing: bytes = b""
    """The digest of the `Standing` that the asker has."""
    runs: list[Packed] = []
    buckets: Annotated[int, Meta(ge=0)] = 0
    """A bit for each bucket of logs whose heads and events the asker wants."""
    have: Heads = {}
    limit: Annotated[int, Meta(ge=1, le=BATCH_EVENTS)] = BATCH_EVENTS
    wait: Annotated[int, Meta(ge=0, le=MAX_WAIT)] = 0
    """Seconds for which the host may hold back an answer that has no news."""
    files: bytes = b""
    """While waiting, the `Answer.files` that the asker last saw."""


class Answer(Message):
    files: bytes = b""
    """Changes whenever the attachments that the host holds or wants do."""
    digests: dict[int, bytes] | None = None
    """Of each bucket that is not empty, if the asker's digest was wrong."""
    heads: Heads = {}
    """In the buckets asked for, where they differ from `have`."""
    runs: list[Packed] = []
    refused: dict[bytes, Reason] = {}
    standing: Standing | None = None


class FilesAsk(Message):
    offered: Annotated[list[Hash], Meta(max_length=MAX_FILES)] = []
    sought: Annotated[list[Hash], Meta(max_length=MAX_FILES)] = []


class FilesAnswer(Message):
    wanted: dict[Hash, _Count] = {}
    """Of those offered, with the bytes that the host has already."""
    held: list[Hash] = []


class Chunk(Message):
    """An upload, or the answer to a download. The answer to an upload is the next `Place`."""

    file: Hash
    offset: _Count
    data: Annotated[bytes, Meta(max_length=CHUNK)]


class Place(Message):
    file: Hash
    offset: _Count
    size: Annotated[int, Meta(ge=1, le=CHUNK)] = CHUNK


class Join(Message):
    secret: Annotated[bytes, Meta(max_length=64)]
    device: Hash
    token: Hash
    """The SHA-256 of the bearer token that the device has made up."""
    signature: Annotated[bytes, Meta(max_length=64)]
    """The device's, of `signed()`."""
    post: Annotated[bytes, Meta(min_length=16, max_length=16)]
    tag: _Name
    may_merge: bool
    """Whether `post` may become one with an id that the server has for the invited post."""

    def signed(self) -> bytes:
        return b"campale-join-1" + self.token + self.post + self.secret


class Joined(Message):
    post: Annotated[bytes, Meta(min_length=16, max_length=16)]
    post_name: _Name
    tags: list[_Name] = []
    """Those that the post's other devices have."""


def encode(message: Message, level: int = 9) -> bytes:
    plain = msgspec.msgpack.encode(message)
    # The best levels take seconds over a rare, huge event.
    packed = zstandard.compress(plain, level if len(plain) < 2 * BATCH_BYTES else 3)
    return _ZSTD + packed if len(packed) < len(plain) else _PLAIN + plain


def decode(data: bytes, kind: type[_M], limit: int = MAX_MESSAGE) -> _M:
    """Raises `Denied`, before it has expanded more than `limit` bytes."""
    try:
        plain = _expanded(data[1:], limit) if data[:1] == _ZSTD else data[1:]
        if len(plain) > limit:
            raise too_large(limit)
        if data[:1] not in (_PLAIN, _ZSTD):
            raise Denied(Denial.MALFORMED, "not a Campale message")
        return msgspec.msgpack.decode(plain, type=kind)
    except (zstandard.ZstdError, msgspec.DecodeError, UnicodeError, RecursionError) as error:
        raise Denied(Denial.MALFORMED, str(error)) from None


def too_large(limit: int) -> Denied:
    return Denied(Denial.TOO_LARGE, f"the limit is {limit} bytes, after decompression too")


def _expanded(frame: bytes, limit: int) -> bytes:
    if zstandard.frame_content_size(frame) > limit:
        raise too_large(limit)
    expander = zstandard.ZstdDecompressor(max_window_size=_MAX_WINDOW)
    return expander.decompress(frame, max_output_size=limit, allow_extra_data=False)


def bucket_of(log: bytes) -> int:
    return log[0] % BUCKETS if log else 0


def is_in(buckets: int, log: bytes) -> bool:
    return bool(buckets >> bucket_of(log) & 1)


def bucket_digests(heads: Heads) -> dict[int, bytes]:
    lines: defaultdict[int, list[bytes]] = defaultdict(list)
    for log, tips in heads.items():
        for tip in tips:
            lines[bucket_of(log)].append(log + tip.id)
    return {n: sha256(b"".join(sorted(each))).digest()[:16] for n, each in lines.items()}


def digest_outside(buckets: int, digests: dict[int, bytes]) -> bytes:
    kept = (digests[n] for n in sorted(digests) if not buckets >> n & 1)
    return sha256(b"".join(kept)).digest()[:16]


def digest_of(standing: Standing) -> bytes:
    if standing == Standing():
        return b""
    revoked = [(each.device, sorted(each.heads.items())) for each in standing.revoked]
    fields = (standing.post_name, standing.codems, standing.links, revoked)
    return sha256(msgspec.msgpack.encode(fields)).digest()[:8]
