"""Turns what someone typed into an entry fit for the record."""

from app.domain import times
from app.domain.entries import MAX_ATTACHMENTS, Entry, NewEntry
from app.domain.errors import Refused
from app.domain.functions import OPERATIONS, FunctionSet, known_spelling
from app.domain.language import _
from app.domain.text import clean_name, clean_text
from app.post._logbook import OwnLogbook

MAX_FUNCTIONS = 100


class Composer:
    """An unknown function is added, not refused: the entry matters more than its filing."""

    def __init__(self, book: OwnLogbook) -> None:
        self._book = book
        self._functions = [each.name for each in book.emergency.functions]
        self._spellings: dict[str, str] = {}
        self.added_functions: list[str] = []

    def entry(self, new: NewEntry) -> Entry:
        if len(new.attachments) > MAX_ATTACHMENTS:
            message = _("Una voce può avere al massimo {limit} allegati.")
            raise Refused(message.format(limit=MAX_ATTACHMENTS))
        time = self._book.now if new.time is None else new.time
        if not 0 <= time < times.LAST_INSTANT - times.DAY:
            raise Refused(_("L'orario deve stare tra il 1970 e il 2999."))
        return Entry(
            time=time,
            day=self._book.today,
            text=clean_text(new.text, _("Descrizione"), required=True),
            function=self.function(new.function),
            author=self._book.operator,
            kind=new.kind,
            source=clean_name(new.source, _("Fonte")),
            addressee=clean_name(new.addressee, _("Destinatario")),
            decided_by=clean_name(new.decided_by, _("Deciso da")),
            notes=clean_text(new.notes, _("Note")),
            attachments=new.attachments,
            follow_up=new.follow_up,
        )

    def function(self, typed: str) -> str:
        if typed not in self._spellings:
            name = clean_name(typed, _("Funzione")) or OPERATIONS
            self._spellings[typed] = known_spelling(name, self._functions) or self._add(name)
        return self._spellings[typed]

    def _add(self, name: str) -> str:
        if len(self._functions) >= MAX_FUNCTIONS:
            message = _("Un diario può avere al massimo {limit} funzioni: «{name}» è di troppo.")
            raise Refused(message.format(limit=MAX_FUNCTIONS, name=name))
        self._book.append(FunctionSet(name))
        self._functions.append(name)
        self.added_functions.append(name)
        return name
