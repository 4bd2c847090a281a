"""`radio`: codes, emergency calls and captured traffic."""

from pathlib import Path
from typing import Any

import click

from app.cli import _console, _radio_links, _radio_sending, _values
from app.cli._parsing import Group, option
from app.cli._radio_values import (
    Spoken,
    protocol_option,
    signal_cells,
    signal_json,
    spoken,
    tone_options,
)
from app.cli._session import Session
from app.cli._values import given
from app.domain import times
from app.domain.errors import Refused
from app.domain.language import N_, _
from app.domain.radio_codes import Code, meaning_name, parse_meaning
from app.domain.signals import Protocol
from app.radio.settings import LinkSettings

radio = Group("radio", help=N_("Le radio: collegamenti, codici di stato e traffico."))
_only_for = option(
    "--protocol", "chosen", type=spoken, metavar="P", help=N_("Solo per questo protocollo.")
)


@radio.command(
    help=N_(
        "Decodifica un file, senza registrare nulla.\n\n"
        "tetra, kenwood, nmea: i byte ricevuti. mototrbo-tms, mototrbo-lrrp, mototrbo-ars: un "
        "datagramma per riga, in esadecimale. zvei1, zvei2, ccir, eea: un file WAV."
    )
)
@protocol_option
@click.argument("file", type=_values.path)
@tone_options
@click.pass_obj
def decode(session: Session, /, chosen: Spoken, file: Path, **more: Any) -> None:
    from app.radio.captures import decode_file

    if chosen == Spoken(Protocol.MOTOTRBO):
        raise click.UsageError(_("Scegli tra mototrbo-tms, mototrbo-lrrp e mototrbo-ars."))
    signals = decode_file(file, LinkSettings("", chosen.protocol, "", **given(more)), chosen.port)
    if not signals:
        session.warn(_("Nel file non c'è nessun messaggio di questo protocollo."))
    text = _console.table([signal_cells(each) for each in signals])
    session.answer([signal_json(each) for each in signals], text)


@radio.command(
    "map",
    help=N_(
        "Dà un significato a un numero di stato, o a un testo fisso.\n\n"
        "STATUS: uno stato di «squad status», oppure contact, call, emergency o ignore."
    ),
)
@click.argument("code")
@click.argument("words", metavar="STATUS", nargs=-1, required=True)
@_only_for
@click.pass_obj
def map_code(session: Session, code: str, words: tuple[str, ...], chosen: Spoken | None) -> None:
    try:
        meaning = parse_meaning(" ".join(words))
    except Refused as refusal:
        raise click.BadParameter(str(refusal), param_hint="STATUS") from None
    with session.writing() as post:
        done = post.radio.map_code(code, meaning, chosen.protocol if chosen else "")
        _answer_codes(session, done.value)


@radio.command(help=N_("Toglie un codice dalla tabella."))
@click.argument("code")
@_only_for
@click.pass_obj
def unmap(session: Session, code: str, chosen: Spoken | None) -> None:
    with session.writing() as post:
        before = post.radio.codes()
        after = post.radio.map_code(code, None, chosen.protocol if chosen else "").value
        if after == before:
            session.warn(_("Quel codice non era nella tabella."))
        _answer_codes(session, after)


@radio.command(help=N_("Mostra la tabella dei codici."))
@click.pass_obj
def codes(session: Session) -> None:
    _answer_codes(session, session.post.radio.codes())


def _answer_codes(session: Session, table: list[Code]) -> None:
    value = [{"code": e.code, "status": e.meaning, "protocol": e.protocol or None} for e in table]
    rows = [(each.code, _(meaning_name(each.meaning)), each.protocol) for each in table]
    session.answer(value, _console.table(rows) or _("Nessun codice."))


@radio.command(help=N_("Dà una radio a una squadra, togliendola a ogni altra."))
@click.argument("id", metavar="RADIO")
@click.argument("squad")
@click.pass_obj
def assign(session: Session, id: str, squad: str) -> None:
    with session.writing() as post:
        done = post.radio.assign(id, squad)
        name, radios = done.value.name, done.value.card.radios
        session.warn(*done.warnings)
        session.answer({"name": name, "radios": radios}, f"{name}: {', '.join(radios)}")


@radio.command(help=N_("Elenca le chiamate di emergenza che nessuno ha preso in carico."))
@click.pass_obj
def emergencies(session: Session) -> None:
    _answer_emergencies(session)


@radio.command(help=N_("Prende in carico la chiamata di emergenza di una radio o di una squadra."))
@click.argument("id", metavar="RADIO")
@option("--note", default="", metavar="TEXT", help=N_("Una nota per il diario."))
@click.pass_obj
def acknowledge(session: Session, id: str, note: str) -> None:
    with session.writing() as post:
        session.warn(*post.radio.acknowledge(id, note).warnings)
        _answer_emergencies(session)


def _answer_emergencies(session: Session) -> None:
    board, value, rows = session.board(), [], []
    for call in board.radio.emergencies:
        squad, fix = board.squads.get(call.squad), board.radio.fixes.get(call.radio)
        rows.append((times.full_label(call.time), call.radio, squad.name if squad else ""))
        value.append(
            {
                "time": times.iso(call.time),
                "radio": call.radio,
                "squad": squad.name if squad else None,
                "lat": fix.point.lat if fix else None,
                "lon": fix.point.lon if fix else None,
            }
        )
    session.answer(value, _console.table(rows) or _("Nessuna chiamata di emergenza in attesa."))


for _command in (*_radio_links.COMMANDS, *_radio_sending.COMMANDS):
    radio.add_command(_command)
