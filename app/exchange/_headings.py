"""Finding a table's header, and which column each heading stands for."""

import re
from collections.abc import Sequence

from msgspec import Struct

from app.domain.errors import Refused
from app.domain.language import _
from app.domain.text import fold
from app.exchange._grid import Grid, excerpt, located
from app.exchange._records import Column

_TITLE_ROWS = 100
_LONGEST_HEADING = 200
_PUNCTUATION = re.compile(r"[\W_]+")
_CONTINUATION = re.compile(r"(.+) \(segue (\d{1,2})\)")


def plain(heading: str) -> str:
    """The form in which headings are compared. One made only of signs, like `#`, keeps them."""
    folded = fold(heading[:_LONGEST_HEADING])
    return _PUNCTUATION.sub("", folded) or folded


def continuation(heading: str, part: int) -> str:
    """The heading over the second or a later part of texts too long for one cell."""
    return f"{heading} (segue {part})"


def is_continuation(heading: str) -> bool:
    return _CONTINUATION.fullmatch(heading[:_LONGEST_HEADING]) is not None


class Header(Struct, frozen=True):
    line: int
    headings: Sequence[str]
    places: dict[str, int]
    """Where each key's cell is."""
    continued: dict[str, list[int]]
    """Where the rest of a long text is, in order."""
    unknown: list[int]
    """Columns that nobody asked for, with or without a heading."""
    width: int
    """Up to the last heading."""


class Vocabulary:
    """The headings that an importer knows."""

    def __init__(self, columns: Sequence[Column]) -> None:
        self.required = [column for column in columns if column.required]
        self.nested = {column.key for column in columns if column.nested}
        self._keys = {
            plain(heading): column.key
            for column in columns
            for heading in (column.key, column.italian, column.english, *column.also)
            if heading
        }
        self._proper = {plain(name) for each in columns for name in (each.key, each.italian)}

    def key(self, heading: str) -> str | None:
        return self._keys.get(plain(heading))

    def score(self, cells: Sequence[str]) -> int:
        return len({self.key(cell) for cell in cells if cell} - {None})

    def missing(self, cells: Sequence[str]) -> list[Column]:
        found = {self.key(cell) for cell in cells}
        return [column for column in self.required if column.key not in found]

    def find(self, grid: Grid) -> int:
        """The index of the row that is most likely the header, even if it will not do."""
        candidates = [cells for _line, cells in grid.rows[:_TITLE_ROWS]]
        for index, cells in enumerate(candidates):
            if self.score(cells) > 1 and not self.missing(cells):
                return index
        ranks = [
            (not self.missing(cells), self.score(cells), sum(map(bool, cells)))
            for cells in candidates
        ]
        return ranks.index(max(ranks))

    def is_header(self, cells: Sequence[str], current: Header) -> bool:
        """Whether a row inside a table is its header again, or the header of a further table."""
        known = 0
        for index, cell in enumerate(cells):
            if not (name := plain(cell) if cell else ""):
                continue
            if self._keys.get(name):
                known += 1
            elif index >= current.width or name != plain(current.headings[index]):
                return False
        return known >= min(2, len(current.places)) and not self.missing(cells)

    def header(self, cells: Sequence[str], line: int, sheet: str) -> Header:
        places: dict[str, int] = {}
        parts: list[tuple[int, int, str]] = []
        unknown = []
        width = max((n + 1 for n, cell in enumerate(cells) if cell.strip()), default=0)
        # Beside «Data», «Giorno» is something else: a synonym yields to the column's own name.
        taken = {self.key(cell) for cell in cells if plain(cell) in self._proper}
        for index, heading in enumerate(cells[:width]):
            later = _CONTINUATION.fullmatch(heading.strip()[:_LONGEST_HEADING])
            key = self.key(later[1] if later else heading)
            if key is None:
                unknown.append(index)
            elif later:
                parts.append((int(later[2]), index, key))
            elif key in taken and plain(heading) not in self._proper:
                unknown.append(index)
            elif places.setdefault(key, index) != index:
                cause = _(
                    "le colonne «{first}» e «{second}» indicano la stessa cosa. "
                    "Togline una o cambiale nome."
                ).format(first=excerpt(cells[places[key]]), second=excerpt(heading))
                raise Refused(located(line, sheet, cause))
        continued: dict[str, list[int]] = {}
        for _part, index, key in sorted(parts):
            (continued.setdefault(key, []) if key in places else unknown).append(index)
        return Header(line, cells, places, continued, unknown, width)
