"""From a grid's cells to rows by key, accounting for every cell that holds something."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

from app.domain.language import _
from app.exchange._grid import Grid, Nested, Unreadable, column_letters, excerpt, located
from app.exchange._headings import Header, Vocabulary
from app.exchange._records import Problems, Row

IsCaption: TypeAlias = Callable[[str, Row], bool]
"""Given a row's whole text, and its values from left to right, says that it holds no data."""


class RowReader:
    """Reads the grids of one file, gathering their keys, warnings and problems."""

    def __init__(
        self, vocabulary: Vocabulary, is_caption: IsCaption | None, *, check_cells: bool = True
    ) -> None:
        self._vocabulary, self._is_caption = vocabulary, is_caption
        self._check_cells = check_cells
        self.keys: set[str] = set()
        self.warnings: list[str] = []
        self.problems = Problems()
        self._unknown: dict[str | int, None] = {}  # by heading or, with none, by position

    def rows(self, grid: Grid) -> Iterator[Row]:
        if grid.headings is not None:
            titles, body = grid.rows[:0], grid.rows
            header = self._vocabulary.header(grid.headings, body[0][0], "")
        else:
            index = self._vocabulary.find(grid)
            titles, (line, cells), body = (
                grid.rows[:index],
                grid.rows[index],
                grid.rows[index + 1 :],
            )
            header = self._vocabulary.header(cells, line, grid.name)
        self.keys.update(header.places)
        captions = [self._title(cells, header, line, grid.name) for line, cells in titles]
        lengths = Counter(len(cells) for _line, cells in body)
        usual = max(lengths, key=lambda length: (lengths[length], -length), default=0)
        for line, cells in body:
            if grid.headings is None and self._vocabulary.is_header(cells, header):
                header = self._vocabulary.header(cells, line, grid.name)
                self.keys.update(header.places)
                continue
            row = Row(line, _values(cells, header), grid.name, tuple(captions))
            if grid.headings is None and self._is_caption and self._is_caption(_text(cells), row):
                captions.append(_text(cells))
                continue
            captions.clear()
            if cause := self._fault(cells, row, header, usual):
                self.problems.add(line, grid.name, cause)
            self._note_unknown(cells, header)
            yield row

    def unknown_columns(self) -> list[str]:
        message = _(
            "La colonna {name} non è riconosciuta e non è stata importata. "
            "Se serve, dalle una delle intestazioni previste."
        )
        names = (
            column_letters(each) if isinstance(each, int) else f"«{excerpt(each)}»"
            for each in self._unknown
        )
        return [message.format(name=name) for name in names]

    def _title(self, cells: Sequence[str], header: Header, line: int, sheet: str) -> str:
        text, values = _text(cells), _values(cells, header)
        full = len(values) > 1 and all(each.key in values for each in self._vocabulary.required)
        if full and not (self._is_caption and self._is_caption(text, Row(line, values, sheet))):
            cause = _("«{text}» sta sopra le intestazioni e non è stata importata.")
            self.warnings.append(located(line, sheet, cause.format(text=excerpt(text))))
        return text

    def _fault(self, cells: Sequence[str], row: Row, header: Header, usual: int) -> str | None:
        # A stray separator shifts the cells after it, and may push out only an empty one.
        shifted = len(cells) > max(len(header.headings), usual) and not cells[-1]
        if shifted or _text(cells[header.width :]):
            return _(
                "ci sono più celle che intestazioni ({cells} invece di {headings}). Dai un nome "
                "alla colonna in più o, se un testo contiene il separatore, mettilo tra virgolette."
            ).format(cells=len(cells), headings=header.width)
        for key, value in row.values.items() if self._check_cells else ():
            heading = header.headings[header.places[key]]
            if cause := cell_fault(value, heading, nested=key in self._vocabulary.nested):
                return cause
        return None

    def _note_unknown(self, cells: Sequence[str], header: Header) -> None:
        for index in header.unknown:
            if heading := header.headings[index].strip():
                self._unknown[heading] = None
            elif index < len(cells) and cells[index].strip():
                self._unknown[index] = None


def cell_fault(value: str, heading: str, *, nested: bool) -> str | None:
    if isinstance(value, Unreadable):
        cause = str(value)
    elif isinstance(value, Nested) and not nested:
        cause = _("serve un valore semplice, non un elenco o un oggetto.")
    else:
        return None
    return _("in «{heading}», {cause}").format(heading=excerpt(heading), cause=cause)


def _text(cells: Sequence[str]) -> str:
    return " ".join(filter(None, cells)).strip()


def _values(cells: Sequence[str], header: Header) -> dict[str, str]:
    values = {}
    count = len(cells)
    for key, index in header.places.items():
        cell = cells[index] if index < count else ""
        if key in header.continued:
            cell += "".join(cells[later] for later in header.continued[key] if later < count)
        # Trimming would turn a `Number`, `Nested` or `Unreadable` into a plain text.
        if value := cell.strip() if type(cell) is str else cell:
            values[key] = value
    return values
