"""The operator's guide, by chapter. It needs no logbook, so the first start shows it too."""

import re

from PySide6.QtGui import QColor, QTextCursor, QTextDocument, QTextLength
from PySide6.QtWidgets import QTextBrowser, QWidget

from app.domain.language import _
from app.domain.text import fold
from app.post._guide import chapters
from app.ui._keys import Key
from app.ui._kit.controls import Button, Field
from app.ui._kit.items import Item, ItemList
from app.ui._kit.layouts import column, framed, row
from app.ui._kit.theme import look


class Guide(QWidget):
    def __init__(self, button: Button) -> None:
        super().__init__()
        self.search = Field(_("Cerca"), f"{_('Cerca')}  {Key.SEARCH.label}")
        self.list = ItemList(_("Capitoli"), _("Nessun risultato."))
        self.text = QTextBrowser(openLinks=False)
        self.text.setTabChangesFocus(True)
        self.text.setAccessibleName(_("Guida"))
        self.text.document().setDocumentMargin(14)
        chapters_column = column(self.search, (framed(self.list), 1), button)
        self.setLayout(row((chapters_column, 1), (framed(self.text), 2)))
        self.setFocusProxy(self.list)
        self.search.textChanged.connect(self._find)
        self.search.returnPressed.connect(self.list.setFocus)
        self.list.chosen.connect(self._show)
        Key.SEARCH.bind(self, self.search.setFocus)
        Key.LIST.bind(self, self.list.setFocus)
        self._find("")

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
