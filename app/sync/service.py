"""Sync in the background: what the window, or `campale seat listen`, starts and watches."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

from msgspec.structs import replace

from app.domain.chains import Heads
from app.domain.errors import CampaleError, Cancelled, Refused
from app.domain.language import _
from app.domain.posts import Seat
from app.domain.progress import Progress, unwatched
from app.post import Device, Post
from app.sync import _links as links
from app.sync import _pairing, _seats
from app.sync._inventory import folder_mark
from app.sync._lan import Lan
from app.sync._links import SERVER, Links
from app.sync._status import HeldBack, LinkStatus, Nearby, Pairing, Status, Survey
from app.sync.exchange import Outcome
from app.sync.trouble import LinkFailed

if TYPE_CHECKING:
    from app.sync._runner import Runner

__all__ = ["HeldBack", "LinkStatus", "Nearby", "Pairing", "Service", "Status"]

_LOOK_SECONDS = 1.0
# The operator's entry is being painted, and the links are carrying it: the figures can wait.
_SETTLE_SECONDS = 0.15
_STOP_SECONDS = 1.5

_log = logging.getLogger(__name__)


class Service:
    """`changed` is called from any thread when `status` has changed.

    The other methods may block and raise `CampaleError`. When they return, `status` is current.
    They work before `start` too, as a command needs: then nothing listens and nothing is retried.
    """

    def __init__(self, post: Post, changed: Callable[[], object]) -> None:
        self.status = Status()
        self._post, self._changed = post, changed
        self._wake, self._stopped = threading.Event(), threading.Event()
        self._lock = threading.RLock()
        self._lan, self._survey = Lan(post, self._stir), Survey(post)
        self._runners: dict[str, Runner] = {}
        self._threads: list[threading.Thread] = []
        self._unlisten: Callable[[], None] | None = None
        self._looking = self._has_offered = False
        self._stale = True
        self._stored, self._saved = Status(), Links()
        self._seat: Seat | None = None
        self._heads: Heads = {}
        self._marks = (0, 0)
        self._hints: dict[str, list[str]] = {}

    def start(self) -> None:
        """Returns at once. A service starts only once."""
        self._unlisten = self._post.replica.listen(self._written)
        thread = threading.Thread(target=self._watch, name="links", daemon=True)
        self._threads.append(thread)
        thread.start()

    def stop(self) -> None:
        """Ends requests under way. What had been stored stays stored."""
        deadline = time.monotonic() + _STOP_SECONDS
        self._stopped.set()
        self._wake.set()
        if self._unlisten:
            self._unlisten()
            self._unlisten = None
        for runner in self._runners.values():
            runner.stop()
        # The first is the watcher, which ends the rest and adds their threads to the list.
        for thread in self._threads:
            thread.join(max(deadline - time.monotonic(), 0))

    def sync_now(self, files: bool = False, progress: Progress = unwatched) -> Outcome:
        """Fails if the server does or, with no server, every seat. `files` overrides satellite."""
        from app.sync._rounds import go_round

        self.refresh()
        known = [each.link for each in self.status.seats if each.address]
        reachable = {*known, *self._runners, *([SERVER] if self.status.server else [])}
        attempts = {link: partial(self._run_now, link, files, progress) for link in reachable}
        if not attempts and any(each.connected for each in self.status.seats):
            return Outcome()
        try:
            return go_round(attempts)
        finally:
            self.refresh()

    def sync_link(self, link: str, progress: Progress = unwatched) -> Outcome | None:
        """With one alone. None for a seat that this one has no way to call."""
        has_address = any(each.link == link and each.address for each in self.status.seats)
        if not (link == SERVER or has_address or link in self._runners):
            return None
        try:
            return self._run_now(link, False, progress)
        finally:
            self.refresh()

    def join(self, text: str) -> Seat:
        """The logbook follows in the background."""
        from app.sync._protocol import client, invitations

        seat = client.join(self._post, invitations.read_invitation(text))
        self.refresh()
        return seat

    def leave_server(self) -> None:
        from app.sync._protocol import client

        client.leave_server(self._post)
        self.refresh()

    def set_satellite(self, on: bool) -> None:
        with links.editing(self._post) as saved:
            saved.satellite = on
        self.refresh()

    def reset_counter(self) -> None:
        """Of the server's link."""
        if runner := self._runners.get(SERVER):
            runner.reset_count()
        with links.remembering(self._post, SERVER) as memory:
            memory.used, memory.used_since = 0, self._post.now()
        self.refresh()

    def set_listening(self, on: bool, port: int | None = None) -> None:
        """If listening fails the choice stands, and is tried again every few seconds."""
        if on:
            self._post.refuse_if_practice()
            _seats.other_seats(self._post)  # Refuses a laptop that is not set up.
        else:
            _pairing.close_offer(self._post)
        with self._lock, links.editing(self._post) as saved:
            saved.listening, saved.port = on, port or saved.port
            self._lan.try_again()
        self.refresh()
        if on and self.status.listen_error:
            raise Refused(self.status.listen_error)

    def open_pairing(self) -> str:
        """Turns listening on. A code that was open before no longer works."""
        self.set_listening(True)
        code, self._has_offered = _pairing.open_offer(self._post), True
        self.refresh()
        return code

    def close_pairing(self) -> None:
        _pairing.close_offer(self._post)
        self.refresh()

    def pair(self, address: str, code: str, progress: Progress = unwatched) -> Seat:
        """Turns listening on and fetches the logbook. If that is cut, it goes on by itself.

        Once started, the service may be fetching it already: `status` has the progress then.
        """
        device = _pairing.pair(self._post, address, code)
        self.refresh()
        with suppress(LinkFailed):
            self._run_now(device.hex(), False, progress)
        self.refresh()
        seat = self._post.status().seat
        assert seat is not None
        return seat

    def add_address(self, address: str) -> Device:
        """Of a seat that is paired already. Returns which one answers there."""
        found = _seats.add_address(self._post, address)
        self.refresh()
        return found

    def look_around(self, on: bool) -> None:
        """Fill `status.nearby` even while this seat does not listen."""
        self._looking = on
        self.refresh()

    def drop(self, device: bytes) -> None:
        """This seat no longer answers that one, and keeps apart what it writes from now on."""
        _seats.drop(self._post, device)
        self.refresh()

    def refresh(self) -> None:
        """Read `status` from the disk now. Once started, the service does so by itself."""
        self._stale = True
        self._look()

    def _run_now(self, link: str, files: bool, progress: Progress) -> Outcome:
        from app.sync._rounds import sync_once

        if self._stopped.is_set():
            raise Cancelled(_("Interrotto."))
        runner = self._runners.get(link)
        try:
            if runner:
                return runner.run_now(progress, files=files)
            return sync_once(self._post, link, progress, files=files)
        except LinkFailed as failure:
            links.note_trouble(self._post, link, failure.trouble)
            if link == SERVER or bytes.fromhex(link) not in self._lan.visits.present():
                raise
            return Outcome()  # It cannot be called, but it calls, and keeps both in step.

    def _written(self) -> None:
        for runner in self._runners.values():
            runner.written()
        self._lan.ring()
        if self.status.server or self.status.seats:  # Or nothing is waiting for anyone.
            self._stir()

    def _stir(self) -> None:
        self._stale = True
        self._wake.set()

    def _watch(self) -> None:
        last = ""
        while not self._stopped.is_set():
            self._wake.clear()
            try:
                self._look()
            except Exception as error:
                # The window reports a store that is damaged or being restored. Links outlast it.
                if not isinstance(error, CampaleError) and repr(error) != last:
                    _log.exception("the links could not be looked after")
                last, self._stale = repr(error), True
                self._stopped.wait(_LOOK_SECONDS)
            if self._wake.wait(_LOOK_SECONDS):
                self._stopped.wait(_SETTLE_SECONDS)
        with self._lock:
            self._keep_runners(set())
            self._threads += self._lan.stop()
        if self._has_offered:
            with suppress(CampaleError):
                _pairing.close_offer(self._post)

    def _look(self) -> None:
        with self._lock:
            if self._stopped.is_set():
                return
            before, saved = self._saved, links.load(self._post)
            if self._notice_changes(saved):
                self._seat, self._stored = self._post.status().seat, self._survey.read()
            self._saved = saved
            offer = _pairing.offer(self._post)
            left = offer.seconds_left(self._post.now()) if saved.listening else 0
            if self._unlisten:
                self._lan.adjust(saved, self._seat, looking=self._looking, pairing=left > 0)
                self._adjust_runners(before, saved)
            status = self._compose(Pairing(_pairing.spoken(offer.code), left) if left else None)
            is_new, self.status = status != self.status, status
        if is_new:
            self._changed()

    def _notice_changes(self, saved: Links) -> bool:
        """Another process's too. Returns whether the stored figures must be read again."""
        stale, self._stale = self._stale, False
        heads = self._post.replica.heads() if self._seat or self._post.status().seat else {}
        notes = self._post.folder.links
        marks = (folder_mark(self._post), notes.stat().st_mtime_ns if notes.exists() else 0)
        if heads != self._heads:
            for runner in self._runners.values():
                runner.written()
        if marks[0] != self._marks[0]:
            for link, runner in self._runners.items():
                if link != SERVER or not saved.satellite:
                    runner.wake()
        if (heads, marks[0], saved.dropped) != (self._heads, self._marks[0], self._saved.dropped):
            self._lan.ring()
        stale |= (heads, marks, saved) != (self._heads, self._marks, self._saved)
        self._heads, self._marks = heads, marks
        return stale

    def _adjust_runners(self, before: Links, saved: Links) -> None:
        hints = {
            each.link: [*filter(None, [each.address]), *self._lan.hints(bytes.fromhex(each.link))]
            for each in self._stored.seats
        }
        wanted = {link for link, addresses in hints.items() if addresses}
        if before.server != saved.server:
            self._keep_runners(wanted)
        self._keep_runners(wanted | {SERVER} if saved.server and self._seat else wanted)
        for link, runner in self._runners.items():
            moved = set(hints.get(link, ())) - set(self._hints.get(link, hints.get(link, ())))
            if moved or (link == SERVER and before.satellite and not saved.satellite):
                runner.wake(at_once=True)
        self._hints = hints
        # What a seat has reported is no longer news, and it may now stand by without sending it.
        while unlike := self._lan.visits.unlike:
            if reporter := self._runners.get(unlike.pop().hex()):
                reporter.wake()

    def _keep_runners(self, wanted: set[str]) -> None:
        """The dictionary is replaced and never changed, since other threads read it."""
        for link in self._runners.keys() - wanted:
            self._runners[link].stop()
            self._threads += self._runners[link].threads
        self._runners = {link: self._runners.get(link) or self._runner(link) for link in wanted}

    def _runner(self, link: str) -> "Runner":
        from app.sync._protocol.client import server_wire
        from app.sync._runner import Runner

        post, lan = self._post, self._lan
        if link == SERVER:
            return Runner(post, link, partial(server_wire, post), self._stir)
        device = bytes.fromhex(link)

        def stands_by(has_called: bool) -> bool:
            """One caller is enough: two would carry everything twice. The lower key stays."""
            return device in lan.visits.present() and (not has_called or device < lan.device)

        connect = partial(_seats.SeatWire, post, device, partial(lan.hints, device))
        return Runner(post, link, connect, self._stir, stands_by)

    def _compose(self, pairing: Pairing | None) -> Status:
        visiting = {each.hex() for each in self._lan.visits.present()}

        def live(stored: LinkStatus) -> LinkStatus:
            runner = self._runners.get(stored.link)
            found = runner.overlay(stored) if runner else stored
            return replace(found, connected=True, trouble=None) if found.link in visiting else found

        stored = self._stored
        return replace(
            stored,
            server=live(stored.server) if stored.server else None,
            seats=tuple(map(live, stored.seats)),
            addresses=self._lan.addresses,
            listen_error=self._lan.error,
            nearby=self._lan.nearby({bytes.fromhex(each.link) for each in stored.seats}),
            pairing=pairing,
        )
