"""A card to read, whose names and headings stand apart from its values."""

import re

from PySide6.QtCore import QEvent
from PySide6.QtGui import QColor, QFont, QTextCharFormat, QTextLayout

from app.ui._kit.controls import Area
from app.ui._kit.theme import look

_LEAD = re.compile(
    r"[A-ZÀ-Ý][A-Za-zÀ-ÿ0-9' ]{0,28}:(?= |$)"  # Stato:
    r"|[A-ZÀ-Ý][A-ZÀ-Ý' ]{3,28}$"  # CRONOLOGIA
    r"|(\d\d/\d\d(/\d{4})? )?\d\d:\d\d(?=  )"  # 23/12 11:58
)
_MOST_LINES = 150


class Facts(Area):
    """The text stays plain: only the look of a line's first words changes."""

    def __init__(self, name: str) -> None:
        super().__init__(name, role="reading")
        self.setReadOnly(True)

    def setPlainText(self, text: str) -> None:
        super().setPlainText(text)
        self._mark()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.StyleChange:
            self._mark()

    def _mark(self) -> None:
        document = self.document()
        for number in range(min(document.blockCount(), _MOST_LINES)):
            block = document.findBlockByNumber(number)
            if lead := _LEAD.match(block.text()):
                block.layout().setFormats([_marked(lead[0])])
        self.viewport().update()


def _marked(lead: str) -> QTextLayout.FormatRange:
    """Capitals are a heading or a warning, and keep the full ink."""
    style = QTextCharFormat()
    style.setFontWeight(QFont.Weight.DemiBold)
    if not lead.isupper():
        style.setForeground(QColor(look.colours.muted))
    marked = QTextLayout.FormatRange()
    marked.start, marked.length, marked.format = 0, len(lead), style
    return marked
