"""What the post keeps of radio traffic, and the records that say so."""

from collections.abc import Mapping
from typing import Annotated, ClassVar

from msgspec import Meta, Struct

from app.domain.coordinates import Point
from app.domain.records import EventId, Part, RandomId, Record
from app.domain.signals import Delivery, Protocol, Signal, radio_key
from app.domain.squads import Squad
from app.domain.times import MINUTE, Instant

VAN = "van"
"""Stands for a radio id in the fixes of the van's own receiver."""
TWIN_SPAN = 2 * MINUTE
"""How far apart two seats may time one transmission."""
Metres = Annotated[int, Meta(ge=0)]


class Heard(Struct, frozen=True):
    """A signal as a link hands it over."""

    time: int
    link: str
    protocol: Protocol
    signal: Signal


class Fix(Part, frozen=True):
    radio: str
    """A `radio_key`, or `VAN`."""
    time: Instant
    point: Point
    accuracy: Metres | None = None


class RadioRecord(Record, frozen=True):
    pass


class RadioHeard(RadioRecord, frozen=True):
    """A status, a text or an emergency call. `line` is the id of its diario line."""

    TYPE: ClassVar[str] = "radio.heard"

    radio: str
    time: Instant
    protocol: str
    seat: str
    line: EventId
    key: str
    """The same on every seat that heard it, and in the line's `heard`."""
    status: int | None = None
    text: str = ""
    meaning: str = ""
    squad: str = ""


class EmergencyAcknowledged(RadioRecord, frozen=True):
    TYPE: ClassVar[str] = "radio.acknowledged"

    radio: str
    time: Instant
    by: str
    lines: tuple[EventId, ...]


class FixesTaken(RadioRecord, frozen=True):
    TYPE: ClassVar[str] = "radio.fixes"

    fixes: tuple[Fix, ...]


class TextSent(RadioRecord, frozen=True):
    TYPE: ClassVar[str] = "radio.text"

    id: RandomId
    time: Instant
    by: str
    to: str
    text: str
    radios: tuple[str, ...]


class DeliverySet(RadioRecord, frozen=True):
    TYPE: ClassVar[str] = "radio.delivery"

    id: RandomId
    radio: str
    state: Delivery
    cause: str = ""


class Outgoing(Struct, frozen=True):
    sent: TextSent
    states: Mapping[str, DeliverySet]
    """By radio. One with no news yet is missing."""

    @property
    def missed(self) -> list[str]:
        return [each for each in self.sent.radios if self.state(each) is Delivery.FAILED]

    def state(self, radio: str) -> Delivery:
        return self.states[radio].state if radio in self.states else Delivery.QUEUED


class Traffic(Struct, frozen=True):
    fixes: Mapping[str, Fix] = {}
    """Each radio's latest, as far as the log knows."""
    heard: Mapping[str, tuple[RadioHeard, ...]] = {}
    """Each radio's latest few, oldest first, and once however many seats heard them."""
    emergencies: tuple[RadioHeard, ...] = ()
    """Those that nobody has acknowledged, oldest first."""
    acknowledged: Mapping[str, int] = {}
    """When each radio's emergency last was."""
    texts: Mapping[str, Outgoing] = {}


class _Owners:
    """The latest board's squads by radio: every frame asks."""

    def __init__(self) -> None:
        self._kept: tuple[object, dict[str, Squad]] = (None, {})

    def of(self, squads: Mapping[str, Squad]) -> dict[str, Squad]:
        known, found = self._kept
        if known is not squads:
            # A relieving crew often takes over the radio of the one that has left.
            ranked = sorted(squads.values(), key=lambda s: (s.present, not s.away, _arrival(s)))
            found = {radio_key(radio): each for each in ranked for radio in each.card.radios}
            self._kept = (squads, found)
        return found


_owners = _Owners()


def _arrival(squad: Squad) -> int:
    return squad.stays[-1].start if squad.stays else 0


def owner_of(squads: Mapping[str, Squad], radio: str) -> Squad | None:
    """Of several that list it, the one that is here, and then the last to arrive."""
    return _owners.of(squads).get(radio_key(radio))


def newest(recorded: Mapping[str, Fix], live: Mapping[str, Fix]) -> Mapping[str, Fix]:
    """Another seat may have heard a radio later than this one did."""
    later = {r: f for r, f in live.items() if r not in recorded or f.time >= recorded[r].time}
    return {**recorded, **later} if later else recorded


def locate(squad: Squad, fixes: Mapping[str, Fix]) -> Fix | None:
    """The newest fix of any of its radios."""
    found = (fix for radio in squad.card.radios if (fix := fixes.get(radio_key(radio))))
    return max(found, key=lambda fix: fix.time, default=None)
