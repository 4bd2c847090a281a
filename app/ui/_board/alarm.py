"""Squads that have gone quiet, shown above every screen. It never takes the focus."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QApplication, QWidget

from app.domain import times
from app.domain.language import _, ngettext
from app.domain.overview import unheard
from app.domain.watch import Watch, board_warnings
from app.ui._board import naming
from app.ui._desk import Desk
from app.ui._keys import Key
from app.ui._kit.controls import Button, Elided, Label, restyle
from app.ui._kit.layouts import box, column, row
from app.ui._kit.sound import Siren

_SOUND_EVERY = 20 * times.SECOND


class AlarmBanner(QWidget):
    ticked = Signal()
    """The minutes that lists show may have changed."""

    def __init__(self, desk: Desk, show_squad: Callable[[str], object]) -> None:
        super().__init__()
        self._desk, self._show_squad = desk, show_squad
        self.alarms: list[Watch] = []
        self.unheard: list[Watch] = []
        self.siren = Siren(lambda: desk.scratch, self)
        self._sounded = 0
        self._red: set[str] = set()
        self._beat: object = None
        self._warned: list[str] = []
        self.text, self.others = Elided("", "heading"), Label()
        buttons = (
            Button(f"{_('Apri')}  {Key.ALARM.label}", self.open),
            Button(_("Prendi atto"), self._acknowledge),
        )
        for button in buttons:
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        line = row((self.text, 1), self.others, *buttons)
        line.setContentsMargins(12, 2, 2, 2)
        self._frame = box(line)
        self.setLayout(column(self._frame))
        self.setContentsMargins(12, 8, 12, 0)
        self.hide()
        self._timer = QTimer(self, interval=times.SECOND)
        self._timer.timeout.connect(self.check)
        self._timer.start()
        desk.board_changed.connect(self._judge)
        desk.changed.connect(self._warn)

    def open(self) -> None:
        if self.alarms:
            self._show_squad(self.alarms[0].squad.id)

    def stop(self) -> None:
        self._timer.stop()
        self.siren.stop()

    def check(self) -> None:
        self._judge()
        now = self._desk.post.now()
        beat = (now // (15 * times.SECOND), [(w.squad.id, w.level) for w in self.alarms])
        if beat != self._beat:
            self._beat = beat
            self._warn()
            self.ticked.emit()

    def _judge(self) -> None:
        now = self._desk.post.now()
        self.unheard = unheard(self._desk.board, now)
        self.alarms = [each for each in self.unheard if each.level]
        red = {each.squad.id for each in self.alarms if each.overdue}
        if red - self._red or (red and abs(now - self._sounded) >= _SOUND_EVERY):
            self._sounded = now
            self.siren.sound()
            QApplication.alert(self.window())
        elif not red:
            self.siren.stop()
        self._red = red
        if self.alarms:
            worst, others = self.alarms[0], len(self.alarms) - 1
            self.text.setText(f"{worst.squad.name}: {naming.trouble(worst, now)}")
            more = ngettext("e un'altra squadra", "e altre {n} squadre", others)
            self.others.setText(more if others else "")
            restyle(self._frame, "tone", naming.ALERTS[worst.level])
            restyle(self.text, "ink", naming.ALERTS[worst.level])
        self.setVisible(bool(self.alarms))

    def _acknowledge(self) -> None:
        if self.alarms:
            self._desk.write(partial(self._desk.post.squads.acknowledge, self.alarms[0].squad.id))

    def _warn(self) -> None:
        found = board_warnings(self._desk.board)
        if found and found != self._warned:
            self._desk.notices.warn("seats", " ".join(found))
        self._warned = found
