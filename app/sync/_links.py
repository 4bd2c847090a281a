"""What this seat has been told to connect to, and what it remembers of each link."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from msgspec import Struct, field

from app.domain.chains import Heads, Reason
from app.domain.errors import CampaleError
from app.domain.trust import Revocation
from app.post import Device, Post
from app.sync._protocol.messages import Standing

SERVER = "server"
"""The name of the server's link. A seat's link is named by its device key, in hexadecimal."""


class ServerLink(Struct, frozen=True):
    url: str
    pin: bytes
    public: bool
    credential: str
    """The name of its token in the keyring."""


class Links(Struct):
    server: ServerLink | None = None
    standing: Standing = field(default_factory=Standing)
    satellite: bool = False
    """Attachments are held back from the server, and from there."""
    listening: bool = False
    port: int = 0
    addresses: dict[str, str] = {}
    """By device key, the `host:port` at which a seat last answered."""
    senders: dict[str, str] = {}
    """By device key, the names of other posts' laptops whose sticks have been accepted."""
    dropped: dict[str, Revocation] = {}
    """By device key, the seats that this one's operator no longer trusts."""

    def others(self, devices: list[Device]) -> list[Device]:
        """The seats to call. One restored from our backup looks like us, but has an address."""
        revoked = self.revoked()
        ours = (each for each in devices if each.own_post and each.key not in revoked)
        return [each for each in ours if not each.this_seat or each.key.hex() in self.addresses]

    def revoked(self) -> dict[bytes, Revocation]:
        return {each.device: each for each in (*self.dropped.values(), *self.standing.revoked)}


class Refusal(Struct, frozen=True):
    reason: Reason
    time: int


class Memory(Struct):
    """Hints and figures. Without them the next exchange takes one request more."""

    theirs: Heads | None = None
    """The other side's heads. Every request checks them against a digest."""
    refused_there: dict[bytes, Refusal] = {}
    refused_here: dict[bytes, Refusal] = {}
    files: bytes = b""
    """The state of both sides' attachments when there was last none to carry."""
    reached: int | None = None
    """When an exchange last ended well."""
    trouble: str = ""
    """Why the latest did not, if it did not."""
    used: int = 0
    used_since: int | None = None


def load(post: Post) -> Links:
    return post.notes.load("links", Links)


@contextmanager
def editing(post: Post) -> Iterator[Links]:
    with post.notes.editing("links", Links) as links:
        yield links


def memory(post: Post, link: str) -> Memory:
    return post.notes.load(link[:32], Memory)


@contextmanager
def remembering(post: Post, link: str) -> Iterator[Memory]:
    with post.notes.editing(link[:32], Memory) as kept:
        yield kept


def note_trouble(post: Post, link: str, trouble: str) -> None:
    """For other processes to show. It is only a hint: a full disk goes without."""
    if memory(post, link).trouble != trouble:
        with suppress(CampaleError), remembering(post, link) as kept:
            kept.trouble = str(trouble)
