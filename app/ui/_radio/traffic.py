"""Live traffic, raw and decoded, and what can be done with one line of it."""

from collections.abc import Callable

from PySide6.QtWidgets import QFrame

from app.domain import times
from app.domain.language import _
from app.domain.radio import owner_of
from app.domain.radio_codes import Code, Meaning, meaning_name, meaning_of
from app.domain.signals import TONE_PROTOCOLS, Kind, Protocol
from app.domain.text import MAX_NAME
from app.radio._traffic import KEPT, Line
from app.radio._wording import describe, protocol_name, raw
from app.ui._board import naming
from app.ui._editor import Panels
from app.ui._kit.controls import Area, Button, Choice, Elided
from app.ui._kit.cursor import has_cursor
from app.ui._kit.items import Item, ItemList
from app.ui._kit.layouts import box, column, framed, row
from app.ui._kit.prose import joined, paragraphs
from app.ui._radio import teaching, wording
from app.ui._screen import Shell

_ALL, _SAID = "*", "*said"
_SPOKEN = (Kind.STATUS, Kind.TEXT, Kind.CALL)


class TrafficView(QFrame):
    """Choosing a line holds the list still, or it would move away under the finger."""

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell, self._desk = shell, shell.desk
        self._lines: dict[str, Line] = {}
        self._codes: list[Code] = []
        self._newest = 0
        self.filter = Choice(_("Mostra"))
        self.list = ItemList(_("Traffico"), _("Qui passa tutto ciò che le radio inviano."))
        self.resume = Button(_("Riprendi"), self.follow, icon="play")
        self.heading = Elided("", "heading")
        self.text = Area(_("Riga scelta"), _("Scegli una riga del traffico."), "reading")
        self.text.setReadOnly(True)
        self.give_squad = Button(_("Assegna la radio"), self._give_squad)
        self.give_meaning = Button(_("Dai un significato"), self._give_meaning)
        buttons = column(self.give_meaning, self.give_squad, margin=6)
        detail = column(row(self.heading, margin=8), (self.text, 1), buttons, gap=0, margin=4)
        self.panels = Panels(self._desk, box(detail, "card"), 340)
        self.setLayout(column(row((self.filter, 1), self.resume), (framed(self.list), 1)))
        self.name_links([])
        self.filter.currentIndexChanged.connect(lambda: self.follow())
        self.list.chosen.connect(lambda: self._show_chosen())
        self.list.opened.connect(lambda: self._opened())
        self.panels.saved.connect(lambda: self.read_codes())
        self._desk.board_changed.connect(self._redraw)
        self._show_chosen()

    @property
    def is_held(self) -> bool:
        return bool(self.list.key)

    def name_links(self, names: list[str]) -> None:
        views = [(_("Tutto il traffico"), _ALL), (_("Stati, testi e chiamate"), _SAID)]
        self.filter.offer([*views, *((name, f":{name}") for name in names)])

    def read_codes(self) -> None:
        def show(codes: list[Code]) -> None:
            self._codes = codes
            self._redraw()

        self._desk.reader.submit(self._desk.post.radio.codes, show, self._desk.report)

    def follow(self) -> None:
        if has_cursor(self.resume):
            self.filter.setFocus()
        self.list.selectionModel().clear()
        self._newest = -1
        self.look()
        self.list.scrollToTop()

    def look(self) -> None:
        service = self._desk.radio.service
        if service and not self.is_held and service.traffic.newest != self._newest:
            self._newest = service.traffic.newest
            wanted = list(filter(self._is_wanted(), service.traffic.lines()))[-KEPT:]
            self._lines = {str(each.number): each for each in reversed(wanted)}
            self.list.show_keys(list(self._lines), self._item)

    def _is_wanted(self) -> Callable[[Line], bool]:
        key = self.filter.key
        if key == _SAID:
            return lambda line: bool((s := line.signal) and (s.kind in _SPOKEN or s.emergency))
        return lambda line: key in (_ALL, f":{line.link}")

    def _redraw(self) -> None:
        self.list.viewport().update()
        self._show_chosen()

    def _item(self, key: str) -> Item:
        line = self._lines[key]
        signal, data = line.signal, raw(line.data[:200], line.protocol)
        data = data.replace("<CR>", " ").replace("<LF>", " ")
        badge = (_("Riprodotto"), "violet") if line.replayed else ("", "grey")
        if signal and not line.replayed:
            is_new = signal.status is not None and not self._meaning(line)
            if signal.emergency:
                badge = (_("Emergenza"), "red")
            elif is_new or (signal.sender and not owner_of(self._desk.board.squads, signal.sender)):
                badge = (_("Da riconoscere"), "amber")
        time = times.clock_label(line.time, seconds=True)
        return Item(key, self._title(line), joined(line.link, data), *badge, time)

    def _title(self, line: Line) -> str:
        if (signal := line.signal) is None:
            if line.protocol in TONE_PROTOCOLS:
                return _("Arriva audio")
            return _("Verso la radio") if line.outgoing else _("Dalla radio")
        said, meaning = describe(signal, self._shell.settings.coordinates), self._meaning(line)
        said = f"{said}: {_(meaning_name(meaning))}" if meaning else said
        if not signal.sender:
            return naming.capital(said)
        squad = owner_of(self._desk.board.squads, signal.sender)
        return joined(wording.caller(squad, signal.sender), said)

    def _meaning(self, line: Line) -> Meaning | None:
        code = _code(line)
        return meaning_of(self._codes, line.protocol, code) if code else None

    def _show_chosen(self) -> None:
        line = self._lines.get(self.list.key)
        self.resume.setVisible(line is not None)
        self.give_squad.setVisible(bool(line and line.signal and line.signal.sender))
        self.give_meaning.setVisible(bool(line and _code(line)))
        self.heading.setText(self._title(line) if line else _("Traffico dal vivo"))
        if (text := self._told(line) if line else "") != self.text.toPlainText():
            self.text.setPlainText(text)

    def _told(self, line: Line) -> str:
        said = {}
        if signal := line.signal:
            squad, meaning = owner_of(self._desk.board.squads, signal.sender), self._meaning(line)
            unknown = "" if signal.status is None else _("nessuno")
            said = {
                _("Messaggio"): describe(signal, self._shell.settings.coordinates),
                _("Significato"): _(meaning_name(meaning)) if meaning else unknown,
                _("Radio"): signal.sender,
                _("Squadra"): squad.name if squad else signal.sender and _("nessuna"),
            }
        where = {
            _("Collegamento"): line.link,
            _("Protocollo"): protocol_name(line.protocol),
            _("Riprodotto") if line.replayed else _("Orario"): times.clock_label(
                line.time, seconds=True
            ),
        }
        return paragraphs(said, where, {_("Dati grezzi"): raw(line.data, line.protocol)})

    def _opened(self) -> None:
        self.panels.go_home()
        line = self._lines.get(self.list.key)
        lacks_meaning = line and line.signal and line.signal.status is not None
        first = self.give_meaning if lacks_meaning else self.give_squad
        (first if first.isVisible() else self.text).setFocus()

    def _give_squad(self) -> None:
        if signal := self._lines[self.list.key].signal:
            teaching.give_squad(self.panels, signal.sender)

    def _give_meaning(self) -> None:
        line = self._lines[self.list.key]
        teaching.ask_meaning(self.panels, _code(line), self._meaning(line) or "", line.protocol)


def _code(line: Line) -> str:
    """The status number, or a text that could be a canned one."""
    if (signal := line.signal) is None or line.protocol is Protocol.NMEA:
        return ""
    if signal.status is not None:
        return str(signal.status)
    return signal.text if signal.kind is Kind.TEXT and len(signal.text) <= MAX_NAME else ""
