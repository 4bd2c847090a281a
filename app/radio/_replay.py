"""Recorded traffic, decoded again. Nothing is ever written to a radio."""

import logging
import threading
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from msgspec.structs import replace

from app.domain import times
from app.domain.errors import CampaleError
from app.domain.language import _
from app.domain.radio import Heard
from app.domain.signals import Kind, Signal
from app.post import Post
from app.radio._codecs import make_codec
from app.radio._codecs.base import Codec, Packet
from app.radio._link import Outlets
from app.radio._recording import read_frames
from app.radio._traffic import Tap

_log = logging.getLogger(__name__)
_LONGEST_PAUSE = 2.0
_QUIET = 0.1


def is_exercise(post: Post) -> bool:
    emergency = post.status().emergency
    return bool(emergency and emergency.exercise and not emergency.closed)


class Replay:
    """Only an exercise takes it into its record. `paced` keeps the rhythm, less long silences.

    `each` is given every signal, with the time at which it was recorded.
    """

    def __init__(
        self,
        path: Path,
        post: Post,
        outlets: Outlets,
        paced: bool,
        each: Callable[[Heard], object] | None,
    ) -> None:
        for frame in read_frames(path):  # A damaged file is refused before any of it is played.
            if frame.settings:
                make_codec(frame.settings)
        self.path = path
        self.running = True
        self.trouble = ""
        self.signals = self.recorded = 0
        self._post, self._outlets, self._paced, self._each = post, outlets, paced, each
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="radio-replay", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join()

    def _run(self) -> None:
        try:
            for time, tap, signals in self._decoded():
                tap.decoded(signals)
                for signal in signals:
                    self._hear(Heard(time, tap.settings.name, tap.settings.protocol, signal))
        except CampaleError as error:
            self.trouble = str(error)
        except Exception:
            _log.exception("a replay failed")
            self.trouble = _("Errore imprevisto: i dettagli sono in errors.log.")
        self.running = False
        self._outlets.changed()

    def _decoded(self) -> Iterator[tuple[int, Tap, Sequence[Signal]]]:
        links: dict[str, tuple[Codec, Tap]] = {}
        now, last = 0.0, None
        for frame in read_frames(self.path):
            gap = 0 if last is None else max(frame.time - last, 0) / times.SECOND
            now, last = now + gap, frame.time
            for codec, tap in links.values():
                yield last, tap, codec.tick(now).signals
                if gap > _QUIET:
                    tap.pause()
            if self._stopping.wait(min(gap, _LONGEST_PAUSE) if self._paced else 0):
                return
            if frame.settings:
                if frame.link in links:
                    codec, tap = links[frame.link]
                    yield last, tap, codec.lost(now).signals
                tap = self._outlets.traffic.tap(frame.settings, replayed=True)
                links[frame.link] = make_codec(frame.settings), tap
            codec, tap = links[frame.link]
            packet = Packet(frame.data, frame.radio, frame.port)
            if frame.outgoing:
                tap.sent(packet)
            else:
                tap.received(packet)
                yield last, tap, codec.feed(packet, now).signals
        for codec, tap in links.values():
            yield last or 0, tap, codec.lost(now).signals
            tap.pause()

    def _hear(self, heard: Heard) -> None:
        self.signals += 1
        if self._each:
            self._each(heard)
        # Asked each time: the operator may turn to a real emergency while it plays.
        if heard.signal.kind is not Kind.DELIVERY and is_exercise(self._post):
            self.recorded += 1
            signal = replace(heard.signal, clock=None)  # Yesterday's GPS is no check on the clock.
            self._outlets.receiver.hear(replace(heard, time=self._post.now(), signal=signal))
