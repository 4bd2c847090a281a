"""One area or one layer in full, with what can be done to it."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QFrame, QWidget

from app.domain.language import _
from app.ui._kit.controls import Button, Elided, Remark
from app.ui._kit.layouts import Flow, box, column, title_row
from app.ui._notices import Action


class Card(QFrame):
    """Removing takes a second press, on another button: it reaches every seat at once."""

    def __init__(
        self,
        body: QWidget,
        actions: Sequence[Action],
        remove: Callable[[], object],
        close: Callable[[], object],
    ) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.subject = ""
        self.title, self.caution = Elided("", "heading"), Remark()
        self._remove = Button(_("Togli"), lambda: self._ask(True))
        self._keep = Button(_("Lascia"), lambda: self._ask(False))
        self._actions = box(Flow(*(Button(*each) for each in actions), self._remove))
        self._question = box(Flow(self._keep, Button(_("Togli dalla mappa"), remove, "main")))
        self._question.hide()
        heading = title_row(self.title, close)
        parts = (self.caution, (body, 1), self._actions, self._question)
        self.setLayout(column(heading, *parts, margin=10))
        self.setFocusProxy(body)

    def begin(self, subject: str) -> None:
        self.subject = subject
        self._actions.show()
        self._question.hide()

    def _ask(self, asking: bool) -> None:
        shown, hidden = (self._question, self._actions)[:: 1 if asking else -1]
        shown.show()
        (self._keep if asking else self._remove).setFocus()
        hidden.hide()
