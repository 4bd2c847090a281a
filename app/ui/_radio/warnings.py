"""The notices that say, on every screen, that something is wrong with the radio."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject

from app.domain import times
from app.domain.language import _
from app.domain.radio import owner_of
from app.ui._board import naming
from app.ui._desk import Desk
from app.ui._keys import Key
from app.ui._kit.controls import shortened
from app.ui._notices import Action
from app.ui._radio import wording

_Go = Callable[[Key, Callable[[Any], object] | None], object]


class RadioWarnings(QObject):
    """Each comes once, and goes by itself when its cause does."""

    def __init__(self, desk: Desk, go: _Go, parent: QObject) -> None:
        super().__init__(parent)
        self._desk, self._go = desk, go
        self._said: dict[str, str] = {}
        self._since = desk.post.now()
        self._texts: object = None
        desk.radio.stirred.connect(self._look)
        desk.board_changed.connect(self._look_at_texts)

    def open_links(self) -> None:
        self._go(Key.RADIO, lambda screen: screen.show_page("setup"))

    def _look(self) -> None:
        if (service := self._desk.radio.service) is None:
            return
        said = _("Radio «{name}» interrotta: non arriva nulla. Campale riprova da solo.")
        lost = [each for each in self._desk.radio.states if each.is_lost]
        text = " ".join(f"{said.format(name=shortened(e.name, 40))} {e.cause}" for e in lost)
        self._say("radio-links", text or service.trouble, Action(_("Apri"), self.open_links))
        trouble, error = service.receiver.trouble, service.receiver.clock_error
        said = _("Ciò che arriva via radio aspetta di essere registrato. {cause}")
        self._say("radio-record", trouble and said.format(cause=trouble))
        said = (
            _("Secondo il GPS, l'orologio del PC è avanti di {span}. Regolalo.")
            if error > 0
            else _("Secondo il GPS, l'orologio del PC è indietro di {span}. Regolalo.")
        )
        span = naming.span(round(abs(error) / times.MINUTE))
        self._say("radio-clock", said.format(span=span) if error else "")

    def _look_at_texts(self) -> None:
        texts = self._desk.board.radio.texts
        if texts is not self._texts:
            self._texts = texts
            recent = (e for e in texts.values() if e.sent.time >= self._since and e.missed)
            if last := max(recent, key=lambda each: each.sent.time, default=None):
                squads, id = self._desk.board.squads, last.sent.id
                names = dict.fromkeys(wording.caller(owner_of(squads, r), r) for r in last.missed)
                said = _("Il testo delle {time} non è arrivato a {names}.").format(
                    time=times.clock_label(last.sent.time, seconds=True),
                    names=shortened(", ".join(names), 120),
                )
                action = Action(_("Apri"), lambda: self._go(Key.RADIO, lambda s: s.show_text(id)))
                self._say("radio-text", said, action)

    def _say(self, key: str, text: str, action: Action | None = None) -> None:
        if text != self._said.get(key, ""):
            self._said[key] = text
            if text:
                self._desk.notices.warn(key, text.strip(), action)
            else:
                self._desk.notices.remove(key)
