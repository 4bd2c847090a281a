"""Plain lists that a logbook keeps, such as map areas or meetings, merged field by field."""

from collections.abc import Sequence
from typing import Generic, TypeVar

from msgspec import Struct

from app.domain._merging import Logged, merged
from app.domain.records import Part, RandomId, Record
from app.domain.times import Instant

P = TypeVar("P", bound=Part)


class ItemSet(Record, Generic[P], frozen=True):
    """Sets the named `fields` of an item to their values in `value`. The first one adds it.

    A register is a subclass that fixes `P`, all of whose fields have defaults, and `TYPE`.
    """

    item: RandomId
    time: Instant
    by: str
    value: P
    fields: tuple[str, ...] = ()
    removed: bool | None = None


class Kept(Struct, Generic[P], frozen=True):
    id: str
    value: P
    time: int
    """When it was added, and by whom."""
    by: str
    changed: int
    removed: bool = False


def fold_item(items: Sequence[Logged]) -> Kept[Part]:
    """`items` are one item's records, sorted by logical clock."""
    records = [each.record for each in items if isinstance(each.record, ItemSet)]
    first = records[0]
    value, removed = type(first.value)(), False
    for each in records:
        value = merged(value, each.value, each.fields)
        removed = removed if each.removed is None else each.removed
    return Kept(first.item, value, first.time, first.by, records[-1].time, removed)
