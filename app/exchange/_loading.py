"""From a file to its grids, by what it holds and not by what it is called."""

from collections.abc import Sequence
from pathlib import Path

from app._files import explained
from app.domain.progress import Progress
from app.exchange._archives import is_zip
from app.exchange._decoding import decode
from app.exchange._delimited import read_delimited
from app.exchange._geojson import is_geojson, read_geojson
from app.exchange._grid import MAX_FILE_SIZE, Grid
from app.exchange._headings import Vocabulary
from app.exchange._json_lines import looks_like_json, read_json
from app.exchange._refusals import empty_file, too_large
from app.exchange._xlsx_reader import read_workbook


def load(path: Path, vocabulary: Vocabulary, warnings: list[str], progress: Progress) -> list[Grid]:
    progress(0, 1)
    with explained(path), path.open("rb") as file:
        # A pipe reports no size, so the reading is bounded as well.
        content = file.read(MAX_FILE_SIZE + 1) if path.stat().st_size <= MAX_FILE_SIZE else None
    if content is None or len(content) > MAX_FILE_SIZE:
        raise too_large(MAX_FILE_SIZE)
    if is_zip(content):
        grids = read_workbook(content, progress)
    elif looks_like_json(text := decode(content, warnings)):
        grids = [read_geojson(text, progress) if is_geojson(text) else read_json(text, progress)]
    else:
        grids = [read_delimited(text, vocabulary.score, progress)]
    if not any(grid.rows for grid in grids):
        raise empty_file()
    return grids


def header_row(grid: Grid, vocabulary: Vocabulary) -> tuple[int, list[str]]:
    if grid.headings is not None:
        return grid.rows[0][0], grid.headings
    return grid.rows[vocabulary.find(grid)]


def likeliest(grids: Sequence[Grid], vocabulary: Vocabulary) -> Grid:
    return max(grids, key=lambda grid: vocabulary.score(header_row(grid, vocabulary)[1]))
