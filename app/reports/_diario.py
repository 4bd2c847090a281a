"""The diario di sala on paper: Scheda 9, the chronological list, blank forms and the handover."""

from collections.abc import Iterable, Sequence

from msgspec.structs import replace

from app.domain.board import Board
from app.domain.entries import Entry
from app.domain.errors import Refused
from app.domain.language import _
from app.domain.progress import Progress, unwatched
from app.domain.sheets import Heading, ListedEntry, PrintableSheet, Row
from app.reports import _evidence
from app.reports._binder import Binder, TooLarge, rows_of
from app.reports._blank import blank_pages
from app.reports._layout1 import Plate
from app.reports._lists import chronology_pages, dated_time, handover_pages
from app.reports._meter import Meter
from app.reports._pictures import Album, ImageSource
from app.reports._writer import write_pages

__all__ = ["ImageSource", "blank_pdf", "chronology_pdf", "handover_pdf", "sheets_pdf"]


def sheets_pdf(
    sheets: Sequence[PrintableSheet],
    *,
    images: ImageSource | None = None,
    progress: Progress = unwatched,
) -> bytes:
    """Scheda 9 for each sheet, with the evidence that `check_pdf` reads.

    A sealed sheet is drawn from its proof alone, and refused if the proof does not hold.
    """
    if not sheets:
        raise Refused(_("Non c'è alcun foglio da stampare."))
    binder, album = Binder(), Album(images) if images else None
    done, total = 0, sum(len(sheet.entries) + 1 for sheet in sheets)
    for sheet in sheets:
        start, done = done, done + len(sheet.entries) + 1
        meter = Meter(progress, start / total, done / total)
        evidence = _evidence.gather(sheet)
        try:
            content = _evidence.content_of(evidence)
            binder.add(evidence, content, _plates(album, rows_of(content), meter), meter)
        except TooLarge:
            raise
        except Refused as error:
            message = _("Impossibile stampare il foglio {label}: {cause}")
            raise Refused(message.format(label=sheet.label, cause=error)) from error
    return binder.finish(album.originals if album else {})


def chronology_pdf(
    heading: Heading,
    entries: Sequence[ListedEntry],
    *,
    images: ImageSource | None = None,
    progress: Progress = unwatched,
) -> bytes:
    """One list in time order. Entries of the same instant keep the order they are given in."""
    ordered, meter = sorted(entries, key=lambda listed: listed.entry.time), Meter(progress)
    rows = ((replace(each.row, time=dated_time(each)), each.entry) for each in ordered)
    plates = _plates(Album(images) if images else None, rows, meter)
    pages = chronology_pages(heading, ordered, plates, meter.part(0, 0.4))
    return write_pages("Diario di sala: elenco cronologico", pages, meter.part(0.4, 1))


def blank_pdf(heading: Heading | None, functions: Sequence[str]) -> bytes:
    pages = blank_pages(heading, functions)
    return write_pages("Diario di sala: modulo in bianco", pages, Meter(unwatched))


def handover_pdf(
    heading: Heading,
    *,
    sheet: str,
    when: str,
    outgoing: str,
    incoming: str,
    sections: Sequence[tuple[str, Sequence[ListedEntry]]],
    notes: str,
    situation: tuple[Board, int] | None = None,
) -> bytes:
    """`situation` is the board, and the instant at which its timers are read."""
    pages = handover_pages(
        heading,
        sheet=sheet,
        when=when,
        outgoing=outgoing,
        incoming=incoming,
        sections=sections,
        notes=notes,
        situation=situation,
    )
    return write_pages("Passaggio di consegne", pages, Meter(unwatched))


def _plates(album: Album | None, rows: Iterable[tuple[Row, Entry]], meter: Meter) -> list[Plate]:
    plates = []
    for plate in album.plates(rows) if album else ():
        # Photographs are slow to decode: let the operator cancel between them.
        meter.report(0, 1)
        plates.append(plate)
    return plates
