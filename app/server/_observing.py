"""Metrics and the request log. Neither holds a secret, a post's name or what anyone wrote."""

import json
import logging
import time
import traceback
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime
from pathlib import Path

import prometheus_client as prometheus
from starlette.responses import JSONResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.sync._protocol.hosting import STATUS, Bell
from app.sync._protocol.messages import Denial

address: ContextVar[str] = ContextVar("address", default="")
"""The caller's, for the length of a request."""

_SECONDS = (0.005, 0.025, 0.1, 0.5, 2.5, 10, 60, 300)

_log = logging.getLogger(__name__)


class _Tally:
    def __init__(self, receive: Receive, send: Send) -> None:
        self.status = self.received = self.sent = 0
        self._receive, self._send = receive, send

    async def receive(self) -> Message:
        message = await self._receive()
        self.received += len(message.get("body", b""))
        return message

    async def send(self, message: Message) -> None:
        self.status = message.get("status", self.status)
        self.sent += len(message.get("body", b""))
        await self._send(message)


class Observer:
    def __init__(self, bell: Bell) -> None:
        self._registry = registry = prometheus.CollectorRegistry()
        prometheus.ProcessCollector(registry=registry)
        self._requests = prometheus.Counter(
            "campale_requests", "Requests answered.", ["route", "status"], registry=registry
        )
        self._denials = prometheus.Counter(
            "campale_denials", "Requests refused.", ["error"], registry=registry
        )
        self._bytes = prometheus.Counter(
            "campale_body_bytes", "Bytes in bodies.", ["direction"], registry=registry
        )
        self._seconds = prometheus.Histogram(
            "campale_request_seconds",
            "Time to answer, waiting for news included.",
            ["route"],
            registry=registry,
            buckets=_SECONDS,
        )
        waiting = prometheus.Gauge("campale_waiting", "Requests waiting.", registry=registry)
        waiting.set_function(lambda: len(bell))

    def metrics(self) -> Response:
        content = prometheus.generate_latest(self._registry)
        return Response(content, media_type=prometheus.CONTENT_TYPE_PLAIN_0_0_4)

    def around(self, inner: ASGIApp, paths: Collection[str]) -> ASGIApp:
        async def observed(scope: Scope, receive: Receive, send: Send) -> None:
            tally, began = _Tally(receive, send), time.monotonic()
            state = scope.setdefault("state", {})
            address.set(scope["client"][0] if scope.get("client") else "")
            try:
                await inner(scope, tally.receive, tally.send)
            except Exception:
                _log.exception("unexpected failure")
                if not tally.status:
                    denial = state["denial"] = Denial.UNAVAILABLE
                    content = {"error": denial, "message": "the server failed"}
                    await JSONResponse(content, STATUS[denial])(scope, receive, tally.send)
            finally:
                # A stranger chooses the path: it may hold anything, and labels must be few.
                route = scope["path"] if scope["path"] in paths else "other"
                seconds = time.monotonic() - began
                self._note(route, tally, seconds, state.get("device"), state.get("denial"))

        return observed

    def _note(
        self, route: str, tally: _Tally, seconds: float, device: bytes | None, denial: str | None
    ) -> None:
        self._requests.labels(route, tally.status).inc()
        self._seconds.labels(route).observe(seconds)
        self._bytes.labels("in").inc(tally.received)
        self._bytes.labels("out").inc(tally.sent)
        if denial:
            self._denials.labels(denial).inc()
        fields = {
            "route": route,
            "status": tally.status,
            "error": denial,
            "device": device.hex()[:16] if device else None,
            "address": address.get(),
            "in": tally.received,
            "out": tally.sent,
            "ms": round(1000 * seconds, 1),
        }
        _log.info("request", extra={"fields": fields})


class _JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "message": record.getMessage(),
            **getattr(record, "fields", {}),
        }
        if record.exc_info and (error := record.exc_info[1]):
            # Its message is left out, since it may quote the request.
            frames = traceback.extract_tb(error.__traceback__)
            line["exception"] = type(error).__name__
            line["stack"] = [f"{Path(each.filename).name}:{each.lineno}" for each in frames]
        return json.dumps(line)


@contextmanager
def logging_to_stderr() -> Iterator[None]:
    root, handler = logging.getLogger(), logging.StreamHandler()
    handler.setFormatter(_JsonLines())
    others, root.handlers = root.handlers, [handler]
    _log.setLevel(logging.INFO)
    try:
        yield
    finally:
        root.handlers = others
        _log.setLevel(logging.NOTSET)
