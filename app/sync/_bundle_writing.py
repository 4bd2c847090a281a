"""Putting logs and their attachments on a stick, without harm to what lies there."""

import errno
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

from msgspec import Struct

from app._files import explained, publish, staged
from app.domain import times
from app.domain.chains import Heads, Run, Tip, missing
from app.domain.errors import Refused, StorageFailed, StoreDamaged, disk_full
from app.domain.language import _, ngettext
from app.domain.progress import Progress
from app.post import Post
from app.sync import _links as links
from app.sync._bundle_contents import HASH_SIZE, Batch, Bundle, Manifest, TooLarge, too_large
from app.sync._bundle_frames import PIECE, Damaged, FrameWriter, Kind, Passphrase, is_bundle
from app.sync._protocol import messages
from app.sync._protocol.messages import BATCH_BYTES, BATCH_EVENTS
from app.sync._protocol.packing import pack

_LARGEST_ON_FAT = 2**32 - 1
_BYTES_AN_EVENT = 2_000
"""As much work as an event, for the sake of a progress bar."""


class Written(Struct, frozen=True):
    events: int
    files: int
    warnings: tuple[str, ...] = ()


class Export:
    def __init__(self, post: Post, passphrase: str, progress: Progress, *, everything: bool):
        self._post, self._passphrase, self._progress = post, Passphrase(passphrase), progress
        saved = links.load(post)
        post.replica.logs()  # Refuses a laptop that is not set up, before a key is made for it.
        scopes = None if everything else post.replica.current_scopes(saved.standing.links)
        self._key = post.membership.key()
        post.membership.vouch_for_known(saved.revoked())
        heads = post.replica.heads()
        logs = {
            log: info.scope
            for log, info in post.replica.logs().items()
            if log in heads and (scopes is None or info.scope in scopes)
        }
        self._heads: Heads = {log: heads[log] for log in logs}
        self._scopes = set(logs.values())
        self._named = post.files.named(scopes)
        self._files = sorted(self._named.keys() & post.files.held())
        self._size = sum(self._named[file] for file in self._files)
        self._work = self._size + _BYTES_AN_EVENT * sum(t[-1].seq for t in self._heads.values())
        self._done = 0

    def write(self, path: Path) -> Written:
        self._post.folder.refuse_as_target(path)
        with explained(path), staged(path) as part:
            self._refuse_to_destroy(path)
            if shutil.disk_usage(part).free < self._size:
                raise disk_full(path)
            try:
                self._fill(part)
            except OSError as error:
                # Windows reports a file that is too large for FAT as a full disk.
                if error.errno != errno.EFBIG and part.stat().st_size < _LARGEST_ON_FAT - 2 * PIECE:
                    raise
                message = _(
                    "{path} è troppo grande per questo supporto: una chiavetta FAT32 ammette "
                    "file fino a 4 GB. Usane una formattata exFAT o NTFS."
                )
                raise StorageFailed(message.format(path=path)) from error
            written = self._read_back(part, path)
            publish(part, path)
        return written

    def _refuse_to_destroy(self, path: Path) -> None:
        """Only a bundle is replaced, and only if it was written here or the new one has it all."""
        if not path.exists():
            return
        if path.is_file() and path.stat().st_size and not is_bundle(path):
            message = _(
                "{path} esiste già e non è un pacchetto di Campale. "
                "Scegli un altro nome, oppure eliminalo."
            )
            raise Refused(message.format(path=path))
        try:
            old = Bundle(path, self._passphrase).check(lambda _d, _t: self._step(0))
        except Damaged:
            return
        except Refused:
            message = _(
                "In {path} c'è già un pacchetto che non si riesce ad aprire, forse protetto da "
                "un'altra frase segreta. Scegli un altro nome, oppure eliminalo."
            )
            raise Refused(message.format(path=path)) from None
        replica, ours = self._post.replica, old.manifest.device == self._post.membership.device()
        held = all(replica.held(log, ends) == set(ends) for log, ends in old.ends.items())
        if not (held and old.files <= self._post.files.held()):
            message = _(
                "In {path} c'è un pacchetto di {post} ({tag}) con dati che questo PC non ha. "
                "Importalo prima, oppure scegli un altro nome."
            )
        elif not (ours or old.scopes <= self._scopes):
            message = _(
                "In {path} c'è un pacchetto di {post} ({tag}) con dati che il nuovo non "
                "conterrebbe. Scegli un altro nome, oppure eliminalo."
            )
        else:
            return
        raise Refused(message.format(path=path, post=old.manifest.post_name, tag=old.manifest.tag))

    def _fill(self, part: Path) -> None:
        with part.open("wb") as target:
            frames = FrameWriter(target, self._passphrase)
            frames.add(Kind.MANIFEST, messages.encode(self._manifest()))
            for runs in self._batches():
                frames.add(Kind.EVENTS, messages.encode(Batch(pack(runs))))
                self._step(_BYTES_AN_EVENT * sum(len(run.events) for run in runs))
            for file in filter(self._is_intact, self._files):
                frames.stream(Kind.FILE, HASH_SIZE + self._named[file], self._framed(file))
            frames.finish(self._key)
            target.flush()
            os.fsync(target.fileno())
            if sys.platform == "linux":
                # So that what is read back comes from the stick, and not from memory.
                with suppress(OSError):
                    os.posix_fadvise(target.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)

    def _manifest(self) -> Manifest:
        status, seat = self._post.status(), self._post.membership.seat()
        return Manifest(
            self._post.membership.device(),
            bytes.fromhex(seat.post),
            seat.post_name,
            seat.tag,
            min(max(self._post.now(), 0), times.LAST_INSTANT),
            bytes.fromhex(status.emergency.id if status.emergency else ""),
            {each.key: each.tag[:8] for each in self._post.membership.devices() if each.own_post},
        )

    def _batches(self) -> Iterator[list[Run]]:
        replica = self._post.replica
        sent: dict[bytes, list[Tip]] = {}
        while runs := missing(replica, self._heads, sent, events=BATCH_EVENTS, size=BATCH_BYTES):
            if not all(run.is_authentic() for run in runs):
                raise _unsound()
            for run in runs:
                sent.setdefault(run.log.id, []).append(run.end)
            yield runs
        for log, tips in self._heads.items():
            if max((end.seq for end in sent.get(log, ())), default=0) < tips[-1].seq:
                raise _unsound()

    def _is_intact(self, file: str) -> bool:
        digest, size = sha256(), 0
        for piece in self._pieces(file):
            self._step(0)
            digest.update(piece)
            size += len(piece)
        return (digest.hexdigest(), size) == (file, self._named[file])

    def _framed(self, file: str) -> Iterator[bytes]:
        yield bytes.fromhex(file)
        for piece in self._pieces(file):
            self._step(len(piece))
            yield piece

    def _pieces(self, file: str) -> Iterator[bytes]:
        for offset in range(0, self._named[file], PIECE):
            yield self._post.files.read(file, offset, PIECE)

    def _read_back(self, part: Path, path: Path) -> Written:
        def progress(done: int, total: int) -> None:
            self._progress(self._work + self._work * done // total, 2 * self._work)

        try:
            found = Bundle(part, self._passphrase).check(progress)
        except TooLarge:
            raise too_large(path) from None
        except Refused:
            message = _("{path} non si rilegge: il supporto è difettoso. Usane un altro.")
            raise StorageFailed(message.format(path=path)) from None
        absent = len(self._named) - len(found.files)
        warning = ngettext(
            "Un allegato manca o è danneggiato su questo PC, e non è nel pacchetto.",
            "{n} allegati mancano o sono danneggiati su questo PC, e non sono nel pacchetto.",
            absent,
        )
        return Written(found.events, len(found.files), (warning,) if absent else ())

    def _step(self, work: int) -> None:
        self._done += work
        self._progress(min(self._done, self._work), 2 * self._work)


def _unsound() -> StoreDamaged:
    return StoreDamaged(
        _(
            "Nell'archivio ci sono eventi alterati, e il pacchetto non è stato scritto. "
            "Scegli «Ripara» nella finestra, oppure usa «campale recover»."
        )
    )
