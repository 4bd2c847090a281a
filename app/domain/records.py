"""What an event's body says. A kind of record is a `Record` subclass with its own `TYPE`."""

from collections.abc import Iterator
from typing import Annotated, ClassVar, NamedTuple

import msgspec
from msgspec import Meta, Struct

EventId = Annotated[str, Meta(pattern=r"^[0-9a-f]{64}\Z")]
RandomId = Annotated[str, Meta(pattern=r"^[0-9a-f]{32}\Z")]


class Fact(NamedTuple):
    """One field of one thing. Of several values for it, the latest by logical clock holds."""

    topic: str
    subject: str
    field: str
    value: str | bool


class Part(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """A piece of a body. Defaults are left out, so adding a field leaves old bodies valid."""


class Record(Part, frozen=True):
    TYPE: ClassVar[str]

    def encode(self) -> bytes:
        return msgspec.json.encode(self)

    def facts(self, event: str) -> Iterator[Fact]:
        """The fields that this record sets, given the id of its event."""
        yield from ()
