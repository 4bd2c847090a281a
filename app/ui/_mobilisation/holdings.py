"""The modules on the board against those that Scheda 16 asks of each region."""

from collections.abc import Mapping
from itertools import count
from typing import TYPE_CHECKING

from app.domain.board import Board
from app.domain.comandi import COMANDI, DIREZIONI
from app.domain.holdings import Holding, holdings, with_halves
from app.domain.language import _, ngettext
from app.domain.progress import Progress
from app.domain.readiness import ReadinessBoard
from app.domain.text import fold
from app.ui._board.screen import View
from app.ui._kit.items import Item
from app.ui._kit.prose import joined, paragraphs
from app.ui._mobilisation import readiness_wording as wording
from app.ui._mobilisation.readiness_page import ReadinessPage
from app.ui._notices import Action
from app.ui._screen import Shell

if TYPE_CHECKING:
    from app.reports.jobs import Printout

_NATION = ""
_Held = Mapping[str, Mapping[str, Holding]]


def _line(held: Holding) -> str:
    said = _("previsti {assigned} · in elenco {listed} · pronti {ready}")
    return said.format(assigned=with_halves(held.assigned), listed=held.listed, ready=held.ready)


def _lacking(missing: int) -> str:
    return ngettext("ne manca {n}", "ne mancano {n}", missing) if missing else ""


class HoldingsPage(ReadinessPage):
    """A row's key is a type's code, and the view is the region."""

    def __init__(self, shell: Shell) -> None:
        zones = {_NATION: _("Italia"), **DIREZIONI}
        views = {code: View(name, self._types) for code, name in zones.items()}
        super().__init__(shell, _("Dotazione"), _("Modulo"), views)

    def digest(self, ready: ReadinessBoard) -> _Held:
        assigned = self.desk.post.readiness.assigned()
        return {zone: holdings(ready, assigned, zone) for zone in (_NATION, *DIREZIONI)}

    def take(self, ready: ReadinessBoard, digest: _Held) -> None:
        self._held = digest

    def new(self) -> None:
        code, region = self.selected, self.view.key
        name = f"{code}-{region}-" if region else f"{code}-"
        if code and region:
            free = (n for n in count(1) if f"{name}{n:02}" not in self.ready.modules)
            name += f"{next(free):02}"
        self.lead_to(lambda screen: screen.new_module(name=name if code else ""))

    def edit(self) -> None:
        words = f"{self.selected}-{self.view.key}"
        self.lead_to(lambda screen: screen.show_modules(words))

    def print(self) -> None:
        def make(progress: Progress) -> "Printout":
            from app.reports.readiness import holdings_table

            return holdings_table(self.desk.post, region, progress)

        region = self.view.key
        self.shell.print_other(_("Dotazione"), make)

    def matching(self, board: Board, words: str) -> list[str]:
        texts = {code: fold(f"{code} {name}") for code, name in wording.TYPE_NAMES.items()}
        return [code for code, text in texts.items() if all(w in text for w in fold(words).split())]

    def item(self, board: Board, key: str, now: int) -> Item | None:
        if (held := self._held[self.view.key].get(key)) is None:
            return None
        complete = _("completo") if (held.assigned or 0) >= 1 else ""
        title = joined(key, wording.TYPE_NAMES[key])
        tone = "amber" if held.missing else "green"
        return Item(key, title, _line(held), _lacking(held.missing) or complete, tone)

    def described(self, board: Board, key: str) -> str:
        region, held = self.view.key, self._held[self.view.key][key]
        if region:
            some = (e for e in self.ready.modules.values() if (e.type, e.region) == (key, region))
            parts = {e.name: joined(COMANDI[e.comando].name, wording.state(e)) for e in some}
        else:
            every = {name: self._held[code][key] for code, name in DIREZIONI.items()}
            parts = {name: _line(e) for name, e in every.items() if e.assigned or e.listed}
        zones = [region] if region else DIREZIONI
        if held.assigned is None:
            note = _("La Scheda 16 non assegna questo modulo alle regioni.")
        elif any((self._held[zone][key].assigned or 0) % 1 for zone in zones):
            note = _("½ è un modulo formato da due Direzioni: basta che lo elenchi una.")
        else:
            note = ""
        total = paragraphs({self.view.currentText(): _line(held)})
        return paragraphs(total, note, parts)

    def summarised(self, board: Board) -> str:
        held = self._held[self.view.key].values()
        said = _("{listed} in elenco, {assigned} previsti dalla Scheda 16")
        assigned = with_halves(sum(each.assigned or 0 for each in held))
        return self.summary_of(said.format(listed=sum(e.listed for e in held), assigned=assigned))

    def actions_for(self, key: str) -> list[Action]:
        return [
            *[Action(_("Mostra i moduli"), self.edit)]
            * bool(self._held[self.view.key][key].listed),
            Action(_("Aggiungi un modulo"), self.new),
            *self.other_actions(),
        ]

    def other_actions(self) -> list[Action]:
        return [Action(_("Stampa la dotazione"), self.print)]

    def _types(self, _board: Board, _now: int) -> list[str]:
        return [code for code, e in self._held[self.view.key].items() if e.assigned or e.listed]
