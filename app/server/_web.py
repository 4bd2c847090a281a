"""The server as a web application: the protocol's routes within their limits, and its own."""

from contextlib import suppress
from email.utils import formatdate

import sqlalchemy as sa
from starlette import routing
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.types import ASGIApp

from app.domain.errors import StorageFailed
from app.server import _openapi
from app.server._desk import Desk
from app.server._observing import Observer, address
from app.server._rates import Allowance, Limits
from app.server._schema import posts
from app.sync._protocol import hosting
from app.sync._protocol.messages import Denial, Denied, Route


class _Gate:
    def __init__(self, desk: Desk, limits: Limits) -> None:
        self._desk = desk
        self._requests, self._traffic, self._failed_joins, self._bad_tokens = map(Allowance, limits)

    def admit(self, token: str) -> bytes:
        """A good token always passes: behind a balancer, every post may have one address."""
        try:
            device = self._desk.admit(token)
        except Denied as denied:
            if denied.denial is Denial.NO_CREDENTIALS:
                self._bad_tokens.check(address.get())
                self._bad_tokens.spend(address.get())
            raise
        self._requests.check(device)
        self._traffic.check(device)
        self._requests.spend(device)
        return device

    def count(self, device: bytes, size: int) -> None:
        self._traffic.spend(device, size)

    def join(self, body: bytes, caller: str) -> bytes:
        self._failed_joins.check(caller)
        try:
            return self._desk.join(body)
        except Denied as denied:
            if denied.denial is not Denial.UNAVAILABLE:
                self._failed_joins.spend(caller)
            raise


def application(desk: Desk, bell: hosting.Bell, limits: Limits) -> ASGIApp:
    gate, observer = _Gate(desk, limits), Observer(bell)

    def health(request: Request) -> Response:
        """200 if the database answers, 503 if it does not or the process is stopping."""
        with suppress(StorageFailed), desk.database.reading() as connection:
            connection.execute(sa.select(posts.c.n).limit(1)).all()
            if not bell.closed:
                return JSONResponse({"status": "ok"}, headers={"date": formatdate(usegmt=True)})
        return JSONResponse({"status": "unavailable"}, 503)

    def metrics(request: Request) -> Response:
        """This process's figures, for Prometheus."""
        return observer.metrics()

    def openapi(request: Request) -> Response:
        """This description."""
        return JSONResponse(description)

    routes = [
        *hosting.routes(gate.admit, desk.host, bell, {Route.JOIN: gate.join}, count=gate.count),
        routing.Route("/health", health),
        routing.Route("/metrics", metrics),
        routing.Route("/openapi.json", openapi),
    ]
    description = _openapi.describe(routes)
    router = routing.Router(routes, redirect_slashes=False)
    return observer.around(router, {str(route.path) for route in routes})
