"""Moves the telephone list between a post and a CSV, XLSX or vCard file."""

import re
from collections.abc import Sequence
from pathlib import Path

from msgspec.structs import replace

from app._files import save_document
from app.domain import directory
from app.domain._shortening import first_few
from app.domain.language import _, ngettext
from app.domain.papers import Contact
from app.domain.progress import Progress, unwatched
from app.exchange._contact_rows import as_table, read_rows
from app.exchange._exercise_mark import write_marked
from app.exchange._grid import excerpt, located, phase
from app.exchange._guards import refuse_if_real, refuse_if_switched, snapshot
from app.exchange._refusals import checked_suffix
from app.exchange._tables import Format
from app.exchange._vcard import is_vcard, read_vcards, write_vcards
from app.post import Imported, Post

_VCARD = (".vcf", ".vcard")
_SUFFIXES = (Format.XLSX.value, Format.CSV.value, *_VCARD, Format.JSONL.value)
_MOST_WARNED = 10
_ROUNDED = re.compile(r"\d([.,]\d+)?e[+-]?\d+", re.IGNORECASE)
_A_DATE = re.compile(r"\d{4}-\d\d-\d\d(T.*)?")
_BARE = re.compile(r"[1-9][\d .,']{6,}")
# Short services, mobiles and toll-free numbers are the Italian ones that begin with no zero.
_WHOLE = re.compile(r"\d{1,6}|3\d{9}|8[04]\d{7}")


def import_contacts(post: Post, path: Path, progress: Progress = unwatched) -> Imported:
    """Add a file's contacts, all or none. Those that the list already holds are skipped."""
    emergency = post.emergencies.current()
    found = (read_vcards if is_vcard(path) else read_rows)(path, phase(progress, 0, 30))
    refuse_if_switched(post, emergency)
    if found.exercise:
        refuse_if_real(emergency, path)
    rows, left_out = [], []
    for line, contact in found.rows:
        contact = _with_numbers_only(contact)
        if contact.title and (contact.phones or contact.email):
            rows.append((line, contact))
        else:
            left_out.append(line)
    done = post.contacts.import_rows(rows, phase(progress, 30, 100))
    warnings = (*_damaged(rows), *_left_out(left_out), *found.warnings, *done.warnings)
    return replace(done, warnings=warnings)


def export_contacts(post: Post, path: Path, progress: Progress = unwatched) -> Path:
    """Write every contact in the format of the extension, and return where it was saved."""
    checked_suffix(path, _SUFFIXES)
    emergency, board = snapshot(post, path)
    contacts = [each.value for each in directory.listed(board)]
    if path.suffix.lower() in _VCARD:
        return save_document(path, write_vcards(contacts, exercise=emergency.exercise))
    return write_marked(path, emergency, "Rubrica", *as_table(contacts), progress)


def _with_numbers_only(contact: Contact) -> Contact:
    """Words where a number should be, such as «chiedere al COC», go to the notes."""
    phones = tuple(each for each in contact.phones if directory.digits(each.number))
    words = (each.number for each in contact.phones if each not in phones)
    return replace(contact, phones=phones, notes="\n".join(filter(None, (contact.notes, *words))))


def _damaged(rows: Sequence[tuple[int, Contact]]) -> list[str]:
    """Nothing is mended: a guess could ring a stranger."""
    said = [
        located(line, "", cause.format(number=excerpt(phone.number), name=excerpt(contact.title)))
        for line, contact in rows
        for phone in contact.phones
        if (cause := _damage(phone.number))
    ]
    if (more := len(said) - _MOST_WARNED) > 0:
        said[_MOST_WARNED:] = [
            ngettext(
                "C'è un altro numero da controllare.", "Altri {n} numeri sono da controllare.", more
            )
        ]
    return said


def _damage(number: str) -> str:
    if _ROUNDED.fullmatch(number) or _A_DATE.fullmatch(number):
        return _("«{number}» ({name}) è stato rovinato dal foglio di calcolo. Riscrivi il numero.")
    if _BARE.fullmatch(number) and not _WHOLE.fullmatch(directory.digits(number)):
        return _("«{number}» ({name}) può aver perso lo zero iniziale o il +. Controllalo.")
    return ""


def _left_out(lines: Sequence[int]) -> list[str]:
    if not lines:
        return []
    message = ngettext(
        "Non è stato importato un contatto senza nome o senza recapiti: riga {lines}.",
        "Non sono stati importati {n} contatti senza nome o senza recapiti: righe {lines}.",
        len(lines),
    )
    listed = first_few([*map(str, lines)], _MOST_WARNED)
    return [message.format(lines=listed)]
