"""Documents that list entries outside their sheets: the chronology and the handover page."""

from collections.abc import Sequence
from itertools import groupby

from msgspec.structs import replace

from app.domain.board import Board
from app.domain.sheets import Heading, ListedEntry
from app.reports._handover_board import add_situation
from app.reports._layout1 import (
    BLANK,
    BODY,
    DRAFT,
    SMALL,
    STRONG,
    TITLES,
    WIDTH,
    Flow,
    Plate,
    Span,
    Strip,
    band,
    date_label,
    entry_cells,
    field,
    plate_pages,
    strip,
    titles,
)
from app.reports._marks import Page
from app.reports._meter import Meter
from app.reports._paper import MARK, NARROW, WEEKDAYS, frame, heading_strips, remark

_TITLES = (TITLES[0], "Foglio", "Funzione", *TITLES[1:])
_COLUMNS = (40, 38, 66, 70, 158, 82, 58)
_DATED_COLUMNS = (51, 38, 66, 70, 147, 82, 58)
_HALVES = (WIDTH // 2, WIDTH // 2)


def chronology_pages(
    heading: Heading, entries: Sequence[ListedEntry], plates: Sequence[Plate], meter: Meter
) -> list[Page]:
    days = sorted({listed.day for listed in entries})
    period = " – ".join(dict.fromkeys(date_label(day) for day in days[:1] + days[-1:]))
    drafts = sum(not listed.sealed for listed in entries)
    total = f"{len(entries)}, di cui {drafts} in bozza" if drafts else str(len(entries))
    flow, columns, done = Flow(), titles(_COLUMNS, _TITLES), 0
    flow.add(*heading_strips(heading, field("PERIODO", period or "–"), field("VOCI", total)))
    for day, group in groupby(entries, lambda listed: listed.day):
        title = f"{WEEKDAYS[day.weekday()]} {date_label(day)}"
        rows = (_row(listed, _COLUMNS, listed.row.time) for listed in group)
        flow.open_table([band(title), columns], next(rows), [band(title, continued=True), columns])
        for row in rows:
            done += 1
            meter.report(done, len(entries))
            flow.add(row)
    if not entries:
        flow.gap()
        flow.add(_nothing())
    status = "Estratto senza sigillo: fanno fede i fogli firmati."
    if drafts:
        status += f" {DRAFT} indica una voce di un foglio non ancora firmato."
    margins = frame(heading, "ELENCO CRONOLOGICO", f"Diario di sala {period}".strip(), status)
    margins.put_on(flow.pages)
    images = plate_pages(plates)
    replace(margins, title="IMMAGINI ALLEGATE", counter="Immagini, pagina").put_on(images)
    return flow.pages + images


def handover_pages(
    heading: Heading,
    *,
    sheet: str,
    when: str,
    outgoing: str,
    incoming: str,
    sections: Sequence[tuple[str, Sequence[ListedEntry]]],
    notes: str,
    situation: tuple[Board, int] | None,
) -> list[Page]:
    flow, columns = Flow(), titles(_DATED_COLUMNS, _TITLES)
    flow.add(*heading_strips(heading, field("DATA E ORA", when), field("FOGLIO N.", sheet)))
    if situation:
        add_situation(flow, *situation)
    for title, entries in sections:
        rows = [_row(each, _DATED_COLUMNS, dated_time(each)) for each in entries]
        head = [band(title), columns] if rows else [band(title)]
        first = rows[0] if rows else _nothing()
        flow.open_table(head, first, [band(title, continued=True), columns])
        flow.add(*rows[1:])
    written = strip((WIDTH,), [[Span(notes, BODY)] if notes else [BLANK] * 3], at_least=48)
    flow.open_table([band("Note")], written, [band("Note", continued=True)])
    flow.repeated = ()
    flow.gap()
    roles = {"RESPONSABILE DI SALA USCENTE": outgoing, "RESPONSABILE DI SALA SUBENTRANTE": incoming}
    line = [Span("", STRONG), BLANK._replace(text="Firma")]
    flow.add(strip(_HALVES, [field(role, name) + line for role, name in roles.items()], weight=1))
    status = "Riepilogo senza sigillo: fa fede il foglio firmato."
    frame(heading, "PASSAGGIO DI CONSEGNE", f"Foglio n. {sheet} – {when}", status).put_on(
        flow.pages
    )
    return flow.pages


def dated_time(listed: ListedEntry) -> str:
    return f"{date_label(listed.day)} {listed.row.time}"


def _row(listed: ListedEntry, widths: Sequence[int], time: str) -> Strip:
    _time, *rest = entry_cells(listed.row, listed.entry, NARROW)
    sheet = [Span(listed.sheet, SMALL)] + ([] if listed.sealed else [Span(DRAFT, MARK)])
    return strip(widths, [[Span(time, NARROW)], sheet, [Span(listed.entry.function, SMALL)], *rest])


def _nothing() -> Strip:
    return remark("Nessuna voce.")
