"""The window's content once there is a logbook: header, navigation and screens."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QTimer
from PySide6.QtGui import QPaintEvent
from PySide6.QtWidgets import QBoxLayout, QStackedLayout, QWidget

from app.domain.coordinates import Point
from app.domain.progress import Progress
from app.domain.sheets import Sheet
from app.post import Settings
from app.ui._board.alarm import AlarmBanner
from app.ui._frame import Header
from app.ui._keys import Key
from app.ui._kit.layouts import column, row
from app.ui._navigation import Navigation
from app.ui._posts.arrivals import Arrivals
from app.ui._radio.calls import Calls, RadioIndicator
from app.ui._radio.mayday import MaydayBanner
from app.ui._radio.warnings import RadioWarnings
from app.ui._screen import Screen, built
from app.ui._upkeep import Upkeep

if TYPE_CHECKING:
    from app.reports.jobs import Printout
    from app.ui._alerts.watcher import AlertWatcher
    from app.ui._mobilisation.clashes import ClashWatcher
    from app.ui._papers.reminders import Reminders
    from app.ui._procedures.reminders import StepReminders
    from app.ui._window import Window

# Imported when first wanted: printing alone would double the time to start.
_SCREENS = {
    Key.DIARIO: ("_diario.screen", "DiarioScreen"),
    Key.INTERVENTIONS: ("_board.interventions", "InterventionsScreen"),
    Key.SQUADS: ("_board.squads", "SquadsScreen"),
    Key.PEOPLE: ("_board.people", "PeopleScreen"),
    Key.MAP: ("_map.screen", "MapScreen"),
    Key.SITUATION: ("_situation.screen", "SituationScreen"),
    Key.PROCEDURES: ("_procedures.screen", "ProceduresScreen"),
    Key.PAPERS: ("_papers.screen", "PapersScreen"),
    Key.RADIO: ("_radio.screen", "RadioScreen"),
    Key.ALERTS: ("_alerts.screen", "AlertsScreen"),
    Key.MOBILISATION: ("_mobilisation.screen", "MobilisationScreen"),
    Key.POSTS: ("_posts.screen", "PostsScreen"),
    Key.SHEETS: ("_sheets", "SheetsScreen"),
    Key.EMERGENCY: ("_emergency", "EmergencyScreen"),
    Key.STAFF: ("_staff", "StaffScreen"),
    Key.LINKS: ("_links.screen", "LinksScreen"),
    Key.SYSTEM: ("_system.screen", "SystemScreen"),
    Key.CHECKUP: ("_checkup.screen", "CheckupScreen"),
    Key.HANDOVER: ("_handover", "HandoverScreen"),
    Key.PRINT: ("_printing.screen", "PrintScreen"),
    Key.HELP: ("_help", "HelpScreen"),
}
_HEAVY = (Key.CHECKUP, Key.SHEETS, Key.PRINT)


class Workplace(QWidget):
    def __init__(self, window: "Window") -> None:
        super().__init__()
        self._window = window
        self.desk = window.desk
        self.upkeep = Upkeep(self.desk)
        self.screens: dict[Key, Screen] = {}
        self.current = self._wanted = Key.DIARIO
        self._loaded = self._started = False
        self._interrupted: tuple[Key, QWidget] | None = None
        self._watchers: tuple[AlertWatcher | Reminders | StepReminders | ClashWatcher, ...] = ()
        self._stack = QStackedLayout()
        self.alarm = AlarmBanner(self.desk, self.show_squad, self._show_zone)
        self.arrivals = Arrivals(self.desk, self.go, self)
        self.calls = Calls(self.desk, self._begin_entry, self)
        self.mayday = MaydayBanner(self.desk, lambda: self.settings.coordinates, self._show_point)
        self._radio_warnings = RadioWarnings(self.desk, self.go, self)
        radio = RadioIndicator(self.desk, self.calls, self._open_radio)
        self.header = Header(self.desk, self.upkeep, partial(self.go, Key.LINKS), radio)
        self.navigation = Navigation(self.go)
        self.content: QBoxLayout = column(self.alarm, (self._stack, 1), gap=0)
        below = row(self.navigation, (self.content, 1), gap=0)
        self.setLayout(column(self.header, self.mayday, (below, 1), gap=0))
        for key in _SCREENS:
            key.bind(self, self._print if key is Key.PRINT else partial(self.go, key))
        Key.WRITE.bind(self, partial(self.go, Key.DIARIO))
        Key.OPERATOR.bind(self, lambda: self.go(Key.DIARIO, lambda s: s.change_operator()))
        Key.STATUS.bind(self, lambda: self._detour(lambda s: s.pick_squad()))
        Key.REQUEST.bind(self, lambda: self.go(Key.INTERVENTIONS, lambda s: s.new()))
        Key.ALARM.bind(self, self.alarm.open)
        Key.ZONE.bind(self, self._show_zone)
        Key.CALL.bind(self, self.calls.answer)
        Key.MAYDAY.bind(self, self.mayday.acknowledge)
        Key.TEXT.bind(self, lambda: self.go(Key.RADIO, lambda s: s.write_to()))
        Key.INBOX.bind(self, self.arrivals.open)
        Key.WALL.bind(self, lambda: self._made(Key.SITUATION).toggle_wall())
        Key.BACK.bind(self, lambda: self.screens[self.current].back())

    @property
    def settings(self) -> Settings:
        return self._window.settings

    @property
    def in_exercise_folder(self) -> bool:
        return self._window.in_exercise_folder

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self._started:
            self._started = True
            QTimer.singleShot(0, self, self._start)

    def _start(self) -> None:
        """Only once the operator can write: other threads would slow the first frame down."""
        self.desk.load_board()
        self.upkeep.start()
        self.desk.links.start()
        self.desk.radio.start(drill=self.in_exercise_folder)
        from app.ui._alerts.watcher import AlertWatcher
        from app.ui._mobilisation.clashes import ClashWatcher
        from app.ui._papers.reminders import Reminders
        from app.ui._procedures.reminders import StepReminders

        self._watchers = (
            AlertWatcher(self, self),
            Reminders(self, self),
            StepReminders(self, self),
            ClashWatcher(self, self),
        )

    def stop(self) -> None:
        for each in self._watchers:
            each.stop()
        self.alarm.stop()
        self.mayday.stop()
        self.calls.stop()
        self.upkeep.stop()

    def change_settings(self, **changes: object) -> None:
        self._window.change_settings(**changes)

    def switch_exercise(self) -> None:
        self._window.switch_exercise()

    def go(self, key: Key, then: Callable[[Any], object] | None = None) -> None:
        """Show a screen, and then act on it."""
        self._wanted = key
        if key in _HEAVY and not self._loaded:
            load = partial(import_module, "app.reports.jobs")
            self.desk.reader.submit(load, lambda _m: self._go_on(key, then), self.desk.report)
            return
        try:
            self._made(key)
        except Exception:
            self.navigation.mark(self.current)
            raise
        self._show(key)
        self.screens[key].enter()
        if then:
            then(self.screens[key])

    def print_sheet(self, sheet: Sheet) -> None:
        self.go(Key.PRINT, lambda screen: screen.show_sheet(sheet))

    def print_other(self, name: str, make: Callable[[Progress], "Printout"]) -> None:
        self.go(Key.PRINT, lambda screen: screen.show_other(name, make))

    def show_sheet(self, key: str) -> None:
        self.go(Key.SHEETS, lambda screen: screen.choose(key))

    def show_squad(self, id: str) -> None:
        self._detour(lambda screen: screen.show_squad(id))

    def end_detour(self) -> None:
        """After a squad's status, back to the form that it interrupted."""
        if self._interrupted:
            key, field = self._interrupted
            self._show(key)
            field.setFocus()

    def _begin_entry(self, source: str) -> None:
        self.go(Key.DIARIO, lambda screen: screen.bar.begin_from(source))

    def _open_radio(self) -> None:
        page = "messages" if self.calls.waiting else "setup"
        self.go(Key.RADIO, lambda screen: screen.show_page(page))

    def _show_zone(self, person: str = "") -> None:
        self.go(Key.PROCEDURES, lambda screen: screen.show_page("zone"))
        if person:
            self._made(Key.PROCEDURES).page("zone").show_person(person)

    def _show_point(self, point: Point) -> None:
        self.go(Key.MAP, lambda screen: screen.show_point(point))

    def _detour(self, then: Callable[[Any], object]) -> None:
        origin = (
            self._interrupted
            if self.current is Key.DIARIO
            else (self.current, self.focusWidget() or self)
        )
        self.go(Key.DIARIO, then)
        self._interrupted = origin

    def _made(self, key: Key) -> Any:
        if key not in self.screens:
            module, name = _SCREENS[key]
            self.screens[key] = built(getattr(import_module(f"app.ui.{module}"), name), self)
            self._stack.addWidget(self.screens[key])
        return self.screens[key]

    def _show(self, key: Key) -> None:
        self.current, self._interrupted = key, None
        self._stack.setCurrentWidget(self.screens[key])
        self.navigation.mark(key)

    def _go_on(self, key: Key, then: Callable[[Any], object] | None) -> None:
        self._loaded = True
        if self._wanted is key:
            self.go(key, then)

    def _print(self) -> None:
        self.screens[self.current].print()
