"""Contacts as the rows of a table: ours, a hand-made one, Google's or Outlook's."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

from msgspec import Struct

from app.domain._shortening import first_few
from app.domain.directory import digits, read_phones
from app.domain.errors import Refused
from app.domain.language import _
from app.domain.papers import Contact, Phone
from app.domain.progress import Progress
from app.domain.text import fold
from app.exchange._cells import identifier, is_blank
from app.exchange._exercise_mark import is_exercise
from app.exchange._grid import excerpt
from app.exchange._headings import plain
from app.exchange._log_columns import EXERCISE
from app.exchange._records import Column, Problems, Row, Value
from app.exchange._rows import cell_fault
from app.exchange._surveying import read_content


def _column(key: str, italian: str, also: str, width: int = 16) -> Column:
    return Column(key, italian, also=tuple(also.split(", ")), width=width, many=True)


_NAME = _column(
    "name",
    "Nome",
    "Nominativo, Nome e cognome, Cognome e nome, Nome completo, Nome visualizzato, Contatto, "
    "Referente, Persona, Full name, Display name, Contact, Contact name",
    26,
)
_ROLE = _column(
    "role",
    "Incarico",
    "Ruolo, Funzione, Qualifica, Carica, Mansione, Posizione, Professione, Job title, Position, "
    "Organization Title, Organization 1 - Title",
    24,
)
_BODY = _column(
    "body",
    "Ente",
    "Organizzazione, Società, Azienda, Ditta, Struttura, Amministrazione, Comando, Comune, "
    "Reparto, Servizio, Organisation, Organization, Company, Agency, Department, "
    "Organization Name, Organization 1 - Name, Organization Department, "
    "Organization 1 - Department",
    26,
)
_PHONE = _column(
    "phone",
    "Telefono",
    "Tel, Telefoni, Telephone, Phones, Phone number, Numero, Number, Numero di telefono, "
    "Cellulare, Cell, Mobile, Mobile phone, Recapito, Fisso, Fax, Phone 1 - Value",
    20,
)
_EMAIL = _column("email", "Email", "Mail, PEC, Posta elettronica, E-mail address", 28)
_NOTES = _column("notes", "Note", "Nota, Annotazioni, Osservazioni, Remarks, Orari, Orario", 30)
_PRIVATE = _column("private", "Riservato", "Privato, Confidential", 11)
_KNOWN = (
    *(_NAME, _ROLE, _BODY, _PHONE, _EMAIL, _NOTES, _PRIVATE, EXERCISE),
    _column("given", "First name", "Given name, Forename"),
    _column("middle", "Secondo nome", "Middle name, Additional name"),
    _column("family", "Cognome", "Last name, Family name, Surname"),
    # In Outlook these hold numbers, and elsewhere the name of a place.
    _column("place", "Ufficio", "Ufficio 2, Office, Abitazione, Abitazione 2, Casa, Home, Work"),
)
_A_PHONE = re.compile(
    r"\b(tel|telefon\w*|telephones?|phones?|cell|cellular\w*|mobile|fax|recapit\w*|fisso|pager"
    r"|satellitare|centralino|reperibilita|cercapersone)\d*\b"
)
_AN_EMAIL = re.compile(r"\b(e ?mail|posta elettronica|pec)\d*\b")
_A_LABEL = re.compile(r"\b(label|type|tipo|etichetta|display name|nome visualizzato)\b")
# Filled in by Google and Outlook themselves, or a mere count of the rows.
_OF_NO_USE = {
    *("labels", "groupmembership", "photo", "fileas", "gender", "sesso", "priority", "priorita"),
    *("sensitivity", "riservatezza", "initials", "iniziali", "n", "nr", "#", "id"),
}
_LABELS = {
    "fax": r"fax",
    "cellulare": r"\bcell|mobile|iphone",
    "ufficio": r"\buff|work|business|office|lavoro",
    "casa": r"\bab\b|abitaz|home|casa",
    "satellitare": r"satellit",
    "centralino": r"centralino",
    "reperibilità": r"reperibil",
}
_SHORTEST_NUMBER = 5
_NAMED_COLUMNS = 8


class Found(Struct):
    """What a file holds: each contact with its line."""

    rows: list[tuple[int, Contact]] = []
    warnings: list[str] = []
    exercise: bool = False


def label_of(words: str) -> str:
    """What a heading or a vCard's types say of a number."""
    return next((label for label, said in _LABELS.items() if re.search(said, fold(words))), "")


def read_rows(path: Path, progress: Progress) -> Found:
    content = read_content(path, _KNOWN, progress)
    headings: defaultdict[str, list[str]] = defaultdict(list)
    for heading, key in content.recognised.items():
        filled = [row[heading] for row in content.rows if row[heading] not in ("", "0/0/00")]
        key = _meaning(heading, key, filled)
        if key or filled:
            headings[key].append(heading)
    _refuse_if_lacking(headings, list(content.recognised))
    problems = Problems()
    problems.causes.update(content.faults)
    used = [each for key, some in headings.items() if key for each in some]
    for row in content.rows:
        for heading in used:
            if cause := cell_fault(row[heading], heading, nested=False):
                problems.add(row.line, row.sheet, cause)
    problems.refuse_if_any()
    labels = _labels(headings)
    rows = [(row.line, _contact(row, headings, labels)) for row in content.rows]
    found = Found(rows, list(content.warnings), is_exercise(content))
    if unknown := headings[""]:
        message = _("Colonne non importate: {names}. Se servono, copiane il testo in «Note».")
        found.warnings.append(message.format(names=_quoted(unknown)))
    return found


def as_table(contacts: Sequence[Contact]) -> tuple[list[Column], list[dict[str, Value]]]:
    """A number has a cell to itself, and its label another."""
    columns = [_NAME, _ROLE, _BODY]
    for n in range(max([1, *(len(each.phones) for each in contacts)])):
        nth = f" {n + 1}" if n else ""
        columns.append(Column(f"phone{nth.strip()}", f"Telefono{nth}", width=_PHONE.width))
        columns.append(Column(f"phone{nth.strip()}_label", f"Tipo telefono{nth}"))
    rows: list[dict[str, Value]] = []
    for each in contacts:
        phones = (text for phone in each.phones for text in (phone.number, phone.label))
        cells = (each.name, each.role, each.body, *phones)
        row: dict[str, Value] = {c.key: cell for c, cell in zip(columns, cells, strict=False)}
        rows.append(row | {"email": each.email, "notes": each.notes, "private": each.private})
    return [*columns, _EMAIL, _NOTES, _PRIVATE], rows


def _words(heading: str) -> str:
    return re.sub(r"[\W_]+", " ", fold(heading))


def _meaning(heading: str, key: str, filled: Sequence[str]) -> str:
    words = _words(heading)
    numbers = sum(len(digits(each)) >= _SHORTEST_NUMBER for each in filled)
    if key == "place":
        return "phone" if numbers * 2 >= len(filled) else "body"
    if re.search(r"\b(recapit|reperibil)", words) and numbers * 2 < len(filled):
        return "notes"  # An address, or hours.
    if plain(heading) in ("numero", "number") and filled[:3] == ["1", "2", "3"][: len(filled)]:
        return "unused"
    if key:
        return key
    if _A_PHONE.search(words):
        return "label" if _A_LABEL.search(words) else "phone"
    if _AN_EMAIL.search(words):
        return "unused" if _A_LABEL.search(words) else "email"
    return "unused" if plain(heading) in _OF_NO_USE else ""


def _refuse_if_lacking(headings: Mapping[str, list[str]], every: Sequence[str]) -> None:
    if not {"name", "given", "family", "role", "body"} & headings.keys():
        lacking = _NAME
    elif not {"phone", "email"} & headings.keys():
        lacking = _PHONE
    else:
        return
    message = _("Manca la colonna «{name}»; ci sono {found}. Aggiungi o correggi l'intestazione.")
    raise Refused(message.format(name=lacking.italian, found=_quoted(every)))


def _quoted(headings: Sequence[str]) -> str:
    return first_few([f"«{excerpt(each)}»" for each in headings], _NAMED_COLUMNS)


def _labels(headings: Mapping[str, list[str]]) -> dict[str, tuple[str, str]]:
    """For each column of numbers: the column of its labels, and what its own heading says."""

    def stem(heading: str) -> str:
        return plain(_A_LABEL.sub("", _words(heading)).replace("value", ""))

    beside = {stem(each): each for each in headings["label"]}
    return {each: (beside.get(stem(each), ""), label_of(each)) for each in headings["phone"]}


def _contact(
    row: Row, headings: Mapping[str, list[str]], labels: Mapping[str, tuple[str, str]]
) -> Contact:
    def cells(*keys: str) -> list[str]:
        found = (row[heading] for key in keys for heading in headings[key])
        return list(dict.fromkeys(str(each) for each in found if each and each not in "-–—"))

    name = " ".join(cells("name"))
    words = set(fold(name).replace(",", " ").split())
    # Google gives the whole name beside its parts. Alone with «Cognome», «Nome» is the first name.
    whole = words if len(words) > 1 or headings["given"] else set()
    parts = (part for key in ("given", "middle", "family") for part in cells(key))
    name = " ".join((name, *(e for e in parts if not set(fold(e).split()) <= whole))).strip()
    phones: list[Phone] = []
    for heading, (beside, implied) in labels.items():
        label = row[beside].lstrip("* ")
        # Google's own labels are English words; any other is the user's.
        if plain(label) in ("mobile", "work", "home", "main", "other", "workfax", "homefax"):
            label = label_of(label)
        phones += read_phones(identifier(row[heading]), label or implied)
    private = (plain(each) for each in cells("private") if not is_blank(each))
    return Contact(
        name,
        ", ".join(cells("role")),
        ", ".join(cells("body")),
        tuple(phones),
        ", ".join(each.replace(" ::: ", ", ") for each in cells("email") if not is_blank(each)),
        "\n".join(cells("notes")),
        any(each not in ("no", "n", "false", "falso", "0") for each in private),
    )
