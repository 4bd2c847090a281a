"""Click's commands and options, with help that is translated when it is shown."""

import re
from collections.abc import Callable
from itertools import takewhile
from typing import Any, TypeVar

import click

from app.domain.language import N_, _

_F = TypeVar("_F", bound=Callable[..., Any])
_LOOKS_LIKE_AN_OPTION = re.compile(r"--?[A-Za-z][\w-]*(=.*)?", re.DOTALL)


class _Option(click.Option):
    def get_help_record(self, ctx: click.Context) -> tuple[str, str] | None:
        source = self.help
        self.help = source and _(source)
        try:
            return super().get_help_record(ctx)
        finally:
            self.help = source


def option(*names: str, **settings: Any) -> Callable[[_F], _F]:
    return click.option(*names, cls=_Option, **settings)


def _show_help(context: click.Context, parameter: click.Parameter, wanted: bool) -> None:
    if wanted:
        context.obj.post.speak()
        text = context.get_help()
        context.obj.answer({"help": text}, text)
        context.exit()


class Command(click.Command):
    """Every command takes `--json`, which `run` has already seen, and `--help`."""

    def __init__(self, *args: Any, **settings: Any) -> None:
        super().__init__(*args, **settings)
        self.add_help_option = False
        flag: dict[str, Any] = {"is_flag": True, "expose_value": False}
        self.params += [
            _Option(["--json"], help=N_("Risponde con un solo valore JSON."), **flag),
            _Option(
                ["--help"],
                help=N_("Mostra queste istruzioni."),
                is_eager=True,
                callback=_show_help,
                **flag,
            ),
        ]

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        # "-3 gradi" and "- primo punto" are text, but a mistyped option must not be recorded.
        known = {name for each in self.params for name in (*each.opts, *each.secondary_opts)}
        words = takewhile(lambda word: word != "--", args)
        options = {
            word.partition("=")[0] for word in words if _LOOKS_LIKE_AN_OPTION.fullmatch(word)
        }
        ctx.ignore_unknown_options = options <= known and "-o" not in known
        return super().parse_args(ctx, args)

    def collect_usage_pieces(self, ctx: click.Context) -> list[str]:
        return [_("[OPZIONI]"), *super().collect_usage_pieces(ctx)[1:]]

    def get_short_help_str(self, limit: int = 45) -> str:
        return _(self.help).partition("\n")[0] if self.help else ""

    def format_help_text(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        if self.help:
            formatter.write_paragraph()
            with formatter.indentation():
                formatter.write_text(_(self.help))


class Group(Command, click.Group):
    command_class = Command

    def __init__(self, *args: Any, **settings: Any) -> None:
        super().__init__(*args, **settings)
        self.no_args_is_help = False

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def collect_usage_pieces(self, ctx: click.Context) -> list[str]:
        return [_("[OPZIONI]"), _("COMANDO...")]


def incompatible(*options: str) -> click.UsageError:
    message = _("Queste opzioni non vanno insieme: {options}.")
    return click.UsageError(message.format(options=", ".join(options)))
