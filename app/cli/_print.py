"""`print`: the diario, the board's lists or the wall's papers as a PDF."""

from pathlib import Path

import click

from app.cli import _values
from app.cli._parsing import Command, incompatible, option
from app.cli._posts import find_post
from app.cli._printouts import pdf_option, save_printout
from app.cli._session import Session
from app.domain.language import N_

_COMPATIBLE = ({"--chronological", "--day"}, {"--chronological", "--all"})


@click.command(
    "print", cls=Command, help=N_("Stampa il diario in PDF: se non scegli altro, il foglio aperto.")
)
@option("--sheet", metavar="N", help=N_("Un foglio."))
@option("--day", metavar="DAY", help=N_("Solo un giorno: oggi, ieri o 12/03/2026."))
@option("--all", "everything", is_flag=True, help=N_("Tutti i fogli."))
@option("--chronological", is_flag=True, help=N_("Un unico elenco in ordine di tempo."))
@option("--blank", is_flag=True, help=N_("Il modulo in bianco, da compilare a mano."))
@option("--forces", is_flag=True, help=N_("Le forze in campo."))
@option("--interventions", is_flag=True, help=N_("L'elenco degli interventi."))
@option("--intervention", metavar="NUMBER", help=N_("La scheda di un intervento."))
@option("--people", is_flag=True, help=N_("L'elenco delle persone."))
@option("--agenda", is_flag=True, help=N_("L'agenda delle riunioni, da affiggere."))
@option("--activities", is_flag=True, help=N_("Le attività aperte, da affiggere."))
@option("--contacts", is_flag=True, help=N_("La rubrica, da affiggere; tutta con --personal."))
@option("--post", "other", metavar="NAME", help=N_("Di un altro posto di comando."))
@option("--personal", is_flag=True, help=N_("Con interventi e persone, anche i dati personali."))
@option("--images", is_flag=True, help=N_("Aggiunge in coda le immagini allegate."))
@pdf_option
@click.pass_obj
def print_diario(
    session: Session,
    sheet: str | None,
    day: str | None,
    everything: bool,
    chronological: bool,
    blank: bool,
    forces: bool,
    interventions: bool,
    intervention: str | None,
    people: bool,
    agenda: bool,
    activities: bool,
    contacts: bool,
    other: str | None,
    personal: bool,
    images: bool,
    output: Path,
) -> None:
    from app.reports import jobs

    # In order of precedence: a chronology may be narrowed to a day.
    choices = [
        ("--chronological", chronological, jobs.What.CHRONOLOGY),
        ("--sheet", sheet is not None, jobs.What.SHEET),
        ("--day", day is not None, jobs.What.DAY),
        ("--all", everything, jobs.What.ALL),
        ("--blank", blank, jobs.What.BLANK),
        ("--forces", forces, jobs.What.FORCES),
        ("--interventions", interventions, jobs.What.INTERVENTIONS),
        ("--intervention", intervention is not None, jobs.What.INTERVENTION),
        ("--people", people, jobs.What.PEOPLE),
        ("--agenda", agenda, jobs.What.AGENDA),
        ("--activities", activities, jobs.What.ACTIVITIES),
        ("--contacts", contacts, jobs.What.CONTACTS),
    ]
    chosen = {flag: what for flag, given, what in choices if given}
    if len(chosen) > 1 and set(chosen) not in _COMPATIBLE:
        raise incompatible(*chosen)
    post = session.post
    emergency = "" if other is None else find_post(session, other).id
    order = jobs.Order(
        next(iter(chosen.values()), jobs.What.SHEET),
        sheet=None if sheet is None else post.sheets.of(emergency).find(sheet),
        day=None if day is None else _values.day(day, post.now()),
        images=images,
        personal=personal,
        intervention=intervention or "",
        emergency=emergency,
    )
    save_printout(session, jobs.make(post, order, session.progress), output)
