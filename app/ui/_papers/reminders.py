"""The notice that a meeting is near or an activity late. It never takes the focus."""

from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QObject

from app.domain import agenda
from app.domain.board import Board
from app.domain.language import _, ngettext
from app.ui._keys import Key
from app.ui._kit.prose import joined, start_of
from app.ui._notices import Action
from app.ui._papers.naming import moment

if TYPE_CHECKING:
    from app.ui._screen import Shell

_NOTICE = "reminder"
_CLOSED = "reminders.closed"
_CLOSED_KEPT = 200


class _Reminder(NamedTuple):
    text: str
    page: str
    item: str
    marks: list[str]
    """What closing it silences. A new time makes a new mark, so it reminds again."""


class Reminders(QObject):
    """They follow from the board and the clock, so one that fell due while the laptop was off
    shows at the next start. Those that were closed are remembered among this laptop's drafts.
    """

    def __init__(self, shell: "Shell", parent: QObject) -> None:
        super().__init__(parent)
        self._shell, self._desk = shell, shell.desk
        self._shown: tuple[str, _Reminder] | None = None
        self._stopped = False
        self._desk.board_changed.connect(self._check)
        shell.alarm.ticked.connect(self._check)

    def stop(self) -> None:
        self._stopped = True

    def _check(self) -> None:
        if self._stopped:
            return
        board, now = self._desk.board, self._desk.post.now()
        closed = set(self._desk.drafts.get(_CLOSED).split())
        due = [*_meetings(board, now, closed), *_activities(board, now, closed)]
        if not due:
            self._shown = None
            self._desk.notices.remove(_NOTICE)
            return
        first, more = due[0], len(due) - 1
        others = ngettext("(e un altro avviso)", "(e altri {n} avvisi)", more) if more else ""
        text = f"{first.text} {others}".strip()
        if (text, first) != self._shown:
            self._shown = (text, first)
            action = Action(_("Apri"), partial(self._open, first))
            self._desk.notices.warn(_NOTICE, text, action, partial(self._close, first))

    def _open(self, reminder: _Reminder) -> None:
        self._shell.go(Key.PAPERS, lambda screen: screen.show_item(reminder.page, reminder.item))
        self._close(reminder)

    def _close(self, reminder: _Reminder) -> None:
        earlier = self._desk.drafts.get(_CLOSED).split()[-_CLOSED_KEPT:]
        self._desk.drafts.put(_CLOSED, " ".join((*earlier, *reminder.marks)))
        self._check()


def _meetings(board: Board, now: int, closed: set[str]) -> list[_Reminder]:
    """One before it and one at its start. The latest first: an old one must not hide it."""
    found = []
    for each in reversed(agenda.to_remind(board, now)):
        time = agenda.due(each.value, now)
        started = time <= now
        if (mark := f"{each.id}:{time}:{started:d}") not in closed:
            message = (
                _("Riunione fissata per {time}: {title}. Quando è finita, segna che si è svolta.")
                if started
                else _("Riunione {time}: {title}.")
            )
            said = (start_of(each.value.title, 50), start_of(each.value.place, 30))
            text = message.format(time=moment(time, now), title=", ".join(filter(None, said)))
            found.append(_Reminder(text, "meetings", each.id, [mark]))
    return found


def _activities(board: Board, now: int, closed: set[str]) -> list[_Reminder]:
    late = {
        mark: each
        for each in agenda.open_activities(board)
        if agenda.is_late(each.value, now)
        and (mark := f"{each.id}:{each.value.deadline}") not in closed
    }
    if not late:
        return []
    first = next(iter(late.values()))
    message = ngettext(
        "Attività in ritardo: {title}.", "{n} attività in ritardo, tra cui: {title}.", len(late)
    )
    said = (start_of(first.value.title.rstrip("."), 60), start_of(first.value.owner, 30))
    text = message.format(title=joined(*said))
    return [_Reminder(text, "activities", first.id, list(late))]
