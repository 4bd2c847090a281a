"""Kenwood FleetSync and NEXEDGE, on a radio's serial port."""

import re
from collections import deque

from app.domain.language import _
from app.domain.signals import Delivery, Kind, Signal
from app.radio._codecs import _outgoing
from app.radio._codecs._outgoing import LINK_CLOSED, NO_ANSWER, NOT_TRANSMITTED, Message, Part
from app.radio._codecs._sentences import SENTENCE, clock_of, fields_of, point_of
from app.radio._codecs._values import id_number, unknown
from app.radio._codecs.base import Codec, Output, Packet

_LONGEST_FRAME = 4200
# An ETX can be missing, so the start of anything else also ends a frame.
_TOKEN = re.compile(
    SENTENCE + rb"|\x02(?P<frame>[^\x02\x03$]{0,%d})(?:(?P<etx>\x03)|(?=[\x02$]))" % _LONGEST_FRAME
)
_CALLER = re.compile(
    r"(?:I(?P<keyed>[01])(?P<fleetsync>\d{7})\d{7}"
    r"|gI(?P<keyed_nexedge>[01])(?P<nexedge>U\d{5})U\d{5}"
    r"|D(?P<alone>\d{7}))\d{0,2}\s*",
    re.ASCII,
)
_SENDER = re.compile(r"\d{7}|U\d{5}|\d{9}")
_FLEETS, _UNITS = range(100, 350), range(1000, 5000)
_HIGHEST_NEXEDGE = 65_519
_SHORT_TEXT = 48
_TIME_OUT = 20.0
_ETX_OVERDUE = 0.3


class KenwoodCodec(Codec):
    def __init__(self) -> None:
        self._rest = b""
        self._fed = self._deadline = 0.0
        self._waiting: deque[Part] = deque()
        self._asked: Part | None = None

    def feed(self, packet: Packet, now: float) -> Output:
        data, end, signals = self._rest + packet.data, 0, []
        for token in _TOKEN.finditer(data):
            end = token.end()
            if token["body"]:
                signals += _sentence(token)
            else:
                signals += self._frame(token["frame"].decode("latin-1"), whole=bool(token["etx"]))
        start = max(data.rfind(b"\x02", end), data.rfind(b"$", end))
        self._rest = data[start:] if 0 <= start >= len(data) - _LONGEST_FRAME - 1 else b""
        self._fed = now
        return self._advance(signals, now)

    def tick(self, now: float) -> Output:
        signals = self._unended_call() if now - self._fed >= _ETX_OVERDUE else []
        if self._asked and now >= self._deadline:
            signals += self._asked.fail(_(NO_ANSWER))
            self._asked = None
        return self._advance(signals, now)

    def reaches(self, radio: str) -> bool:
        return bool(address_of(radio))

    def send_text(self, ticket: str, radio: str, text: str, now: float) -> Output:
        if not (to := address_of(radio)):
            raise _outgoing.cannot_reach(radio)
        _outgoing.check_room(len(self._waiting))
        line = _outgoing.respell(_outgoing.one_line(text), 0x80)
        if odd := re.search("[^ -~]", line):
            raise _outgoing.cannot_carry(odd[0])
        if to.startswith("U"):
            bodies = [f"gF{to}{piece}" for piece in _outgoing.numbered(line, _SHORT_TEXT)]
        else:
            bodies = [f"{'F' if len(line) <= _SHORT_TEXT else 'G'}{to}{line}"]
        message = Message(ticket, radio, [f"\x02{body}\x03".encode("ascii") for body in bodies])
        self._waiting.extend(message.parts)
        return self._advance([message.news()], now)

    def stop(self, now: float) -> Output:
        parts, self._waiting = self._waiting, deque()
        return Output([news for part in parts for news in part.fail(_(LINK_CLOSED))])

    def lost(self, now: float) -> Output:
        signals = self._unended_call() + (self._asked.fail(_(LINK_CLOSED)) if self._asked else [])
        self._rest, self._asked = b"", None
        return Output(signals + self.stop(now).signals)

    @property
    def idle(self) -> bool:
        return not self._asked and not self._waiting

    def _advance(self, signals: list[Signal], now: float) -> Output:
        # One at a time: the radio's answer does not say which command it is for.
        while not self._asked and self._waiting:
            if not (part := self._waiting.popleft()).abandoned:
                self._asked, self._deadline = part, now + _TIME_OUT
                return Output(signals, [Packet(part.payload)])
        return Output(signals)

    def _unended_call(self) -> list[Signal]:
        is_frame = self._rest.startswith(b"\x02")
        signals = self._frame(self._rest[1:].decode("latin-1"), whole=False) if is_frame else []
        if signals:
            self._rest = b""
        return signals

    def _frame(self, body: str, *, whole: bool) -> list[Signal]:
        if caller := _CALLER.fullmatch(body):
            ended = "0" in (caller["keyed"], caller["keyed_nexedge"])
            sender = caller["fleetsync"] or caller["nexedge"] or caller["alone"]
            return [Signal(Kind.CALL_END if ended else Kind.CALL, sender)]
        if not whole or not body:
            return []
        if body not in ("0", "1"):
            return [unknown(body)]
        state, cause = (Delivery.SENT, "") if body == "0" else (Delivery.FAILED, _(NOT_TRANSMITTED))
        asked, self._asked = self._asked, None
        if asked is None:
            return [Signal(Kind.DELIVERY, text=cause, delivery=state)]
        return asked.reach(state, cause)


def address_of(radio: str) -> str:
    """As a frame spells it, or empty if it is neither a FleetSync nor a NEXEDGE id."""
    number = id_number(radio, 9_999_999) or 0
    if number // 10_000 in _FLEETS and number % 10_000 in _UNITS:
        return str(number)
    return f"U{number:05}" if 0 < number <= _HIGHEST_NEXEDGE else ""


def _sentence(token: re.Match[bytes]) -> list[Signal]:
    fields = fields_of(token)
    if fields and not fields[0].startswith("PK"):
        return []  # Plain NMEA does not say whose position it is.
    signal = fields and _report(fields)
    return [signal or unknown(token[0].decode("ascii"))]


def _report(fields: list[str]) -> Signal | None:
    name, point, clock = fields[0], None, None
    if name in ("PKLSH", "PKNSH"):
        point, rest = point_of(*fields[1:5]) if fields[6] == "A" else None, fields[7:]
    elif name in ("PKLDS", "PKNDS"):
        point = point_of(*fields[3:7]) if fields[2] == "A" else None
        clock, rest = clock_of(fields[9], fields[1]) if point else None, fields[12:]
    elif name in ("PKLID", "PKNID"):
        rest = fields[2:]
    else:
        return None
    sender, code = (rest[0] + rest[1], rest[2]) if name.startswith("PKL") else rest[:2]
    if not _SENDER.fullmatch(sender):
        return None
    status = int(code) if re.fullmatch(r"\d{1,4}", code) and not name.endswith("SH") else None
    if name.endswith("ID"):
        return None if status is None else Signal(Kind.STATUS, sender, status=status)
    riding = status is not None
    return Signal(Kind.POSITION, sender, status=status, point=point, incidental=riding, clock=clock)
