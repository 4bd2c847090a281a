"""Someone at the real window, who acts through keys and clicks."""

import time

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QFileDialog, QLabel, QLineEdit

from app.ui._keys import Key
from app.ui._launch import speak, start_application
from app.ui._window import Window

PATIENCE = 30


class Operator:
    def __init__(self, post, home=None):
        speak(start_application(), post)
        self.post = post
        self.window = Window(post, home)
        self.window.show()
        self.come_back()

    def come_back(self):
        self.window.activateWindow()
        self.until(self.window.isActiveWindow)
        self.settle()

    def close(self):
        if self.window is not None:
            self.window._leaving_anyway = True
            self.window.close()
            self.window.deleteLater()
            QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
            self.window = None

    @property
    def screen(self):
        workplace = self.window.workplace
        return workplace.screens[workplace.current]

    @property
    def diario(self):
        return self.window.workplace.screens[Key.DIARIO]

    @property
    def focus(self):
        if not (QApplication.activePopupWidget() or self.window.isActiveWindow()):
            # The offscreen platform activates a popup, and nothing once that has closed.
            self.window.activateWindow()
            QApplication.processEvents()
        return QApplication.focusWidget()

    @property
    def draft(self):
        return self.diario.bar.text.toPlainText()

    @property
    def listed(self):
        return [line.entry.text for line in self.diario.list.lines]

    @property
    def sees(self):
        """The text of every label on show."""
        labels = self.window.findChildren(QLabel)
        return "\n".join(each.text() for each in labels if each.isVisible())

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline, f"waited in vain; on show:\n{self.sees}"
            QApplication.processEvents()
            time.sleep(0.002)

    def settle(self):
        for _round in range(3):
            QApplication.processEvents()
            self.until(lambda: not self.window.workplace or self.window.desk.has_board)
            upkeep = self.window.workplace and self.window.workplace.upkeep.worker
            self.until(lambda w=upkeep: self.window.desk.is_idle and not (w and w.pending))

    def notice_news(self):
        """What the next half second would bring."""
        self.settle()
        self.window.desk._poll()
        self.settle()
        if self.window.workplace:
            self.window.workplace.alarm.check()
            self.settle()

    def _target(self):
        QApplication.processEvents()
        popup = QApplication.activePopupWidget()
        target = (popup.focusWidget() or popup) if popup else self.focus
        assert target, "nothing has the focus"
        return target

    def press(self, *keys, wait=True):
        for key in keys:
            QTest.keySequence(self._target(), QKeySequence(key))
            if wait:
                self.settle()

    def type(self, text):
        for character in text:
            target = self._target()
            if character.isascii():
                QTest.keyClicks(target, character)
            else:
                plain = Qt.KeyboardModifier.NoModifier
                QApplication.sendEvent(target, QKeyEvent(QEvent.Type.KeyPress, 0, plain, character))

    def replace(self, text):
        self.press("Ctrl+A", "Delete")
        self.type(text)

    def write(self, text):
        self.type(text)
        self.press("Return")

    def tab_to(self, name):
        """Tab until the control with this accessible name has the focus."""
        for _step in range(60):
            if self.focus and self.focus.accessibleName() == name:
                return self.focus
            self.press("Tab", wait=False)
        raise AssertionError(f"Tab never reaches {name!r}")

    def fill(self, name, text):
        self.tab_to(name)
        self.replace(text)
        if QApplication.activePopupWidget():
            QApplication.activePopupWidget().hide()

    def push(self, name):
        self.tab_to(name)
        self.press("Space")

    def pick(self, name, option):
        choice = self.tab_to(name)
        self.press("Home")
        for _step in range(choice.count()):
            if option in choice.currentText():
                return
            self.press("Down")
        raise AssertionError(f"{name!r} does not offer {option!r}")

    def click(self, name):
        buttons = self.window.findChildren(QAbstractButton)
        [button] = [each for each in buttons if each.isVisible() and each.accessibleName() == name]
        QTest.mouseClick(button, Qt.MouseButton.LeftButton)
        self.settle()

    def other(self, label):
        """Choose from the screen's menu of other actions."""
        menu = self.screen.menu
        menu.popup(self.window.geometry().center())
        for _step in menu.actions():
            self.press("Down", wait=False)
            if menu.activeAction().text() == label:
                return self.press("Return")
        raise AssertionError(f"the menu does not offer {label!r}")

    def click_row(self, view, position):
        index = view.model().index(position, 0)
        view.scrollTo(index)
        centre = view.visualRect(index).center()
        QTest.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=centre)
        self.settle()

    @property
    def dialog(self):
        [dialog] = [each for each in self.window.findChildren(QFileDialog) if each.isVisible()]
        return dialog

    def choose_file(self, path):
        dialog = self.dialog
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        dialog.accept()
        self.settle()  # The answer may come before the desktop gives the window its keys back.
        self.come_back()
