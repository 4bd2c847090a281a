"""The telephone list. The diario only ever counts its contacts, so that they can be erased."""

import secrets
from collections import defaultdict
from collections.abc import Iterable, Sequence

from msgspec.structs import replace

from app.domain import _board_wording as say
from app.domain import directory
from app.domain._merging import given, only
from app.domain._refusals import item_gone
from app.domain._shortening import first_few
from app.domain.board import Done
from app.domain.errors import Refused
from app.domain.language import _, ngettext
from app.domain.papers import Contact, ContactSet, Phone
from app.domain.progress import Progress, unwatched
from app.domain.registers import Kept
from app.domain.text import clean_name, fold
from app.post._board import Boards, Desk
from app.post._board_input import at_line, clean_note, edited
from app.post._importing import Imported
from app.post._logbook import Logbook
from app.store._events import batches

MAX_CONTACTS = 10_000
MAX_PHONES = 20
_NO_REASON = "Tolto dalla rubrica."


class Contacts:
    def __init__(self, boards: Boards) -> None:
        self._boards = boards

    def add(self, contact: Contact) -> Done[Kept[Contact]]:
        with self._boards._desk() as desk:
            contact = _clean(contact)
            for twin in desk.board.contacts.values():
                if twin.value == contact:
                    return Done(twin, (_("Questo contatto è già in rubrica."),))
            _refuse_above(len(desk.board.contacts) + 1)
            if any(_name(each.value) == _name(contact) for each in desk.board.contacts.values()):
                desk.warnings.append(_("In rubrica c'è già un contatto con questo nome."))
            record = _adding(desk, contact)
            desk.keep(record)
        return desk.done(desk.after.contacts[record.subject])

    def edit(
        self, id: str, contact: Contact, *, seen: Contact | None = None
    ) -> Done[Kept[Contact]]:
        """Only what differs from `seen`, by default the present contact, is recorded."""
        with self._boards._desk() as desk:
            copies = _copies(desk, id)
            new, fields = edited(desk.board.contacts[id].value, contact, seen, _clean)
            if fields:
                change = only(new, fields)
                desk.keep(*(ContactSet(e, desk.now, desk.by, change, fields) for e in copies))
        return desk.done(desk.after.contacts[id])

    def erase(self, id: str, reason: str = "") -> Done[int]:
        """The contact goes for good, with every value that it ever had."""
        with self._boards._desk() as desk:
            text = "Cancellato un contatto dalla rubrica."
            desk.erase(text, _copies(desk, id), reason.strip() or _NO_REASON)
        return desk.done(1)

    def erase_all(self, reason: str = "") -> Done[int]:
        """Every contact that this seat holds. Returns how many."""
        with self._boards._desk() as desk:
            count = len(directory.listed(desk.board))
            text = f"Cancellata la rubrica ({say.counted(count, 'contatto', 'contatti')})."
            desk.erase(text, list(desk.board.contacts), reason.strip() or _NO_REASON)
        return desk.done(count)

    def import_rows(
        self, rows: Sequence[tuple[int, Contact]], progress: Progress = unwatched
    ) -> Imported:
        """All or nothing. Each contact comes with its line in the file.

        One is skipped if the list has its name with all of its numbers.
        """
        _refuse_above(len(rows))
        contacts = []
        for line, contact in rows:
            with at_line(line):
                contacts.append(_clean(contact))
        with self._boards._desk() as desk:
            return _import(desk, contacts, "da un file", progress)

    def copy_from(self, emergency: str, progress: Progress = unwatched) -> Imported:
        """Take over the list of another emergency, as from a file. From then on they are two."""
        with self._boards._store.reading() as reader:
            source = Logbook(reader, emergency).emergency
        contacts = [each.value for each in directory.listed(self._boards._read(source.id))]
        if not contacts:
            raise Refused(_("La rubrica di «{name}» è vuota.").format(name=source.name))
        with self._boards._desk() as desk:
            if source.exercise and not desk.book.emergency.exercise:
                message = _("«{name}» è un'esercitazione: i suoi contatti non entrano qui.")
                raise Refused(message.format(name=source.name))
            return _import(desk, contacts, f"dall'emergenza «{source.name}»", progress)


def _clean(contact: Contact) -> Contact:
    if len(contact.phones) > MAX_PHONES:
        message = _("Un contatto può avere al massimo {limit} numeri.")
        raise Refused(message.format(limit=MAX_PHONES))
    phones: dict[str, Phone] = {}
    for each in contact.phones:
        phone = Phone(*(clean_name(text, _("Telefono")) for text in (each.number, each.label)))
        if not directory.digits(phone.number):
            message = _("«{text}» non è un numero di telefono: scrivilo nelle note.")
            raise Refused(message.format(text=phone.number[:40]))
        phones.setdefault(directory.digits(phone.number), phone)
    contact = replace(
        contact,
        name=clean_name(contact.name, _("Nome")),
        role=clean_name(contact.role, _("Incarico")),
        body=clean_name(contact.body, _("Ente")),
        phones=tuple(phones.values()),
        email=clean_name(contact.email, _("Email")),
        notes=clean_note(contact.notes),
    )
    if not contact.title:
        raise Refused(_("Per un contatto serve il nome, l'incarico o l'ente."))
    if not (contact.phones or contact.email):
        raise Refused(_("Per un contatto serve un telefono o un'email."))
    return contact


def _copies(desk: Desk, id: str) -> list[str]:
    """Whatever the list shows as this one contact."""
    contacts = desk.board.contacts
    if id not in contacts:
        raise item_gone()
    return [each.id for each in contacts.values() if each.value == contacts[id].value]


def _adding(desk: Desk, contact: Contact) -> ContactSet:
    return ContactSet(secrets.token_hex(16), desk.now, desk.by, contact, given(contact))


def _refuse_above(count: int) -> None:
    if count > MAX_CONTACTS:
        message = _("La rubrica può avere al massimo {limit} contatti. Tieni quelli che servono.")
        raise Refused(message.format(limit=MAX_CONTACTS))


def _name(contact: Contact) -> tuple[str, ...]:
    """The same for «Rossi, Anna» and «Anna Rossi»."""
    return tuple(sorted(fold(contact.title).replace(",", " ").split()))


def _reach(contact: Contact) -> set[str]:
    return {directory.digits(each.number) for each in contact.phones} or {fold(contact.email)}


def _import(desk: Desk, contacts: Iterable[Contact], source: str, progress: Progress) -> Imported:
    known: defaultdict[tuple[str, ...], set[str]] = defaultdict(set)
    for each in desk.board.contacts.values():
        known[_name(each.value)] |= {*_reach(each.value), fold(each.value.email)}
    before = set(known)
    new, skipped = [], 0
    for contact in contacts:
        if _reach(contact) <= known[_name(contact)]:
            skipped += 1
        else:
            known[_name(contact)] |= _reach(contact)
            new.append(contact)
    _refuse_above(len(desk.board.contacts) + len(new))
    if new:
        desk.write(f"In rubrica {source}: {say.counted(len(new), 'contatto', 'contatti')}.")
    for number, batch in enumerate(batches(new, 200)):
        progress(200 * number, len(new))
        desk.keep(*(_adding(desk, each) for each in batch))
    progress(1, 1)
    if namesakes := [each.title for each in new if _name(each) in before]:
        message = ngettext(
            "{names} era già in rubrica con altri numeri: ora c'è due volte. Controlla quale vale.",
            "{n} nomi erano già in rubrica con altri numeri, e ora ci sono due volte: {names}.",
            len(namesakes),
        )
        names = first_few(namesakes)
        desk.warnings.append(message.format(names=names))
    return Imported(len(new), skipped, tuple(desk.warnings))
