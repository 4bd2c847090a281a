"""Which devices are a post's seats, and which posts are one."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import ClassVar, NamedTuple

from msgspec import Struct

from app.domain.chains import START, Heads
from app.domain.records import EventId, Fact, RandomId, Record


class Vouched(Record, frozen=True):
    """Its author, a seat of the post, says that `device` is another."""

    TYPE: ClassVar[str] = "seat.vouched"

    device: EventId
    tag: str = ""
    by: str = ""

    def facts(self, event: str) -> Iterator[Fact]:
        yield Fact("vouch", self.device, "tag", self.tag)


class PostMerged(Record, frozen=True):
    """This scope's post is the same as `post`. It holds only if a scope of that post agrees.

    Two laptops that were set up apart have made up two ids for one post.
    """

    TYPE: ClassVar[str] = "post.merged"

    post: RandomId

    def facts(self, event: str) -> Iterator[Fact]:
        yield Fact("merge", self.post, "same", True)


class ChannelOpened(Record, frozen=True):
    """Opens a scope in which `post` writes to the post that keeps the emergency scope `to`."""

    TYPE: ClassVar[str] = "channel.opened"

    post: RandomId
    to: RandomId

    def facts(self, event: str) -> Iterator[Fact]:
        yield Fact("channel", self.post, "to", self.to)


class Revocation(Struct, frozen=True):
    """What the device wrote up to `heads` stands."""

    device: bytes
    heads: Heads = {}

    def last_seq(self, log: bytes) -> int:
        return max(self.heads.get(log, ()), default=START).seq


class Vouch(NamedTuple):
    author: bytes
    log: bytes
    seq: int
    device: bytes
    tag: str = ""


def vouched_for(
    roots: Iterable[bytes], vouches: Iterable[Vouch], revoked: Mapping[bytes, Revocation]
) -> set[bytes]:
    """The roots and all whom their word reaches. A revoked device is still among them."""
    valid = [each for each in vouches if not _is_void(each, revoked)]
    found = set(roots)
    while more := {each.device for each in valid if each.author in found} - found:
        found |= more
    return found


def only_through_void(
    roots: Iterable[bytes], vouches: Sequence[Vouch], revoked: Mapping[bytes, Revocation]
) -> set[bytes]:
    """Those whom a revoked device's later word reaches, and that of the roots does not."""
    named = (each.device for each in vouches if _is_void(each, revoked))
    return vouched_for(named, vouches, {}) - vouched_for(roots, vouches, revoked)


def _is_void(vouch: Vouch, revoked: Mapping[bytes, Revocation]) -> bool:
    return vouch.author in revoked and vouch.seq > revoked[vouch.author].last_seq(vouch.log)


def same_posts(post: str, claims: set[tuple[str, str]]) -> frozenset[str]:
    """`post` and every id merged with it. A claim is (who says so, of whom)."""
    found = {post}
    while more := {b for a, b in claims if a in found and (b, a) in claims} - found:
        found |= more
    return frozenset(found)
