"""Beside the diario: every squad at a glance, and the count of interventions."""

from collections.abc import Iterable
from functools import partial
from itertools import chain
from string import ascii_uppercase

from PySide6.QtCore import QPoint, QSize, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QPainter, QPaintEvent, QShowEvent
from PySide6.QtWidgets import QAbstractButton, QFrame, QSizePolicy

from app.domain.board import Board
from app.domain.interventions import State
from app.domain.language import _
from app.domain.squads import Presence, Status
from app.domain.watch import Watch
from app.domain.worklists import counts_by_state
from app.ui._board import naming
from app.ui._board.pad import Pad
from app.ui._desk import Desk
from app.ui._keys import Key
from app.ui._kit.controls import Elided
from app.ui._kit.items import Item, ItemList
from app.ui._kit.layouts import STRETCH, box, column, framed, row, scrolling, title_row
from app.ui._kit.theme import TOUCH, font, look, px
from app.ui._screen import Shell

_ORDER = (
    Status.ON_SCENE,
    Status.EN_ROUTE,
    Status.RETURNING,
    Status.AVAILABLE,
    Status.RESTING,
    Status.OUT_OF_SERVICE,
    Presence.EXPECTED,
)


def by_attention(board: Board, silent: Iterable[Watch]) -> list[str]:
    """Squads in alarm, then those at work, then the rest, then those still to arrive."""
    first = dict.fromkeys(each.squad.id for each in silent)
    groups: dict[object, list[str]] = {each: [] for each in _ORDER}
    arrived = Presence.ARRIVED
    for id, each in board.squads.items():
        group = groups.get(each.status if each.presence is arrived else each.presence)
        if group is not None and id not in first:
            group.append(id)
    return [*first, *chain.from_iterable(groups.values())]


class _Squads(ItemList):
    """While it has the focus its rows hold still, and each shows a letter that opens it."""

    def __init__(self, desk: Desk) -> None:
        super().__init__(_("Squadre"), _("Nessuna squadra. Registra la prima in Squadre."))
        self._desk = desk
        self.letters: dict[str, str] = {}
        self.verticalScrollBar().valueChanged.connect(self._letter)

    def refresh(self, silent: Iterable[Watch]) -> None:
        board, now = self._desk.board, self._desk.post.now()

        def describe(id: str) -> Item:
            item = naming.squad_item(board, board.squads[id], now)
            return item._replace(letter=self.letters.get(id, ""))

        keys = by_attention(board, silent)
        if self.letters:
            keys = list(dict.fromkeys([*(k for k in self.keys if k in board.squads), *keys]))
        self.show_keys(keys, describe)

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        if event.reason() != Qt.FocusReason.MouseFocusReason:
            self._letter()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self.letters = {}
        self.clearSelection()
        self.viewport().update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        typed = event.text().upper()
        if id := next((id for id, letter in self.letters.items() if letter == typed), None):
            self.opened.emit(id)
        else:
            super().keyPressEvent(event)

    def _letter(self) -> None:
        if self.hasFocus():
            top = max(self.indexAt(QPoint(4, 4)).row(), 0)
            self.letters = dict(zip(self.keys[top:], ascii_uppercase, strict=False))
            self.viewport().update()


class _Counter(QAbstractButton):
    def __init__(self, name: str, *, calls: bool = False) -> None:
        super().__init__()
        self.count, self._name, self._calls = 0, name, calls
        self.setAccessibleName(f"0 {name}")
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def sizeHint(self) -> QSize:
        return QSize(TOUCH, px(42) + 14)

    def show_count(self, count: int) -> None:
        if count != self.count:
            self.count = count
            self.setAccessibleName(f"{count} {self._name}")
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, centred = look.colours, Qt.AlignmentFlag.AlignHCenter
        with QPainter(self) as painter:
            painter.setFont(font(22, strong=True))
            painter.setPen(colours.amber.ink if self._calls and self.count else colours.ink)
            painter.drawText(self.rect().adjusted(0, 4, 0, 0), centred, str(self.count))
            painter.setFont(font(12))
            painter.setPen(colours.muted)
            painter.drawText(self.rect().adjusted(0, px(27) + 4, 0, 0), centred, self._name)


class SquadColumn(QFrame):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell, self._desk = shell, shell.desk
        self.list, self.forces = _Squads(self._desk), Elided("", "muted")
        self.counters = {
            "waiting": _Counter(_("in attesa"), calls=True),
            "running": _Counter(_("in corso")),
            "concluded": _Counter(_("conclusi")),
        }
        for view, counter in self.counters.items():
            counter.clicked.connect(partial(self._show_interventions, view))
        hint = Elided(_("{key} per lo stato").format(key=Key.STATUS.label), "muted")
        counted = box(row(*self.counters.values(), gap=0, margin=2), "card")
        self.setLayout(
            column(row(self.forces, STRETCH, hint), (framed(self.list), 1), counted, gap=6)
        )
        self._desk.board_changed.connect(self.refresh)
        shell.alarm.ticked.connect(self.refresh)

    def _show_interventions(self, view: str, _checked: bool = False) -> None:
        self._shell.go(Key.INTERVENTIONS, lambda screen: screen.show_view(view))

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def refresh(self) -> None:
        if not self.isVisible():
            return
        self.list.refresh(self._shell.alarm.unheard)
        self._desk.soon(self._count)

    def _count(self) -> None:
        board = self._desk.board
        self.forces.setText(naming.forces_line(board))
        counts = counts_by_state(board)
        running = counts[State.ASSIGNED] + counts[State.ON_SCENE] + counts[State.SUSPENDED]
        shown = (counts[State.WAITING], running, counts[State.CONCLUDED])
        for counter, count in zip(self.counters.values(), shown, strict=True):
            counter.show_count(count)


class PadPanel(QFrame):
    closed = Signal()

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self._desk = desk
        self.title, self.pad = Elided("", "heading"), Pad(desk)
        body = scrolling(column(self.pad, STRETCH))
        self.setLayout(column(title_row(self.title, self.closed.emit), (body, 1), gap=2, margin=10))
        self.setFocusProxy(self.pad)

    def show_squad(self, id: str) -> None:
        self.title.setText(self._desk.board.squads[id].name)
        self.pad.show_squad(id)
