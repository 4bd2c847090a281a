"""Uvicorn's settings, for the server and for a seat that answers the others."""

import ssl
from collections.abc import Sequence

import uvicorn
from starlette.types import ASGIApp

# Longer than a caller's, so that this side never closes a connection that is about to be used.
_KEEP_ALIVE_SECONDS = 75
_SECONDS_TO_FINISH = 10


def configured(
    application: ASGIApp,
    tls: ssl.SSLContext,
    *,
    proxies: Sequence[str] = (),
    most_connections: int | None = None,
) -> uvicorn.Config:
    """`proxies` are the networks whose word on a caller's address is taken."""
    return uvicorn.Config(
        application,
        interface="asgi3",
        http="h11",
        ws="none",
        lifespan="off",
        log_config=None,
        access_log=False,
        server_header=False,
        date_header=False,
        proxy_headers=bool(proxies),
        forwarded_allow_ips=list(proxies),
        limit_concurrency=most_connections,
        timeout_keep_alive=_KEEP_ALIVE_SECONDS,
        timeout_graceful_shutdown=_SECONDS_TO_FINISH,
        ssl_context_factory=lambda config, default: tls,
    )
