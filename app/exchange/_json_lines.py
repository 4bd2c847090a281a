"""JSON Lines, and a JSON array of the same objects."""

import json
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache

from app.domain.errors import Refused
from app.domain.language import _
from app.domain.progress import Progress
from app.exchange._decoding import count_line_ends
from app.exchange._grid import (
    MAX_CELL_LENGTH,
    MAX_COLUMNS,
    MAX_NESTING,
    MAX_RECORD_LENGTH,
    ROWS_PER_REPORT,
    Budget,
    Grid,
    Nested,
    Number,
    excerpt,
    located,
    too_long,
    too_wide,
)

# A comment or a code fence ahead of the data still means JSON, and is then named as the fault.
_START = re.compile(r'\s*(?:(?://|#|```)[^\r\n]*+\s*+)*+(?:\{\s*["}]|\[\s*[\[{\]"]|\{\')')
# A byte-order mark stays in the middle when two files are joined.
_SPACE = re.compile(r"[\s\ufeff]*")
_BETWEEN = re.compile(r"[\s\ufeff]*,?\s*")
_USUAL_LENGTH = 4096


def looks_like_json(text: str) -> bool:
    return _START.match(text) is not None


def read_json(text: str, progress: Progress) -> Grid:
    return grid_of(records(text, progress))


def grid_of(objects: Iterable[tuple[int, dict[str, object]]]) -> Grid:
    budget = Budget()
    places: dict[str, int] = {}
    rows: list[tuple[int, list[str]]] = []
    for line, record in objects:
        for name in record:
            places.setdefault(name, len(places))
        if len(places) > MAX_COLUMNS:
            raise too_wide(line)
        cells = [""] * len(places)
        for name, value in record.items():
            cells[places[name]] = value if isinstance(value, str) else _as_cell(value, line)
        budget.add_row(cells, line)
        rows.append((line, cells))
    return Grid(rows, headings=list(places))


def records(text: str, progress: Progress) -> Iterator[tuple[int, dict[str, object]]]:
    at = _past(_SPACE, text, 0)
    in_array = text.startswith("[", at)
    if in_array:
        at = _past(_SPACE, text, at + 1)
    line, counted, count = 1, 0, 0
    while at < len(text):
        line += count_line_ends(text, counted, at)
        counted = at
        if in_array and text[at] == "]":
            at, in_array = _past(_SPACE, text, at + 1), False
            continue
        if count % ROWS_PER_REPORT == 0:
            progress(at, len(text))
        record, end = object_at(text, at, line)
        yield line, record
        at, count = _past(_BETWEEN, text, end), count + 1
    if in_array:
        cause = _("il file finisce prima della «]» che chiude l'elenco. Esportalo di nuovo.")
        raise Refused(located(line, "", cause))


def object_at(text: str, at: int, line: int) -> tuple[dict[str, object], int]:
    record, end = value_at(text, at, line)
    if not isinstance(record, dict):
        cause = _("ogni voce deve essere un oggetto JSON, tra parentesi graffe.")
        raise Refused(located(line, "", cause))
    return record, end


def value_at(text: str, at: int, line: int) -> tuple[object, int]:
    """The value that starts there, and where it ends."""
    try:
        return _bounded(_decoder(), text, at)
    except json.JSONDecodeError:
        raise not_json(text, at, line) from None
    except RecursionError:
        raise _too_deep(line) from None
    except Refused as refusal:
        raise Refused(located(line, "", str(refusal))) from None


def not_json(text: str, at: int, line: int) -> Refused:
    cause = _("«{text}» non è JSON valido, o è incompleto. Correggi la riga.")
    start = (text[at : at + 80] or text[-40:].strip()).splitlines()[0]
    return Refused(located(line, "", cause.format(text=excerpt(start))))


@cache
def _decoder() -> json.JSONDecoder:
    # Numbers stay as they were written: an id or a telephone number must not be rounded.
    return json.JSONDecoder(
        object_pairs_hook=unique_keys, parse_int=Number, parse_float=Number, parse_constant=str
    )


def _bounded(decoder: json.JSONDecoder, text: str, at: int) -> tuple[object, int]:
    """Decodes from a slice, so that one endless value is refused before it fills the memory."""
    with suppress(json.JSONDecodeError):
        record, length = decoder.raw_decode(text[at : at + _USUAL_LENGTH])
        return record, at + length
    try:
        record, length = decoder.raw_decode(text[at : at + MAX_RECORD_LENGTH])
    except json.JSONDecodeError as error:
        at_the_cut = error.pos > MAX_RECORD_LENGTH - 16 or error.msg.startswith("Unterminated")
        if at_the_cut and len(text) - at > MAX_RECORD_LENGTH:
            cause = _("un oggetto JSON supera i {limit} caratteri. Scrivine uno per ogni voce.")
            raise Refused(cause.format(limit=MAX_RECORD_LENGTH)) from None
        raise
    return record, at + length


def _past(pattern: re.Pattern[str], text: str, at: int) -> int:
    found = pattern.match(text, at)
    return found.end() if found else at


def unique_keys(pairs: list[tuple[str, object]]) -> dict[str, object]:
    record: dict[str, object] = {}
    for name, value in pairs:
        if name in record:
            cause = _("la chiave «{name}» compare due volte. Lasciane una sola.")
            raise Refused(cause.format(name=excerpt(name)))
        record[name] = value
    return record


def _as_cell(value: object, line: int) -> str:
    if isinstance(value, bool):
        return "true" if value else "false"
    if not value:
        return ""
    level = [value]
    for _depth in range(MAX_NESTING):
        level = [
            child
            for each in level
            if isinstance(each, list | dict)
            for child in (each.values() if isinstance(each, dict) else each)
        ]
        if len(level) > MAX_CELL_LENGTH:
            raise too_long(line)
        if not level:
            return Nested(json.dumps(value, ensure_ascii=False))
    raise _too_deep(line)


def _too_deep(line: int) -> Refused:
    cause = _("il JSON ha più di {limit} livelli. Serve un oggetto semplice per ogni voce.")
    return Refused(located(line, "", cause.format(limit=MAX_NESTING)))
