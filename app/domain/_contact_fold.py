"""Keeps the telephone list in step with its records and their erasures."""

from bisect import insort
from collections.abc import Mapping, Sequence
from types import MappingProxyType

from app.domain._merging import Logged, merged
from app.domain.erasure import Erased
from app.domain.papers import Contact, ContactSet
from app.domain.registers import Kept


class ContactFold:
    def __init__(self) -> None:
        self._records: dict[str, list[Logged]] = {}
        self._erased: set[str] = set()
        self._stale: set[str] = set()

    def add(self, logged: Logged, record: ContactSet | Erased) -> None:
        if isinstance(record, Erased):
            self._erased.add(record.subject)
            if self._records.pop(record.subject, None):
                self._stale.add(record.subject)
        elif record.subject not in self._erased:
            insort(self._records.setdefault(record.subject, []), logged)
            self._stale.add(record.subject)

    def updated(self, old: Mapping[str, Kept[Contact]]) -> Mapping[str, Kept[Contact]]:
        """`old` itself, unless a contact has changed."""
        if not self._stale:
            return old
        stale, self._stale = self._stale, set()
        found = [each for each in old.values() if each.id not in stale]
        found += (_folded(self._records[id]) for id in stale if id in self._records)
        found.sort(key=lambda each: (each.time, each.id))
        return MappingProxyType({each.id: each for each in found})


def _folded(items: Sequence[Logged]) -> Kept[Contact]:
    records = [each.record for each in items if isinstance(each.record, ContactSet)]
    value = Contact()
    for each in records:
        value = merged(value, each.value, each.fields)
    return Kept(records[0].subject, value, records[0].time, records[0].by, records[-1].time)
