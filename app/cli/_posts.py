"""`post`: the other command posts, and what is sent to them and by them."""

from collections.abc import Sequence

import click

from app.cli import _console, _values
from app.cli._interventions import intervention_as_json, intervention_cells
from app.cli._log import entry_as_json, entry_as_text
from app.cli._parsing import Group, option
from app.cli._session import Session
from app.cli._squads import squad_as_json, squad_cells
from app.domain import times, worklists
from app.domain.board import Board, Done
from app.domain.dispatches import STAGE_NAMES, Dispatch
from app.domain.emergencies import Emergency
from app.domain.entries import Filter
from app.domain.interventions import STATE_NAMES, State
from app.domain.language import N_, _
from app.domain.neighbours import Neighbour, Reach

_SHORT_ID = 8

post = Group("post", help=N_("Gli altri posti di comando: situazione, messaggi, interventi."))

_only = option("--post", "only", metavar="NAME", help=N_("Solo quel posto di comando."))


@post.command("list", help=N_("Elenca i posti collegati, con i loro numeri e l'età dei dati."))
@option("--all", "everything", is_flag=True, help=N_("Anche quelli di altre emergenze."))
@click.pass_obj
def list_posts(session: Session, everything: bool) -> None:
    held, now = session.post.neighbours.read(session.linking()), session.post.now()
    found = [each for each in held if everything or each.reach is Reach.LINKED]
    if len(found) < len(held):
        session.warn(_("Questo PC ha anche diari di altre emergenze: li mostra --all."))
    session.answer(
        [_post_as_json(each, now) for each in found],
        _console.table([_post_cells(each, now) for each in found]),
    )


@post.command(help=N_("Elenca le squadre dei posti collegati."))
@_only
@click.pass_obj
def squads(session: Session, only: str | None) -> None:
    now, values, rows = session.post.now(), [], []
    for each in _chosen(session, only):
        # A squad is silent only if its post said so: later news may not have come yet.
        then = each.heard(now) or now
        for squad in each.board.squads.values():
            values.append(_whose(each, now) | squad_as_json(each.board, squad, then))
            rows.append([*_name_and_age(each, now), *squad_cells(each.board, squad, then)])
    session.answer(values, _console.table(rows))


@post.command(help=N_("Elenca gli interventi dei posti collegati."))
@_only
@option("--search", default="", metavar="WORDS", help=N_("Solo quelli con queste parole."))
@option("--open", "only_open", is_flag=True, help=N_("Solo quelli aperti."))
@click.pass_obj
def interventions(session: Session, only: str | None, search: str, only_open: bool) -> None:
    now = session.post.now()
    found = [
        (other, each)
        for other in _chosen(session, only)
        for each in worklists.search_interventions(other.board, search)
        if each.open or not only_open
    ]
    session.answer(
        [_whose(o, now) | intervention_as_json(o.board, each, now) for o, each in found],
        _console.table(
            [[*_name_and_age(o, now), *intervention_cells(o.board, each, now)] for o, each in found]
        ),
    )


@post.command(help=N_("Mostra il diario di un altro posto, dalla voce più vecchia."))
@click.argument("name", metavar="POST")
@option("--search", default="", metavar="WORDS", help=N_("Solo le voci con queste parole."))
@option("--last", type=_values.count, metavar="N", help=N_("Solo le ultime N."))
@click.pass_obj
def log(session: Session, name: str, search: str, last: int | None) -> None:
    other = find_post(session, name)
    lines = session.post.diario.lines(Filter(search), limit=last, emergency=other.id)[:last]
    if session.as_json:
        session.answer([entry_as_json(line) for line in lines], "")
    else:
        session.answer(None, "\n".join(map(entry_as_text, lines)))


@post.command(help=N_("Invia un messaggio a un altro posto. Parte al primo collegamento."))
@click.argument("name", metavar="POST")
@click.argument("text")
@click.pass_obj
def send(session: Session, name: str, text: str) -> None:
    with session.writing() as own:
        _answer(session, own.dispatches.send(find_post(session, name).id, text))


@post.command(help=N_("Affida un intervento a un altro posto. Qui diventa trasferito."))
@click.argument("name", metavar="POST")
@click.argument("number", metavar="INTERVENTION")
@option("--text", default="", metavar="TEXT", help=N_("Un messaggio che lo accompagna."))
@click.pass_obj
def hand(session: Session, name: str, number: str, text: str) -> None:
    with session.writing() as own:
        _answer(session, own.dispatches.hand(find_post(session, name).id, number, text))


@post.command(help=N_("Elenca i messaggi e gli interventi ricevuti, senza segnarli come letti."))
@click.pass_obj
def inbox(session: Session) -> None:
    dispatches = session.post.dispatches
    dispatches.acknowledge()
    for each in dispatches.attention().elsewhere:
        message = _("C'è qualcosa da leggere nell'emergenza «{name}».")
        session.warn(message.format(name=each.name))
    _list(session, dispatches.inbox())


@post.command(help=N_("Elenca i messaggi e gli interventi inviati, e a che punto sono."))
@click.pass_obj
def outbox(session: Session) -> None:
    _list(session, session.post.dispatches.outbox())


@post.command(help=N_("Conferma la lettura di un messaggio ricevuto."))
@click.argument("id")
@click.pass_obj
def read(session: Session, id: str) -> None:
    with session.writing() as own:
        _answer(session, own.dispatches.read(id))


@post.command(help=N_("Prende in carico un intervento ricevuto, con un numero di questo posto."))
@click.argument("id")
@click.pass_obj
def accept(session: Session, id: str) -> None:
    with session.writing() as own:
        _answer(session, own.dispatches.accept(id))


@post.command(help=N_("Rifiuta un intervento ricevuto."))
@click.argument("id")
@option("--reason", required=True, metavar="TEXT", help=N_("Il motivo."))
@click.pass_obj
def decline(session: Session, id: str, reason: str) -> None:
    with session.writing() as own:
        _answer(session, own.dispatches.decline(id, reason))


def find_post(session: Session, typed: str) -> Emergency:
    return session.post.neighbours.find(typed, session.linking())


def _chosen(session: Session, only: str | None) -> list[Neighbour]:
    neighbours = session.post.neighbours
    if only is not None:
        return [neighbours.one(find_post(session, only).id)]
    return [each for each in neighbours.read(session.linking()) if each.reach is Reach.LINKED]


def _whose(other: Neighbour, now: int) -> dict[str, object]:
    return {
        "post": other.emergency.post_name,
        "as_of": _values.iso(other.heard(now)),
        "stale": other.is_stale(now),
    }


def _name_and_age(other: Neighbour, now: int) -> list[str]:
    stale = f" {_('NON AGGIORNATO')}" if other.is_stale(now) else ""
    return [other.emergency.post_name, other.age(now) + stale]


def _post_as_json(other: Neighbour, now: int) -> dict[str, object]:
    emergency, figures = other.emergency, other.figures
    return _whose(other, now) | {
        "id": emergency.id,
        "emergency": emergency.name,
        "codem": emergency.codem or None,
        "under": emergency.under or None,
        "exercise": emergency.exercise,
        "closed": emergency.closed,
        "linked": other.reach is Reach.LINKED,
        "squads": {status.value: count for status, count in figures.squads.items()},
        "people": figures.people,
        "interventions": {state.value: count for state, count in figures.interventions.items()},
        "missing": figures.missing,
    }


def _post_cells(other: Neighbour, now: int) -> list[str]:
    emergency, figures = other.emergency, other.figures
    return [
        emergency.id[:_SHORT_ID],
        *_name_and_age(other, now),
        emergency.codem,
        f"{_('Squadre')}: {sum(figures.squads.values())}",
        f"{_('Unità')}: {figures.people}",
        f"{_('In attesa')}: {figures.interventions[State.WAITING]}",
        f"{_('In corso')}: {figures.running}",
        f"{_('Dispersi')}: {figures.missing}",
        " ".join(
            filter(None, (_("ESERCITAZIONE") * emergency.exercise, _("chiusa") * emergency.closed))
        ),
    ]


def _answer(session: Session, done: Done[Dispatch]) -> None:
    session.warn(*done.warnings)
    [(value, cells)] = _described(session, [done.value])
    session.answer(value, _console.table([cells]))


def _list(session: Session, found: Sequence[Dispatch]) -> None:
    both = _described(session, found)
    session.answer([value for value, _cells in both], _console.table([c for _value, c in both]))


def _described(
    session: Session, found: Sequence[Dispatch]
) -> list[tuple[dict[str, object], list[str]]]:
    """Without the caller, whom a script's log would keep beyond any erasure."""
    boards: dict[str, Board] = {}
    if any(each.accepted and not each.incoming for each in found):
        boards = {s: n.board for n in session.post.neighbours.read() for s in n.emergency.scopes}
    described = []
    for each in found:
        sent, handed = each.sent, each.sent.handed
        board = session.board() if each.incoming else boards.get(each.to, Board())
        taken = board.interventions.get(each.intervention) if each.accepted else None
        number = taken.number if taken else each.accepted.number if each.accepted else None
        value: dict[str, object] = {
            "id": each.id,
            "kind": "intervention" if handed else "message",
            "from": sent.sender,
            "to": sent.recipient,
            "time": times.iso(sent.time),
            "by": sent.by,
            "text": sent.text,
            "stage": each.stage.value,
            "delivered": _values.iso(each.delivered.time if each.delivered else None),
            "read": _values.iso(each.read.time if each.read else None),
            "read_by": each.read.by if each.read else None,
            "intervention": handed.number if handed else None,
            "place": handed.request.place if handed else None,
            "description": handed.request.description if handed else None,
            "taken_as": number,
            "status": taken.state.value if taken else None,
            "reason": each.declined.reason if each.declined else None,
        }
        about = (handed.number, handed.request.place, handed.request.description) if handed else ()
        state = _(STATE_NAMES[taken.state]) if taken else ""
        outcome = (number, state, each.declined.reason if each.declined else "")
        cells = [
            each.id[:_SHORT_ID],
            times.full_label(sent.time),
            sent.sender if each.incoming else sent.recipient,
            " ".join(", ".join([_(STAGE_NAMES[each.stage]), *filter(None, outcome)]).split()),
            " ".join(", ".join(filter(None, (*about, sent.text))).split()),
        ]
        described.append((value, cells))
    return described
