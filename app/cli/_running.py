"""Runs one command, and turns whatever stops it into a message and an exit status."""

import logging
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from itertools import takewhile
from pathlib import Path

import click

from app.cli import _console
from app.cli._click_phrases import click_translated
from app.cli._root import campale
from app.cli._session import Session
from app.domain.errors import CampaleError, explain_os_error
from app.domain.language import _

_FAILED, _WRONG_USAGE, _INTERRUPTED = 1, 2, 130

_log = logging.getLogger(__name__)


def run(arguments: Sequence[str], clock: Callable[[], int] | None = None) -> int:
    # Looked for ahead of parsing, so that wrong usage is answered in JSON too.
    as_json = "--json" in takewhile(lambda word: word != "--", arguments)
    with closing(Session(as_json=as_json, clock=clock)) as session, click_translated():
        try:
            # Not `campale.main`: on Windows it would expand `*`, `~` and `%NAME%` in users' text.
            with campale.make_context("campale", list(arguments), obj=session) as context:
                return int(campale.invoke(context) or 0)
        except click.exceptions.Exit as done:
            return done.exit_code
        except (Exception, KeyboardInterrupt) as error:
            status, message = _explain(session, error)
            with suppress(CampaleError):
                session.fail(message)
            _console.to_desktop(message)
            if isinstance(error, click.UsageError) and error.ctx:
                hint = _("Per le istruzioni: {command} --help")
                _console.to_errors(hint.format(command=error.ctx.command_path))
            return status


def _explain(session: Session, error: BaseException) -> tuple[int, str]:
    if isinstance(error, click.UsageError):
        return _WRONG_USAGE, error.format_message()
    if isinstance(error, KeyboardInterrupt | EOFError):
        return _INTERRUPTED, _("Interrotto.")
    if isinstance(error, CampaleError):
        return _FAILED, str(error)
    if isinstance(error, OSError) and isinstance(error.filename, str):
        return _FAILED, str(explain_os_error(error, Path(error.filename)))
    message = _("Guasto imprevisto di Campale ({cause}).").format(cause=repr(error))
    if session.error_log and session.error_log.parent.is_dir():
        _log.error("unexpected failure", exc_info=error)
        message += " " + _("I dettagli sono in {path}.").format(path=session.error_log)
    return _FAILED, message
