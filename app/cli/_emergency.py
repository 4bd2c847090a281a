"""CODEMs, emergencies and their ICS functions."""

import click

from app.cli._console import table
from app.cli._parsing import Group, option
from app.cli._session import Session
from app.cli._values import one_of
from app.domain import times
from app.domain.codem import parse_codem
from app.domain.emergencies import ALERT_NAMES, LEVEL_NAMES, Alert, Emergency, Level
from app.domain.errors import Refused
from app.domain.language import N_, _
from app.domain.text import fold

_SHORT_ID = 8
_SHORTEST_ID = 6

_alert = option(
    "--alert", type=one_of(ALERT_NAMES), metavar="S0|S1|S2", help=N_("Lo stato di allertamento.")
)
_level = option(
    "--level",
    type=one_of(LEVEL_NAMES),
    metavar="LEVEL",
    help=N_("Il livello di S2: provinciale, regionale, nazionale o internazionale."),
)

codem = Group("codem", help=N_("Il codice dell'emergenza."))
emergency = Group("emergency", help=N_("Apre, sceglie, aggiorna e chiude le emergenze."))
function = Group("function", help=N_("Le funzioni ICS e i loro responsabili."))


@codem.command(help=N_("Controlla un CODEM e lo spiega."))
@click.argument("code")
@click.pass_obj
def check(session: Session, code: str) -> None:
    found = parse_codem(code)
    session.warn(*found.warnings)
    value = {
        "codem": found.code,
        "level": found.level,
        "type": found.type,
        "region": found.region,
        "province": found.province,
        "number": found.number,
        "date": found.date.isoformat(),
        "warnings": found.warnings,
    }
    session.answer(value, f"{found.code}\n{found.describe()}")


@emergency.command("open", help=N_("Apre un'emergenza, o riprende quella con lo stesso CODEM."))
@click.argument("code", metavar="[CODEM]", default="")
@option("--name", required=True, metavar="TEXT", help=N_("Il nome dell'emergenza."))
@option("--exercise", is_flag=True, help=N_("È un'esercitazione, e lo resterà."))
@_alert
@_level
@click.pass_obj
def open_emergency(
    session: Session, code: str, name: str, exercise: bool, alert: Alert | None, level: Level | None
) -> None:
    with session.writing() as post:
        found = post.emergencies.open(
            name, code, exercise=exercise, alert=alert or Alert.S2, level=level
        )
        _warn_of_codem(session, code)
        asked = (fold(name), alert or found.alert, level or found.level)
        if asked != (fold(found.name), found.alert, found.level):
            message = _(
                "L'emergenza «{name}» esisteva già, e resta com'era. "
                "Per modificarla usa «campale emergency set»."
            )
            session.warn(message.format(name=found.name))
        _answer(session, found)


@emergency.command("list", help=N_("Elenca le emergenze di questo PC."))
@click.pass_obj
def list_emergencies(session: Session) -> None:
    found, current = session.post.emergencies.own(), session.post.status().emergency
    session.answer(
        [as_json(each) | {"current": each == current} for each in found],
        table([("*" * (e == current), e.id[:_SHORT_ID], describe(e)) for e in found]),
    )


@emergency.command(help=N_("Passa a un'altra emergenza, indicata per CODEM, nome o id."))
@click.argument("which")
@click.pass_obj
def use(session: Session, which: str) -> None:
    _answer(session, session.post.emergencies.select(find_own(session, which).id))


def find_own(session: Session, which: str) -> Emergency:
    emergencies = session.post.emergencies
    found = [each for each in emergencies.own() if _is_meant(each, which)]
    if not found and any(_is_meant(each, which) for each in emergencies.all()):
        message = _("«{which}» è di un altro posto di comando: si legge con «campale post log».")
        raise Refused(message.format(which=which[:60]))
    if len(found) != 1:
        message = (
            _("«{which}» indica più di un'emergenza: usa l'id che dà «campale emergency list».")
            if found
            else _("«{which}» non è un'emergenza di questo PC: vedi «campale emergency list».")
        )
        raise Refused(message.format(which=which[:60]))
    return found[0]


@emergency.command("set", help=N_("Cambia nome, CODEM, stato o livello dell'emergenza in corso."))
@option("--name", metavar="TEXT", help=N_("Il nome dell'emergenza."))
@option("--codem", "code", metavar="CODEM", help=N_("Il CODEM, assegnato o corretto."))
@option("--under", metavar="CODEM", help=N_("Il CODEM superiore; vuoto toglie il collegamento."))
@_alert
@_level
@click.pass_obj
def update(
    session: Session,
    name: str | None,
    code: str | None,
    under: str | None,
    alert: Alert | None,
    level: Level | None,
) -> None:
    if (name, code, under, alert, level) == (None,) * 5:
        message = _("Indica che cosa cambiare: --name, --codem, --under, --alert o --level.")
        raise click.UsageError(message)
    with session.writing() as post:
        updated = post.emergencies.update(
            name=name, codem=code, alert=alert, level=level, under=under
        )
        _warn_of_codem(session, code or "")
        _warn_of_codem(session, under or "")
        _answer(session, updated)


@emergency.command(help=N_("Chiude l'emergenza in corso. L'ultimo foglio resta da firmare."))
@click.pass_obj
def close(session: Session) -> None:
    with session.writing(back_up_at_once=True) as post:
        _answer(session, post.emergencies.close())


@emergency.command(help=N_("Riapre l'emergenza in corso."))
@click.pass_obj
def reopen(session: Session) -> None:
    with session.writing() as post:
        _answer(session, post.emergencies.reopen())


@function.command("list", help=N_("Elenca le funzioni e i loro responsabili."))
@click.pass_obj
def list_functions(session: Session) -> None:
    _answer_with_functions(session, session.post.emergencies.current())


@function.command(
    "set",
    help=N_(
        "Nomina il responsabile di una funzione, aggiungendola se è nuova.\n\n"
        "Sostituire un responsabile chiude il foglio aperto, che resta da firmare."
    ),
)
@click.argument("name", metavar="FUNCTION")
@click.argument("lead")
@click.pass_obj
def set_function(session: Session, name: str, lead: str) -> None:
    with session.writing() as post:
        before = post.emergencies.current()
        after = post.emergencies.set_functions({name: lead})
        session.warn_of_new_functions(before, after)
        _answer_with_functions(session, after)


def as_json(found: Emergency) -> dict[str, object]:
    return {
        "id": found.id,
        "name": found.name,
        "codem": found.codem or None,
        "under": found.under or None,
        "exercise": found.exercise,
        "alert": found.alert,
        "level": found.level,
        "post": found.post_name,
        "room_lead": found.room_lead,
        "opened": times.iso(found.opened),
        "closed": found.closed,
    }


def describe(found: Emergency) -> str:
    level = " " + _(LEVEL_NAMES[found.level]) if found.level else ""
    parts = [
        _("ESERCITAZIONE") if found.exercise else "",
        found.name,
        found.codem or _("senza CODEM"),
        _("sotto {codem}").format(codem=found.under) if found.under else "",
        _("chiusa") if found.closed else _(ALERT_NAMES[found.alert]) + level,
        found.post_name,
    ]
    return " | ".join(filter(None, parts))


def _answer(session: Session, found: Emergency) -> None:
    session.answer(as_json(found), describe(found))


def _answer_with_functions(session: Session, found: Emergency) -> None:
    session.answer(
        [{"name": each.name, "lead": each.lead or None} for each in found.functions],
        table([(each.name, each.lead or "-") for each in found.functions]),
    )


def _warn_of_codem(session: Session, code: str) -> None:
    if code.strip():
        session.warn(*parse_codem(code).warnings)


def _is_meant(found: Emergency, typed: str) -> bool:
    key = fold(typed)
    by_id = len(key) >= _SHORTEST_ID and any(scope.startswith(key) for scope in found.scopes)
    by_codem = bool(key) and key.replace(" ", "") == fold(found.codem)
    return by_id or by_codem or key == fold(found.name)
