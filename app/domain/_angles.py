"""Latitude and longitude in degrees, typed or inside a map link."""

import re
from typing import NamedTuple
from urllib.parse import unquote_plus

from app.domain.errors import Refused
from app.domain.language import _
from app.domain.text import fold

# Applied before folding, which would turn º into a letter and ´ into a space.
_MARKS = str.maketrans("º˚^’‘′´`ʹ”“″−–—", "°°°''''''\"\"\"---", "\u200b\u200e\u200f\ufeff")
_WORDS = {
    "lat": "y", "latitudine": "y", "latitude": "y",
    "lon": "x", "long": "x", "lng": "x", "longitudine": "x", "longitude": "x",
    "n": "n", "nord": "n", "north": "n", "s": "s", "sud": "s", "south": "s",
    "e": "e", "est": "e", "east": "e", "w": "w", "o": "w", "ovest": "w", "west": "w",
    "gradi": "°", "primi": "'", "minuti": "'", "secondi": '"',
}  # fmt: skip
_TOKEN = re.compile(r"[0-9]+(?:[.,][0-9]+)*|[a-z]+\.?|\S")
_IGNORED = frozenset("()[]:=+-")
_SEPARATORS = frozenset(",;/|")
# One angle, over tokens written one character each: 9 is a number, ~ a minus sign.
_ANGLE = re.compile(r"([xy]?)([nsew]?)(~?)9(°?)(?:9'?(?:9\"?)?)?([nsew]?)")

_LINK = re.compile(r"geo:|https?://|www\.")
_NUMBER = r"(-?[0-9]+(?:\.[0-9]+)?)"
_PAIR = rf"{_NUMBER} ?[,~] ?{_NUMBER}(?=$|[\s,;&#/?(])"
# A link may hold both a marker and the centre of the view. The marker is the place meant.
_MARKERS = (
    rf".*!3d{_NUMBER}!4d{_NUMBER}",
    rf"[?&]m?lat={_NUMBER}&m?(?:lon|lng)={_NUMBER}",
    rf"[?&](?:q|query|destination|daddr|coordinate)=(?:loc:)? ?{_PAIR}",
    rf"/(?:place|search)/{_PAIR}",
    rf"geo: ?{_PAIR}",
    rf"[?&]ll={_PAIR}",
)
_VIEWS = (rf"(?:@|[?&](?:center|cp)=){_PAIR}", rf"map=[0-9.]+/{_NUMBER}/{_NUMBER}")

Position = tuple[float, float, tuple[str, ...]]
"""Latitude, longitude and warnings."""


class _Token(NamedTuple):
    kind: str
    digits: str = ""


class _Angle(NamedTuple):
    numbers: list[str]
    negative: bool
    axis: str  # "y", "x", or empty if the text does not say
    marked: bool  # with a degree sign

    def degrees(self) -> float:
        for number in self.numbers[1:]:
            if float(number) >= 60:
                message = _("Coordinate: primi e secondi devono essere meno di 60, non {value}.")
                raise Refused(message.format(value=number))
        value = sum(float(number) / 60.0**place for place, number in enumerate(self.numbers))
        return round(-value if self.negative else value, 9)


def plain(typed: str) -> str:
    """Lower case, with one spelling for each sign and no name of the datum."""
    text = fold(typed.translate(_MARKS)).replace("''", '"')
    return re.sub(r"\(?\bwgs[ -]?84\b\)?", "", text).strip(" ,;.")


def read(text: str) -> Position:
    if _LINK.search(text):
        return _read_link(unquote_plus(text))
    first, second = _two_angles(_tokens(text))
    if first.axis and first.axis == second.axis:
        raise Refused(_("Coordinate: servono una latitudine (N) e una longitudine (E)."))
    if _longitude_first(first, second):
        first, second = second, first
    warnings = []
    if re.search(r"[0-9]\.[0-9]+\.[0-9]", text):
        warnings.append(_("I numeri con due punti sono stati letti come gradi, primi e secondi."))
    if any(len(angle.numbers) == 1 and angle.numbers[0].isdigit() for angle in (first, second)):
        warnings.append(_("Solo gradi interi: il punto può distare decine di chilometri."))
    return first.degrees(), second.degrees(), tuple(warnings)


def _read_link(link: str) -> Position:
    for pattern in (*_MARKERS, *_VIEWS):
        if found := re.search(pattern, link):
            warning = _("Il collegamento dà il centro della mappa, non un segnaposto.")
            return float(found[1]), float(found[2]), (warning,) if pattern in _VIEWS else ()
    raise Refused(_("Il collegamento non contiene coordinate: aprilo e copia i due numeri."))


def _tokens(text: str) -> list[_Token]:
    tokens = []
    for found in _TOKEN.finditer(text):
        piece, before, after = found[0], text[: found.start()], text[found.end() :]
        if piece[0] in "0123456789":
            tokens += _numbers(piece)
        elif piece == "-" and after[:1].isdigit() and before[-1:] in " ([,;:=/|":
            tokens.append(_Token("~"))
        elif piece in "°'\"":
            tokens.append(_Token(piece))
        elif piece in _SEPARATORS:
            tokens.append(_Token(","))
        elif piece.rstrip(".") in _WORDS:
            tokens.append(_Token(_WORDS[piece.rstrip(".")]))
        elif piece not in _IGNORED:
            raise _unreadable(piece)
    return tokens


def _numbers(run: str) -> list[_Token]:
    """Tell decimal commas from the comma between two numbers, in a run with no spaces."""
    parts = run.split(",")
    if "." not in run and len(parts) in (2, 4):
        parts = [f"{whole}.{part}" for whole, part in zip(parts[::2], parts[1::2], strict=True)]
    if len(parts) > 2:
        raise _unreadable(run)
    tokens = []
    for part in parts:
        if dotted := re.fullmatch(r"([0-9]+)\.([0-9]{2})\.([0-9]{2}(?:\.[0-9]+)?)", part):
            tokens += [_Token("9", number) for number in dotted.groups()]
        elif part.count(".") > 1:
            raise _unreadable(part)
        else:
            tokens.append(_Token("9", part))
        tokens.append(_Token(","))
    return tokens[:-1]


def _two_angles(tokens: list[_Token]) -> tuple[_Angle, _Angle]:
    """Try every place where the first angle could end, and accept only a clear winner."""
    pairs = []
    for cut in range(1, len(tokens)):
        separated = tokens[cut].kind == ","
        first, second = _angle(tokens[:cut]), _angle(tokens[cut + separated :])
        if not (first and second):
            continue
        # "42° 37", "N 42 37.5" and "42 37 45" are one angle, not two.
        signed = (first.marked and second.marked) or (first.axis and second.axis)
        alike = len(first.numbers) == len(second.numbers) and (
            "." in first.numbers[-1] or not (first.marked or first.axis or second.axis)
        )
        if separated or signed or alike:
            pairs.append((first, second))
    if len(pairs) > 1:
        pairs = [pair for pair in pairs if len(pair[0].numbers) == len(pair[1].numbers)]
    if len(pairs) > 1:
        pairs = [pair for pair in pairs if not _longitude_first(*pair)]
    if len(pairs) != 1:
        raise Refused(
            _(
                "Coordinate: non si distinguono latitudine e longitudine. "
                "Scrivi per esempio 42.6293, 13.2882 oppure 42°37'45\"N 13°17'18\"E."
            )
        )
    return pairs[0]


def _angle(tokens: list[_Token]) -> _Angle | None:
    found = _ANGLE.fullmatch("".join(token.kind for token in tokens))
    if not found:
        return None
    label, before, minus, mark, after = found.groups()
    numbers = [token.digits for token in tokens if token.digits]
    letter = before + after
    axis = {"n": "y", "s": "y", "e": "x", "w": "x"}.get(letter, label)
    contradictory = len(letter) > 1 or (minus and letter) or (label and label != axis)
    if contradictory or "." in "".join(numbers[:-1]):
        return None
    return _Angle(numbers, bool(minus) or letter in ("s", "w"), axis, bool(mark))


def _longitude_first(first: _Angle, second: _Angle) -> bool:
    return first.axis == "x" or second.axis == "y"


def _unreadable(piece: str) -> Refused:
    message = _("Coordinate: «{piece}» non si può leggere. Scrivi per esempio 42.6293, 13.2882.")
    return Refused(message.format(piece=piece[:40]))
