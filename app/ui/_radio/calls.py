"""The radio calls that wait for the operator, and where the window shows them."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QFrame

from app.domain._calls import BUMP, Call, queue
from app.domain.language import _, ngettext
from app.ui._board import naming
from app.ui._desk import Desk
from app.ui._keys import Key
from app.ui._kit.controls import Button, Elided, restyle
from app.ui._kit.layouts import column, row
from app.ui._kit.prose import joined
from app.ui._links.indicators import Indicator
from app.ui._radio import wording


class Calls(QObject):
    changed = Signal()

    def __init__(self, desk: Desk, begin_entry: Callable[[str], object], parent: QObject) -> None:
        super().__init__(parent)
        self._desk, self._begin_entry = desk, begin_entry
        self.waiting: list[Call] = []
        self._answered: dict[str, int] = {}
        # A key that is still held becomes a call with no further frame.
        self._timer = QTimer(self, interval=BUMP // 2)
        self._timer.timeout.connect(self.refresh)
        self._timer.start()
        self._heard: object = None
        desk.board_changed.connect(self._board_changed)

    def answer(self, who: str = "") -> None:
        """Starts an entry from this caller, or from the one that has waited longest."""
        if call := self.dismiss(who):
            self._begin_entry(call.source)
        else:
            self._desk.notices.remark(_("Nessuna chiamata in coda."))

    def dismiss(self, who: str = "") -> Call | None:
        call = next((each for each in self.waiting if who in ("", each.who)), None)
        if call:
            last = call.heard.time if call.heard else 0
            self._answered[call.who] = max(self._desk.post.now(), last)
            self.refresh()
        return call

    def stop(self) -> None:
        self._timer.stop()

    def refresh(self) -> None:
        board, overs, now = self._desk.board, self._desk.radio.overs, self._desk.post.now()
        if overs or board.radio.heard or self.waiting:
            waiting = queue(board, overs, self._answered, now)
            if waiting != self.waiting:
                self.waiting = waiting
                self.changed.emit()

    def _board_changed(self) -> None:
        if self._desk.board.radio.heard is not self._heard:
            self._heard = self._desk.board.radio.heard
            self.refresh()


class RadioIndicator(Indicator):
    def __init__(self, desk: Desk, calls: Calls, open_page: Callable[[], object]) -> None:
        super().__init__(open_page)
        self._desk, self._calls = desk, calls
        self.hide()
        calls.changed.connect(self._refresh)
        desk.radio.states_changed.connect(self._refresh)

    def _refresh(self) -> None:
        self.say(wording.summary(self._desk.radio.states, len(self._calls.waiting)))


class CallCard(QFrame):
    """With a radio link it stays even when empty, so that a call moves nothing under a finger."""

    def __init__(self, desk: Desk, calls: Calls) -> None:
        super().__init__()
        self._desk, self._calls = desk, calls
        self.who, self.detail = Elided("", "heading"), Elided("", "muted")
        self._answer = Button(Key.CALL.label, calls.answer, icon="phone-in-talk")
        self._answer.setAccessibleName(_("Rispondi alla chiamata"))
        self._drop = Button(_("Togli dalla coda"), calls.dismiss, "quiet", "close", bare=True)
        for button in (self._answer, self._drop):
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        line = row((column(self.who, self.detail, gap=0), 1), self._answer, self._drop, gap=2)
        line.setContentsMargins(10, 3, 2, 3)
        self.setLayout(line)
        self.hide()
        calls.changed.connect(self._refresh)
        desk.radio.states_changed.connect(self._refresh)

    def _refresh(self) -> None:
        waiting = self._calls.waiting
        if waiting:
            first, more = waiting[0], len(waiting) - 1
            self.who.setText(wording.caller(first.squad, first.radio))
            queued = ngettext("un'altra in coda", "altre {n} in coda", more) if more else ""
            since = naming.when(first.since, self._desk.post.now())
            said = wording.said(first.heard) if first.heard else _("chiama")
            self.detail.setText(joined(since, queued, said))
        else:
            self.who.setText(_("Radio"))
            self.detail.setText(_("Nessuna chiamata"))
        for button in (self._answer, self._drop):
            button.setEnabled(bool(waiting))
        restyle(self, "role", "" if waiting else "card")
        restyle(self, "tone", "blue" if waiting else "")
        self.setVisible(bool(waiting or self._desk.radio.states))
