"""Fetching a feed and what it links to, within limits of size and time."""

import base64
import ipaddress
import socket
import ssl
import threading
import zlib
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

import httpx

from app import __version__
from app.domain.errors import Refused
from app.domain.language import _
from app.exchange._grid import excerpt

MAX_REDIRECTS = 5
CONNECT_SECONDS = 10
SILENT_SECONDS = 20
_ACCEPT = (
    "application/cap+xml, application/atom+xml, application/rss+xml, application/xml, */*;q=0.1"
)


class Offline(Exception):
    """No answer came, which in the field is normal."""


class Unavailable(Refused):
    """An answer came, and was of no use. `wait` is the seconds for which to keep away."""

    def __init__(self, message: str, *, wait: int = 0, lasting: bool = False) -> None:
        super().__init__(message)
        self.wait, self.lasting = wait, lasting


class Reply(NamedTuple):
    url: str
    content: bytes | None
    """None if it has not changed."""
    etag: str = ""
    modified: str = ""


def joined(base: str, link: str) -> httpx.URL:
    """Refuses whatever is not a web address."""
    with suppress(httpx.InvalidURL, ValueError):
        url = httpx.URL(base).join(link)
        if url.scheme in ("http", "https") and url.host and 0 < (url.port or 1) < 2**16:
            return url
    message = _("«{url}» non è un indirizzo che comincia con https:// o http://.")
    raise Unavailable(message.format(url=excerpt(link)), lasting=True)


def origin(url: httpx.URL) -> tuple[str, str, int]:
    return url.scheme, url.host, url.port or (443 if url.scheme == "https" else 80)


def is_loopback(host: str) -> bool:
    with suppress(ValueError):
        return ipaddress.ip_address(host).is_loopback
    return host == "localhost"


def reach(host: str) -> int:
    """0 for the internet, 1 for a private network, 2 for this computer, 3 for a link's own."""
    try:
        found = [ipaddress.ip_address(each[4][0]) for each in socket.getaddrinfo(host, None)]
    except (OSError, ValueError):  # Behind a proxy, only the proxy knows the internet's names.
        return 0
    found = [getattr(each, "ipv4_mapped", None) or each for each in found]
    if any(each.is_link_local for each in found):
        return 3
    if any(each.is_loopback or each.is_unspecified for each in found):
        return 2
    return int(not all(each.is_global for each in found))


def refusal_to_follow(home: httpx.URL, url: httpx.URL) -> str:
    """A feed must not lead this laptop to a network that is more private than its own."""
    if origin(url) == origin(home):
        return ""
    if (home.scheme, url.scheme) == ("https", "http"):
        return _("Il feed è cifrato, e rimanda a {host} in chiaro (http): non viene seguito.")
    if reach(url.host) > min(reach(home.host), 2):
        return _("Il feed rimanda a {host}, che è in una rete privata: non viene seguito.")
    return ""


@cache
def _trusted() -> ssl.SSLContext:
    """The system's authorities, among which an office may have put its own."""
    return ssl.create_default_context()


class Fetcher:
    """One feed's round. One thread calls it; any may `cut` it, which ends a call at once."""

    def __init__(self, home: str, user: str, password: str) -> None:
        self._home = joined(home, "")
        pair = base64.b64encode(f"{user}:{password}".encode()).decode()
        self._credentials = {"authorization": f"Basic {pair}"} if user else {}
        self._sockets: list[socket.socket] = []
        self._lock = threading.Lock()
        self.is_cut = False
        try:
            self._client = httpx.Client(
                verify=_trusted(), trust_env=not is_loopback(self._home.host)
            )
        except (ValueError, ImportError, httpx.InvalidURL):  # A SOCKS proxy, or a mistyped one.
            raise Unavailable(_("Il proxy impostato nel sistema non si può usare.")) from None

    def get(self, url: httpx.URL, limit: int, conditions: Mapping[str, str] | None = None) -> Reply:
        for _hop in range(MAX_REDIRECTS + 1):
            if refusal := refusal_to_follow(self._home, url):
                raise Unavailable(refusal.format(host=url.host), lasting=True)
            answer = self._ask(url.copy_with(userinfo=b""), limit, conditions or {})
            if isinstance(answer, Reply):
                return answer
            url = answer
        message = _("L'indirizzo rimanda altrove più di {limit} volte.")
        raise Unavailable(message.format(limit=MAX_REDIRECTS), lasting=True)

    def cut(self) -> None:
        with self._lock:
            self.is_cut = True
            for each in self._sockets:
                with suppress(OSError):
                    each.shutdown(socket.SHUT_RDWR)

    def close(self) -> None:
        self._client.close()
        with self._lock:
            while self._sockets:
                self._sockets.pop().close()

    def _ask(self, url: httpx.URL, limit: int, conditions: Mapping[str, str]) -> Reply | httpx.URL:
        if self.is_cut:
            raise Offline
        own = origin(url) == origin(self._home)
        headers = {
            "user-agent": f"Campale/{__version__}",
            "accept": _ACCEPT,
            "accept-encoding": "gzip",
            **conditions,
            **(self._credentials if own else {}),
        }
        timeout = httpx.Timeout(SILENT_SECONDS, connect=CONNECT_SECONDS).as_dict()
        # Made by hand, so that it bears no cookie: those do not tell one port from another.
        request = httpx.Request(
            "GET", url, headers=headers, extensions={"timeout": timeout, "trace": self._note}
        )
        try:
            reply = self._client.send(request, stream=True)
            try:
                return self._read(reply, url, limit, own=own, conditional=bool(conditions))
            finally:
                reply.close()
        except (httpx.InvalidURL, UnicodeError):
            raise Unavailable(
                _("Il sito rimanda a un indirizzo non valido."), lasting=True
            ) from None
        except httpx.TransportError as error:
            if "CERTIFICATE_VERIFY_FAILED" in str(error):
                message = _(
                    "Il certificato di {host} non è valido. Controlla la data del PC, "
                    "e che la rete non chieda un accesso dal browser."
                )
                raise Unavailable(message.format(host=url.host)) from None
            raise Offline from error

    def _read(
        self, reply: httpx.Response, url: httpx.URL, limit: int, *, own: bool, conditional: bool
    ) -> Reply | httpx.URL:
        if reply.has_redirect_location:
            return joined(str(url), reply.headers["location"])
        if reply.status_code == 304 and conditional:
            return Reply(str(url), None)
        if reply.status_code != 200:
            raise _unavailable(reply, url.host, own=own)
        zipped = "gzip" in reply.headers.get("content-encoding", "").lower()
        content, unzip = bytearray(), zlib.decompressobj(zlib.MAX_WBITS | 16)
        for part in reply.iter_raw():
            try:
                content += unzip.decompress(part, limit + 1 - len(content)) if zipped else part
            except zlib.error:
                raise Unavailable(_("La risposta è arrivata danneggiata.")) from None
            if max(len(content), reply.num_bytes_downloaded) > limit:
                message = _("La risposta supera i {limit} MB.").format(limit=limit // 2**20)
                raise Unavailable(message, lasting=True)
        if self.is_cut:  # With no length given, a cut looks like the end.
            raise Offline
        marks = (reply.headers.get(name, "") for name in ("etag", "last-modified"))
        etag, modified = (e if e.isascii() and e.isprintable() else "" for e in marks)
        return Reply(str(url), bytes(content), etag, modified)

    def _note(self, event: str, details: dict[str, Any]) -> None:
        """Keeps a twin of each socket, which TLS cannot take away, so that `cut` reaches it."""
        if event.endswith("connect_tcp.complete"):
            twin = details["return_value"].get_extra_info("socket").dup()
            with self._lock:
                self._sockets.append(twin)
            if self.is_cut:
                self.cut()


def _unavailable(reply: httpx.Response, host: str, *, own: bool) -> Unavailable:
    status, wait = reply.status_code, reply.headers.get("retry-after", "").strip()
    if status in (401, 403) and own:
        # Trying a wrong password often would get the account locked.
        message = _("{host} non accetta l'utente o la password ({status}). Correggili nel feed.")
        return Unavailable(message.format(host=host, status=status), wait=1800)
    if status in (401, 403):
        message = _("{host} chiede un accesso ({status}), ma la password va solo al sito del feed.")
    elif status in (404, 410):
        message = _("A quell'indirizzo di {host} non c'è nulla ({status}).")
    else:
        message = _("{host} risponde con un errore ({status}).")
    seconds = int(wait) if wait.isascii() and wait.isdigit() and len(wait) < 9 else 0
    return Unavailable(message.format(host=host, status=status), wait=seconds)
