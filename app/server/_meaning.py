"""The little that the server reads in events. A body that makes no sense says nothing."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import msgspec
from msgspec import Struct

from app.domain.catalogue import read_record
from app.domain.codem import parse_codem
from app.domain.emergencies import EmergencyOpened, EmergencySet
from app.domain.entries import MAX_ATTACHMENT_SIZE, Entry
from app.domain.erasure import Erased
from app.domain.errors import Refused
from app.domain.log import Event, Header
from app.domain.posts import LogOpened
from app.domain.readiness import FAMILY, ReadinessOpened
from app.domain.records import EventId, RandomId
from app.domain.text import MAX_NAME, clean_name
from app.domain.trust import ChannelOpened, Vouched
from app.server._rights import Kind, Scope


# These take no notice of unknown fields: a newer laptop's events are checked and shared all the
# same. A vouch or an erasure counts only if all of it is understood.
class _Opening(Struct):
    post: RandomId


class _Channel(_Opening):
    to: RandomId


class _Label(Struct):
    codem: str | None = None
    under: str | None = None


class _File(Struct):
    sha256: EventId
    size: int


class _Entry(Struct):
    attachments: tuple[_File, ...] = ()


_DECODERS: dict[str, msgspec.json.Decoder[Any]] = {
    LogOpened.TYPE: msgspec.json.Decoder(_Opening),
    EmergencyOpened.TYPE: msgspec.json.Decoder(_Opening),
    ChannelOpened.TYPE: msgspec.json.Decoder(_Channel),
    ReadinessOpened.TYPE: msgspec.json.Decoder(_Opening),
    EmergencySet.TYPE: msgspec.json.Decoder(_Label),
    Entry.TYPE: msgspec.json.Decoder(_Entry),
}


class Meaning:
    """What some events of one scope say. They change `scope` in place."""

    def __init__(self, scope: Scope, events: Iterable[tuple[Header, Event]]) -> None:
        self.scope = scope
        self.post_ids: set[bytes] = set()
        self.vouches: dict[bytes, str] = {}
        self.erased: set[bytes] = set()
        self.files: set[tuple[bytes, int]] = set()
        for header, event in events:
            self._read(header, event)

    def _read(self, header: Header, event: Event) -> None:
        scope = self.scope
        if header.type != LogOpened.TYPE and not header.type.startswith(FAMILY):
            scope.kind = max(scope.kind, Kind.OTHER)
        match _decoded(header.type, event.body):
            case _Entry(attachments):
                fitting = (a for a in attachments if 0 <= a.size <= MAX_ATTACHMENT_SIZE)
                self.files.update((bytes.fromhex(a.sha256), a.size) for a in fitting)
            case _Opening(post) if post == scope.id.hex():
                scope.kind = Kind.POST
            case _Channel(post, to):
                self.post_ids.add(bytes.fromhex(post))
                scope.kind = max(scope.kind, Kind.CHANNEL)
                scope.target = scope.target or bytes.fromhex(to)
            case _Opening(post) if header.type == EmergencyOpened.TYPE:
                self.post_ids.add(bytes.fromhex(post))
                scope.kind = max(scope.kind, Kind.EMERGENCY)
            case _Opening(post) if header.type == ReadinessOpened.TYPE:
                self.post_ids.add(bytes.fromhex(post))
                scope.kind = max(scope.kind, Kind.READINESS)
            case _Label(codem, under):
                rank = _rank(header, event)
                if codem is not None and rank > scope.codem_rank:
                    scope.codem, scope.codem_rank = _code(codem), rank
                if under is not None and rank > scope.under_rank:
                    scope.under, scope.under_rank = _code(under), rank
            case Vouched(device, tag):
                self.vouches.setdefault(bytes.fromhex(device), storable_tag(tag))
            case Erased(events=ids):
                self.erased.update(map(bytes.fromhex, ids))


def storable_tag(tag: str) -> str:
    return clean_name(tag[:MAX_NAME], "")


def _decoded(type: str, body: bytes) -> object:
    if type in (Vouched.TYPE, Erased.TYPE):
        return read_record(type, body)
    try:
        return _DECODERS[type].decode(body)
    except (KeyError, msgspec.DecodeError, UnicodeError, RecursionError):
        return None


def _rank(header: Header, event: Event) -> bytes:
    """Sorts as the laptops do: by logical clock, then wall time, then id."""
    return header.clock.to_bytes(8) + (header.wall + 2**63).to_bytes(8) + bytes.fromhex(event.id)


def _code(typed: str) -> str:
    with suppress(Refused):
        return parse_codem(typed[:MAX_NAME]).code
    return ""
