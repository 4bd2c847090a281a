"""`import KIND` and `export KIND`: each kind is a command of these two groups."""

from pathlib import Path

import click

from app.cli import _values
from app.cli._parsing import Group, option
from app.cli._session import Session
from app.domain.language import N_, _

import_file = Group("import", help=N_("Importa da un file: tutto o niente, e senza doppioni."))
export_file = Group("export", help=N_("Esporta in un file. Il formato segue l'estensione."))


@import_file.command("log", help=N_("Aggiunge al diario le voci di un file JSONL, CSV o XLSX."))
@click.argument("file", type=_values.path)
@click.pass_obj
def import_entries(session: Session, file: Path) -> None:
    from app.exchange.transfer import import_log

    with session.writing(back_up_at_once=True) as post:
        done = import_log(post, file, session.progress)
        session.warn(*done.warnings)
        message = _("Voci importate: {imported}. Già presenti: {skipped}.")
        session.answer(
            {"imported": done.imported, "skipped": done.skipped, "warnings": done.warnings},
            message.format(imported=done.imported, skipped=done.skipped),
        )


@export_file.command("log", help=N_("Scrive tutto il diario in un file .jsonl, .csv o .xlsx."))
@option(
    "-o",
    "--output",
    type=_values.path,
    required=True,
    metavar="FILE",
    help=N_("Il file da scrivere."),
)
@click.pass_obj
def export_entries(session: Session, output: Path) -> None:
    from app.exchange.transfer import export_log

    file = session.saved(output, export_log(session.post, output, session.progress))
    session.answer({"file": file}, file)
