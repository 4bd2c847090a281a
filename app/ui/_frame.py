"""The header: which emergency, the state of the links, and the time."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtGui import QFont
from PySide6.QtWidgets import QBoxLayout, QFrame, QSizePolicy, QWidget

from app.domain import times
from app.domain.emergencies import Alert
from app.domain.language import _
from app.ui import _wording
from app.ui._desk import Desk
from app.ui._kit.controls import Elided, Label, restyle
from app.ui._kit.layouts import STRETCH, column, row
from app.ui._kit.theme import font, look
from app.ui._links.indicators import Indicators
from app.ui._upkeep import Upkeep


class Header(QFrame):
    def __init__(
        self, desk: Desk, upkeep: Upkeep, open_links: Callable[[], object], radio: QWidget
    ) -> None:
        super().__init__()
        self.setProperty("role", "frame")
        self._desk, self._upkeep = desk, upkeep
        self.name, self.where = Elided("", "title"), Elided("", "muted")
        self.alert, self.exercise = Label(), Label(_("ESERCITAZIONE"))
        self.exercise.setProperty("pill", "caution")
        self.links = Indicators(desk, open_links)
        self.clock, self.who = Label("", "title"), Elided("", "muted")
        digits = QFont(font())
        digits.setFeature(digits.Tag("tnum"), 1)
        self.clock.setFont(digits)
        for each in (self.clock, self.who):
            each.setAlignment(Qt.AlignmentFlag.AlignRight)
        for each in (self.alert, self.exercise):
            each.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self._pills = row(self.alert, self.exercise, gap=4)
        self._arrange()
        line = row(
            column(self.name, self.where, gap=0),
            self._pills,
            STRETCH,
            radio,
            self.links,
            STRETCH,
            column(self.clock, self.who, gap=0),
            gap=18,
        )
        line.setContentsMargins(16, 8, 16, 8)
        self.setLayout(line)
        self._timer = QTimer(self, singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        desk.state_changed.connect(self._refresh)
        upkeep.backed_up.connect(self._refresh)
        self._refresh()
        self._tick()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.StyleChange and self.layout():
            self._arrange()
        super().changeEvent(event)

    def _arrange(self) -> None:
        """Large text makes the header tall enough for one pill above the other, and too narrow."""
        way = QBoxLayout.Direction
        self._pills.setDirection(way.TopToBottom if look.scale > 1.25 else way.LeftToRight)

    def _refresh(self) -> None:
        emergency, seat = self._desk.emergency, self._desk.state.seat
        tag = _("postazione {tag}").format(tag=seat.tag if seat else "")
        self.name.setText(emergency.name)
        self.where.setText(f"{emergency.codem or _('senza CODEM')} · {emergency.post_name} · {tag}")
        alert = _("Emergenza chiusa") if emergency.closed else _wording.alert_name(emergency)
        self.alert.setText(alert.upper())
        alarm = emergency.alert is Alert.S2 and not emergency.closed
        restyle(self.alert, "pill", "alarm" if alarm else "plain")
        self.exercise.setVisible(emergency.exercise)
        self._show_day()

    def _tick(self) -> None:
        now = self._desk.post.now()
        self.clock.setText(times.clock_label(now, seconds=True))
        self._show_day()
        self._timer.start(times.SECOND - now % times.SECOND)

    def _show_day(self) -> None:
        today, last = times.day_of(self._desk.post.now()), self._upkeep.last_backup
        self.who.setText(f"{_wording.short_day(today)} · {self._desk.state.operator}")
        self.links.without_links(
            _("Solo su questo PC"),
            _("ultima copia {time}").format(time=times.label_on(today, last))
            if last
            else _("ancora nessuna copia"),
        )
