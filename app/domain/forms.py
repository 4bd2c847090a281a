"""Lays entries out as the rows of Scheda 9. Its words enter the record, so they stay Italian."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date

from app.domain import times
from app.domain.entries import Line
from app.domain.functions import Function
from app.domain.sheets import ListedEntry, Row, Section
from app.domain.text import fold


def at_time(day: date, instant: int) -> str:
    """`delle 14:02`, or `del 11/03/2026 14:02` when seen from another day."""
    article = "delle" if times.day_of(instant) == day else "del"
    return f"{article} {times.label_on(day, instant)}"


def row_for(line: Line, day: date) -> Row:
    remarks = []
    if amends := line.entry.amends:
        what = "" if amends.strike else f"Rettifica della voce {at_time(day, amends.time)}. "
        remarks.append(f"{what}Motivo: {amends.reason}")
    if line.amended_by:
        remarks.append("Voce annullata" if line.struck_out else "Voce rettificata")
    if line.recorded_later or amends:
        article = "alle" if times.day_of(line.recorded) == day else "il"
        remarks.append(f"Annotata {article} {times.label_on(day, line.recorded)}")
    if line.late:
        remarks.append("Tardiva: l'orario ricade in un foglio già firmato")
    time = times.label_on(day, line.entry.time)
    return Row(line.id, time, tuple(remarks), struck=bool(line.amended_by), late=line.late)


def listed(line: Line) -> ListedEntry:
    day = times.day_of(line.entry.time)
    return ListedEntry(day, row_for(line, day), line.entry, ", ".join(line.sheets), line.sealed)


def sections_for(
    lines: Iterable[Line], functions: Sequence[Function], day: date
) -> tuple[Section, ...]:
    """A table for each function, and for any other that an entry names."""
    tables: dict[str, tuple[Function, list[Row]]] = {fold(f.name): (f, []) for f in functions}
    for line in lines:
        name = line.entry.function
        tables.setdefault(fold(name), (Function(name), []))[1].append(row_for(line, day))
    return tuple(Section(each.name, each.lead, tuple(rows)) for each, rows in tables.values())


def later_facts(rows: Iterable[Row], lines: Mapping[str, Line], label: str) -> list[str]:
    """What has happened to a sealed sheet's entries since. No other entry's words appear."""
    notes = []
    for row in rows:
        line = lines[row.entry]
        subject = f"La voce delle {row.time} ({line.entry.function})"
        if line.amended_by and not row.struck:
            verb = "annullata" if line.struck_out else "rettificata"
            notes.append(f"{subject} è stata {verb} dopo la firma.")
        if others := [each for each in line.sheets if each != label]:
            notes.append(f"{subject} compare anche sul foglio {', '.join(others)}.")
    return notes
