"""What one run of a command has to hand: the post, and a way to answer."""

import json
import logging
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from app import _faults
from app.cli import _console, _values
from app.domain import times
from app.domain.emergencies import Emergency
from app.domain.language import _
from app.domain.posts import Signer

if TYPE_CHECKING:
    from app.domain.board import Board
    from app.domain.neighbours import Linking
    from app.post import Post


class Session:
    def __init__(self, *, as_json: bool, clock: Callable[[], int] | None) -> None:
        self.as_json = as_json
        self.data: Path | None = None
        self.progress = _console.Meter()
        self.error_log: Path | None = None
        self._clock = clock
        self._answered = self._told_of_bug = False
        self._resources = ExitStack()

    @cached_property
    def post(self) -> "Post":
        from app.post import Post, default_folder

        folder = self.data or _values.path(str(default_folder()))
        post = Post(folder, clock=self._clock) if self._clock else Post(folder)
        self._resources.enter_context(post)
        self.error_log = post.folder.errors
        self._resources.enter_context(_faults.logged(post.folder.root, self._tell_of_bug))
        if os.path.exists(post.folder.database):  # noqa: PTH110  (`Path.exists` may raise)
            self._resources.enter_context(_faults.crashes_noted(post.folder.root))
        return post

    def _tell_of_bug(self, record: logging.LogRecord) -> None:
        """Once, for those of other threads. The command's own ends it, with a message."""
        if record.name == _faults.__name__ and not self._told_of_bug:
            self._told_of_bug = True
            self.warn(_("Errore imprevisto: i dettagli sono in errors.log."))

    def close(self) -> None:
        self._resources.close()

    def answer(self, value: object, text: str) -> None:
        """The command's one result: `value` for a script, `text` for a person."""
        self.progress.clear()
        self._answered = True
        # JSON is kept to ASCII, so that it reads the same under every console's code page.
        if shown := json.dumps(value) if self.as_json else text:
            _console.to_output(shown)

    def fail(self, message: str) -> None:
        self.progress.clear()
        _console.to_errors(_("Errore: {cause}").format(cause=message))
        if self.as_json and not self._answered:
            self.answer({"error": message}, "")

    def warn(self, *messages: str | None) -> None:
        self.progress.clear()
        for message in filter(None, messages):
            _console.to_errors(_("Attenzione: {warning}").format(warning=message))

    @contextmanager
    def writing(self, *, back_up_at_once: bool = False) -> Iterator["Post"]:
        """Answer inside the block, so that the confirmation does not wait for the backup."""
        self.warn(self.post.clock_warning(), self.post.log_warning())
        self.warn(self.post.health.key_missing())
        yield self.post
        self.warn(*self.post.care.back_up_automatically(at_once=back_up_at_once))
        health = self.post.health
        self.warn(*health.disk_warnings().values(), *health.backup_warnings().values())

    def board(self) -> "Board":
        """Refused with no emergency open, which a script must not take for an empty board."""
        self.post.emergencies.current()
        return self.post.board.read()

    def linking(self) -> "Linking":
        """What the server last said of grants and links."""
        from app.sync import _links as links

        return links.load(self.post).standing.linking

    def time(self, typed: str | None) -> int | None:
        return None if typed is None else times.parse_time(typed, self.post.now())

    def signer(self, name: str, pin: str = "", override: str = "") -> Signer:
        """Asks for a missing PIN only where there is a terminal."""
        if not pin and not override and self.post.operators.has_pin(name):
            pin = self.ask_secret(_("PIN di {name}: ").format(name=name)) or ""
        return Signer(name, pin, override)

    def ask_secret(self, prompt: str) -> str | None:
        if not _console.is_attended():
            return None
        from getpass import getpass

        return getpass(prompt)

    def warn_of_new_functions(self, before: Emergency, after: Emergency) -> None:
        for name in sorted({f.name for f in after.functions} - {f.name for f in before.functions}):
            self.warn(_("Aggiunta la funzione «{name}».").format(name=name))

    def saved(self, asked: Path, written: Path) -> str:
        """The file's full path, with a warning if it is not the one that was asked for."""
        if written.name != asked.name:
            message = _(
                "{asked} è aperto in un altro programma o è in sola lettura: "
                "il file è stato salvato come {written}."
            )
            self.warn(message.format(asked=asked.name, written=written.name))
        return str(written.absolute())
