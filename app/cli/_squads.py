"""`squad`: check-in, statuses and the watch on who has gone quiet."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import TYPE_CHECKING, Any

import click
from msgspec.structs import asdict

from app.cli import _console, _values
from app.cli._parsing import Group, incompatible, option
from app.cli._session import Session
from app.domain import times
from app.domain.board import Board, Done
from app.domain.errors import Refused
from app.domain.language import N_, _
from app.domain.radio import locate
from app.domain.squads import (
    FIRE_SERVICE,
    PRESENCE_NAMES,
    REPORT_NAMES,
    STATUS_NAMES,
    Card,
    Member,
    Presence,
    Report,
    Squad,
    Status,
    Vehicle,
)
from app.domain.watch import board_warnings, unanswered, watch

if TYPE_CHECKING:
    from app.post import Post

at_option = option(
    "--at", metavar="TIME", help=N_("Quando è accaduto: 1430, ieri 23:50 o ISO 8601.")
)
_eta = option("--eta", metavar="ETA", help=N_("L'arrivo stimato: tra quanti minuti, o a che ora."))
_note = option("--note", default="", metavar="TEXT", help=N_("Una nota per il diario."))

squad = Group("squad", help=N_("Registra le squadre e i loro stati."))


def _status(typed: str) -> Status:
    from app.domain.squad_commands import parse_status

    try:
        return parse_status(typed)
    except Refused as refusal:
        raise click.BadParameter(f"{refusal} ({', '.join(Status)})") from None


@squad.command(help=N_("Registra una squadra, o completa la scheda di una già registrata."))
@click.argument("name")
@option("--module", default="", metavar="CODE", help=N_("Il tipo di modulo, come MO.SOCC."))
@option("--radio", multiple=True, metavar="ID", help=N_("Una sua radio. Si può ripetere."))
@option("--comando", default="", metavar="NAME", help=N_("Il Comando di provenienza."))
@option("--body", default=FIRE_SERVICE, metavar="NAME", help=N_("L'ente, se non è VVF."))
@option("--leader", default="", metavar="NAME", help=N_("Il caposquadra."))
@option("--people", type=_values.count, metavar="N", help=N_("Quante unità."))
@option(
    "--member",
    multiple=True,
    metavar="NAME",
    help=N_("Nome|qualifica|abilitazioni. Si può ripetere."),
)
@option("--vehicle", multiple=True, metavar="KIND", help=N_("Mezzo|targa. Si può ripetere."))
@option("--phone", default="", metavar="NUMBER", help=N_("Il telefono."))
@option("--codem", default="", metavar="CODEM", help=N_("Il CODEM con cui è stata inviata."))
@option("--base-camp", default="", metavar="NAME", help=N_("Il campo base."))
@option("--expected", is_flag=True, help=N_("È attesa, non ancora arrivata."))
@_eta
@at_option
@click.pass_obj
def add(
    session: Session,
    /,
    radio: tuple[str, ...],
    people: int | None,
    member: tuple[str, ...],
    vehicle: tuple[str, ...],
    expected: bool,
    eta: str | None,
    at: str | None,
    **texts: Any,
) -> None:
    card = Card(
        headcount=people,
        members=tuple(Member(*each.split("|", 2)) for each in member),
        vehicles=tuple(Vehicle(*each.split("|", 1)) for each in vehicle),
        radios=radio,
        **texts,
    )
    with session.writing() as post:
        due, time = _due(post, eta), session.time(at)
        _answer(session, post.squads.check_in(card, expected=expected, eta=due, time=time))


@squad.command(
    help=N_(
        "Cambia lo stato di una squadra.\n\n"
        "STATUS: disponibile, in uscita, sul posto, in rientro, a riposo, fuori servizio; oppure "
        "available, en-route, on-scene, returning, resting, out-of-service."
    )
)
@click.argument("name")
@click.argument("words", metavar="STATUS", nargs=-1, required=True)
@at_option
@_eta
@_note
@click.pass_obj
def status(
    session: Session, name: str, words: tuple[str, ...], at: str | None, eta: str | None, note: str
) -> None:
    new = _status(" ".join(words))
    with session.writing() as post:
        time, due = session.time(at), _due(post, eta)
        _answer(session, post.squads.set_status(name, new, time=time, eta=due, note=note))


@squad.command(
    help=N_(
        "Registra un messaggio che non cambia lo stato.\n\n"
        "KIND: assessment, resources, update, transit o contact, anche in italiano."
    )
)
@click.argument("name")
@click.argument("kind", type=_values.one_of(REPORT_NAMES))
@click.argument("text", default="")
@at_option
@_eta
@click.pass_obj
def report(
    session: Session, name: str, kind: Report, text: str, at: str | None, eta: str | None
) -> None:
    with session.writing() as post:
        time, due = session.time(at), _due(post, eta)
        _answer(session, post.squads.report(name, kind, text, time=time, eta=due))


@squad.command(
    help=N_(
        "Registra l'arrivo o la partenza di una squadra.\n\n"
        "PRESENCE: expected, arrived, relieved, gone-home o moved, anche in italiano."
    )
)
@click.argument("name")
@click.argument("presence", type=_values.one_of(PRESENCE_NAMES))
@option("--to", default="", metavar="POST", help=N_("Il posto a cui è trasferita."))
@at_option
@_eta
@click.pass_obj
def presence(
    session: Session, name: str, presence: Presence, to: str, at: str | None, eta: str | None
) -> None:
    with session.writing() as post:
        time, due = session.time(at), _due(post, eta)
        done = post.squads.set_presence(name, presence, destination=to, eta=due, time=time)
        _answer(session, done)


@squad.command(help=N_("Prende atto dell'allarme di una squadra, per un altro intervallo."))
@click.argument("name")
@_note
@click.pass_obj
def ack(session: Session, name: str, note: str) -> None:
    with session.writing() as post:
        _answer(session, post.squads.acknowledge(name, note))


@squad.command("list", help=N_("Elenca le squadre."))
@option("--overdue", is_flag=True, help=N_("Solo quelle in silenzio da troppo tempo."))
@option("--relief", is_flag=True, help=N_("Solo quelle da avvicendare entro 48 ore."))
@click.pass_obj
def list_squads(session: Session, overdue: bool, relief: bool) -> None:
    from app.domain.forces import due_for_relief

    board, now = session.board(), session.post.now()
    found = [e.squad for e in due_for_relief(board, now)] if relief else board.squads.values()
    listed = [each for each in found if not overdue or watch(board, each, now).overdue]
    session.warn(*board_warnings(board))
    session.answer(
        [squad_as_json(board, each, now) for each in listed],
        _console.table([squad_cells(board, each, now) for each in listed]),
    )


@squad.command(
    "roll-call", help=N_("Mostra chi non ha risposto all'appello, lo inizia o lo chiude.")
)
@option("--start", is_flag=True, help=N_("Inizia un appello."))
@option("--close", is_flag=True, help=N_("Chiude l'appello."))
@click.pass_obj
def roll_call(session: Session, start: bool, close: bool) -> None:
    if start and close:
        raise incompatible("--start", "--close")
    with _writing_if(session, start or close) as post:
        if start or close:
            done = post.squads.start_roll_call() if start else post.squads.close_roll_call()
            session.warn(*done.warnings)
        board = session.board()
        if not (call := board.roll_call):
            raise Refused(_("Non c'è ancora stato un appello. Iniziane uno con --start."))
        silent = [each.name for each in unanswered(board)]
        message = _("Non hanno risposto: {names}.") if silent else _("Hanno risposto tutte.")
        session.answer(
            {
                "started": times.iso(call.started),
                "closed": _values.iso(call.closed),
                "unanswered": silent,
            },
            message.format(names=", ".join(silent)),
        )


@squad.command(help=N_("Mostra o cambia la fase operativa: 1, 2 o 3."))
@click.argument("number", type=_values.count, required=False)
@at_option
@click.pass_obj
def phase(session: Session, number: int | None, at: str | None) -> None:
    from app.domain.forces import PHASES

    with _writing_if(session, number is not None) as post:
        if number is not None:
            session.warn(*post.squads.set_phase(number, time=session.time(at)).warnings)
        current = session.board().phase
        value = {"phase": current, "hours": PHASES[current].hours, "days": PHASES[current].days}
        message = _("Fase {phase}: {hours} ore su 24, avvicendamento entro {days} giorni.")
        session.answer(value, message.format(**value))


@squad.command(help=N_("Mostra o cambia i minuti di silenzio concessi a una squadra sul posto."))
@click.argument("minutes", type=_values.count, required=False)
@click.pass_obj
def interval(session: Session, minutes: int | None) -> None:
    with _writing_if(session, minutes is not None) as post:
        if minutes is not None:
            session.warn(*post.squads.set_interval(minutes).warnings)
        current = session.board().interval
        message = _("Un contatto almeno ogni {minutes} minuti.")
        session.answer({"minutes": current}, message.format(minutes=current))


@contextmanager
def _writing_if(session: Session, writes: bool) -> Iterator["Post"]:
    with session.writing() if writes else nullcontext(session.post) as post:
        yield post


def _due(post: "Post", typed: str | None) -> int | None:
    from app.domain.squad_commands import parse_eta

    return None if typed is None else parse_eta(typed, post.now())


def _answer(session: Session, done: Done[Squad]) -> None:
    board, now = session.board(), session.post.now()
    session.warn(*done.warnings)
    session.answer(
        squad_as_json(board, done.value, now), _console.table([squad_cells(board, done.value, now)])
    )


def squad_as_json(board: Board, squad: Squad, now: int) -> dict[str, object]:
    from app.domain.forces import relief

    card, state, due = squad.card, watch(board, squad, now), relief(board, squad)
    queue = [board.interventions[id] for id in squad.queue]
    point = queue[0].request.point if queue and squad.status is Status.ON_SCENE else None
    fix = locate(squad, board.radio.fixes)
    if fix and (point is None or fix.time >= squad.since):
        point = fix.point
    return {
        "name": card.name,
        "module": card.module,
        "status": squad.status.value,
        "radio": card.radios[0] if card.radios else "",
        "people": squad.people,
        "last_contact": _values.iso(squad.last_contact),
        "overdue": state.overdue,
        "lat": point.lat if point else None,
        "lon": point.lon if point else None,
        "fix_time": times.iso(fix.time) if fix and point is fix.point else None,
        "radios": card.radios,
        "presence": squad.presence.value,
        "since": times.iso(squad.since),
        "eta": _values.iso(squad.eta),
        "missed_eta": state.missed_eta,
        "relief": _values.iso(due.due if due else None),
        "interventions": [each.number for each in queue],
        "comando": card.comando,
        "body": card.body,
        "leader": card.leader,
        "crew": [asdict(each) for each in card.members],
        "vehicles": [asdict(each) for each in card.vehicles],
        "phone": card.phone,
        "codem": card.codem,
        "base_camp": card.base_camp,
    }


def squad_cells(board: Board, squad: Squad, now: int) -> list[str]:
    state, heard = watch(board, squad, now), squad.last_contact
    alarm = _("IN SILENZIO") if state.overdue else _("ARRIVO MANCATO") if state.missed_eta else ""
    return [
        squad.name,
        squad.card.module,
        _(STATUS_NAMES[squad.status] if squad.present else PRESENCE_NAMES[squad.presence]),
        "" if heard is None else times.label_on(times.day_of(now), heard),
        " ".join(board.interventions[id].number for id in squad.queue),
        alarm,
    ]
