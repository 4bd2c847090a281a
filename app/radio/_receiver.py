"""Takes what the links hear to the record, on a thread of its own so that no link waits."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Mapping
from typing import NamedTuple

from app.domain import times
from app.domain._calls import Overs
from app.domain.errors import CampaleError
from app.domain.language import _
from app.domain.radio import VAN, DeliverySet, Fix, Heard
from app.domain.signals import Delivery, Kind, Protocol, radio_key
from app.post import Post
from app.radio._outages import Outages
from app.radio._positions import Positions

_log = logging.getLogger(__name__)
_MOST_WAITING = 20_000
_BATCH = 100
_IDLE = 1.0
_RETRY = 2.0
_GIVE_WAY = 1.5
_STILL_LISTENING = 30 * times.MINUTE
_CLOCK_SLACK = 2 * times.MINUTE


class _Waiting(NamedTuple):
    since: float
    heard: Heard


class Receiver:
    """`changed` is called, from any thread, when the record or one of the attributes has changed.

    What cannot be written, as on a full disk, waits in memory and is tried again.
    """

    def __init__(self, post: Post, changed: Callable[[], object]) -> None:
        self.overs = Overs()
        self.trouble = ""
        """Why what is heard is not being recorded."""
        self.clock_error = 0
        """By how much the laptop's clock is ahead of the van's GPS, if that is worth a warning."""
        self._post, self._changed = post, changed
        self._positions, self._outages = Positions(), Outages()
        self._waiting: deque[_Waiting] = deque()
        self._emergencies: dict[str, Heard] = {}
        self._deliveries: list[DeliverySet] = []
        self._lock = threading.Lock()
        self._stirred = threading.Event()
        self._stopping = False
        self._thread = threading.Thread(target=self._run, name="radio-receiver", daemon=True)

    @property
    def fixes(self) -> Mapping[str, Fix]:
        """Newer than the record's, which are thinned out."""
        with self._lock:
            return dict(self._positions.live)

    @property
    def unrecorded_emergencies(self) -> list[Heard]:
        """They must sound even when nothing can be written."""
        with self._lock:
            return list(self._emergencies.values()) if self.trouble else []

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        """Records all that waits, the last positions included."""
        self._stopping = True
        self._stirred.set()
        if self._thread.is_alive():
            self._thread.join()

    def hear(self, heard: Heard) -> None:
        signal = heard.signal
        radio = VAN if heard.protocol is Protocol.NMEA else radio_key(signal.sender)
        with self._lock:
            if signal.point and radio:
                accuracy = None if signal.accuracy is None else round(signal.accuracy)
                self._positions.take(Fix(radio, heard.time, signal.point, accuracy))
            if radio == VAN and signal.clock is not None and signal.point:
                error = heard.time - signal.clock
                self.clock_error = error if abs(error) > _CLOCK_SLACK else 0
            if signal.kind in (Kind.CALL, Kind.CALL_END) and not signal.emergency:
                self.overs.take(radio, heard.time, ended=signal.kind is Kind.CALL_END)
            elif signal.kind is Kind.DELIVERY:
                id, _colon, to = signal.ticket.partition(":")
                if to and signal.delivery and signal.delivery is not Delivery.QUEUED:
                    self._deliveries.append(DeliverySet(id, to, signal.delivery, signal.text))
            elif signal.emergency:
                self._emergencies.setdefault(radio, heard)
            has_content = signal.status is not None or signal.kind is Kind.TEXT
            has_room = len(self._waiting) < _MOST_WAITING
            if has_content and has_room and signal.kind is not Kind.DELIVERY:
                self._waiting.append(_Waiting(time.monotonic(), heard))
        self._stirred.set()
        self._changed()

    def link_changed(self, name: str, up: bool, cause: str = "") -> None:
        with self._lock:
            self._outages.take(name, up, cause, self._post.now())
        self._stirred.set()

    def _run(self) -> None:
        pause: float | None = None
        while True:
            self._stirred.wait(pause)
            self._stirred.clear()
            stopping, before = self._stopping, self.trouble
            try:
                pause = self._record(stopping)
                self.trouble = ""
            except CampaleError as error:
                self.trouble = str(error)
            except Exception:
                _log.exception("radio traffic could not be recorded")
                self.trouble = _("Errore imprevisto: i dettagli sono in errors.log.")
                self._drop_the_first()
            if self.trouble != before:
                self._changed()
            if stopping:
                return
            if self.trouble:
                # Not at every frame: each try may wait for the disk.
                time.sleep(_RETRY / 10)
                pause = _RETRY

    def _record(self, everything: bool) -> float | None:
        """Returns how long to wait before there may be more to do."""
        self._record_emergencies()
        self._record_links(everything)
        pause = self._record_messages(everything)
        with self._lock:
            deliveries = self._deliveries[:]
        if deliveries:
            self._post.radio.deliver(deliveries)
            with self._lock:
                del self._deliveries[: len(deliveries)]
            self._changed()
        self._record_positions(everything)
        with self._lock:
            has_more = self._positions.pending or self._outages.pending
        return pause or (_IDLE if has_more else None)

    def _record_emergencies(self) -> None:
        with self._lock:
            calls = dict(self._emergencies)
        if not calls:
            return
        board = self._post.board.read()
        if calls.keys() - {each.radio for each in board.radio.emergencies}:
            self._record_positions(everything=True)  # The line and the other seats show the last.
        self._post.radio.hear(list(calls.values()))
        with self._lock:
            for radio in calls:
                del self._emergencies[radio]
        self._changed()

    def _record_messages(self, everything: bool) -> float | None:
        while self._waiting:
            self._record_emergencies()
            with self._lock:
                batch = [each for each, _n in zip(self._waiting, range(_BATCH), strict=False)]
            if not everything and self._another_seat_hears(batch[0].heard):
                ripe = time.monotonic() - _GIVE_WAY
                if batch[0].since > ripe:
                    return batch[0].since - ripe
                batch = [each for each in batch if each.since <= ripe]
            self._post.radio.hear([each.heard for each in batch])
            with self._lock:
                for _each in batch:
                    self._waiting.popleft()
            self._changed()
            self._record_positions(everything=False)
        return None

    def _another_seat_hears(self, heard: Heard) -> bool:
        """Then its line is given time to arrive, so that the sheet need not show two."""
        lasts = (each[-1] for each in self._post.board.read().radio.heard.values() if each)
        alike = (each for each in lasts if each.protocol == heard.protocol)
        last = max(alike, key=lambda each: each.time, default=None)
        if last is None or abs(heard.time - last.time) > _STILL_LISTENING:
            return False
        return last.seat != self._post.membership.seat().tag

    def _record_positions(self, everything: bool) -> None:
        with self._lock:
            if not self._positions.is_time(self._post.now(), everything):
                return
        board = self._post.board.read()
        with self._lock:
            due = self._positions.due(board, self._post.now(), everything)
        if due:
            self._post.radio.locate(due)
        with self._lock:
            self._positions.recorded(due)

    def _record_links(self, everything: bool) -> None:
        while True:
            with self._lock:
                change = self._outages.due(self._post.now(), everything)
            if change is None:
                return
            self._post.radio.note_link(
                change.name, up=change.up, time=change.time, cause=change.cause
            )
            with self._lock:
                self._outages.recorded(change, self._post.now())
            self._changed()

    def _drop_the_first(self) -> None:
        """A signal that meets a bug must not hold up all that follow."""
        with self._lock:
            self._deliveries.clear()
            if self._waiting:
                self._waiting.popleft()
