"""The logbook as a file: JSON Lines, CSV or XLSX, in and out."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from app.domain import times
from app.domain.entries import KIND_NAMES, ImportedEntry, Line
from app.domain.errors import Refused
from app.domain.language import _, ngettext
from app.domain.progress import Progress, unwatched
from app.exchange._grid import ROWS_PER_REPORT, excerpt, located, phase
from app.exchange._log_columns import COLUMNS, EXERCISE, EXERCISE_MARK, JSON_ONLY
from app.exchange._log_form import Captions
from app.exchange._log_reader import EntryReader, withdrawal
from app.exchange._tables import (
    Format,
    Problems,
    Row,
    Value,
    format_of,
    read_table,
    write_json_lines,
    write_table,
)

_BRIEF = 1_000


class LogFile(Struct, frozen=True):
    entries: tuple[ImportedEntry, ...]
    warnings: tuple[str, ...] = ()
    exercise: bool = False
    """The file says that it comes from an exercise."""


def read_log(path: Path, progress: Progress = unwatched) -> LogFile:
    """Every entry of a file, in its order and each with its time, or `Refused` if any is bad."""
    table = read_table(
        path, COLUMNS + JSON_ONLY, is_caption=Captions(), progress=phase(progress, 0, 70)
    )
    if not table.keys & {"time", "date"}:
        raise Refused(_("Manca la colonna «Orario». Aggiungila o correggi l'intestazione."))
    reader, problems, report = EntryReader(), Problems(), phase(progress, 70, 100)
    entries = []
    for index, row in enumerate(table.rows):
        if index % ROWS_PER_REPORT == 0:
            report(index, len(table.rows))
        try:
            entries.append(reader.entry(row))
        except Refused as refusal:
            problems.add(row.line, row.sheet, str(refusal))
    reader.check_date_order(problems)
    problems.refuse_if_any()
    _check_references(table.rows, entries)
    warnings = [*table.warnings, *reader.warnings(), *_note_withdrawals(table.rows, entries)]
    progress(100, 100)
    empty = () if entries else (_("Il file ha le intestazioni ma nessuna voce."),)
    return LogFile(tuple(entries), (*warnings, *empty), reader.exercise)


def write_log(
    path: Path, lines: Sequence[Line], *, exercise: bool = False, progress: Progress = unwatched
) -> Path:
    """Write in the format of the extension, and return where the file was saved."""
    known = [line for line in lines if not line.placeholder]
    if format_of(path) is Format.JSONL:
        mark = {"exercise": True} if exercise else {}
        records = [line_as_json(line) | mark for line in known]
        return write_json_lines(path, records, progress=progress)
    by_id = {line.id: line for line in known}
    return write_table(
        path,
        [column for column in COLUMNS if exercise or column is not EXERCISE],
        [_as_row(line, by_id) for line in known],
        title=f"{EXERCISE_MARK} - Diario di sala" if exercise else "Diario di sala",
        struck={n for n, line in enumerate(known) if line.amended_by or line.struck_out},
        progress=progress,
    )


def line_as_json(line: Line) -> dict[str, object]:
    entry, amends = line.entry, line.entry.amends
    # Where two seats sealed the same number the label is "12/P1", and stays in `sheets`.
    sheet = int(line.sheets[0].partition("/")[0]) if line.sheets else None
    return {
        "id": line.id,
        "time": times.iso(entry.time),
        "recorded": times.iso(line.recorded),
        "function": entry.function,
        "source": entry.source,
        "text": entry.text,
        "author": entry.author,
        "post": line.post,
        "sheet": sheet,
        "corrects": amends.entry if amends else None,
        "reason": amends.reason if amends else None,
        "strike": bool(amends and amends.strike),
        "kind": entry.kind.value,
        "addressee": entry.addressee,
        "decided_by": entry.decided_by,
        "notes": entry.notes,
        "attachments": [
            {"name": each.name, "sha256": each.sha256, "size": each.size}
            for each in entry.attachments
        ],
        "follow_up": line.follow_up,
        "corrected_by": line.amended_by,
        "struck_out": line.struck_out,
        "sheets": list(line.sheets),
        "sheet_day": entry.day.isoformat(),
        "sealed": line.sealed,
        "late": line.late,
        "automatic": entry.automatic,
        "imported_by": entry.imported_by,
    }


def _check_references(rows: Sequence[Row], entries: Sequence[ImportedEntry]) -> None:
    """A correction must not leave the logbook to guess which entry it is about."""
    corrected = {each.amends for each in entries if each.amends}
    first: dict[str, ImportedEntry] = {}
    problems = Problems()
    for row, each in zip(rows, entries, strict=True):
        if each.key and each.key == each.amends:
            problems.add(row.line, row.sheet, _("la voce corregge sé stessa. Controlla l'ID."))
        elif each.key in corrected and first.setdefault(each.key, each).entry != each.entry:
            cause = _("l'ID «{id}» è già alla riga {line}, e una correzione lo cita. Cambialo.")
            problems.add(
                row.line, row.sheet, cause.format(id=excerpt(each.key), line=first[each.key].line)
            )
    problems.refuse_if_any()


def _note_withdrawals(rows: Sequence[Row], entries: list[ImportedEntry]) -> list[str]:
    """A withdrawn entry must not pass for a standing one because its correction was cut out."""
    corrected = {each.amends for each in entries if each.amends}
    noted = []
    for index, (row, each) in enumerate(zip(rows, entries, strict=True)):
        if each.key not in corrected and (verdict := withdrawal(row)):
            notes = f"{each.entry.notes}\nVoce {verdict} nel diario di origine.".lstrip()
            entries[index] = replace(each, entry=replace(each.entry, notes=notes))
            noted.append(row)
    if not noted:
        return []
    cause = ngettext(
        "la voce risulta corretta o annullata, ma la rettifica non è nel file. "
        "Lo dicono le sue note.",
        "{n} voci, da questa in poi, risultano corrette o annullate, ma le rettifiche non sono "
        "nel file. Lo dicono le loro note.",
        len(noted),
    )
    return [located(noted[0].line, noted[0].sheet, cause)]


def _as_row(line: Line, by_id: Mapping[str, Line]) -> dict[str, Value]:
    entry, amends = line.entry, line.entry.amends
    return {
        "time": times.clock_label(entry.time, seconds=True),
        "source": entry.source,
        "text": entry.text,
        "notes": entry.notes,
        "attachments": "; ".join(each.name for each in entry.attachments),
        "date": times.day_of(entry.time),
        "entry_state": _state(line, by_id),
        "exercise": EXERCISE_MARK,
        "function": entry.function,
        "kind": KIND_NAMES[entry.kind],
        "addressee": entry.addressee,
        "decided_by": entry.decided_by,
        "author": entry.author,
        "follow_up": line.follow_up or None,
        "post": line.post,
        "sheet": ", ".join(line.sheets),
        "recorded": times.full_label(line.recorded),
        "reason": amends.reason if amends else None,
        "strike": True if amends and amends.strike else None,
        "id": line.id,
        "corrects": amends.entry if amends else None,
    }


def _state(line: Line, by_id: Mapping[str, Line]) -> str:
    """In Italian whatever the language, like the printed form."""
    remarks = []
    if line.amended_by or line.struck_out:
        verdict = "ANNULLATA" if line.struck_out else "CORRETTA"
        later = by_id.get(line.amended_by or "")
        amendment = later.entry.amends if later else None
        remarks.append(f"{verdict}: {_brief(amendment.reason)}" if amendment else verdict)
    if amends := line.entry.amends:
        verb = "Annulla" if amends.strike else "Corregge"
        when = times.full_label(amends.time)
        remarks.append(f"{verb} la voce del {when}: {_brief(amends.reason)}")
    return "\n".join(remarks)


def _brief(reason: str) -> str:
    """The whole reason is in the correction's own column."""
    return reason if len(reason) <= _BRIEF else reason[:_BRIEF] + "…"
