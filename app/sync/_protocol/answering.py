"""The side that is asked. The server and a listening seat both answer with this."""

from collections.abc import Sequence
from typing import Protocol

from app.domain.chains import Reason, Run, Shelf, missing
from app.sync._protocol import messages
from app.sync._protocol.messages import (
    BATCH_BYTES,
    MAX_PLAIN,
    Answer,
    Ask,
    Chunk,
    Denial,
    Denied,
    FilesAnswer,
    FilesAsk,
    Place,
    Route,
    Standing,
    decode,
    encode,
)
from app.sync._protocol.packing import pack, unpack


class Host(Shelf, Protocol):
    """A store as one device may see it, for the length of one request.

    `heads` lists the logs that hold vouches first: the asker needs those to accept the rest.
    """

    device: bytes
    """The asker's."""

    def store(self, runs: Sequence[Run]) -> dict[bytes, Reason]:
        """Commit what is authentic and allowed. Returns, by log, why the rest was not."""

    def standing(self) -> Standing: ...

    def files_mark(self) -> bytes:
        """See `Answer.files`."""

    def files(self, ask: FilesAsk) -> FilesAnswer: ...

    def upload(self, chunk: Chunk) -> int:
        """Returns the offset to go on from: the size when done, 0 if the hash proved wrong."""

    def download(self, place: Place) -> bytes: ...


def respond(host: Host, route: Route, body: bytes) -> bytes:
    """Raises `Denied`."""
    match route:
        case Route.SYNC:
            return encode(answer(host, decode(body, Ask)))
        case Route.FILES:
            return encode(host.files(decode(body, FilesAsk, MAX_PLAIN)))
        case Route.UPLOAD:
            chunk = decode(body, Chunk, MAX_PLAIN)
            return encode(Place(chunk.file, host.upload(chunk)))
        case Route.DOWNLOAD:
            place = decode(body, Place, MAX_PLAIN)
            return encode(Chunk(place.file, place.offset, host.download(place)), level=1)
    raise Denied(Denial.FORBIDDEN, f"{route} takes no credentials")


def answer(host: Host, ask: Ask) -> Answer:
    try:
        runs = unpack(ask.runs)
    except ValueError as error:
        raise Denied(Denial.MALFORMED, str(error)) from None
    refused = host.store(runs) if runs else {}
    heads, standing = host.heads(), host.standing()
    digests = messages.bucket_digests(heads)
    asked = {log: tips for log, tips in heads.items() if messages.is_in(ask.buckets, log)}
    return Answer(
        files=host.files_mark(),
        digests=None if messages.digest_outside(ask.buckets, digests) == ask.digest else digests,
        heads={
            log: asked.get(log, ())
            for log in {*asked, *ask.have}
            if asked.get(log, ()) != ask.have.get(log, ())
        },
        runs=pack(missing(host, asked, ask.have, events=ask.limit, size=BATCH_BYTES)),
        refused=refused,
        standing=None if messages.digest_of(standing) == ask.standing else standing,
    )


def is_news(ask: Ask, answered: Answer) -> bool:
    return answered != Answer(ask.files)
