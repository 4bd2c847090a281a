"""Our side of the AT dialogue with a TETRA radio: one command at a time (ETSI EN 300 392-5)."""

import re
from collections import deque
from typing import NamedTuple

from app.domain.language import N_, _
from app.domain.signals import Delivery, Signal
from app.radio._codecs import _sds
from app.radio._codecs._outgoing import LINK_CLOSED, NO_ANSWER, NOT_TRANSMITTED, Message, Part
from app.radio._codecs._recent import remember
from app.radio._codecs.base import Output, Packet

# Never ATZ, on which a radio may reboot, nor AT+CTOM, which changes its operating mode.
_START_UP = (
    "ATE0",
    'AT+CSCS="8859-1"',
    "AT+CTSP=2,0,0",
    "AT+CTSP=2,2,20",
    *(f"AT+CTSP=1,3,{protocol}" for protocol in _sds.PROTOCOL_IDS),
)
_HAND_BACK = tuple(f"AT+CTSP=0,3,{protocol}" for protocol in _sds.PROTOCOL_IDS)
KEEP_ALIVE = 10.0
_TIME_OUT, _SEND_TIME_OUT = 3.0, 10.0
_ON_AIR = 2.0
"""How long the next command waits for the radio's late word, which may never come."""
_CONFIRMATION = 60.0
_MOST_REPLIES = _MOST_UNCONFIRMED = 500
_BUSY = "42"
_CAUSES = {
    "30": N_("La radio collegata è fuori copertura."),
    "41": N_("La radio collegata ha la trasmissione bloccata."),
    _BUSY: N_("La radio collegata o il canale sono occupati."),
}


class _Command(NamedTuple):
    line: str
    part: Part | None = None

    @property
    def transmits(self) -> bool:
        return self.line.startswith("AT+CMGS")


_PROBE = _Command("AT")


def _transmission(to: str, part: Part) -> list[_Command]:
    """The payload travels in hexadecimal, so nothing in it can end the command."""
    payload, is_tsi = part.payload, int(len(to) > 8)
    is_status = _sds.reference_of(payload) is None
    service = f"13,{is_tsi}" if is_status else f"12,{is_tsi},0,0,0"
    return [
        _Command(f"AT+CTSDS={service}", part),
        _Command(f"AT+CMGS={to},{8 * len(payload)}\r\n{payload.hex().upper()}\x1a", part),
    ]


class Dialogue:
    def __init__(self) -> None:
        self._settings: deque[str] = deque()
        self._replies: deque[list[_Command]] = deque(maxlen=_MOST_REPLIES)
        self._messages: deque[list[_Command]] = deque()
        self._following: list[_Command] = []
        """The rest of the transmission that is under way."""
        self._asked: _Command | None = None
        self._deadline = self._not_before = self._answered = 0.0
        self._unconfirmed: dict[Part, float] = {}
        self._running = self._set_up = self._in_doubt = False

    @property
    def waiting(self) -> int:
        return len(self._messages)

    @property
    def idle(self) -> bool:
        queues = (self._settings, self._replies, self._messages, self._following)
        return self._asked is None and not any(queues)

    def start(self) -> None:
        self._running = self._set_up = True
        self._settings = deque(_START_UP)

    def stop(self) -> list[Signal]:
        """There is little time, and giving the radio its messages back comes first."""
        signals = self._drop_queued(_(LINK_CLOSED))
        self._settings = deque(_HAND_BACK if self._running else ())
        self._running = self._in_doubt = False
        self._not_before = 0.0
        if self._asked == _PROBE and not self._set_up:
            self._asked = None
        return signals

    def lose(self) -> list[Signal]:
        parts = [*self._unconfirmed, *filter(None, [self._asked and self._asked.part])]
        signals = [news for part in parts for news in _give_up(part, _(LINK_CLOSED))]
        self._unconfirmed.clear()
        self._asked, self._running = None, False
        return signals + self._drop_queued(_(LINK_CLOSED))

    def send(self, to: str, part: Part) -> None:
        self._messages.append(_transmission(to, part))

    def reply(self, to: str, payload: bytes) -> None:
        if self._running:
            (part,) = Message("", to, [payload], quiet=True).parts
            self._replies.append(_transmission(to, part))

    def echoed(self) -> None:
        """Echo was switched off, so the radio has restarted and forgotten the rest as well."""
        if self._asked == _PROBE:
            self._set_up = False

    def answered(self, result: str, now: float) -> list[Signal]:
        """`result` is `OK`, `ERROR` or `+CME ERROR: …`."""
        code = re.sub(r"\D", "", result)
        asked = self._asked
        # After a collision "busy" follows the OK, and is no answer to the next command.
        if asked is None or (code == _BUSY and not asked.transmits and self._unconfirmed):
            return []
        self._asked, self._answered, self._in_doubt = None, now, False
        if self._running and not self._set_up:
            self.start()
        if result == "OK":
            if self._running and asked.part in self._unconfirmed:
                self._not_before = now + _ON_AIR
            return []
        if code in _CAUSES:
            return self._abandon(asked, _(_CAUSES[code]))
        refused = _("La radio collegata ha rifiutato l'invio ({result}).")
        return self._abandon(asked, refused.format(result=result))

    def transmitted(self, reference: int | None, *, sent: bool) -> list[Signal] | None:
        """The radio's late word on a message. None if it is about none of ours."""
        for wanted in (reference, None):  # For a status, a radio makes up a reference.
            for part in reversed(self._unconfirmed):
                if _sds.reference_of(part.payload) == wanted:
                    del self._unconfirmed[part]
                    self._not_before = 0.0
                    return part.reach(Delivery.SENT) if sent else part.fail(_(NOT_TRANSMITTED))
        return None

    def settled(self, part: Part) -> None:
        """Its report has come, so the next need not wait for the late word."""
        if part is next(reversed(self._unconfirmed), None):
            self._not_before = 0.0

    def advance(self, now: float) -> Output:
        signals = self._time_out(now)
        if self._asked or not (command := self._next(now)):
            return Output(signals)
        self._asked = command
        self._deadline = now + (_SEND_TIME_OUT if command.transmits else _TIME_OUT)
        if command.transmits and command.part:
            remember(self._unconfirmed, command.part, now + _CONFIRMATION, _MOST_UNCONFIRMED)
        line = command.line if command.transmits else command.line + "\r"
        return Output(signals, [Packet(line.encode("ascii"))])

    def _next(self, now: float) -> _Command | None:
        if self._in_doubt:
            return _PROBE
        if now < self._not_before:
            return None
        if self._settings and not self._following:
            return _Command(self._settings.popleft())
        while not self._following and (queue := self._replies or self._messages):
            commands = queue.popleft()
            if not (commands[0].part and commands[0].part.abandoned):
                self._following = commands
        if self._following:
            return self._following.pop(0)
        return _PROBE if self._running and now - self._answered >= KEEP_ALIVE else None

    def _time_out(self, now: float) -> list[Signal]:
        signals = []
        for part in [part for part, deadline in self._unconfirmed.items() if now >= deadline]:
            del self._unconfirmed[part]
            signals += _give_up(part, _("Nessuna conferma: potrebbe non essere arrivato."))
        asked = self._asked
        if asked is None or now < self._deadline:
            return signals
        # A bare AT tells a radio that ignored one command from one that is not there.
        self._asked, self._in_doubt = None, self._running
        if asked != _PROBE:
            return signals + self._abandon(asked, _(NO_ANSWER))
        if self._running:
            self._set_up = False
            signals += self._drop_queued(_(NO_ANSWER))
        return signals

    def _abandon(self, command: _Command, cause: str) -> list[Signal]:
        self._following = []
        if command.part is None:
            return []
        self._unconfirmed.pop(command.part, None)
        return _give_up(command.part, cause)

    def _drop_queued(self, cause: str) -> list[Signal]:
        parts = [each.part for commands in (self._following, *self._messages) for each in commands]
        if self._asked and not self._asked.transmits:
            parts.append(self._asked.part)
        self._following = []
        for queue in (self._settings, self._replies, self._messages):
            queue.clear()
        return [news for part in parts if part for news in part.fail(cause)]


def _give_up(part: Part, cause: str) -> list[Signal]:
    return part.fail(cause) if part.state is Delivery.QUEUED else []
