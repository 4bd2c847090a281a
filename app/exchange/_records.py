"""What an importer asks of a table, and what it gets back."""

from collections.abc import Mapping
from datetime import date
from typing import TypeAlias

from msgspec import Struct

from app.domain.errors import Refused
from app.domain.language import _, ngettext
from app.exchange._grid import located

Value: TypeAlias = str | int | float | bool | date | None
"""What a cell can be written from."""

_PROBLEMS_SHOWN = 10


class Column(Struct, frozen=True):
    """`key` names it in code and in JSON, `italian` in the spreadsheets that we write."""

    key: str
    italian: str
    english: str = ""
    also: tuple[str, ...] = ()
    """Other headings that it is recognised by."""
    required: bool = False
    """The table must have this column. Whether a cell may be empty is the importer's rule."""
    nested: bool = False
    """In JSON it may hold a list or an object, which arrives as `Nested`."""
    width: int = 16


class Row(Struct, frozen=True):
    line: int
    """Where it starts in a text file, or its number in a worksheet."""
    values: Mapping[str, str]
    """The cells that are not empty, trimmed, by key."""
    sheet: str = ""
    """Its worksheet, if the workbook has several."""
    captions: tuple[str, ...] = ()
    """The title and caption rows between the previous row and this one."""

    def __getitem__(self, key: str) -> str:
        return self.values.get(key, "")


class Table(Struct, frozen=True):
    rows: tuple[Row, ...]
    keys: frozenset[str]
    """The columns that the file has."""
    warnings: tuple[str, ...] = ()


class Preview(Struct, frozen=True):
    """The start of a table as it is in the file, with the key that each heading would get."""

    headings: tuple[str, ...]
    keys: tuple[str | None, ...]
    rows: tuple[tuple[str, ...], ...]


class Problems:
    """Gathers the bad rows of a file, so that one refusal can name them together."""

    def __init__(self) -> None:
        self._shown: list[str] = []
        self._count = 0

    def add(self, line: int, sheet: str, cause: str) -> None:
        self._count += 1
        if self._count <= _PROBLEMS_SHOWN:
            self._shown.append(located(line, sheet, cause))

    def refuse_if_any(self) -> None:
        if not self._count:
            return
        lines = [_("Non è stato importato nulla. Correggi il file e riprova."), *self._shown]
        if more := self._count - len(self._shown):
            lines.append(
                ngettext("C'è un'altra riga con errori.", "Altre {n} righe hanno errori.", more)
            )
        raise Refused("\n".join(lines))
