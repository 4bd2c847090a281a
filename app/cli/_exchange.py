"""`import KIND` and `export KIND`: each kind is a command of these two groups."""

from pathlib import Path
from typing import TYPE_CHECKING

import click
from msgspec.structs import asdict

from app.cli import _console, _values
from app.cli._parsing import Group, option
from app.cli._session import Session
from app.domain.language import N_, _

if TYPE_CHECKING:
    from app.post import Imported

import_file = Group("import", help=N_("Importa da un file: tutto o niente, e senza doppioni."))
export_file = Group("export", help=N_("Esporta in un file. Il formato segue l'estensione."))

output_option = option(
    "-o",
    "--output",
    type=_values.path,
    required=True,
    metavar="FILE",
    help=N_("Il file da scrivere."),
)
_map = option(
    "--map",
    "choices",
    type=_values.assignment,
    multiple=True,
    metavar="COLUMN=FIELD",
    help=N_("Assegna a un campo una colonna, per nome o per numero. Si può ripetere."),
)
_dry_run = option("--dry-run", is_flag=True, help=N_("Controlla il file senza importarlo."))
_Choices = tuple[tuple[str, str], ...]


@import_file.command("log", help=N_("Aggiunge al diario le voci di un file JSONL, CSV o XLSX."))
@click.argument("file", type=_values.path)
@click.pass_obj
def import_entries(session: Session, file: Path) -> None:
    from app.exchange.log import import_log

    with session.writing(back_up_at_once=True) as post:
        done = import_log(post, file, session.progress)
        say_imported(session, done, _("Voci importate: {imported}. Già presenti: {skipped}."))


@export_file.command("log", help=N_("Scrive tutto il diario in un file .jsonl, .csv o .xlsx."))
@output_option
@click.pass_obj
def export_entries(session: Session, output: Path) -> None:
    from app.exchange.log import export_log

    say_saved(session, output, export_log(session.post, output, session.progress))


@import_file.command("squads", help=N_("Registra le squadre di un file CSV o XLSX."))
@click.argument("file", type=_values.path)
@_map
@_dry_run
@click.pass_obj
def import_squads(session: Session, file: Path, choices: _Choices, dry_run: bool) -> int:
    message = _("Squadre importate: {imported}. Già presenti: {skipped}.")
    return _import(session, "squads", file, choices, dry_run, message)


@import_file.command(
    "interventions", help=N_("Registra gli interventi di un file CSV, XLSX o GeoJSON.")
)
@click.argument("file", type=_values.path)
@_map
@_dry_run
@click.pass_obj
def import_interventions(session: Session, file: Path, choices: _Choices, dry_run: bool) -> int:
    message = _("Interventi importati: {imported}. Già presenti: {skipped}.")
    return _import(session, "interventions", file, choices, dry_run, message)


@export_file.command("squads", help=N_("Scrive le squadre in un file .xlsx, .csv o .jsonl."))
@output_option
@click.pass_obj
def export_squads(session: Session, output: Path) -> None:
    from app.exchange.board import Subject, export

    say_saved(session, output, export(session.post, Subject.SQUADS, output, session.progress))


@export_file.command(
    "interventions", help=N_("Scrive gli interventi in un file .xlsx, .csv, .jsonl o .geojson.")
)
@output_option
@option("--personal", is_flag=True, help=N_("Aggiunge nome e telefono dei richiedenti."))
@click.pass_obj
def export_interventions(session: Session, output: Path, personal: bool) -> None:
    from app.exchange.board import Subject, export

    post = session.post
    say_saved(
        session,
        output,
        export(post, Subject.INTERVENTIONS, output, session.progress, personal=personal),
    )


@export_file.command(
    "presence", help=N_("Scrive presenze e ore di ognuno in un file .xlsx o .csv.")
)
@output_option
@click.pass_obj
def export_hours(session: Session, output: Path) -> None:
    from app.exchange.board import export_presence

    say_saved(session, output, export_presence(session.post, output))


def say_saved(session: Session, asked: Path, written: Path) -> None:
    file = session.saved(asked, written)
    session.answer({"file": file}, file)


def _import(
    session: Session, kind: str, file: Path, choices: _Choices, dry_run: bool, message: str
) -> int:
    from app.exchange import board
    from app.exchange._guards import refuse_if_switched

    emergency = session.post.emergencies.current()
    survey = board.survey(file, board.Subject(kind), session.progress)
    mapping = board.reassigned(survey, choices)
    refuse_if_switched(session.post, emergency)
    if not dry_run:
        with session.writing(back_up_at_once=True) as post:
            say_imported(
                session, board.import_survey(post, survey, mapping, session.progress), message
            )
        return 0
    found = board.rehearse(session.post, survey, mapping, session.progress)
    session.warn(*found.warnings)
    columns = dict(zip(survey.headings, mapping, strict=True))
    verdict = _("Righe valide: {good} su {rows}. Nulla è stato importato.")
    lines = [
        _console.table([(heading, key or "-") for heading, key in columns.items()]),
        *found.problems,
        verdict.format(good=found.good, rows=survey.rows),
    ]
    session.answer(
        {"ok": not found.problems, "columns": columns, **asdict(found)}, "\n".join(lines)
    )
    return 1 if found.problems else 0


def say_imported(session: Session, done: "Imported", message: str) -> None:
    session.warn(*done.warnings)
    session.answer(asdict(done), message.format(imported=done.imported, skipped=done.skipped))
