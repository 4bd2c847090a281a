"""A TETRA radio's data port (PEI)."""

import re
from typing import NamedTuple

from app.domain.errors import Refused
from app.domain.language import _
from app.domain.signals import Delivery, Kind, Signal
from app.radio._codecs import _sds
from app.radio._codecs._bits import Bits, Malformed
from app.radio._codecs._outgoing import MAX_WAITING, Message, Part, cannot_reach, check_room
from app.radio._codecs._pei import KEEP_ALIVE, Dialogue
from app.radio._codecs._recent import remember
from app.radio._codecs._sds_text import Gatherer, Text
from app.radio._codecs._values import id_number, unknown
from app.radio._codecs.base import Codec, Output, Packet

_LONGEST_LINE = 2048
_SILENCE = KEEP_ALIVE + 5
_HIGHEST_SSI = 2**24 - 1
# Anchored at the end only: noise may run into the start of a good line.
_NOTICE = re.compile(r"\+(CTSDSR|CTICN|CTXG|CDTXC|CTCR|CMGS): *([0-9, ]{1,200})\Z")
_RESULT = re.compile(r"(?:\+CME ERROR: *[\w ]{1,40}|\bERROR|\bOK)\Z", re.ASCII)
_HEX = re.compile("[0-9A-Fa-f]+")
_TSI = re.compile("[0-9]{15,17}")
_GRANTED_TO_ANOTHER, _EMERGENCY_PRIORITY = 3, 15
_SENT, _NOT_SENT = 4, 5


class _Header(NamedTuple):
    service: int
    sender: str
    bits: int


class TetraCodec(Codec):
    def __init__(self) -> None:
        self._line = b""
        self._header: _Header | None = None
        self._heard: float | None = None
        self._talker = self._announced = ""
        self._dialogue, self._gatherer = Dialogue(), Gatherer()
        self._reference = 0
        self._unreported: dict[tuple[int | None, int | None], Part] = {}

    def start(self, now: float) -> Output:
        # So that a text after a reconnection is not taken for a repeat of the last one.
        self._reference = int(now) % 256
        self._dialogue.start()
        return self._output([], now)

    def feed(self, packet: Packet, now: float) -> Output:
        *lines, rest = re.split(b"[\r\n]", self._line + packet.data)
        self._line = rest[-_LONGEST_LINE:]
        return self._output([each for line in lines for each in self._read(line, now)], now)

    def tick(self, now: float) -> Output:
        return self._output(self._gatherer.overdue(now), now)

    def answering(self, now: float) -> bool:
        return self._heard is not None and now - self._heard < _SILENCE

    def reaches(self, radio: str) -> bool:
        return bool(_address(radio))

    def send_text(self, ticket: str, radio: str, text: str, now: float) -> Output:
        payloads = _sds.write_text(text, self._reference)
        output = self._send(Message(ticket, radio, payloads), now)
        self._reference = (self._reference + len(payloads)) % 256
        return output

    def send_status(self, ticket: str, radio: str, status: int, now: float) -> Output:
        if not 0 <= status <= 0xFFFF or status in _sds.SHORT_REPORTS:
            raise Refused(_("{status} non è uno stato TETRA.").format(status=status))
        return self._send(Message(ticket, radio, [status.to_bytes(2)]), now)

    def stop(self, now: float) -> Output:
        return self._output(self._dialogue.stop(), now)

    def lost(self, now: float) -> Output:
        # A payload states its length, so it can be trusted without its line end.
        signals = (
            self._read(self._line, now) if _HEX.fullmatch(self._line.decode("latin-1")) else []
        )
        self._line, self._header, self._heard = b"", None, None
        signals += self._gatherer.overdue(now, everything=True)
        return Output(signals + self._dialogue.lose())

    @property
    def idle(self) -> bool:
        return self._dialogue.idle

    def _output(self, signals: list[Signal], now: float) -> Output:
        output = self._dialogue.advance(now)
        return Output(signals + output.signals, output.packets)

    def _send(self, message: Message, now: float) -> Output:
        if not (to := _address(message.radio)):
            raise cannot_reach(message.radio)
        check_room(self._dialogue.waiting)
        for part in message.parts:
            self._dialogue.send(to, part)
            key = (id_number(to, _HIGHEST_SSI), _sds.reference_of(part.payload))
            remember(self._unreported, key, part, 2 * MAX_WAITING)
        return self._output([message.news()], now)

    def _read(self, raw: bytes, now: float) -> list[Signal]:
        if not (line := raw[-_LONGEST_LINE:].decode("latin-1").strip()):
            return []
        header, self._header = self._header, None
        if header and _HEX.fullmatch(line):
            return self._message(header, line, now)
        if notice := _NOTICE.search(line):
            self._heard = now
            return self._notice(notice[1], notice[2].replace(" ", "").split(","))
        if result := _RESULT.search(line):
            self._heard = now
            return self._dialogue.answered(result[0], now)
        if line == "AT":
            self._dialogue.echoed()
        return []

    def _notice(self, name: str, fields: list[str]) -> list[Signal]:
        numbers = {at: int(field) for at, field in enumerate(fields) if field}
        if name == "CTSDSR":
            self._header = _header(fields)
        elif name == "CMGS" and numbers.get(1) in (_SENT, _NOT_SENT):
            sent = numbers[1] == _SENT
            news = self._dialogue.transmitted(numbers.get(2), sent=sent)
            state = Delivery.SENT if sent else Delivery.FAILED
            return [Signal(Kind.DELIVERY, delivery=state)] if news is None else news
        elif name == "CTICN":
            self._talker = self._announced = _ssi(numbers.get(4))
            emergency = numbers.get(12) == _EMERGENCY_PRIORITY
            return [Signal(Kind.CALL, self._talker, emergency=emergency)]
        elif name == "CTXG" and numbers.get(1) == _GRANTED_TO_ANOTHER:
            # The grant that follows a call's announcement is the same over.
            announced, self._announced = self._announced, ""
            self._talker = _ssi(numbers.get(5)) or announced
            return (
                [] if announced and self._talker == announced else [Signal(Kind.CALL, self._talker)]
            )
        elif name in ("CDTXC", "CTCR"):
            talker, self._talker, self._announced = self._talker, "", ""
            return [Signal(Kind.CALL_END, talker)]
        return []

    def _message(self, header: _Header, digits: str, now: float) -> list[Signal]:
        if 4 * len(digits) < header.bits:
            return []
        data = bytes.fromhex((digits + "0")[: 2 * ((header.bits + 7) // 8)])
        try:
            content, reply = _sds.read(header.service, Bits(data), header.sender)
        except Malformed:
            return [unknown(f"SDS {header.service}: {digits}", header.sender)]
        if reply and (to := _address(header.sender)):
            self._dialogue.reply(to, reply)
        if isinstance(content, Text):
            return self._gatherer.take(header.sender, content, now)
        if isinstance(content, _sds.Report):
            return self._report(content, header.sender)
        return [content] if content else []

    def _report(self, report: _sds.Report, sender: str) -> list[Signal]:
        part = self._unreported.get((id_number(sender, _HIGHEST_SSI), report.reference))
        if part is None:
            return [Signal(Kind.DELIVERY, sender, text=report.cause, delivery=report.delivery)]
        self._dialogue.settled(part)
        return part.reach(report.delivery, report.cause)


def _header(fields: list[str]) -> _Header | None:
    is_short = len(fields) in (3, 4)
    if not is_short and len(fields) < 6:
        return None
    service, sender, bits = fields[0], "" if is_short else fields[1], fields[-1 if is_short else 5]
    if len(sender) > 8 and not _TSI.fullmatch(sender):
        sender = _ssi(int(sender))  # A TSI without its leading zeros.
    return _Header(int(service), sender, int(bits)) if service and bits else None


def _ssi(identity: int | None) -> str:
    return "" if identity is None else str(identity % 10**8)


def _address(radio: str) -> str:
    """Digits alone, or empty if it is no TETRA identity."""
    if (ssi := id_number(radio, _HIGHEST_SSI)) is None:
        return ""
    return radio if _TSI.fullmatch(radio) else str(ssi)
