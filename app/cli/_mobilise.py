"""`mobilise`: Bottone Rosso's plans and orders, and the table of travel times."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import click
from msgspec.structs import asdict

from app.cli import _console, _values
from app.cli._exchange import export_file, import_file, output_option, say_imported, say_saved
from app.cli._parsing import Group, option
from app.cli._printouts import pdf_option, save_printout
from app.cli._session import Session
from app.domain import _plan_wording as wording
from app.domain import times
from app.domain.channels import zone_name
from app.domain.errors import Refused
from app.domain.language import N_, _
from app.domain.mobilisation import Action, Change, Draft, Order, Plan, Planned, Quake
from app.domain.planner import parse_province

mobilise = Group("mobilise", help=N_("Bottone Rosso: la mobilitazione immediata dopo un sisma."))

_LISTED = 15
_pdf = option(
    "-o", "--output", type=_values.path, metavar="FILE", help=N_("Lo stampa anche in questo PDF.")
)
_to = option("--to", metavar="POST", help=N_("Il posto colpito, che attenderà i moduli."))
_here = option("--here", is_flag=True, help=N_("Il posto colpito è questo."))


def _draft_options(command: Callable[..., None]) -> Callable[..., None]:
    changes = {
        "--add": N_("Aggiunge un modulo. Si può ripetere."),
        "--swap": N_("Sostituisce un modulo con il successivo per arrivo. Si può ripetere."),
        "--remove": N_("Toglie un modulo. Si può ripetere."),
    }
    for add_option in (
        *(option(name, multiple=True, metavar="NAME", help=text) for name, text in changes.items()),
        option("--event-id", metavar="ID", help=N_("Quale evento, se il file ne ha più di uno.")),
        option("--event", type=_values.path, metavar="FILE", help=N_("Un file di eventi INGV.")),
        option("--victims", type=int, required=True, metavar="N", help=N_("Le vittime stimate.")),
        option("--province", metavar="XX", help=N_("La provincia colpita.")),
    ):
        command = add_option(command)
    return command


@mobilise.command(help=N_("Calcola il piano, senza inviare nulla."))
@_draft_options
@_pdf
@click.pass_obj
def plan(session: Session, /, output: Path | None, **asked: Any) -> None:
    found = _plan(session, **asked)
    value = _plan_json(found, session.post.now())
    if output:
        from app.reports import jobs
        from app.reports.mobilisation import draft_printout

        printout = draft_printout(session.post, found, session.progress)
        value["pdf"] = session.saved(output, jobs.save(session.post, printout, output))
    session.warn(*wording.findings(found))
    session.answer(value, _plan_text(found))


@mobilise.command(help=N_("Valida il piano: i moduli partono, e non sono più pronti."))
@_draft_options
@option("--by", required=True, metavar="NAME", help=N_("Chi valida."))
@option("--pin", default="", metavar="PIN", help=N_("Il suo PIN, se ne ha uno."))
@option("--override", default="", metavar="REASON", help=N_("Perché fa a meno del PIN."))
@_to
@_here
@option("--later", is_flag=True, help=N_("Il posto colpito sarà scelto più tardi."))
@click.pass_obj
def validate(
    session: Session,
    /,
    by: str,
    pin: str,
    override: str,
    to: str | None,
    here: bool,
    later: bool,
    **asked: Any,
) -> None:
    from app.post._mobilisation import struck_post

    if (to is not None) + here + later > 1:
        raise click.UsageError(_("Scegli uno solo tra --to, --here e --later."))
    found, target = _plan(session, **asked), _target(session, to, here)
    if not (target or later):
        struck = struck_post(session.post.mobilisation.posts(), found.draft.province)
        target = struck.id if struck else ""
    with session.writing() as post:
        done = post.mobilisation.validate(found, session.signer(by, pin, override), target)
        session.warn(*wording.findings(done.value.issued.plan), *done.warnings)
        if not target:
            session.warn(_("Nessun posto attende i moduli: sceglilo con «mobilise send»."))
        session.answer(_order_json(done.value), _order_text(done.value))


@mobilise.command(help=N_("Fa attendere al posto colpito i moduli di un ordine."))
@click.argument("number")
@_to
@_here
@click.pass_obj
def send(session: Session, number: str, to: str | None, here: bool) -> None:
    if (to is not None) == here:
        raise click.UsageError(_("Scegli uno tra --to e --here."))
    with session.writing() as post:
        done = post.mobilisation.route(number, _target(session, to, here))
        session.warn(*done.warnings)
        session.answer(_order_json(done.value), _console.table([_order_cells(done.value)]))


@mobilise.command(help=N_("Registra il rientro dei moduli di un ordine, che tornano pronti."))
@click.argument("number")
@click.pass_obj
def back(session: Session, number: str) -> None:
    with session.writing() as post:
        order = post.mobilisation.bring_back(number).value
        session.answer(_order_json(order), _console.table([_order_cells(order)]))


@mobilise.command("list", help=N_("Elenca gli ordini di questa emergenza."))
@click.pass_obj
def list_orders(session: Session) -> None:
    orders = session.post.mobilisation.orders()
    session.answer(list(map(_order_json, orders)), _console.table(list(map(_order_cells, orders))))


@mobilise.command("print", help=N_("Stampa un ordine in PDF."))
@click.argument("number")
@pdf_option
@click.pass_obj
def print_order(session: Session, number: str, output: Path) -> None:
    from app.reports.mobilisation import order_printout

    post = session.post
    printout = order_printout(post, post.mobilisation.find(number), session.progress)
    save_printout(session, printout, output)


@mobilise.command("forget-travel", help=N_("Toglie la tabella dei tempi: torna a valere la stima."))
@click.pass_obj
def forget_travel(session: Session) -> None:
    with session.writing() as post:
        removed = post.mobilisation.set_travel({})
        session.answer({"removed": removed}, _("I tempi di percorrenza sono stimati."))


@import_file.command("travel", help=N_("Sostituisce la tabella dei tempi tra i Comandi."))
@click.argument("file", type=_values.path)
@option(
    "--unit",
    type=click.Choice(["hours", "minutes", "h.mm"]),
    help=N_("Che cosa sono i numeri senza unità."),
)
@click.pass_obj
def import_times(session: Session, file: Path, unit: str | None) -> None:
    from app.exchange.travel import Unit, import_travel

    with session.writing() as post:
        done = import_travel(post, file, Unit(unit) if unit else None, session.progress)
        say_imported(session, done, _("Tempi importati: {imported}. Già presenti: {skipped}."))


@export_file.command("travel", help=N_("Scrive la tabella dei tempi, anche vuota da compilare."))
@output_option
@click.pass_obj
def export_times(session: Session, output: Path) -> None:
    from app.exchange.travel import export_travel

    say_saved(session, output, export_travel(session.post, output, session.progress))


def _plan(
    session: Session,
    province: str | None,
    victims: int,
    event: Path | None,
    event_id: str | None,
    **names: tuple[str, ...],
) -> Plan:
    if event is None and (province is None or event_id is not None):
        raise click.UsageError(_("Indica la provincia con --province, o un file con --event."))
    quake = _chosen(event, event_id) if event else None
    if quake and province is None:
        from app.exchange.quakes import locate

        epicentre = locate(quake)
        if not epicentre.province:
            raise Refused(f"{wording.quake_title(quake)}. {epicentre.remark}")
        session.warn(epicentre.remark)
        province = epicentre.province
    changes = tuple(Change(action, name) for action in Action for name in names[action.value])
    draft = Draft(parse_province(province or ""), victims, quake, changes)
    proposal = session.post.mobilisation.plan(draft)
    if proposal.lapsed:
        raise Refused("\n".join(proposal.lapsed))
    if not session.post.readiness.read().modules:
        session.warn(_("Il quadro della prontezza è vuoto: riempilo con «import readiness»."))
    session.warn(wording.underway(proposal))
    return proposal.plan


def _chosen(file: Path, id: str | None) -> Quake:
    from app.exchange.quakes import read_quakes

    quakes = read_quakes(file)
    found = [each for each in quakes if id is None or each.id == id.strip()]
    if len(found) == 1:
        return found[0]
    opening = _("Scegli un evento con --event-id. Il file ne ha {count}; i più forti:")
    rows = [(each.id, wording.quake_title(each)) for each in quakes[:_LISTED]]
    raise Refused(f"{opening.format(count=len(quakes))}\n{_console.table(rows)}")


def _target(session: Session, to: str | None, here: bool) -> str:
    if to is not None:
        return session.post.neighbours.find(to, session.linking()).id
    return session.post.emergencies.current().id if here else ""


def _module_json(module: Planned, time: int) -> dict[str, object]:
    return {
        "name": module.name,
        "type": module.type,
        "comando": module.comando,
        "hours": round(module.minutes / 60, 2),
        "people": module.people,
        "arrival": times.iso(module.arrival(time)),
        "estimated": module.estimated,
    }


def _plan_json(found: Plan, time: int) -> dict[str, object]:
    quake = found.draft.quake
    return {
        "level": found.level,
        "people": found.people,
        "modules": [_module_json(each, time) for each in found.modules],
        "shortfalls": [{**asdict(e), "missing": e.needed - e.found} for e in found.shortfalls],
        "province": found.draft.province,
        "victims": found.draft.victims,
        "estimated": found.estimated,
        "regional": [_module_json(each, time) for each in found.regional],
        "excesses": [asdict(each) for each in found.excesses],
        "distant": found.distant,
        "event": _quake_json(quake) if quake else None,
    }


def _quake_json(quake: Quake) -> dict[str, object]:
    value = {**asdict(quake), **asdict(quake.point), "time": times.iso(quake.time)}
    return {key: each for key, each in value.items() if key != "point"}


def _order_json(order: Order) -> dict[str, object]:
    issued = order.issued
    return {
        "number": issued.number,
        "time": times.iso(issued.time),
        "by": issued.validated.name,
        "codem": issued.codem,
        "posts": list(order.posts.values()),
        **_plan_json(issued.plan, issued.time),
    }


def _table(modules: Iterable[Planned]) -> str:
    return _console.table(
        [
            (
                each.name,
                zone_name(each.comando),
                str(each.people),
                wording.time_to_arrive(each),
            )
            for each in modules
        ]
    )


def _plan_text(found: Plan) -> str:
    summary = _("{place}, livello {level}. Moduli: {modules}. Unità: {people}.")
    parts = [
        summary.format(
            place=zone_name(found.draft.province),
            level=found.level,
            modules=len(found.modules),
            people=found.people,
        ),
        _(wording.FIRST_LEVEL) * (found.level == 1),
        _table(found.modules),
        f"{_('Altri moduli della regione colpita')}:" * bool(found.regional),
        _table(found.regional),
        _(wording.ESTIMATE) * found.estimated,
    ]
    return "\n".join(filter(None, parts))


def _order_cells(order: Order) -> list[str]:
    issued = order.issued
    return [
        _("Ordine n. {number}").format(number=issued.number),
        times.full_label(issued.time),
        zone_name(issued.plan.draft.province),
        issued.validated.name,
        ", ".join(order.posts.values()),
    ]


def _order_text(order: Order) -> str:
    return f"{_console.table([_order_cells(order)])}\n{_plan_text(order.issued.plan)}"
