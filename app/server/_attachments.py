"""Attached files, in pieces. Each post has its own copy: to know a hash is not to have the file."""

import secrets
from collections.abc import Collection, Iterable
from hashlib import sha256

import sqlalchemy as sa
from sqlalchemy import Connection

from app.server._database import Database
from app.server._rights import Rights, find_scopes
from app.server._schema import batches, chunks, files, mentions, scopes, upsert
from app.server._waking import announce
from app.sync._protocol.messages import Chunk, Denial, Denied, Place

_BYTES_HASHED_AT_ONCE = 2**23

_MENTIONS = (
    sa.select(mentions, scopes.c.post, files.c.received, files.c.complete)
    .join_from(mentions, scopes)
    .outerjoin(files, (files.c.post == scopes.c.post) & (files.c.file == mentions.c.file))
    .where(mentions.c.file.in_(sa.bindparam("files", expanding=True)))
)
_OWN_MENTIONS = _MENTIONS.where(scopes.c.post == sa.bindparam("post"))
_OF_FILE = (chunks.c.post == sa.bindparam("post")) & (chunks.c.file == sa.bindparam("file"))
_FIRST = sa.select(sa.func.max(chunks.c.start)).where(
    _OF_FILE, chunks.c.start <= sa.bindparam("offset")
)
_PIECES = (
    sa.select(chunks.c.start, chunks.c.data)
    .where(_OF_FILE, chunks.c.start >= _FIRST.correlate(None).scalar_subquery())
    .where(chunks.c.start < sa.bindparam("end"))
    .order_by(chunks.c.start)
)


def wanted(connection: Connection, post: int, offered: Iterable[bytes]) -> dict[bytes, int]:
    return {
        row.file: row.received or 0
        for batch in batches(offered)
        for row in connection.execute(_OWN_MENTIONS, {"files": batch, "post": post})
        if not row.complete
    }


def reachable(
    connection: Connection, readable: Collection[bytes], sought: Iterable[bytes]
) -> dict[bytes, tuple[int, int]]:
    """Whose copy, and how long, of each file that can be had through a readable scope."""
    return {
        row.file: (row.post, row.received)
        for batch in batches(sought)
        for row in connection.execute(_MENTIONS, {"files": batch})
        if row.complete and row.scope in readable
    }


def download(connection: Connection, readable: Collection[bytes], place: Place) -> bytes:
    found = reachable(connection, readable, [place.file]).get(place.file)
    if found is None:
        raise Denied(Denial.FORBIDDEN, "no such file")
    post, size = found
    return _read(connection, post, place.file, min(place.offset, size), place.size)


def upload(
    database: Database, connection: Connection, post: int, sender: bytes, chunk: Chunk
) -> int:
    """Under the post's write lock. Returns the offset to go on from."""
    key = {"post": post, "file": chunk.file}
    named = connection.execute(_OWN_MENTIONS, {"files": [chunk.file], "post": post}).all()
    if not named:
        raise Denied(Denial.FORBIDDEN, "no entry of this post names that file")
    received: int = named[0].received or 0
    if named[0].complete or chunk.offset != received:
        return received
    if chunk.data:
        connection.execute(sa.insert(chunks), {**key, "start": received, "data": chunk.data})
        received += len(chunk.data)
    # Entries may disagree about the size, and a wrong one must not keep the file out.
    sizes = {row.size for row in named}
    complete = received in sizes and _hash(connection, post, chunk.file, received) == chunk.file
    if not complete and received >= max(sizes):
        connection.execute(sa.delete(chunks).where(_OF_FILE), key)
        received = 0
    state = {"received": received, "complete": complete}
    save = upsert(connection, files).on_conflict_do_update(index_elements=list(key), set_=state)
    connection.execute(save, key | state)
    if complete:
        changed = find_scopes(connection, {row.scope for row in named})
        stamp = sa.update(scopes).values(files_stamp=secrets.token_bytes(8))
        for batch in batches(changed):
            connection.execute(stamp.where(scopes.c.id.in_(batch)))
        announce(database, connection, Rights(connection).audience(changed.values()), sender)
    return received


def _hash(connection: Connection, post: int, file: bytes, size: int) -> bytes:
    digest = sha256()
    for offset in range(0, size, _BYTES_HASHED_AT_ONCE):
        digest.update(_read(connection, post, file, offset, _BYTES_HASHED_AT_ONCE))
    return digest.digest()


def _read(connection: Connection, post: int, file: bytes, offset: int, size: int) -> bytes:
    span = {"post": post, "file": file, "offset": offset, "end": offset + size}
    pieces = connection.execute(_PIECES, span).all()
    skipped = offset - pieces[0].start if pieces else 0
    return b"".join(piece.data for piece in pieces)[skipped : skipped + size]
