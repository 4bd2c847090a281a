"""Automatic lines that say what another seat had already written. The diario shows one."""

from collections.abc import Sequence

from app.domain.entries import Line
from app.post._logbook import Logbook
from app.store import _entries, _facts


def repeats(book: Logbook, lines: Sequence[Line]) -> set[str]:
    return _of_dispatches(book, lines) | {each.id for each in lines if _is_echo(book, each)}


def without_repeats(book: Logbook, lines: list[Line]) -> list[Line]:
    repeated = repeats(book, lines)
    return [each for each in lines if each.id not in repeated]


def _of_dispatches(book: Logbook, lines: Sequence[Line]) -> set[str]:
    automatic = (each.id for each in lines if each.entry.automatic)
    about = _facts.values_of(book.connection, "receipt-of-line", automatic)
    about = [each for each in about if each.scope in book.scopes]
    said = _facts.values_of(book.connection, "line-of-receipt", {each.value for each in about})
    first = {(e.subject, e.field): e.value for e in reversed(said) if e.scope in book.scopes}
    return {each.subject for each in about if first[each.value, each.field] != each.subject}


def _is_echo(book: Logbook, line: Line) -> bool:
    """Of two seats that heard one transmission, the lower log id stands, as on the board."""
    logs = _entries.twins(book.connection, book.scopes, line.entry)
    return line.id in logs and logs[line.id] > min(logs.values())
