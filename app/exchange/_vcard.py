"""vCard 2.1, 3.0 and 4.0 in, and 3.0 out, which every phone reads."""

import binascii
import io
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

import vobject
from vobject.base import ParseError, getLogicalLines, parseLine

from app._files import explained
from app.domain.errors import Refused
from app.domain.language import _
from app.domain.papers import Contact, Phone
from app.domain.progress import Progress
from app.exchange._contact_rows import Found, label_of
from app.exchange._decoding import decode
from app.exchange._grid import MAX_CELL_LENGTH, MAX_ROWS, excerpt, located
from app.exchange._log_columns import EXERCISE_MARK
from app.exchange._refusals import empty_file, too_large

MAX_VCARD_SIZE = 64 * 2**20
_EXERCISE = "X-CAMPALE-EXERCISE"
_LONGEST_HEAD = 1_000
_MOST_PROPERTIES = 200
_WANTED = re.compile(
    r"(?:[\w-]{1,40}\.)?(BEGIN|END|AGENT|FN|N|NICKNAME|ORG|TITLE|ROLE|TEL|EMAIL|NOTE|CLASS"
    rf"|X-ABLABEL|{_EXERCISE})[;:]",
    re.IGNORECASE,
)
_BEGINNING = re.compile(rb"^\W*BEGIN: ?VCARD", re.IGNORECASE | re.MULTILINE)
# Some programs fold a line between the bytes of one letter.
_FOLD_IN_A_LETTER = re.compile(rb"(?<=[\x80-\xf4])\r?\n[ \t](?=[\x80-\xbf])")
_TYPES = {"fax": "FAX", "cellulare": "CELL", "ufficio": "WORK", "casa": "HOME"}


class _Property(NamedTuple):
    value: str
    types: tuple[str, ...]
    group: str


_Card = defaultdict[str, list[_Property]]


def is_vcard(path: Path) -> bool:
    """By what it holds. A pipe cannot be read twice, so there the name decides."""
    with explained(path):
        if not path.is_file():
            return path.suffix.lower() in (".vcf", ".vcard")
        with path.open("rb") as file:
            return bool(_BEGINNING.search(file.read(1024).replace(b"\0", b"")))


def read_vcards(path: Path, progress: Progress) -> Found:
    with explained(path), path.open("rb") as file:
        content = file.read(MAX_VCARD_SIZE + 1)
    if len(content) > MAX_VCARD_SIZE:
        raise too_large(MAX_VCARD_SIZE)
    found = Found()
    text = decode(_FOLD_IN_A_LETTER.sub(b"", content), found.warnings)
    # Files joined end to end keep their byte-order marks, and may lack a last line end.
    text = re.sub(r"(?i)(END:VCARD)(?=BEGIN:)", "\\1\n", text.replace("\ufeff", ""))
    stream = io.StringIO(text, newline=None)
    for line, card in _cards(stream):
        if len(found.rows) >= MAX_ROWS:
            message = _("Il file ha più di {limit} righe. Dividilo in più file.")
            raise Refused(message.format(limit=MAX_ROWS))
        progress(stream.tell(), len(text))
        found.rows.append((line, _contact(card)))
        found.exercise |= _EXERCISE in card
    if not found.rows:
        raise empty_file()
    return found


def write_vcards(contacts: Iterable[Contact], *, exercise: bool) -> bytes:
    return "".join(_card(each, exercise) for each in contacts).encode()


def _cards(stream: io.StringIO) -> Iterator[tuple[int, _Card]]:
    """Line by line: reading whole cards, vobject would decode photos, and stop at a bad one."""
    card: _Card = defaultdict(list)
    start, depth, name = 0, 0, ""
    for text, line in getLogicalLines(stream):
        if not (wanted := _WANTED.match(text)):
            continue
        before, name = name, wanted[1].upper()
        if name == "BEGIN":
            # In 2.1 only an agent's card may stand inside another.
            if depth and before != "AGENT":
                raise _unclosed(start)
            if not depth:
                card, start = defaultdict(list), line
            depth += 1
        elif not depth:
            raise Refused(located(line, "", _("la scheda non inizia con BEGIN:VCARD.")))
        elif name == "END":
            depth -= 1
            if not depth:
                yield start, card
        elif depth == 1 and len(card[name]) < _MOST_PROPERTIES:
            card[name].append(_property(text, line))
    if depth:
        raise _unclosed(start)


def _unclosed(line: int) -> Refused:
    cause = _("la scheda non finisce con END:VCARD: il file è incompleto. Esportalo di nuovo.")
    return Refused(located(line, "", cause))


def _property(text: str, line: int) -> _Property:
    head, colon, value = text.partition(":")
    while head.count('"') % 2 and colon and len(head) <= _LONGEST_HEAD:
        more, colon, value = value.partition(":")
        head += f":{more}"
    try:
        if not colon or len(head) > _LONGEST_HEAD or len(value) > MAX_CELL_LENGTH:
            raise ValueError(head)
        _name, parameters, _value, group = parseLine(f"{head}:")
    except (ParseError, ValueError):
        cause = _("«{text}» non si legge come vCard. Correggi o togli la riga.")
        raise Refused(located(line, "", cause.format(text=excerpt(text)))) from None
    named = {key.upper(): values for key, *values in parameters}
    if "QUOTED-PRINTABLE" in (*named, *map(str.upper, named.get("ENCODING", ()))):
        value = _unquoted(value, (named.get("CHARSET") or [""])[0], line)
    # 2.1 gives types with no TYPE=, and 4.0 may quote a list of them.
    types = [key for key, *values in parameters if not values]
    types += [each for key, *values in parameters if key.upper() == "TYPE" for each in values]
    return _Property(value, tuple(",".join(types).split(",")), (group or "").lower())


def _unquoted(value: str, charset: str, line: int) -> str:
    raw = binascii.a2b_qp(value.encode())
    # Outlook names no character set, and means Windows's.
    for each in [charset] if charset else ["utf-8", "cp1252"]:
        try:
            return raw.decode(each)
        except (LookupError, ValueError):
            continue
    cause = _("un testo non è nella codifica dichiarata ({name}). Esporta di nuovo il file.")
    raise Refused(located(line, "", cause.format(name=excerpt(charset))))


def _unescaped(value: str) -> str:
    return re.sub(r"\\([\\;,:nN])", lambda m: "\n" if m[1] in "nN" else m[1], value).strip()


def _parts(card: _Card, name: str) -> list[str]:
    value = card[name][0].value if card[name] else ""
    return [_unescaped(each) for each in re.findall(r"((?:\\.|[^;])*);", f"{value};", re.DOTALL)]


def _texts(card: _Card, *names: str) -> list[str]:
    found = (_unescaped(each.value) for name in names for each in card[name])
    return list(dict.fromkeys(filter(None, found)))


def _contact(card: _Card) -> Contact:
    family, given, middle, prefix, suffix = [*_parts(card, "N"), "", "", "", ""][:5]
    composed = " ".join(filter(None, (prefix, given, middle, family, suffix)))
    role, body = (
        ", ".join(_texts(card, "TITLE", "ROLE")),
        ", ".join(filter(None, _parts(card, "ORG"))),
    )
    name = next(filter(None, (*_texts(card, "FN"), composed, *_texts(card, "NICKNAME"))), "")
    labels = {each.group: _unescaped(each.value) for each in card["X-ABLABEL"] if each.group}
    phones = (
        Phone(_number(each.value), _apple(labels.get(each.group, "")) or _label(each.types))
        for each in card["TEL"]
    )
    return Contact(
        # An office's card must have a name, and repeats the office's there.
        "" if not composed and name in (role, body) else name,
        role,
        body,
        tuple(phones),
        ", ".join(_texts(card, "EMAIL")),
        "\n".join(_texts(card, "NOTE")),
        any(each.upper() != "PUBLIC" for each in _texts(card, "CLASS")),
    )


def _number(value: str) -> str:
    number = _unescaped(value)
    if number[:4].lower() != "tel:":
        return number
    number, *more = unquote(number[4:]).split(";")
    given = dict(each.lower().partition("=")[::2] for each in more)
    prefix = given.get("phone-context", "")
    extension = f" int. {given['ext']}" if given.get("ext") else ""
    return f"{prefix * prefix.startswith('+')} {number}{extension}".strip()


def _label(types: Iterable[str]) -> str:
    """Android writes a label of the user's own as `X-Label`, unless it has accents or spaces."""
    own = (each[2:] for each in types if each[:2].upper() == "X-" and each[2:].isalnum())
    return label_of(" ".join(types)) or next(own, "")


def _apple(label: str) -> str:
    return label_of(label) if label.startswith("_$!<") else label


def _card(contact: Contact, exercise: bool) -> str:
    card = vobject.vCard()
    card.add("n").value = vobject.vcard.Name(given=contact.name)
    texts = {
        "fn": contact.title,
        "org": [contact.body] if contact.body else "",
        "title": contact.role,
        "note": contact.notes,
        "class": "PRIVATE" * contact.private,
        "categories": [EXERCISE_MARK] if exercise else "",
        _EXERCISE: "TRUE" * exercise,
    }
    for name, value in texts.items():
        if value:
            card.add(name).value = value
    for address in filter(None, contact.email.split(", ")):
        card.add("email").value = address
    for number, phone in enumerate(contact.phones, 1):
        own = phone.label and phone.label not in _TYPES
        line = card.add("tel", f"item{number}" if own else None)
        line.value, line.type_param = phone.number, _TYPES.get(phone.label, "VOICE")
        if own:
            card.add("x-ablabel", line.group).value = phone.label
    return str(card.serialize())
