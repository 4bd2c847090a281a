"""Handing over, and signing and registering sheets."""

import click

from app.cli._console import table
from app.cli._parsing import Command, Group, option
from app.cli._session import Session
from app.domain import times
from app.domain.functions import COMMAND
from app.domain.language import N_, _
from app.domain.log import fingerprint
from app.domain.sheets import ENDING_NAMES, Sheet, State
from app.domain.text import fold

_STATE_NAMES = {
    State.OPEN: N_("aperto"),
    State.WAITING: N_("da firmare"),
    State.SEALED: N_("firmato"),
}

_override = option(
    "--override",
    default="",
    metavar="TEXT",
    help=N_("Il motivo per cui manca un PIN o una persona. Viene registrato e stampato."),
)


@click.command(cls=Command, help=N_("Cambio turno: sigilla il foglio aperto e apre il successivo."))
@option("--from", "outgoing", required=True, metavar="NAME", help=N_("Chi smonta."))
@option("--to", "incoming", required=True, metavar="NAME", help=N_("Chi monta."))
@option("--notes", default="", metavar="TEXT", help=N_("Le consegne."))
@option("--from-pin", default="", metavar="PIN", help=N_("Il PIN di chi smonta, se ne ha uno."))
@option("--to-pin", default="", metavar="PIN", help=N_("Il PIN di chi monta, se ne ha uno."))
@_override
@click.pass_obj
def handover(
    session: Session,
    outgoing: str,
    incoming: str,
    notes: str,
    from_pin: str,
    to_pin: str,
    override: str,
) -> None:
    with session.writing(back_up_at_once=True) as post:
        lead = post.emergencies.current().room_lead
        # The reason is printed beside a signature, so it goes only to whoever needs it. If no
        # PIN is missing, it speaks of an absent person, who can only be the one going off duty.
        old_lacks_pin = post.operators.has_pin(outgoing) and not from_pin
        new_lacks_pin = post.operators.has_pin(incoming) and not to_pin
        old = session.signer(outgoing, from_pin, override * (old_lacks_pin or not new_lacks_pin))
        new = session.signer(incoming, to_pin, override * new_lacks_pin)
        sealed = post.sheets.hand_over(old, new, notes)
        if lead and fold(lead) != fold(outgoing):
            message = _("Il responsabile di sala era {lead}, non {name}.")
            session.warn(message.format(lead=lead, name=outgoing))
        if waiting := [each.label for each in post.sheets.all() if each.state is State.WAITING]:
            message = _("Fogli ancora da firmare: {sheets}. Usa «campale sheet sign».")
            session.warn(message.format(sheets=", ".join(waiting)))
        _answer_with_seal(session, sealed)


sheet = Group("sheet", help=N_("Elenca, firma e registra i fogli del diario."))


@sheet.command("list", help=N_("Elenca i fogli."))
@click.pass_obj
def list_sheets(session: Session) -> None:
    found = session.post.sheets.all()
    session.answer([_as_json(each) for each in found], table([_row(each) for each in found]))


@sheet.command(help=N_("Firma per la funzione Comando un foglio in attesa, e lo sigilla."))
@click.argument("label", metavar="N")
@option("--by", "name", required=True, metavar="NAME", help=N_("Chi firma."))
@option("--pin", default="", metavar="PIN", help=N_("Il suo PIN, se ne ha uno."))
@_override
@click.pass_obj
def sign(session: Session, label: str, name: str, pin: str, override: str) -> None:
    with session.writing(back_up_at_once=True) as post:
        sealed = post.sheets.sign(post.sheets.find(label), session.signer(name, pin, override))
        lead = post.emergencies.current().lead_of(COMMAND)
        if lead and fold(lead) != fold(name):
            message = _("Il responsabile della funzione Comando è {lead}, non {name}.")
            session.warn(message.format(lead=lead, name=name))
        _answer_with_seal(session, sealed)


@sheet.command(help=N_("Annota il numero di registro Vigilia di un foglio firmato."))
@click.argument("label", metavar="N")
@click.argument("number")
@click.pass_obj
def register(session: Session, label: str, number: str) -> None:
    with session.writing() as post:
        registered = post.sheets.register(post.sheets.find(label), number)
        session.answer(_as_json(registered), table([_row(registered)]))


def _answer_with_seal(session: Session, sealed: Sheet) -> None:
    message = _("Foglio {sheet} firmato. Sigillo {seal}.")
    text = message.format(sheet=sealed.label, seal=fingerprint(sealed.seal or ""))
    session.answer(_as_json(sealed), text)


def _as_json(found: Sheet) -> dict[str, object]:
    return {
        "sheet": found.number,
        "seal": found.seal,
        "label": found.label,
        "state": found.state,
        "day": found.day.isoformat(),
        "started": times.iso(found.started),
        "ended": None if found.ended is None else times.iso(found.ended),
        "ending": found.ending,
        "supplement": found.supplement,
        "vigilia": found.vigilia or None,
    }


def _row(found: Sheet) -> tuple[str, ...]:
    return (
        found.label,
        times.full_label(found.started),
        _(_STATE_NAMES[found.state]),
        _(ENDING_NAMES[found.ending]) if found.ending else "",
        fingerprint(found.seal) if found.seal else "",
        f"Vigilia {found.vigilia}" if found.vigilia else "",
    )
