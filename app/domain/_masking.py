"""Takes citizens' names and telephone numbers out of what operators wrote."""

import re
from collections.abc import Iterable

from msgspec.structs import replace

from app.domain.areas import AreaSet
from app.domain.board import Board
from app.domain.text import fold

MASK = "[omissis]"

_WORD = re.compile(r"[^\W\d_]+")
_PHONE = re.compile(r"(?<![\w/.,:-])(?:\+\d|[03])(?:[ .-]?\d){8,13}(?![\w/:])")
_LONGEST_NAME = 5
_SHORTEST_ALONE = 4
_TITLES = frozenset({"sig", "ra", "sigra", "signor", "signora", "dott", "ssa"})


class Mask:
    """Knows the boards' callers and listed people. Any other name passes."""

    def __init__(self, boards: Iterable[Board]) -> None:
        self._names: set[tuple[str, ...]] = set()
        for board in boards:
            names = [each.caller.name for each in board.interventions.values()]
            names += [each.details.name for each in board.people.values()]
            for name in filter(None, names):
                words = [each for each in _WORD.findall(fold(name)) if each not in _TITLES]
                self._names.add(tuple(sorted(words)))

    def __call__(self, text: str) -> str:
        words = list(_WORD.finditer(text))
        folded = [fold(each[0]) for each in words]
        pieces, copied, at = [], 0, 0
        while at < len(words):
            length = self._name_length(folded[at : at + _LONGEST_NAME], words[at][0])
            if length:
                pieces += [text[copied : words[at].start()], MASK]
                copied = words[at + length - 1].end()
            at += length or 1
        return _PHONE.sub(MASK, "".join([*pieces, text[copied:]]))

    def on_map(self, board: Board) -> Board:
        """With the areas' names masked. It is the same board if none needs it."""
        areas = board.kept(AreaSet)
        masked = {
            id: replace(each, value=replace(each.value, name=name))
            for id, each in areas.items()
            if (name := self(each.value.name)) != each.value.name
        }
        registers = {**board.registers, (AreaSet.TYPE, False): {**areas, **masked}}
        return replace(board, registers=registers) if masked else board

    def _name_length(self, words: list[str], first: str) -> int:
        """Name and surname come in either order. A word alone may well be a common one."""
        shortest = 1 if first[0].isupper() and len(first) >= _SHORTEST_ALONE else 2
        lengths = range(len(words), shortest - 1, -1)
        return next((n for n in lengths if tuple(sorted(words[:n])) in self._names), 0)
