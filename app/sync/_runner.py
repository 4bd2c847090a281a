"""One link kept in step: a thread that exchanges, and one that waits for the other side's news."""

import logging
import random
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from msgspec.structs import replace

from app.domain.errors import CampaleError, Cancelled
from app.domain.language import _
from app.domain.progress import Progress, unwatched
from app.post import Post
from app.sync import _links as links
from app.sync import _rounds, _seats
from app.sync._links import SERVER
from app.sync._protocol.asking import Wire, has_news
from app.sync._protocol.client import Session, count_bytes
from app.sync._protocol.messages import Denial
from app.sync._seats import SeatWire
from app.sync._status import LinkStatus
from app.sync._visits import SECONDS_PRESENT
from app.sync.exchange import Outcome
from app.sync.trouble import PASSING, LinkFailed, Trouble

_POLL_SECONDS = 25
_SATELLITE_POLL_SECONDS = 240
_FIRST_PAUSE = 0.5
# With the 10 s that a connection may take to fail, a link that returns is noticed within 30.
_LONGEST_PAUSE = 15.0
_PAUSE_WHEN_TOO_FAST = 5.0
_PAUSE_WHEN_TURNED_AWAY = 120.0
_RETRY_REFUSED_SECONDS = 610
_SAVE_COUNT_SECONDS = 30
_FREE_POLLS = 3
# Each attachment that arrives there is news. Stopping for all of them would get nowhere.
_SECONDS_FOR_FILES = 2

_log = logging.getLogger(__name__)


def pause_after(failures: int, trouble: Trouble | None = None, *, server: bool = False) -> float:
    """With jitter, so that the posts of a region do not all come back at once."""
    turned_away = server and isinstance(trouble, Denial) and trouble not in PASSING
    longest = _PAUSE_WHEN_TURNED_AWAY if turned_away else _LONGEST_PAUSE
    pause = min(_FIRST_PAUSE * 2.0 ** min(failures - 1, 16), longest) * random.uniform(0.5, 1)
    return pause + _PAUSE_WHEN_TOO_FAST * (trouble is Denial.TOO_FAST)


def in_words(error: Exception, last: str) -> str:
    """A bug is logged, though not each time that a retry meets it again."""
    if isinstance(error, CampaleError):
        return str(error)
    words = _("Guasto imprevisto di Campale ({cause}).").format(cause=repr(error))
    if words != last:
        _log.error("unexpected failure of a link", exc_info=error)
    return words


class Runner:
    """`stands_by` is given whether this side has called lately: is the other doing the work?"""

    def __init__(
        self,
        post: Post,
        link: str,
        connect: Callable[[], Wire],
        changed: Callable[[], object],
        stands_by: Callable[[bool], bool] = lambda has_called: False,
    ) -> None:
        self._post, self._link, self._changed, self._stands_by = post, link, changed, stands_by
        self._connect, self._wire, self._poll_wire = connect, connect(), connect()
        self._session = Session(post, link, self._wire, self._count)
        self._turn = threading.Lock()
        self._state = threading.Condition()
        self._stopped = self._connected = self._written = self._exchanging = False
        self._due = True
        self._failures = self._activity = self._queued = 0
        self._not_before = self._saved = self._present_until = 0.0
        self._files_since: float | None = None
        self._trouble: Trouble | None = None
        self._error = ""
        self._progress: tuple[int, int] | None = None
        self._unsaved = 0
        self._reached: int | None = None
        self.threads = [
            threading.Thread(target=target, name=f"link-{link[:8]}", daemon=True)
            for target in (self._work, self._poll)
        ]
        for thread in self.threads:
            thread.start()

    def stop(self) -> None:
        with self._state:
            self._stopped = True
            self._state.notify_all()
        self._wire.close()
        self._poll_wire.close()

    def written(self) -> None:
        """There may be events to send. Cheap, since the operator's own write calls it."""
        with self._state:
            self._written = True
            self._activity += 1
            self._state.notify_all()

    def wake(self, *, at_once: bool = False) -> None:
        """Exchange anyway. `at_once` cuts a pause short, for when its cause may have gone."""
        with self._state:
            self._due = True
            self._activity += 1
            if at_once:
                self._not_before = 0
            self._state.notify_all()

    def run_now(self, progress: Progress, *, files: bool = False) -> Outcome:
        """On the caller's thread, and to the end."""
        with self._state:
            self._queued += 1
        with self._turn:
            with self._state:
                self._queued -= 1
            total = self._run(progress, by_hand=True, files=files)
            while self._files_since is not None and not total.settled:
                _rounds.add(total, self._run(progress, by_hand=True, files=files))
            return total

    def reset_count(self) -> None:
        with self._state:
            self._unsaved = 0

    def overlay(self, stored: LinkStatus) -> LinkStatus:
        return replace(
            stored,
            connected=self._connected,
            trouble=self._trouble,
            error=self._error,
            progress=self._progress,
            used=stored.used + self._unsaved,
            reached=self._reached or stored.reached,
        )

    def _work(self) -> None:
        while self._wait_for_work():
            with self._turn, suppress(Exception):  # `_run` has noted it, and set a pause.
                self._run(unwatched, by_hand=False)
            # A lock is not fair: this thread could take it again before whoever is waiting.
            while self._queued and not self._turn.locked():
                time.sleep(0.001)
        self._save_count()

    def _wait_for_work(self) -> bool:
        with self._state:
            while not self._stopped:
                if (pause := self._not_before - time.monotonic()) > 0:
                    self._state.wait(pause)
                elif self._stands_by(time.monotonic() < self._present_until):
                    self._disconnect()
                    self._trouble, self._error = None, ""
                    self._state.wait(1)
                elif self._due or self._written:
                    return True
                elif not self._state.wait(_RETRY_REFUSED_SECONDS):
                    self._written = True
            return False

    def _run(self, progress: Progress, *, by_hand: bool, files: bool = False) -> Outcome:
        with self._state:
            due, self._due, self._written = self._due or by_hand, False, False
            self._exchanging, self._files_since = True, None
        outcome = Outcome()

        def events_moved(done: int, total: int) -> None:
            if not by_hand and self._stands_by(True):
                raise Cancelled(_("Interrotto."))
            self._show(done, total)
            progress(done, total)

        def files_moved(done: int, total: int) -> None:
            self._show(done, total)
            self._begin_files()
            progress(done, total)

        try:
            if due or self._has_work():
                outcome = self._session.run(
                    events_moved,
                    insist=by_hand,
                    files=files,
                    give_way=self._must_give_way,
                    file_progress=files_moved,
                )
                self._report()
                if outcome.received and self._link == SERVER:
                    _seats.make_known(self._post)
        except Exception as error:
            self._note_failure(error)
            raise
        else:
            with self._state:
                self._connected, self._trouble, self._error = True, None, ""
                self._failures, self._not_before = 0, 0
                if not outcome.settled:
                    self._due = True
                    if self._files_since is None and not (outcome.sent or outcome.received):
                        self._not_before = time.monotonic() + _FIRST_PAUSE
            return outcome
        finally:
            with self._state:
                self._exchanging, self._progress = False, None
                self._state.notify_all()
            self._changed()

    def _report(self) -> None:
        if isinstance(self._wire, SeatWire):
            _seats.report(self._post, self._link, self._wire)

    def _has_work(self) -> bool:
        """What has just come over this very link is no reason to call it."""
        memory, mine = links.memory(self._post, self._link), self._post.replica.heads()
        differing = {log for log, tips in mine.items() if tips != (memory.theirs or {}).get(log)}
        if differing and self._link == SERVER:
            differing &= {log for log, info in self._post.replica.logs().items() if info.own}
        return bool(differing or memory.refused_here)

    def _disconnect(self) -> None:
        """The wait for news ends too: it may hang on a connection that is dead."""
        if self._connected and not self._stopped:
            with suppress(CampaleError):  # The server has just been left.
                old, self._poll_wire = self._poll_wire, self._connect()
                old.close()
        self._connected, self._due = False, True

    def _note_failure(self, error: Exception) -> None:
        with self._state:
            self._disconnect()
            if self._stopped or isinstance(error, Cancelled):
                return
            self._trouble = error.trouble if isinstance(error, LinkFailed) else None
            self._error = "" if self._trouble else in_words(error, self._error)
            self._failures += 1
            pause = pause_after(self._failures, self._trouble, server=self._link == SERVER)
            self._not_before = time.monotonic() + pause
        if isinstance(error, LinkFailed):
            links.note_trouble(self._post, self._link, error.trouble)

    def _show(self, done: int, total: int) -> None:
        if self._stopped:
            raise Cancelled(_("Interrotto."))
        if done:
            self._connected, self._trouble, self._failures = True, None, 0
        if done or total > 1:
            self._progress = (done, total)
            self._changed()

    def _begin_files(self) -> None:
        """The events are across, so the wait for news can go on beside the attachments."""
        if self._files_since is None:
            self._report()
            with self._state:
                self._exchanging, self._files_since = False, time.monotonic()
                self._state.notify_all()

    def _must_give_way(self) -> bool:
        now = time.monotonic()
        had_its_turn = now - (self._files_since or now) > _SECONDS_FOR_FILES
        return self._written or self._queued > 0 or (self._due and had_its_turn)

    def _poll(self) -> None:
        fruitless = 0
        while self._wait_for_calm():
            wire, mark = self._poll_wire, self._session.files_mark
            began, activity, used = time.monotonic(), self._activity, wire.used
            try:
                slow = self._link == SERVER and links.load(self._post).satellite
                seconds = _SATELLITE_POLL_SECONDS if slow else _POLL_SECONDS
                news = has_news(self._post, self._link, wire, mark, seconds)
            except Exception:  # The exchange that follows will say what is wrong.
                news = None
            self._count(wire.used - used, news is not None)
            self._changed()
            with self._state:
                # During an exchange it is most likely our own echo. If not, asking again tells.
                if news is None or (news and not self._exchanging):
                    self._due = True
                    self._state.notify_all()
                lasted = time.monotonic() - began > _LONGEST_PAUSE
                useful = news is not None and activity != self._activity
                fruitless = 0 if lasted or useful else fruitless + 1
                if fruitless > _FREE_POLLS:
                    self._state.wait_for(self._is_stopped, pause_after(fruitless - _FREE_POLLS))
        self._save_count()

    def _is_stopped(self) -> bool:
        return self._stopped

    def _wait_for_calm(self) -> bool:
        with self._state:
            self._state.wait_for(
                lambda: self._stopped or (self._connected and not (self._due or self._exchanging))
            )
            return not self._stopped

    def _count(self, used: int, reached: bool) -> None:
        with self._state:
            self._unsaved += used
            if used:
                self._present_until = time.monotonic() + SECONDS_PRESENT
            self._reached = self._post.now() if reached else self._reached
        if time.monotonic() - self._saved > _SAVE_COUNT_SECONDS:
            self._save_count()

    def _save_count(self) -> None:
        with self._state:
            used, reached, self._unsaved = self._unsaved, self._reached, 0
        if not used:
            return
        self._saved = time.monotonic()
        with suppress(CampaleError):  # A full disk shows in the exchange; a figure can go without.
            count_bytes(self._post, self._link, used, reached=False)
            with links.remembering(self._post, self._link) as memory:
                memory.reached = reached or memory.reached
