"""All of this laptop's radio links: what runs, how it is doing, and what goes out."""

import secrets
import threading
from collections.abc import Callable, Sequence
from pathlib import Path

from app._files import explained, free_name, make_private_folder
from app.domain import times
from app.domain.errors import CampaleError, Refused
from app.domain.language import _
from app.domain.radio import Heard, TextSent
from app.domain.signals import Delivery, Protocol, radio_key
from app.domain.text import clean_name
from app.post import Post
from app.radio._asking import Questions
from app.radio._errands import Runner
from app.radio._link import Link, Order, Outlets, failure
from app.radio._opening import Opener
from app.radio._receiver import Receiver
from app.radio._recording import MAX_BYTES, Recorder
from app.radio._replay import Replay
from app.radio._saved import SavedLinks, checked, with_adapter
from app.radio._traffic import Traffic
from app.radio.settings import LinkSettings
from app.radio.states import LinkState, Reading, State

__all__ = ["LinkState", "Service", "State"]

_LOOK_EVERY = 2.0


class Service:
    """`changed` is called, from any thread, when a state or the record has changed.

    `states`, `settings` and the attributes never wait. The other methods may.
    """

    def __init__(self, post: Post, changed: Callable[[], object]) -> None:
        self.receiver = Receiver(post, changed)
        self.traffic = Traffic(post.now)
        self.replaying: Replay | None = None
        """The latest, even if it has ended."""
        self.trouble = ""
        """Why the saved links could not be read."""
        self._post, self._changed = post, changed
        self._outlets = Outlets(post.now, self.receiver, self.traffic, changed)
        self._saved = SavedLinks(post.folder.radio)
        self._stamp: object = None
        self._links: list[Link] = []
        self._lock = threading.RLock()
        self._stopping = threading.Event()
        self._watcher = threading.Thread(target=self._watch, name="radio-settings", daemon=True)

    def start(self, *, saved: bool = True) -> None:
        """Without `saved`, only temporary links run."""
        self.receiver.start()
        if saved:
            self._reload()
            self._watcher.start()

    def stop(self) -> None:
        """Radios get their settings back, and all that was heard is recorded."""
        with self._lock:
            self._stopping.set()
            self._run([], [])
            self.stop_replay()
            self.stop_recording()
        self.receiver.stop()

    def settings(self) -> list[LinkSettings]:
        """The saved links."""
        return [each.settings for each in self._links if not each.state.temporary]

    def states(self) -> list[LinkState]:
        return [each.state for each in self._links]

    def reading(self) -> Reading:
        links = tuple(each for each in self.states() if not each.temporary)
        receivers = {each.name for each in links if each.protocol is Protocol.NMEA}
        ahead, now = None, self._post.now()
        for line in self.traffic.lines():
            is_live = not line.replayed and abs(now - line.time) < times.MINUTE
            if is_live and line.link in receivers and line.signal and line.signal.clock:
                ahead = line.time - line.signal.clock
        return Reading(links, ahead)

    def configure(self, links: Sequence[LinkSettings]) -> None:
        """Saves them, and restarts those that have changed."""
        with self._lock:
            temporary = self._temporary()
            tidied = checked([*temporary, *links])[len(temporary) :]
            old = self.settings()
            tidied = [each if each in old else with_adapter(each) for each in tidied]
            self._saved.save(tidied)
            self._stamp, self.trouble = self._saved.stamp(), ""
            self._run(tidied, temporary)

    def add_temporary(self, settings: LinkSettings) -> None:
        """It runs until `stop`, and is not saved."""
        with self._lock:
            *_others, tidied = checked([*(each.settings for each in self._links), settings])
            self._run(self.settings(), [*self._temporary(), tidied])

    def send_text(self, squad: str | None, text: str) -> TextSent:
        """To one squad or, with None, to all. The board's `radio.texts` follows its delivery."""
        senders = self._senders()
        sent = self._post.radio.begin_text(squad, text)
        for radio in sent.radios:
            ticket = f"{sent.id}:{radio}"
            try:
                link, spelt = self._route(radio, senders)
            except Refused as error:
                name, protocol = senders[0].settings.name, senders[0].settings.protocol
                signal = failure(ticket, str(error))
                self.receiver.hear(Heard(self._post.now(), name, protocol, signal))
            else:
                link.send(Order(ticket, spelt, sent.text))
        return sent

    def send_status(self, radio: str, status: int) -> str:
        """Returns the ticket that its delivery bears in `traffic`. It gets no diario line."""
        radio = clean_name(radio, _("Radio"), required=True)
        link, spelt = self._route(radio, self._senders())
        ticket = secrets.token_hex(8)
        link.send(Order(ticket, spelt, status))
        return ticket

    def delivery(self, ticket: str) -> tuple[Delivery, str]:
        """The latest news of a status that was sent, and the cause of a failure."""
        for line in reversed(self.traffic.lines()):
            if (signal := line.signal) and signal.ticket == ticket and signal.delivery:
                return signal.delivery, signal.text
        return Delivery.QUEUED, ""

    def record(self, path: Path | None = None, limit: int = MAX_BYTES) -> Path:
        """Raw traffic, into a new file: by default one in the data folder."""
        if path is None:
            folder = self._post.folder.radio_recordings
            with explained(folder):
                make_private_folder(folder)
            path = folder / f"radio-{times.local(self._post.now()):%Y%m%d-%H%M%S}.jsonl"
        self._post.folder.refuse_as_target(path)
        with self._lock, explained(path):
            self.stop_recording()
            recorder = Recorder(free_name(path), min(limit, MAX_BYTES), self._changed)
            self.traffic.recorder = recorder
        return recorder.path

    def stop_recording(self) -> None:
        if self.traffic.recorder:
            self.traffic.recorder.close()

    def replay(
        self, path: Path, *, paced: bool = True, each: Callable[[Heard], object] | None = None
    ) -> Replay:
        """It shows in `traffic`, marked as replayed, and enters the record of an exercise only."""
        with self._lock:
            self.stop_replay()
            self.replaying = Replay(path, self._post, self._outlets, paced, each)
            return self.replaying

    def stop_replay(self) -> None:
        if self.replaying:
            self.replaying.stop()

    def _temporary(self) -> list[LinkSettings]:
        return [each.settings for each in self._links if each.state.temporary]

    def _run(self, saved: list[LinkSettings], temporary: list[LinkSettings]) -> None:
        wanted = [] if self._stopping.is_set() else [*saved, *temporary]
        kept = {each.settings: each for each in self._links if each.settings in wanted}
        ended = [each for each in self._links if each.settings not in kept]
        for link in ended:
            link.ask_to_stop()
        for link in ended:
            link.wait()
        self._links = [kept.get(each) or self._link(each, each in temporary) for each in wanted]
        for link in self._links:
            if link.settings not in kept:
                link.start()
        self._changed()

    def _link(self, settings: LinkSettings, temporary: bool) -> Link:
        def others() -> list[str]:
            rest = (each for each in self._links if each.settings != settings)
            return [each.state.place for each in rest if each.settings.enabled]

        opener = Opener(settings, self._post.folder.radio, others)
        return Link(settings, opener, self._outlets, temporary)

    def _watch(self) -> None:
        """A command may change the links, ask how they are or send, while the window is open."""
        errands = Runner(self._post.folder.radio, self)
        while not self._stopping.wait(_LOOK_EVERY):
            self._reload()
            errands.look(self._post.now())
            if all(each.state is not State.CONNECTING for each in self.states()):
                Questions(self._post.folder.radio).answer(self.reading)

    def _reload(self) -> None:
        with self._lock:
            if (stamp := self._saved.stamp()) == self._stamp:
                return
            self._stamp = stamp
            try:
                saved, self.trouble = self._saved.load(), ""
            except CampaleError as error:
                saved, self.trouble = self.settings(), str(error)
            self._run(saved, self._temporary())

    def _senders(self) -> list[Link]:
        """Refuses unless one of them is open."""
        senders = [each for each in self._links if each.can_send and each.settings.enabled]
        if not senders:
            raise Refused(
                _("Per inviare serve un collegamento TETRA, MOTOTRBO o Kenwood su questo PC.")
            )
        if not any(each.is_open for each in senders):
            raise _closed(senders[0])
        return senders

    def _route(self, radio: str, senders: list[Link]) -> tuple[Link, str]:
        """The link, and the id as that link spells it.

        A radio heard on one network is never sought on another, where its id is a stranger's.
        """
        key = radio_key(radio)
        heard = {each: last for each in senders if (last := each.heard.get(key))}
        recorded = self._post.board.read().radio.heard.get(key, ())
        network, spellings = recorded[-1].protocol if recorded else "", [radio]
        if heard:
            latest = max(heard, key=lambda each: heard[each][0])
            network, spellings = latest.settings.protocol, [heard[latest][1], radio]
        own = [each for each in senders if each.settings.protocol == network] or senders
        routes = [(link, spelt) for link in own for spelt in spellings if link.reaches(spelt)]
        if not routes:
            message = _("Nessun collegamento raggiunge la radio {id}: controlla il numero.")
            raise Refused(message.format(id=radio))

        def merit(route: tuple[Link, str]) -> tuple[bool, bool, float]:
            link = route[0]
            return link.is_open, link.state.state is State.UP, heard.get(link, (0.0, ""))[0]

        link, spelt = max(routes, key=merit)
        if not link.is_open:
            raise _closed(link)
        return link, spelt


def _closed(link: Link) -> Refused:
    message = _("Il collegamento «{name}» è interrotto.").format(name=link.settings.name)
    return Refused(f"{message} {link.state.cause}".strip())
