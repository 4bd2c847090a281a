"""Messages and progress, above the screen. They never take the focus."""

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QAccessible, QAccessibleAnnouncementEvent
from PySide6.QtWidgets import QFrame, QProgressBar, QWidget

from app.domain.language import _, ngettext
from app.ui._kit.controls import Button, Paragraph
from app.ui._kit.layouts import column, row
from app.ui._kit.theme import room

_DONE_MS = 8_000
_MOST_FLOATING = 2
_REMARK_MS = 15_000
_LONGEST = 700


class Action(NamedTuple):
    label: str
    run: Callable[[], object]


class Notice(QFrame):
    def __init__(
        self, text: str, tone: str, action: Action | None, dismiss: Callable[[], object]
    ) -> None:
        super().__init__()
        self.passing, self._label = False, Paragraph()
        self.setProperty("tone", tone)
        self.buttons = [Button(*action)] if action else []
        self.buttons.append(Button(_("Chiudi l'avviso"), dismiss, "quiet", "close", bare=True))
        for button in self.buttons:
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.line = row((self._label, 1), *self.buttons)
        self.line.setContentsMargins(12, 2, 2, 2)
        self.setLayout(self.line)
        self.say(text)

    def say(self, text: str) -> None:
        self.text = text
        self._label.setText(text if len(text) <= _LONGEST else text[:_LONGEST] + "…")
        QAccessible.updateAccessibility(QAccessibleAnnouncementEvent(self, text))


class Notices(QWidget):
    """A notice replaces the earlier one with the same key.

    Those that go by themselves float over the header, so that no button moves under a finger.
    """

    def __init__(self, window: QWidget) -> None:
        super().__init__()
        self._window = window
        self._floating = column(gap=4)
        self._layer = QWidget(window)
        self._layer.setLayout(self._floating)
        self._layer.hide()
        self._remark_timer = QTimer(self, singleShot=True, interval=_REMARK_MS)
        self._remark_timer.timeout.connect(lambda: self.remove("remark"))
        self.shown: dict[str, Notice] = {}
        self._column = column(gap=0)
        self.others = Button("", self._show_next)
        self.others.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        line = row((self._column, 1), self.others)
        line.setContentsMargins(12, 8, 12, 0)
        self.setLayout(line)
        self.hide()

    def done(self, text: str, action: Action | None = None) -> None:
        """Says that something worked, and goes away by itself."""
        notice = self._add("done", text, "green", action, passing=True)
        QTimer.singleShot(_DONE_MS, notice, lambda: self._expire(notice))

    def remark(self, text: str) -> None:
        """A caution that goes away by itself, or gives its place to the next."""
        if notice := self.shown.get("remark"):
            notice.say(text)
            self._arrange()
        else:
            self._add("remark", text, "amber", None, passing=True)
        self._remark_timer.start()

    def warn(
        self,
        key: str,
        text: str,
        action: Action | None = None,
        dismissed: Callable[[], object] | None = None,
    ) -> None:
        self._add(key, text, "amber", action, dismissed)

    def reword(self, key: str, text: str) -> bool:
        """In place, since its button may have the focus. False if it is not on show."""
        notice = self.shown.get(key)
        if notice and notice.text != text:
            notice.say(text)
        return notice is not None

    def fail(self, text: str, action: Action | None = None, key: str = "failure") -> None:
        self.remove("done")
        self._add(key, text, "red", action)

    def progress(self, key: str, text: str, cancel: Callable[[], object]) -> QProgressBar:
        notice = self._add(key, text, "blue", Action(_("Interrompi"), cancel), passing=True)
        notice.buttons.pop().hide()
        bar = QProgressBar(textVisible=False, maximum=0)
        bar.setAccessibleName(text)
        bar.setFixedWidth(room(140))
        notice.line.insertWidget(1, bar)
        return bar

    def remove(self, key: str) -> None:
        if notice := self.shown.pop(key, None):
            notice.hide()
            notice.deleteLater()
            self._arrange()

    def take_focus(self) -> None:
        if on_show := [each for each in self.shown.values() if each.isVisible()]:
            on_show[-1].buttons[0].setFocus()

    def _add(
        self,
        key: str,
        text: str,
        tone: str,
        action: Action | None,
        dismissed: Callable[[], object] | None = None,
        *,
        passing: bool = False,
    ) -> Notice:
        def dismiss() -> None:
            self.remove(key)
            if dismissed:
                dismissed()

        self.remove(key)
        notice = self.shown[key] = Notice(text, tone, action, dismiss)
        notice.passing = passing
        if tone != "red":  # No warning hides a failure.
            for failure in [k for k, each in self.shown.items() if each.property("tone") == "red"]:
                self.shown[failure] = self.shown.pop(failure)
        (self._floating if passing else self._column).addWidget(notice)
        self._arrange()
        return notice

    def _show_next(self) -> None:
        key = next(key for key, each in reversed(self.shown.items()) if not each.passing)
        self.shown = {key: self.shown.pop(key), **self.shown}
        self._arrange()

    def _expire(self, notice: Notice) -> None:
        if self.shown.get("done") is notice:
            self.remove("done")

    def _arrange(self) -> None:
        """Lasting notices share one row, so that the logbook keeps its room."""
        passing = [each for each in self.shown.values() if each.passing]
        staying = [each for each in self.shown.values() if not each.passing]
        for notices, most in ((passing, _MOST_FLOATING), (staying, 1)):
            for age, notice in enumerate(reversed(notices)):
                notice.setVisible(age < most)
        self.others.rename(ngettext("Un altro avviso", "Altri {n} avvisi", len(staying) - 1))
        self.others.setVisible(len(staying) > 1)
        width = self._window.width() * 2 // 5
        self._floating.invalidate()
        height = self._floating.totalHeightForWidth(width) if passing else 0
        self._layer.setGeometry(self._window.width() - width - 4, 2, width, height)
        self._layer.setVisible(bool(passing))
        self._layer.raise_()
        self.setVisible(bool(staying))
