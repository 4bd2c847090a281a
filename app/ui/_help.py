"""F1: the list of keys, and the operator's guide."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QGridLayout

from app.domain.language import _
from app.domain.progress import Progress
from app.ui._guide import Guide
from app.ui._keys import Key
from app.ui._kit.controls import Button, Label, Paragraph
from app.ui._kit.layouts import STRETCH, card, column, row, scrolling
from app.ui._paged import PagedScreen
from app.ui._screen import Screen, Shell
from app.ui._system.licences import Licences

if TYPE_CHECKING:
    from app.reports.jobs import Printout


class HelpScreen(PagedScreen):
    def __init__(self, shell: Shell) -> None:
        pages = {
            "keys": (_("Tasti"), _Keys),
            "guide": (_("Guida"), _Guide),
            "licences": (_("Licenze e crediti"), Licences),
        }
        super().__init__(shell, pages)

    def print(self) -> None:
        _print_card(self.shell)


class _Keys(Screen):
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
            Key.ZONE: _("Zona rossa"),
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
        self.lay_out((self._area, 1))

    def enter(self) -> None:
        self._area.setFocus()


class _Guide(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        printing = Button(_("Stampa la scheda"), partial(_print_card, shell), icon="printer")
        self.guide = Guide(printing)
        self.lay_out((self.guide, 1))

    def enter(self) -> None:
        self.guide.setFocus()


def _print_card(shell: Shell) -> None:
    def make(progress: Progress) -> "Printout":
        from app.reports._operator_card import card_printout

        return card_printout(progress)

    shell.print_other(_("Scheda dell'operatore"), make)
