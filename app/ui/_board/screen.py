"""What the three board screens share: a list, the chosen item in full, and its actions."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QMenu, QWidget

from app.domain.board import Board, Done, Step
from app.domain.language import _
from app.domain.progress import Progress
from app.ui._board import naming
from app.ui._editor import Panels, Values, Work
from app.ui._exporting import export_file
from app.ui._keys import Key
from app.ui._kit.controls import Area, Button, Check, Choice, Elided, Field, Label
from app.ui._kit.facts import Facts
from app.ui._kit.items import Item, ItemList
from app.ui._kit.layouts import STRETCH, Flow, box, column, framed, row, scrolling
from app.ui._kit.theme import look
from app.ui._notices import Action
from app.ui._screen import Screen, Shell

if TYPE_CHECKING:
    from app.reports.jobs import Printout
    from app.ui._board.importing import ImportPanel

_MOST_ACTIONS = 15
_TYPING_PAUSE_MS = 120


class View(NamedTuple):
    name: str
    keys: Callable[[Board, int], Sequence[str]]
    empty: str = ""


class BoardScreen(Screen):
    """A subclass says what its items are, and what can be done with one."""

    def __init__(
        self,
        shell: Shell,
        title: str,
        new: str,
        views: dict[str, View],
        above: QWidget | None = None,
        *,
        fills_side: bool = False,
    ) -> None:
        """If `above` fills the side, the buttons go under the card to stay in sight."""
        super().__init__(shell)
        self.selected = ""
        self._views, self._above = views, above
        self._shown: tuple[str, str] = ("", "")
        self._actions: Sequence[Action] = ()
        self._importer: ImportPanel | None = None
        self._came_from_list = False
        self.summary, self.heading = Elided("", "muted"), Elided("", "heading")
        self.search = Field(_("Cerca"), f"{_('Cerca')}  {Key.SEARCH.label}")
        self.view = Choice(_("Mostra"), [(view.name, key) for key, view in views.items()])
        self.new_button = Button(new, self.new, "main", "plus")
        self.others = Button(_("Altro"), lambda: None, icon="dots-horizontal")
        self.menu = QMenu(self)
        self.menu.aboutToShow.connect(self._fill_menu)
        self.others.setMenu(self.menu)
        self.list = ItemList(title)
        self.text = Facts(_("Scheda"))
        self.buttons = [Button("", partial(self._act, n)) for n in range(_MOST_ACTIONS)]
        buttons = box(Flow(*self.buttons))
        side = filter(None, [above, None if fills_side else buttons])
        self._tools = box(column(*side, STRETCH, margin=10))
        self.panels = Panels(self.desk, box(column(scrolling(column(self._tools))), "card"), 340)
        self._named = column(Label(title, "title"), gap=0)
        foot = row(buttons, margin=4) if fills_side else row()
        parts = (row(self.heading, margin=8), (self.text, 1), foot)
        card = box(column(*parts, gap=0, margin=4), "card")
        self.middle = column((row((framed(self.list), 6), (card, 5)), 1))
        bar = row((self._named, 5), (self.search, 2), self.view, self.new_button, self.others)
        self._top = column(bar, gap=0)
        self.lay_out(self._top, (row((self.middle, 1), self.panels), 1))
        self._place_summary()
        self._pause = QTimer(self, singleShot=True, interval=_TYPING_PAUSE_MS)
        self._wire()

    def new(self) -> None:
        raise NotImplementedError

    def edit(self) -> None:
        raise NotImplementedError

    def matching(self, board: Board, words: str) -> list[str]:
        raise NotImplementedError

    def item(self, board: Board, key: str, now: int) -> Item | None:
        raise NotImplementedError

    def described(self, board: Board, key: str) -> str:
        raise NotImplementedError

    def summarised(self, board: Board) -> str:
        raise NotImplementedError

    def actions_for(self, key: str) -> list[Action]:
        raise NotImplementedError

    def other_actions(self) -> list[Action]:
        raise NotImplementedError

    def history(self, key: str) -> list[Step]:
        """Called off the window's thread."""
        return []

    def appendix(self, key: str) -> str:
        """What follows the description. Called off the window's thread."""
        return naming.history_text(self.history(key), self.desk.post.now())

    def enter(self) -> None:
        self._came_from_list = False
        if self.panels.is_home:
            self._searched()
        (self.list if self.panels.is_home else self.panels.current).setFocus()

    def showEvent(self, event: QShowEvent) -> None:
        # The appendix may quote entries that have been corrected since.
        self._shown = (self._shown[0], "")
        self.refresh()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.StyleChange and self.layout():
            self._place_summary()

    def back(self) -> None:
        if not self.panels.is_home:
            self.panels.shut()
        elif self._came_from_list and self._tools.isAncestorOf(self.focusWidget()):
            self.list.setFocus()
        elif self.search.text():
            self.search.clear()
            self._searched()
        else:
            super().back()

    def show_view(self, view: str) -> None:
        self.search.clear()
        self.view.choose(view)
        self._searched()

    def select(self, key: str) -> None:
        self.selected = key
        self.list.clearSelection()
        self.refresh()
        self.list.choose(key)

    def refresh(self) -> None:
        """A search looks everywhere: whoever asks for a name does not know where it is filed."""
        if not self.isVisible():
            return
        board, now, words = self.desk.board, self.desk.post.now(), self.search.text().strip()
        view = self._views[self.view.key]
        keys = self.matching(board, words) if words else list(view.keys(board, now))
        if self.selected not in keys and self.item(board, self.selected, now):
            # It stays until the operator moves on: the marked row is always the one acted upon.
            was = self.list.keys.index(self.selected) if self.selected in self.list.keys else 0
            keys.insert(was, self.selected)
        self.view.setEnabled(not words)
        self.list.empty = (not words and view.empty) or _("Nessun risultato.")
        self.list.show_keys(keys, lambda key: self.item(board, key, now) or Item(key, ""))
        self.summary.setText(self.summarised(board))
        self._show_selected()

    def bind_to_selected(self, key: Key, action: Callable[[], object]) -> None:
        key.bind(self, lambda: action() if self.selected else None)

    def run(self, work: Work) -> None:
        self.desk.write(work, self.desk.warn_of)

    def ask(
        self,
        kind: str,
        verb: str,
        fields: Callable[[], dict[str, Field | Area | Choice | Check]],
        plan: Callable[[Values], Work],
        note: str = "",
        values: Values | None = None,
    ) -> None:
        """A few questions about the chosen item, in the side panel."""
        editor = self.panels.editor(kind, verb, fields, note)
        editor.begin(self.selected, self.heading.text(), values or {}, plan)

    def print_order(self, name: str, what: str, **more: Any) -> None:
        def make(progress: Progress) -> "Printout":
            from app.reports import jobs

            return jobs.make(self.desk.post, jobs.Order(jobs.What[what], **more), progress)

        self.shell.print_other(name, make)

    def import_file(self, subject: str) -> None:
        from app.ui._board.importing import ImportPanel

        self._importer = self._importer or ImportPanel(self.desk, subject, self.panels)
        self._importer.choose_file(self)

    def export(self, name: str, suffix: str, write: Callable[[Path, Progress], Path]) -> None:
        emergency = self.desk.emergency
        export_file(self.desk, self, f"{name} {emergency.codem or emergency.name}{suffix}", write)

    def export_action(self, label: str, subject: str, suffix: str, **more: bool) -> Action:
        def write(path: Path, progress: Progress) -> Path:
            from app.exchange import board

            return board.export(self.desk.post, board.Subject[subject], path, progress, **more)

        return Action(label, partial(self.export, self.list.accessibleName(), suffix, write))

    def _place_summary(self) -> None:
        """Large text leaves it too little room beside the search."""
        for layout in (self._named, self._top):
            layout.removeWidget(self.summary)
        (self._top if look.scale > 1.1 else self._named).addWidget(self.summary)

    def _wire(self) -> None:
        self._pause.timeout.connect(self._searched)
        self.search.textEdited.connect(lambda: self._pause.start())
        self.search.returnPressed.connect(lambda: self._searched(go=True))
        self.view.currentIndexChanged.connect(lambda: self._searched())
        self.list.chosen.connect(self._chosen)
        self.list.opened.connect(self._opened)
        self.panels.closed.connect(self.list.setFocus)
        self.panels.saved.connect(self._saved)
        self.desk.board_changed.connect(self.refresh)
        self.shell.alarm.ticked.connect(self.refresh)
        Key.SEARCH.bind(self, lambda: self.search.setFocus(Qt.FocusReason.ShortcutFocusReason))
        Key.FILTER.bind(self, self.view.setFocus)
        Key.LIST.bind(self, self.list.setFocus)
        Key.NEW.bind(self, self.new)
        self.bind_to_selected(Key.EDIT, self.edit)
        Key.OTHERS.bind(self, self.others.showMenu)
        self.new_button.setToolTip(Key.NEW.label)
        self.others.setToolTip(Key.OTHERS.label)

    def _searched(self, *, go: bool = False) -> None:
        self._pause.stop()
        before, self.selected = self.selected, ""
        self.refresh()
        self.select(before if before in self.list.keys else next(iter(self.list.keys), ""))
        if go:
            self.list.setFocus()

    def _chosen(self, key: str) -> None:
        if key:
            self.selected = key
            self._show_selected()

    def _opened(self, key: str) -> None:
        self._came_from_list = True
        self.panels.go_home()
        (self._above or self.buttons[0]).setFocus()

    def _saved(self, done: Done[Any]) -> None:
        if key := getattr(done.value, "id", ""):
            self.select(key)

    def _show_selected(self) -> None:
        board, key = self.desk.board, self.selected
        item = self.item(board, key, self.desk.post.now())
        self.heading.setText(item.title if item else "")
        self._tools.setVisible(item is not None)
        self._actions = self.actions_for(key) if item else ()
        for position, button in enumerate(self.buttons):
            if position < len(self._actions):
                button.rename(self._actions[position].label)
            button.setVisible(position < len(self._actions))
        shown = (key, self.described(board, key) if item else "")
        if item is None:
            self.selected = ""
        if shown != self._shown:
            same, self._shown = shown[0] == self._shown[0], shown
            if not same or item is None:
                self.text.setPlainText(shown[1])
            if item:
                found = partial(self._show_appendix, shown)
                self.desk.reader.submit(partial(self.appendix, key), found, self.desk.report)

    def _show_appendix(self, shown: tuple[str, str], appendix: str) -> None:
        if shown == self._shown:
            scrolled = self.text.verticalScrollBar().value()
            self.text.setPlainText(f"{shown[1]}\n\n{appendix}".strip())
            self.text.verticalScrollBar().setValue(scrolled)

    def _act(self, position: int) -> None:
        if position < len(self._actions):
            self._actions[position].run()

    def _fill_menu(self) -> None:
        self.menu.clear()
        for label, run in self.other_actions():
            self.menu.addAction(label).triggered.connect(partial(_run, run))


def _run(action: Callable[[], object], _checked: bool = False) -> None:
    action()
