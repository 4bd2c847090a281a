"""A client of the protocol that is not a laptop: it signs and sends whatever it is told to."""

import os
import secrets
from hashlib import sha256

import msgspec
import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from msgspec.structs import replace

from app.domain.chains import START, Run, tip_of
from app.domain.log import Log, sign_event
from app.sync._protocol import messages
from app.sync._protocol.messages import EVERY_BUCKET, Answer, Ask, Denied, Join, Joined, Route
from app.sync._protocol.packing import pack, unpack
from app.sync.trouble import LinkFailed


class Chain:
    def __init__(self, key, scope):
        self.key, self.scope, self.events = key, scope, []
        self.log = Log(key.public_key().public_bytes_raw(), scope, os.urandom(16))
        self.id = self.log.id

    def add(self, type="entry", body=None, *, clock=None, wall=1_773_300_000_000, **fields):
        """The body is given, or made of the fields, with bytes in hexadecimal."""
        fields = {k: v.hex() if isinstance(v, bytes) else v for k, v in fields.items()}
        seq, previous = tip_of(self.events[-1]) if self.events else START
        event = sign_event(
            self.log,
            self.key.sign,
            seq=seq + 1,
            previous=previous,
            clock=seq + 1 if clock is None else clock,
            wall=wall,
            type=type,
            body=msgspec.json.encode(fields) if body is None else body,
            salt=os.urandom(16),
        )
        self.events.append(event)
        return self

    def branch(self, length):
        other = Chain(self.key, self.scope)
        other.log, other.id, other.events = self.log, self.id, self.events[:length]
        return other

    def run(self, start=0, end=None):
        return Run(self.log, tuple(self.events[start:end]))

    def heads(self):
        return {self.id: (tip_of(self.events[-1]),)}


class Author:
    """`server` is anything with `respond(token, route, body)`."""

    def __init__(self, server, post=None):
        self.server, self.key = server, Ed25519PrivateKey.generate()
        self.device = self.key.public_key().public_bytes_raw()
        self.post, self.token = post or os.urandom(16), ""

    def request(self, invitation, *, tag="P1", may_merge=False):
        self.token = secrets.token_urlsafe()
        hashed = sha256(self.token.encode()).digest()
        join = Join(invitation.secret, self.device, hashed, b"", self.post, tag, may_merge)
        return replace(join, signature=self.key.sign(join.signed()))

    def join(self, invitation, **options):
        return self.call(Route.JOIN, self.request(invitation, **options), Joined)

    def call(self, route, message, kind):
        reply = self.server.respond(self.token, route, messages.encode(message, 1))
        return messages.decode(reply, kind)

    def chain(self, scope=None):
        return Chain(self.key, scope or os.urandom(16))

    def emergency(self, codem, **more):
        opened = self.chain().add("emergency.opened", post=self.post)
        return opened.add("emergency.set", codem=codem, **more)

    def push(self, *runs):
        """Whole chains or runs. Returns why each refused log was."""
        runs = [each.run() if isinstance(each, Chain) else each for each in runs]
        return self.call(Route.SYNC, Ask(b"", runs=pack(runs)), Answer).refused

    def look(self, **fields):
        return self.call(Route.SYNC, Ask(b"", buckets=EVERY_BUCKET, **fields), Answer)

    def logs(self):
        return set(self.look().heads)

    def pull(self):
        return [event for run in unpack(self.look().runs) for event in run.events]

    def waiting(self, seconds=60):
        """The question that has no answer until something changes for this device."""
        now = self.look()
        digest = messages.digest_outside(0, messages.bucket_digests(now.heads))
        return Ask(digest, messages.digest_of(now.standing), wait=seconds, files=now.files)


def denial(action, *arguments, **options):
    with pytest.raises((Denied, LinkFailed)) as caught:
        action(*arguments, **options)
    return caught.value.denial if caught.type is Denied else caught.value.trouble
