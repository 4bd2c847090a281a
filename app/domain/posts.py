"""A post, its seats and its operators: what outlives any one emergency."""

from collections.abc import Iterator
from typing import ClassVar

from msgspec import Struct

from app.domain.language import _
from app.domain.records import EventId, Fact, RandomId, Record
from app.domain.text import fold


class Seat(Struct, frozen=True):
    """This laptop. The post's id is also the id of the scope that holds its operators."""

    id: str
    tag: str
    post: str
    post_name: str


class LogOpened(Record, frozen=True):
    """The first event of every log: who writes it, and which log of theirs it takes over from."""

    TYPE: ClassVar[str] = "log.opened"

    post: RandomId
    post_name: str
    seat: RandomId
    tag: str
    follows: EventId | None = None
    cause: str = ""


class Operator(Struct, frozen=True):
    name: str
    has_pin: bool = False


class OperatorSet(Record, frozen=True):
    TYPE: ClassVar[str] = "operator.set"

    name: str
    active: bool = True

    def facts(self, event: str) -> Iterator[Fact]:
        yield Fact("operator", fold(self.name), "name", self.name)
        yield Fact("operator", fold(self.name), "active", self.active)


class PinChanged(Record, frozen=True):
    """That a PIN was set or removed on a seat. The PIN's hash never enters the log."""

    TYPE: ClassVar[str] = "operator.pin-changed"

    name: str
    by: str
    removed: bool = False
    override: str = ""


class Signer(Struct, frozen=True):
    """Someone who confirms, by PIN if they have one, or the reason why they cannot."""

    name: str
    pin: str = ""
    override: str = ""


def seat_changes(before: Seat | None, after: Seat) -> list[str]:
    """What joining others has changed about this laptop, which the operator must be told."""
    said = []
    if before and before.tag != after.tag:
        message = _("La sigla {old} era già in uso: questa postazione è ora {new}.")
        said.append(message.format(old=before.tag, new=after.tag))
    if before and fold(before.post_name) != fold(after.post_name):
        message = _("Il posto di comando, che qui si chiamava {old}, è ora {new}.")
        said.append(message.format(old=before.post_name, new=after.post_name))
    return said
