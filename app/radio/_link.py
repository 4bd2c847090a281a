"""One link's thread: it connects, feeds its codec, and connects again."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from msgspec.structs import replace

from app.domain import times
from app.domain.errors import CampaleError, Refused
from app.domain.language import _
from app.domain.radio import Heard
from app.domain.signals import TONE_PROTOCOLS, Delivery, Kind, Signal, radio_key
from app.radio._codecs import make_codec
from app.radio._codecs.base import Codec, Output
from app.radio._opening import Opener
from app.radio._receiver import Receiver
from app.radio._traffic import Tap, Traffic
from app.radio._wire import Lost, Wire
from app.radio.settings import LinkSettings
from app.radio.states import LinkState, State

_log = logging.getLogger(__name__)
_RETRIES = (0.2, 0.5, 1.0, 1.0, 2.0)
_TICK = 0.05
_SETTLE = 0.5
"""A gateway that is busy, or has lost its own port, accepts a connection and then drops it."""
_FIRST_ANSWER = 3.0
_FAREWELL = 1.5
_PROOF_LASTS = 600.0
_REMEMBERED = 5000


class Order(NamedTuple):
    ticket: str
    radio: str
    content: str | int
    """A text, or a status."""


class Outlets(NamedTuple):
    """Where a link's news goes."""

    now: Callable[[], int]
    receiver: Receiver
    traffic: Traffic
    changed: Callable[[], object]


def failure(ticket: str, cause: str) -> Signal:
    return Signal(Kind.DELIVERY, text=cause, ticket=ticket, delivery=Delivery.FAILED)


class Link:
    def __init__(
        self, settings: LinkSettings, opener: Opener, outlets: Outlets, temporary: bool
    ) -> None:
        self.settings = settings
        first = State.CONNECTING if settings.enabled else State.OFF
        self.state = LinkState(
            settings.name,
            settings.protocol,
            first,
            since=outlets.now(),
            place=opener.address.place,
            temporary=temporary,
        )
        self.heard: dict[str, tuple[float, str]] = {}
        """By `radio_key`: when a radio was last heard, and how it spelt its id."""
        self._opener, self._outlets = opener, outlets
        self._codec: Codec = make_codec(settings)
        self._orders: deque[Order] = deque()
        self._lock = threading.Lock()
        self._is_open = self._has_worked = False
        self._proven_until = 0.0
        self._last_frame: int | None = None
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="radio-link", daemon=True)

    @property
    def can_send(self) -> bool:
        return type(self._codec).send_text is not Codec.send_text

    @property
    def is_open(self) -> bool:
        return self._is_open and self.state.state is not State.DOWN

    def reaches(self, radio: str) -> bool:
        return self._codec.reaches(radio)

    def start(self) -> None:
        if self.settings.enabled:
            self._thread.start()

    def ask_to_stop(self) -> None:
        self._stopping.set()

    def wait(self) -> None:
        """One that is still calling its gateway has nothing to hand back, and is not awaited."""
        if self._thread.is_alive():
            self._thread.join(0.2)
            if self._is_open:
                self._thread.join(3 * _FAREWELL)

    def send(self, order: Order) -> None:
        with self._lock:
            if self._is_open:
                self._orders.append(order)
                return
        self._hear(failure(order.ticket, self._interrupted()))

    def _run(self) -> None:
        failures = 0
        while not self._stopping.is_set():
            try:
                with self._opener.opened() as wire:
                    self._converse(wire)
                return
            except CampaleError as error:
                cause = str(error)
            except Exception:
                cause = _("Errore imprevisto: i dettagli sono in errors.log.")
                if cause != self.state.cause:
                    _log.exception("a radio link failed")
            failures = failures + 1 if self.state.state is State.DOWN else 0
            self._proven_until = 0.0
            self._show(State.DOWN, cause, self.state.place)
            self._stopping.wait(_RETRIES[min(failures, len(_RETRIES) - 1)])

    def _converse(self, wire: Wire) -> None:
        """Returns when asked to stop."""
        with self._lock:
            if self._stopping.is_set():
                return
            self._is_open = True
        codec = self._codec = make_codec(self.settings)
        tap = self._outlets.traffic.tap(self.settings)
        opened = self._ticked = time.monotonic()
        try:
            self._act(codec.start(opened), wire, tap)
            while not self._stopping.is_set():
                self._turn(wire, tap)
                self._judge(wire, time.monotonic() - opened)
            with suppress(Lost):
                self._take_leave(wire, tap)
        finally:
            with self._lock:
                self._is_open = False
            unsent = [failure(each.ticket, self._interrupted()) for each in self._orders]
            self._orders.clear()
            self._act(Output(unsent + codec.lost(time.monotonic()).signals), wire, tap)
            tap.pause()

    def _take_leave(self, wire: Wire, tap: Tap) -> None:
        began = time.monotonic()
        self._obey(wire, tap)
        self._act(self._codec.stop(began), wire, tap)
        patience = _SETTLE if self._codec.answering(began) is False else _FAREWELL
        while not self._codec.idle and time.monotonic() - began < patience:
            self._turn(wire, tap)

    def _turn(self, wire: Wire, tap: Tap) -> None:
        packets = wire.read()
        now = time.monotonic()
        for packet in packets:
            self._last_frame = self._outlets.now() // times.SECOND * times.SECOND
            if self.settings.protocol in TONE_PROTOCOLS:  # Audio need hold no call.
                self._proven_until = now + _PROOF_LASTS
            tap.received(packet)
            self._act(self._codec.feed(packet, now), wire, tap)
        if not packets:
            tap.pause()
        if now - self._ticked >= _TICK:
            self._ticked = now
            self._act(self._codec.tick(now), wire, tap)
        self._obey(wire, tap)

    def _obey(self, wire: Wire, tap: Tap) -> None:
        while self._orders:
            (ticket, radio, content), now = self._orders.popleft(), time.monotonic()
            try:
                if isinstance(content, str):
                    output = self._codec.send_text(ticket, radio, content, now)
                else:
                    output = self._codec.send_status(ticket, radio, content, now)
            except Refused as error:
                output = Output([failure(ticket, str(error))])
            self._act(output, wire, tap)

    def _act(self, output: Output, wire: Wire, tap: Tap) -> None:
        # A text is not called sent before it is written, and what was heard outlives a bad write.
        news = [each for each in output.signals if each.kind is Kind.DELIVERY]
        for signal in output.signals:
            if signal.kind is not Kind.DELIVERY:
                if signal.kind is not Kind.UNKNOWN:
                    self._proven_until = time.monotonic() + _PROOF_LASTS
                self._hear(signal)
        tap.decoded(output.signals)
        try:
            for packet in output.packets:
                wire.write(packet)
                tap.sent(packet)
        except Lost as error:
            news = [
                failure(each.ticket, str(error)) if each.delivery is Delivery.SENT else each
                for each in news
            ]
            raise
        finally:
            for signal in news:
                self._hear(signal)

    def _hear(self, signal: Signal) -> None:
        if signal.sender and signal.kind is not Kind.DELIVERY:
            key = radio_key(signal.sender)
            if key not in self.heard and len(self.heard) >= _REMEMBERED:
                del self.heard[next(iter(self.heard))]
            self.heard[key] = (time.monotonic(), signal.sender)
        settings, outlets = self.settings, self._outlets
        outlets.receiver.hear(Heard(outlets.now(), settings.name, settings.protocol, signal))

    def _judge(self, wire: Wire, age: float) -> None:
        now = time.monotonic()
        answering = self._codec.answering(now)
        proven = answering or now < self._proven_until
        if answering is False:
            if age >= _FIRST_ANSWER or self.state.state is State.UP:
                cause = _(
                    "La porta è aperta ma la radio non risponde: è accesa? La velocità è giusta?"
                )
                self._show(State.SILENT, wire.remark or cause, wire.place)
        elif proven or age >= _SETTLE:
            self._show(State.UP, wire.remark, wire.place, proven)

    def _show(self, state: State, cause: str, place: str, proven: bool = False) -> None:
        old, outlets = self.state, self._outlets
        if self._stopping.is_set():
            return
        since = old.since if state is old.state else outlets.now()
        self.state = replace(
            old,
            state=state,
            cause=cause,
            since=since,
            place=place,
            proven=proven,
            last_frame=self._last_frame,
        )
        self._has_worked |= state is State.UP
        # One that has never worked was not lost: trying settings must not fill the diario.
        if state is not old.state and self._has_worked:
            outlets.receiver.link_changed(old.name, state is State.UP, cause)
        if self.state != old:
            outlets.changed()

    def _interrupted(self) -> str:
        return _("Il collegamento «{name}» è interrotto.").format(name=self.settings.name)
