"""Motorola MOTOTRBO: registration (ARS), texts (TMS) and positions (LRRP), over UDP."""

from collections import deque
from dataclasses import dataclass

from app.domain.language import _
from app.domain.signals import Delivery, Kind, Signal
from app.radio._codecs import _lrrp
from app.radio._codecs._bits import Bits, Malformed
from app.radio._codecs._outgoing import (
    LINK_CLOSED,
    Message,
    Part,
    cannot_reach,
    check_room,
    numbered,
    one_line,
)
from app.radio._codecs._recent import Recent, remember
from app.radio._codecs._values import id_number, unknown
from app.radio._codecs.base import Codec, Output, Packet

LRRP_PORT, ARS_PORT, TMS_PORT = 4001, 4005, 4007
_HIGHEST_ID = 16_776_415
_LONGEST_DATAGRAM = 4096
_EXTENDED, _WANTS_ACK, _TYPE = 0x80, 0x40, 0x1F
_TEXT, _AVAILABLE, _ACK = 0x00, 0x10, 0x1F
_REGISTER, _LEAVE, _QUERY = 0x10, 0x11, 0x14
_REGISTERED_FOR_HALF_AN_HOUR, _PRESENT = b"\xbf\x01", b"\x3f"
_UTF_16_LE = 4
_LONGEST_TEXT = 138
_SEQUENCES = 32
_REPEATS_WITHIN = 120.0
_RETRY, _TRIES = 10.0, 3
_MOST_IN_FLIGHT = 8
_MOST_RADIOS = 2000


@dataclass
class _Attempt:
    packet: Packet
    due: float
    tries: int = 1


@dataclass
class _Flight:
    part: Part
    sequence: int
    attempt: _Attempt


class MototrboCodec(Codec):
    def __init__(self) -> None:
        self._shown = Recent(_REPEATS_WITHIN)
        self._requests: dict[str, _Attempt] = {}
        """For periodic positions, until the radio answers."""
        self._waiting: dict[str, deque[Part]] = {}
        self._flights: dict[str, _Flight] = {}
        """One for each radio, so that parts arrive in order."""
        self._given_up: dict[str, _Flight] = {}
        self._sequences: dict[str, int] = {}

    def feed(self, packet: Packet, now: float) -> Output:
        readers = {LRRP_PORT: self._location, ARS_PORT: self._registration, TMS_PORT: self._text}
        try:
            if packet.port not in readers or len(packet.data) > _LONGEST_DATAGRAM:
                raise Malformed
            return self._launch(readers[packet.port](packet, now), now)
        except Malformed:
            return Output([unknown(packet.data.hex().upper(), packet.radio)])

    def tick(self, now: float) -> Output:
        output = Output()
        for radio, request in list(self._requests.items()):
            if not _persist(request, output, now):
                del self._requests[radio]
        for radio, flight in list(self._flights.items()):
            if not _persist(flight.attempt, output, now):
                remember(self._given_up, radio, self._flights.pop(radio), _MOST_RADIOS)
                cause = _("Nessuna conferma: la radio chiamata è spenta o fuori copertura.")
                output.signals += flight.part.fail(cause)
        return self._launch(output, now)

    def reaches(self, radio: str) -> bool:
        return id_number(radio, _HIGHEST_ID) is not None

    def send_text(self, ticket: str, radio: str, text: str, now: float) -> Output:
        if (to := id_number(radio, _HIGHEST_ID)) is None:
            raise cannot_reach(radio)
        check_room(sum(map(len, self._waiting.values())))
        pieces = numbered(one_line(text), _LONGEST_TEXT)
        message = Message(ticket, radio, [f"\r\n{each}".encode("utf-16-le") for each in pieces])
        self._waiting.setdefault(str(to), deque()).extend(message.parts)
        return self._launch(Output([message.news()]), now)

    def stop(self, now: float) -> Output:
        parts = [part for queue in self._waiting.values() for part in queue]
        self._waiting.clear()
        self._requests.clear()
        return Output([news for part in parts for news in part.fail(_(LINK_CLOSED))])

    def lost(self, now: float) -> Output:
        parts = [flight.part for flight in self._flights.values()]
        self._flights.clear()
        signals = [news for part in parts for news in part.fail(_(LINK_CLOSED))]
        return Output(signals + self.stop(now).signals)

    @property
    def idle(self) -> bool:
        return not self._waiting and not self._flights

    def _launch(self, output: Output, now: float) -> Output:
        for radio in [each for each in self._waiting if each not in self._flights]:
            if len(self._flights) >= _MOST_IN_FLIGHT:
                break
            queue = deque(part for part in self._waiting.pop(radio) if not part.abandoned)
            if not queue:
                continue
            part = queue.popleft()
            if queue:
                self._waiting[radio] = queue
            # From the clock at first, so that a text after a restart is not taken for a repeat.
            sequence = (self._sequences.get(radio, int(now)) + 1) % _SEQUENCES
            remember(self._sequences, radio, sequence, _MOST_RADIOS)
            head = bytes((0xE0, 0, _EXTENDED | sequence, _UTF_16_LE))
            packet = Packet(_framed(head + part.payload), radio, TMS_PORT)
            self._flights[radio] = _Flight(part, sequence, _Attempt(packet, now + _RETRY))
            output.packets.append(packet)
            output.signals += part.reach(Delivery.SENT)
        return output

    def _location(self, packet: Packet, now: float) -> Output:
        signal = _lrrp.read(packet.data, packet.radio)
        if packet.data[0] in (_lrrp.START_ANSWER, _lrrp.PERIODIC_REPORT):
            self._requests.pop(packet.radio, None)
        return Output([signal] if signal else [])

    def _registration(self, packet: Packet, now: float) -> Output:
        header, bits = _opened(packet.data)
        if header & _TYPE == _QUERY:
            return Output([], _answer(packet, _PRESENT))
        if header & _TYPE == _LEAVE:
            self._requests.pop(packet.radio, None)
            return Output([Signal(Kind.REGISTRATION, packet.radio, text=_("Lascia la rete"))])
        if header & _TYPE == _ACK:
            return Output()
        if header & _TYPE != _REGISTER:
            raise Malformed
        _extension(header, bits)
        device = bits.take_bytes(bits.take(8))
        sender = packet.radio or (device.decode() if device.isdigit() else "")
        packets = _answer(packet, _REGISTERED_FOR_HALF_AN_HOUR)
        if packet.radio:
            start = Packet(_lrrp.START_REQUEST, packet.radio, LRRP_PORT)
            packets += [Packet(_lrrp.STOP_REQUEST, packet.radio, LRRP_PORT), start]
            remember(self._requests, packet.radio, _Attempt(start, now + _RETRY), _MOST_RADIOS)
        return Output([Signal(Kind.REGISTRATION, sender)], packets)

    def _text(self, packet: Packet, now: float) -> Output:
        header, bits = _opened(packet.data)
        bits.take_bytes(bits.take(8))  # The address.
        extension = _extension(header, bits)
        first, second = (*extension, 0, 0)[:2]
        sequence = first & 0x1F | second & 0x60
        if header & _TYPE == _ACK:
            return Output(self._acknowledged(packet.radio, sequence) if extension else [])
        if header & _TYPE == _AVAILABLE:
            answer = _answer(packet, bytes((_ACK, 0))) if header & _WANTS_ACK else []
            return Output([Signal(Kind.REGISTRATION, packet.radio)], answer)
        if header & _TYPE != _TEXT or second & 0x1F not in (0, _UTF_16_LE):
            raise Malformed
        text = bits.rest().decode("utf-16-le", "replace").replace("\0", "").strip()
        signals = [Signal(Kind.TEXT, packet.radio, text=text)]
        if not header & _WANTS_ACK:
            return Output(signals)
        key = (packet.radio, sequence, text)
        is_repeat = self._shown.has(key, now)
        self._shown.add(key, now)
        number = (_EXTENDED | sequence & 0x1F, sequence & 0x60) if sequence > 31 else (sequence,)
        ack = bytes((_EXTENDED | _ACK, 0, *number))
        return Output([] if is_repeat else signals, _answer(packet, ack))

    def _acknowledged(self, radio: str, sequence: int) -> list[Signal]:
        for flights in (self._flights, self._given_up):
            if radio in flights and flights[radio].sequence == sequence:
                return flights.pop(radio).part.reach(Delivery.DELIVERED)
        return [Signal(Kind.DELIVERY, radio, delivery=Delivery.DELIVERED)]


def _opened(datagram: bytes) -> tuple[int, Bits]:
    frame = Bits(datagram)
    bits = Bits(frame.take_bytes(frame.take(16)))
    return bits.take(8), bits


def _extension(header: int, bits: Bits) -> list[int]:
    found = [header]
    while found[-1] & _EXTENDED:
        found.append(bits.take(8))
    return found[1:]


def _framed(body: bytes) -> bytes:
    return len(body).to_bytes(2) + body


def _answer(to: Packet, body: bytes) -> list[Packet]:
    return [Packet(_framed(body), to.radio, to.port)] if to.radio else []


def _persist(attempt: _Attempt, output: Output, now: float) -> bool:
    """Repeats it when that is due. False once it is time to give up."""
    if now < attempt.due:
        return True
    if attempt.tries == _TRIES:
        return False
    attempt.tries, attempt.due = attempt.tries + 1, now + _RETRY
    output.packets.append(attempt.packet)
    return True
