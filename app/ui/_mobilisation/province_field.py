"""A field for a province or a Comando, by its name or its two letters."""

from collections.abc import Mapping

from app.domain.comandi import find_province
from app.ui._kit.controls import Field


class ProvinceField(Field):
    """Tab takes `RI` for Rieti, and not for the first name that begins so, which is Rimini."""

    def __init__(self, name: str, hint: str, names: Mapping[str, str]) -> None:
        """`names` is what to offer, by code."""
        super().__init__(name, hint)
        self._names = names
        self.offer(sorted(names.values()))

    def focusNextPrevChild(self, forward: bool) -> bool:
        code, popup = find_province(self.text()), self.completer().popup()
        if code and popup and popup.isVisible() and not popup.selectionModel().hasSelection():
            popup.hide()
            self.setText(self._names.get(code, self.text()))
        return super().focusNextPrevChild(forward)
