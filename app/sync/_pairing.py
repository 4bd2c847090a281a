"""Two laptops become seats of one post by a spoken code. `docs/sync.md` has the steps."""

import hmac
import re
import secrets
import threading
from contextlib import closing
from typing import Annotated, Literal

from msgspec import Meta, Struct

from app.domain import times
from app.domain.errors import Refused
from app.domain.language import N_, _
from app.post import Post
from app.sync import _links as links
from app.sync import _seats
from app.sync._addresses import joined, read_address
from app.sync._protocol import messages
from app.sync._protocol.asking import Wire, ask
from app.sync._protocol.messages import Denial, Denied, Hash, Message, Route
from app.sync._seats import Port
from app.sync.trouble import LinkFailed

_DIGITS = 8
_VALID_FOR = 10 * times.MINUTE
_TRIES = 3
_MAX_UNDER_WAY = 16
_MAX_STEP = 2**13
_NOTE = "pairing"
_LABEL = b"campale-pair-1"
_WORDS: dict[str, str] = {
    Denial.FORBIDDEN: N_("Il codice non è quello mostrato dall'altra postazione. Ricontrollalo."),
    Denial.INVITATION_UNKNOWN: N_("Sull'altra postazione l'abbinamento non è aperto. Aprilo lì."),
    Denial.INVITATION_USED: N_("Il codice è già stato usato. Fanne mostrare uno nuovo."),
    Denial.INVITATION_EXPIRED: N_("Il codice è scaduto. Fanne mostrare uno nuovo."),
    Denial.TOO_FAST: N_("Dopo tre codici errati l'abbinamento si è chiuso. Fallo riaprire."),
}

_Short = Annotated[bytes, Meta(max_length=64)]
_Tag = Annotated[str, Meta(pattern=r"\A[A-Z0-9]{1,8}\Z")]


class Offer(Struct):
    """On disk, since the process that shows the code need not be the one that listens."""

    code: str = ""
    opened: int = 0
    wrong: int = 0
    device: bytes = b""
    """Who last proved the code. Once `done`, only it may begin again, as after a cut."""
    done: bool = False

    def obstacle(self, now: int, device: bytes) -> Denial | None:
        if not self.code:
            return Denial.INVITATION_UNKNOWN
        if self.wrong >= _TRIES:
            return Denial.TOO_FAST
        if self.done and self.device != device:
            return Denial.INVITATION_USED
        return None if 0 <= now - self.opened < _VALID_FOR else Denial.INVITATION_EXPIRED

    def seconds_left(self, now: int) -> int:
        if self.done or self.obstacle(now, self.device):
            return 0
        return -((now - self.opened - _VALID_FOR) // times.SECOND)


class _Step(Message):
    name: Literal["greet", "prove", "commit"]
    device: Hash
    data: _Short
    signature: _Short = b""
    tag: _Tag | None = None
    port: Port = 0


class _Reply(Message):
    data: _Short = b""


class _Welcome(Message):
    proof: _Short
    post: Annotated[bytes, Meta(min_length=16, max_length=16)]
    post_name: Annotated[str, Meta(min_length=1, max_length=300)]
    tag: _Tag
    tags: list[str]


def offer(post: Post) -> Offer:
    return post.notes.load(_NOTE, Offer)


def open_offer(post: Post) -> str:
    code = f"{secrets.randbelow(10**_DIGITS):0{_DIGITS}}"
    _replace_offer(post, code)
    return spoken(code)


def close_offer(post: Post) -> None:
    if offer(post).code:
        _replace_offer(post, "")


def _replace_offer(post: Post, code: str) -> None:
    with post.notes.editing(_NOTE, Offer) as kept:
        kept.code, kept.opened, kept.wrong = code, post.now(), 0
        kept.device, kept.done = b"", False


def spoken(code: str) -> str:
    return f"{code[:4]} {code[4:]}"


def _proof(key: bytes, role: bytes) -> bytes:
    return hmac.digest(key, _LABEL + role, "sha256")


class Doorman:
    """The listening side. Its greeting gives no way to test a guess, so only proofs are counted."""

    def __init__(self, post: Post, device: bytes) -> None:
        self._post, self._device = post, device
        self._keys: dict[tuple[str, bytes], bytes] = {}
        self._lock = threading.Lock()

    def answer(self, body: bytes, host: str) -> tuple[bytes, bytes | None]:
        """The reply and, after the last step, the new seat. Raises `Denied`."""
        step = messages.decode(body, _Step, _MAX_STEP)
        with self._lock:
            current = offer(self._post)
            if denial := current.obstacle(self._post.now(), step.device):
                raise Denied(denial)
            if step.name == "greet":
                return messages.encode(self._greet(current.code, step)), None
            key = self._checked(current.code, step)
            if step.name == "prove":
                return messages.encode(self._welcome(key, step.device)), None
            self._commit(step, host)
            return messages.encode(_Reply()), step.device

    def _greet(self, code: str, step: _Step) -> _Reply:
        from spake2 import SPAKE2_B

        side = SPAKE2_B(code.encode(), idA=step.device, idB=self._device)
        greeting = side.start()
        try:
            self._keys[code, step.device] = side.finish(step.data)
        except Exception:  # The library has no one error for what is not a point of its curve.
            raise Denied(Denial.MALFORMED, "not a SPAKE2 message") from None
        if len(self._keys) > _MAX_UNDER_WAY:
            del self._keys[next(iter(self._keys))]
        return _Reply(greeting)

    def _checked(self, code: str, step: _Step) -> bytes:
        key = self._keys.get((code, step.device))
        if key is None:
            raise Denied(Denial.UNAVAILABLE, "greet first")
        signed = _seats.has_signed(step.device, step.signature, _LABEL + self._device + step.data)
        right = signed and hmac.compare_digest(step.data, _proof(key, step.name.encode()))
        with self._post.notes.editing(_NOTE, Offer) as kept:
            right &= kept.code == code
            kept.wrong += not right
            kept.device = step.device if right else kept.device
        if not right:
            del self._keys[code, step.device]
            raise Denied(Denial.FORBIDDEN, "wrong code")
        return key

    def _welcome(self, key: bytes, device: bytes) -> _Welcome:
        seat = self._post.status().seat
        if seat is None:
            raise Denied(Denial.UNAVAILABLE)
        if device in (each.device for each in links.load(self._post).standing.revoked):
            raise Denied(Denial.REVOKED)
        tags = [d.tag for d in self._post.membership.devices() if d.own_post and d.key != device]
        post = bytes.fromhex(seat.post)
        return _Welcome(_proof(key, b"welcome"), post, seat.post_name, seat.tag, tags)

    def _commit(self, step: _Step, host: str) -> None:
        _trust(
            self._post, step.device, step.tag or "", joined(host, step.port) if step.port else ""
        )
        with self._post.notes.editing(_NOTE, Offer) as kept:
            kept.done = kept.device == step.device


def read_code(typed: str) -> str:
    code = re.sub(r"[\s-]", "", typed)
    if not re.fullmatch(f"[0-9]{{{_DIGITS}}}", code):
        raise Refused(_("Il codice di abbinamento ha 8 cifre, come 1234 5678."))
    return code


def pair(post: Post, typed_address: str, typed_code: str) -> bytes:
    """The joining side. Returns the other's device, and leaves this seat set to listen."""
    post.refuse_if_practice()
    address, code = read_address(typed_address), read_code(typed_code)
    device = _seats.identify(address)
    if device == post.membership.device():
        raise Refused(
            _("A quell'indirizzo risponde questo stesso PC, o una copia della sua cartella dati.")
        )
    try:
        with closing(_seats.dial(address, device.__eq__)) as wire:
            _join(post, wire, device, address, code)
    except LinkFailed as failure:
        if failure.trouble in _WORDS:
            raise Refused(_(_WORDS[failure.trouble])) from None
        raise
    with links.editing(post) as saved:
        saved.listening = True
    return device


def _join(post: Post, wire: Wire, device: bytes, address: str, code: str) -> None:
    from spake2 import SPAKE2_A

    own, mine = post.membership.key(), post.membership.device()
    side = SPAKE2_A(code.encode(), idA=mine, idB=device)
    greeting = ask(wire, Route.PAIR, _Step("greet", mine, side.start()), _Reply)
    try:
        key = side.finish(greeting.data)
    except Exception:  # As in `Doorman`.
        raise LinkFailed(Denial.MALFORMED) from None

    def step(name: Literal["prove", "commit"], tag: str | None = None) -> _Step:
        proof, saved = _proof(key, name.encode()), links.load(post)
        port = saved.port if tag and saved.listening else 0
        return _Step(name, mine, proof, own.sign(_LABEL + device + proof), tag, port)

    welcome = ask(wire, Route.PAIR, step("prove"), _Welcome)
    if not hmac.compare_digest(welcome.proof, _proof(key, b"welcome")):
        raise Refused(_(_WORDS[Denial.FORBIDDEN]))
    post.membership.refuse_other_post(welcome.post_name)
    seat = post.membership.enter(welcome.post.hex(), welcome.post_name, welcome.tags)
    _trust(post, device, welcome.tag, address)
    ask(wire, Route.PAIR, step("commit", seat.tag), _Reply)


def _trust(post: Post, device: bytes, tag: str, address: str) -> None:
    post.membership.vouch(device, tag)
    with links.editing(post) as saved:
        was_dropped = saved.dropped.pop(device.hex(), None)
        if address:
            saved.addresses[device.hex()] = address
    if was_dropped:
        for link in (links.SERVER, *(each.key.hex() for each in _seats.other_seats(post))):
            with links.remembering(post, link) as memory:
                memory.refused_here = {}
