"""Brings rows from a file into the logbook, recognising repeats by their content."""

from collections import defaultdict
from collections.abc import Sequence

from msgspec import Struct
from msgspec.structs import replace

from app.domain import times
from app.domain.entries import Amendment, Entry, ImportedEntry
from app.domain.errors import Refused
from app.domain.language import _, ngettext
from app.domain.progress import Progress
from app.domain.text import clean_name, clean_text, fold
from app.post._composing import Composer
from app.post._logbook import OwnLogbook
from app.store import _entries
from app.store._events import batches

_Content = tuple[int, str, str, str]


class Imported(Struct, frozen=True):
    imported: int
    skipped: int
    warnings: tuple[str, ...]


def import_entries(book: OwnLogbook, rows: Sequence[ImportedEntry], progress: Progress) -> Imported:
    composer = Composer(book)
    entries = [_compose(book, composer, row) for row in rows]
    ids = _already_here(book, entries)
    skipped = len(ids)
    by_key = {row.key: index for index, row in enumerate(rows) if row.key}
    targets = {i: by_key[row.amends] for i, row in enumerate(rows) if row.amends in by_key}
    orphans = 0

    # A correction can only be written once the entry that it corrects has its id.
    waiting = [index for index in range(len(rows)) if index not in ids]
    while waiting:
        ready = [i for i in waiting if i not in targets or targets[i] in ids]
        if not ready:
            message = _("Riga {line}: le rettifiche si richiamano a vicenda. Correggi il file.")
            raise Refused(message.format(line=rows[waiting[0]].line))
        for batch in batches(ready):
            for index in batch:
                row, entry = rows[index], entries[index]
                reason = clean_text(row.reason, _("Motivo")) or "non indicato"
                if index in targets:
                    target = targets[index]
                    amends = Amendment(ids[target], entries[target].time, reason, row.strike)
                    entries[index] = replace(entry, amends=amends)
                elif row.amends:
                    note = f"Modifica una voce assente dal file importato. Motivo: {reason}"
                    entries[index] = replace(entry, notes=f"{entry.notes}\n{note}".strip())
                    orphans += 1
            ids.update(zip(batch, book.append(*(entries[i] for i in batch)), strict=True))
            progress(len(ids), len(rows))
        waiting = [index for index in waiting if index not in ids]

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
        message = _("Riga {line}: {cause} Nulla è stato importato.")
        raise Refused(message.format(line=row.line, cause=refusal)) from None
    return replace(entry, day=times.day_of(entry.time), author=author, imported_by=book.operator)


def _content(entry: Entry) -> _Content:
    return (entry.time // times.MINUTE, fold(entry.function), entry.source, entry.text)


def _already_here(book: OwnLogbook, entries: Sequence[Entry]) -> dict[int, str]:
    """Which rows the logbook holds, and as which entries.

    Each stored entry answers for one row, so a file's own twin rows both come in. Spreadsheets
    drop the seconds when they save, so a time on the minute matches any within that minute.
    """
    if not entries:
        return {}
    first, last = min(each.time for each in entries), max(each.time for each in entries)
    stored: defaultdict[_Content, list[tuple[int, str]]] = defaultdict(list)
    period = (first - times.MINUTE, last + times.MINUTE)
    for each in _entries.between(book.connection, book.scopes, *period):
        stored[_content(each.entry)].append((_second(each.entry), each.id))
    found: dict[int, str] = {}
    for exact in (True, False):
        for index, entry in enumerate(entries):
            candidates = [] if index in found else stored.get(_content(entry), [])
            for candidate in candidates:
                if candidate[0] == _second(entry) or not (exact or _second(entry)):
                    found[index] = candidate[1]
                    candidates.remove(candidate)
                    break
    return found


def _second(entry: Entry) -> int:
    return entry.time % times.MINUTE // times.SECOND
