"""CAP messages: those received, those that go out, and the feeds."""

from app.domain.alert_threads import to_answer
from app.domain.language import _
from app.ui._alerts.feeds import Feeds
from app.ui._alerts.outgoing import Outgoing
from app.ui._alerts.received import Received
from app.ui._alerts.watcher import AlertWatcher
from app.ui._board.screen import BoardScreen
from app.ui._paged import PagedScreen
from app.ui._screen import Shell


class AlertsScreen(PagedScreen):
    def __init__(self, shell: Shell) -> None:
        pages = {
            "received": (_("Ricevuti"), Received),
            "outgoing": (_("In uscita"), Outgoing),
            "feeds": (_("Feed"), self._feeds),
        }
        super().__init__(shell, pages)

    def show_waiting(self) -> None:
        page = self.shown("received", BoardScreen)
        page.show_view("all")
        for first in to_answer(self.desk.board)[:1]:
            page.select(first.id)

    def begin(self, key: str) -> None:
        self.shown(key, BoardScreen).new()

    def _feeds(self, shell: Shell) -> Feeds:
        watcher = self.window().findChild(AlertWatcher)
        assert watcher, "it is made with the first frame, before any key can lead here"
        return Feeds(shell, watcher)
