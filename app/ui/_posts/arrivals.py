"""The notices that say, on every screen, that another post is waiting for an answer."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import QObject

from app.domain._shortening import clipped
from app.domain.interventions import Priority
from app.domain.language import _, ngettext
from app.post import Attention
from app.ui._desk import Desk
from app.ui._keys import Key
from app.ui._kit.controls import shortened
from app.ui._notices import Action

_NOTICE = "arrivals"
_Go = Callable[[Key, Callable[[Any], object] | None], object]


class Arrivals(QObject):
    def __init__(self, desk: Desk, go: _Go, parent: QObject) -> None:
        super().__init__(parent)
        self._desk, self._go = desk, go
        self._attention, self._said = Attention(), ""
        self._looking = self._again = False
        desk.changed.connect(self._look)
        desk.board_changed.connect(self._board_changed)

    def open(self) -> None:
        """The oldest thing that waits, or else all that was received."""
        waiting = [*self._attention.arrived, *self._attention.returned]
        if waiting:
            self._go(Key.POSTS, lambda screen: screen.show_dispatch(waiting[0]))
        elif self._attention.elsewhere:
            self._go(Key.EMERGENCY, None)
        else:
            self._go(Key.POSTS, lambda screen: screen.show_inbox())

    def _board_changed(self) -> None:
        if self._attention.returned:  # Reopening one is a change to the board, and no more.
            self._look()

    def _look(self) -> None:
        self._again = self._looking
        if not self._looking:
            self._looking = True
            # The desk reports a store that cannot be read.
            failed = partial(self._show, self._attention)
            attention = self._desk.post.dispatches.attention
            self._desk.reader.submit(attention, self._show, lambda _error: failed())

    def _show(self, attention: Attention) -> None:
        notices, text = self._desk.notices, _said(attention)
        self._attention, self._looking = attention, False
        if not text:
            notices.remove(_NOTICE)
        elif text != self._said:
            notices.warn(_NOTICE, text, Action(f"{_('Apri')}  {Key.INBOX.label}", self.open))
            notices.shown[_NOTICE].buttons.pop().hide()  # Only an answer closes it.
        self._said = text
        status = self._desk.links.status
        is_linked = status is not None and bool(status.server or status.seats)
        if not is_linked and any(each.delivered is None for each in attention.arrived):
            # It came with a backup. An exchange does this by itself, once it has all the receipts.
            self._desk.write(self._desk.post.dispatches.acknowledge)
        if self._again:
            self._look()


def _said(attention: Attention) -> str:
    said = []
    for each in attention.arrived:
        sent, handed = each.sent, each.sent.handed
        if handed:
            message = _("{post} affida un intervento: {about}")
            about = _("URGENTE") * (handed.request.priority is Priority.URGENT)
            about += f" {handed.request.place or handed.request.description}"
        else:
            message, about = _("Messaggio da {post}: {about}"), sent.text
        said.append(message.format(post=shortened(sent.sender, 30), about=_start_of(about)))
    for each in attention.returned:
        number = each.sent.handed.number if each.sent.handed else ""
        message = _("{post} ha rifiutato {number}: riaprilo, o affidalo a un altro posto.")
        said.append(message.format(post=shortened(each.sent.recipient, 30), number=number))
    for emergency in attention.elsewhere:
        message = _("C'è qualcosa da leggere nell'emergenza «{name}».")
        name = f"{_('ESERCITAZIONE') * emergency.exercise} {emergency.name}"
        said.append(message.format(name=_start_of(name)))
    if len(said) > 1:
        return f"{said[0]} {ngettext('(e un altro avviso)', '(e altri {n} avvisi)', len(said) - 1)}"
    return "".join(said)


def _start_of(text: str, most: int = 70) -> str:
    return clipped(" ".join(text.split()), most)
