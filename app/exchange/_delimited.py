"""CSV and its relatives, in and out."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from datetime import date
from itertools import islice

from app.domain.errors import Refused
from app.domain.language import _
from app.domain.progress import Progress
from app.domain.times import day_label
from app.exchange._grid import (
    MAX_CELL_LENGTH,
    MAX_COLUMNS,
    ROWS_PER_REPORT,
    Budget,
    Grid,
    located,
    too_wide,
)
from app.exchange._records import Value

_SEPARATORS = ";,\t|"
_SEPARATOR_LINE = re.compile(r'"?sep=([^"\r\n ])"?[;,\t ]*(?:\r\n?|\n)', re.IGNORECASE)
_SAMPLE_LENGTH = 65_536
_SAMPLE_ROWS = 200
# A spreadsheet runs a cell that starts like this, unless an apostrophe comes first. A text that
# already has such apostrophes gets one more, so that taking one away always gives it back.
_FORMULA = re.compile(r"'*\s*[=+\-@＝＋－＠]")
# How other programs keep Excel from dropping leading zeros.
_QUOTED_DIGITS = re.compile(r'="([\d +]*)"')


def read_delimited(text: str, score: Callable[[Sequence[str]], int], progress: Progress) -> Grid:
    """`score` says how many of a row's cells are known headings."""
    # Newlines are not translated, so that a quoted cell keeps its own.
    stream = io.StringIO(text, newline="")
    skipped = 0
    if declared := _SEPARATOR_LINE.match(text):
        stream.readline()
        separator, skipped = declared[1], 1
    else:
        sample = text[:_SAMPLE_LENGTH].lstrip()
        separator = max(_SEPARATORS, key=lambda each: _fitness(sample, each, score))
    reader = csv.reader(stream, delimiter=separator, skipinitialspace=True, strict=True)
    budget = Budget()
    rows: list[tuple[int, list[str]]] = []
    line = skipped + 1
    try:
        for cells in reader:
            if line % ROWS_PER_REPORT == 0:
                progress(stream.tell(), len(text))
            if joined := "".join(cells).strip():
                # Excel pads rows out to the last column that was ever formatted.
                if "".join(cells[MAX_COLUMNS:]).strip():
                    raise too_wide(line)
                del cells[MAX_COLUMNS:]
                if "'" in joined or '="' in joined:
                    cells = [_unguarded(cell) for cell in cells]
                budget.add_row(cells, line)
                rows.append((line, cells))
            line = skipped + reader.line_num + 1
    except csv.Error as error:
        if "field limit" in str(error):
            cause = _(
                "una cella supera i {limit} caratteri, o ha virgolette mai chiuse. "
                "Accorcia il testo o chiudi le virgolette."
            ).format(limit=MAX_CELL_LENGTH)
        else:
            cause = _(
                "le virgolette non sono chiuse, o si chiudono prima della fine della cella. "
                "Chiudile, e raddoppia quelle che fanno parte del testo."
            )
        raise Refused(located(line, "", cause)) from None
    return Grid(rows)


def write_delimited(headings: Sequence[str], rows: Iterable[Sequence[Value]]) -> bytes:
    """With the semicolons and the byte-order mark that an Italian Excel needs to open it."""
    stream = io.StringIO(newline="")
    writer = csv.writer(stream, delimiter=";")
    writer.writerow(map(_as_text, headings))
    writer.writerows(map(_as_text, row) for row in rows)
    return stream.getvalue().encode("utf-8-sig", errors="replace")


def _fitness(sample: str, separator: str, score: Callable[[Sequence[str]], int]) -> tuple[int, int]:
    """Known headings decide; failing those, how many rows split into the same number of cells."""
    rows: list[list[str]] = []
    reader = csv.reader(io.StringIO(sample, newline=""), delimiter=separator, skipinitialspace=True)
    with suppress(csv.Error):
        rows.extend(islice(filter(any, reader), _SAMPLE_ROWS))
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return max(map(score, rows), default=0), max(widths.values(), default=0)


def _unguarded(cell: str) -> str:
    if cell.startswith("'") and _FORMULA.match(cell):
        return cell[1:]
    digits = _QUOTED_DIGITS.fullmatch(cell)
    return digits[1] if digits else cell


def _as_text(value: Value) -> str:
    if isinstance(value, str):
        return "'" + value if _FORMULA.match(value) else value
    if isinstance(value, bool):
        return "sì" if value else "no"
    if isinstance(value, date):
        return day_label(value)
    return "" if value is None else str(value).replace(".", ",")
