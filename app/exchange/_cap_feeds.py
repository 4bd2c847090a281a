"""The feeds that this laptop polls, and how each one stands. None of it is in the log."""

import secrets
from urllib.parse import urlsplit

from msgspec import Struct

from app.domain import times
from app.domain.errors import Refused
from app.domain.language import _
from app.domain.text import clean_name, clean_text, fold
from app.post import Post

DEFAULT_MINUTES = 2
MAX_MINUTES = 1440
MAX_FEEDS = 20
LONGEST_PAUSE = times.HOUR
_NOTE = "cap-feeds"
_LONGEST_URL = 2_000


class Bookmark(Struct):
    """How far a feed has been read, for one emergency."""

    emergency: str = ""
    etag: str = ""
    modified: str = ""
    fetched: list[str] = []
    """Marks of the linked entries that need not be fetched again, the newest last."""
    behind: bool = False
    """Some entries are still to be fetched."""


class Feed(Struct):
    id: str
    """Also the name under which its password is kept."""
    name: str
    url: str
    user: str = ""
    minutes: int = DEFAULT_MINUTES
    bookmark: Bookmark | None = None
    next_round: int = 0
    failures: int = 0
    heard: int | None = None
    """When it last answered properly."""
    offline: bool = False
    trouble: str = ""
    warnings: tuple[str, ...] = ()
    """Of the last round that found something."""

    def is_due(self, now: int) -> bool:
        """Also if the clock was put back."""
        longest = max(self.minutes * times.MINUTE, LONGEST_PAUSE)
        return not now < self.next_round <= now + longest


class _Feeds(Struct):
    feeds: list[Feed] = []


def feeds(post: Post) -> list[Feed]:
    return post.notes.load(_NOTE, _Feeds).feeds


def find_feed(post: Post, typed: str) -> Feed:
    for each in feeds(post):
        if typed.strip() in (each.id, each.url) or fold(typed) == fold(each.name):
            return each
    raise Refused(_("Nessun feed si chiama «{name}».").format(name=typed.strip()[:60]))


def add_feed(
    post: Post,
    url: str,
    *,
    name: str = "",
    user: str = "",
    password: str = "",
    minutes: int = DEFAULT_MINUTES,
    replacing: str = "",
) -> Feed:
    """It takes the place of one with the same address, and of the one whose id is `replacing`.

    With no `password`, that one's stays, provided that the user and the site are the same.
    """
    url, user = clean_text(url, _("Indirizzo"), limit=_LONGEST_URL), clean_name(user, _("Utente"))
    site = _site(url, user)
    if not 1 <= minutes <= MAX_MINUTES:
        raise Refused(_("L'intervallo va da 1 a {limit} minuti.").format(limit=MAX_MINUTES))
    if ":" in user or (password and not user):
        raise Refused(_("Con la password serve un utente, senza «:»."))
    known = feeds(post)
    old = [each for each in known if each.url == url or each.id == replacing]
    others = {fold(each.name) for each in known if each not in old}
    if len(others) >= MAX_FEEDS:
        raise Refused(_("I feed sono al massimo {limit}: togline uno.").format(limit=MAX_FEEDS))
    name = clean_name(name, _("Nome")) or next((each.name for each in old), site[1][:200])
    if fold(name) in others:
        raise Refused(_("C'è già un feed di nome «{name}»: scegline un altro.").format(name=name))
    if user and not password:
        same = (each for each in old if (each.user, _site(each.url, "")) == (user, site))
        password = next((password_of(post, each) for each in same), "")
        if not password:
            raise Refused(_("Manca la password di {user} per questo sito.").format(user=user))
    new = Feed(secrets.token_hex(16), name, url, user, minutes)
    if user:
        # The store of secrets holds ASCII alone.
        post.notes.keep_secret(new.id, password.encode(errors="replace").hex())
    with post.notes.editing(_NOTE, _Feeds) as note:
        note.feeds.append(new)
    for each in old:
        remove_feed(post, each)
    return new


def remove_feed(post: Post, feed: Feed) -> None:
    with post.notes.editing(_NOTE, _Feeds) as note:
        note.feeds = [each for each in note.feeds if each.id != feed.id]
    if feed.user:
        post.notes.forget_secret(feed.id)


def update_feed(post: Post, feed: Feed) -> None:
    """One that was removed meanwhile does not come back."""
    with post.notes.editing(_NOTE, _Feeds) as note:
        note.feeds = [feed if each.id == feed.id else each for each in note.feeds]


def password_of(post: Post, feed: Feed) -> str:
    try:
        return bytes.fromhex(post.notes.secret(feed.id) or "").decode()
    except ValueError:
        return ""


def standing(feed: Feed) -> str:
    if feed.trouble:
        return feed.trouble
    if feed.offline:
        return _("Senza rete: riprova da solo.")
    return _("Non ancora letto.") if feed.heard is None else _("Aggiornato.")


def _site(url: str, user: str) -> tuple[str, str, int]:
    from app.exchange._cap_http import is_loopback, joined, origin

    try:
        parts = urlsplit(url)
    except ValueError:
        parts = urlsplit("")
    if "@" in parts.netloc:
        raise Refused(_("Scrivi utente e password nei loro campi, non nell'indirizzo."))
    site = origin(joined("", url))
    if user and site[0] == "http" and not is_loopback(site[1]):
        raise Refused(_("Con http:// la password viaggerebbe in chiaro: serve https://."))
    return site
