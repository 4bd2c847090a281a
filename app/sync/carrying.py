"""Attachments, which go after the events, a piece at a time, and resume where they stopped."""

import time
from collections.abc import Callable, Iterator
from hashlib import sha256

from app.domain.progress import Progress
from app.post import Post
from app.sync import links
from app.sync.exchange import Outcome, Wire, ask
from app.sync.links import SERVER
from app.sync.messages import CHUNK, MAX_FILES, Chunk, FilesAnswer, FilesAsk, Place, Route

_SMALLEST = 2**14
_SECONDS_A_PIECE = 2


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
        sizes, held = self._post.files.named(), self._post.files.held()
        offered = sorted(held & self._offerable(sizes))
        sought = sorted(sizes.keys() - held)
        state = sha256(mark + "".join([*offered, "/", *sought]).encode()).digest()[:16]
        if not (offered or sought) or state == links.memory(self._post, self._link).files:
            return
        jobs = sorted(self._jobs(offered, sought), key=lambda job: sizes[job[0]])
        done, total = 0, sum(sizes[file] - offset for file, offset, _step in jobs)
        for file, offset, step in jobs:
            for moved in self._pieces(file, sizes[file], offset, step):
                done += moved
                progress(min(done, total), total)
                if self._give_way():
                    self._outcome.settled = False
                    return
        with links.remembering(self._post, self._link) as kept:
            kept.files = state

    def _offerable(self, sizes: dict[str, int]) -> set[str]:
        if self._link != SERVER or not sizes:
            return set(sizes)
        own = {info.scope for info in self._post.replica.logs().values() if info.own}
        return set(self._post.files.named(own))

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
    ) -> Iterator[int]:
        """Going back once is a restart; twice, a damaged file, which must not hold up the rest."""
        setbacks = 0
        while setbacks < 2:
            began = time.monotonic()
            before, offset = offset, step(file, size, offset)
            quick = time.monotonic() - began < _SECONDS_A_PIECE
            self._piece = min(2 * self._piece, CHUNK) if quick else max(self._piece // 2, _SMALLEST)
            setbacks += offset <= before
            yield max(0, offset - before)
            if offset >= size:
                return

    def _upload(self, file: str, size: int, offset: int) -> int:
        chunk = Chunk(bytes.fromhex(file), offset, self._post.files.read(file, offset, self._piece))
        offset = ask(self._wire, Route.UPLOAD, chunk, Place).offset
        self._outcome.files_sent += offset >= size
        return offset

    def _download(self, file: str, size: int, offset: int) -> int:
        place = Place(bytes.fromhex(file), offset, self._piece)
        data = ask(self._wire, Route.DOWNLOAD, place, Chunk).data
        offset = self._post.files.receive(file, size, offset, data)
        self._outcome.files_received += offset >= size
        return offset


def held_back(post: Post) -> tuple[int, int]:
    """How many of the files that entries name have not arrived here, and their bytes."""
    held = post.files.held()
    sizes = [size for file, size in post.files.named().items() if file not in held]
    return len(sizes), sum(sizes)
