"""What every format is read into, before any heading is understood, and the limits on it."""

from collections.abc import Sequence

from msgspec import Struct

from app.domain.errors import Refused
from app.domain.language import _
from app.domain.progress import Progress

MAX_FILE_SIZE = 128 * 2**20
MAX_UNPACKED_SIZE = 400 * 2**20
MAX_ROWS = 250_000
MAX_COLUMNS = 256
MAX_CELLS = 20_000_000
MAX_CELL_LENGTH = 131_072  # also the default of the `csv` module, which is one for the process
MAX_NESTING = 32
MAX_RECORD_LENGTH = 4_000_000  # three of the longest texts, with every character escaped
MAX_WORKSHEETS = 1_000

ROWS_PER_REPORT = 1_000


class Number(str):
    """A cell stored as a number: its decimal mark is a point, and it may have lost zeros."""

    __slots__ = ()


class Nested(str):
    """A JSON list or object, as JSON text."""

    __slots__ = ()


class Unreadable(str):
    """A cell that has no value to give. The text says why."""

    __slots__ = ()


class Grid(Struct, frozen=True):
    """The rows of one worksheet or file that hold something, each with its line."""

    rows: list[tuple[int, list[str]]]
    name: str = ""
    headings: list[str] | None = None
    """Set by a format that names its fields, so that no header row has to be found."""
    title: str = ""
    """What the file calls the table, where that is not one of its rows."""


class Budget:
    """Counts what a file holds while it is read, to stop as soon as it is too much."""

    def __init__(self) -> None:
        self._rows = 0
        self._cells = 0

    def add_row(self, cells: Sequence[str], line: int, sheet: str = "") -> None:
        self._rows += 1
        if self._rows > MAX_ROWS:
            message = _("Il file ha più di {limit} righe. Dividilo in più file.")
            raise Refused(message.format(limit=MAX_ROWS))
        if len(cells) > MAX_COLUMNS:
            raise too_wide(line, sheet)
        if max(map(len, cells), default=0) > MAX_CELL_LENGTH:
            raise too_long(line, sheet)
        self.add_cells(len(cells))

    def add_cells(self, count: int) -> None:
        self._cells += count
        if self._cells > MAX_CELLS:
            message = _("Il file ha più di {limit} celle. Dividilo in più file.")
            raise Refused(message.format(limit=MAX_CELLS))


def located(line: int, sheet: str, cause: str) -> str:
    if sheet:
        message = _("Foglio «{sheet}», riga {line}: {cause}")
        return message.format(sheet=excerpt(sheet), line=line, cause=cause)
    return _("Riga {line}: {cause}").format(line=line, cause=cause)


def excerpt(text: str) -> str:
    """Enough of someone's text to recognise it in a message, and safe to print."""
    words = " ".join(text[:200].split())
    shown = "".join(each if each.isprintable() else "\ufffd" for each in words[:40])
    return shown + "…" if len(words) > 40 else shown


def too_wide(line: int, sheet: str = "") -> Refused:
    cause = _("ci sono più di {limit} colonne. Togli quelle che non servono.")
    return Refused(located(line, sheet, cause.format(limit=MAX_COLUMNS)))


def too_long(line: int, sheet: str = "") -> Refused:
    cause = _("una cella supera i {limit} caratteri. Accorcia il testo.")
    return Refused(located(line, sheet, cause.format(limit=MAX_CELL_LENGTH)))


def column_letters(index: int) -> str:
    """`A` for 0, `AA` for 26."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)


def phase(progress: Progress, start: int, end: int) -> Progress:
    """Report one step of a job as the stretch from `start` to `end` per cent of it."""
    return lambda done, total: progress(start + (end - start) * done // max(total, 1), 100)
