"""The list of keys."""

from PySide6.QtWidgets import QGridLayout

from app.domain.language import _
from app.ui._keys import Key
from app.ui._kit.controls import Label, Paragraph
from app.ui._kit.layouts import STRETCH, card, column, row, scrolling, title_row
from app.ui._screen import Screen, Shell


class HelpScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        titles = {
            Key.WRITE: _("Scrivere"),
            Key.LIST: _("Rileggere e correggere"),
            Key.STATUS: _("Squadre e interventi"),
            Key.HANDOVER: _("Turno e stampa"),
            Key.DIARIO: _("Muoversi"),
            Key.LOCATE: _("Mappa"),
            Key.STEP_DONE: _("Procedure"),
        }
        cards, grid = [], QGridLayout()
        for key in Key:
            if key in titles:
                grid = QGridLayout()
                grid.setColumnStretch(1, 1)
                grid.setVerticalSpacing(4)
                grid.setHorizontalSpacing(16)
                cards.append(card(titles[key], grid))
            line = grid.rowCount()
            grid.addWidget(Label(key.label, "heading"), line, 0)
            grid.addWidget(Paragraph(_(key.purpose)), line, 1)
        half = (len(cards) + 1) // 2
        columns = ((column(*part, STRETCH, gap=12), 1) for part in (cards[:half], cards[half:]))
        self._area = scrolling(row(*columns, gap=12))
        self.lay_out(title_row(Label(_("Tasti"), "title"), self.back), (self._area, 1))

    def enter(self) -> None:
        self._area.setFocus()
