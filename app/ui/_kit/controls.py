"""Labels, buttons and fields. None of them reads markup, whatever text it is given."""

import re
from collections.abc import Callable, Iterable, Sequence

from PySide6.QtCore import QEvent, QRect, QSize, QStringListModel, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QCompleter,
    QLabel,
    QLineEdit,
    QListView,
    QPlainTextEdit,
    QPushButton,
    QSizePolicy,
    QStyledItemDelegate,
    QWidget,
)

from app.domain.text import MAX_TEXT, fold
from app.ui._kit import icons
from app.ui._kit.rows import ENTER
from app.ui._kit.theme import look, room

_LONG_WORD = re.compile(r"\S{25,}")
_MAY_BREAK = "\u200b"


def typed(text: str) -> str:
    """Qt can hold half a surrogate pair, which no file can."""
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def shortened(text: str, most: int) -> str:
    """For a label that cannot wrap. The end is kept, since it often tells two names apart."""
    end = most // 3
    return text if len(text) <= most else f"{text[: most - end - 1]}…{text[-end:]}"


def restyle(widget: QWidget, name: str, value: object) -> None:
    """Set a property on which the style sheet depends."""
    if widget.property(name) != value:
        widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


class Label(QLabel):
    def __init__(self, text: str = "", role: str = "") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("role", role)
        self.setText(text)


class Paragraph(Label):
    """Wraps, also inside a path or an unbroken word."""

    def __init__(self, text: str = "", role: str = "") -> None:
        super().__init__(text, role)
        self.setWordWrap(True)

    def setText(self, text: str) -> None:
        super().setText(_LONG_WORD.sub(lambda word: _MAY_BREAK.join(word[0]), text))

    def text(self) -> str:
        return super().text().replace(_MAY_BREAK, "")


class Remark(Paragraph):
    """Takes room only while it has something to say."""

    def __init__(self) -> None:
        super().__init__("", "muted")
        self.hide()

    def say(self, text: str, ink: str = "") -> None:
        self.setText(text)
        restyle(self, "ink", ink)
        self.setVisible(bool(text))


class Elided(Label):
    """One line of users' text, which gives way with «…» when room is short."""

    def minimumSizeHint(self) -> QSize:
        return QSize(room(40), super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        shown = self.fontMetrics().elidedText(
            self.text(), Qt.TextElideMode.ElideRight, self.width() + 1
        )
        with QPainter(self) as painter:
            painter.drawText(self.rect(), self.alignment(), shown)


class Button(QPushButton):
    """With `icon` and `bare`, the text is only its accessible name and tooltip."""

    def __init__(
        self,
        text: str,
        action: Callable[[], object],
        role: str = "",
        icon: str = "",
        *,
        bare: bool = False,
    ) -> None:
        super().__init__()
        self._icon = icon
        self.setProperty("role", role)
        self.setAutoDefault(True)  # so that Enter presses the button that has the focus
        if bare:
            self.setAccessibleName(text)
            self.setToolTip(text)
        else:
            self.rename(text)
        self.clicked.connect(lambda: action())
        self._dress()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """A double tap is one tap: by the second, the button may stand for another squad."""

    def rename(self, text: str) -> None:
        if text != self.accessibleName():
            self.setText(text.replace("&", "&&"))
            self.setAccessibleName(text)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.StyleChange:
            self._dress()
        super().changeEvent(event)

    def _dress(self) -> None:
        if self._icon:
            main, size = self.property("role") == "main", room(20)
            colour = look.colours.on_accent if main else look.colours.ink
            self.setIcon(icons.icon(self._icon, size, colour))
            self.setIconSize(QSize(size, size))


class Check(QCheckBox):
    def __init__(self, text: str) -> None:
        super().__init__(text.replace("&", "&&"))
        self.setAccessibleName(text)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        on, colours = self.isChecked(), look.colours
        with QPainter(self) as painter:
            name = "checkbox-marked" if on else "checkbox-blank-outline"
            box = QRect(2, 0, room(24), self.height())
            icons.draw(painter, name, box, colours.accent if on else colours.muted)


class Field(QLineEdit):
    """Enter on a completion takes it, and confirms nothing."""

    picked = Signal()

    def __init__(self, name: str, hint: str = "", role: str = "") -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setPlaceholderText(hint)
        self.setProperty("role", role)
        # Beyond every limit of ours, so that a long paste is refused rather than cut silently.
        self.setMaxLength(2 * MAX_TEXT)
        self._offered: QStringListModel | None = None
        self.eager = False
        """Enter too takes the first completion, as Tab always does: a fragment is no answer."""

    def event(self, event: QEvent) -> bool:
        return _leaves_to_window(event) or super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in ENTER and self._take_completion(first=self.eager):
            self.picked.emit()
        elif event.key() != Qt.Key.Key_Down or not self._list_all():
            super().keyPressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        if event.button() == Qt.MouseButton.LeftButton:
            self._list_all()

    def _list_all(self) -> bool:
        """An empty field shows all that it offers, so that a name can be chosen without typing."""
        if self.text() or not self._offered or not self._offered.rowCount():
            return False
        completer = self.completer()
        popup = completer.popup()
        filters = completer.completionMode() == QCompleter.CompletionMode.PopupCompletion
        if not filters or popup is None or popup.isVisible():
            return False
        completer.setCompletionPrefix("")
        completer.complete()
        return True

    def focusNextPrevChild(self, forward: bool) -> bool:
        self._take_completion(first=forward)
        return super().focusNextPrevChild(forward)

    def _take_completion(self, *, first: bool) -> bool:
        popup = self.completer().popup() if self._offered else None
        if popup is None or not popup.isVisible():
            return False
        model, chosen = popup.model(), popup.selectionModel().selectedIndexes()
        names = [each.data() for each in chosen]
        if first and not chosen and self.text():
            names = [model.index(row, 0).data() for row in range(model.rowCount())]
            start = fold(self.text())
            meant = [name for name in names if self.eager or fold(name).startswith(start)]
            names = [] if start in map(fold, names) else meant
        popup.hide()
        if names:
            self.setText(names[0])
        return bool(names)

    def offer(self, names: Sequence[str]) -> None:
        """Complete these names as the operator types."""
        if self._offered is None:
            self._offered = QStringListModel(self)
            completer = QCompleter(self._offered, self)
            completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
            completer.setFilterMode(Qt.MatchFlag.MatchContains)
            popup = _choices()
            completer.setPopup(popup)
            popup.setItemDelegate(QStyledItemDelegate(popup))
            self.setCompleter(completer)
        if self._offered.stringList() != list(names):
            self._offered.setStringList(list(names))

    def suggest(self, names: Sequence[str]) -> None:
        """Show these, which someone else has matched to what was typed."""
        self.offer(names)
        self.completer().setCompletionMode(QCompleter.CompletionMode.UnfilteredPopupCompletion)
        if self.hasFocus():
            self.completer().complete()
            if popup := self.completer().popup():
                popup.clearSelection()


class Pin(Field):
    def __init__(self, name: str) -> None:
        super().__init__(name, name)
        self.setEchoMode(QLineEdit.EchoMode.Password)


class Area(QPlainTextEdit):
    def __init__(self, name: str, hint: str = "", role: str = "") -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setPlaceholderText(hint)
        self.setProperty("role", role)
        self.setTabChangesFocus(True)
        self.setMinimumHeight(room(64))

    def event(self, event: QEvent) -> bool:
        return _leaves_to_window(event) or super().event(event)

    def sizeHint(self) -> QSize:
        return QSize(room(200), room(96))


class Choice(QComboBox):
    """Each option is a label and the text key that stands for it."""

    list_closed = Signal()

    def __init__(self, name: str, options: Iterable[tuple[str, str]] = (), role: str = "") -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setProperty("role", role)
        self._has_list = False
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self._options: list[tuple[str, str]] = []
        self.offer(options)

    @property
    def key(self) -> str:
        return self._options[self.currentIndex()][1] if self._options else ""

    def choose(self, key: str) -> None:
        keys = [each for _label, each in self._options]
        self.setCurrentIndex(keys.index(key) if key in keys else max(self.currentIndex(), 0))

    def offer(self, options: Iterable[tuple[str, str]]) -> None:
        """Replace the options, keeping the chosen one if it is still among them."""
        options, chosen = list(options), self.key
        if options != self._options:
            self._options = options
            self.blockSignals(True)
            self.clear()
            self.addItems([label for label, _key in options])
            self.choose(chosen)
            self.blockSignals(False)

    def sizeHint(self) -> QSize:
        return super().sizeHint().boundedTo(QSize(room(260), 1000))

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def showPopup(self) -> None:
        if not self._has_list:  # Most are never opened, and each list slows the start.
            self._has_list = True
            self.setView(_choices())
            self.setItemDelegate(QStyledItemDelegate(self))
            # Or it would open to the height of rows that the style has not reached yet.
            self.view().ensurePolished()
            self.view().doItemsLayout()
        super().showPopup()

    def hidePopup(self) -> None:
        was_open = self._has_list and self.view().isVisible()
        super().hidePopup()
        if was_open:
            self.list_closed.emit()

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # Scrolling a form must not change its values.

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        with QPainter(self) as painter:
            box = QRect(self.width() - room(26), 0, room(22), self.height())
            icons.draw(painter, "menu-down", box, look.colours.ink)


def _leaves_to_window(event: QEvent) -> bool:
    """On Linux a text field would take Ctrl+D, Ctrl+K and Ctrl+U for itself, and delete text."""
    if (
        isinstance(event, QKeyEvent)
        and event.type() == QEvent.Type.ShortcutOverride
        and event.modifiers() == Qt.KeyboardModifier.ControlModifier
        and event.key() in (Qt.Key.Key_D, Qt.Key.Key_K, Qt.Key.Key_U)
    ):
        event.ignore()
        return True
    return False


def _choices() -> QListView:
    view = QListView()
    view.setProperty("role", "choices")
    return view
