"""Laptops and a server on real folders, and what can befall a machine."""

import os
import random
import shutil
from contextlib import ExitStack, contextmanager
from unittest import mock

import sqlalchemy as sa
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from app.post import Post
from app.server import Server
from app.store import _keys, _state
from app.store._mirror import Mirror
from app.sync._protocol.messages import FilesAsk

URL = "https://server.invalid"


class Crash(BaseException):
    """The power has gone."""


@contextmanager
def seeded_secrets(seed):
    """Ids, salts and keys decide the order of logs, so a history repeats only if they do."""
    stream = random.Random(f"secrets {seed}").randbytes

    class SeededKey:
        from_private_bytes = Ed25519PrivateKey.from_private_bytes

        @staticmethod
        def generate():
            return Ed25519PrivateKey.from_private_bytes(stream(32))

    with ExitStack() as stack:
        stack.enter_context(mock.patch.object(os, "urandom", stream))
        stack.enter_context(mock.patch.object(random, "_urandom", stream))
        stack.enter_context(mock.patch.object(_keys, "Ed25519PrivateKey", SeededKey))
        yield


def image_of(folder):
    """Every file's bytes as they are now, whatever is being written."""
    files = (each for each in folder.rglob("*") if each.is_file())
    return {
        each.relative_to(folder): each.read_bytes()
        for each in files
        if each.suffix != ".lock" and not each.name.endswith("-shm")
    }


def put_back(folder, image):
    """In place, so that nothing but their content shows that the files have changed."""
    now = image_of(folder)
    for name in now.keys() - image.keys():
        (folder / name).unlink()
    for name, content in image.items():
        if now.get(name) != content:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)


class Laptop:
    def __init__(self, name, team, folder, clock):
        self.name, self.team, self.folder = name, team, folder
        self.skew = 0
        self.backup = self.image = self.at_crash = None
        self._clock = lambda: clock() + self.skew
        self._open()

    def __repr__(self):
        return self.name

    def restart(self):
        self.post.close()
        self._open()

    def holdings(self):
        """The ids of its events and the hashes of its attachments."""
        if not self.post.status().seat:
            return set()
        kept = [*self.post.events(), *self.post._store.mirror.read()]
        return {event.id for event in kept} | self.post.files.held()

    def progress(self):
        return self.post.replica.heads(), self.post.files.held()

    def take_image(self):
        self.post.close()
        self.image = image_of(self.folder)

    def roll_back(self, *, database_only):
        self.post.close()
        image = self.image
        if database_only:
            database = self.post.folder.database.relative_to(self.folder)
            image = image_of(self.folder) | {database: image[database]}
        put_back(self.folder, image)
        self._open()

    def replace(self, source=None, *, unnoticed=False):
        """By a blank laptop, or by a copy of another's folder."""
        self.post.close()
        shutil.rmtree(self.folder, ignore_errors=True)
        self.image = None
        if source:
            source.post.close()
            shutil.copytree(source.folder, self.folder)
        self._open()
        if unnoticed:
            # A copy of the whole disk has the original's host name and inodes too.
            with self.post._store.writing() as writer:
                writer.state.origin = _state.origin_of(self.post.folder, writer.seat)

    def lose_key(self):
        (self.post.folder.keys / f"{self.post.membership.device().hex()[:32]}.key").unlink()
        self.restart()

    @contextmanager
    def losing_power(self, countdown):
        """At that many moments from now, each just before a commit or just after one."""

        def moment(*_details):
            nonlocal countdown
            countdown -= 1
            if countdown == 0:
                self.at_crash = image_of(self.folder)
                raise Crash

        def append(events):
            moment()
            Mirror.append(store.mirror, events)

        store = self.post._store
        sa.event.listen(store.database._writer, "commit", moment)
        store.mirror.append = append
        try:
            yield
        finally:
            sa.event.remove(store.database._writer, "commit", moment)
            del store.mirror.append
            if self.at_crash:
                # Whatever the unwinding has tidied up, a real crash would have left as it was.
                self.post.close()
                put_back(self.folder, self.at_crash)
                self.at_crash = None
                self._open()

    def _open(self):
        self.post = Post(self.folder, clock=self._clock, use_keyring=False)
        self.sessions = {}


class Centre:
    """The national server."""

    def __init__(self, folder, clock):
        self.folder, self._clock = folder, clock
        self.server = Server(folder / "server.db", clock=clock)
        self.image = None

    def take_image(self):
        self.image = image_of(self.folder)

    def roll_back(self):
        self.server.close()
        put_back(self.folder, self.image)
        self.server = Server(self.folder / "server.db", clock=self._clock)

    def holdings(self, post_name, files):
        """Of the events and these attachments, what it would give a seat of that post."""
        enrolled = (m.key for m in self.server.devices() if m.post == post_name and m.joined)
        if (device := next(enrolled, None)) is None:
            return set()
        with self.server._desk.host(device) as host:
            held = host.files(FilesAsk(sought=[bytes.fromhex(each) for each in files])).held
            events = (event for log in host.heads() for event in host.events(log, 0))
            return {event.id for event in events} | {each.hex() for each in held}
