"""Tells a post that a module or a crew which it sent was also sent by somebody else."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from app.domain.language import _, ngettext
from app.domain.readiness import ReadinessBoard, clash_text
from app.ui._keys import Key
from app.ui._notices import Action

if TYPE_CHECKING:
    from app.ui._screen import Shell

_NOTICE = "clashes"
_CLOSED = "clashes.closed"


class ClashWatcher(QObject):
    """Closing the notice silences the clashes that it counted."""

    def __init__(self, shell: "Shell", parent: QObject) -> None:
        super().__init__(parent)
        self._shell, self._desk = shell, shell.desk
        self._ready = ReadinessBoard()
        self._ours: dict[str, str] = {}
        self._first = ""
        self._stopped = False
        shell.alarm.ticked.connect(self._look)

    def stop(self) -> None:
        self._stopped = True

    def _look(self) -> None:
        if not self._stopped:
            # The desk reports a store that cannot be read.
            self._desk.reader.submit(self._desk.post.readiness.read, self._tell, lambda _e: None)

    def _tell(self, ready: ReadinessBoard) -> None:
        if self._stopped or ready is self._ready:
            return
        self._ready, notices, here = ready, self._desk.notices, self._desk.emergency.post_name
        self._ours = {
            clash_text(module.clash): module.name
            for module in ready.modules.values()
            if any(each.told.post_name == here for each in module.clash)
        }
        closed = self._desk.drafts.get(_CLOSED).splitlines() if self._ours else []
        if not (news := [each for each in self._ours if each not in closed]):
            notices.remove(_NOTICE)
            return
        self._first, more = self._ours[news[0]], len(news) - 1
        others = ngettext("(e un altro caso)", "(e altri {n} casi)", more) if more else ""
        if not notices.reword(_NOTICE, text := f"{news[0]} {others}".strip()):
            notices.warn(_NOTICE, text, Action(_("Apri"), self._open), self._close)

    def _open(self) -> None:
        self._shell.go(Key.MOBILISATION, lambda screen: screen.show_modules(self._first))

    def _close(self) -> None:
        self._desk.drafts.put(_CLOSED, "\n".join(self._ours))
