"""The side column at rest: radio calls, the squads or the shift, and sheets to sign."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QStackedLayout

from app.domain.language import _, ngettext
from app.domain.sheets import State
from app.ui._board.column import SquadColumn
from app.ui._diario.shift import Shift
from app.ui._keys import Key
from app.ui._kit.controls import Button, Paragraph
from app.ui._kit.layouts import box, column, row
from app.ui._radio.calls import CallCard
from app.ui._screen import Shell


class Aside(QFrame):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell, self._desk = shell, shell.desk
        self.squads, self.shift = SquadColumn(shell), Shift(shell)
        self._tabs = {
            page: Button(name, partial(self.show_page, page))
            for page, name in ((self.squads, _("Squadre")), (self.shift, _("Turno")))
        }
        self._waiting_text = Paragraph()
        sign = Button(_("Firma"), lambda: shell.show_sheet(self._waiting()[0]))
        sign.setToolTip(Key.SHEETS.label)
        line = row((self._waiting_text, 1), sign)
        line.setContentsMargins(10, 2, 2, 2)
        self._waiting_box = box(line)
        self._waiting_box.setProperty("tone", "amber")
        self._pages = QStackedLayout()
        self.call = CallCard(self._desk, shell.calls)
        tabs = row(*self._tabs.values(), gap=4)
        self.setLayout(column(self.call, tabs, self._waiting_box, (self._pages, 1), gap=6))
        for page, tab in self._tabs.items():
            self._pages.addWidget(page)
            tab.setCheckable(True)
            tab.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._had_squads = False
        self.show_page(self.shift)
        self._desk.state_changed.connect(self._refresh)
        self._desk.board_changed.connect(self._board_changed)
        self._refresh()

    def show_page(self, page: QFrame) -> None:
        self._pages.setCurrentWidget(page)
        for each, tab in self._tabs.items():
            tab.setChecked(each is page)

    def _board_changed(self) -> None:
        has_squads = bool(self._desk.board.squads)
        if has_squads != self._had_squads:
            self._had_squads = has_squads
            self.show_page(self.squads if has_squads else self.shift)

    def _waiting(self) -> list[str]:
        return [each.key for each in self._desk.state.sheets if each.state is State.WAITING]

    def _refresh(self) -> None:
        waiting, marked = len(self._waiting()), len(self._desk.state.follow_ups)
        said = ngettext("Un foglio attende la firma", "{n} fogli attendono la firma", waiting)
        self._waiting_text.setText(said)
        self._waiting_box.setVisible(bool(waiting))
        counted = ngettext("Turno · {n} da seguire", "Turno · {n} da seguire", marked)
        self._tabs[self.shift].rename(counted if marked else _("Turno"))
