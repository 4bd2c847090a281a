"""Finds modules on the readiness board by the words that an operator types."""

from collections.abc import Iterable

from app.domain.comandi import COMANDI, DIREZIONI, find_comando, find_direzione
from app.domain.language import _
from app.domain.modules import MODULES
from app.domain.readiness import LEVEL_LABELS, ReadyModule
from app.domain.text import fold


class ModuleIndex:
    def __init__(self, modules: Iterable[ReadyModule]) -> None:
        kinds = {e.code: fold(f"{e.code} {e.also_written} {e.name}") for e in MODULES}
        places = {e.code: fold(f"{e.name} {DIREZIONI[e.region]}") for e in COMANDI.values()}
        levels = {level: fold(_(label)) for level, label in LEVEL_LABELS.items()}
        self._texts = [
            (
                each,
                f"{fold(f'{each.name} {each.id} {each.card.notes}')} {each.crew} "
                f"{kinds[each.type]} {places[each.comando]} {levels[each.effective]}",
            )
            for each in modules
        ]

    def search(self, typed: str) -> list[ReadyModule]:
        """Those that have every word. A Comando's name or code stands for its modules alone."""
        if comando := find_comando(typed):
            return [each for each, _text in self._texts if each.comando == comando.code]
        if region := find_direzione(typed):
            return [each for each, _text in self._texts if each.region == region]
        words = fold(typed).split()
        return [each for each, text in self._texts if all(word in text for word in words)]
