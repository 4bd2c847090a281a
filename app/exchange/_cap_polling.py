"""One round of a feed: its pages, the messages that they link to, and when to come back."""

import threading
from collections.abc import Sequence
from hashlib import sha256

from msgspec.structs import replace

from app.domain import times
from app.domain.alerts import Arrival, Purpose
from app.domain.errors import Refused
from app.domain.language import _
from app.exchange._cap_documents import Contents, Link, read_contents
from app.exchange._cap_feeds import LONGEST_PAUSE, Bookmark, Feed, password_of, update_feed
from app.exchange._cap_http import Fetcher, Offline, Unavailable, joined, origin
from app.exchange._grid import excerpt
from app.post import Imported, Post

MAX_PAGE_SIZE = 16 * 2**20
MAX_MESSAGE_SIZE = 8 * 2**20
MAX_ROUND_SIZE = 64 * 2**20
MAX_PAGES = 10
MAX_FETCHES = 200
ROUND_SECONDS = 180.0
_BYTES_A_VERTEX = 100
_REMEMBERED = 20_000
_MOST_WARNINGS = 10
_AT_A_TIME = 50
"""Messages to a transaction, so that an operator's entry never waits long."""
_LONGEST_OFFLINE = 5 * times.MINUTE
_LONGEST_TROUBLE = 30 * times.MINUTE
_NOTHING = Imported(0, 0, ())


class Poller:
    """One thread polls; any may `close` it, after which it no longer touches the post."""

    def __init__(self, post: Post) -> None:
        self._post = post
        self._using = threading.Lock()
        self._closed = False
        self._fetcher: Fetcher | None = None

    def close(self) -> None:
        self._closed = True
        if fetcher := self._fetcher:
            fetcher.cut()
        with self._using:
            pass

    def poll(self, feed: Feed) -> tuple[Feed, Imported]:
        """How the feed now stands, and what it brought. A feed's own failure raises nothing."""
        post = self._post
        with self._using:
            if self._closed:
                return feed, _NOTHING
            emergency = post.emergencies.current().id
            password = password_of(post, feed) if feed.user else ""
        old = feed.bookmark
        round = _Round(feed, old if old and old.emergency == emergency else Bookmark(emergency))
        self._fetch(round, password)
        # A message is older than the page that lists it: the oldest go in first.
        arrivals = sorted(round.arrivals, key=lambda each: each.message.sent)
        current = [each for each in arrivals if not _is_history(each, post.now())]
        imported, warnings = 0, list(round.warnings)
        for start in range(0, len(current), _AT_A_TIME):
            with self._using:
                if self._closed:
                    return feed, _NOTHING
                done = post.alerts.receive(current[start : start + _AT_A_TIME], emergency=emergency)
            imported += done.imported
            warnings += done.warnings
        said = tuple(dict.fromkeys(warnings))[:_MOST_WARNINGS]
        feed = _after(round, post.now())
        if said or imported:
            feed = replace(feed, warnings=said)
        with self._using:
            if not self._closed:
                update_feed(post, feed)
        return feed, Imported(imported, len(arrivals) - imported + round.unread, said)

    def _fetch(self, round: "_Round", password: str) -> None:
        try:
            if round.feed.user and not password:
                raise Unavailable(_("La password non è più nel portachiavi: scrivila di nuovo."))
            fetcher = self._fetcher = Fetcher(round.feed.url, round.feed.user, password)
            deadline = threading.Timer(0 if self._closed else ROUND_SECONDS, fetcher.cut)
            deadline.daemon = True
            deadline.start()
            try:
                round.run(fetcher)
            finally:
                deadline.cancel()
                fetcher.close()
        except (Offline, Refused) as failure:
            round.failure = failure


class _Round:
    def __init__(self, feed: Feed, old: Bookmark) -> None:
        self.feed, self._old = feed, old
        self.arrivals: list[Arrival] = []
        self.warnings: list[str] = []
        self.unread = 0
        self.failure: Exception | None = None
        self._fetched = dict.fromkeys(old.fetched)
        self._marks = old.etag, old.modified
        self._behind = False
        self._fetches = self._size = 0
        self._silent: set[tuple[str, str, int]] = set()

    @property
    def bookmark(self) -> Bookmark:
        """While entries are missing, «not modified» would hide them."""
        behind = self._behind or (self.failure is not None and self._old.behind)
        marks = ("", "") if behind else self._marks
        return Bookmark(self._old.emergency, *marks, list(self._fetched)[-_REMEMBERED:], behind)

    def run(self, fetcher: Fetcher) -> None:
        conditions = zip(("if-none-match", "if-modified-since"), self._marks, strict=True)
        url = joined(self.feed.url, "")
        reply = fetcher.get(url, MAX_PAGE_SIZE, {name: said for name, said in conditions if said})
        if reply.content is None:
            return
        page = self._read(reply.content)
        self._marks, self._behind = (reply.etag, reply.modified), True
        whole, visited = True, {reply.url}
        while True:
            marks = [_mark(each.message.id) for each in page.arrivals]
            marks += [_mark(*each) for each in page.links]
            caught_up = not self._old.behind and any(each in self._fetched for each in marks)
            self._fetched.update(dict.fromkeys(marks[: len(page.arrivals)]))
            whole &= self._follow(fetcher, reply.url, page.links)
            if caught_up or not page.next_page or not self._has_room:
                break
            if len(visited) == MAX_PAGES:
                said = _("Del feed sono state lette solo le prime {limit} pagine.")
                self.warnings.append(said.format(limit=MAX_PAGES))
                break
            url = joined(reply.url, page.next_page)
            if str(url) in visited:
                break
            visited.add(str(url))
            reply = fetcher.get(url, MAX_PAGE_SIZE)
            page = self._read(reply.content or b"")
        self._behind = not (whole and self._has_room)

    @property
    def _has_room(self) -> bool:
        return self._fetches < MAX_FETCHES and self._size < MAX_ROUND_SIZE

    def _read(self, content: bytes) -> Contents:
        self._size += len(content)
        found = read_contents(content, self.feed.name)
        self._size += found.vertices * _BYTES_A_VERTEX
        self.arrivals += found.arrivals
        self.warnings += found.problems
        self.unread += len(found.problems)
        return found

    def _follow(self, fetcher: Fetcher, base: str, links: Sequence[Link]) -> bool:
        """Whether nothing is left for another round. What they link to in turn is not followed."""
        whole = True
        for link in links:
            if (mark := _mark(*link)) in self._fetched:
                continue
            if not self._has_room:
                return False
            if self._fetch(fetcher, base, link):
                self._fetched[mark] = None
            else:
                whole = False
        return whole

    def _fetch(self, fetcher: Fetcher, base: str, link: Link) -> bool:
        """False if it is worth trying again."""
        try:
            url = joined(base, link.url)
            if origin(url) in self._silent:
                return False
            self._fetches += 1
            try:
                self._read(fetcher.get(url, MAX_MESSAGE_SIZE).content or b"")
            except Offline:
                if fetcher.is_cut:
                    raise
                self._silent.add(origin(url))
                said = _("Non risponde {host}, dove stanno alcuni messaggi: riprova da solo.")
                self.warnings.append(said.format(host=url.host))
                return False
        except Refused as failure:
            self.unread += 1
            self.warnings.append(f"{excerpt(link.url.partition('?')[0][-40:])}: {failure}")
            if isinstance(failure, Unavailable) and failure.wait:
                self._silent.add(origin(url))
            return not isinstance(failure, Unavailable) or failure.lasting
        return True


def _mark(*parts: str) -> str:
    return sha256("\n".join(parts).encode()).hexdigest()[:16]


def _is_history(arrival: Arrival, now: int) -> bool:
    """Feeds keep old bulletins. An update still counts, for the one that it replaces."""
    message = arrival.message
    return message.purpose is Purpose.ALERT and (message.expires or now) < now


def _after(round: _Round, now: int) -> Feed:
    feed, failure = round.feed, round.failure
    pause = feed.minutes * times.MINUTE
    feed = replace(feed, bookmark=round.bookmark, offline=isinstance(failure, Offline), trouble="")
    if failure is None:
        return replace(feed, next_round=now + pause, failures=0, heard=now)
    longest = _LONGEST_OFFLINE if feed.offline else _LONGEST_TROUBLE
    asked = failure.wait * times.SECOND if isinstance(failure, Unavailable) else 0
    pause = max(min(pause << min(feed.failures, 10), longest), min(asked, LONGEST_PAUSE))
    return replace(feed, next_round=now + pause, failures=feed.failures + 1, trouble=str(failure))
