"""An emergency call, above every screen until someone takes it. It never takes the focus."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QAccessible, QAccessibleAnnouncementEvent
from PySide6.QtWidgets import QApplication, QFrame

from app.domain import times
from app.domain._area_wording import coordinates
from app.domain.coordinates import Form, Point
from app.domain.errors import CampaleError
from app.domain.language import _, ngettext
from app.domain.radio import Fix, locate, owner_of
from app.domain.signals import radio_key
from app.ui._board import naming
from app.ui._desk import Desk
from app.ui._keys import Key
from app.ui._kit.controls import Button, Elided, Label, Paragraph, restyle, shortened
from app.ui._kit.layouts import column, row
from app.ui._kit.prose import joined
from app.ui._kit.sound import Siren
from app.ui._notices import Action
from app.ui._radio import wording

_BEAT_MS = 700
_BEATS_BETWEEN_SOUNDS = 4
_LONGEST_PLACE = 80


class Mayday(NamedTuple):
    radio: str
    time: int


class MaydayBanner(QFrame):
    def __init__(
        self, desk: Desk, form: Callable[[], Form], show_point: Callable[[Point], object]
    ) -> None:
        super().__init__()
        self.setProperty("role", "mayday")
        self._desk, self._form, self._show_point = desk, form, show_point
        self.calls: list[Mayday] = []
        self.siren = Siren(lambda: desk.scratch, self, "emergency")
        self._hushed: set[str] = set()
        """Radios whose call was taken while nothing could be written."""
        self._fix: Fix | None = None
        self._beats = 0
        self._taking = False
        self.who, self.where, self.others = Elided("", "title"), Paragraph(), Label("", "heading")
        self._map = Button(_("Mappa"), self._show_on_map, icon="map-marker-alert")
        take = Button(f"{_('Prendi in carico')}  {Key.MAYDAY.label}", self.acknowledge)
        for button in (self._map, take):
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        line = row((column(self.who, self.where, gap=0), 1), self.others, self._map, take)
        line.setContentsMargins(14, 3, 8, 3)
        self.setLayout(line)
        self.hide()
        self._timer = QTimer(self, interval=_BEAT_MS)
        self._timer.timeout.connect(self._beat)
        for signal in (desk.board_changed, desk.moved, desk.radio.stirred):
            signal.connect(self._refresh)

    def acknowledge(self) -> None:
        """The one on show, and no other: a second press must not silence a call never seen."""

        def done(_result: object) -> None:
            self._taking = False
            # The key that stops the siren is pressed before the banner has been read.
            message = _("Emergenza di {who} presa in carico: ora chiamala. {where}")
            action = Action(_("Mappa"), partial(self._show_point, fix.point)) if fix else None
            self._desk.notices.warn(f"mayday:{radio}", message.format(who=who, where=where), action)

        def failed(error: CampaleError) -> None:
            self._taking = False
            self._hushed.add(radio)
            self._refresh()
            self._desk.report(error)

        if self.calls and not self._taking:
            self._taking, radio = True, self.calls[0].radio
            who = wording.caller(owner_of(self._desk.board.squads, radio), radio)
            where, fix = self._last_known(), self._fix
            if any(each.radio == radio for each in self._desk.board.radio.emergencies):
                self._desk.write(partial(self._desk.post.radio.acknowledge, radio), done, failed)
            else:
                failed(CampaleError(self._desk.radio.running().receiver.trouble))

    def stop(self) -> None:
        self._timer.stop()
        self.siren.stop()

    def _refresh(self) -> None:
        desk = self._desk
        since = {
            radio_key(each.signal.sender): each.time for each in desk.radio.unrecorded_emergencies
        }
        since |= {each.radio: each.time for each in reversed(desk.board.radio.emergencies)}
        self._hushed &= since.keys()
        calls = [Mayday(*each) for each in since.items()]
        shown = self.calls[0].radio if self.calls else None  # It must not change under F12.
        calls.sort(key=lambda each: (each.radio in self._hushed, each.radio != shown, each.time))
        is_new = bool({each.radio for each in calls} - {each.radio for each in self.calls})
        if calls or self.calls:
            self.calls = calls
            self.setVisible(bool(calls))
            if calls:
                self._describe(calls[0])
            else:
                self.stop()
        if is_new:
            QAccessible.updateAccessibility(QAccessibleAnnouncementEvent(self, self.who.text()))
            self._beats = 0
            self._timer.start()
            self._beat()

    def _describe(self, call: Mayday) -> None:
        desk, now = self._desk, self._desk.post.now()
        squad = owner_of(desk.board.squads, call.radio)
        radio = _("radio {id}").format(id=call.radio) if call.radio else _("radio non identificata")
        named = (squad.name if squad else "", radio, naming.when(call.time, now))
        taken = _("presa in carico non registrata") if call.radio in self._hushed else ""
        self.who.setText(joined(_("EMERGENZA"), *named, taken))
        self._fix = desk.fixes.get(call.radio) or (locate(squad, desk.fixes) if squad else None)
        where = _("Posizione non nota")
        if self._fix:
            position = naming.position(self._fix, self._form(), now)
            where = _("Ultima posizione: {position}").format(position=position)
        tasks = [desk.board.interventions[id] for id in squad.queue[:1]] if squad else []
        places = (f"{t.number} {shortened(t.request.place, _LONGEST_PLACE)}" for t in tasks)
        self.where.setText(joined(where, *places))
        self._map.setVisible(self._fix is not None)
        more = len(self.calls) - 1
        self.others.setText(ngettext("e un'altra", "e altre {n}", more) if more else "")

    def _last_known(self) -> str:
        """With its time and not its age, since a notice does not tick."""
        if self._fix is None:
            return _("Posizione non nota")
        point = coordinates(self._fix.point, self._form())
        position = f"{point} ({times.clock_label(self._fix.time)})"
        return _("Ultima posizione: {position}").format(position=position)

    def _beat(self) -> None:
        if self._beats % _BEATS_BETWEEN_SOUNDS == 0 and self.calls[0].radio not in self._hushed:
            self.siren.sound()
            QApplication.alert(self.window())
        restyle(self, "lit", self._beats % 2 == 0)
        self._beats += 1
        self._describe(self.calls[0])

    def _show_on_map(self) -> None:
        if self._fix:
            self._show_point(self._fix.point)
