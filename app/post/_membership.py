"""The post's devices: who may write in its logbooks, and how another comes to."""

import itertools
import secrets
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING

from msgspec import Struct
from msgspec.structs import replace

from app.domain.errors import Refused
from app.domain.language import _
from app.domain.posts import Seat
from app.domain.text import fold
from app.domain.trust import PostMerged, Revocation, Vouched, only_through_void, vouched_for
from app.post._logbook import all_emergencies
from app.store import _facts, _origins
from app.store._keys import device_of
from app.store._store import Reader, Store

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

Revoked = Mapping[bytes, Revocation]


class Device(Struct, frozen=True):
    """A key that has written a log held here, or that a seat of this post has vouched for."""

    key: bytes
    tag: str
    post_name: str
    own_post: bool
    this_seat: bool
    """This laptop's key, or one that it had before."""


class Membership:
    def __init__(self, store: Store) -> None:
        self._store = store

    def key(self) -> "Ed25519PrivateKey":
        """This device's. It is made if there is none, even before the seat is set up."""
        if self._store.exists():
            with self._store.reading() as reader:
                device = reader.state.device
            if key := self._store.keys.find(device):
                return key
        with self._store.writing() as writer:
            return writer.key()

    def device(self) -> bytes:
        return self.key().public_key().public_bytes_raw()

    def seat(self) -> Seat:
        """Refuses a laptop that is not set up."""
        with self._store.reading() as reader:
            return reader.seat

    def members(self, revoked: Revoked) -> set[bytes]:
        """The devices that this one knows as seats of its post, less the revoked."""
        with self._store.reading() as reader:
            return members_of(reader, revoked) - revoked.keys()

    def reached(self, revoked: Revoked) -> set[bytes]:
        """The `members` as they will be after `vouch_for_known`. It writes nothing."""
        with self._store.reading() as reader:
            said = _origins.every_vouch(reader.connection)
            due = [record.device for _key, record in self._due(reader, revoked)]
            roots = map(bytes.fromhex, [reader.state.device, *due])
            return vouched_for(roots, said, revoked) - revoked.keys()

    def devices(self) -> list[Device]:
        with self._store.reading() as reader:
            seat, connection = reader.seat, reader.connection
            own = _origins.own_scopes(connection, seat.post)
            found = {
                each.device: Device(each.device, each.tag, seat.post_name, True, False)
                for each in _origins.vouches(connection, seat.post)
            }
            for log, opened in _origins.openings(connection).items():
                tag, name, id = (opened.tag, opened.post_name, opened.seat) if opened else ("",) * 3
                ours = log.scope.hex() in own
                if ours or log.device not in found:
                    name = seat.post_name if ours else name
                    found[log.device] = Device(log.device, tag, name, ours, id == seat.id)
            mine = bytes.fromhex(reader.state.device)
        if mine:
            found[mine] = Device(mine, seat.tag, seat.post_name, True, True)
        return sorted(found.values(), key=lambda d: (not d.own_post, d.post_name, d.tag, d.key))

    def may_merge_with(self, post_name: str) -> bool:
        """A merge is for good, so it takes the same name, or a laptop with no logbook yet."""
        if not self._store.exists():
            return True
        with self._store.reading() as reader:
            seat = reader.state.seat
            return (
                seat is None
                or fold(seat.post_name) == fold(post_name)
                or all(each.post != seat.post for each in all_emergencies(reader))
            )

    def refuse_other_post(self, post_name: str) -> None:
        if not self.may_merge_with(post_name):
            message = _(
                "Questo PC tiene il diario di {own}, non di {other}. Se è lo stesso posto di "
                "comando, correggi prima il nome: in Sistema, o con «campale rename»."
            )
            raise Refused(message.format(own=self.seat().post_name, other=post_name))

    def enter(
        self, post: str, post_name: str, tags_in_use: Collection[str], *, tag: str = "P1"
    ) -> Seat:
        """Become a seat of that post, on the word of its server or of one of its seats.

        A laptop that is not set up takes `tag`. Either way, a tag that is in use is changed.
        """
        with self._store.writing() as writer:
            old = writer.state.seat or Seat(secrets.token_hex(16), tag, post, post_name)
            tags = itertools.chain([old.tag], (f"P{n}" for n in itertools.count(1)))
            new = replace(old, tag=next(each for each in tags if each not in tags_in_use))
            merging = post not in _facts.ids_of_post(writer.connection, old.post)
            writer.state.seat = new = replace(new, post_name=post_name) if merging else new
            if new != old:
                writer.state.end_logs("renamed")
            if merging:
                writer.append(old.post, PostMerged(post))
                writer.append(post, PostMerged(old.post))
            return new

    def vouch(self, device: bytes, tag: str = "") -> None:
        """Say that the device is a seat of this post, so that its entries can go everywhere."""
        with self._store.writing() as writer:
            mine = bytes.fromhex(device_of(writer.key()))
            said = _origins.vouches(writer.connection, writer.seat.post)
            if device != mine and not any((v.author, v.device) == (mine, device) for v in said):
                writer.append(writer.seat.post, Vouched(device.hex(), tag, writer.state.operator))

    def vouch_for_known(self, revoked: Revoked) -> bool:
        """Pass on the trust that came with a backup, from the server or from an earlier key.

        Only those ways let in a log that nobody has vouched for. Returns whether it wrote.
        """
        with self._store.reading() as reader:
            if not self._due(reader, revoked):
                return False
        with self._store.writing() as writer:
            writer.key()
            for key, record in self._due(writer, revoked):
                if key:
                    writer.append_with(key, writer.seat.post, record)
                else:
                    writer.append(writer.seat.post, record)
        return True

    def _due(
        self, reader: Reader, revoked: Revoked
    ) -> list[tuple["Ed25519PrivateKey | None", Vouched]]:
        seat, mine = reader.seat, bytes.fromhex(reader.state.device)
        own = _origins.own_scopes(reader.connection, seat.post)
        ids = _facts.ids_of_post(reader.connection, seat.post)
        said = _origins.vouches(reader.connection, seat.post)
        # Only a log that names this post was checked on its way in. Another may have entered a
        # scope before that was known to be ours.
        writers = {
            log.device: opened
            for log, opened in _origins.openings(reader.connection).items()
            if opened and opened.post in ids and log.scope.hex() in own
            if log.device != mine and log.device not in revoked
        }
        earlier = {device for device, opened in writers.items() if opened.seat == seat.id}
        known = vouched_for([mine], said, {})
        # Repeating a void vouch would make it good.
        tainted = only_through_void([mine, *earlier], said, revoked) if revoked else set()
        due: list[tuple[Ed25519PrivateKey | None, Vouched]] = []
        for device, opened in sorted(writers.items()):
            if device not in known and device not in tainted:
                due.append((None, Vouched(device.hex(), opened.tag)))
            adopts = device in earlier and mine not in vouched_for([device], said, {})
            if adopts and (key := self._store.keys.find(device.hex())):
                due.append((key, Vouched(mine.hex(), seat.tag)))
        return due


def members_of(reader: Reader, revoked: Revoked) -> set[bytes]:
    # A seat's word counts under whichever id it gave it: the event that shows that id to be ours
    # may be by the very device that it vouches for.
    said = _origins.every_vouch(reader.connection)
    return vouched_for([bytes.fromhex(reader.state.device)], said, revoked)
