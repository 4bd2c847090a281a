"""Many posts reconnect at once, to two server processes on one PostgreSQL."""

import secrets
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import psycopg
from msgspec.structs import replace

from app.domain.chains import SIGNED_EVERY, Run
from app.domain.log import Event, Header
from app.server import Server
from app.sync._protocol import messages
from app.sync._protocol.certificates import pin_of
from app.sync._protocol.https import Https
from app.sync._protocol.invitations import Invitation
from app.sync._protocol.messages import EVERY_BUCKET, Answer, Ask, Route
from app.sync._protocol.packing import pack
from benchmarks import logbooks, workload
from tests.server.authors import Author
from tests.server.running import Running, postgresql

POSTS = 120
EVENTS = 2_000


class _Van:
    """A post whose requests are ready, so that the machine's time is the server's."""

    def __init__(
        self, server: Server, invitation: Invitation, codem: str, entries: list[Event]
    ) -> None:
        self._invitation, self._author = invitation, Author(server)
        self._author.join(invitation)
        log = self._author.emergency(codem)
        for entry in entries[: EVENTS - len(log.events)]:
            log.add("entry", entry.body)
        self.ids = {bytes.fromhex(event.id) for event in log.events}
        # As a laptop sends them: with the signatures of every 128th event and of the last.
        kept = {*range(SIGNED_EVERY, EVENTS, SIGNED_EVERY), len(log.events)}
        thinned = (
            e if n in kept else replace(e, signature=None) for n, e in enumerate(log.events, 1)
        )
        runs = [Run(log.log, tuple(thinned))]
        digest = messages.digest_outside(0, messages.bucket_digests(log.heads()))
        look, push = Ask(b"", buckets=EVERY_BUCKET), Ask(digest, runs=pack(runs))
        self._requests = [messages.encode(look), messages.encode(push)]

    def reconnect(self, start: threading.Barrier) -> float:
        url, pin, token = self._invitation.url, self._invitation.pin, self._author.token
        with closing(Https(url, lambda key: pin_of(key) == pin, lambda: token)) as wire:
            start.wait()
            for request in self._requests:
                answer = messages.decode(wire.call(Route.SYNC, request), Answer)
                if answer.refused:
                    raise RuntimeError(f"the server refused: {answer.refused}")
        return time.perf_counter()


def crowd(folder: Path) -> Iterator[str]:
    folder = folder / f"crowd-{secrets.token_hex(4)}"
    entries = _entries(folder / "post")
    with postgresql() as cluster:
        database = cluster.create()
        with (
            Running(folder / "one", database) as one,
            Running(folder / "two", database) as two,
            Server(database) as server,
        ):
            vans = []
            for n in range(POSTS):
                codem = f"TRLAZRI1203{2026 + n}"
                invitation = server.invite((one, two)[n % 2].url, f"PCA {n}", [codem])
                vans.append(_Van(server, invitation, codem, entries))
            start = threading.Barrier(POSTS + 1)
            with ThreadPoolExecutor(POSTS) as pool:
                pending = [pool.submit(van.reconnect, start) for van in vans]
                start.wait()
                began = time.perf_counter()
                taken = sorted(each.result() - began for each in pending)
        with psycopg.connect(database) as connection:
            stored = {id for (id,) in connection.execute("SELECT id FROM events")}
            floor = _copy_seconds(connection)
    sent = set().union(*(van.ids for van in vans))
    yield (
        f"{POSTS} posts, {EVENTS} events each: all answered in {taken[-1]:.1f} s, "
        f"half in {taken[POSTS // 2]:.1f} s; {len(sent & stored)} stored, {len(sent - stored)} lost"
    )
    yield f"floor, PostgreSQL copying those rows: {floor:.1f} s ({taken[-1] / floor:.0f} times)"


def _entries(folder: Path) -> list[Event]:
    """A day's entries as a real post writes them."""
    entries = workload.generate(EVENTS)
    with logbooks.open_post(folder, logbooks.clock_after(EVENTS)) as post:
        logbooks.begin(post)
        logbooks.add(post, entries, [logbooks.instant(each) for each in entries])
        return [each for each in post.events() if Header.decode(each.header).type == "entry"]


def _copy_seconds(connection: psycopg.Connection) -> float:
    connection.execute("CREATE TABLE floor (LIKE events INCLUDING ALL)")
    began = time.perf_counter()
    connection.execute("INSERT INTO floor SELECT * FROM events")
    connection.commit()
    return time.perf_counter() - began
