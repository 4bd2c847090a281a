"""Setting up this laptop, and who works at it."""

import click

from app.cli import _emergency
from app.cli._console import table
from app.cli._parsing import Command, Group, option
from app.cli._session import Session
from app.domain.errors import Refused
from app.domain.language import N_, _
from app.domain.text import fold

_OVERRIDE = N_("Il motivo per fare a meno del PIN. Viene registrato.")


@click.command(cls=Command, help=N_("Configura questo PC come postazione di un posto di comando."))
@option("--post", "name", required=True, metavar="NAME", help=N_("Il posto di comando."))
@option("--operator", required=True, metavar="NAME", help=N_("Il primo operatore."))
@option("--seat", metavar="TAG", help=N_("La sigla della postazione. Altrimenti è P1."))
@click.pass_obj
def init(session: Session, name: str, operator: str, seat: str | None) -> None:
    post = session.post
    found = post.set_up(name, operator) if seat is None else post.set_up(name, operator, seat)
    if seat and fold(seat) != fold(found.tag):
        message = _("Questo PC era già la postazione {tag}, e lo resta.")
        session.warn(message.format(tag=found.tag))
    session.warn(post.key_warning())
    with session.writing():
        _answer_with_status(session)


@click.command(cls=Command, help=N_("Corregge il nome del posto di comando o la sigla del PC."))
@option("--post", "name", metavar="NAME", help=N_("Il posto di comando."))
@option("--seat", metavar="TAG", help=N_("La sigla della postazione."))
@click.pass_obj
def rename(session: Session, name: str | None, seat: str | None) -> None:
    with session.writing() as post:
        old = post.membership.seat()
        post.rename(old.post_name if name is None else name, old.tag if seat is None else seat)
        _answer_with_status(session)


@click.command(cls=Command, help=N_("Mostra la postazione, l'operatore e l'emergenza in corso."))
@click.pass_obj
def status(session: Session) -> None:
    _answer_with_status(session)


def _answer_with_status(session: Session) -> None:
    now, folder = session.post.status(), str(session.post.folder.root)
    seat, emergency = now.seat, now.emergency
    value = {
        "post": seat.post_name if seat else None,
        "seat": seat.tag if seat else None,
        "operator": now.operator or None,
        "emergency": _emergency.as_json(emergency) if emergency else None,
        "folder": folder,
    }
    rows = [
        (_("Postazione:"), f"{seat.post_name}, {seat.tag}" if seat else _("da configurare")),
        (_("Operatore:"), now.operator or "-"),
        (_("Emergenza:"), _emergency.describe(emergency) if emergency else "-"),
        (_("Dati:"), folder),
    ]
    session.answer(value, table(rows))


operator = Group("operator", help=N_("Gli operatori e i loro PIN."))


@operator.command("list", help=N_("Elenca gli operatori."))
@click.pass_obj
def list_operators(session: Session) -> None:
    found, at_desk = session.post.operators.all(), session.post.status().operator
    session.answer(
        [{"name": o.name, "has_pin": o.has_pin, "current": o.name == at_desk} for o in found],
        table([("*" * (o.name == at_desk), o.name, "PIN" * o.has_pin) for o in found]),
    )


@operator.command(help=N_("Aggiunge un operatore."))
@click.argument("name")
@click.pass_obj
def add(session: Session, name: str) -> None:
    with session.writing() as post:
        _answer_with_operator(session, post.operators.add(name), _("{name} è tra gli operatori."))


@operator.command(help=N_("Mette un operatore alla postazione: sarà l'autore delle voci."))
@click.argument("name")
@option("--pin", default="", metavar="PIN", help=N_("Il suo PIN, se ne ha uno."))
@option("--override", default="", metavar="TEXT", help=_OVERRIDE)
@click.pass_obj
def use(session: Session, name: str, pin: str, override: str) -> None:
    with session.writing() as post:
        name = post.operators.take_desk(session.signer(name, pin, override))
        _answer_with_operator(session, name, _("{name} è alla postazione."))


@operator.command("pin", help=N_("Imposta, cambia o toglie il PIN di un operatore."))
@click.argument("name")
@option("--new", metavar="PIN", help=N_("Il nuovo PIN, da 4 a 12 cifre."))
@option("--remove", is_flag=True, help=N_("Toglie il PIN."))
@option("--pin", default="", metavar="PIN", help=N_("Il PIN attuale, se c'è."))
@option("--override", default="", metavar="TEXT", help=_OVERRIDE)
@click.pass_obj
def set_pin(
    session: Session, name: str, new: str | None, remove: bool, pin: str, override: str
) -> None:
    if new is None and not remove:
        new = _ask_new_pin(session)
    # An empty `--new`, as from an unset variable, must not remove the PIN.
    if bool(new) == remove:
        raise click.UsageError(_("Indica il nuovo PIN con --new, oppure toglilo con --remove."))
    with session.writing() as post:
        post.operators.set_pin(session.signer(name, pin, override), new or "")
        message = _("{name} non ha più un PIN.") if remove else _("PIN di {name} impostato.")
        _answer_with_operator(session, post.operators.add(name), message)


def _ask_new_pin(session: Session) -> str | None:
    new = session.ask_secret(_("Nuovo PIN: "))
    if new and new != session.ask_secret(_("Ripeti il nuovo PIN: ")):
        raise Refused(_("I due PIN non coincidono. Nulla è stato modificato."))
    return new


def _answer_with_operator(session: Session, name: str, message: str) -> None:
    value = {
        "name": name,
        "has_pin": session.post.operators.has_pin(name),
        "current": name == session.post.status().operator,
    }
    session.answer(value, message.format(name=name))
