"""Writing and reading the diario."""

import io
import re
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import IO

from msgspec.structs import replace

from app._files import explained, free_name, safe_name, write_file
from app.domain import times
from app.domain.entries import (
    Amendment,
    Attachment,
    Entry,
    Filter,
    FollowUpSet,
    ImportedEntry,
    Kind,
    Line,
    NewEntry,
)
from app.domain.errors import Refused, not_a_file
from app.domain.language import _
from app.domain.neighbours import Linking, Reach
from app.domain.progress import Progress, unwatched
from app.domain.text import clean_name, clean_text
from app.post._composing import Composer
from app.post._importing import Imported, import_entries
from app.post._logbook import Logbook, OwnLogbook
from app.post._neighbours import around
from app.post._repeats import without_repeats
from app.store import _entries
from app.store._attachments import refuse_if_too_large
from app.store._store import Store

_RECEIPTS_KEPT = 20
_RECENT = 200


class Diario:
    def __init__(self, store: Store) -> None:
        self._store = store

    def record(self, new: NewEntry, *, emergency: str | None = None, receipt: str = "") -> str:
        """Add an entry and return its id once it is on disk. An exact repeat adds nothing.

        `receipt` names the draft that the entry came from: see `has_receipt`.
        """
        with self._store.writing() as writer:
            book = OwnLogbook(writer, emergency)
            entry = Composer(book).entry(new)
            if receipt:
                writer.state.receipts = [*writer.state.receipts, receipt][-_RECEIPTS_KEPT:]
            at_that_time = _entries.between(book.connection, book.scopes, entry.time, entry.time)
            same = [each for each in at_that_time if replace(each.entry, day=entry.day) == entry]
            for line in book.lines(same, sheets=False):
                if not line.amended_by:
                    return line.id
            return book.append(entry)[0]

    def has_receipt(self, receipt: str) -> bool:
        """Whether that draft was recorded, as it may have been just before a crash."""
        with self._store.reading() as reader:
            return receipt in reader.state.receipts

    def correct(self, id: str, new: NewEntry, reason: str) -> str:
        """Replace an entry, which stays on record. With no time, the original's is kept."""
        with self._store.writing() as writer:
            book = OwnLogbook(writer)
            old = _amendable(book, id)
            time = old.entry.time if new.time is None else new.time
            entry = Composer(book).entry(replace(new, time=time))
            return book.append(replace(entry, amends=_amendment(old, reason, strike=False)))[0]

    def strike(self, id: str, reason: str) -> str:
        """Withdraw an entry, which stays on record."""
        with self._store.writing() as writer:
            book = OwnLogbook(writer)
            old = _amendable(book, id)
            text = f"Annullata la voce del {times.full_label(old.entry.time)}."
            entry = Entry(
                old.entry.time,
                book.today,
                old.entry.function,
                text,
                book.operator,
                Kind.EVENT,
                old.entry.source,
                amends=_amendment(old, reason, strike=True),
            )
            return book.append(entry)[0]

    def follow_up(self, id: str, *, open: bool) -> None:
        """Mark an entry for the next shift's attention, or as done with."""
        with self._store.writing() as writer:
            book = OwnLogbook(writer)
            line = _standing(book, id)
            if line.follow_up != open:
                book.append(FollowUpSet(line.id, open))

    def import_entries(
        self, rows: Sequence[ImportedEntry], progress: Progress = unwatched
    ) -> Imported:
        """All or nothing. Rows that the logbook already holds are skipped."""
        with self._store.writing() as writer:
            return import_entries(OwnLogbook(writer), rows, progress)

    def line(self, id: str) -> Line:
        """The entry with this id, or the only one whose id begins so."""
        with self._store.reading() as reader:
            return _find(Logbook(reader), id)

    def latest(self, ids: Sequence[str]) -> list[Line]:
        """These entries, each as last corrected. One that has not arrived yet is left out."""
        with self._store.reading() as reader:
            book, found = Logbook(reader), []
            for id in ids:
                with suppress(Refused):
                    line = _find(book, id)
                    while line.amended_by and not line.struck_out:
                        line = _find(book, line.amended_by)
                    found.append(line)
            return found

    def lines(
        self,
        wanted: Filter | None = None,
        *,
        limit: int | None = None,
        before: tuple[int, int, str] | None = None,
        after: tuple[int, int, str] | None = None,
        sheets: bool = True,
        emergency: str | None = None,
        linking: Linking | None = None,
    ) -> list[Line]:
        """Oldest first: the `limit` lines that follow the position `after`, or else the last.

        They are of the current `emergency`, unless another is given, which may be another post's.
        """
        wanted = wanted or Filter()
        if limit is not None and limit < 0:
            raise Refused(_("Il numero di voci da mostrare non può essere negativo."))
        with self._store.reading() as reader:
            books = [Logbook(reader, emergency)]
            if wanted.all_posts:
                others = around(reader, linking or Linking())
                linked = (each for each, reach in others if reach is Reach.LINKED)
                books += [Logbook(reader, e.id) for e in linked if e != books[0].emergency]
            found: list[Line] = []
            for book in books:
                page = partial(
                    _entries.page, book.connection, book.scopes, wanted, before=before, after=after
                )
                asked = limit
                while True:
                    lines = book.lines(page(limit=asked), sheets=sheets)
                    shown = without_repeats(book, lines)
                    # A short page would pass for the logbook's end.
                    if not (limit and len(shown) < limit and len(lines) == asked):
                        break
                    asked = len(lines) + limit
                found += shown
        found.sort(key=lambda line: line.position)
        return found[:limit] if after or not limit else found[-limit:]

    def recent_names(self) -> list[str]:
        """Sources and addressees lately used, the latest first."""
        with self._store.reading() as reader:
            book = Logbook(reader)
            found = _entries.page(book.connection, book.scopes, Filter(), limit=_RECENT)
        typed = (each.entry for each in reversed(found) if not each.entry.automatic)
        names = (name for entry in typed for name in (entry.source, entry.addressee) if name)
        return list(dict.fromkeys(names))

    def attach_file(self, path: Path) -> Attachment:
        """Keep a copy of a file, to be named in an entry."""
        with explained(path):
            refuse_if_too_large(path.name, path.stat().st_size)
            if not path.is_file() and not path.is_dir():
                # Reading a pipe or a device may never end.
                raise not_a_file(path)
            with path.open("rb") as source:
                return self._attach(path.name, source)

    def attach_bytes(self, name: str, content: bytes) -> Attachment:
        return self._attach(name, io.BytesIO(content))

    def attachment_bytes(self, attachment: Attachment) -> bytes | None:
        """None if the file is not on this seat, or is no longer what was attached."""
        if not self._store.attachments.is_intact(attachment.sha256):
            return None
        path = self._store.attachments.path(attachment.sha256)
        with explained(path):
            return path.read_bytes()

    def save_attachment(self, attachment: Attachment, folder: Path) -> Path:
        """Copy it out under its own name, so that no viewer can alter the original."""
        content = self.attachment_bytes(attachment)
        if content is None and not self._store.attachments.path(attachment.sha256).exists():
            message = _(
                "L'allegato «{name}» non è su questo PC. Se viene da un altro, arriva con i "
                "collegamenti (sul satellite, con «Scambia gli allegati ora»); altrimenti "
                "ripristina una copia di sicurezza."
            )
            raise Refused(message.format(name=attachment.name))
        if content is None:
            message = _(
                "L'allegato «{name}» manca o è alterato. Ripristina una copia di sicurezza."
            )
            raise Refused(message.format(name=attachment.name))
        path = free_name(folder / safe_name(attachment.name))
        write_file(path, content)
        return path

    def _attach(self, name: str, source: IO[bytes]) -> Attachment:
        short = name if len(name) <= 150 else f"{name[:130]}…{name[-15:]}"
        name = clean_name(short, _("Nome dell'allegato"), required=True)
        return Attachment(name, *self._store.attachments.add(name, source))


def _find(book: Logbook, id: str) -> Line:
    prefix = id.strip().lower()
    valid = re.fullmatch(r"[0-9a-f]{6,64}", prefix)
    found = _entries.by_prefix(book.connection, book.scopes, prefix) if valid else []
    if len(found) != 1:
        message = _("«{id}» non identifica una voce di questo diario. Usa l'id completo.")
        raise Refused(message.format(id=id[:70]))
    return book.lines(found)[0]


def _standing(book: Logbook, id: str) -> Line:
    line = _find(book, id)
    if line.placeholder:
        raise Refused(_("Questa versione non sa leggere quell'evento, e non può modificarlo."))
    if line.struck_out:
        raise Refused(_("La voce è già stata annullata. Scrivine una nuova."))
    if line.amended_by:
        message = _("La voce è già stata rettificata. Intervieni sulla rettifica ({id}).")
        raise Refused(message.format(id=line.amended_by[:12]))
    return line


def _amendable(book: Logbook, id: str) -> Line:
    line = _standing(book, id)
    if line.entry.automatic or (line.entry.amends and line.entry.amends.strike):
        raise Refused(_("Questa voce attesta un'operazione già avvenuta. Scrivine una nuova."))
    return line


def _amendment(old: Line, reason: str, *, strike: bool) -> Amendment:
    reason = clean_text(reason, _("Motivo"), required=True, limit=2000)
    return Amendment(old.id, old.entry.time, reason, strike)
