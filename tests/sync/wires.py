"""Links without a network: the real messages, handed straight to the real host."""

from app.sync import _links as links
from app.sync._protocol.answering import respond
from app.sync._protocol.client import Session
from app.sync._protocol.messages import Denied
from app.sync._seat_host import SeatHost
from app.sync.trouble import LinkFailed


class Direct:
    def __init__(self, serve):
        self.serve = serve
        self.used = self.requests = 0

    def call(self, route, body, *, wait=0):
        self.requests += 1
        assert self.requests < 2000, "the exchange does not end"
        try:
            reply = self.serve(route, body)
        except Denied as denied:
            raise LinkFailed(denied.denial) from None
        self.used += len(body) + len(reply)
        return reply

    def close(self):
        pass


def wire_to(host, asker):
    device = asker.membership.device()
    return Direct(lambda route, body: respond(SeatHost(host, device), route, body))


def sync(asker, host, wire=None, **options):
    link = host.membership.device().hex()
    return Session(asker, link, wire or wire_to(host, asker)).run(**options)


def pair(host, joiner):
    """What pairing does once the code has proved right."""
    seat = host.status().seat
    tags = [each.tag for each in host.membership.devices() if each.own_post]
    joined = joiner.membership.enter(seat.post, seat.post_name, tags)
    host.membership.vouch(joiner.membership.device(), joined.tag)
    joiner.membership.vouch(host.membership.device(), seat.tag)


def ids(post):
    return {event.id for event in post.events()}


def backlog(post, link):
    """What the other side is not known to have of this post's logs."""
    own = {log for log, info in post.replica.logs().items() if info.own}
    mine = {log: tips for log, tips in post.replica.heads().items() if log in own}
    return post.replica.backlog(mine, links.memory(post, link).theirs or {})
