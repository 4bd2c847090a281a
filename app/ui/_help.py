"""F1: the list of keys, and the operator's guide."""

import re
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QColor, QTextCursor, QTextDocument, QTextLength
from PySide6.QtWidgets import QGridLayout, QTextBrowser

from app.domain.language import _
from app.domain.progress import Progress
from app.domain.text import fold
from app.post._guide import chapters
from app.ui._keys import Key
from app.ui._kit.controls import Button, Field, Label, Paragraph
from app.ui._kit.items import Item, ItemList
from app.ui._kit.layouts import STRETCH, card, column, framed, row, scrolling
from app.ui._kit.theme import look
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
        self.search = Field(_("Cerca"), f"{_('Cerca')}  {Key.SEARCH.label}")
        self.list = ItemList(_("Capitoli"), _("Nessun risultato."))
        self.text = QTextBrowser(openLinks=False)
        self.text.setTabChangesFocus(True)
        self.text.setAccessibleName(_("Guida"))
        self.text.document().setDocumentMargin(14)
        printing = Button(_("Stampa la scheda"), partial(_print_card, shell), icon="printer")
        chapters_column = column(self.search, (framed(self.list), 1), printing)
        self.lay_out(row((chapters_column, 1), (framed(self.text), 2)))
        self.search.textChanged.connect(self._find)
        self.search.returnPressed.connect(self.list.setFocus)
        self.list.chosen.connect(self._show)
        Key.SEARCH.bind(self, self.search.setFocus)
        Key.LIST.bind(self, self.list.setFocus)
        self._find("")

    def enter(self) -> None:
        self.list.setFocus()

    def _find(self, typed: str) -> None:
        words, items = fold(typed).split(), []
        for title, text in chapters().items():
            if all(word in fold(f"{title} {text}") for word in words):
                prose = (each for each in text.split("\n\n") if not each.startswith("|"))
                items.append(Item(title, title, re.sub(r"[*`]|^(- |1\. )", "", next(prose, ""))))
        items.sort(key=lambda item: not all(word in fold(item.title) for word in words))
        self.list.show_items(items)
        self.list.choose(items[0].key if items else "")

    def _show(self, title: str) -> None:
        if title:
            self.text.setMarkdown(f"## {title}\n\n{chapters()[title]}")
            _air(self.text.document())


def _air(document: QTextDocument) -> None:
    """Qt sets Markdown with no room between paragraphs, nor inside tables."""
    cursor = QTextCursor(document)
    while cursor.movePosition(QTextCursor.MoveOperation.NextBlock):
        if table := cursor.currentTable():
            style = table.format()
            style.setWidth(QTextLength(QTextLength.Type.PercentageLength, 100))
            style.setBorderBrush(QColor(look.colours.outline))
            style.setCellPadding(5)
            style.setTopMargin(10)
            table.setFormat(style)
        else:
            paragraph = cursor.blockFormat()
            paragraph.setTopMargin(10)
            cursor.setBlockFormat(paragraph)


def _print_card(shell: Shell) -> None:
    def make(progress: Progress) -> "Printout":
        from app.reports._operator_card import card_printout

        return card_printout(progress)

    shell.print_other(_("Scheda dell'operatore"), make)
