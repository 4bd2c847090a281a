"""Red zone entry control: the records of each stay inside, and the people that they add up to."""

from collections.abc import Mapping
from typing import Annotated, ClassVar

from msgspec import Meta, Struct

from app.domain.records import RandomId, Record
from app.domain.squads import Count
from app.domain.times import MINUTE, Instant

LONGEST_LIMIT = 720
"""In minutes."""


class ZoneRecord(Record, frozen=True):
    """Of one person's stay. The records that one verb writes for several people share `act`."""

    stay: RandomId
    act: RandomId
    time: Instant
    by: str


class ZoneEntered(ZoneRecord, frozen=True):
    """`person` follows from name and squad, so that seats that are apart agree on it."""

    TYPE: ClassVar[str] = "zone.entered"

    zone: str
    person: RandomId
    name: str
    minutes: Annotated[int, Meta(ge=1, le=LONGEST_LIMIT)]
    squad: str = ""
    task: str = ""


class ZoneLeft(ZoneRecord, frozen=True):
    TYPE: ClassVar[str] = "zone.left"

    turn: Count = 0
    """How many times an exit from this stay was known to have been taken back."""


class ZoneExtended(ZoneRecord, frozen=True):
    """Moves the limit from `was` to `until`, so two seats that do the same do not add up."""

    TYPE: ClassVar[str] = "zone.extended"

    was: Instant
    until: Instant
    reason: str


class ZoneAcknowledged(ZoneRecord, frozen=True):
    """Of the warning that `limit` is near or, with `expired`, of the alarm that it has passed."""

    TYPE: ClassVar[str] = "zone.acknowledged"

    limit: Instant
    expired: bool = False


class ZoneWithdrawn(ZoneRecord, frozen=True):
    """Takes back, for this stay, the entry, exit or extension whose act is `undoes`."""

    TYPE: ClassVar[str] = "zone.withdrawn"

    undoes: RandomId


ZONE_KINDS = (ZoneEntered, ZoneLeft, ZoneExtended, ZoneAcknowledged, ZoneWithdrawn)
Move = ZoneEntered | ZoneLeft | ZoneExtended


class Visit(Struct, frozen=True):
    """A stay, with the records that stand."""

    entered: ZoneEntered
    extensions: tuple[ZoneExtended, ...] = ()
    left: ZoneLeft | None = None
    acknowledgements: tuple[ZoneAcknowledged, ...] = ()
    turn: int = 0
    """For the next exit."""

    @property
    def limit(self) -> int:
        if self.extensions:
            return self.extensions[-1].until
        return self.entered.time + self.entered.minutes * MINUTE

    @property
    def last_move(self) -> Move:
        return self.left or (self.extensions[-1] if self.extensions else self.entered)

    def end(self, now: int) -> int:
        return max(self.left.time if self.left else now, self.entered.time)


class Visitor(Struct, frozen=True):
    """One person. More than one visit is open only if seats that were apart each let them in."""

    id: str
    visits: tuple[Visit, ...]
    """Oldest first, and never none."""

    @property
    def open(self) -> list[Visit]:
        return [each for each in self.visits if each.left is None]

    @property
    def inside(self) -> bool:
        return any(each.left is None for each in self.visits)

    @property
    def visit(self) -> Visit:
        """The open one that runs out first; for someone who is out, the last to end."""
        if found := self.open:
            return min(found, key=lambda each: each.limit)
        return max(reversed(self.visits), key=lambda each: each.end(0))

    @property
    def name(self) -> str:
        return self.visits[-1].entered.name

    @property
    def squad(self) -> str:
        return self.visits[-1].entered.squad

    @property
    def since(self) -> int:
        return (self.open or [self.visit])[0].entered.time

    @property
    def zones(self) -> list[str]:
        """Where they may be."""
        return list(dict.fromkeys(each.entered.zone for each in self.open))

    @property
    def disputed_exit(self) -> int | None:
        """The time of an exit that was recorded by a seat that did not know of an open entry."""
        since = self.since
        later = (e.left.time for e in self.visits if e.left and e.left.time > since)
        return max(later, default=None) if self.inside else None

    def time_inside(self, now: int) -> int:
        """In all. Time that two visits share counts once."""
        total = reached = 0
        for each in self.visits:
            total += max(each.end(now) - max(each.entered.time, reached), 0)
            reached = max(reached, each.end(now))
        return total


class Gate(Struct, frozen=True):
    """Everyone who has been in a red zone."""

    people: Mapping[str, Visitor] = {}
    inside: tuple[Visitor, ...] = ()
    """Whoever runs out first comes first."""
    latest: ZoneEntered | None = None
    """The last entry recorded, whose zone and limit are offered for the next."""
