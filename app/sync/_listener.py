"""This seat answering the others over TLS, on a thread of its own."""

import asyncio
import secrets
import socket
import ssl
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import uvicorn
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from starlette import routing
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.types import Message, Receive, Scope, Send

from app._files import explained
from app.domain.errors import CampaleError, Refused
from app.domain.language import _
from app.post import Post
from app.sync import _links as links
from app.sync import _seats
from app.sync._addresses import DEFAULT_PORT, confined_to, joined
from app.sync._links import Refusal
from app.sync._pairing import Doorman
from app.sync._protocol import certificates, hosting, messages
from app.sync._protocol.messages import MAX_PLAIN, Denial, Denied, Route
from app.sync._seat_host import SeatHost
from app.sync._uvicorn import configured
from app.sync._visits import Visits

_SPARE_PORTS = 10
_MAX_CONNECTIONS = 200


class Listener:
    """On `port` or, if that is taken, on another."""

    def __init__(
        self, post: Post, port: int, visits: Visits, changed: Callable[[], object]
    ) -> None:
        self._post, self._visits, self._changed = post, visits, changed
        key = post.membership.key()
        self.device = key.public_key().public_bytes_raw()
        self.bell = hosting.Bell()
        self._doorman = Doorman(post, self.device)
        routes = hosting.routes(self._admit, self._open, self.bell, {Route.PAIR: self._pair})
        report = routing.Route(_seats.REPORT, self._report, methods=["POST"])
        self._routes = Starlette(routes=[*routes, report])
        config = configured(self._serve, _context(key), most_connections=_MAX_CONNECTIONS)
        self._server = uvicorn.Server(config)
        self._socket = _bind(port)
        self.port: int = self._socket.getsockname()[1]
        self.thread = threading.Thread(target=self._run, name="listener", daemon=True)
        self.thread.start()

    def stop(self) -> None:
        self._server.should_exit = True

    def _run(self) -> None:
        # Windows' usual loop stops listening for good if a caller hangs up as it is accepted.
        with self._socket, asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
            runner.run(self._until_stopped())

    async def _until_stopped(self) -> None:
        serving = asyncio.create_task(self._server.serve([self._socket]))
        while not (await asyncio.wait([serving], timeout=0.1))[0]:
            if self._server.should_exit:
                # A polite close would wait for a laptop that may have been driven away.
                for connection in list(self._server.server_state.connections):
                    connection.transport.abort()
                self.bell.close()
        await serving

    async def _serve(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Notes who is calling, and who hangs up while waiting for news."""
        token = Request(scope).headers.get("authorization", "").partition(" ")[2]
        try:
            device = _seats.bearer_of(token, self.device)
        except Denied:
            return await self._routes(scope, receive, send)
        watching: list[asyncio.Task[None]] = []
        answered = False

        async def watch() -> None:
            await receive()
            if not answered:
                self._visits.left(device)

        async def read() -> Message:
            message = await receive()
            if message["type"] == "http.request" and not message.get("more_body"):
                watching.append(asyncio.create_task(watch()))
            return message

        async def write(message: Message) -> None:
            nonlocal answered
            answered = True
            await send(message)

        try:
            await self._routes(scope, read, write)
        finally:
            for task in watching:
                task.cancel()

    def _admit(self, token: str) -> bytes:
        device = _seats.bearer_of(token, self.device)
        with _as_denial():
            if device not in self._post.membership.members(links.load(self._post).revoked()):
                SeatHost(self._post, device)
        self._visits.called(device)
        return device

    @contextmanager
    def _open(self, device: bytes) -> Iterator[SeatHost]:
        with _as_denial():
            yield SeatHost(self._post, device)

    def _pair(self, body: bytes, host: str) -> bytes:
        try:
            with _as_denial():
                reply, device = self._doorman.answer(body, host)
            if device:
                self._visits.called(device)
            return reply
        finally:
            self._changed()

    async def _report(self, request: Request) -> Response:
        try:
            token = request.headers.get("authorization", "").partition(" ")[2]
            device, body = await run_in_threadpool(self._admit, token), bytearray()
            with suppress(ClientDisconnect):
                async for part in request.stream():
                    body += part
                    if len(body) > MAX_PLAIN:
                        raise messages.too_large(MAX_PLAIN)
            host = request.client.host if request.client else ""
            await run_in_threadpool(self._note, device, bytes(body), host)
        except Denied as denied:
            return JSONResponse({"error": denied.denial}, hosting.STATUS[denied.denial])
        return Response(media_type=messages.MEDIA_TYPE)

    def _note(self, device: bytes, body: bytes, host: str) -> None:
        post, report = self._post, messages.decode(body, _seats.Report, MAX_PLAIN)
        with _as_denial():
            with links.remembering(post, device.hex()) as memory:
                memory.theirs, memory.reached, memory.trouble = report.heads, post.now(), ""
                memory.refused_there = {
                    log: memory.refused_there.get(log) or Refusal(reason, post.now())
                    for log, reason in report.refused.items()
                }
            if report.heads != post.replica.heads():
                self._visits.unlike.add(device)
            if report.port and host:
                self._visits.hints[device] = joined(host, report.port)
                if device.hex() not in links.load(post).addresses:
                    _seats.remember(post, device, joined(host, report.port))
        self._changed()


@contextmanager
def _as_denial() -> Iterator[None]:
    """A full disk here is, to the caller, a seat that is out of service."""
    try:
        yield
    except CampaleError as error:
        raise Denied(Denial.UNAVAILABLE, type(error).__name__) from error


def _context(key: Ed25519PrivateKey) -> ssl.SSLContext:
    """`ssl` reads keys only from files. This one is useless without a password that is not kept."""
    password, pem = secrets.token_urlsafe(32).encode(), serialization.Encoding.PEM
    locked = key.private_bytes(
        pem, serialization.PrivateFormat.PKCS8, serialization.BestAvailableEncryption(password)
    )
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = ssl.TLSVersion.TLSv1_3
    with (
        explained(Path(tempfile.gettempdir())),
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
    ):
        file = Path(folder, "seat.pem")
        file.write_bytes(locked + certificates.self_signed(key, "campale-seat").public_bytes(pem))
        context.load_cert_chain(file, password=password)
    return context


def _bind(wanted: int) -> socket.socket:
    host = confined_to() or ""
    both = not host and socket.has_dualstack_ipv6()
    family = socket.AF_INET6 if both or ":" in host else socket.AF_INET
    cause = ""
    for port in (wanted or DEFAULT_PORT, *range(DEFAULT_PORT, DEFAULT_PORT + _SPARE_PORTS), 0):
        bound = socket.socket(family, socket.SOCK_STREAM, socket.IPPROTO_TCP)
        try:
            if sys.platform == "win32":
                bound.setsockopt(socket.SOL_SOCKET, socket.SO_EXCLUSIVEADDRUSE, 1)
            else:
                bound.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            if both:
                bound.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 0)
            bound.bind((host, port))
            bound.listen()
        except OSError as error:
            bound.close()
            cause = error.strerror or str(error)
        else:
            return bound
    message = _("Impossibile mettersi in ascolto sulla rete locale ({cause}).")
    raise Refused(message.format(cause=cause))
