"""Texts on their way out: made fit for a radio, cut into parts, and followed until they arrive."""

import textwrap
import unicodedata
from collections.abc import Sequence

from app.domain.errors import Refused
from app.domain.language import N_, _
from app.domain.signals import Delivery, Kind, Signal

MAX_TEXT = 4000
MAX_WAITING = 5000
"""Parts, on one link."""
LINK_CLOSED = N_("Il collegamento si è chiuso prima della conferma.")
NO_ANSWER = N_("La radio collegata non risponde.")
NOT_TRANSMITTED = N_("La radio collegata non è riuscita a trasmettere.")

_SPELLINGS = {
    **dict.fromkeys("‘’‚′´", "'"),
    **dict.fromkeys("“”„″«»", '"'),
    **dict.fromkeys("‐‑‒–—−", "-"),
    **{letter + "\u0300": letter + "'" for letter in "aeiouAEIOU"},
    **{letter + "\u0301": letter + "'" for letter in "eE"},
    **dict(zip("đĐłŁøØµ×°•·\ufffd", "dDlLoOux^**?", strict=True)),
    **dict(zip("ß€…→²³", ("ss", "EUR", "...", "->", "^2", "^3"), strict=True)),
    **dict(zip("½¼¾", (" 1/2", " 1/4", " 3/4"), strict=True)),
}


def one_line(text: str) -> str:
    """With no control code, so that none can end a frame, and nothing that UCS-2 lacks."""
    _check_length(text)
    kept = []
    for char in unicodedata.normalize("NFC", text):
        category = unicodedata.category(char)
        if category == "Cs" or ord(char) > 0xFFFD:
            raise cannot_carry(char)
        if category != "Cf":  # Invisible: soft hyphens, joiners, direction marks.
            kept.append(" " if category == "Cc" else char)
    if not (line := " ".join("".join(kept).split())):
        raise Refused(_("{label}: il campo non può restare vuoto.").format(label=_("Testo")))
    return _check_length(line)


def _check_length(text: str) -> str:
    if len(text) > MAX_TEXT:
        message = _("{label}: {length} caratteri, il massimo è {limit}. Accorcia il testo.")
        raise Refused(message.format(label=_("Testo"), length=len(text), limit=MAX_TEXT))
    return text


def respell(line: str, below: int) -> str:
    """Writes each character from `below` up with lower ones, if there is a usual way to."""
    return _check_length(" ".join("".join(_respelled(char, below) for char in line).split()))


def _respelled(char: str, below: int) -> str:
    if ord(char) < below:
        return char
    if spelling := _SPELLINGS.get(unicodedata.normalize("NFD", char)):
        return spelling
    bare = "".join(p for p in unicodedata.normalize("NFKD", char) if not unicodedata.combining(p))
    # Only letters: made plain, ≠ would say the opposite and 10⁴ would be 104.
    return bare if char.isalpha() and bare.isascii() and bare.isalpha() else char


def cannot_carry(char: str) -> Refused:
    shown = char if char.isprintable() else f"U+{ord(char):04X}"
    message = _("La radio non può trasmettere il carattere «{character}»: toglilo dal testo.")
    return Refused(message.format(character=shown))


def cannot_reach(radio: str) -> Refused:
    message = _("{radio} non è un identificativo valido per questo collegamento.")
    return Refused(message.format(radio=repr(radio[:40])))


def check_room(waiting: int) -> None:
    if waiting >= MAX_WAITING:
        raise Refused(_("Troppi messaggi attendono su questo collegamento. Riprova tra poco."))


def numbered(line: str, limit: int) -> list[str]:
    """For a protocol that has no parts of its own: `1/2 …`, `2/2 …`, cut between words."""
    if len(line) <= limit:
        return [line]
    pieces = textwrap.wrap(line, limit - len("999/999 "), break_on_hyphens=False)
    return [f"{n}/{len(pieces)} {piece}" for n, piece in enumerate(pieces, 1)]


class Message:
    """It has got as far as the slowest of its parts. A `quiet` one gives no news."""

    def __init__(
        self, ticket: str, radio: str, payloads: Sequence[bytes], *, quiet: bool = False
    ) -> None:
        self.ticket, self.radio, self.quiet = ticket, radio, quiet
        self.state = Delivery.QUEUED
        self.parts = [Part(self, payload) for payload in payloads]

    def news(self, cause: str = "") -> Signal:
        return Signal(
            Kind.DELIVERY, self.radio, text=cause, ticket=self.ticket, delivery=self.state
        )


class Part:
    def __init__(self, message: Message, payload: bytes) -> None:
        self.message, self.payload = message, payload
        self.state = Delivery.QUEUED

    @property
    def abandoned(self) -> bool:
        return self.message.state is Delivery.FAILED

    def reach(self, state: Delivery, cause: str = "") -> list[Signal]:
        """Returns the news of the whole message, if there is any."""
        order = list(Delivery).index
        self.state = max(self.state, state, key=order)
        states = {part.state for part in self.message.parts}
        whole = Delivery.FAILED if Delivery.FAILED in states else min(states, key=order)
        if order(whole) <= order(self.message.state):
            return []
        self.message.state = whole
        news = self.message.news(cause if whole is Delivery.FAILED else "")
        return [] if self.message.quiet else [news]

    def fail(self, cause: str) -> list[Signal]:
        return self.reach(Delivery.FAILED, cause)
