"""Joining the server, and one whole sync over any link."""

import secrets
from collections.abc import Callable
from contextlib import closing
from functools import cache
from hashlib import sha256
from typing import TYPE_CHECKING

from msgspec.structs import replace

from app.domain.errors import Refused
from app.domain.language import _
from app.domain.posts import Seat
from app.domain.progress import Progress, unwatched
from app.post import Post
from app.sync import _links as links
from app.sync._links import SERVER, ServerLink
from app.sync._protocol.asking import Exchange, Wire, ask
from app.sync._protocol.carrying import Carrier
from app.sync._protocol.certificates import pin_of
from app.sync._protocol.invitations import Invitation
from app.sync._protocol.messages import BATCH_EVENTS, Join, Joined, Route, Standing
from app.sync.exchange import Outcome
from app.sync.trouble import LinkFailed, Outage

if TYPE_CHECKING:
    from app.sync._protocol.https import Https


def join(post: Post, invitation: Invitation, wire: Wire | None = None) -> Seat:
    """Enrol this laptop. One that is not set up becomes a seat of the invited post."""
    post.refuse_if_practice()
    post.membership.refuse_other_post(invitation.post_name)
    link = ServerLink(invitation.url, invitation.pin, invitation.public, secrets.token_hex(16))
    key, seat, token = post.membership.key(), post.status().seat, secrets.token_urlsafe(32)
    request = Join(
        invitation.secret,
        key.public_key().public_bytes_raw(),
        sha256(token.encode()).digest(),
        b"",
        bytes.fromhex(seat.post) if seat else secrets.token_bytes(16),
        seat.tag if seat else "P1",
        post.membership.may_merge_with(invitation.post_name),
    )
    request = replace(request, signature=key.sign(request.signed()))
    with closing(wire or _https(link, None)) as opened:
        joined = ask(opened, Route.JOIN, request, Joined)
    post.notes.keep_secret(link.credential, token)
    seat = post.membership.enter(joined.post.hex(), joined.post_name, joined.tags)
    with links.editing(post) as saved:
        saved.server, saved.standing = link, Standing()
    with links.remembering(post, SERVER) as memory:
        memory.theirs, memory.files, memory.trouble = None, b"", ""
        memory.refused_there, memory.refused_here = {}, {}
    return seat


def leave_server(post: Post) -> None:
    """The logbook stays, and so do the revocations that the server had made known."""
    link = _server(post)
    with links.editing(post) as saved:
        saved.server, saved.standing = None, Standing(revoked=saved.standing.revoked)
    with links.remembering(post, SERVER) as memory:
        memory.theirs, memory.files, memory.reached = None, b"", None
        memory.refused_there, memory.refused_here = {}, {}
    post.notes.keep_secret(link.credential, "-")  # Overwrites the token.


def server_token(post: Post) -> str:
    token = post.notes.secret(_server(post).credential)
    if not token:
        raise LinkFailed(Outage.NO_TOKEN)
    return token


def server_wire(post: Post) -> Wire:
    """The keyring is asked at each call until it answers: it may be unlocked later."""
    return _https(_server(post), cache(lambda: server_token(post)))


def server_clock(post: Post) -> int | None:
    """None if the server does not say."""
    with closing(_https(_server(post), None)) as wire:
        return wire.clock()


def sync_with_server(post: Post, progress: Progress = unwatched, *, files: bool = False) -> Outcome:
    """With `files`, attachments travel even on the satellite setting."""
    with closing(server_wire(post)) as wire:
        return Session(post, SERVER, wire).run(progress, files=files)


class Session:
    """A link that is used again and again. After a failure it sends less at a time.

    `count` is told the bytes of each run, and whether it got through, in place of the disk.
    """

    def __init__(
        self, post: Post, link: str, wire: Wire, count: Callable[[int, bool], None] | None = None
    ) -> None:
        self._count = count or (lambda used, ok: count_bytes(post, link, used, reached=ok))
        self.files_mark = b""
        self._post, self._link, self._wire = post, link, wire
        self._limit, self._counted = BATCH_EVENTS, wire.used

    def run(
        self,
        progress: Progress = unwatched,
        *,
        insist: bool = True,
        files: bool = False,
        give_way: Callable[[], bool] = lambda: False,
        file_progress: Progress | None = None,
    ) -> Outcome:
        post, link, before, reached = self._post, self._link, self._wire.used, False
        if link != SERVER:
            post.membership.vouch_for_known(links.load(post).revoked())
        exchange = Exchange(post, link, self._wire, insist=insist, limit=self._limit)
        try:
            exchange.run(progress)
            self.files_mark, reached = exchange.files_mark, True
            links.note_trouble(post, link, "")
            self._limit = min(2 * self._limit, BATCH_EVENTS)
            if files or link != SERVER or not links.load(post).satellite:
                carrier = Carrier(post, link, self._wire, exchange.outcome, give_way)
                carrier.run(self.files_mark, file_progress or progress)
        except LinkFailed as failure:
            if failure.trouble is Outage.CUT:
                self._limit = max(self._limit // 4, 1)
            raise
        finally:
            self._count(self._wire.used - self._counted, reached)
            self._counted = self._wire.used
        exchange.outcome.bytes = self._wire.used - before
        return exchange.outcome


def count_bytes(post: Post, link: str, used: int, *, reached: bool) -> None:
    if used or reached:
        with links.remembering(post, link) as memory:
            memory.used += used
            memory.used_since = memory.used_since or post.now()
            memory.reached = post.now() if reached else memory.reached


def _server(post: Post) -> ServerLink:
    link = links.load(post).server
    if link is None:
        raise Refused(
            _("Questo PC non è collegato a un server. Chiedi un invito e usa «campale join».")
        )
    return link


def _https(link: ServerLink, token: Callable[[], str] | None) -> "Https":
    from app.sync._protocol.https import Https

    return Https(
        link.url, lambda key: pin_of(key) == link.pin, token, public=link.public, proxy=True
    )
