"""Making any text printable, measuring it and breaking it into lines."""

import re
from functools import cache
from unicodedata import ucd_3_2_0

from app.reports._fonts import advances
from app.reports._marks import Style

# Left-to-right scripts and symbols. The font also has Arabic and Hebrew, but drawn without
# shaping they would read backwards, which is worse than a substitute.
_RANGES = (
    (0x0020, 0x007E),
    (0x00A1, 0x058F),
    (0x10A0, 0x10FF),
    (0x1D00, 0x1FFF),
    (0x2010, 0x2027),
    (0x2030, 0x205E),
    (0x2070, 0x2BFF),
    (0x2C60, 0x2C7F),
    (0xFB00, 0xFB06),
    (0xFFFD, 0xFFFD),
)
_UNUSUAL = re.compile("[^\n -~]")
_SPACE = re.compile("[\t\xa0\u2000-\u200a\u202f\u205f\u3000]")
_INVISIBLE = re.compile("[\xad\u200b-\u200f\u2060\ufe0e\ufe0f\ufeff]")


def printable(text: str) -> str:
    """`text` with accents composed, and `[U+4E2D]` for a character that the font lacks."""
    if not _UNUSUAL.search(text):
        return text
    # The one Unicode table that is the same in every version of Python.
    composed = ucd_3_2_0.normalize("NFC", _SPACE.sub(" ", _INVISIBLE.sub("", text)))
    return _UNUSUAL.sub(_substitute, composed)


def capitals(text: str) -> str:
    """Upper case for Latin letters. Other text stays as typed: its case tables still change."""
    return text.upper() if all(character < "\u0180" for character in text) else text


def measure(line: str, style: Style) -> float:
    return sum(map(advances(style.bold).__getitem__, line)) * style.size / 1000


def wrap(text: str, style: Style, width: float) -> list[str]:
    """Break at spaces, and inside a word only if it is wider than a whole line."""
    advance = advances(style.bold).__getitem__
    room, space = int(width * 1000 / style.size), advance(" ")
    lines: list[str] = []
    for paragraph in printable(text).split("\n"):
        words: list[str] = []
        used = -space
        for word in paragraph.split(" "):
            needed = sum(map(advance, word))
            if words and used + space + needed > room:
                lines.append(" ".join(words))
                words, used = [], -space
            if needed > room:
                start = needed = 0
                for index, step in enumerate(map(advance, word)):
                    if needed + step > room:
                        lines.append(word[start:index])
                        start, needed = index, 0
                    needed += step
                word = word[start:]
            words.append(word)
            used += space + needed
        lines.append(" ".join(words))
    return lines


def clip(text: str, style: Style, width: float) -> str:
    """One line, for a reminder of something that is printed whole elsewhere."""
    line = printable(text[:400]).replace("\n", " ")
    if measure(line, style) <= width:
        return line
    advance = advances(style.bold)
    room = int(width * 1000 / style.size) - advance["…"]
    end = 0
    while (room := room - advance[line[end]]) >= 0:
        end += 1
    return line[:end] + "…"


def _substitute(match: re.Match[str]) -> str:
    return match[0] if match[0] in _repertoire() else f"[U+{ord(match[0]):04X}]"


@cache
def _repertoire() -> frozenset[str]:
    wanted = {chr(code) for first, last in _RANGES for code in range(first, last + 1)}
    return frozenset(wanted & advances(False).keys() & advances(True).keys())
