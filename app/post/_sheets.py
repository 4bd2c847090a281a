"""Handing over, signing, registering and reading sheets."""

from collections.abc import Collection, Sequence
from datetime import date

from msgspec import Struct
from msgspec.structs import replace

from app.domain import forms, times
from app.domain.entries import Filter, Kind, Line
from app.domain.errors import Refused
from app.domain.language import _
from app.domain.posts import Signer
from app.domain.progress import Progress, unwatched
from app.domain.sheets import (
    Ending,
    Heading,
    ListedEntry,
    PrintableSheet,
    Role,
    Sheet,
    SheetRegistered,
    State,
)
from app.domain.text import clean_name, clean_text, fold
from app.post._forms import draft_form, printable, unsealed_lines
from app.post._logbook import Logbook, OwnLogbook
from app.post._operators import enrol, signature_of
from app.post._repeats import without_repeats
from app.store import _entries, _sheets
from app.store._store import Store


class Briefing(Struct, frozen=True):
    """What the incoming responsabile di sala is shown. `entries` are those about to be sealed."""

    sheet: Sheet
    entries: frozenset[str]
    since: int
    decisions: tuple[Line, ...]
    follow_ups: tuple[Line, ...]
    waiting: tuple[Sheet, ...]


class Sheets:
    def __init__(self, store: Store, scope: str | None = None) -> None:
        self._store = store
        self._scope = scope

    def of(self, emergency: str) -> "Sheets":
        """Those of another emergency than the current one. Another post's cannot be signed."""
        return Sheets(self._store, emergency)

    def all(self) -> list[Sheet]:
        """In time order. A day with no entries has no sheet."""
        with self._store.reading() as reader:
            return Logbook(reader, self._scope).pagination.sheets

    def open(self) -> Sheet:
        """The sheet on which the next entry goes."""
        with self._store.reading() as reader:
            return Logbook(reader, self._scope).pagination.open

    def find(self, label: str) -> Sheet:
        with self._store.reading() as reader:
            pagination = Logbook(reader, self._scope).pagination
        known = [*pagination.sheets, pagination.open]
        for sheet in known:
            if fold(sheet.label) == fold(label):
                return sheet
        if twins := [sheet.label for sheet in known if str(sheet.number) == label.strip()]:
            message = _("Più fogli portano il numero {label}. Scegli tra: {choices}.")
            raise Refused(message.format(label=label, choices=", ".join(twins)))
        message = _("Il foglio «{label}» non esiste: i fogli vanno da 1 a {last}.")
        raise Refused(message.format(label=label[:40], last=max(s.number for s in known)))

    def briefing(self) -> Briefing:
        with self._store.reading() as reader:
            book = Logbook(reader, self._scope)
            marks = _sheets.seal_marks(book.connection, book.scopes)
            last = next((m for m in reversed(marks) if m.ending is Ending.HANDOVER), None)
            decided = _entries.page(
                book.connection,
                book.scopes,
                Filter(kind=Kind.DECISION),
                written_after=last.clock if last else None,
            )
            decisions = book.lines(decided)
            marked = _entries.page(book.connection, book.scopes, Filter(follow_up=True))
            sheet = book.pagination.open
            return Briefing(
                sheet,
                _entries.ids_on_unsealed_sheet(book.connection, book.scopes, sheet),
                last.ended if last else book.emergency.opened,
                tuple(line for line in decisions if not line.amended_by),
                tuple(book.lines(marked)),
                tuple(each for each in book.pagination.sheets if each.state is State.WAITING),
            )

    def hand_over(
        self,
        outgoing: Signer,
        incoming: Signer,
        notes: str = "",
        *,
        seen: Collection[str] | None = None,
    ) -> Sheet:
        """Seal the open sheet and give the desk to the incoming responsabile di sala.

        Entries that are not in `seen` arrived after the signers looked, and stay unsealed.
        """
        notes = clean_text(notes, _("Consegne"))
        signatures = [
            signature_of(self._store.pins, Role.OUTGOING, outgoing),
            signature_of(self._store.pins, Role.INCOMING, incoming),
        ]
        with self._store.writing() as writer:
            book = OwnLogbook(writer, self._scope)
            old, new = (replace(each, name=enrol(writer, each.name)) for each in signatures)
            if old.name == new.name:
                raise Refused(_("Chi smonta e chi monta devono essere due persone diverse."))
            note = book.note(f"Cambio turno: smonta {old.name}, monta {new.name}.")
            sheet = replace(book.pagination.open, ended=book.now, ending=Ending.HANDOVER)
            lines = unsealed_lines(book, sheet)
            lines = [each for each in lines if seen is None or each.id in seen or each.id == note]
            form = replace(
                draft_form(book, sheet, lines),
                room_lead=old.name,
                signatures=(old, new),
                signed_label=times.full_label(book.now),
                notes=notes,
            )
            [seal] = book.append(form)
            writer.state.operator = new.name
            return book.pagination.sealed[seal]

    def sign(self, sheet: Sheet, signer: Signer, *, seen: Collection[str] | None = None) -> Sheet:
        """Seal a waiting sheet, or a supplement, for the Comando function."""
        signature = signature_of(self._store.pins, Role.COMMAND, signer)
        with self._store.writing() as writer:
            book = OwnLogbook(writer, self._scope)
            sheet = _as_it_stands(book, sheet)
            if sheet.state is State.SEALED:
                raise Refused(_("Il foglio {sheet} è già firmato.").format(sheet=sheet.label))
            if sheet.state is State.OPEN:
                if not sheet.supplement or sheet not in book.pagination.sheets:
                    message = _("Il foglio {sheet} è ancora aperto: si firma con il cambio turno.")
                    raise Refused(message.format(sheet=sheet.label))
                sheet = replace(sheet, ended=book.now, ending=Ending.CLOSURE)
            lines = [e for e in unsealed_lines(book, sheet) if seen is None or e.id in seen]
            if not lines and not sheet.cut:
                message = _("Il foglio {sheet} è cambiato nel frattempo. Rileggilo e poi firma.")
                raise Refused(message.format(sheet=sheet.label))
            form = replace(
                draft_form(book, sheet, lines),
                signatures=(replace(signature, name=enrol(writer, signature.name)),),
                signed_label=times.full_label(book.now),
            )
            [seal] = book.append(form)
            return book.pagination.sealed[seal]

    def register(self, sheet: Sheet, number: str) -> Sheet:
        """Note a sealed sheet's number in the Vigilia register."""
        number = clean_name(number, _("Numero di Vigilia"), required=True)
        with self._store.writing() as writer:
            book = OwnLogbook(writer, self._scope)
            sheet = _as_it_stands(book, sheet)
            if sheet.seal is None:
                message = _("Il foglio {sheet} va firmato prima di essere registrato.")
                raise Refused(message.format(sheet=sheet.label))
            book.append(SheetRegistered(sheet.seal, number))
            return book.pagination.sealed[sheet.seal]

    def printable(
        self, sheets: Sequence[Sheet], progress: Progress = unwatched
    ) -> list[PrintableSheet]:
        with self._store.reading() as reader:
            book = Logbook(reader, self._scope)
            found = []
            for done, sheet in enumerate(sheets):
                progress(done, len(sheets))
                found.append(printable(book, _as_it_stands(book, sheet)))
            return found

    def lines(self, sheet: Sheet) -> list[Line]:
        """The entries of an unsealed sheet, for its signer to read."""
        with self._store.reading() as reader:
            book = Logbook(reader, self._scope)
            return unsealed_lines(book, _as_it_stands(book, sheet))

    def last_notes(self) -> str:
        """The free notes of the latest handover."""
        with self._store.reading() as reader:
            return _sheets.last_handover_notes(
                reader.connection, Logbook(reader, self._scope).scopes
            )

    def heading(self) -> Heading:
        with self._store.reading() as reader:
            emergency = Logbook(reader, self._scope).emergency
        return Heading(emergency.name, emergency.codem, emergency.post_name, emergency.exercise)

    def chronology(self, day: date | None = None) -> list[ListedEntry]:
        """Every entry, or those that happened on one day, as a single list."""
        with self._store.reading() as reader:
            book = Logbook(reader, self._scope)
            lines = book.lines(_entries.page(book.connection, book.scopes, Filter(day=day)))
            lines = without_repeats(book, lines)
        return [forms.listed(line) for line in lines if not line.placeholder]


def _as_it_stands(book: Logbook, sheet: Sheet) -> Sheet:
    for each in (*book.pagination.sheets, book.pagination.open):
        if each.key == sheet.key:
            return each
    message = _("Il foglio {sheet} è stato firmato nel frattempo. Riapri l'elenco dei fogli.")
    raise Refused(message.format(sheet=sheet.label))
