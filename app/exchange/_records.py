"""What an importer asks of a table, and what it gets back."""

from collections.abc import Mapping
from datetime import date
from itertools import islice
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
    many: bool = False
    """In a survey, several of the file's columns may be given to it."""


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


class Problems:
    """Gathers the bad rows of a file, so that one refusal can name them together."""

    def __init__(self) -> None:
        self.causes: dict[tuple[int, str], str] = {}
        """The first that was found for each line and worksheet."""

    def add(self, line: int, sheet: str, cause: str) -> None:
        self.causes.setdefault((line, sheet), cause)

    def listed(self, limit: int) -> list[str]:
        lines = [located(*where, cause) for where, cause in islice(self.causes.items(), limit)]
        if more := len(self.causes) - len(lines):
            lines.append(
                ngettext("C'è un'altra riga con errori.", "Altre {n} righe hanno errori.", more)
            )
        return lines

    def refuse_if_any(self) -> None:
        if self.causes:
            opening = _("Non è stato importato nulla. Correggi il file e riprova.")
            raise Refused("\n".join([opening, *self.listed(_PROBLEMS_SHOWN)]))
