"""The column of places to go. Those that a shift seldom needs share its last button."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QMenu, QSizePolicy, QToolButton

from app.domain.language import N_, _
from app.ui._keys import Key
from app.ui._kit import icons
from app.ui._kit.layouts import STRETCH, Side, column
from app.ui._kit.theme import TOUCH, look, room

_AROUND = 13
"""A button's border and padding, and Qt's gap under the icon."""
_PLACES = (
    (Key.DIARIO, N_("Diario"), "notebook-outline"),
    (Key.INTERVENTIONS, N_("Interventi"), "fire-alert"),
    (Key.SQUADS, N_("Squadre"), "fire-truck"),
    (Key.PEOPLE, N_("Persone"), "account-search-outline"),
    (Key.MAP, N_("Mappa"), "map-outline"),
    (Key.SITUATION, N_("Situazione"), "chart-box-outline"),
    (Key.PROCEDURES, N_("Procedure"), "clipboard-check-outline"),
    (Key.PAPERS, N_("Agenda"), "calendar-account-outline"),
    (Key.RADIO, N_("Radio"), "radio-handheld"),
    (Key.SHEETS, N_("Fogli"), "file-sign"),
)
_OTHERS = {
    Key.POSTS: N_("Posti"),
    Key.MOBILISATION: N_("Mobilitazione"),
    Key.EMERGENCY: N_("Emergenza"),
    Key.STAFF: N_("Incarichi"),
    Key.ALERTS: N_("Messaggi CAP"),
    Key.LINKS: N_("Collegamenti"),
    Key.SYSTEM: N_("Sistema"),
    Key.CHECKUP: N_("Collaudo settimanale"),
    Key.HELP: N_("Aiuto e tasti"),
}


class _Place(QToolButton):
    def __init__(self, name: str, icon: str) -> None:
        super().__init__()
        self._icon = icon
        self.setProperty("role", "place")
        self.setText(name)
        self.setAccessibleName(name)
        self.setCheckable(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # each has its key
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Maximum)
        self.setMinimumHeight(TOUCH)
        self._dress()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.StyleChange:
            self._dress()
        super().changeEvent(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._dress()

    def sizeHint(self) -> QSize:
        return QSize(super().sizeHint().width(), room(24) + self.fontMetrics().height() + 20)

    def _dress(self) -> None:
        """Where the column is short, the icon shrinks and the name stays whole."""
        size = max(min(room(24), self.height() - self.fontMetrics().height() - _AROUND), 1)
        self.setIcon(icons.icon(self._icon, room(24), look.colours.frame_ink))
        self.setIconSize(QSize(size, size))


class Navigation(Side):
    def __init__(self, go: Callable[[Key], object]) -> None:
        self.places = {key: _Place(_(name), icon) for key, name, icon in _PLACES}
        self.others = _Place(_("Altre pagine"), "menu")
        super().__init__(column(*self.places.values(), STRETCH, self.others, gap=2, margin=4), 102)
        self.setProperty("role", "frame")
        self._current = Key.DIARIO
        for key, place in self.places.items():
            place.setToolTip(key.label)
            place.clicked.connect(lambda _checked=False, key=key: go(key))
        self.menu = QMenu(self)
        for key, name in _OTHERS.items():
            action = self.menu.addAction(f"{_(name)}\t{key.label}")
            action.triggered.connect(lambda _checked=False, key=key: go(key))
        self.others.clicked.connect(self._offer_others)

    def mark(self, current: Key) -> None:
        self._current = current
        for key, place in self.places.items():
            place.setChecked(key is current)
        self.others.setChecked(current in _OTHERS)

    def _offer_others(self) -> None:
        self.mark(self._current)
        corner = self.others.mapToGlobal(self.others.rect().bottomRight())
        corner.setY(corner.y() - self.menu.sizeHint().height())
        self.menu.popup(corner)
