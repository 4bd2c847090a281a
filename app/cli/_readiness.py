"""`readiness`, with its import and export: which modules could leave, and how soon."""

from collections.abc import Sequence
from pathlib import Path

import click
from msgspec.structs import asdict, replace

from app.cli import _console, _values
from app.cli._exchange import export_file, import_file, output_option, say_imported, say_saved
from app.cli._parsing import Group, option
from app.cli._printouts import pdf_option, save_printout
from app.cli._session import Session
from app.domain import times
from app.domain._readiness_search import ModuleIndex
from app.domain.board import Done
from app.domain.comandi import COMANDI, parse_direzione
from app.domain.errors import Refused
from app.domain.holdings import holdings, with_halves
from app.domain.language import N_, _
from app.domain.readiness import (
    CONDITIONS,
    LEVEL_LABELS,
    ModuleCard,
    ReadyModule,
    clash_text,
    module_id,
    parse_level,
)

readiness = Group("readiness", help=N_("La prontezza dei moduli, condivisa tra tutti i posti."))

_search = option("--search", default="", metavar="WORDS", help=N_("Solo quelli con queste parole."))
_level = option("--level", metavar="LEVEL", help=N_("Solo quelli con questa prontezza effettiva."))
_names = click.argument("names", metavar="NAME...", nargs=-1, required=True)


@import_file.command("readiness", help=N_("Aggiunge o aggiorna i moduli di un file CSV o XLSX."))
@click.argument("file", type=_values.path)
@click.pass_obj
def import_modules(session: Session, file: Path) -> None:
    from app.exchange.readiness import import_readiness

    with session.writing(back_up_at_once=True) as post:
        done = import_readiness(post, file, session.progress)
        _warn_of_exercise(session)
        say_imported(session, done, _("Moduli nuovi o cambiati: {imported}. Uguali: {skipped}."))


@export_file.command("readiness", help=N_("Scrive la prontezza in un file .xlsx, .csv o .jsonl."))
@output_option
@click.pass_obj
def export_modules(session: Session, output: Path) -> None:
    from app.exchange.readiness import export_readiness

    say_saved(session, output, export_readiness(session.post, output, session.progress))


@readiness.command("list", help=N_("Elenca i moduli, per regione e Comando."))
@_search
@_level
@click.pass_obj
def list_modules(session: Session, search: str, level: str | None) -> None:
    _answer(session, Done(_chosen(session, search, level)))


@readiness.command("set", help=N_("Aggiunge un modulo, o ne cambia i dati indicati."))
@click.argument("name")
@option("--comando", metavar="PROVINCE", help=N_("Il Comando, per nome o per sigla."))
@option("--level", metavar="LEVEL", help=N_("La prontezza dichiarata."))
@option("--type", metavar="CODE", help=N_("Il tipo di modulo, se la sigla non lo dice."))
@option("--people", type=_values.count, metavar="N", help=N_("Le unità."))
@option("--crew", metavar="TEXT", help=N_("I moduli con lo stesso equipaggio si escludono."))
@option("--unmet", metavar="NUMBERS", help=N_("Le condizioni che mancano, da 1 a 7, come 3,5."))
@option("--notes", metavar="TEXT", help=N_("Le note."))
@click.pass_obj
def set_module(
    session: Session, /, name: str, level: str | None, unmet: str | None, **more: str | int | None
) -> None:
    given: dict[str, object] = {key: value for key, value in more.items() if value is not None}
    given |= {} if level is None else {"level": parse_level(level)}
    given |= {} if unmet is None else _conditions(unmet)
    with session.writing() as post:
        old = post.readiness.read().modules.get(module_id(name))
        if old is None and level is None:
            raise Refused(_("Per un modulo nuovo servono --comando e --level."))
        card = replace(old.card if old else ModuleCard(name), **given)
        done = post.readiness.set(card, seen=old.card if old else None)
        _warn_of_exercise(session)
        session.warn(*done.warnings)
        session.answer(_as_json(done.value), _table([done.value], post.now()))


@readiness.command(help=N_("Conferma che i moduli sono ancora come risultano."))
@_names
@click.pass_obj
def confirm(session: Session, names: tuple[str, ...]) -> None:
    with session.writing() as post:
        _answer(session, post.readiness.confirm(names))


@readiness.command(help=N_("Toglie dei moduli dal quadro."))
@_names
@click.pass_obj
def remove(session: Session, names: tuple[str, ...]) -> None:
    with session.writing() as post:
        _answer(session, post.readiness.remove(names))


@readiness.command(help=N_("Segna dei moduli come inviati: non sono più pronti."))
@_names
@option("--to", required=True, metavar="PLACE", help=N_("Dove vanno."))
@click.pass_obj
def send(session: Session, names: tuple[str, ...], to: str) -> None:
    with session.writing() as post:
        _answer(session, post.readiness.send(names, to))


@readiness.command(help=N_("Registra il rientro di moduli inviati."))
@_names
@click.pass_obj
def back(session: Session, names: tuple[str, ...]) -> None:
    with session.writing() as post:
        _answer(session, post.readiness.bring_back(names))


@readiness.command("on-duty", help=N_("Quanti sono in servizio in un Comando o in una regione."))
@click.argument("zone")
@click.argument("people", type=_values.count, required=False)
@click.pass_obj
def on_duty(session: Session, zone: str, people: int | None) -> None:
    with session.writing() as post:
        code = post.readiness.set_on_duty(zone, people).value
        _warn_of_exercise(session)
        session.answer(
            {"zone": code, "people": people}, f"{code} {'–' if people is None else people}"
        )


@readiness.command("holdings", help=N_("Confronta i moduli in elenco con quelli previsti."))
@option("--region", metavar="REGION", help=N_("Una Direzione regionale; altrimenti l'Italia."))
@click.pass_obj
def list_holdings(session: Session, region: str | None) -> None:
    verbs, letters = session.post.readiness, parse_direzione(region) if region else ""
    found = holdings(verbs.read(), verbs.assigned(), letters).values()
    rows = [
        [e.type, with_halves(e.assigned), *map(str, (e.listed, e.ready, e.missing))] for e in found
    ]
    titles = [_("Tipo"), _("Previsti"), _("In elenco"), _("Pronti"), _("Mancano")]
    _warn_of_exercise(session)
    session.answer(
        [asdict(each) | {"missing": each.missing} for each in found],
        _console.table([titles, *rows]),
    )


@readiness.command("print", help=N_("Stampa il quadro della prontezza in PDF."))
@_search
@_level
@pdf_option
@click.pass_obj
def print_board(session: Session, search: str, level: str | None, output: Path) -> None:
    from app.reports.readiness import board

    only = {each.id for each in _chosen(session, search, level)}
    choice = " ".join(filter(None, (search, level and LEVEL_LABELS[parse_level(level)])))
    printout = board(session.post, only, choice, session.progress)
    save_printout(session, printout, output)


def _chosen(session: Session, search: str, level: str | None) -> list[ReadyModule]:
    wanted = None if level is None else parse_level(level)
    found = ModuleIndex(session.post.readiness.all()).search(search)
    return [each for each in found if wanted in (None, each.effective)]


def _conditions(unmet: str) -> dict[str, bool]:
    numbers = set(unmet.replace(",", " ").split())
    keys = {str(number): key for number, key in enumerate(CONDITIONS, 1)}
    if not numbers <= keys.keys():
        raise Refused(_("--unmet vuole numeri da 1 a 7, come 3,5, oppure un testo vuoto."))
    return {key: number not in numbers for number, key in keys.items()}


def _warn_of_exercise(session: Session) -> None:
    if session.post.readiness.read().exercise:
        session.warn(_("Questa è la prontezza delle esercitazioni, non quella reale."))


def _answer(session: Session, done: Done[list[ReadyModule]]) -> None:
    _warn_of_exercise(session)
    clashes = dict.fromkeys(clash_text(each.clash) for each in done.value if each.clash)
    session.warn(*done.warnings, *clashes)
    session.answer([_as_json(each) for each in done.value], _table(done.value, session.post.now()))


def _as_json(module: ReadyModule) -> dict[str, object]:
    fields = ("name", "type", "comando", "region", "level", "effective", "people")
    card, sent = module.card, module.sent
    return {
        **{field: getattr(module, field) for field in fields},
        "crew": card.crew,
        "unmet": card.unmet,
        "notes": card.notes,
        "sent": sent and asdict(sent) | {"time": _values.iso(sent.time)},
        "crew_away_with": module.crew_away_with,
        "told": _values.iso(module.told.time),
        "told_by": module.told.who,
    }


def _table(modules: Sequence[ReadyModule], now: int) -> str:
    rows = [
        [
            each.name,
            COMANDI[each.comando].name,
            _("Inviato") if each.sent else _(LEVEL_LABELS[each.effective]),
            str(each.people),
            each.card.crew,
            times.age_label(now - each.told.time),
        ]
        for each in modules
    ]
    return _console.table(rows)
