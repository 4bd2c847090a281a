"""Personal details, which live in records of their own so that they can be erased for good."""

from collections.abc import Iterator
from typing import ClassVar

from app.domain.records import Fact, RandomId, Record


class PersonalRecord(Record, frozen=True):
    """A body that may be blanked once an `Erased` of the same scope names its `subject`."""

    subject: RandomId


class Erased(Record, frozen=True):
    """Erases every personal record of this scope and subject, whenever it arrives."""

    TYPE: ClassVar[str] = "details.erased"

    subject: RandomId
    reason: str
    by: str

    def facts(self, event: str) -> Iterator[Fact]:
        yield Fact("erasure", self.subject, "erased", True)
