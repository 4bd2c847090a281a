"""`report`: the situation report."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from app.cli import _console, _values
from app.cli._parsing import Command, incompatible, option
from app.cli._session import Session
from app.domain import times
from app.domain.errors import CampaleError, Refused
from app.domain.language import N_, _

if TYPE_CHECKING:
    from app.domain.situation import Issue, SituationReport

_SUFFIXES = (".pdf", ".xlsx")


@click.command(
    "report",
    cls=Command,
    help=N_("Il rapporto di situazione: se non scegli altro, la bozza dall'ultimo emesso a ora."),
)
@option(
    "--from", "start", metavar="TIME", help=N_("L'inizio del periodo, come 08:00 o ieri 20:00.")
)
@option("--to", "end", metavar="TIME", help=N_("La fine del periodo."))
@option("--all-posts", is_flag=True, help=N_("Con tutti i posti sotto lo stesso CODEM."))
@option("--remarks", metavar="TEXT", help=N_("Le osservazioni di chi lo redige."))
@option("--needs", metavar="TEXT", help=N_("I fabbisogni da segnalare."))
@option("--without", multiple=True, metavar="ID", help=N_("Tralascia questa voce del diario."))
@option("--issue", "issuing", is_flag=True, help=N_("Lo emette: numerato, annotato e conservato."))
@option("--number", metavar="N", help=N_("Un rapporto già emesso, così com'era."))
@option("--list", "listing", is_flag=True, help=N_("Elenca i rapporti emessi."))
@option("-o", "--output", type=_values.path, metavar="FILE", help=N_("Il file: .pdf o .xlsx."))
@click.pass_obj
def report(
    session: Session,
    start: str | None,
    end: str | None,
    all_posts: bool,
    remarks: str | None,
    needs: str | None,
    without: tuple[str, ...],
    issuing: bool,
    number: str | None,
    listing: bool,
    output: Path | None,
) -> None:
    from app.domain.situation import Wanted

    drafting = {"--from": start, "--to": end, "--all-posts": all_posts, "--remarks": remarks}
    given = drafting | {"--needs": needs, "--without": without, "--issue": issuing}
    given |= {"--number": number is not None, "--list": listing, "-o": listing and bool(output)}
    flags = [flag for flag, value in given.items() if value]
    if len(flags) > 1 and (listing or number is not None):
        raise incompatible(*flags)
    if listing:
        return _list(session)
    if output is None:
        raise click.UsageError(_("Indica con -o il file da scrivere, .pdf o .xlsx."))
    if output.suffix.lower() not in _SUFFIXES:
        message = _("Non so in che formato scrivere «{name}». Usa .pdf o .xlsx.")
        raise Refused(message.format(name=output.name))
    post = session.post
    if number is not None:
        issue = post.situation.find(number)
        return _answer(session, post.situation.read(issue), issue, output)
    left_out = frozenset(post.diario.line(each).id for each in without)
    span = (session.time(start), session.time(end))
    wanted = Wanted(*span, all_posts, needs or "", remarks or "", left_out)
    drawn = post.situation.draw_up(wanted, session.linking(), session.progress)
    if all_posts and len(drawn.posts) == 1:
        session.warn(_("Questo PC non ha il diario di altri posti sotto lo stesso CODEM."))
    if not issuing:
        return _answer(session, drawn, None, output)
    with session.writing():
        done = post.situation.issue(drawn)
        session.warn(*done.warnings)
        try:
            return _answer(session, drawn, done.value, output)
        except CampaleError as error:
            # Whoever tried again as before would issue another.
            message = _("{cause} Il rapporto è stato emesso: per il file usa --number {label}.")
            raise Refused(message.format(cause=error, label=done.value.label)) from error


def _answer(session: Session, drawn: "SituationReport", issue: "Issue | None", path: Path) -> None:
    from msgspec.structs import asdict

    from app.domain.situation import Tally

    def counts(each: Tally) -> dict[str, object]:
        return asdict(each) | {"total": each.total}

    if path.suffix.lower() == ".xlsx":
        from app.exchange.situation import export_situation

        written = export_situation(session.post, drawn, issue, path)
    else:
        from app.reports import jobs, situation_report

        printout = situation_report.make(drawn, issue, session.progress)
        written = jobs.save(session.post, printout, path)
    file = session.saved(path, written)
    value = {
        "file": file,
        "number": issue and issue.label,
        "from": times.iso(drawn.start),
        "to": times.iso(drawn.end),
        "posts": [each.name for each in drawn.posts],
        "interventions": counts(drawn.interventions),
        "by_comune": [counts(each) for each in drawn.by_comune],
        "by_type": [counts(each) for each in drawn.by_type],
        "people": asdict(drawn.toll),
        "forces": asdict(drawn.forces),
    }
    session.answer(value, file)


def _list(session: Session) -> None:
    from app.domain._situation_tables import period

    issues = session.post.situation.issued()
    value = [
        {
            "number": each.label,
            "issued": times.iso(each.time),
            "from": times.iso(each.start),
            "to": times.iso(each.end),
            "all_posts": each.all_posts,
        }
        for each in issues
    ]
    rows = [(e.label, period(e, _), _("Tutti i posti") * e.all_posts) for e in issues]
    session.answer(value, _console.table(rows) if rows else _("Nessun rapporto emesso."))
