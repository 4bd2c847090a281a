"""A connection to someone whose key is known in advance. Nothing is sent to anyone else."""

import socket
import ssl
import threading
import urllib.request
import weakref
from collections.abc import Callable
from contextlib import suppress
from email.utils import parsedate_to_datetime
from typing import Any
from urllib.parse import urlsplit

import httpx
import msgspec
from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives.asymmetric.types import CertificatePublicKeyTypes

from app.sync._protocol.messages import MAX_MESSAGE, MEDIA_TYPE, Denial
from app.sync.trouble import LinkFailed, Outage, Trouble

_CONNECT_SECONDS = 10
_SILENT_SECONDS = 20
# The system takes a request at once, and the answer cannot come before the link has carried it.
_SLOWEST_BYTES_A_SECOND = 2_000
_KEEP_ALIVE_SECONDS = 55
_BY_STATUS = {413: Denial.TOO_LARGE, 429: Denial.TOO_FAST, 404: Denial.MALFORMED}

Accepts = Callable[[CertificatePublicKeyTypes], bool]


class _WrongKey(Exception):
    """Not an `OSError`, so that it passes through httpx as it is."""


class _Refusal(msgspec.Struct):
    error: Denial


class Https:
    """A `Wire`. One thread calls it; any may close it, which ends a call at once.

    `token` is asked for at each call. With `public`, a certificate that the system trusts for the
    URL's host will do where `accepts` says no.
    """

    def __init__(
        self,
        url: str,
        accepts: Accepts,
        token: Callable[[], str] | None = None,
        *,
        public: bool = False,
        proxy: bool = False,
        connect_seconds: float = _CONNECT_SECONDS,
    ) -> None:
        self.used = 0
        """Bytes both ways, with HTTP's headers and without TLS."""
        self.requests = 0
        self._url, self._token, self._proxy = url, token, proxy
        self._connect_seconds = connect_seconds
        self._checks: list[Accepts | None] = [accepts, *[None] * public]
        self._client: httpx.Client | None = None
        self._sockets: weakref.WeakSet[socket.socket] = weakref.WeakSet()
        self._lock = threading.Lock()
        self._closed = self._calling = False

    def call(self, route: str, body: bytes, *, wait: int = 0) -> bytes:
        headers = {"authorization": f"Bearer {self._token()}"} if self._token else {}
        with self._lock:
            if self._closed:
                raise LinkFailed(Outage.CUT)
            self._calling = True
        try:
            for _other in self._checks[1:]:
                with suppress(_WrongKey):
                    return self._post(route, body, headers, wait)
                self._checks.reverse()
            return self._post(route, body, headers, wait)
        except _WrongKey:
            raise LinkFailed(Outage.CERTIFICATE) from None
        finally:
            with self._lock:
                self._calling = False
                if self._closed:
                    self._drop()

    def clock(self) -> int | None:
        """The time on the server's health page, to the second. Other answers spare the bytes."""
        for _check in self._checks[:]:
            with (
                suppress(_WrongKey, LinkFailed, httpx.HTTPError, ValueError),
                self._connect() as client,
            ):
                reply = client.head(f"{self._url}/health", timeout=self._connect_seconds)
                return round(
                    parsedate_to_datetime(reply.headers.get("date", "")).timestamp() * 1000
                )
            self._checks.reverse()
        return None

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for each in list(self._sockets):
                with suppress(OSError):
                    socket.socket.shutdown(each, socket.SHUT_RDWR)
            if not self._calling:
                self._drop()

    def _drop(self) -> None:
        """The next call looks at the system's proxy again: the laptop may be on another network."""
        if self._client:
            self._client.close()
        self._client = None

    def _post(self, route: str, body: bytes, headers: dict[str, str], wait: int) -> bytes:
        silence = _SILENT_SECONDS + len(body) / _SLOWEST_BYTES_A_SECOND
        timeout = httpx.Timeout(wait + 5 if wait else silence, connect=self._connect_seconds)
        try:
            client = self._client = self._client or self._connect()
            url = self._url + route
            with client.stream(
                "POST", url, content=body, headers=headers, timeout=timeout
            ) as reply:
                self.requests += 1
                self.used += len(body) + _size_of_headers(reply)
                content = bytearray()
                for part in reply.iter_raw():
                    content += part
                    self.used += len(part)
                    if len(content) > MAX_MESSAGE:
                        raise LinkFailed(Denial.TOO_LARGE)
        except _WrongKey:
            self._drop()
            raise
        except (httpx.TransportError, httpx.InvalidURL) as error:
            self._drop()
            if "CERTIFICATE_VERIFY_FAILED" in str(error):
                raise _WrongKey from None
            trouble = _outage(error)
            self.used += len(body) * (trouble is Outage.CUT)
            raise LinkFailed(trouble) from error
        if reply.status_code == 200 and reply.headers.get("content-type") == MEDIA_TYPE:
            return bytes(content)
        raise LinkFailed(_refusal(reply.status_code, bytes(content)))

    def _connect(self) -> httpx.Client:
        try:
            client = httpx.Client(
                verify=self._context(self._checks[0]),
                proxy=_system_proxy(self._url) if self._proxy else None,
                trust_env=False,
                limits=httpx.Limits(keepalive_expiry=_KEEP_ALIVE_SECONDS),
            )
        except (ValueError, ImportError, httpx.InvalidURL):  # A SOCKS proxy, or a mistyped one.
            raise LinkFailed(Outage.PROXY) from None
        client.headers.clear()
        return client

    def _context(self, accepts: Accepts | None) -> ssl.SSLContext:
        def check(certificate: bytes | None) -> None:
            with suppress(ValueError, UnsupportedAlgorithm, x509.InvalidVersion):
                key = x509.load_der_x509_certificate(certificate or b"").public_key()
                if accepts is None or accepts(key):
                    return
            raise _WrongKey

        wire = self

        class Socket(ssl.SSLSocket):
            def do_handshake(self, *args: Any) -> None:
                with wire._lock:
                    if wire._closed:
                        raise ConnectionAbortedError
                    wire._sockets.add(self)
                super().do_handshake(*args)
                try:
                    check(self.getpeercert(binary_form=True))
                except _WrongKey:
                    self.close()
                    raise

        class Tunnelled(ssl.SSLObject):
            def do_handshake(self) -> None:
                super().do_handshake()
                check(self.getpeercert(binary_form=True))

        context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        context.sslsocket_class, context.sslobject_class = Socket, Tunnelled
        if accepts:
            context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
        else:
            context.load_default_certs()
        return context


def _system_proxy(url: str) -> str | None:
    proxies = urllib.request.getproxies()
    proxy = proxies.get("https") or proxies.get("all")
    if not proxy or urllib.request.proxy_bypass(urlsplit(url).netloc):
        return None
    return proxy if "://" in proxy else f"http://{proxy}"


def _size_of_headers(reply: httpx.Response) -> int:
    request = reply.request
    lines = len(b"POST  HTTP/1.1\r\n\r\nHTTP/1.1 200 \r\n\r\n")
    fields = sum(
        len(name) + len(value) + 4 for name, value in (*request.headers.raw, *reply.headers.raw)
    )
    return lines + len(request.url.raw_path) + len(reply.reason_phrase) + fields


def _outage(error: Exception) -> Outage:
    if isinstance(error, httpx.ProxyError):
        code = str(error)[:3]
        if code in ("502", "503", "504"):
            return Outage.OFFLINE
        return Outage.PORTAL if code.startswith("3") or code == "511" else Outage.PROXY
    if isinstance(error, httpx.ConnectError | httpx.ConnectTimeout | httpx.InvalidURL):
        # A web page where the TLS greeting should be.
        is_page = any(each in str(error) for each in ("WRONG_VERSION", "RECORD_LAYER", "TOO_LONG"))
        return Outage.PORTAL if is_page else Outage.OFFLINE
    return Outage.CUT


def _refusal(status: int, content: bytes) -> Trouble:
    with suppress(msgspec.DecodeError, UnicodeError, RecursionError):
        return msgspec.json.decode(content, type=_Refusal).error
    if status < 400 or status == 511:
        return Outage.PORTAL
    return _BY_STATUS.get(status, Denial.UNAVAILABLE)
