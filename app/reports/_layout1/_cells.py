"""The form's typography, and what goes into a table's cells."""

from collections.abc import Sequence
from datetime import date

from app.domain.entries import Entry
from app.domain.sheets import Row
from app.reports._layout1._flow import PAD_X, THICK, WIDTH, Span, Strip, strip
from app.reports._layout1._text import capitals, clip
from app.reports._marks import Style

BODY = Style(9, 11)
STRONG = Style(9, 11, bold=True)
SMALL = Style(7.5, 9.5)
SMALL_STRONG = Style(7.5, 9.5, bold=True)
LABEL = Style(7, 9)
VALUE = Style(10, 13, bold=True)
BAND = Style(9.5, 12, bold=True)
BLANK = Span("", Style(9, 21), dotted=True)

TITLES = ("Orario", "Fonte", "Descrizione/Indicazione", "Note", "Allegati")
COLUMNS = (56, 78, 206, 98, 74)

_KINDS = {"event": "EVENTO", "decision": "DECISIONE", "participants": "PARTECIPANTI"}


def date_label(day: date) -> str:
    return f"{day.day:02}/{day.month:02}/{day.year:04}"


def field(label: str, value: str) -> list[Span]:
    """A labelled box of the heading. With no value it is left for a pen."""
    return [Span(label, LABEL), Span(value, VALUE) if value else BLANK]


def function_title(function: str) -> str:
    return f"FUNZIONE {capitals(function)} – Responsabile"


def band(title: str, *, continued: bool = False) -> Strip:
    if continued:
        title = clip(title, BAND, WIDTH - 2 * PAD_X - 44) + " (segue)"
    return strip((WIDTH,), [[Span(title, BAND)]], weight=THICK)


def titles(widths: Sequence[int], names: Sequence[str]) -> Strip:
    return strip(widths, [[Span(name, SMALL_STRONG)] for name in names], weight=THICK)


def entry_cells(row: Row, entry: Entry, body: Style = BODY) -> list[list[Span]]:
    """The five columns of an entry."""
    source = [Span(entry.source, body)]
    if entry.addressee:
        source.append(Span(f"a: {entry.addressee}", SMALL))
    files = []
    for attachment in entry.attachments:
        files += [Span(attachment.name, SMALL), Span(f"#{attachment.sha256[:8]}", LABEL)]
    description = _description(row, entry, body)
    return [[Span(row.time, body)], source, description, _notes(row, entry), files]


def _description(row: Row, entry: Entry, body: Style) -> list[Span]:
    spans = [Span(entry.text, body, row.struck)]
    if kind := _KINDS.get(entry.kind.value):
        spans.insert(0, Span(kind, SMALL_STRONG))
    if entry.decided_by:
        spans.append(Span(f"Deciso da: {entry.decided_by}", SMALL, row.struck))
    return spans


def _notes(row: Row, entry: Entry) -> list[Span]:
    spans = [Span(entry.notes, SMALL)] if entry.notes else []
    spans += [Span(remark, SMALL_STRONG) for remark in row.remarks]
    if entry.follow_up:
        spans.append(Span("► Da seguire", SMALL_STRONG))
    if entry.automatic:
        spans.append(Span("Voce automatica", LABEL))
    if entry.author:
        spans.append(Span(f"Autore: {entry.author}", LABEL))
    if entry.imported_by:
        spans.append(Span(f"Importata da: {entry.imported_by}", LABEL))
    return spans
