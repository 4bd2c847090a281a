"""Puts the logbook screen together."""

from contextlib import suppress
from functools import cached_property, partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QWidget

from app.domain.entries import Filter, Line
from app.domain.errors import Refused
from app.domain.language import _, ngettext
from app.domain.watch import message_of
from app.ui._board.column import PadPanel
from app.ui._diario import messages
from app.ui._diario.amending import Correction, Strike
from app.ui._diario.aside import Aside
from app.ui._diario.attachments import holds_files
from app.ui._diario.bar import EntryBar
from app.ui._diario.details import Details, can_amend
from app.ui._diario.lines import Headings
from app.ui._diario.pages import Pages
from app.ui._diario.shift import TakeDesk
from app.ui._diario.toolbar import Toolbar
from app.ui._editor import Panels
from app.ui._keys import Key
from app.ui._kit.controls import Button
from app.ui._kit.cursor import has_cursor
from app.ui._kit.layouts import column, framed, row
from app.ui._screen import Screen, Shell

_CONFIRMATION_MS = 200


class DiarioScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self.toolbar, self.list, self.bar = Toolbar(shell), Pages(self.desk), EntryBar(self.desk)
        self.aside = Aside(shell)
        self.shift, self.squads = self.aside.shift, self.aside.squads
        self.panels = Panels(self.desk, self.aside, 330)
        self.latest = Button("", self._to_latest, "main", "arrow-down")
        self.latest.setParent(self.list)
        self.latest.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.latest.hide()
        listed = framed(Headings(self.list), self.list)
        self.lay_out(row((column(self.toolbar, (listed, 1), self.bar), 1), self.panels, gap=12))
        self.setAcceptDrops(True)

        self.toolbar.filtered.connect(self.list.filter)
        self.list.moved.connect(self._offer_latest)
        self.list.opened.connect(self._open)
        self.list.chosen.connect(self._chosen)
        self.bar.recorded.connect(self._recorded)
        self.shift.entry_wanted.connect(self._show_entry)
        self.shift.operator_wanted.connect(self.change_operator)
        self.squads.list.opened.connect(self.show_squad)
        self.panels.closed.connect(self._close_panel)
        self._logbook = self.desk.emergency.id
        self.desk.state_changed.connect(self._watch_logbook)
        Key.LIST.bind(self, self._go_to_list)
        Key.CORRECT.bind(self, self._correct)
        Key.STRIKE.bind(self, self._strike)
        Key.FOLLOW.bind(self, self._follow)
        Key.ACTIVITY.bind(self, self._start_activity)

    @cached_property
    def details(self) -> Details:
        panel = Details(self.desk)
        panel.closed.connect(self._close_panel)
        panel.correct_wanted.connect(self._correct)
        panel.strike_wanted.connect(self._strike)
        panel.follow_wanted.connect(self._follow)
        panel.activity_wanted.connect(self._start_activity)
        panel.activity_chosen.connect(self._show_activity)
        return panel

    @cached_property
    def correction(self) -> Correction:
        panel = Correction(self.desk)
        panel.closed.connect(self._close_panel)
        panel.amended.connect(partial(self._amended, panel))
        return panel

    @cached_property
    def striking(self) -> Strike:
        panel = Strike(self.desk)
        panel.closed.connect(self._close_panel)
        panel.amended.connect(partial(self._amended, panel))
        return panel

    @cached_property
    def take_desk(self) -> TakeDesk:
        panel = TakeDesk(self.desk)
        panel.closed.connect(self._close_panel)
        return panel

    @cached_property
    def pad(self) -> PadPanel:
        panel = PadPanel(self.desk)
        panel.closed.connect(self.back)
        panel.pad.recorded.connect(self._status_recorded)
        self.shell.alarm.ticked.connect(panel.pad.refresh)
        return panel

    def enter(self) -> None:
        self.bar.text.setFocus()

    def back(self) -> None:
        if not self.panels.is_home or has_cursor(self.squads.list):
            self._close_panel()
            self.shell.end_detour()
            return
        self.toolbar.clear()
        self._to_latest()

    def change_operator(self) -> None:
        self.panels.open(self.take_desk)

    def open_entry(self, id: str) -> None:
        self.list.reveal(id, select=True)
        self._show_entry(id)

    def pick_squad(self) -> None:
        self.panels.go_home()
        self.aside.show_page(self.squads)
        self.squads.refresh()
        self.squads.list.scrollToTop()
        self.squads.list.setFocus(Qt.FocusReason.ShortcutFocusReason)

    def show_squad(self, id: str) -> None:
        if id in self.desk.board.squads:
            self.panels.open(self.pad)
            self.pad.show_squad(id)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if holds_files(event.mimeData()):
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        self.bar.fields.tray.take(event.mimeData())
        # Never a move: the file manager would delete the original.
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()

    def _status_recorded(self) -> None:
        """The cursor goes back at once. The panel shows the new status for a moment longer."""

        def close() -> None:
            if self.panels.current is self.pad and not self._pad_has_focus():
                self.panels.go_home()

        if self._pad_has_focus():
            self.enter()
            self.shell.end_detour()
        self.desk.soon(close, _CONFIRMATION_MS)

    def _pad_has_focus(self) -> bool:
        focused = self.window().focusWidget()
        return focused is not None and self.pad.isAncestorOf(focused)

    def _close_panel(self) -> None:
        self.enter()
        self.panels.go_home()
        self.list.clearSelection()

    def _shows_details(self) -> bool:
        return isinstance(self.panels.current, Details)

    def _show_entry(self, id: str) -> None:
        self.details.show_entry(id)
        self.panels.open(self.details, focus=False)

    def _open(self, line: Line | None) -> None:
        if line:
            self._show_entry(line.id)

    def _chosen(self, line: Line | None) -> None:
        if self._shows_details():
            self._open(line)

    def _go_to_list(self) -> None:
        self.list.setFocus()
        if self.list.lines and self.list.selected is None:
            lowest = self.list.rowAt(self.list.viewport().height() - 2)
            self.list.reveal(self.list.lines[lowest].id, select=True)

    def _to_latest(self) -> None:
        self.list.clearSelection()
        self.list.go_to_latest()
        self.enter()

    def _offer_latest(self) -> None:
        if not self.list.at_latest:
            unseen = self.list.unseen
            text = (
                ngettext("Una voce nuova", "{n} voci nuove", unseen) if unseen else _("Ultime voci")
            )
            self.latest.rename(text)
            self.latest.adjustSize()
            corner = self.list.viewport().geometry().bottomRight()
            self.latest.move(
                corner.x() - self.latest.width() - 8, corner.y() - self.latest.height() - 8
            )
        self.latest.setVisible(not self.list.at_latest)

    def _recorded(self) -> None:
        if self.list.wanted != Filter() and has_cursor(self.bar.text):
            self.toolbar.clear()
        self.list.show_own()

    def _target(self) -> Line | None:
        """The entry on show, or the chosen one, or else the last that someone wrote."""
        chosen = self.details.line if self._shows_details() else self.list.selected
        if chosen:
            return chosen
        said = {m.line for squad in self.desk.board.squads.values() for m in squad.messages}
        lines = self.list.lines if self.list.at_latest else []
        if self.bar.last_recorded:
            with suppress(Refused):  # It may belong to another emergency.
                lines.append(self.desk.post.diario.line(self.bar.last_recorded))
        written = (line for line in lines if can_amend(line) or line.id in said)
        return max(written, key=lambda line: line.clock, default=None)

    def _amend(self, *, strike: bool) -> None:
        line = self._target()
        if line is None:
            self.desk.notices.remark(_("Scegli prima una voce nell'elenco."))
        elif found := message_of(self.desk.board, line.id):
            (messages.withdraw if strike else messages.correct)(self.panels, *found)
        elif can_amend(line):
            panel = self.striking if strike else self.correction
            panel.begin(line)
            self.panels.open(panel)
        else:
            self.desk.notices.remark(_("Questa voce non si può modificare. Scrivine una nuova."))

    def _correct(self) -> None:
        self._amend(strike=False)

    def _strike(self) -> None:
        self._amend(strike=True)

    def _follow(self) -> None:
        if line := self._target():
            follow_up = self.desk.post.diario.follow_up
            self.desk.write(partial(follow_up, line.id, open=not line.follow_up))

    def _start_activity(self) -> None:
        from app.ui._papers.forms import new_activity

        new_activity(self.desk, self.panels, self._target())

    def _show_activity(self, id: str) -> None:
        self.shell.go(Key.PAPERS, lambda screen: screen.show_item("activities", id))

    def _amended(self, panel: QWidget, id: str) -> None:
        if self.panels.current is panel:
            self._close_panel()
            self.list.reveal(id)

    def _watch_logbook(self) -> None:
        if self._logbook != self.desk.emergency.id:
            self._logbook = self.desk.emergency.id
            self.panels.go_home()
