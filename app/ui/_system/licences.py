"""The licences and credits of all that Campale is made of."""

from app.domain.language import _
from app.reports._licences import Credit, credits
from app.ui._keys import Key
from app.ui._kit.controls import Area
from app.ui._kit.items import Item, ItemList
from app.ui._kit.layouts import framed, row
from app.ui._screen import Screen, Shell


class Licences(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._texts: dict[str, str] = {}
        self.list, self.text = ItemList(_("Componenti")), Area(_("Licenza"))
        self.text.setReadOnly(True)
        self.text.document().setDocumentMargin(12)
        self.lay_out(row((framed(self.list), 1), (self.text, 2)))
        self.list.chosen.connect(lambda key: self.text.setPlainText(self._texts.get(key, "")))
        Key.LIST.bind(self, self.list.setFocus)
        self.desk.reader.submit(credits, self._show, self.desk.report)

    def enter(self) -> None:
        self.list.setFocus()

    def _show(self, found: list[Credit]) -> None:
        self._texts = {each.title: each.text for each in found}
        self.list.show_items(
            [Item(each.title, each.name, each.licence, aside=each.version) for each in found]
        )
        self.list.choose(found[0].title)
