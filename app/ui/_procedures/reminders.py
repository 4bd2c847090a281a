"""The one notice for all the steps that are late, or that repeat and are due again."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from app.domain._run_steps import RunStep, Standing, open_steps
from app.domain.language import _, ngettext
from app.ui._keys import Key
from app.ui._kit.prose import start_of
from app.ui._notices import Action

if TYPE_CHECKING:
    from app.ui._screen import Shell

_NOTICE = "steps"
_CLOSED = "steps.closed"


class StepReminders(QObject):
    """Closing it silences the steps that it counted, until one of them is due once more."""

    def __init__(self, shell: "Shell", parent: QObject) -> None:
        super().__init__(parent)
        self._shell, self._desk = shell, shell.desk
        self._pressing: dict[str, RunStep] = {}
        self._news: list[RunStep] = []
        self._stopped = False
        self._desk.board_changed.connect(self._check)
        shell.alarm.ticked.connect(self._check)

    def stop(self) -> None:
        self._stopped = True

    def _check(self) -> None:
        if self._stopped:
            return
        notices, closed = self._desk.notices, set(self._desk.drafts.get(_CLOSED).split())
        self._pressing = {
            f"{each.run.id}:{each.key}:{each.task.due}:{each.standing}": each
            for each in open_steps(self._desk.board.runs, self._desk.post.now())
            if each.standing is Standing.LATE
            or (each.standing is Standing.DUE and each.task.duty.every)
        }
        self._news = [each for mark, each in self._pressing.items() if mark not in closed]
        if not self._news:
            notices.remove(_NOTICE)
        elif not notices.reword(_NOTICE, text := self._text()):
            notices.warn(_NOTICE, text, Action(_("Apri"), self._open), self._close)

    def _text(self) -> str:
        first, more = self._news[0], len(self._news) - 1
        message = (
            _("{run}, in ritardo: {step} · {who}")
            if first.standing is Standing.LATE
            else _("{run}, da fare adesso: {step} · {who}")
        )
        said = message.format(
            run=start_of(first.run.title, 36),
            step=start_of(first.task.duty.text, 50),
            who=start_of(first.run.procedure.role_name(first.task.duty.role), 30),
        )
        others = ngettext("(e un altro passo)", "(e altri {n} passi)", more) if more else ""
        return f"{said} {others}".strip()

    def _open(self) -> None:
        first = self._news[0]
        self._shell.go(Key.PROCEDURES, lambda screen: screen.show_run(first.run.id, first.key))
        self._close()

    def _close(self) -> None:
        self._desk.drafts.put(_CLOSED, " ".join(self._pressing))
        self._check()
