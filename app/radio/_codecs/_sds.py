"""TETRA's short data messages (SDS and SDS-TL, ETSI EN 300 392-2 clause 29)."""

from typing import NamedTuple

from app.domain.language import _
from app.domain.signals import Delivery, Kind, Signal
from app.radio._codecs import _lip
from app.radio._codecs._bits import Bits, Malformed
from app.radio._codecs._outgoing import one_line, respell
from app.radio._codecs._sds_text import LATIN_1, UCS_2, Text, read_text

DATA_SERVICE, STATUS_SERVICE = 12, 13
SHORT_REPORTS = range(0x7C00, 0x8000)
_SIMPLE_TEXTS, _LIP, _TEXT, _IMMEDIATE_TEXT, _TEXT_WITH_HEADER = (
    (0x02, 0x09),
    0x0A,
    0x82,
    0x89,
    0x8A,
)
PROTOCOL_IDS = (*_SIMPLE_TEXTS, _TEXT, _IMMEDIATE_TEXT, _TEXT_WITH_HEADER, _LIP)
_TRANSFER, _REPORT, _ACK = 0, 1, 2
_RECEIVED, _CONSUMED = 0x00, 0x02
_SUCCESSES, _FAILURES = range(0x20), range(0x40, 0x60)
_ASK_FULL_RECEIVED_REPORT = 0x06
_ADDRESS_BITS = {0: 8, 1: 24, 2: 48, 7: 0}
_EXTERNAL_NUMBER = 3
# Whatever it advertises, a Motorola MTP3550 refuses a message of more than 130 bytes.
_ROOM, _ROOM_IN_A_PART = 120, 114


class Report(NamedTuple):
    """What became of a message of ours."""

    reference: int
    delivery: Delivery
    cause: str = ""


class Received(NamedTuple):
    content: Signal | Text | Report | None
    reply: bytes = b""


def read(service: int, bits: Bits, sender: str) -> Received:
    if service == STATUS_SERVICE and bits.left == 16:
        return Received(_status(bits.take(16), sender))
    if service != DATA_SERVICE:
        raise Malformed
    protocol = bits.take(8)
    if protocol == _LIP:
        return Received(_lip.read_report(bits, sender))
    if protocol in _SIMPLE_TEXTS:
        return Received(read_text(bits, timed=False, with_header=False))
    if protocol not in PROTOCOL_IDS:
        raise Malformed
    form, flags = bits.take(4), bits.take(4)
    if form == _TRANSFER:
        return _transfer(protocol, flags, bits)
    outcome, reference = bits.take(8), bits.take(8)
    if form == _ACK:
        return Received(None)
    if form != _REPORT:
        raise Malformed
    acknowledged = _CONSUMED + 1 if outcome == _CONSUMED else _RECEIVED + 1
    reply = bytes((protocol, _ACK << 4, acknowledged, reference)) if flags & 0b1000 else b""
    return Received(_report(outcome, reference), reply)


def _status(number: int, sender: str) -> Signal | Report:
    if number not in SHORT_REPORTS:
        return Signal(Kind.STATUS, sender, status=number, emergency=number == 0)
    outcome, reference = divmod(number - SHORT_REPORTS.start, 256)
    if outcome == 0:
        return Report(reference, Delivery.FAILED, _("La radio chiamata non sa leggere il testo."))
    if outcome == 1:
        return Report(reference, Delivery.FAILED, _("La radio chiamata ha la memoria piena."))
    return Report(reference, Delivery.DELIVERED)


def _report(outcome: int, reference: int) -> Report:
    if outcome in _FAILURES:
        cause = _("La rete non ha potuto consegnarlo (esito {code}).").format(code=outcome)
        return Report(reference, Delivery.FAILED, cause)
    return Report(reference, Delivery.DELIVERED if outcome in _SUCCESSES else Delivery.SENT)


def _transfer(protocol: int, flags: int, bits: Bits) -> Received:
    reference = bits.take(8)
    if flags & 0b0001:
        _skip_forwarding(bits)
    text = read_text(bits, timed=True, with_header=protocol == _TEXT_WITH_HEADER)
    # Never "consumed": that would tell the squad that the operator has read it.
    reply = bytes((protocol, _REPORT << 4, _RECEIVED, reference)) if flags & 0b0100 else b""
    return Received(text, reply)


def _skip_forwarding(bits: Bits) -> None:
    _validity, address_type = bits.take(5), bits.take(3)
    if address_type == _EXTERNAL_NUMBER:
        bits.take_bytes((bits.take(8) + 1) // 2)
    elif address_type in _ADDRESS_BITS:
        bits.take(_ADDRESS_BITS[address_type])
    else:
        raise Malformed


def write_text(text: str, reference: int) -> list[bytes]:
    """The messages that carry it, whose references count up from the one given."""
    line = one_line(text)
    try:
        # Latin-1 wherever it will do: it is the only coding that every radio is known to show.
        coding, data = LATIN_1, respell(line, 0x100).encode("latin-1")
    except UnicodeEncodeError:
        coding, data = UCS_2, line.encode("utf-16-be")
    if len(data) <= _ROOM:
        return [bytes((_TEXT, _ASK_FULL_RECEIVED_REPORT, reference, coding)) + data]
    pieces = [data[at : at + _ROOM_IN_A_PART] for at in range(0, len(data), _ROOM_IN_A_PART)]
    return [
        bytes((_TEXT_WITH_HEADER, _ASK_FULL_RECEIVED_REPORT, (reference + n) % 256, coding))
        + bytes((5, 0, 3, reference, len(pieces), n + 1))
        + piece
        for n, piece in enumerate(pieces)
    ]


def reference_of(message: bytes) -> int | None:
    """Of a text, report or acknowledgement of ours. A status has none."""
    if len(message) == 2:
        return None
    return message[2] if message[1] >> 4 == _TRANSFER else message[3]
