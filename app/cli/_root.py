"""`campale` itself: its options and its list of commands."""

from pathlib import Path

import click

from app import __version__
from app.cli import (
    _bundle,
    _cap,
    _care,
    _channels,
    _checkup,
    _emergency,
    _exchange,
    _interventions,
    _linking,
    _log,
    _map,
    _mobilise,
    _papers,
    _people,
    _posts,
    _print,
    _procedures,
    _radio,
    _readiness,
    _report,
    _seat,
    _server,
    _sheets,
    _squads,
    _values,
    _window,
    _zone,
)
from app.cli._parsing import Group, option
from app.cli._session import Session
from app.domain.language import N_


def _choose_folder(context: click.Context, parameter: click.Parameter, data: Path | None) -> None:
    context.obj.data = data
    context.obj.post.speak()


def _show_version(context: click.Context, parameter: click.Parameter, wanted: bool) -> None:
    if wanted:
        context.obj.answer({"version": __version__}, f"campale {__version__}")
        context.exit()


@click.group(
    cls=Group,
    invoke_without_command=True,
    help=N_("Il diario di sala del posto di comando. Senza un comando, apre la finestra."),
    commands=[
        _window.demo,
        _seat.init,
        _seat.rename,
        _seat.status,
        _seat.operator,
        _emergency.codem,
        _emergency.emergency,
        _emergency.function,
        _log.log,
        _squads.squad,
        _interventions.intervention,
        _people.person,
        _sheets.handover,
        _sheets.sheet,
        _print.print_diario,
        _exchange.import_file,
        _exchange.export_file,
        _care.verify,
        _care.backup,
        _care.restore,
        _care.recover,
        _checkup.selftest,
        _checkup.diagnostics,
        *_linking.COMMANDS,
        *_bundle.COMMANDS,
        *_radio.COMMANDS,
        *_channels.COMMANDS,
        *_map.COMMANDS,
        *_cap.COMMANDS,
        *_papers.COMMANDS,
        _procedures.procedure,
        *_zone.COMMANDS,
        _readiness.readiness,
        *_report.COMMANDS,
        *_mobilise.COMMANDS,
        *_posts.COMMANDS,
        *_server.COMMANDS,
    ],
)
@option(
    "--data",
    type=_values.path,
    metavar="DIR",
    is_eager=True,
    expose_value=False,
    callback=_choose_folder,
    help=N_("La cartella dei dati. Altrimenti vale CAMPALE_DATA, o quella dell'utente."),
)
@option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_show_version,
    help=N_("Mostra la versione."),
)
@click.pass_obj
def campale(session: Session) -> int | None:
    if click.get_current_context().invoked_subcommand:
        return None
    return _window.open_window(session, exercise=False)
