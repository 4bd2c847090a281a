"""What is recorded during a run: reading it as typed, checking it, and saying it back."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress

from app.domain import times
from app.domain._coming import parse_coming
from app.domain.errors import Refused
from app.domain.language import _
from app.domain.procedures import Column, Procedure, Value, ValueKind
from app.domain.squads import MAX_COUNT
from app.domain.text import clean_text, fold

Cells = tuple[str, ...]
_LONGEST = 2000


def read_value(what: Value | Column, typed: str, now: int) -> str:
    """As the record keeps it. Empty is always allowed: it is not known yet."""
    text = clean_text(typed, what.name, limit=_LONGEST)
    if not text:
        return ""
    if what.kind is ValueKind.NUMBER:
        if (number := _number(text)) is None:
            message = _("{label}: scrivi un numero intero, fino a {limit}.")
            raise Refused(message.format(label=what.name, limit=MAX_COUNT))
        return str(number)
    if what.kind is ValueKind.TIME:
        return times.full_label(_nearest(text, now))
    if what.kind is ValueKind.CHOICE:
        if found := next((each for each in what.options if fold(each) == fold(text)), None):
            return found
        message = _("{label}: scegli tra {names}.")
        raise Refused(message.format(label=what.name, names=", ".join(what.options)))
    return text


def read_row(value: Value, typed: Sequence[str], now: int) -> Cells:
    if len(typed) > len(value.columns):
        message = _("{label}: le colonne sono {names}.")
        names = "; ".join(each.name for each in value.columns)
        raise Refused(message.format(label=value.name, names=names))
    padded = (*typed, *[""] * (len(value.columns) - len(typed)))
    cells = tuple(read_value(c, text, now) for c, text in zip(value.columns, padded, strict=True))
    if not any(cells):
        raise Refused(_("{label}: il campo non può restare vuoto.").format(label=value.name))
    return cells


def shortfall(value: Value, text: str, rows: Sequence[Cells] = ()) -> str:
    """In Italian, how what is recorded falls short of what the procedure wants."""
    count = len(rows) if value.kind is ValueKind.LIST and rows else _number(text)
    if value.least is not None and count is not None and count < value.least:
        return f"{value.name}: {count}, ne servono almeno {value.least}"
    if value.expected and text and text != value.expected:
        return f"{value.name}: {text}, ma è richiesto {value.expected}"
    return ""


def row_text(value: Value, cells: Cells) -> str:
    return "; ".join(
        f"{c.name}: {text}" for c, text in zip(value.columns, cells, strict=False) if text
    )


def totals(value: Value, rows: Sequence[Cells]) -> list[tuple[str, int]]:
    """A list's rows counted by each choice, and the sum of each column of numbers."""
    found = []
    for position, column in enumerate(value.columns):
        cells = [row[position] for row in rows if position < len(row)]
        if column.kind is ValueKind.NUMBER:
            found.append((column.name, sum(_number(each) or 0 for each in cells)))
        elif column.kind is ValueKind.CHOICE:
            counts = Counter(cells)
            found += [(f"{column.name} {e}", counts[e]) for e in column.options if counts[e]]
    return found


def link(value: Value, to: Value) -> int | None:
    """Where `value` has a column named like the first of `to`, as a crew has its vehicle."""
    names = [fold(each.name) for each in value.columns]
    wanted = fold(to.columns[0].name) if to.columns and to is not value else None
    return names.index(wanted) if wanted in names else None


def linked_names(
    procedure: Procedure, lists: Mapping[str, Mapping[str, Cells]], value: Value, column: Column
) -> list[str]:
    """What other lists have in a first column named like this one."""
    position = value.columns.index(column)
    others = (each for each in procedure.values if link(value, each) == position)
    names = (cells[0] for each in others for cells in lists.get(each.key, {}).values())
    return list(dict.fromkeys(filter(None, names)))


def _nearest(typed: str, now: int) -> int:
    """A time to record may be past, as a call's, or still to come, as an arrival's."""
    coming = []
    with suppress(Refused):
        coming.append(parse_coming(typed, now))
    try:
        past = [times.parse_time(typed, now)]
    except Refused:
        if not coming:
            raise
        past = []
    return min(past + coming, key=lambda each: abs(each - now))


def _number(text: str) -> int | None:
    is_number = text.isascii() and text.isdigit() and len(text) < 9 and int(text) <= MAX_COUNT
    return int(text) if is_number else None
