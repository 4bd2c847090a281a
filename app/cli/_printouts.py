"""What the commands that write a PDF share: their option, and their answer."""

from pathlib import Path
from typing import TYPE_CHECKING

from app.cli import _values
from app.cli._parsing import option
from app.cli._session import Session
from app.domain.language import N_

if TYPE_CHECKING:
    from app.reports.jobs import Printout

pdf_option = option(
    "-o",
    "--output",
    type=_values.path,
    required=True,
    metavar="FILE",
    help=N_("Il PDF da scrivere."),
)


def save_printout(session: Session, printout: "Printout", output: Path) -> None:
    """Writes it, and answers with where it is."""
    from app.reports import jobs

    pdf = session.saved(output, jobs.save(session.post, printout, output))
    session.answer({"pdf": pdf}, pdf)
