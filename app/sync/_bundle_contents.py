"""What a bundle's frames hold, and the check that comes before any use of them."""

from collections.abc import Iterator
from contextlib import contextmanager
from hashlib import sha256
from pathlib import Path
from typing import IO, Annotated

import zstandard
from msgspec import Meta, Struct

from app._files import explained
from app.domain.chains import Run, Tip
from app.domain.entries import MAX_ATTACHMENT_SIZE
from app.domain.errors import Refused
from app.domain.language import _
from app.domain.progress import Progress
from app.domain.times import Instant
from app.sync._bundle_frames import Damaged, FrameReader, Kind, Passphrase, damaged
from app.sync._protocol import messages
from app.sync._protocol.messages import MAX_MESSAGE, Denial, Denied, Hash, Message
from app.sync._protocol.packing import Packed, unpack

MAX_EVENTS = 1_000_000
MAX_EXPANDED = 2**30
MAX_FILES = 100_000
HASH_SIZE = 32

_MAX_MANIFEST = 2**20
_Id = Annotated[bytes, Meta(min_length=16, max_length=16)]
_Name = Annotated[str, Meta(max_length=300)]


class Manifest(Message):
    device: Hash
    post: _Id
    post_name: _Name
    tag: _Name
    created: Instant
    emergency: Annotated[bytes, Meta(max_length=16)]
    """The scope in which the sender was writing, if any."""
    seats: dict[Hash, _Name]
    """The tag of each device of the sender's post, so that a new seat can take a free one."""


class Batch(Message):
    runs: Annotated[list[Packed], Meta(min_length=1)]


class Contents(Struct):
    """Of a bundle that has passed every check."""

    manifest: Manifest
    events: int = 0
    ends: dict[bytes, list[Tip]] = {}
    """By log, the last event of each run."""
    scopes: set[str] = set()
    batches: list[bytes] = []
    """The hash of each, to tell if a failing stick gives other bytes the second time."""
    files: set[str] = set()


class Bundle:
    """A file that is read more than once, and never held in memory."""

    def __init__(self, path: Path, passphrase: Passphrase) -> None:
        self.path = path
        self._passphrase = passphrase

    def check(self, progress: Progress) -> Contents:
        with self._opened() as (frames, source):
            total, expanded = self.path.stat().st_size, 0
            found = Contents(self._manifest(frames))
            kind, size = frames.next()
            while kind is Kind.EVENTS:
                progress(source.tell(), total)
                data = self._message(frames, size, MAX_MESSAGE)
                expanded += self._expanded_size(data)
                if expanded > MAX_EXPANDED or found.events > MAX_EVENTS:
                    raise too_large(self.path)
                self._note(found, data)
                kind, size = frames.next()
            while kind is Kind.FILE:
                if size > HASH_SIZE + MAX_ATTACHMENT_SIZE or len(found.files) >= MAX_FILES:
                    raise too_large(self.path)
                name, digest = frames.read(HASH_SIZE).hex(), sha256()
                for piece in frames.pieces(size - HASH_SIZE):
                    progress(source.tell(), total)
                    digest.update(piece)
                if size < HASH_SIZE or digest.hexdigest() != name or name in found.files:
                    raise damaged(self.path)
                found.files.add(name)
                kind, size = frames.next()
            if kind is not Kind.SIGNATURE:
                raise damaged(self.path)
            frames.finish(found.manifest.device)
        if found.events > MAX_EVENTS:
            raise too_large(self.path)
        return found

    def batches(self, checked: Contents) -> Iterator[list[Run]]:
        with self._opened() as (frames, _source):
            for data in self._checked_batches(frames, checked):
                yield self._runs(data)

    def files(self, checked: Contents) -> Iterator[tuple[str, int, Iterator[bytes]]]:
        """Hash, size and content. Whoever keeps a file must check its hash again."""
        with self._opened() as (frames, _source):
            for _data in self._checked_batches(frames, checked):
                pass
            for _file in checked.files:
                size = frames.next()[1] - HASH_SIZE
                name, pieces = frames.read(HASH_SIZE).hex(), frames.pieces(size)
                yield name, size, self._explaining(pieces)
                for _unread in pieces:
                    pass

    def _explaining(self, pieces: Iterator[bytes]) -> Iterator[bytes]:
        with explained(self.path):
            while (piece := next(pieces, None)) is not None:
                yield piece

    def _checked_batches(self, frames: FrameReader, checked: Contents) -> Iterator[bytes]:
        self._manifest(frames)
        for digest in checked.batches:
            data = self._message(frames, frames.next()[1], MAX_MESSAGE)
            if sha256(data).digest() != digest:
                raise damaged(self.path)
            yield data

    @contextmanager
    def _opened(self) -> Iterator[tuple[FrameReader, IO[bytes]]]:
        with explained(self.path):
            if self.path.exists() and not self.path.is_file() and not self.path.is_dir():
                # A pipe could be read only once, and might never end.
                raise Damaged(_("{path} non è un file normale.").format(path=self.path))
            with self.path.open("rb") as source:
                try:
                    yield FrameReader(source, self.path, self._passphrase), source
                except Denied as denied:
                    over = denied.denial is Denial.TOO_LARGE
                    raise (too_large if over else damaged)(self.path) from None

    def _manifest(self, frames: FrameReader) -> Manifest:
        kind, size = frames.next()
        if kind is not Kind.MANIFEST:
            raise damaged(self.path)
        return messages.decode(self._message(frames, size, _MAX_MANIFEST), Manifest, _MAX_MANIFEST)

    def _message(self, frames: FrameReader, size: int, limit: int) -> bytes:
        if size > limit:
            raise too_large(self.path)
        return frames.read(size)

    def _note(self, found: Contents, data: bytes) -> None:
        found.batches.append(sha256(data).digest())
        for run in self._runs(data):
            if not run.is_authentic():
                raise damaged(self.path)
            found.events += len(run.events)
            found.ends.setdefault(run.log.id, []).append(run.end)
            found.scopes.add(run.log.scope.hex())

    def _runs(self, data: bytes) -> list[Run]:
        try:
            return unpack(messages.decode(data, Batch).runs)
        except ValueError:
            raise damaged(self.path) from None

    def _expanded_size(self, data: bytes) -> int:
        """As declared, which decoding holds it to. One that declares none counts as the most."""
        try:
            size = zstandard.frame_content_size(data[1:]) if any(data[:1]) else len(data)
        except zstandard.ZstdError:
            raise damaged(self.path) from None
        return size if size > 0 else MAX_MESSAGE


class TooLarge(Refused):
    pass


def too_large(path: Path) -> TooLarge:
    message = _(
        "Il pacchetto {path} è alterato o supera i limiti: un milione di eventi, 1 GB di "
        "registrazioni, 100.000 allegati di 200 MB al massimo."
    )
    return TooLarge(message.format(path=path))
