"""Reaching the post's other seats, and showing them who is calling."""

import base64
import threading
from collections.abc import Callable, Iterable
from contextlib import closing, suppress
from typing import TYPE_CHECKING, Annotated

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey
from msgspec import Meta

from app.domain.chains import Heads, Reason
from app.domain.errors import Refused
from app.domain.language import _
from app.domain.trust import Revocation
from app.post import Device, Post
from app.sync import _links as links
from app.sync._addresses import read_address
from app.sync._protocol import messages
from app.sync._protocol.messages import Denial, Denied, Message
from app.sync.trouble import LinkFailed, Outage, Trouble

if TYPE_CHECKING:
    from app.sync._protocol.https import Https

REPORT = "/v1/report"
_TOKEN_LABEL = b"campale-seat-1"
_CONNECT_SECONDS = 3
_MAX_ADDRESSES = 4
_NOT_THERE = (Outage.OFFLINE, Outage.CERTIFICATE, Outage.PORTAL)

Port = Annotated[int, Meta(ge=0, lt=2**16)]


class Report(Message):
    """What the caller holds after an exchange. Only so can the one who is called know."""

    heads: Heads
    refused: dict[bytes, Reason]
    port: Port
    """The one on which the caller listens, or 0."""


def other_seats(post: Post) -> list[Device]:
    return links.load(post).others(post.membership.devices())


def make_known(post: Post) -> None:
    """The other seats learn of one that the server enrolled only from a log of its own."""
    mine = post.membership.device()
    if all(info.device != mine for info in post.replica.logs().values()):
        post.membership.vouch_for_known(links.load(post).revoked())


def drop(post: Post, device: bytes) -> None:
    """What it has written so far stands."""
    if device not in (each.key for each in other_seats(post)):
        raise Refused(_("Quel PC non è tra le altre postazioni di questo posto di comando."))
    heads, logs = post.replica.heads(), post.replica.logs()
    written = {log: tips for log, tips in heads.items() if logs[log].device == device}
    with links.editing(post) as saved:
        saved.dropped[device.hex()] = Revocation(device, written)
        saved.addresses.pop(device.hex(), None)


def add_address(post: Post, typed: str) -> Device:
    address, seats = read_address(typed), other_seats(post)
    device = identify(address)
    for each in seats:
        if each.key == device:
            remember(post, device, address)
            return each
    message = _("A {address} risponde un PC che non è abbinato a questo. Abbinalo con un codice.")
    raise Refused(message.format(address=address))


def remember(post: Post, device: bytes, address: str) -> None:
    with links.editing(post) as saved:
        saved.addresses[device.hex()] = address


def token_for(post: Post, listener: bytes) -> str:
    key = post.membership.key()
    proof = key.public_key().public_bytes_raw() + key.sign(_TOKEN_LABEL + listener)
    return base64.urlsafe_b64encode(proof).decode()


def bearer_of(token: str, listener: bytes) -> bytes:
    """The device that made this token for this listener. Whether it is a member is open."""
    with suppress(ValueError):
        proof = base64.urlsafe_b64decode(token)
        if has_signed(proof[:32], proof[32:], _TOKEN_LABEL + listener):
            return proof[:32]
    raise Denied(Denial.NO_CREDENTIALS)


def has_signed(device: bytes, signature: bytes, text: bytes) -> bool:
    try:
        Ed25519PublicKey.from_public_bytes(device).verify(signature, text)
    except (InvalidSignature, ValueError):
        return False
    return True


def dial(address: str, accepts: Callable[[bytes], bool], token: str = "") -> "Https":
    from app.sync._protocol.https import Https

    return Https(
        f"https://{address}",
        lambda key: isinstance(key, Ed25519PublicKey) and accepts(key.public_bytes_raw()),
        (lambda: token) if token else None,
        connect_seconds=_CONNECT_SECONDS,
    )


def identify(address: str) -> bytes:
    """The key of whoever listens there. Nothing is sent to it."""
    seen: list[bytes] = []

    def note(device: bytes) -> bool:
        seen.append(device)
        return False

    with closing(dial(address, note)) as wire, suppress(LinkFailed):
        wire.call(REPORT, b"")
    if not seen:
        message = _(
            "A {address} non risponde nessuna postazione. Controlla l'indirizzo, che l'altra "
            "sia in ascolto e che il suo firewall lo permetta."
        )
        raise Refused(message.format(address=address))
    return seen[0]


class SeatWire:
    """A `Wire` to one seat, at whichever address its key answers. `hints` are not trusted."""

    def __init__(
        self, post: Post, device: bytes, hints: Callable[[], Iterable[str]] = tuple
    ) -> None:
        self.used = 0
        self._post, self._device, self._hints = post, device, hints
        self._wire: Https | None = None
        self._lock = threading.Lock()
        self._closed = False

    def call(self, route: str, body: bytes, *, wait: int = 0) -> bytes:
        if self._wire:
            with suppress(_Absent):
                return self._call(self._wire, route, body, wait)
        known = links.load(self._post).addresses.get(self._device.hex())
        addresses = dict.fromkeys(filter(None, [known, *self._hints()]))
        trouble: Trouble = Outage.OFFLINE
        for address in list(addresses)[:_MAX_ADDRESSES]:
            try:
                reply = self._call(self._open(address), route, body, wait)
            except _Absent as absent:
                trouble = absent.trouble if address == known else trouble
                continue
            if address != known:
                remember(self._post, self._device, address)
            return reply
        raise LinkFailed(trouble)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            if self._wire:
                self._wire.close()

    def _open(self, address: str) -> "Https":
        wire = dial(address, self._device.__eq__, token_for(self._post, self._device))
        with self._lock:
            if self._closed:
                raise LinkFailed(Outage.CUT)
            self._wire = wire
        return wire

    def _call(self, wire: "Https", route: str, body: bytes, wait: int) -> bytes:
        before = wire.used
        try:
            return wire.call(route, body, wait=wait)
        except LinkFailed as failure:
            wire.close()
            self._wire = None
            if failure.trouble in _NOT_THERE:
                raise _Absent(failure.trouble) from failure
            raise
        finally:
            self.used += wire.used - before


class _Absent(LinkFailed):
    """Nothing was sent, so another address may be tried."""


def report(post: Post, link: str, wire: SeatWire) -> None:
    saved, refused = links.load(post), links.memory(post, link).refused_here
    reasons = {log: each.reason for log, each in refused.items()}
    message = Report(post.replica.heads(), reasons, saved.port if saved.listening else 0)
    wire.call(REPORT, messages.encode(message, 1))
