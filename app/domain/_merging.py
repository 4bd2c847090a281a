"""Records as the log holds them, and how edits merge field by field."""

from collections.abc import Iterable
from typing import Any, TypeVar

from msgspec import Struct
from msgspec.structs import replace

from app.domain.records import Part, Record

_P = TypeVar("_P", bound=Part)
_OWNER_DIGITS = 24


class Logged(Struct, order=True, gc=False):
    """Sorts by logical clock, and the same way on every seat."""

    clock: int
    wall: int
    id: str
    previous: str
    log: str
    record: Record


def differing(old: _P, new: _P) -> tuple[str, ...]:
    return tuple(f for f in new.__struct_fields__ if getattr(old, f) != getattr(new, f))


def given(part: Part) -> tuple[str, ...]:
    return differing(type(part)(), part)


def merged(base: _P, edit: _P, fields: Iterable[str]) -> _P:
    values: dict[str, Any] = {f: getattr(edit, f) for f in fields if f in base.__struct_fields__}
    return replace(base, **values)


def only(part: _P, fields: Iterable[str]) -> _P:
    """What an edit carries: nothing but the fields that it sets."""
    return merged(type(part)(), part, fields)


def details_subject(owner: str, erasures: int) -> str:
    """The subject of a caller's or a person's details.

    It follows from the owner's id, so an erasure also reaches details typed on a seat that was
    apart, and no record needs to link the two.
    """
    return f"{owner_key(owner)}{erasures:08x}"


def owner_key(owner_or_subject: str) -> str:
    return owner_or_subject[:_OWNER_DIGITS]
