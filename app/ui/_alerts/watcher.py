"""Polls the feeds, and says on every screen that a CAP request waits."""

import threading
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from app.domain import times
from app.domain.alert_threads import Standing, Thread, mark_of, stale_areas, threads, to_answer
from app.domain.areas import AreaSet
from app.domain.errors import CampaleError
from app.domain.language import _, ngettext
from app.exchange._cap_feeds import Feed, feeds
from app.ui._alerts import wording
from app.ui._keys import Key
from app.ui._kit.controls import shortened
from app.ui._kit.prose import joined
from app.ui._notices import Action
from app.ui._worker import presentable

if TYPE_CHECKING:
    from app.exchange._cap_polling import Poller
    from app.ui._screen import Shell

_LOOK_MS = 10_000
_REST = 5 * times.MINUTE
_FAILURES_TO_WARN = 3
_WAITING, _TROUBLE = "cap", "cap-feed"


class AlertWatcher(QObject):
    looked = Signal()
    """`feeds`, or which of them are being polled, may have changed."""
    _polled = Signal(str, object)

    def __init__(self, shell: "Shell", parent: QObject) -> None:
        super().__init__(parent)
        self.feeds: dict[str, Feed] = {}
        self._shell, self._desk = shell, shell.desk
        self._polling: set[str] = set()
        self._pollers: dict[str, Poller] = {}
        self._resting: dict[str, int] = {}
        self._lock = threading.Lock()
        self._stopped = False
        self._seen: tuple[object, object] = (None, None)
        self._announced: set[str] = set()
        self._trouble = ""
        self._timer = QTimer(self, interval=_LOOK_MS)
        self._timer.timeout.connect(self.look)
        self._timer.start()
        self._polled.connect(self._finish, Qt.ConnectionType.QueuedConnection)
        self._desk.board_changed.connect(self._board_changed)
        self._board_changed()
        self.look()

    def stop(self) -> None:
        self._timer.stop()
        with self._lock:
            self._stopped = True
            pollers = list(self._pollers.values())
        for each in pollers:
            each.close()

    def look(self) -> None:
        """The command line may have added a feed."""
        self._desk.reader.submit(partial(feeds, self._desk.post), self._show, self._desk.report)

    def is_polling(self, id: str) -> bool:
        return id in self._polling

    def poll(self, id: str) -> None:
        if id in self._polling or self._stopped:
            return
        self._polling.add(id)
        # A daemon, and not a `Worker`: closing the window must not wait for a name server.
        threading.Thread(target=self._poll, args=[self.feeds[id]], name="feed", daemon=True).start()
        self.looked.emit()

    def _poll(self, feed: Feed) -> None:
        failure = None
        try:
            from app.exchange._cap_polling import Poller

            with self._lock:
                if self._stopped:
                    return
                poller = self._pollers[feed.id] = Poller(self._desk.post)
            poller.poll(feed)
        except Exception as error:
            failure = presentable(error)
        with self._lock:
            self._pollers.pop(feed.id, None)
            if not self._stopped:
                self._polled.emit(feed.id, failure)

    def _finish(self, id: str, failure: CampaleError | None) -> None:
        def read(found: list[Feed]) -> None:
            self._polling.discard(id)
            self._show(found)

        if failure:
            # The store failed, so the feed's own pause was not saved either.
            self._resting[id] = self._desk.post.now() + _REST
            self._desk.report(failure, _TROUBLE)
        self._desk.reader.submit(partial(feeds, self._desk.post), read, self._desk.report)

    def _show(self, found: list[Feed]) -> None:
        self.feeds = {each.id: each for each in found}
        now, emergency = self._desk.post.now(), self._desk.state.emergency
        for each in found:
            rests = now < self._resting.get(each.id, 0) <= now + _REST
            if emergency and not emergency.closed and each.is_due(now) and not rests:
                self.poll(each.id)
        self._say_trouble(found, now)
        self.looked.emit()

    def _say_trouble(self, found: list[Feed], now: int) -> None:
        """Only what has lasted, or will: a server's hiccup is not the operator's business."""
        lasting = (
            each
            for each in found
            if each.trouble
            and (each.failures >= _FAILURES_TO_WARN or each.next_round > now + _REST)
        )
        said = _("Il feed «{name}» non si legge. {cause}")
        text = next((said.format(name=shortened(e.name, 40), cause=e.trouble) for e in lasting), "")
        if text and text != self._trouble:
            go = partial(self._shell.go, Key.ALERTS, lambda screen: screen.show_page("feeds"))
            self._desk.notices.warn(_TROUBLE, text, Action(_("Apri i feed"), go))
        elif self._trouble and not text:
            self._desk.notices.remove(_TROUBLE)
        self._trouble = text

    def _board_changed(self) -> None:
        board, emergency = self._desk.board, self._desk.state.emergency
        known, drawn = threads(board), board.kept(AreaSet)
        if (
            self._stopped
            or emergency is None
            or (self._seen[0] is known and self._seen[1] is drawn)
        ):
            return
        self._seen = known, drawn
        seat = self._desk.state.seat
        own = seat is not None and seat.post == emergency.post
        if own and stale_areas(board, known.values()):
            self._desk.write(self._desk.post.alerts.tidy)
        self._say_waiting(to_answer(board) if own else [], emergency.exercise)

    def _say_waiting(self, waiting: list[Thread], exercise: bool) -> None:
        """Once closed, the notice comes back only with a message that it has not told of."""
        notices, told = self._desk.notices, self._announced
        self._announced = {each.messages[-1].id for each in waiting}
        if not waiting:
            notices.remove(_WAITING)
            return
        first = waiting[0]
        if first.standing is Standing.WAITING:
            said = _("Richiesta CAP da {sender}: {about}")
        else:
            said = _("Aggiornamento CAP da {sender}: {about}")
        about = joined(
            mark_of(first, exercise=exercise),
            _("URGENTE") * wording.is_urgent(first),
            _("CHIUSA O REVOCATA") * first.ended,
            wording.numbers(self._desk.board, first),
            shortened(" ".join(wording.title(first).split()), 40),
        )
        text = said.format(sender=shortened(first.told.who, 30), about=about)
        if more := len(waiting) - 1:
            text += " " + ngettext("(e un altro avviso)", "(e altri {n} avvisi)", more)
        if not notices.reword(_WAITING, text) and self._announced - told:
            notices.warn(_WAITING, text, Action(_("Mostra"), self._open))

    def _open(self) -> None:
        self._shell.go(Key.ALERTS, lambda screen: screen.show_waiting())
