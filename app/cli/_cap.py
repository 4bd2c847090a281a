"""`import cap`, `export cap` and `cap`: messages to and from other control rooms."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from msgspec.structs import asdict

from app.cli import _console, _values
from app.cli._exchange import export_file, import_file, output_option, say_imported, say_saved
from app.cli._parsing import Group, option
from app.cli._session import Session
from app.domain import times
from app.domain._alert_wording import subject
from app.domain._shortening import clipped
from app.domain.alert_threads import STANDING_NAMES, Thread, mark_of, threads
from app.domain.alerts import ADDRESSING, Addressing, AddressingSet
from app.domain.board import Board, Done
from app.domain.errors import Refused
from app.domain.language import N_, _

if TYPE_CHECKING:
    from app.exchange._cap_feeds import Feed

cap = Group("cap", help=N_("Le richieste e i bollettini CAP di altre sale, e i loro feed."))
feed = Group("feed", help=N_("I feed Atom o RSS da cui questo PC riceve messaggi CAP."))

_SHORT_ID = 8


@import_file.command("cap", help=N_("Riceve i messaggi CAP di un file XML, Atom, RSS o ZIP."))
@click.argument("file", type=_values.path)
@click.pass_obj
def import_messages(session: Session, file: Path) -> None:
    from app.exchange.cap import import_cap

    with session.writing(back_up_at_once=True) as post:
        done = import_cap(post, file, session.progress)
        said = _("Messaggi ricevuti: {imported}. Già presenti o tralasciati: {skipped}.")
        say_imported(session, done, said + _waiting(post.board.read()))


@export_file.command(
    "cap", help=N_("Scrive in CAP 1.2 un intervento (.xml), o tutti (.atom, .zip).")
)
@output_option
@option("--number", default="", metavar="NUMBER", help=N_("L'intervento, se non è l'ultimo."))
@option("--personal", is_flag=True, help=N_("Aggiunge nome e telefono dei richiedenti."))
@click.pass_obj
def export_messages(session: Session, output: Path, number: str, personal: bool) -> None:
    from app.exchange.cap import export_cap

    with session.writing() as post:
        saved = export_cap(post, output, session.progress, number=number, personal=personal)
        say_saved(session, output, saved)


@cap.command("list", help=N_("Elenca richieste e bollettini ricevuti, dal più vecchio."))
@option("--waiting", is_flag=True, help=N_("Solo ciò che attende una risposta."))
@click.pass_obj
def list_threads(session: Session, waiting: bool) -> None:
    board = session.board()
    found = [e for e in list(threads(board).values())[::-1] if e.needs_answer or not waiting]
    text = _table(session, board, found) or _("Nessun messaggio CAP.")
    session.answer([_value(board, each) for each in found], text)


@cap.command(help=N_("Accetta una richiesta, che diventa un intervento."))
@click.argument("id")
@click.pass_obj
def accept(session: Session, id: str) -> None:
    with session.writing() as post:
        done = post.alerts.accept(id)
        session.warn(*done.warnings)
        session.answer({"number": done.value.number}, done.value.number)


@cap.command(help=N_("Scarta una richiesta. Si può ancora accettare in seguito."))
@click.argument("id")
@option("--reason", default="", metavar="TEXT", help=N_("Il motivo, che resta nel diario."))
@click.pass_obj
def dismiss(session: Session, id: str, reason: str) -> None:
    with session.writing() as post:
        _say(session, post.alerts.dismiss(id, reason))


@cap.command("read", help=N_("Segna come letto l'aggiornamento di una richiesta già accettata."))
@click.argument("id")
@option("--apply", is_flag=True, help=N_("Riporta nell'intervento ciò che è cambiato."))
@click.pass_obj
def acknowledge(session: Session, id: str, apply: bool) -> None:
    with session.writing() as post:
        _say(session, post.alerts.acknowledge(id, apply=apply))


@cap.command(help=N_("Cancella per sempre i dati di chi ha fatto una richiesta."))
@click.argument("id")
@option("--reason", required=True, metavar="TEXT", help=N_("Il motivo, senza nomi."))
@click.pass_obj
def erase(session: Session, id: str, reason: str) -> None:
    with session.writing(back_up_at_once=True) as post:
        _say(session, post.alerts.erase_caller(id, reason))


@cap.command(help=N_("Mostra o cambia mittente e destinatari dei messaggi in uscita."))
@option("--sender", metavar="ADDRESS", help=N_("L'indirizzo di posta di questo posto di comando."))
@option("--to", multiple=True, metavar="ADDRESS", help=N_("Un destinatario. Si può ripetere."))
@click.pass_obj
def address(session: Session, sender: str | None, to: tuple[str, ...]) -> None:
    from app.exchange._cap_writing import addressing_of

    kept = session.board().kept(AddressingSet).get(ADDRESSING)
    old = kept.value if kept else Addressing()
    if sender is not None or to:
        with session.writing() as post:
            new = Addressing(old.sender if sender is None else sender, to or old.recipients)
            post.alerts.address(new)
    now = addressing_of(session.board(), session.post.emergencies.current())
    rows = [(_("Mittente"), now.sender), (_("Destinatari"), " ".join(now.recipients) or "-")]
    session.answer(asdict(now), _console.table(rows))


@feed.command("add", help=N_("Aggiunge un feed, o cambia quello che ha lo stesso indirizzo."))
@click.argument("url")
@option("--name", default="", metavar="TEXT", help=N_("Il nome con cui compare."))
@option("--user", default="", metavar="NAME", help=N_("L'utente, se il feed ne chiede uno."))
@option(
    "--password",
    default="",
    envvar="CAMPALE_FEED_PASSWORD",
    metavar="TEXT",
    help=N_("La password; altrimenti viene chiesta. Vale anche CAMPALE_FEED_PASSWORD."),
)
@option("--minutes", type=_values.count, metavar="N", help=N_("Ogni quanti minuti leggerlo."))
@click.pass_obj
def add_feed(
    session: Session, url: str, name: str, user: str, password: str, minutes: int | None
) -> None:
    from app.exchange import _cap_feeds as feeds

    if user and not password:
        password = session.ask_secret(_("Password di {user}: ").format(user=user)) or ""
    minutes = feeds.DEFAULT_MINUTES if minutes is None else minutes
    new = feeds.add_feed(
        session.post, url, name=name, user=user, password=password, minutes=minutes
    )
    said = _("Aggiunto il feed «{name}». Lo legge la finestra, oppure «campale cap feed poll».")
    session.answer(_feed_value(new), said.format(name=new.name))


@feed.command("list", help=N_("Elenca i feed, con il loro stato."))
@click.pass_obj
def list_feeds(session: Session) -> None:
    from app.exchange._cap_feeds import feeds, standing

    found = feeds(session.post)
    rows = [
        (e.name, e.url, "-" if e.heard is None else times.full_label(e.heard), standing(e))
        for e in found
    ]
    session.answer([_feed_value(each) for each in found], _console.table(rows) or _("Nessun feed."))


@feed.command("remove", help=N_("Toglie un feed e la sua password. I messaggi ricevuti restano."))
@click.argument("name")
@click.pass_obj
def remove_feed(session: Session, name: str) -> None:
    from app.exchange import _cap_feeds as feeds

    old = feeds.find_feed(session.post, name)
    feeds.remove_feed(session.post, old)
    session.answer(_feed_value(old), _("Tolto il feed «{name}».").format(name=old.name))


@feed.command(help=N_("Legge subito tutti i feed, o quello indicato."))
@click.argument("name", default="")
@click.pass_obj
def poll(session: Session, name: str) -> int:
    from app.exchange._cap_feeds import feeds, find_feed, standing
    from app.exchange._cap_polling import Poller

    with session.writing() as post:
        chosen = [find_feed(post, name)] if name else feeds(post)
        if not chosen:
            raise Refused(_("Non c'è nessun feed. Aggiungine uno con «campale cap feed add»."))
        rounds = [Poller(post).poll(each) for each in chosen]
        session.warn(*(f"{e.name}: {said}" for e, done in rounds for said in done.warnings))
        new = _("Messaggi nuovi: {count}.")
        rows = [(e.name, standing(e), new.format(count=done.imported)) for e, done in rounds]
        values = [_feed_value(each) | asdict(done) for each, done in rounds]
        session.answer(values, _console.table(rows) + _waiting(post.board.read()))
    return int(any(each.trouble for each, _done in rounds))


cap.add_command(feed)


def _waiting(board: Board) -> str:
    count = sum(each.needs_answer for each in threads(board).values())
    said = _("Attendono una risposta: {count}. Vedi «campale cap list --waiting».")
    return "\n" + said.format(count=count) if count else ""


def _numbers(board: Board, thread: Thread) -> list[str]:
    return [
        board.interventions[id].number for id in thread.interventions if id in board.interventions
    ]


def _table(session: Session, board: Board, found: list[Thread]) -> str:
    exercise = session.post.emergencies.current().exercise
    return _console.table([_row(board, each, exercise) for each in found])


def _row(board: Board, thread: Thread, exercise: bool) -> tuple[str, ...]:
    mark = mark_of(thread, exercise=exercise)
    return (
        thread.id[:_SHORT_ID],
        times.full_label(thread.messages[-1].sent),
        " ".join([_(STANDING_NAMES[thread.standing]), *_numbers(board, thread)]),
        clipped(thread.told.who, 30),
        clipped(f"{mark} {subject(thread)}".strip(), 100),
    )


def _value(board: Board, thread: Thread) -> dict[str, Any]:
    latest, told, request = thread.latest, thread.told, thread.request
    point = request.point if request else None
    return {
        "id": thread.id,
        "kind": "incident" if request or thread.interventions else "bulletin",
        "standing": thread.standing,
        "ended": thread.ended,
        "status": latest.status,
        "sender": latest.sender,
        "identifiers": [each.identifier for each in thread.messages],
        "sent": times.iso(latest.sent),
        "expires": _values.iso(told.expires),
        "headline": told.headline,
        "place": request.place if request else told.place,
        "description": request.description if request else told.text,
        "priority": request.priority if request else None,
        "lat": point.lat if point else None,
        "lon": point.lon if point else None,
        "interventions": _numbers(board, thread),
    }


def _say(session: Session, done: Done[Thread]) -> None:
    board = session.board()
    session.warn(*done.warnings)
    session.answer(_value(board, done.value), _table(session, board, [done.value]))


def _feed_value(each: "Feed") -> dict[str, Any]:
    plain = ("name", "url", "user", "minutes", "offline", "trouble")
    return {name: getattr(each, name) for name in plain} | {"heard": _values.iso(each.heard)}
