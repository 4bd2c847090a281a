"""A Bottone Rosso plan, and the order that it becomes once an officer has validated it."""

from collections.abc import Iterator
from enum import StrEnum
from typing import Annotated, ClassVar

from msgspec import Meta, Struct

from app.domain.channels import Channel
from app.domain.coordinates import Point
from app.domain.records import EventId, Fact, Part, RandomId, Record
from app.domain.sheets import Signature
from app.domain.squads import Count
from app.domain.text import MAX_NAME
from app.domain.times import MINUTE, Instant
from app.domain.travel import TravelSet

MAX_VICTIMS = 10_000_000
MAX_SENT = 2_000

_Name = Annotated[str, Meta(max_length=MAX_NAME)]


class Quake(Part, frozen=True):
    """An event as INGV gave it."""

    id: _Name
    time: Instant
    point: Point
    place: _Name = ""
    magnitude: float | None = None
    scale: _Name = ""
    depth_km: float | None = None


class Action(StrEnum):
    REMOVE = "remove"
    SWAP = "swap"
    ADD = "add"


class Change(Part, frozen=True):
    action: Action
    module: _Name


class Draft(Part, frozen=True):
    """What the officer has said. `changes` apply in order to the plan that arrives soonest."""

    province: _Name
    victims: Annotated[int, Meta(ge=0, le=MAX_VICTIMS)]
    quake: Quake | None = None
    changes: tuple[Change, ...] = ()


class Planned(Part, frozen=True):
    """`delay` is the minutes before it leaves, `travel` those on the way."""

    name: _Name
    type: _Name
    comando: _Name
    people: Count
    delay: Count
    travel: Count
    estimated: bool = False

    @property
    def minutes(self) -> int:
        return self.delay + self.travel

    def arrival(self, ordered: int) -> int:
        return ordered + self.minutes * MINUTE


class Shortfall(Part, frozen=True):
    type: _Name
    needed: Count
    found: Count


class Excess(Part, frozen=True):
    """A region that sends more than `percent` of those on duty."""

    region: _Name
    people: int
    on_duty: int
    percent: int


class Plan(Part, frozen=True):
    draft: Draft
    level: Annotated[int, Meta(ge=1, le=4)]
    modules: tuple[Planned, ...] = ()
    """Soonest first."""
    regional: tuple[Planned, ...] = ()
    """The struck region's other ready modules, which its Direzione sends by itself."""
    shortfalls: tuple[Shortfall, ...] = ()
    excesses: tuple[Excess, ...] = ()
    distant: tuple[_Name, ...] = ()

    @property
    def people(self) -> int:
        return sum(each.people for each in self.modules)

    @property
    def estimated(self) -> bool:
        return any(each.estimated for each in (*self.modules, *self.regional))


class OrderIssued(Record, frozen=True):
    """In an emergency's scope, and never changed. Its id is that of its event."""

    TYPE: ClassVar[str] = "mobilisation.order"

    time: Instant
    tag: _Name
    serial: Count
    validated: Signature
    codem: _Name
    plan: Plan
    channels: tuple[Channel, ...] = ()

    @property
    def number(self) -> str:
        return f"{self.serial}/{self.tag}"

    def facts(self, event: str) -> Iterator[Fact]:
        yield Fact("mobilisation", event, "number", self.number)


class OrderRouted(Record, frozen=True):
    """The order's modules are expected in the emergency scope `to`, of the post so named."""

    TYPE: ClassVar[str] = "mobilisation.routed"

    order: EventId
    to: RandomId
    post_name: _Name

    def facts(self, event: str) -> Iterator[Fact]:
        yield Fact("mobilisation-route", self.order, self.to, self.post_name)


KINDS: tuple[type[Record], ...] = (OrderIssued, OrderRouted, TravelSet)


class Coming(Part, frozen=True):
    """What the struck post is told of an order. Arrivals count from its `time`."""

    number: _Name
    time: Instant
    codem: _Name
    modules: Annotated[tuple[Planned, ...], Meta(max_length=MAX_SENT)]


class Order(Struct, frozen=True):
    id: str
    issued: OrderIssued
    posts: dict[str, str]
    """The name of each post that has been told, by its emergency scope."""
