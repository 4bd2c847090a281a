"""Puts the logbook screen together."""

from functools import cached_property, partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QStackedLayout, QWidget

from app.domain.entries import Filter, Line
from app.domain.language import _, ngettext
from app.ui._diario.amending import Correction, Strike
from app.ui._diario.attachments import holds_files
from app.ui._diario.bar import EntryBar
from app.ui._diario.details import Details, can_amend
from app.ui._diario.lines import Headings
from app.ui._diario.pages import Pages
from app.ui._diario.shift import Shift, TakeDesk
from app.ui._diario.toolbar import Toolbar
from app.ui._keys import Key
from app.ui._kit.controls import Button
from app.ui._kit.layouts import Side, column, framed, row
from app.ui._screen import Screen, Shell


class DiarioScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self.toolbar, self.list, self.bar = Toolbar(shell), Pages(self.desk), EntryBar(self.desk)
        self.shift = Shift(shell)
        self.panels = QStackedLayout()
        side = Side(self.panels)
        self.panels.addWidget(self.shift)
        self.latest = Button("", self._to_latest, "main", "arrow-down")
        self.latest.setParent(self.list)
        self.latest.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.latest.hide()
        listed = framed(Headings(self.list), self.list)
        self.lay_out(row((column(self.toolbar, (listed, 1), self.bar), 1), side, gap=12))
        self.setAcceptDrops(True)

        self.toolbar.filtered.connect(self.list.filter)
        self.list.moved.connect(self._offer_latest)
        self.list.opened.connect(self._open)
        self.list.chosen.connect(self._chosen)
        self.bar.recorded.connect(self._recorded)
        self.shift.entry_wanted.connect(self._show_entry)
        self.shift.operator_wanted.connect(self.change_operator)
        self._logbook = self.desk.emergency.id
        self.desk.state_changed.connect(self._watch_logbook)
        Key.LIST.bind(self, self._go_to_list)
        Key.CORRECT.bind(self, self._correct)
        Key.STRIKE.bind(self, self._strike)
        Key.FOLLOW.bind(self, self._follow)

    @cached_property
    def details(self) -> Details:
        panel = Details(self.desk)
        panel.closed.connect(self._close_panel)
        panel.correct_wanted.connect(self._correct)
        panel.strike_wanted.connect(self._strike)
        panel.follow_wanted.connect(self._follow)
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

    def enter(self) -> None:
        self.bar.text.setFocus()

    def back(self) -> None:
        if self.panels.currentWidget() is not self.shift:
            self._close_panel()
            return
        self.toolbar.clear()
        self._to_latest()

    def change_operator(self) -> None:
        self._show_panel(self.take_desk).setFocus()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if holds_files(event.mimeData()):
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        self.bar.fields.tray.take(event.mimeData())
        # Never a move: the file manager would delete the original.
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()

    def _show_panel(self, panel: QWidget) -> QWidget:
        if self.panels.indexOf(panel) < 0:
            self.panels.addWidget(panel)
        self.panels.setCurrentWidget(panel)
        return panel

    def _close_panel(self) -> None:
        self.enter()
        self.panels.setCurrentWidget(self.shift)
        self.list.clearSelection()

    def _shows_details(self) -> bool:
        return isinstance(self.panels.currentWidget(), Details)

    def _show_entry(self, id: str) -> None:
        self.details.show_entry(id)
        self._show_panel(self.details)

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

    def _recorded(self, id: str) -> None:
        if self.list.wanted != Filter() and self.bar.text.hasFocus():
            self.toolbar.clear()
        self.list.show_own(id)

    def _target(self) -> Line | None:
        """The entry on show, or the chosen one, or else the last that someone wrote."""
        chosen = self.details.line if self._shows_details() else self.list.selected
        if chosen or not self.list.at_latest:
            return chosen
        return max(filter(can_amend, self.list.lines), key=lambda line: line.clock, default=None)

    def _amend(self, panel: Correction | Strike) -> None:
        line = self._target()
        if line and can_amend(line):
            panel.begin(line)
            self._show_panel(panel).setFocus()
        elif line:
            self.desk.notices.fail(_("Questa voce non si può modificare. Scrivine una nuova."))
        else:
            self.desk.notices.fail(_("Scegli prima una voce nell'elenco."))

    def _correct(self) -> None:
        self._amend(self.correction)

    def _strike(self) -> None:
        self._amend(self.striking)

    def _follow(self) -> None:
        if line := self._target():
            follow_up = self.desk.post.diario.follow_up
            self.desk.write(partial(follow_up, line.id, open=not line.follow_up))

    def _amended(self, panel: QWidget, id: str) -> None:
        if self.panels.currentWidget() is panel:
            self._close_panel()
            self.list.reveal(id)

    def _watch_logbook(self) -> None:
        if self._logbook != self.desk.emergency.id:
            self._logbook = self.desk.emergency.id
            self.panels.setCurrentWidget(self.shift)
