"""The files that a PDF carries so that it can be checked. `docs/printing.md` specifies them.

Issued PDFs are kept for good: version 1 must stay readable, and any change is a new version.
"""

import re
from typing import Literal, TypeVar

import msgspec
from msgspec import Struct

from app.domain.catalogue import read_record
from app.domain.entries import Entry
from app.domain.errors import Refused
from app.domain.language import _
from app.domain.log import Event, Header
from app.domain.records import EventId
from app.domain.sheets import Form, PrintableSheet
from app.reports._layout1 import SheetContent, Unshown

SHEET_FILE = re.compile(r"campale-sheet-\d{5}\.json", re.ASCII)
IMAGE_FILE = re.compile(r"campale-image-([0-9a-f]{64})")

_FORMAT = "campale-evidence"
_VERSION = 1

_R = TypeVar("_R", Form, Entry)


class _Strict(Struct, frozen=True, forbid_unknown_fields=True):
    pass


class Sealed(_Strict, frozen=True, tag="sealed"):
    seal: Event
    entries: tuple[Event, ...]


class Draft(_Strict, frozen=True, tag="draft"):
    form: Form
    entries: dict[str, Entry]


class AppendedImage(_Strict, frozen=True):
    sha256: EventId
    state: Literal["shown"] | Unshown


class Evidence(_Strict, frozen=True):
    """All that one sheet's pages are drawn from."""

    format: str
    version: int
    sheet: Sealed | Draft
    label: str
    vigilia: str
    annotations: tuple[str, ...]
    images: tuple[AppendedImage, ...]


class _Preamble(Struct):
    format: str
    version: int


def sheet_file(position: int) -> str:
    return f"campale-sheet-{position:05}.json"


def image_file(sha256: str) -> str:
    return f"campale-image-{sha256}"


def gather(sheet: PrintableSheet) -> Evidence:
    """The evidence for `sheet`, without any entry that its form does not list."""
    listed = [row.entry for row in sheet.form.rows()]
    body: Sealed | Draft
    if sheet.proof is None:
        body = Draft(sheet.form, {id: sheet.entries[id] for id in listed if id in sheet.entries})
    else:
        events = {event.id: event for event in sheet.proof.entries}
        body = Sealed(sheet.proof.seal, tuple(events[id] for id in listed if id in events))
    return Evidence(_FORMAT, _VERSION, body, sheet.label, sheet.vigilia, sheet.annotations, ())


def encode(evidence: Evidence) -> bytes:
    return msgspec.json.encode(evidence)


def decode(content: bytes) -> Evidence:
    try:
        if msgspec.json.decode(content, type=_Preamble) != _Preamble(_FORMAT, _VERSION):
            raise Refused(_("i dati di verifica sono in un formato più recente: aggiorna Campale."))
        return msgspec.json.decode(content, type=Evidence)
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        raise Refused(_("i dati di verifica sono illeggibili.")) from error


def content_of(evidence: Evidence) -> SheetContent:
    """What the sheet says. Of a sealed one, only what its seal vouches for, or `Refused`."""
    sheet = evidence.sheet
    if isinstance(sheet, Draft):
        form, entries, seal, given = sheet.form, sheet.entries, None, list(sheet.entries)
    else:
        if not sheet.seal.is_whole():
            raise Refused(_("il sigillo è stato alterato."))
        if not sheet.seal.is_signed():
            raise Refused(_("la firma del sigillo non è valida."))
        if not all(event.is_whole() for event in sheet.entries):
            raise Refused(_("una voce è stata alterata dopo il sigillo."))
        form, seal = _read(sheet.seal, Form), sheet.seal.id
        given = [event.id for event in sheet.entries]
        entries = {id: _read(event, Entry) for id, event in zip(given, sheet.entries, strict=True)}
    if sorted(given) != sorted(row.entry for row in form.rows()) or len(entries) != len(given):
        raise Refused(_("le voci non sono quelle che il foglio elenca."))
    return SheetContent(form, entries, seal, evidence.label, evidence.vigilia, evidence.annotations)


def _read(event: Event, kind: type[_R]) -> _R:
    record = read_record(Header.decode(event.header).type, event.body)
    if not isinstance(record, kind):
        raise Refused(_("contiene dati che questa versione non sa leggere: aggiorna Campale."))
    return record
