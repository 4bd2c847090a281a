"""The protocol's routes over HTTP, for the server and for a listening seat alike."""

import asyncio
import threading
import time
from collections.abc import Awaitable, Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from functools import partial

import zstandard
from starlette import routing
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response

from app.sync._protocol import answering, messages
from app.sync._protocol.answering import Host
from app.sync._protocol.messages import MAX_MESSAGE, MAX_PLAIN, Answer, Ask, Denial, Denied, Route

STATUS = {
    Denial.MALFORMED: 400,
    Denial.NO_CREDENTIALS: 401,
    Denial.REVOKED: 403,
    Denial.FORBIDDEN: 403,
    Denial.INVITATION_UNKNOWN: 403,
    Denial.INVITATION_USED: 403,
    Denial.INVITATION_EXPIRED: 403,
    Denial.OTHER_POST: 409,
    Denial.TOO_LARGE: 413,
    Denial.TOO_FAST: 429,
    Denial.UNAVAILABLE: 503,
}
_MAX_ANONYMOUS = 2**13
_SECONDS_OF_SILENCE = 60
_MOST_WAITERS = 8
_HEAVY_BYTES = 2**14
_HEAVY_AT_ONCE = 3

Admit = Callable[[str], bytes]
"""From a bearer token to its device, before the body is read. Raises `Denied`."""
Opener = Callable[[bytes], AbstractContextManager[Host]]
"""From a device to what it may see. Raises `Denied` if it has been revoked meanwhile."""
Anonymous = Callable[[bytes, str], bytes]
"""From a body and the caller's address to the answer. Raises `Denied`."""
Count = Callable[[bytes, int], None]
"""Told a device and the bytes that it has sent, once expanded, or is about to get."""


class Bell:
    """Wakes the requests that wait for news. `ring` and `close` may come from any thread."""

    def __init__(self) -> None:
        self.closed = False
        self._lock = threading.Lock()
        self._waiting: dict[asyncio.Event, tuple[bytes, asyncio.AbstractEventLoop]] = {}

    def __len__(self) -> int:
        return len(self._waiting)

    def ring(self, concerns: Callable[[bytes], bool] = lambda device: True) -> None:
        with self._lock:
            waiting = list(self._waiting.items())
        for rung, (device, loop) in waiting:
            if concerns(device):
                with suppress(RuntimeError):  # Its loop has just ended.
                    loop.call_soon_threadsafe(rung.set)

    def close(self) -> None:
        """Nobody waits any longer, so that the host can stop at once."""
        self.closed = True
        self.ring()

    @contextmanager
    def listening(self, device: bytes) -> Iterator[asyncio.Event]:
        """A device's oldest wait gives way, since it is the likeliest to be on a dead link."""
        rung = asyncio.Event()
        with self._lock:
            same = [each for each, (who, _loop) in self._waiting.items() if who == device]
            if len(same) >= _MOST_WAITERS:
                self._waiting.pop(same[0])[1].call_soon_threadsafe(same[0].set)
            self._waiting[rung] = (device, asyncio.get_running_loop())
        try:
            yield rung
        finally:
            with self._lock:
                self._waiting.pop(rung, None)

    def displaced(self, rung: asyncio.Event) -> bool:
        return rung not in self._waiting


def routes(
    admit: Admit,
    opener: Opener,
    bell: Bell,
    anonymous: Mapping[Route, Anonymous],
    *,
    count: Count = lambda device, size: None,
) -> list[routing.Route]:
    """The callables block, and run on worker threads. `request.state` gets what a log wants."""
    # Work on events holds the interpreter's lock, so more at once is no quicker. In a queue the
    # first are done early, light requests get past, and few messages are expanded at a time.
    pushing, pulling = asyncio.Semaphore(_HEAVY_AT_ONCE), asyncio.Semaphore(_HEAVY_AT_ONCE)

    def respond(device: bytes, route: Route, body: bytes) -> bytes:
        with opener(device) as host:
            return answering.respond(host, route, body)

    def answer(device: bytes, ask: Ask) -> Answer:
        with opener(device) as host:
            return answering.answer(host, ask)

    async def sync(device: bytes, body: bytes) -> bytes:
        is_large = _expanded_size(body, MAX_MESSAGE) > _HEAVY_BYTES
        async with pushing if is_large else nullcontext():
            ask = await run_in_threadpool(messages.decode, body, Ask)
            if ask.runs or not ask.wait:
                async with pulling if ask.buckets else nullcontext():
                    return await run_in_threadpool(lambda: messages.encode(answer(device, ask)))
        deadline = time.monotonic() + ask.wait
        with bell.listening(device) as rung:
            while True:
                rung.clear()
                answered = await run_in_threadpool(answer, device, ask)
                left = deadline - time.monotonic()
                if left <= 0 or bell.closed or answering.is_news(ask, answered):
                    return await run_in_threadpool(messages.encode, answered)
                with suppress(TimeoutError):
                    await asyncio.wait_for(rung.wait(), left)
                if bell.displaced(rung):
                    raise Denied(
                        Denial.TOO_FAST, f"a device may wait {_MOST_WAITERS} times at once"
                    )

    async def serve(route: Route, request: Request) -> bytes:
        if route in anonymous:
            address = request.client.host if request.client else ""
            body = await _body(request, _MAX_ANONYMOUS)
            return await run_in_threadpool(anonymous[route], body, address)
        scheme, _space, token = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() != "bearer" or not token:
            raise Denied(Denial.NO_CREDENTIALS, "a bearer token is needed")
        device = request.state.device = await run_in_threadpool(admit, token)
        limit = MAX_MESSAGE if route is Route.SYNC else MAX_PLAIN
        body = await _body(request, limit)
        count(device, _expanded_size(body, limit))
        if route is Route.SYNC:
            reply = await sync(device, body)
        else:
            reply = await run_in_threadpool(respond, device, route, body)
        count(device, len(reply))
        return reply

    offered = (Route.SYNC, Route.FILES, Route.UPLOAD, Route.DOWNLOAD, *anonymous)
    return [
        routing.Route(each, _endpoint(partial(serve, each)), methods=["POST"]) for each in offered
    ]


def _endpoint(
    serve: Callable[[Request], Awaitable[bytes]],
) -> Callable[[Request], Awaitable[Response]]:
    async def endpoint(request: Request) -> Response:
        try:
            return Response(await serve(request), media_type=messages.MEDIA_TYPE)
        except Denied as denied:
            request.state.denial = denied.denial
            headers = {"retry-after": "5"} if denied.denial is Denial.TOO_FAST else {}
            content = {"error": denied.denial, "message": str(denied)}
            return JSONResponse(content, STATUS[denied.denial], headers)

    return endpoint


def _expanded_size(body: bytes, limit: int) -> int:
    """A frame that does not say counts as the most that it could be."""
    try:
        declared = zstandard.frame_content_size(body[1:32])
    except zstandard.ZstdError:
        return len(body)
    return max(len(body), declared if 0 <= declared <= limit else limit)


async def _body(request: Request, limit: int) -> bytes:
    declared = request.headers.get("content-length", "")
    if declared.isdecimal() and int(declared[:20]) > limit:
        raise messages.too_large(limit)
    body, parts = bytearray(), request.stream()
    try:
        while part := await asyncio.wait_for(anext(parts, b""), _SECONDS_OF_SILENCE):
            body += part
            if len(body) > limit:
                raise messages.too_large(limit)
    except (ClientDisconnect, TimeoutError):
        raise Denied(Denial.MALFORMED, "the request was cut short") from None
    finally:
        await parts.aclose()
    return bytes(body)
