"""Attachments, which go after the events, a piece at a time, and resume where they stopped."""

import time
from collections.abc import Callable, Iterator
from hashlib import sha256

from msgspec import Struct

from app.domain.progress import Progress
from app.post import Post
from app.sync import _links as links
from app.sync._inventory import inventory
from app.sync._links import SERVER
from app.sync._protocol.asking import Wire, ask
from app.sync._protocol.messages import (
    CHUNK,
    MAX_FILES,
    Chunk,
    Denial,
    FilesAnswer,
    FilesAsk,
    Place,
    Route,
)
from app.sync.exchange import Outcome
from app.sync.trouble import LinkFailed

_SMALLEST = 2**14
_SECONDS_A_PIECE = 2
_ABOUT_ONE_FILE = (Denial.FORBIDDEN, Denial.TOO_LARGE)
_DELIVERED = "delivered"


class _Delivered(Struct):
    """Only to be shown. What is sent depends on what the server says it lacks."""

    files: set[str] = set()


class Carrier:
    """`give_way` is asked between pieces: an entry must not queue behind a photograph."""

    def __init__(
        self, post: Post, link: str, wire: Wire, outcome: Outcome, give_way: Callable[[], bool]
    ) -> None:
        self._post, self._link, self._wire, self._outcome = post, link, wire, outcome
        self._give_way = give_way
        self._piece = _SMALLEST

    def run(self, mark: bytes, progress: Progress) -> None:
        """`mark` is the other side's: while neither side changes, nothing is asked."""
        stock = inventory(self._post)
        state = sha256(mark + b"/" + stock.mark).digest()[:16]
        if not stock.sizes or state == links.memory(self._post, self._link).files:
            return
        sizes, offered = stock.sizes, stock.here & stock.own if self._link == SERVER else stock.here
        jobs = sorted(self._jobs(sorted(offered), sorted(stock.lacking)), key=lambda j: sizes[j[0]])
        done, total = 0, sum(max(sizes[file] - offset, 0) for file, offset, _step in jobs)
        unfinished = {file for file, _offset, _step in jobs}
        try:
            for file, offset, step in jobs:
                for moved, complete in self._pieces(file, sizes[file], offset, step):
                    done += moved
                    if complete:
                        unfinished.discard(file)
                    progress(min(done, total), total)
                    if unfinished and self._give_way():
                        self._outcome.settled = False
                        return
        finally:
            if self._link == SERVER:
                with self._post.notes.editing(_DELIVERED, _Delivered) as delivered:
                    delivered.files = (offered | {job[0] for job in jobs}) - unfinished
        # After a transfer the state is an old one, to which a restored server could come back.
        with links.remembering(self._post, self._link) as kept:
            kept.files = b"" if self._outcome.files_sent else state

    def _jobs(
        self, offered: list[str], sought: list[str]
    ) -> Iterator[tuple[str, int, Callable[[str, int, int], int]]]:
        for start in range(0, max(len(offered), len(sought)), MAX_FILES):
            some = offered[start : start + MAX_FILES], sought[start : start + MAX_FILES]
            question = FilesAsk(*([bytes.fromhex(each) for each in files] for files in some))
            answer = ask(self._wire, Route.FILES, question, FilesAnswer)
            for file in answer.wanted.keys() & question.offered:
                yield file.hex(), answer.wanted[file], self._upload
            for file in set(answer.held) & set(question.sought):
                yield file.hex(), self._post.files.offset(file.hex()), self._download

    def _pieces(
        self, file: str, size: int, offset: int, step: Callable[[str, int, int], int]
    ) -> Iterator[tuple[int, bool]]:
        """Going back once is a restart; twice, a damaged file, which must not hold up the rest."""
        setbacks = 0
        while setbacks < 2:
            began = time.monotonic()
            try:
                before, offset = offset, step(file, size, offset)
            except LinkFailed as failure:
                if failure.trouble in _ABOUT_ONE_FILE:
                    return
                raise
            quick = time.monotonic() - began < _SECONDS_A_PIECE
            self._piece = min(2 * self._piece, CHUNK) if quick else max(self._piece // 2, _SMALLEST)
            setbacks += offset <= before
            yield max(0, offset - before), offset >= size
            if offset >= size:
                return

    def _upload(self, file: str, size: int, offset: int) -> int:
        chunk = Chunk(bytes.fromhex(file), offset, self._post.files.read(file, offset, self._piece))
        offset = ask(self._wire, Route.UPLOAD, chunk, Place).offset
        self._outcome.files_sent += offset >= size
        return offset

    def _download(self, file: str, size: int, offset: int) -> int:
        place = Place(bytes.fromhex(file), offset, self._piece)
        # Nothing is left of an empty file, or of one whose last piece came just before a crash.
        data = ask(self._wire, Route.DOWNLOAD, place, Chunk).data if offset < size else b""
        offset = self._post.files.receive(file, size, offset, data)
        self._outcome.files_received += offset >= size
        return offset


def held_back(post: Post) -> tuple[int, int]:
    """How many of the files that entries name have not arrived here, and their bytes."""
    stock = inventory(post)
    return len(stock.lacking), sum(stock.sizes[file] for file in stock.lacking)


def not_delivered(post: Post) -> tuple[int, int]:
    """How many of this post's files the server is not known to have, and their bytes."""
    stock = inventory(post)
    files = (stock.here & stock.own) - post.notes.load(_DELIVERED, _Delivered).files
    return len(files), sum(stock.sizes[file] for file in files)
