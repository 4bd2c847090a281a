"""The protocol's routes over HTTP, for the server and for a listening seat alike."""

import asyncio
import threading
import time
from collections.abc import Awaitable, Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import partial

from starlette import routing
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response

from app.sync import answering, messages
from app.sync.answering import Host
from app.sync.messages import MAX_MESSAGE, MAX_PLAIN, Answer, Ask, Denial, Denied, Route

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

Admit = Callable[[str], bytes]
"""From a bearer token to its device, before the body is read. Raises `Denied`."""
Opener = Callable[[bytes], AbstractContextManager[Host]]
"""From a device to what it may see. Raises `Denied` if it has been revoked meanwhile."""
Anonymous = Callable[[bytes, str], bytes]
"""From a body and the caller's address to the answer. Raises `Denied`."""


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
        rung = asyncio.Event()
        with self._lock:
            self._waiting[rung] = (device, asyncio.get_running_loop())
        try:
            yield rung
        finally:
            with self._lock:
                del self._waiting[rung]


def routes(
    admit: Admit, opener: Opener, bell: Bell, anonymous: Mapping[Route, Anonymous]
) -> list[routing.Route]:
    """The callables block, and run on worker threads. `request.state` gets what a log wants."""

    def respond(device: bytes, route: Route, body: bytes) -> bytes:
        with opener(device) as host:
            return answering.respond(host, route, body)

    def answer(device: bytes, ask: Ask) -> Answer:
        with opener(device) as host:
            return answering.answer(host, ask)

    async def sync(device: bytes, body: bytes) -> bytes:
        ask = await run_in_threadpool(messages.decode, body, Ask)
        deadline = time.monotonic() + (0 if ask.runs else ask.wait)
        with bell.listening(device) as rung:
            while True:
                rung.clear()
                answered = await run_in_threadpool(answer, device, ask)
                left = deadline - time.monotonic()
                if left <= 0 or bell.closed or answering.is_news(ask, answered):
                    return await run_in_threadpool(messages.encode, answered)
                with suppress(TimeoutError):
                    await asyncio.wait_for(rung.wait(), left)

    async def serve(route: Route, request: Request) -> bytes:
        if route in anonymous:
            address = request.client.host if request.client else ""
            body = await _body(request, _MAX_ANONYMOUS)
            return await run_in_threadpool(anonymous[route], body, address)
        scheme, _space, token = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() != "bearer" or not token:
            raise Denied(Denial.NO_CREDENTIALS, "a bearer token is needed")
        device = request.state.device = await run_in_threadpool(admit, token)
        if route is Route.SYNC:
            return await sync(device, await _body(request, MAX_MESSAGE))
        return await run_in_threadpool(respond, device, route, await _body(request, MAX_PLAIN))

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
