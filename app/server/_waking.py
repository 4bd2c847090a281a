"""Telling every process whom a change concerns, so that it wakes those requests and no others."""

import logging
import threading
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager

import msgspec
from msgspec import Struct
from sqlalchemy import Connection

from app.domain.errors import StorageFailed
from app.server._database import Database
from app.sync._protocol.hosting import Bell

# PostgreSQL takes 8,000 bytes in a notification.
_MOST_POSTS = 500
_SECONDS_BETWEEN_TRIES = 1

_log = logging.getLogger(__name__)


class _Notice(Struct, array_like=True):
    posts: frozenset[int] | None = None
    """None for all."""
    sender: bytes = b""


def announce(
    database: Database, connection: Connection, posts: Collection[int] | None, sender: bytes = b""
) -> None:
    named = None if posts is None or len(posts) > _MOST_POSTS else frozenset(posts)
    database.announce(connection, msgspec.json.encode(_Notice(named, sender)).decode())


@contextmanager
def ringing(database: Database, bell: Bell, post_of: Mapping[bytes, int]) -> Iterator[None]:
    """`post_of` must hold every device that may be waiting."""
    stop = threading.Event()

    def heard(payload: str) -> None:
        try:
            notice = msgspec.json.decode(payload, type=_Notice)
        except msgspec.DecodeError:
            notice = _Notice()
        bell.ring(
            lambda device: (
                device != notice.sender
                and (notice.posts is None or post_of.get(device) in notice.posts)
            )
        )

    def listen() -> None:
        while not stop.is_set():
            try:
                database.listen(heard, stop)
            except StorageFailed as failure:
                _log.warning("not listening for changes: %s", failure)
                stop.wait(_SECONDS_BETWEEN_TRIES)

    thread = threading.Thread(target=listen, name="waking", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join(_SECONDS_BETWEEN_TRIES)
