"""This seat as a `Host`: what it shows another seat of its post, which is everything."""

from collections.abc import Iterable, Sequence

from app.domain.chains import Heads, Reason, Run, Tip
from app.domain.log import Event
from app.post import Post
from app.sync import _links as links
from app.sync._inventory import inventory
from app.sync._links import Refusal
from app.sync._protocol.messages import (
    Chunk,
    Denial,
    Denied,
    FilesAnswer,
    FilesAsk,
    Place,
    Standing,
)


class SeatHost:
    """Raises `Denied` unless `device` is a seat of this post."""

    def __init__(self, post: Post, device: bytes) -> None:
        self.device = device
        self._post = post
        self._revoked = links.load(post).revoked()
        if device in self._revoked:
            raise Denied(Denial.REVOKED)
        post.membership.vouch_for_known(self._revoked)
        if device not in post.membership.members(self._revoked):
            raise Denied(Denial.NO_CREDENTIALS)

    def heads(self) -> Heads:
        heads = self._post.replica.heads()
        return {log: heads[log] for log in self._post.replica.logs() if log in heads}

    def held(self, log: bytes, tips: Sequence[Tip]) -> set[Tip]:
        return self._post.replica.held(log, tips)

    def events(self, log: bytes, after: int) -> Iterable[Event]:
        return self._post.replica.events(log, after)

    def store(self, runs: Sequence[Run]) -> dict[bytes, Reason]:
        refused = self._post.replica.take(runs, self._revoked).refused
        if not refused and not links.memory(self._post, self.device.hex()).refused_here:
            return refused
        with links.remembering(self._post, self.device.hex()) as memory:
            for log in (run.log.id for run in runs):
                if refused.get(log) in (None, Reason.GAP):
                    memory.refused_here.pop(log, None)
                else:
                    memory.refused_here[log] = Refusal(refused[log], self._post.now())
        return refused

    def standing(self) -> Standing:
        return Standing()

    def files_mark(self) -> bytes:
        return inventory(self._post).mark

    def files(self, ask: FilesAsk) -> FilesAnswer:
        files, stock = self._post.files, inventory(self._post)
        return FilesAnswer(
            {file: files.offset(file.hex()) for file in ask.offered if file.hex() in stock.lacking},
            [file for file in ask.sought if file.hex() in stock.here],
        )

    def upload(self, chunk: Chunk) -> int:
        size = inventory(self._post).sizes.get(chunk.file.hex())
        if size is None:
            raise Denied(Denial.FORBIDDEN, "no entry names that file")
        return self._post.files.receive(chunk.file.hex(), size, chunk.offset, chunk.data)

    def download(self, place: Place) -> bytes:
        if place.file.hex() not in inventory(self._post).here:
            raise Denied(Denial.FORBIDDEN, "no such file")
        return self._post.files.read(place.file.hex(), place.offset, place.size)
