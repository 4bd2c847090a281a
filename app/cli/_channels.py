"""`channel`: the radio channels."""

from collections.abc import Callable
from pathlib import Path

import click
from msgspec.structs import asdict, replace

from app.cli import _console, _values
from app.cli._parsing import Group, option
from app.cli._printouts import pdf_option, save_printout
from app.cli._session import Session
from app.domain.board import Done
from app.domain.channels import (
    Channel,
    ListedChannel,
    find_channel,
    numbers,
    search_channels,
    zone_name,
)
from app.domain.language import N_, _

channel = Group("channel", help=N_("I canali radio e il piano radio dell'emergenza."))


def _details(command: Callable[..., None]) -> Callable[..., None]:
    for add_option in (
        option("--use", metavar="TEXT", help=N_("Lo mette nel piano radio, con questo impiego.")),
        option("--notes", metavar="TEXT", help=N_("Le note.")),
        option("--zone", metavar="ZONE", help=N_("La provincia o la regione; vuoto è nazionale.")),
        option("--puma", metavar="NUMBER", help=N_("Il canale PUMA.")),
        option("--vhf", metavar="NUMBER", help=N_("Il canale VHF.")),
    ):
        command = add_option(command)
    return command


@channel.command("list", help=N_("Elenca i canali: prima quelli dell'emergenza."))
@option("--search", default="", metavar="WORDS", help=N_("Solo quelli con queste parole."))
@option("--plan", is_flag=True, help=N_("Solo quelli del piano radio."))
@option("--zone", metavar="ZONE", help=N_("Quelli che servono in una provincia o regione."))
@option("--removed", is_flag=True, help=N_("Anche quelli tolti dall'elenco."))
@click.pass_obj
def list_channels(
    session: Session, search: str, plan: bool, zone: str | None, removed: bool
) -> None:
    verbs = session.post.channels
    found = verbs.all(removed=removed) if zone is None else verbs.needed_in(zone)
    listed = [each for each in search_channels(found, search) if each.planned or not plan]
    session.answer([_as_json(e) for e in listed], _console.table([_cells(e) for e in listed]))


@channel.command(help=N_("Aggiunge un canale."))
@click.argument("name")
@_details
@click.pass_obj
def add(session: Session, /, use: str | None, **texts: str | None) -> None:
    with session.writing() as post:
        _answer(session, post.channels.add(Channel(**_values.given(texts)), use or ""))


@channel.command(help=N_("Modifica un canale, anche per le prossime emergenze."))
@click.argument("which", metavar="NAME")
@option("--name", metavar="TEXT", help=N_("Il nuovo nome."))
@_details
@click.pass_obj
def edit(session: Session, /, which: str, use: str | None, **texts: str | None) -> None:
    with session.writing() as post:
        old = find_channel(post.channels.all(removed=True), which)
        new = replace(old.channel, **_values.given(texts))
        _answer(session, post.channels.edit(old.id, new, seen=old.channel, use=use))


@channel.command(help=N_("Toglie un canale dall'elenco."))
@click.argument("name")
@click.pass_obj
def remove(session: Session, name: str) -> None:
    with session.writing() as post:
        _answer(session, post.channels.remove(name))


@channel.command(help=N_("Rimette in elenco un canale tolto, o gli ridà i valori originali."))
@click.argument("name")
@click.pass_obj
def restore(session: Session, name: str) -> None:
    with session.writing() as post:
        _answer(session, post.channels.restore(name))


@channel.command(help=N_("Mette un canale nel piano radio, con il suo impiego."))
@click.argument("name")
@click.argument("use", default="")
@click.pass_obj
def plan(session: Session, name: str, use: str) -> None:
    with session.writing() as post:
        _answer(session, post.channels.plan(name, use))


@channel.command(help=N_("Toglie un canale dal piano radio."))
@click.argument("name")
@click.pass_obj
def unplan(session: Session, name: str) -> None:
    with session.writing() as post:
        _answer(session, post.channels.unplan(name))


@channel.command("print", help=N_("Stampa il piano radio in PDF."))
@pdf_option
@click.pass_obj
def print_plan(session: Session, output: Path) -> None:
    from app.reports import jobs

    printout = jobs.make(session.post, jobs.Order(jobs.What.RADIO_PLAN), session.progress)
    save_printout(session, printout, output)


def _answer(session: Session, done: Done[ListedChannel]) -> None:
    session.answer(_as_json(done.value), _console.table([_cells(done.value)]))


def _as_json(each: ListedChannel) -> dict[str, object]:
    states = ("planned", "use", "edited", "removed", "unconfirmed")
    return {"id": each.id, **asdict(each.channel), **{key: getattr(each, key) for key in states}}


def _cells(each: ListedChannel) -> list[str]:
    state = _("tolto") if each.removed else _("nel piano") if each.planned else ""
    doubt = _("da verificare") if each.unconfirmed else ""
    place = _(zone_name(each.channel.zone))
    return [each.channel.name, place, numbers(each.channel), state, each.use, doubt]
