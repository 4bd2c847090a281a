"""This seat's presence on the van's network, kept as the operator's choices ask."""

import threading
import time
from collections.abc import Callable
from ipaddress import ip_address
from typing import TYPE_CHECKING

from filelock import FileLock, Timeout

from app._files import explained
from app.domain.errors import CampaleError
from app.domain.posts import Seat
from app.post import Post
from app.sync import _links as links
from app.sync._addresses import joined, own_hosts
from app.sync._links import Links
from app.sync._status import Nearby
from app.sync._visits import Visits

if TYPE_CHECKING:
    from app.sync._discovery import Announcement, Discovery
    from app.sync._listener import Listener

_LOOK_AGAIN_SECONDS = 5


class Lan:
    """One process of a data folder listens. Another that is asked to takes over when it ends."""

    def __init__(self, post: Post, changed: Callable[[], object]) -> None:
        self.visits = Visits(changed)
        self.error = ""
        self.addresses: tuple[str, ...] = ()
        self.device = b""
        self._post, self._changed = post, changed
        self._listener: Listener | None = None
        self._discovery: Discovery | None = None
        self._claim: FileLock | None = None
        self._hosts: tuple[str, ...] = ()
        self._looked: float | None = None
        self._ending: list[threading.Thread] = []

    def adjust(self, saved: Links, seat: Seat | None, *, looking: bool, pairing: bool) -> None:
        listening = saved.listening and seat is not None
        if not listening:
            self._stop_listening()
        if not (listening or looking):
            self._stop_discovery()
            self.error, self.addresses, self._looked = "", (), None
            return
        now = time.monotonic()
        due = self._looked is None or now - self._looked > _LOOK_AGAIN_SECONDS
        if self.error and not due:
            return
        try:
            if due:
                self._looked, self._hosts = now, own_hosts()
            port = self._listen(saved.port) if listening else 0
        except CampaleError as error:
            self._stop_listening()
            self.error, self.addresses = str(error), ()
            return
        self.error = ""
        self.addresses = tuple(joined(host, port) for host in self._hosts if port)
        self._discover(seat, pairing)

    def try_again(self) -> None:
        self._looked = None

    def ring(self) -> None:
        if listener := self._listener:
            listener.bell.ring()

    def stop(self) -> list[threading.Thread]:
        """Returns the threads that are about to end."""
        self._stop_discovery()
        self._stop_listening()
        return self._ending

    def hints(self, device: bytes) -> list[str]:
        """The latest first."""
        announced = (each for each in reversed(self._heard()) if each.device == device)
        called_from = self.visits.hints.get(device)
        return [*filter(None, [called_from]), *(a for e in announced for a in self._ranked(e))]

    def nearby(self, seats: set[bytes]) -> tuple[Nearby, ...]:
        found = {
            each.device: Nearby(self._ranked(each)[0], each.post_name, each.tag, each.pairing)
            for each in self._heard()
            if each.device not in seats and each.device != self.device
        }
        return tuple(sorted(found.values(), key=lambda n: (not n.pairing, n.post_name, n.address)))

    def _heard(self) -> list["Announcement"]:
        discovery = self._discovery
        return list(discovery.heard.values()) if discovery else []

    def _ranked(self, heard: "Announcement") -> list[str]:
        """A laptop may have a cable and a modem: first the address most like one of ours."""

        def distance(host: str) -> int:
            theirs = int(ip_address(host))
            # The very same address is a virtual network that each has to itself.
            return min(((theirs ^ int(ip_address(own))) or 2**32 for own in self._hosts), default=0)

        return [joined(host, heard.port) for host in sorted(heard.hosts, key=distance)]

    def _listen(self, port: int) -> int:
        from app.sync._listener import Listener

        self.device = self._post.membership.device()
        old = self._listener
        if old and (old.port, old.device) == (port, self.device) and old.thread.is_alive():
            return port
        self._stop_listening()
        if not self._take_claim():
            return port
        for thread in self._ending:  # The port is free only when the last listener has gone.
            thread.join(2)
        self._listener = new = Listener(self._post, port, self.visits, self._changed)
        with links.editing(self._post) as saved:
            saved.port = new.port
        return new.port

    def _take_claim(self) -> bool:
        claim = FileLock(self._post.folder.links / "listener.lock", thread_local=False)
        with explained(self._post.folder.links):
            try:
                claim.acquire(0)
            except Timeout:
                return False
        self._claim = claim
        return True

    def _discover(self, seat: Seat | None, pairing: bool) -> None:
        # Nobody else is on loopback, and zeroconf would open its port on every address.
        hosts = tuple(host for host in self._hosts if not ip_address(host).is_loopback)
        if self._discovery and self._discovery.hosts != hosts:
            self._stop_discovery()
        if not hosts:
            return
        from app.sync._discovery import Announcement, Discovery

        self._discovery = self._discovery or Discovery(hosts, self._changed)
        own = None
        if self._listener and seat:
            port = self._listener.port
            own = Announcement(self.device, seat.post_name, seat.tag, pairing, port, hosts)
        self._discovery.announce(own)

    def _stop_listening(self) -> None:
        if listener := self._listener:
            self._listener = None
            self._end(listener)
            self.visits.clear()
        if self._claim:
            self._claim.release()
            self._claim = None

    def _stop_discovery(self) -> None:
        if discovery := self._discovery:
            self._discovery = None
            self._end(discovery)

    def _end(self, part: "Listener | Discovery") -> None:
        part.stop()
        self._ending = [each for each in (*self._ending, part.thread) if each.is_alive()]
