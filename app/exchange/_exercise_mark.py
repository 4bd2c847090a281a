"""How a table says that it comes from an exercise."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from app.domain.emergencies import Emergency
from app.domain.progress import Progress
from app.domain.text import fold
from app.exchange._cells import is_blank
from app.exchange._headings import plain
from app.exchange._log_columns import EXERCISE, EXERCISE_MARK
from app.exchange._surveying import Content
from app.exchange._tables import Column, Format, Value, write_table

_EXERCISE_TITLE = re.compile(r"esercitazione|\bexercise\b")


def is_exercise(content: Content) -> bool:
    """By the file's own headings, so that no choice of columns can take the mark away."""
    marks = [heading for heading, key in content.recognised.items() if key == EXERCISE.key]
    cells = {row[heading] for row in content.rows for heading in marks}
    return says_exercise(content.titles, cells)


def says_exercise(titles: Iterable[str], marks: Iterable[str]) -> bool:
    return any(_EXERCISE_TITLE.search(fold(title)) for title in titles) or any(
        not is_blank(cell) and plain(cell) not in ("no", "n", "false", "falso", "0")
        for cell in marks
    )


def write_marked(
    path: Path,
    emergency: Emergency,
    title: str,
    columns: Sequence[Column],
    rows: Sequence[dict[str, Value]],
    progress: Progress,
) -> Path:
    columns = [column for column in columns if column is not EXERCISE]
    if emergency.exercise:
        title, columns, rows = marked(path, title, columns, rows)
    return write_table(path, columns, rows, title=title, progress=progress)


def marked(
    path: Path, title: str, columns: Sequence[Column], rows: Sequence[dict[str, Value]]
) -> tuple[str, Sequence[Column], Sequence[dict[str, Value]]]:
    """The mark's column comes first, where nobody can miss it."""
    mark = True if path.suffix.lower() == Format.JSONL else EXERCISE_MARK
    rows = [{**row, EXERCISE.key: mark} for row in rows]
    return f"{EXERCISE_MARK} - {title}", [EXERCISE, *columns], rows
