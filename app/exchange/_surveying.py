"""A file's table by its own headings, before anyone has said what each column means."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from app.domain.errors import Refused
from app.domain.language import _
from app.domain.progress import Progress
from app.exchange._grid import MAX_COLUMNS, Grid, column_letters, excerpt, located, phase, too_wide
from app.exchange._headings import Vocabulary, is_continuation, plain
from app.exchange._loading import header_row, likeliest, load
from app.exchange._records import Column, Row
from app.exchange._rows import RowReader

_LONGEST_HEADING = 150
_SAMPLE_ROWS = 100


class Content(Struct, frozen=True):
    recognised: Mapping[str, str]
    """Each heading, made unique, with the key that it suggests or an empty one."""
    rows: Sequence[Row]
    """Their values go by heading."""
    faults: Mapping[tuple[int, str], str]
    """Rows that are wrong whatever their columns mean, by line and worksheet."""
    titles: tuple[str, ...]
    warnings: tuple[str, ...]


def read_content(path: Path, columns: Sequence[Column], progress: Progress) -> Content:
    vocabulary = Vocabulary(columns)
    warnings: list[str] = []
    grids = load(path, vocabulary, warnings, phase(progress, 0, 80))
    spelt: dict[str, str] = {}
    recognised: dict[str, str] = {}
    tables = []
    for grid in _tables([grid for grid in grids if grid.rows], vocabulary, warnings):
        table, original, headings = _headed(grid, vocabulary, warnings)
        tables.append(table)
        for heading, key in zip(headings, _guess(original, columns, vocabulary), strict=True):
            if not is_continuation(heading):
                recognised.setdefault(spelt.setdefault(plain(heading), heading), key)
    if len(recognised) > MAX_COLUMNS:
        raise too_wide(tables[-1].rows[0][0], tables[-1].name)
    own = Vocabulary([Column(heading, heading) for heading in recognised])
    reader = RowReader(own, None, check_cells=False)
    rows = [row for table in tables for row in reader.rows(table)]
    progress(100, 100)
    titles = [text for table in tables for text in (table.name, table.title)]
    titles += [caption for row in rows for caption in row.captions]
    warnings += reader.warnings + reader.unknown_columns()
    return Content(recognised, rows, reader.problems.causes, tuple(titles), tuple(warnings))


def _tables(grids: Sequence[Grid], vocabulary: Vocabulary, warnings: list[str]) -> list[Grid]:
    """The likeliest worksheet, and any other that is clearly the same kind of table."""
    best = likeliest(grids, vocabulary)
    first = {vocabulary.key(cell) for cell in header_row(best, vocabulary)[1]} - {None}
    tables = []
    for grid in grids:
        cells = header_row(grid, vocabulary)[1]
        shared = first & {vocabulary.key(cell) for cell in cells}
        if grid is best or (
            len(shared) >= max(2, len(first) / 2) and not vocabulary.missing(cells)
        ):
            tables.append(grid)
        else:
            message = _("Il foglio «{sheet}» non ha le colonne richieste e non è stato importato.")
            warnings.append(message.format(sheet=excerpt(grid.name)))
    if len(tables) > 1:
        names = ", ".join(f"«{excerpt(grid.name)}»" for grid in tables)
        warnings.append(_("Sono stati letti più fogli: {names}.").format(names=names))
    return tables


def _headed(
    grid: Grid, vocabulary: Vocabulary, warnings: list[str]
) -> tuple[Grid, list[str], list[str]]:
    """The grid with a heading of its own over each column; the headings before, and after."""
    if grid.headings is not None:
        headings = _unique(grid.headings)
        return replace(grid, headings=headings), grid.headings, headings
    index = _header_index(grid, vocabulary)
    line, cells = grid.rows[index]
    if _holds_data(cells) and vocabulary.score(cells) < 2:
        blank = [""] * max(len(row) for _line, row in grid.rows)
        title = " ".join(cell for _line, row in grid.rows[:index] for cell in row)
        return replace(grid, headings=_unique(blank), title=title), blank, _unique(blank)
    if not vocabulary.score(cells):
        cause = _("è stata letta come intestazione. Se contiene dati, aggiungi una riga sopra.")
        warnings.append(located(line, grid.name, cause))
    named = cells[: max(n + 1 for n, cell in enumerate(cells) if cell.strip())]
    headings = _unique(named)
    header = [*headings, *cells[len(named) :]]
    rows = [(n, header if row == cells else row) for n, row in grid.rows]
    _refuse_second_table(grid, index, vocabulary)
    return replace(grid, rows=rows), named, headings


def _header_index(grid: Grid, vocabulary: Vocabulary) -> int:
    """The row of known headings or, since a «no» in the data is not one, the first wide row."""
    known = vocabulary.find(grid)
    widths = [_filled(cells) for _line, cells in grid.rows[:_SAMPLE_ROWS]]
    wide = next(n for n, width in enumerate(widths) if width * 2 > max(widths))
    cells = grid.rows[known][1]
    score = vocabulary.score(cells)
    convincing = score * 2 > _filled(cells) or not _holds_data(cells)
    return known if (score and known <= wide) or (score > 1 and convincing) else wide


def _filled(cells: Sequence[str]) -> int:
    return sum(bool(cell.strip()) for cell in cells)


def _holds_data(cells: Sequence[str]) -> bool:
    """A number or a date is nobody's heading."""
    return any(any(map(str.isdigit, cell)) and not any(map(str.isalpha, cell)) for cell in cells)


def _refuse_second_table(grid: Grid, header: int, vocabulary: Vocabulary) -> None:
    """Headings that the first table lacks would otherwise be read as a squad or a place."""
    own = set(map(plain, grid.rows[header][1]))
    for line, cells in grid.rows[header + 1 :]:
        filled = [cell for cell in cells if cell.strip()]
        if len(filled) > 1 and all(map(vocabulary.key, filled)) and set(map(plain, filled)) - own:
            cause = _("qui inizia una tabella con altre colonne. Mettila in un foglio a parte.")
            raise Refused(located(line, grid.name, cause))


def _unique(cells: Sequence[str]) -> list[str]:
    headings, seen = [], Counter[str]()
    for index, cell in enumerate(cells):
        # Never translated: `--map` names it, and it may enter the record in a note.
        start = " ".join(cell.split())[:_LONGEST_HEADING] or f"Colonna {column_letters(index)}"
        heading = start
        while seen[plain(heading)]:
            seen[plain(start)] += 1
            heading = f"{start} ({seen[plain(start)]})"
        seen[plain(heading)] += 1
        headings.append(heading)
    return headings


def _guess(cells: Sequence[str], columns: Sequence[Column], vocabulary: Vocabulary) -> list[str]:
    """Of two headings for one field the one listed first wins, unless the field takes many."""
    ranks = {
        plain(name): rank
        for column in columns
        for rank, name in reversed(
            list(enumerate((column.italian, column.key, column.english, *column.also)))
        )
    }
    keys = [vocabulary.key(cell) or "" for cell in cells]
    best: dict[str, int] = {}
    for cell, key in zip(cells, keys, strict=True):
        if key:
            best[key] = min(best.get(key, ranks[plain(cell)]), ranks[plain(cell)])
    many = {column.key for column in columns if column.many}
    return [
        key if key and (key in many or ranks[plain(cell)] == best[key]) else ""
        for cell, key in zip(cells, keys, strict=True)
    ]
