"""The character sets of TETRA's texts, and texts that come in several parts."""

import re
from itertools import groupby
from typing import NamedTuple

from app.domain.signals import Kind, Signal
from app.radio._codecs._bits import Bits, Malformed
from app.radio._codecs._recent import Recent

GSM, LATIN_1, UCS_2 = 0, 1, 26
_CHARSETS = dict(
    enumerate(
        [
            *(f"iso8859-{n}" for n in (*range(1, 11), 13, 14, 15)),
            *(f"cp{n}" for n in (437, 737, 850, 852, 855, 857, 860, 861, 863, 865, 866, 869)),
            "utf-16-be",
        ],
        LATIN_1,
    )
)
_GSM = (
    "@£$¥èéùìòÇ\nØø\rÅåΔ_ΦΓΛΩΠΨΣΘΞ\x1bÆæßÉ !\"#¤%&'()*+,-./0123456789:;<=>?"
    "¡ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÑÜ§¿abcdefghijklmnopqrstuvwxyzäöñüà"
)
_GSM_ESCAPED = dict(zip("\nΛ()/<=>¡e", "\n^{}\\[~]|€", strict=True))
# In direct mode some radios add the sender's ITSI to a text, and some an alias before it.
_ADDED_ITSI = re.compile(rb"(?:\r\r|\x1a\x00)[0-9]{16}\Z")
_ADDED_ALIAS = re.compile(r"\A[A-Za-z ]+#[0-9]{16}")
_PART_ELEMENTS = ((0x00, 3), (0x08, 4))
_PATIENCE = 120.0
_MOST_GATHERED = 1000
_GAP = " […] "


class Place(NamedTuple):
    """Of one part in a longer text."""

    reference: bytes
    total: int
    number: int


class Text(NamedTuple):
    coding: int
    data: bytes
    """In GSM's alphabet, one septet a byte."""
    place: Place | None = None


def read_text(bits: Bits, *, timed: bool, with_header: bool) -> Text:
    """`timed` says that the first bit announces a timestamp, and is not merely reserved."""
    has_time, coding = bits.take(1), bits.take(7)
    if coding != GSM and coding not in _CHARSETS:
        raise Malformed
    if timed and has_time:
        bits.take(24)
    header = bits.take_bytes(bits.take(8)) if with_header else b""
    data = _ADDED_ITSI.sub(b"", bits.rest())
    if coding == GSM:
        data = _septets(data, fill=-8 * (len(header) + 1) % 7 if with_header else 0)
    return Text(coding, data, _place(Bits(header)))


def _septets(packed: bytes, fill: int) -> bytes:
    value = int.from_bytes(packed, "little") >> fill
    count, spare = divmod(8 * len(packed) - fill, 7)
    septets = bytes((value >> 7 * n) & 0x7F for n in range(count))
    # Seven bits of padding look like one more character.
    return septets[:-1] if not spare and septets[-1:] in (b"\0", b"\r") else septets


def _place(header: Bits) -> Place | None:
    while header.left:
        id, data = header.take(8), header.take_bytes(header.take(8))
        if (id, len(data)) in _PART_ELEMENTS and 1 <= data[-1] <= data[-2]:
            return Place(data[:-2], data[-2], data[-1])
    return None


def _decoded(coding: int, data: bytes) -> str:
    if coding != GSM:
        return data.decode(_CHARSETS[coding], "replace")
    plain = "".join(_GSM[septet] for septet in data)
    return re.sub("(?s)\x1b(.?)", lambda found: _GSM_ESCAPED.get(found[1], found[1]), plain)


def _signal(sender: str, parts: list[Text | None]) -> Signal:
    # Joined before they are decoded, since a character may straddle two parts.
    runs = groupby(parts, lambda part: part.coding if part else None)
    words = "".join(
        _GAP if coding is None else _decoded(coding, b"".join(part.data for part in run if part))
        for coding, run in runs
    )
    return Signal(Kind.TEXT, sender, text=_ADDED_ALIAS.sub("", words).strip("\0\ufeff \r\n"))


class Gatherer:
    """A text whose parts do not all come is shown with its gaps marked."""

    def __init__(self) -> None:
        self._open: dict[tuple[str, bytes, int], tuple[float, dict[int, Text]]] = {}
        self._shown = Recent(3 * _PATIENCE)

    def take(self, sender: str, text: Text, now: float) -> list[Signal]:
        if text.place is None:
            return [_signal(sender, [text])]
        key = (sender, text.place.reference, text.place.total)
        signals = []
        if key in self._open and self._open[key][1].get(text.place.number, text) != text:
            signals += self._close(key, now)  # The reference now stands for another text.
        _since, parts = self._open.pop(key, (now, {}))
        self._open[key] = (now, parts | {text.place.number: text})
        if len(self._open[key][1]) == text.place.total:
            signals += self._close(key, now)
        while sum(len(parts) for _since, parts in self._open.values()) > _MOST_GATHERED:
            signals += self._close(next(iter(self._open)), now)
        return signals

    def overdue(self, now: float, *, everything: bool = False) -> list[Signal]:
        late = [k for k, (last, _p) in self._open.items() if everything or now - last >= _PATIENCE]
        return [signal for key in late for signal in self._close(key, now)]

    def _close(self, key: tuple[str, bytes, int], now: float) -> list[Signal]:
        sender, _reference, count = key
        _since, parts = self._open.pop(key)
        if len(parts) < count and all(self._shown.has((key, p), now) for p in parts.values()):
            return []  # Only repeats of parts that were shown.
        for part in parts.values():
            self._shown.add((key, part), now)
        return [_signal(sender, [parts.get(number) for number in range(1, count + 1)])]
