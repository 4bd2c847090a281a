"""`campale` itself: its options, and the window that it opens when given no command."""

from pathlib import Path

import click

from app import __version__
from app.cli import _values, _window
from app.cli._parsing import Group, option
from app.cli._session import Session
from app.domain.language import N_


class _Root(Group):
    """The commands load when one is asked for, so that the window does not wait for them."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        self._load()
        return super().list_commands(ctx)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        self._load()
        return super().get_command(ctx, cmd_name)

    def _load(self) -> None:
        from app.cli._commands import COMMANDS

        for each in COMMANDS:
            self.add_command(each)


def _choose_folder(context: click.Context, parameter: click.Parameter, data: Path | None) -> None:
    context.obj.data = data
    context.obj.post.speak()


def _show_version(context: click.Context, parameter: click.Parameter, wanted: bool) -> None:
    if wanted:
        context.obj.answer({"version": __version__}, f"campale {__version__}")
        context.exit()


@click.group(
    cls=_Root,
    invoke_without_command=True,
    help=N_("Il diario di sala del posto di comando. Senza un comando, apre la finestra."),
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
