"""Brings rows from a file into the logbook, recognising repeats by their content."""

from collections import defaultdict
from collections.abc import Container, Mapping, Sequence

from msgspec import Struct
from msgspec.structs import replace

from app.domain import times
from app.domain.entries import Amendment, Entry, ImportedEntry, Line
from app.domain.errors import Refused
from app.domain.language import _, ngettext
from app.domain.progress import Progress
from app.domain.text import clean_name, clean_text, fold
from app.post._composing import Composer
from app.post._logbook import OwnLogbook
from app.store import _entries
from app.store._events import batches

_Content = tuple[int, str, str, str, str]


class Imported(Struct, frozen=True):
    imported: int
    skipped: int
    warnings: tuple[str, ...]


def import_entries(book: OwnLogbook, rows: Sequence[ImportedEntry], progress: Progress) -> Imported:
    composer = Composer(book)
    entries = [_compose(book, composer, row) for row in rows]
    by_key = {row.key: index for index, row in enumerate(rows) if row.key}
    targets = {i: by_key[row.amends] for i, row in enumerate(rows) if row.amends in by_key}
    outside = _stored_targets(book, rows, targets)
    ids = _already_here(book, entries, outside)
    skipped, orphans = len(ids), 0

    # A correction can only be written once the entry that it corrects has its id.
    ready, followers = [], defaultdict(list)
    stored_targets = {i: id for i, id in outside.items() if i not in ids}
    for index in (each for each in range(len(rows)) if each not in ids):
        if index in targets and targets[index] not in ids:
            followers[targets[index]].append(index)
            continue
        ready.append(index)
        if index in targets:
            stored_targets[index] = ids[targets[index]]
    amended = _amendable(book, rows, stored_targets, set(ids.values()))

    while ready:
        for batch in batches(ready):
            for index in batch:
                row, entry = rows[index], entries[index]
                reason = _reason(row)
                if index in amended:
                    old = amended[index]
                    amends = Amendment(old.id, old.entry.time, reason, row.strike)
                    entries[index] = replace(entry, amends=amends)
                elif index in targets:
                    target = targets[index]
                    amends = Amendment(ids[target], entries[target].time, reason, row.strike)
                    entries[index] = replace(entry, amends=amends)
                elif row.amends:
                    note = f"Modifica una voce assente dal file importato. Motivo: {reason}"
                    entries[index] = replace(entry, notes=f"{entry.notes}\n{note}".strip())
                    orphans += 1
            ids.update(zip(batch, book.append(*(entries[i] for i in batch)), strict=True))
            progress(len(ids), len(rows))
        ready = sorted(each for index in ready for each in followers.pop(index, ()))
    if followers:
        message = _("Riga {line}: le rettifiche si richiamano a vicenda. Correggi il file.")
        raise Refused(message.format(line=rows[min(map(min, followers.values()))].line))

    added = _("Aggiunta la funzione «{name}».")
    warnings = [added.format(name=name) for name in composer.added_functions]
    if orphans:
        warnings.append(
            ngettext(
                "Una rettifica riguarda una voce assente dal file: lo dicono le sue note.",
                "{n} rettifiche riguardano voci assenti dal file: lo dicono le loro note.",
                orphans,
            )
        )
    return Imported(len(rows) - skipped, skipped, tuple(warnings))


def _compose(book: OwnLogbook, composer: Composer, row: ImportedEntry) -> Entry:
    try:
        entry = composer.entry(row.entry)
        author = clean_name(row.author, _("Autore")) or book.operator
    except Refused as refusal:
        raise _bad_row(row, str(refusal)) from None
    return replace(entry, day=times.day_of(entry.time), author=author, imported_by=book.operator)


def _reason(row: ImportedEntry) -> str:
    try:
        return clean_text(row.reason, _("Motivo")) or "non indicato"
    except Refused as refusal:
        raise _bad_row(row, str(refusal)) from None


def _bad_row(row: ImportedEntry, cause: str) -> Refused:
    message = _("Riga {line}: {cause} Nulla è stato importato.")
    return Refused(message.format(line=row.line, cause=cause))


def _stored_targets(
    book: OwnLogbook, rows: Sequence[ImportedEntry], in_file: Container[int]
) -> dict[int, str]:
    """The rows that amend an entry of this logbook which the file lacks, and that entry's id."""
    named = {i: row.amends.lower() for i, row in enumerate(rows) if row.amends and i not in in_file}
    found = _entries.by_id(book.connection, set(named.values()))
    here = {each.id for each in found if each.scope in book.scopes}
    return {index: id for index, id in named.items() if id in here}


def _amendable(
    book: OwnLogbook,
    rows: Sequence[ImportedEntry],
    targets: Mapping[int, str],
    in_file: Container[str],
) -> dict[int, Line]:
    """The stored entries that these rows amend. A file may do no more than an operator."""
    found = _entries.by_id(book.connection, set(targets.values()))
    lines = {line.id: line for line in book.lines(found, sheets=False)}
    for index, id in sorted(targets.items()):
        line = lines[id]
        entry = line.entry
        if line.placeholder or entry.automatic or (entry.amends and entry.amends.strike):
            cause = _("modifica una voce che attesta un'operazione già avvenuta.")
            raise _bad_row(rows[index], cause)
        # Seats that were apart may each have corrected it, and then the file has both.
        if line.amended_by and line.amended_by not in in_file:
            cause = _("modifica una voce già rettificata o annullata (da {id}).")
            raise _bad_row(rows[index], cause.format(id=line.amended_by))
    return {index: lines[id] for index, id in targets.items()}


def _content(entry: Entry) -> _Content:
    minute = entry.time // times.MINUTE
    return (minute, fold(entry.function), entry.source, entry.addressee, entry.text)


def _already_here(
    book: OwnLogbook, entries: Sequence[Entry], outside: Mapping[int, str]
) -> dict[int, str]:
    """Which rows the logbook holds, and as which entries.

    Each stored entry answers for one row, so a file's own twin rows both come in. Spreadsheets
    drop the seconds when they save, so a time on the minute matches any within that minute.
    """
    if not entries:
        return {}
    first, last = min(each.time for each in entries), max(each.time for each in entries)
    stored: defaultdict[_Content, list[tuple[int, str]]] = defaultdict(list)
    period = (first - times.MINUTE, last + times.MINUTE)
    amendments: defaultdict[tuple[str, _Content], list[str]] = defaultdict(list)
    held = _entries.between(book.connection, book.scopes, *period)
    for each in held:
        if each.entry.amends:
            amendments[each.entry.amends.entry, _content(each.entry)].append(each.id)
    found: dict[int, str] = {}
    # A correction of the notes alone reads like the entry that it corrects, but is no repeat of it.
    for index, target in outside.items():
        if made := amendments.get((target, _content(entries[index]))):
            found[index] = made.pop()
    taken = set(found.values())
    for each in held:
        if each.id not in taken:
            stored[_content(each.entry)].append((_second(each.entry), each.id))
    for exact in (True, False):
        for index, entry in enumerate(entries):
            candidates = (
                [] if index in found or index in outside else stored.get(_content(entry), [])
            )
            for candidate in candidates:
                if candidate[0] == _second(entry) or not (exact or _second(entry)):
                    found[index] = candidate[1]
                    candidates.remove(candidate)
                    break
    return found


def _second(entry: Entry) -> int:
    return entry.time % times.MINUTE // times.SECOND
