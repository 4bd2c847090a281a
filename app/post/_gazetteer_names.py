"""Matching what is typed against the comuni's names."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from app.domain.regions import FORMER_PROVINCE_CODES
from app.domain.text import fold
from app.post._gazetteer import Row, once, register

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


@once
def _index() -> list[tuple[_Keys, Row]]:
    return [(_keys(fold(name)), row) for row in register().comuni for name in _spellings(row)]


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
            key = wanted[level]
            rows = {
                row.istat: row
                for keys, row in _index()
                if keys[level] == key and province in ("", row.province)
            }
            if rows:
                return list(rows.values())
    return []


def matches(typed: str) -> list[tuple[int, Row]]:
    """Each comune that fits, with its rank: 0 whole, 1 and 2 by its start, 3 by later words."""
    for (whole, saintly, bare, words), province in _readings(typed):
        if not whole:
            continue
        starts = [f" {word}" for word in words.split()]
        longest = max(starts, key=len)
        best: dict[str, tuple[int, Row]] = {}
        for keys, row in _index():
            if keys.whole.startswith(whole):
                rank = 0 if keys.whole == whole else 1
            elif keys.saintly.startswith(saintly) or keys.bare.startswith(bare):
                rank = 0 if keys.bare == bare else 2
            elif longest in keys.words and all(start in keys.words for start in starts):
                rank = 3
            else:
                continue
            if row.province.startswith(province) and rank < best.get(row.istat, (4,))[0]:
                best[row.istat] = rank, row
        if best:
            return list(best.values())
    return []
