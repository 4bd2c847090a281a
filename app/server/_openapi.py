"""The OpenAPI description, made from the routes that are mounted and the messages they take."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import msgspec
from starlette import routing

from app import __version__
from app.sync._protocol import messages
from app.sync._protocol.hosting import STATUS
from app.sync._protocol.messages import MEDIA_TYPE, Denial, Route

_EXCHANGES: dict[str, tuple[str, type, type]] = {
    Route.JOIN: ("Enrol a device with an invitation.", messages.Join, messages.Joined),
    Route.SYNC: ("Send and get events, or wait for news.", messages.Ask, messages.Answer),
    Route.FILES: ("Ask which attachments can move.", messages.FilesAsk, messages.FilesAnswer),
    Route.UPLOAD: ("Send a piece of an attachment.", messages.Chunk, messages.Place),
    Route.DOWNLOAD: ("Get a piece of an attachment.", messages.Place, messages.Chunk),
}
_ENCODING = (
    f"A body of type {MEDIA_TYPE} is the byte 0 and a MessagePack value, or the byte 1 and that "
    "value in a Zstandard frame. What a schema calls a base64 string is MessagePack's binary type."
)


class Refusal(msgspec.Struct):
    error: Denial
    message: str


def describe(routes: Iterable[routing.Route]) -> dict[str, Any]:
    kinds = [Refusal, *(kind for _summary, *pair in _EXCHANGES.values() for kind in pair)]
    references, schemas = msgspec.json.schema_components(
        kinds, ref_template="#/components/schemas/{name}"
    )
    schema_of = dict(zip(kinds, references, strict=True))
    return {
        "openapi": "3.1.0",
        "info": {"title": "Campale", "version": __version__, "description": _ENCODING},
        "paths": {
            route.path: {"post": _exchange(route.path, schema_of)}
            if route.path in _EXCHANGES
            else {"get": _plain(route)}
            for route in routes
        },
        "components": {
            "schemas": schemas,
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
    }


def _exchange(path: str, schema_of: dict[type, dict[str, Any]]) -> dict[str, Any]:
    def content(media_type: str, kind: type) -> dict[str, Any]:
        return {"content": {media_type: {"schema": schema_of[kind]}}}

    summary, request, reply = _EXCHANGES[path]
    denials = defaultdict(list)
    for denial, status in STATUS.items():
        denials[str(status)].append(denial)
    refusals = {
        status: {"description": ", ".join(names), **content("application/json", Refusal)}
        for status, names in denials.items()
    }
    return {
        "operationId": path.rpartition("/")[2],
        "summary": summary,
        "security": [] if path == Route.JOIN else [{"token": []}],
        "requestBody": {"required": True, **content(MEDIA_TYPE, request)},
        "responses": {"200": {"description": "Done.", **content(MEDIA_TYPE, reply)}, **refusals},
    }


def _plain(route: routing.Route) -> dict[str, Any]:
    answer = {"description": route.endpoint.__doc__ or route.name}
    return {"operationId": route.name, "responses": {"200": answer}}
