"""The one reader and the one writer of tables: CSV, XLSX and JSON Lines, and GeoJSON to read.

Every cell is read as text. A workbook's dates and times become ISO 8601 with no offset, its
numbers `Number`, and booleans `true` or `false`.
"""

import json
from collections.abc import Container, Iterator, Mapping, Sequence
from enum import StrEnum
from pathlib import Path
from typing import TypeVar

import msgspec

from app._files import save_document
from app.domain.errors import Refused
from app.domain.language import _, ngettext
from app.domain.progress import Progress, unwatched
from app.exchange._delimited import write_delimited
from app.exchange._grid import (
    ROWS_PER_REPORT,
    Grid,
    Nested,
    Number,
    excerpt,
    located,
    phase,
)
from app.exchange._headings import Vocabulary, continuation
from app.exchange._loading import header_row, likeliest, load
from app.exchange._records import Column, Problems, Row, Table, Value
from app.exchange._rows import IsCaption, RowReader
from app.exchange._xlsx_writer import CELL_LIMIT, Worksheet, pieces, write_workbook

__all__ = [
    "Column",
    "Format",
    "IsCaption",
    "Nested",
    "Number",
    "Problems",
    "Row",
    "Table",
    "Value",
    "format_of",
    "read_table",
    "write_json_lines",
    "write_table",
]

_T = TypeVar("_T")
# Valid inside a JSON string, but many tools would end the line there.
_LINE_SEPARATORS = ("\x85", "\u2028", "\u2029")


class Format(StrEnum):
    CSV = ".csv"
    XLSX = ".xlsx"
    JSONL = ".jsonl"


def read_table(
    path: Path,
    columns: Sequence[Column],
    *,
    is_caption: IsCaption | None = None,
    progress: Progress = unwatched,
) -> Table:
    """Read every row of a file, whatever its extension says, or raise `Refused`."""
    vocabulary = Vocabulary(columns)
    warnings: list[str] = []
    grids = load(path, vocabulary, warnings, phase(progress, 0, 70))
    tables = _tables(grids, vocabulary, warnings)
    reader = RowReader(vocabulary, is_caption)
    report, total = phase(progress, 70, 100), sum(len(grid.rows) for grid in tables)
    rows: list[Row] = []
    for grid in tables:
        for row in reader.rows(grid):
            if len(rows) % ROWS_PER_REPORT == 0:
                report(len(rows), total)
            rows.append(row)
    reader.problems.refuse_if_any()
    progress(100, 100)
    warnings += reader.warnings + reader.unknown_columns()
    return Table(tuple(rows), frozenset(reader.keys), tuple(warnings))


def format_of(path: Path) -> Format:
    """The format in which `path` would be written."""
    try:
        return Format(path.suffix.lower())
    except ValueError:
        message = _("Non so in che formato scrivere «{name}». Usa .xlsx, .csv o .jsonl.")
        raise Refused(message.format(name=path.name)) from None


def write_table(
    path: Path,
    columns: Sequence[Column],
    rows: Sequence[Mapping[str, Value]],
    *,
    title: str = "",
    struck: Container[int] = (),
    progress: Progress = unwatched,
) -> Path:
    """Write rows by key in the format of the extension, and return where they were saved.

    In a workbook, `title` names the worksheet and the rows numbered in `struck` (from 0) are
    struck through.
    """
    chosen = format_of(path)
    if chosen is Format.JSONL:
        records = [{column.key: row.get(column.key) for column in columns} for row in rows]
        return write_json_lines(path, records, progress=progress)
    if chosen is Format.XLSX:
        columns, rows = _fitted(columns, rows)
    keys = [column.key for column in columns]
    cells = (list(map(row.get, keys)) for row in _reported(rows, progress))
    if chosen is Format.XLSX:
        return save_document(path, write_workbook(Worksheet(title, columns, cells, struck)))
    return save_document(path, write_delimited([column.italian for column in columns], cells))


def write_json_lines(
    path: Path, records: Sequence[Mapping[str, object]], *, progress: Progress = unwatched
) -> Path:
    """For records with lists or objects in them, which `write_table` has no cell for."""
    content = b"".join(msgspec.json.encode(each) + b"\n" for each in _reported(records, progress))
    for separator in _LINE_SEPARATORS:
        content = content.replace(separator.encode(), json.dumps(separator)[1:-1].encode())
    return save_document(path, content)


def _tables(grids: Sequence[Grid], vocabulary: Vocabulary, warnings: list[str]) -> list[Grid]:
    """The grids that have the required columns. A warning accounts for the others."""
    headers = [header_row(grid, vocabulary)[1] for grid in grids]
    # Beside a real table, a page of notes with one word that is also a heading is not another.
    enough = 2 if max(map(vocabulary.score, headers)) > 1 else 1
    tables = []
    for grid, cells in zip(grids, headers, strict=True):
        if vocabulary.score(cells) >= enough and not vocabulary.missing(cells):
            tables.append(grid)
        else:
            message = _("Il foglio «{sheet}» non ha le colonne richieste e non è stato importato.")
            warnings.append(message.format(sheet=excerpt(grid.name)))
    if not tables:
        raise _no_table(likeliest(grids, vocabulary), vocabulary)
    if len(tables) > 1:
        names = ", ".join(f"«{excerpt(grid.name)}»" for grid in tables)
        warnings.append(_("Sono stati letti più fogli: {names}.").format(names=names))
    return tables


def _no_table(grid: Grid, vocabulary: Vocabulary) -> Refused:
    line, cells = header_row(grid, vocabulary)
    missing = [f"«{column.italian}»" for column in vocabulary.missing(cells)]
    found = ", ".join([f"«{excerpt(cell)}»" for cell in cells if cell.strip()][:12])
    if missing:
        cause = ngettext(
            "manca la colonna {missing}; ci sono {found}. Aggiungi o correggi l'intestazione.",
            "mancano le colonne {missing}; ci sono {found}. Aggiungi o correggi le intestazioni.",
            len(missing),
        )
    else:
        cause = _("nessuna intestazione è riconosciuta; ci sono {found}. Correggile.")
    return Refused(located(line, grid.name, cause.format(missing=", ".join(missing), found=found)))


def _fitted(
    columns: Sequence[Column], rows: Sequence[Mapping[str, Value]]
) -> tuple[list[Column], list[Mapping[str, Value]]]:
    """Carry texts too long for a cell on into further columns, which the reader joins again."""
    by_key = {column.key: column for column in columns}
    fitted = list(rows)
    for index, row in enumerate(rows):
        for column in columns:
            value = row.get(column.key)
            if isinstance(value, str) and len(value) > CELL_LIMIT // 2:
                first, *rest = pieces(value)
                cells = {column.key: first}
                for part, piece in enumerate(rest, 2):
                    heading = continuation(column.italian, part)
                    by_key[heading] = Column(heading, heading, width=column.width)
                    cells[heading] = piece
                fitted[index] = {**fitted[index], **cells}
    return list(by_key.values()), fitted


def _reported(rows: Sequence[_T], progress: Progress) -> Iterator[_T]:
    for index, row in enumerate(rows):
        if index % ROWS_PER_REPORT == 0:
            progress(index, len(rows))
        yield row
    progress(len(rows), len(rows))
