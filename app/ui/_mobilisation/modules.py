"""Every module on the readiness board."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from app.domain._readiness_search import ModuleIndex
from app.domain.board import Board, Done
from app.domain.errors import Refused
from app.domain.holdings import Tally, tally
from app.domain.language import _
from app.domain.progress import Progress
from app.domain.readiness import LEVEL_LABELS, Level, ReadinessBoard, ReadyModule
from app.post import Imported
from app.ui._board.screen import View
from app.ui._editor import Values, Work
from app.ui._kit import picker
from app.ui._kit.controls import Check, Field
from app.ui._kit.items import Item
from app.ui._mobilisation import module_form
from app.ui._mobilisation import readiness_wording as wording
from app.ui._mobilisation.readiness_page import ReadinessPage
from app.ui._notices import Action
from app.ui._screen import Shell

if TYPE_CHECKING:
    from app.reports.jobs import Printout


def _is_at(level: Level, module: ReadyModule, _now: int) -> bool:
    return module.effective is level


class ModulesPage(ReadinessPage):
    def __init__(self, shell: Shell) -> None:
        empty = _("Nessun modulo. Ctrl+N ne aggiunge uno; «Altro» importa un file.")
        views = {
            "all": View(_("Tutti"), lambda *_when: list(self.ready.modules), empty),
            **{
                level.value: self._view(_(label), partial(_is_at, level))
                for level, label in LEVEL_LABELS.items()
            },
            "sent": self._view(_("Inviati"), lambda each, _now: each.sent is not None),
            "stale": self._view(
                _("Da aggiornare"),
                lambda each, now: wording.is_stale(each.told.time, now),
                _("Qui trovi i moduli di cui non si sa nulla da più di un giorno."),
            ),
        }
        super().__init__(shell, _("Prontezza"), _("Modulo"), views)

    def digest(self, ready: ReadinessBoard) -> tuple[ModuleIndex, Tally]:
        return ModuleIndex(ready.modules.values()), tally(ready.modules.values())

    def take(self, ready: ReadinessBoard, digest: tuple[ModuleIndex, Tally]) -> None:
        self._index, self._total = digest

    def saved(self, done: Done[Any]) -> None:
        self.read(getattr(done.value, "id", ""))

    def look_for(self, words: str) -> None:
        self.panels.go_home()
        self.search.setText(words)
        self.enter()

    def new(self, **values: str) -> None:
        module_form.add(self.panels, self.desk, self.ready, values)

    def edit(self) -> None:
        module_form.edit(self.panels, self.desk, self.ready, self.ready.modules[self.selected])

    def print(self) -> None:
        """What the list shows."""

        def make(progress: Progress) -> "Printout":
            from app.reports.readiness import board

            return board(self.desk.post, only, choice, progress)

        filtered = self.view.currentText() if self.view.currentIndex() else ""
        choice = self.search.text().strip() or filtered
        only = set(self.list.keys) if choice else None
        self.shell.print_other(_("Prontezza"), make)

    def matching(self, board: Board, words: str) -> list[str]:
        return [each.id for each in self._index.search(words)]

    def item(self, board: Board, key: str, now: int) -> Item | None:
        found = self.ready.modules.get(key)
        return wording.module_item(found, now) if found else None

    def described(self, board: Board, key: str) -> str:
        module = self.ready.modules[key]
        others = self.ready.modules.values() if module.crew else ()
        mates = [each.name for each in others if each.crew == module.crew and each.id != key]
        return wording.module_text(module, mates, self.desk.post.now())

    def summarised(self, board: Board) -> str:
        return self.summary_of(wording.tally_line(self._total))

    def actions_for(self, key: str) -> list[Action]:
        def doing(label: str, work: Work) -> Action:
            return Action(label, partial(self.run, work))

        module, verbs = self.ready.modules[key], self.desk.post.readiness
        edit = Action(_("Modifica"), self.edit)
        if module.sent:
            back = partial(verbs.bring_back, [key])
            if not module.clash:
                return [doing(_("È rientrato"), back), edit]
            is_alone = all(each.module == module.name for each in module.clash)
            settle = [Action(_("Scegli la destinazione…"), self._ask_where)] * is_alone
            return [*settle, doing(_("Non è partito"), back), edit]
        return [
            doing(_("Conferma: è ancora così"), partial(verbs.confirm, [key])),
            edit,
            *(
                doing(_(label), partial(verbs.set_level, key, level))
                for level, label in LEVEL_LABELS.items()
                if level is not module.level
            ),
            *[Action(_("È partito…"), self._ask_where)] * (not module.crew_away_with),
            Action(_("Togli dal quadro…"), self._ask_to_remove),
        ]

    def other_actions(self) -> list[Action]:
        return [
            Action(_("Stampa i moduli in elenco"), self.print),
            Action(_("Importa da CSV o XLSX…"), self._choose_file),
            Action(_("Esporta in XLSX…"), partial(self._export, ".xlsx")),
            Action(_("Esporta in CSV…"), partial(self._export, ".csv")),
        ]

    def _view(self, name: str, shows: Callable[[ReadyModule, int], bool], empty: str = "") -> View:
        def keys(_board: Board, now: int) -> list[str]:
            return [id for id, each in self.ready.modules.items() if shows(each, now)]

        return View(name, keys, empty)

    def _ask_where(self) -> None:
        key, send = self.selected, self.desk.post.readiness.send
        self.ask(
            "module-sent",
            _("Segna come inviato"),
            lambda: {"to": Field(_("Destinazione"), _("Per esempio: Rieti"))},
            lambda values: partial(send, [key], values["to"]),
            _("Non è più pronto, e nemmeno i moduli con lo stesso equipaggio."),
        )

    def _ask_to_remove(self) -> None:
        def plan(values: Values) -> Work:
            if not values["sure"]:
                raise Refused(_("Spunta la casella per confermare."))
            return partial(self.desk.post.readiness.remove, [key])

        key = self.selected
        note = _("Sparisce per tutti i posti. Se è solo fermo, scegli «Non disponibile».")
        self.ask(
            "module-removal",
            _("Togli"),
            lambda: {"sure": Check(_("Il modulo non esiste più"))},
            plan,
            note,
        )

    def _choose_file(self) -> None:
        def work(path: Path, progress: Progress) -> Imported:
            from app.exchange.readiness import import_readiness

            return import_readiness(self.desk.post, path, progress)

        def done(result: Imported) -> None:
            said = _("Moduli nuovi o cambiati: {imported}. Uguali: {skipped}.")
            self.desk.notices.done(said.format(imported=result.imported, skipped=result.skipped))
            if result.warnings:
                self.desk.notices.warn("readiness", " ".join(result.warnings))
            self.read()

        def chosen(path: Path) -> None:
            self.desk.job(_("Importazione"), partial(work, path), done)

        filters = [f"{_('Tabelle')} (*.xlsx *.csv *.txt *.jsonl)"]
        picker.open_file(self, _("Importa"), filters, chosen)

    def _export(self, suffix: str) -> None:
        def write(path: Path, progress: Progress) -> Path:
            from app.exchange.readiness import export_readiness

            return export_readiness(self.desk.post, path, progress)

        self.export(_("Prontezza"), suffix, write)
