"""The weekly check, and the diagnostics file for support."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from app.cli import _values
from app.cli._exchange import output_option
from app.cli._parsing import Command, option
from app.cli._session import Session
from app.domain.errors import CampaleError
from app.domain.language import N_, _

if TYPE_CHECKING:
    from app.domain.checkup import Checkup


@click.command(cls=Command, help=N_("Il collaudo settimanale (Scheda 18): prova ogni parte."))
@option("--fine", multiple=True, metavar="ITEM", help=N_("Una dotazione che funziona."))
@option("--faulty", multiple=True, metavar="ITEM=NOTE", help=N_("Una guasta, e che cosa ha."))
@option("--absent", multiple=True, metavar="ITEM", help=N_("Una che non è in dotazione."))
@option("-o", "--output", type=_values.path, metavar="FILE", help=N_("Il rapporto, in PDF."))
@click.pass_obj
def selftest(
    session: Session,
    fine: tuple[str, ...],
    faulty: tuple[str, ...],
    absent: tuple[str, ...],
    output: Path | None,
) -> int:
    from app.checkup import weekly
    from app.domain.checkup import Condition, Tick, checked_ticks
    from app.reports import jobs
    from app.reports.checkup import report

    given = {Condition.FINE: fine, Condition.FAULTY: faulty, Condition.ABSENT: absent}
    ticks = checked_ticks(
        Tick(item, condition, note)
        for condition, words in given.items()
        for item, _sign, note in (each.partition("=") for each in words)
    )
    post = session.post
    checkup, problems = weekly.conclude(post, weekly.run(post, session.progress), ticks)
    session.warn(*problems)
    value, lines = _as_json(checkup), _as_lines(checkup)
    if output:
        try:
            value["pdf"] = path = session.saved(output, jobs.save(post, report(checkup), output))
        except CampaleError as error:
            session.answer({**value, "error": str(error)}, "\n".join(lines))
            raise
        lines.append(_("Il PDF è in {path}").format(path=path))
    session.answer(value, "\n".join(lines))
    return 0 if checkup.ok else 1


def _as_json(checkup: "Checkup") -> dict[str, object]:
    from app.domain.checkup import Verdict

    return {
        "ok": checkup.ok,
        "time": _values.iso(checkup.time),
        "checks": [
            {
                "name": each.part,
                "subject": each.subject or None,
                "ok": each.verdict is not Verdict.FAILED,
                "status": each.verdict,
                "detail": each.detail,
                "advice": each.advice or None,
            }
            for each in checkup.checks
        ],
        "equipment": [
            {"item": each.item, "status": each.condition, "note": each.note or None}
            for each in checkup.ticks
        ],
        "pdf": None,
    }


def _as_lines(checkup: "Checkup") -> list[str]:
    from app.domain.checkup import CONDITIONS, EQUIPMENT, VERDICTS

    rows = []
    for check in checkup.checks:
        rows.append((_(VERDICTS[check.verdict]), f"{check.title}: {check.detail}"))
        rows += [("", check.advice)] if check.advice else []
    for tick in checkup.ticks:
        rows.append((_(CONDITIONS[tick.condition]), f"{_(EQUIPMENT[tick.item])}. {tick.note}"))
    width = max(len(verdict) for verdict, _text in rows)
    outcome = _("Nessun guasto.") if checkup.ok else _("Ci sono dei guasti.")
    return [*(f"{verdict:{width}}  {text}".rstrip() for verdict, text in rows), outcome]


@click.command(
    cls=Command, help=N_("Scrive un file per l'assistenza, senza testi del diario né chiavi.")
)
@output_option
@click.pass_obj
def diagnostics(session: Session, output: Path) -> None:
    from app.checkup.diagnostics import save

    path = session.saved(output, save(session.post, output))
    session.answer({"file": path}, _("Salvato in {path}").format(path=path))
