"""A whole sheet: heading, a table for each function, closing block, and what follows it."""

from collections.abc import Callable, Mapping, Sequence

from msgspec import Struct
from msgspec.structs import replace

from app.domain.entries import Entry
from app.domain.sheets import Form, Section
from app.reports._layout1._additions import NOTES_ROOM, Plate, annotate, plate_pages
from app.reports._layout1._blocks import Particulars, closing_rows, heading_rows
from app.reports._layout1._cells import (
    COLUMNS,
    SMALL,
    TITLES,
    band,
    date_label,
    entry_cells,
    function_title,
    titles,
)
from app.reports._layout1._flow import BOTTOM, TOP, WIDTH, Flow, Span, strip
from app.reports._layout1._frame import DRAFT, EXERCISE, SUPPLEMENT, Frame, subject
from app.reports._marks import Page


class SheetContent(Struct, frozen=True):
    """`seal` is the seal's id, None for a draft. What follows it is covered by no seal."""

    form: Form
    entries: Mapping[str, Entry]
    seal: str | None
    label: str
    vigilia: str
    annotations: Sequence[str]


def lay_out(sheet: SheetContent, plates: Sequence[Plate], step: Callable[[], None]) -> list[Page]:
    """The sheet's pages, then any of annotations and of images. Calls `step` for every row."""
    particulars, frame, flow = _particulars(sheet), _frame(sheet), Flow()
    flow.add(*heading_rows(particulars))
    for section in sheet.form.sections:
        _add_table(flow, section, sheet.entries, step)
    flow.repeated = ()
    flow.gap()
    closing = closing_rows(particulars)
    # The room for annotations is kept whether or not there are any, so they never move a line.
    height = sum(row.height for row in closing) + NOTES_ROOM
    flow.need(height if height <= BOTTOM - TOP else 160)
    flow.add(closing[0])
    flow.repeated = [band("CHIUSURA DEL FOGLIO", continued=True)]
    flow.add(*closing[1:])
    overflow = annotate(flow, _later_facts(sheet))
    frame.put_on(flow.pages)
    replace(
        frame,
        title="ANNOTAZIONI SUCCESSIVE",
        status=f"Pagina non coperta dal sigillo. {frame.status}",
        counter="Annotazioni, pagina",
    ).put_on(overflow)
    images = plate_pages(plates)
    replace(frame, title="IMMAGINI ALLEGATE", counter="Immagini, pagina").put_on(images)
    return flow.pages + overflow + images


def _add_table(
    flow: Flow, section: Section, entries: Mapping[str, Entry], step: Callable[[], None]
) -> None:
    title = f"{function_title(section.function)} {section.lead or 'non indicato'}"
    columns = titles(COLUMNS, TITLES)
    rows = (strip(COLUMNS, entry_cells(row, entries[row.entry])) for row in section.rows)
    first = next(rows, None) or strip((WIDTH,), [[Span("Nessuna voce.", SMALL)]])
    flow.open_table([band(title), columns], first, [band(title, continued=True), columns])
    for row in rows:
        step()
        flow.add(row)


def _particulars(sheet: SheetContent) -> Particulars:
    form, sealed = sheet.form, sheet.seal is not None
    return Particulars(
        emergency=form.emergency,
        codem=form.codem or "non assegnato",
        post=form.post,
        day=date_label(form.day),
        number=str(form.number) if sealed else f"{form.number} (provvisorio)",
        room_lead=form.room_lead or "non indicato",
        command_lead=next((s.lead for s in form.sections if s.function == "Comando"), ""),
        started=form.started_label,
        ended=form.ended_label,
        ending=form.ending.value if form.ending else "",
        notes=form.notes,
        # Anyone can write a draft's form, so a signature in one means nothing.
        signatures=form.signatures if sealed else (),
        signed=form.signed_label,
    )


def _frame(sheet: SheetContent) -> Frame:
    form, day = sheet.form, date_label(sheet.form.day)
    stamps = {DRAFT: sheet.seal is None, EXERCISE: form.exercise, SUPPLEMENT: form.supplement}
    if sheet.seal is None:
        identity = f"Foglio n. {form.number} (provvisorio) del {day}"
        status = "BOZZA: foglio non firmato e senza sigillo. Numero e contenuto possono cambiare."
    else:
        identity = f"Foglio n. {form.number} del {day} – postazione {form.seat}"
        groups = (sheet.seal[start : start + 4] for start in range(0, 32, 4))
        status = f"Impronta del sigillo: {' '.join(groups).upper()}"
    return Frame(
        title="DIARIO DI SALA – LOGBOOK",
        subject=subject(form.emergency, form.codem, form.post),
        stamps=[stamp for stamp, applies in stamps.items() if applies],
        identity=identity,
        status=status,
    )


def _later_facts(sheet: SheetContent) -> list[str]:
    facts = []
    if sheet.vigilia:
        facts.append(f"Registro interno di Vigilia: n. {sheet.vigilia}")
    if sheet.label not in ("", str(sheet.form.number)):
        facts.append(f"Nel diario questo foglio è indicato come {sheet.label}")
    return [*facts, *sheet.annotations]
