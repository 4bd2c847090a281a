"""Squads gone quiet and red zone limits, shown above every screen. It never takes the focus."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QApplication, QWidget

from app.domain import times
from app.domain.language import _, ngettext
from app.domain.overview import unheard
from app.domain.watch import Level, Watch, board_warnings
from app.domain.zone_watch import Timing, timings
from app.ui._awake import is_anyone_out, keep_awake
from app.ui._board import naming
from app.ui._desk import Desk
from app.ui._keys import Key
from app.ui._kit.controls import Button, Elided, Label, restyle
from app.ui._kit.layouts import box, column, row
from app.ui._kit.sound import Siren
from app.ui._zone.naming import alarm_text

_SOUND_EVERY = 20 * times.SECOND


class _Row(NamedTuple):
    level: Level
    text: str
    open: Callable[[], object]
    acknowledge: Callable[[], object]
    hushed: bool = False


class AlarmBanner(QWidget):
    ticked = Signal()
    """The minutes that lists show may have changed."""

    def __init__(
        self, desk: Desk, show_squad: Callable[[str], object], show_inside: Callable[[str], object]
    ) -> None:
        super().__init__()
        self._desk, self._show_squad, self._show_inside = desk, show_squad, show_inside
        self._rows: list[_Row] = []
        self._inside: list[Timing] = []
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
        if self._rows:
            self._rows[0].open()

    def stop(self) -> None:
        self._timer.stop()
        self.siren.stop()
        keep_awake(False)

    def check(self) -> None:
        self._judge()
        keep_awake(is_anyone_out(self._desk.board))
        now = self._desk.post.now()
        beat = (
            now // (15 * times.SECOND),
            [(w.squad.id, w.level) for w in self.alarms],
            [(each.level, each.minutes) for each in self._inside],
        )
        if beat != self._beat:
            self._beat = beat
            self._warn()
            self.ticked.emit()

    def _judge(self) -> None:
        now = self._desk.post.now()
        self.unheard = unheard(self._desk.board, now)
        self.alarms = [each for each in self.unheard if each.level]
        self._inside = timings(self._desk.board, now)
        red = {each.squad.id for each in self.alarms if each.overdue}
        red |= {e.person.id for e in self._inside if e.level is Level.RED and not e.hushed}
        if red - self._red or (red and abs(now - self._sounded) >= _SOUND_EVERY):
            self._sounded = now
            self.siren.sound()
            QApplication.alert(self.window())
        elif not red:
            self.siren.stop()
        self._red = red
        rows = [*self._zone_rows(), *(self._squad_row(each, now) for each in self.alarms)]
        self._rows = sorted(rows, key=lambda each: (-each.level, each.hushed))
        if self._rows:
            worst, others = self._rows[0], len(self._rows) - 1
            self.text.setText(worst.text)
            more = (
                ngettext("e un'altra squadra", "e altre {n} squadre", others)
                if len(self._rows) == len(self.alarms)
                else ngettext("e un altro allarme", "e altri {n} allarmi", others)
            )
            self.others.setText(more if others else "")
            restyle(self._frame, "tone", naming.ALERTS[worst.level])
            restyle(self.text, "ink", naming.ALERTS[worst.level])
        self.setVisible(bool(self._rows))

    def _squad_row(self, found: Watch, now: int) -> _Row:
        return _Row(
            found.level,
            f"{found.squad.name}: {naming.trouble(found, now)}",
            partial(self._show_squad, found.squad.id),
            partial(self._desk.post.squads.acknowledge, found.squad.id),
        )

    def _zone_rows(self) -> list[_Row]:
        """Those who went in together are one alarm. A hushed one stays on show if it is red."""
        groups: defaultdict[tuple[str, Level, bool], list[Timing]] = defaultdict(list)
        for each in self._inside:
            if each.level is Level.RED or (each.level and not each.hushed):
                groups[each.person.visit.entered.act, each.level, each.hushed].append(each)
        return [
            _Row(
                level,
                alarm_text(group),
                partial(self._show_inside, group[0].person.id),
                partial(self._desk.post.zone.acknowledge, [each.person.id for each in group]),
                hushed,
            )
            for (_act, level, hushed), group in groups.items()
        ]

    def _acknowledge(self) -> None:
        if self._rows:
            self._desk.write(self._rows[0].acknowledge)

    def _warn(self) -> None:
        found = board_warnings(self._desk.board)
        if found and found != self._warned:
            self._desk.notices.warn("seats", " ".join(found))
        self._warned = found
