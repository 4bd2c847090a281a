"""Moves the readiness board between a post and a CSV, XLSX or JSON Lines file."""

import re
from collections.abc import Collection
from pathlib import Path

from msgspec.structs import replace

from app.domain import times
from app.domain.comandi import COMANDI, DIREZIONI, parse_comando
from app.domain.errors import Refused
from app.domain.language import _, ngettext
from app.domain.progress import Progress, unwatched
from app.domain.readiness import CONDITIONS, LEVEL_LABELS, ModuleCard, ReadyModule, parse_level
from app.exchange._cells import count, identifier, is_blank, is_total
from app.exchange._exercise_mark import marked, says_exercise
from app.exchange._grid import excerpt, located, phase
from app.exchange._headings import plain
from app.exchange._log_columns import EXERCISE
from app.exchange._tables import Column, Problems, Row, Value, read_table, write_table
from app.post import Imported, ModuleRow, Post

_MOST_WARNINGS = 10


def _column(key: str, italian: str, also: str = "", width: int = 16) -> Column:
    required = key in ("name", "comando", "level")
    return Column(key, italian, also=tuple(also.split(", ")), required=required, width=width)


_COLUMNS = (
    _column("name", "Sigla", "Sigla modulo, Sigla del modulo, Nome, Codice, Code, Module name", 20),
    _column("type", "Tipo", "Tipo di modulo, Tipo modulo, Tipologia, Module type", 12),
    _column("comando", "Comando", "Provincia, Comando provinciale, Command, Province", 22),
    _column("level", "Prontezza", "Livello, Livello di prontezza, Readiness, Readiness level"),
    _column("people", "Unità", "Persone, N. unità, Units, Personnel, Staff, Crew size", 8),
    _column("crew", "Equipaggio", "Equipaggio condiviso, Shared crew"),
    _column("unmet", "Condizioni mancanti", "Unmet conditions", 30),
    _column("notes", "Note", "Nota, Remarks", 30),
    # These follow from the others or from what happened, so an import passes over them.
    _column("region", "Direzione", "Regione, Direzione regionale", 20),
    _column("effective", "Prontezza effettiva", "Effective readiness", 20),
    _column("sent_to", "Inviato a"),
    _column("told", "Aggiornato il", "Updated", 18),
    _column("told_by", "Aggiornato da", "Updated by", 28),
)
# «Modulo» is the name in a file that has no «Sigla», and the type in one that has.
_MODULE = _column("module", "Modulo")
_READ = (replace(_COLUMNS[0], required=False), *_COLUMNS[1:], _MODULE, EXERCISE)
_CONDITIONS = {plain(word): key for key, label in CONDITIONS.items() for word in (key, label)}


def import_readiness(post: Post, path: Path, progress: Progress = unwatched) -> Imported:
    """Add or update a file's modules, all or none. Columns that it lacks stay as they are."""
    exercise = post.readiness.read().exercise
    table = read_table(path, _READ, progress=phase(progress, 0, 60))
    if not {"name", "module"} & table.keys:
        raise Refused(_("Manca la colonna «Sigla». Aggiungi o correggi l'intestazione."))
    if not exercise and any(says_exercise(row.captions, [row[EXERCISE.key]]) for row in table.rows):
        message = _(
            "{file} viene da un'esercitazione, e questa è la prontezza reale. "
            "Nulla è stato importato: apri un'esercitazione e importalo lì."
        )
        raise Refused(message.format(file=path.name))
    rows, problems, warnings = [], Problems(), list(table.warnings)
    for row in table.rows:
        said: list[str] = []
        try:
            if not is_total(row["name"] or row["module"] or row["comando"], said):
                rows.append(_read(row, table.keys))
        except Refused as refusal:
            problems.add(row.line, row.sheet, str(refusal))
        warnings += (located(row.line, row.sheet, each) for each in said)
    problems.refuse_if_any()
    progress(70, 100)
    done = post.readiness.import_rows(rows, exercise=exercise)
    warnings += done.warnings
    if (more := len(warnings) - _MOST_WARNINGS) > 0:
        rest = ngettext("C'è un altro avviso.", "Ci sono altri {n} avvisi.", more)
        warnings[_MOST_WARNINGS:] = [rest]
    return replace(done, warnings=tuple(warnings))


def export_readiness(post: Post, path: Path, progress: Progress = unwatched) -> Path:
    """Write the board in the format of the extension, and return where it was saved."""
    post.folder.refuse_as_target(path)
    board = post.readiness.read()
    table = ("Prontezza", _COLUMNS, [_written(each) for each in board.modules.values()])
    title, columns, rows = marked(path, *table) if board.exercise else table
    return write_table(path, columns, rows, title=title, progress=progress)


def _read(row: Row, keys: Collection[str]) -> ModuleRow:
    name, kind = row["name"], row["type"] or row["module"]
    if "name" not in keys:
        name, kind = row["module"], row["type"]
    if is_blank(name):
        raise Refused(_("manca la sigla del modulo."))
    card = ModuleCard(
        identifier(name),
        "" if is_blank(kind) else kind,
        parse_comando(row["comando"]).code,
        parse_level(row["level"]),
        count(row["people"], "Unità"),
        identifier(row["crew"]),
        row["notes"],
    )
    fields = ["name", "comando", "level", *["type"] * bool(card.type)]
    fields += [key for key in ("people", "crew", "notes") if key in keys]
    if "unmet" in keys:
        card = replace(card, **dict.fromkeys(_unmet(row["unmet"]), False))
        fields += CONDITIONS
    return ModuleRow(row.line, card, tuple(fields))


def _unmet(cell: str) -> list[str]:
    said = [each.strip() for each in re.split(r"[,;\n]", cell) if not is_blank(each.strip())]
    if unknown := [each for each in said if plain(each) not in _CONDITIONS]:
        cause = _("«{text}» non è tra le sette condizioni: {choices}.")
        choices = "; ".join(CONDITIONS.values())
        raise Refused(cause.format(text=excerpt(unknown[0]), choices=choices))
    return [_CONDITIONS[plain(each)] for each in said]


def _written(module: ReadyModule) -> dict[str, Value]:
    card, told = module.card, module.told
    return {
        "name": module.name,
        "type": module.type,
        "comando": COMANDI[module.comando].name,
        "level": LEVEL_LABELS[module.level],
        "people": module.people,
        "crew": card.crew,
        "unmet": "; ".join(CONDITIONS[each] for each in card.unmet),
        "notes": card.notes,
        "region": DIREZIONI[module.region],
        "effective": LEVEL_LABELS[module.effective],
        "sent_to": module.sent.to if module.sent else "",
        "told": times.full_label(told.time),
        "told_by": told.who,
    }
