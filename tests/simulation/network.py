"""The real messages, over links that lose, repeat and delay them."""

from contextlib import suppress

from app.sync import _links as links
from app.sync._links import SERVER
from app.sync._protocol import client
from app.sync._protocol.answering import respond
from app.sync._protocol.messages import Denial, Denied
from app.sync._seat_host import SeatHost
from app.sync.trouble import LinkFailed, Outage
from tests.sync.wires import Direct

_MOST_REQUESTS = 300


def link_to(host):
    return host.post.membership.device().hex() if host else SERVER


class Network:
    def __init__(self, random, centre):
        self._random, self._centre = random, centre
        self.noise = 0.0
        """The chance that a request meets with some fault."""
        self.cut_off = set()
        """The laptops that reach only each other."""
        self._delayed = []

    def join(self, laptop, invitation):
        """Whoever enrols a laptop finds a link, and tries until it works."""

        def serve(route, body):
            return self._carry(lambda: self._centre.server.respond(None, route, body))

        while True:
            try:
                return client.join(laptop.post, invitation, Direct(serve))
            except LinkFailed as failure:
                assert failure.trouble is Outage.CUT, f"{laptop} cannot join: {failure.trouble}"

    def sync(self, laptop, host=None, **options):
        """With another laptop, or with the server."""
        link = link_to(host)
        if host and link not in (
            each.key.hex() for each in laptop.post.membership.devices() if each.own_post
        ):
            # A real seat calls no key that it does not know.
            raise LinkFailed(Denial.NO_CREDENTIALS)
        key = (link, host) if host else SERVER
        if key not in laptop.sessions:
            identity = laptop.post.membership.device if host else lambda: _token(laptop)
            wire = self._wire(laptop, host, identity)
            laptop.sessions[key] = client.Session(laptop.post, link, wire), wire
        session, wire = laptop.sessions[key]
        wire.requests = 0
        if self._random.random() < self.noise:
            session._limit = 4  # As after several cuts: a history is too short to fill a batch.
        return session.run(**options)

    def deliver_late(self, count):
        """Requests whose senders gave up on them long ago, in any order."""
        for _request in range(min(count, len(self._delayed))):
            with suppress(Denied):
                self._delayed.pop(self._random.randrange(len(self._delayed)))()

    def _wire(self, laptop, host, identity):
        def serve(route, body):
            assert wire.requests < _MOST_REQUESTS, f"{laptop}'s exchange does not end"
            if (laptop in self.cut_off) != (host in self.cut_off):
                raise LinkFailed(Outage.OFFLINE)
            who = identity()
            if host:
                return self._carry(lambda: respond(SeatHost(host.post, who), route, body))
            return self._carry(lambda: self._centre.server.respond(who, route, body))

        wire = Direct(serve)
        return wire

    def _carry(self, deliver):
        if self._random.random() >= self.noise:
            return deliver()
        fault = self._random.choice(
            ["lost", "reply lost", "repeated", "delayed", "echoed", "overtaken"]
        )
        if fault in ("delayed", "echoed"):
            self._delayed.append(deliver)
        if fault in ("reply lost", "repeated"):
            deliver()
        if fault == "overtaken":
            self.deliver_late(2)
        if fault in ("lost", "reply lost", "delayed"):
            raise LinkFailed(Outage.CUT)
        return deliver()


def _token(laptop):
    return client.server_token(laptop.post) if links.load(laptop.post).server else None
