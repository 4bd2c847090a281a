"""Gathers what a sheet prints."""

from collections.abc import Sequence

from msgspec.structs import replace

from app.domain import forms, times
from app.domain.catalogue import read_record
from app.domain.entries import Line
from app.domain.errors import Refused
from app.domain.language import _, ngettext
from app.domain.sheets import LAYOUT, Ending, Form, PrintableSheet, Proof, Row, Section, Sheet
from app.post._logbook import Logbook
from app.post._repeats import repeats
from app.store import _entries, _events, _facts
from app.store._facts import Value
from app.store._sqlite import damaged

_REPEAT = "Doppione: già annotato da un'altra postazione"


def unsealed_lines(book: Logbook, sheet: Sheet) -> list[Line]:
    found = _entries.on_unsealed_sheet(book.connection, book.scopes, sheet)
    return book.lines(found, sheets=False)


def draft_form(book: Logbook, sheet: Sheet, lines: Sequence[Line]) -> Form:
    """The form as it stands, with the responsabili of the moment at which the sheet ended."""

    def in_force(topic: str) -> list[Value]:
        values = _facts.history(book.connection, topic, book.scopes)
        if sheet.ending is Ending.MIDNIGHT and not sheet.cut:
            # Midnight is no event, so only the wall clock can place a change before it.
            return [each for each in values if each.wall < times.day_end(sheet.day)]
        return [each for each in values if each.clock <= sheet.clocks[1]]

    if sheet.ending is Ending.MIDNIGHT:
        ended_label = "24:00"
    else:
        ended_label = "" if sheet.ended is None else times.label_on(sheet.day, sheet.ended)
    emergency = book.emergency
    sections = forms.sections_for(lines, _facts.functions_from(in_force("function")), sheet.day)
    return Form(
        layout=LAYOUT,
        number=sheet.number,
        seat=book.seat.tag if emergency.post == book.seat.post else "–",
        day=sheet.day,
        emergency=emergency.name,
        codem=emergency.codem,
        post=emergency.post_name,
        exercise=emergency.exercise,
        room_lead=_facts.latest(in_force("emergency")).get("", {}).get("room_lead", ""),
        sections=_with_repeats_struck(sections, repeats(book, lines)),
        started=sheet.started,
        started_label=times.label_on(sheet.day, sheet.started),
        ended=sheet.ended,
        ended_label=ended_label,
        ending=sheet.ending,
        cut=sheet.cut,
        supplement=sheet.supplement,
    )


def _with_repeats_struck(sections: Sequence[Section], repeated: set[str]) -> tuple[Section, ...]:
    """The diario leaves them out, but a sheet must list every entry."""

    def marked(row: Row) -> Row:
        if row.entry not in repeated:
            return row
        return replace(row, struck=True, remarks=(*row.remarks, _REPEAT))

    return tuple(replace(each, rows=tuple(map(marked, each.rows))) for each in sections)


def printable(book: Logbook, sheet: Sheet) -> PrintableSheet:
    if sheet.seal is None:
        lines = unsealed_lines(book, sheet)
        entries = {line.id: line.entry for line in lines}
        return PrintableSheet(draft_form(book, sheet, lines), entries, sheet.label)

    seal = _events.by_id(book.connection, [sheet.seal]).get(sheet.seal)
    form = read_record(Form.TYPE, seal.body) if seal and seal.is_whole() else None
    if seal is None or not isinstance(form, Form):
        raise damaged(_("il sigillo del foglio {sheet} è alterato").format(sheet=sheet.label))
    listed = list(dict.fromkeys(row.entry for row in form.rows()))
    found = [each for each in _entries.by_id(book.connection, listed) if not each.placeholder]
    if missing := len(listed) - len(found):
        message = ngettext(
            "Il foglio {sheet} non si può stampare: una sua voce manca o non è leggibile.",
            "Il foglio {sheet} non si può stampare: {n} sue voci mancano o non sono leggibili.",
            missing,
        )
        raise Refused(message.format(sheet=sheet.label))
    events = _events.by_id(book.connection, listed)
    if not all(event.is_whole() and event.id == id for id, event in events.items()):
        raise damaged(_("una voce del foglio {sheet} è alterata").format(sheet=sheet.label))

    by_id = {line.id: line for line in book.lines(found)}
    notes = forms.later_facts(form.rows(), by_id, sheet.label)
    if book.emergency.codem != form.codem:
        notes.insert(0, f"Codice emergenza aggiornato: {book.emergency.codem or 'nessuno'}.")
    if book.emergency.name != form.emergency:
        notes.insert(0, f"Nome dell'emergenza aggiornato: {book.emergency.name}.")
    return PrintableSheet(
        form,
        {id: by_id[id].entry for id in listed},
        sheet.label,
        Proof(seal, tuple(events[id] for id in listed)),
        sheet.vigilia,
        tuple(notes),
    )
