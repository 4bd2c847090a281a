"""Matching what is typed against the comuni's names."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from operator import itemgetter
from typing import NamedTuple

from app.domain.regions import FORMER_PROVINCE_CODES
from app.domain.text import fold
from app.post._gazetteer import Row, once, register

_KEY = itemgetter(0)
_WORD = re.compile(r"[^\W_]+")
_SHORT_SAINTS = frozenset(["s", "ss", "st", "sta", "sto"])
_SAINTS = _SHORT_SAINTS | {"san", "sant", "santa", "santo", "santi", "saint", "sankt"}
# Everyone says Reggio Emilia and Cassano Ionio.
_LINKS = frozenset(
    _WORD.findall(
        "a al all alla allo d de dei del dell della delle dello degli di e ed in "
        "nel nell nella su sul sull sulla sullo"
    )
)
_PROVINCE = re.compile(r"(.+?)(?:\s*\(\s*([a-z]{0,2})\s*\)?|[ ,]+([a-z]{2}))")
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
# Apostrophes that folding would leave as letters.
_APOSTROPHES = str.maketrans("ʼʹ", "''")


class _Keys(NamedTuple):
    """A name without spaces or punctuation, ever more loosely."""

    whole: str
    saintly: str  # With one sign for San, Santa, S. and the like.
    bare: str  # Also without di, del, sul.
    words: str  # Each word after a space.


def _keys(folded: str) -> _Keys:
    words = _WORD.findall(folded)
    saintly = ["+" if word in _SAINTS else word for word in words]
    bare = saintly[:1] + [word for word in saintly[1:] if word not in _LINKS]
    # "S. Ala" must not be read as Sala.
    whole = saintly if len(words) > 1 and words[0] in _SHORT_SAINTS else words
    return _Keys("".join(whole), "".join(saintly), "".join(bare), " " + " ".join(words))


def _spellings(row: Row) -> set[str]:
    # ISTAT joins Italian and German with a slash, but Slovene and Ladin with a hyphen.
    hyphen = row.province in ("GO", "TS") or row.name.endswith("-Sèn Jan")
    names = {row.name, *row.name.split("-" if hyphen else "/")}
    if row.province == "BZ":
        names |= {name.translate(_UMLAUTS) for name in names}
    return names


class _Index:
    def __init__(self) -> None:
        comuni = register().comuni
        entries = [(_keys(fold(name)), row) for row in comuni for name in _spellings(row)]
        self._sorted = [
            sorted(((keys[level], row) for keys, row in entries), key=_KEY) for level in range(3)
        ]
        self._words = [(keys.words, row) for keys, row in entries]

    def starting(self, level: int, start: str) -> list[tuple[str, Row]]:
        entries = self._sorted[level]
        first = bisect_left(entries, start, key=_KEY)
        return entries[first : bisect_left(entries, start + "\U0010ffff", key=_KEY)]

    def with_words(self, words: str) -> list[Row]:
        entries = self._words
        for word in sorted(words.split(), key=len, reverse=True):
            start = f" {word}"
            entries = [entry for entry in entries if start in entry[0]]
        return [row for _words, row in entries]


_index = once(_Index)


def _readings(typed: str) -> Iterator[tuple[_Keys, str]]:
    """The text as a name, and then as a name followed by a province."""
    text = fold(typed[:200].translate(_APOSTROPHES)).removeprefix("comune di ")
    found = _PROVINCE.fullmatch(text)
    if not (found and found[2]):
        yield _keys(text), ""
    if found:
        code = (found[2] or found[3] or "").upper()
        yield _keys(found[1]), FORMER_PROVINCE_CODES.get(code, code)


def exact(typed: str) -> list[Row]:
    """The comuni of that name, under the strictest key that gives any."""
    for wanted, province in _readings(typed):
        for level in range(3):
            rows = {
                row.istat: row
                for key, row in _index().starting(level, wanted[level])
                if key == wanted[level] and province in ("", row.province)
            }
            if rows:
                return list(rows.values())
    return []


def matches(typed: str) -> list[tuple[int, Row]]:
    """Each comune that fits, with its rank: 0 whole, 1 and 2 by its start, 3 by later words."""
    for wanted, province in _readings(typed):
        if not wanted.whole:
            continue
        ranked = [(3, row) for row in _index().with_words(wanted.words)]
        for level, rank in enumerate((1, 2, 2)):
            entries = _index().starting(level, wanted[level])
            ranked += [(0 if key == wanted[level] else rank, row) for key, row in entries]
        ranked.sort(key=_KEY, reverse=True)  # So that a comune's best rank is written last.
        best = {row.istat: (rank, row) for rank, row in ranked if row.province.startswith(province)}
        if best:
            return list(best.values())
    return []
