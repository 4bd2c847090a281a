"""The procedures that can be started, and the Comando's own files."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QEvent, QUrl
from PySide6.QtGui import QDesktopServices

from app.domain.board import Board, Done
from app.domain.language import _, ngettext
from app.domain.procedures import Procedure
from app.domain.progress import Progress
from app.domain.text import fold
from app.exchange import procedures
from app.exchange.procedures import Listed
from app.ui._board.naming import span
from app.ui._board.screen import BoardScreen, View
from app.ui._editor import Editor, Input, Values, Work, time_field
from app.ui._kit import picker
from app.ui._kit.controls import Field
from app.ui._kit.cursor import has_cursor
from app.ui._kit.items import Item
from app.ui._kit.prose import joined, paragraphs
from app.ui._notices import Action
from app.ui._procedures import naming
from app.ui._procedures.forms import Pick, Tick, fit
from app.ui._screen import Shell

if TYPE_CHECKING:
    from app.reports.jobs import Printout
    from app.ui._procedures.screen import ProceduresScreen

_DIGITS = "123456789"


class LibraryPage(BoardScreen):
    """An item's key is its file's path."""

    def __init__(self, shell: Shell, home: "ProceduresScreen") -> None:
        self._home = home
        self._files: dict[str, Listed] = {}
        self._starting: Procedure | None = None
        self._early = ""
        views = {
            "all": View(_("Tutte"), lambda _board, _now: list(self._files)),
            "own": View(
                _("Del Comando"),
                lambda _board, _now: [key for key, each in self._files.items() if each.own],
                _("Nessun file del Comando. Scegli una procedura e premi «Modifica una copia»."),
            ),
        }
        super().__init__(shell, _("Procedure"), _("Avvia"), views)
        self.list.typed.connect(self._start_by_number)

    def enter(self) -> None:
        super().enter()
        self._read()

    def event(self, event: QEvent) -> bool:
        # The operator may be coming back from editing a file.
        if event.type() == QEvent.Type.WindowActivate and self.isVisible():
            self._read()
        return super().event(event)

    def new(self) -> None:
        chosen = self._files.get(self.selected)
        if chosen and chosen.procedure:
            self._ask_to_start(chosen.procedure)

    def edit(self) -> None:
        def made(path: Path) -> None:
            said = _("Modifica il file, salvalo e torna qui: {path}").format(path=path)
            self.desk.notices.done(said)
            QDesktopServices.openUrl(QUrl.fromLocalFile(path))

        self._change(partial(procedures.copy_to_edit, self.desk.post, self._file), made)

    def print(self) -> None:
        chosen = self._files.get(self.selected)
        if not (chosen and (procedure := chosen.procedure)):
            return super().print()

        def make(progress: Progress) -> "Printout":
            from app.reports.procedures import checklist

            return checklist(self.desk.post, procedure, progress)

        return self.shell.print_other(_("Lista di controllo"), make)

    def matching(self, board: Board, words: str) -> list[str]:
        def has_all(each: Listed) -> bool:
            return all(word in fold(each.title) for word in fold(words).split())

        return [key for key, each in self._files.items() if has_all(each)]

    def item(self, board: Board, key: str, now: int) -> Item | None:
        if (listed := self._files.get(key)) is None:
            return None
        if (procedure := listed.procedure) is None:
            cause = listed.faults.partition("\n")[0]
            return Item(key, listed.title, cause, _("Da correggere"), "red", alert="red")
        detail = joined(
            ngettext("{n} ruolo", "{n} ruoli", len(procedure.roles)),
            ngettext("{n} fase", "{n} fasi", len(procedure.phases)),
            span(procedure.minutes) if procedure.minutes else "",
        )
        position, badge = list(self._files).index(key), _("Del Comando") * listed.own
        digit = _DIGITS[position : position + 1]
        return Item(key, listed.title, detail, badge, "violet", letter=digit)

    def described(self, board: Board, key: str) -> str:
        listed = self._files[key]
        return paragraphs(
            listed.faults,
            _("Sostituisce quella fornita con il programma.") * listed.replaces,
            naming.outline(listed.procedure) if listed.procedure else "",
            str(listed.path) * listed.own,
        )

    def summarised(self, board: Board) -> str:
        bad = sum(each.procedure is None for each in self._files.values())
        if bad:
            return ngettext("Un file è da correggere.", "{n} file sono da correggere.", bad)
        return _("Premi il numero di una procedura per avviarla.")

    def actions_for(self, key: str) -> list[Action]:
        listed, actions = self._files[key], []
        if listed.procedure:
            actions.append(Action(_("Avvia la procedura"), self.new))
            actions.append(Action(_("Stampa in bianco"), self.print))
        if not listed.own:
            return [*actions, Action(_("Modifica una copia"), self.edit)]
        label = _("Torna all'originale") if listed.replaces else _("Togli il file")
        return [
            *actions,
            Action(_("Modifica il file"), self.edit),
            Action(_("Controlla il file"), self._check),
            Action(label, self._withdraw),
        ]

    def other_actions(self) -> list[Action]:
        filters = [f"{_('Testo')} (*.txt)"]
        add = partial(picker.open_file, self, _("Aggiungi un file"), filters, self._add)
        return [Action(_("Aggiungi un file"), add)]

    @property
    def _file(self) -> Listed:
        return self._files[self.selected]

    def _read(self, then: Callable[[], object] | None = None) -> None:
        def show(found: list[Listed]) -> None:
            self._files = {str(each.path): each for each in found}
            self.refresh()
            if self.selected not in self._files:
                self.select(next(iter(self.list.keys), ""))
            if then:
                then()
            early, self._early = self._early, ""
            if early and has_cursor(self.list):
                self._start_by_number(early)

        self.desk.reader.submit(partial(procedures.library, self.desk.post), show, self.desk.report)

    def _change(self, work: Callable[[], Path], done: Callable[[Path], object]) -> None:
        def changed(path: Path) -> None:
            self._read(lambda: self.select(str(path)) if str(path) in self._files else None)
            done(path)

        self.desk.write(work, changed)

    def _add(self, path: Path) -> None:
        def added(kept: Path) -> None:
            self.desk.notices.remove("failure")
            self.desk.notices.done(_("Salvato in {path}").format(path=kept))

        self._change(partial(procedures.add, self.desk.post, path), added)

    def _withdraw(self) -> None:
        def moved(path: Path) -> None:
            self.desk.notices.done(_("Il file tolto resta in {path}").format(path=path))

        self._change(partial(procedures.withdraw, self.desk.post, self._file), moved)

    def _check(self) -> None:
        def say(key: str) -> None:
            if (listed := self._files.get(key)) and listed.procedure:
                self.desk.notices.done(_("Il file è corretto."))
            elif listed:
                self.desk.notices.remark(listed.faults.partition("\n")[0])

        self._read(partial(say, self.selected))

    def _start_by_number(self, typed: str) -> None:
        if not self._files:
            self._early = typed  # Typed before the files had been read.
        elif key := dict(zip(_DIGITS, self._files, strict=False)).get(typed):
            self.select(key)
            self.new()

    def _ask_to_start(self, procedure: Procedure) -> None:
        def fields() -> dict[str, Input]:
            return {
                "subject": Field(_("Oggetto"), _("Luogo o nave, se serve")),
                "drill": Tick(_("È una prova")),
                "phase": Pick(_("Fase")),
                "time": time_field(),
            }

        def wire(editor: Editor) -> None:
            fit(editor)
            editor.edited.connect(lambda _key: self._explain_phase(editor))

        def plan(typed: Values) -> Work:
            how: dict[str, Any] = {"phase": int(typed["phase"]), "time": editor.time()}
            start = self.desk.post.runs.start
            return partial(start, procedure, typed["subject"], drill=bool(typed["drill"]), **how)

        self._starting = procedure
        editor = self.panels.editor("run-start", _("Avvia la procedura"), fields, wire=wire)
        phase = editor.fields["phase"]
        assert isinstance(phase, Pick)
        phase.offer((each.name, str(n)) for n, each in enumerate(procedure.phases))
        if around := phase.parentWidget():
            around.setVisible(len(procedure.phases) > 1)
        editor.begin(procedure.title, procedure.title, {}, plan)

    def _explain_phase(self, editor: Editor) -> None:
        if self._starting:
            editor.remarks["phase"].say(self._starting.phases[int(editor.values["phase"])].when)

    def _saved(self, done: Done[Any]) -> None:
        if self.isVisible():
            self._home.show_run(done.value.id)
