"""A TETRA radio on the gateway's data port, and the radios that call it."""

import re

from app.domain.coordinates import Point
from app.domain.errors import Refused
from app.domain.language import _
from app.radio._codecs import _sds
from app.radio._codecs._values import id_number
from app.radio.simulator._station import HIGHEST_ID, Sent, SerialStation, id_of, pack
from app.radio.simulator._wires import Socket, Terminal

_OWN_ID = 100
_COMMAND = re.compile(rb"AT\+CMGS=(\d{1,17}),(\d{1,4})\r\n([^\x1a]*)\x1a|AT(?!\+CMGS=)[^\r]*\r")
_KNOWN = re.compile(r"AT(E[01]|\+CSCS=.+|\+CTSP=[0-2],\d,\d{1,3}|\+CTSDS=1[23](,\d)*)?")
_LONGEST_MESSAGE = 130
_EMERGENCY, _TIME_INTERVAL = 2, 129
_WITHIN_20_METRES, _UNKNOWN_ERROR = 1, 7


class TetraStation(SerialStation):
    def __init__(self, wire: Socket | Terminal) -> None:
        super().__init__(wire)
        self._echo, self._sends_status = True, False
        self._reference = 0
        self._parts: dict[str, bytes] = {}

    def status(self, radio: str, number: int) -> None:
        if not 0 <= number <= 0xFFFF:
            raise Refused(_("{status} non è uno stato TETRA.").format(status=number))
        self._deliver(radio, 13, f"{number:04X}")

    def text(self, radio: str, text: str) -> None:
        for message in _sds.write_text(text, self._reference):
            self._reference = (self._reference + 1) % 256
            self._deliver(radio, 12, message.hex().upper())

    def position(self, radio: str, point: Point | None) -> None:
        self._locate(radio, point, _TIME_INTERVAL)

    def call(self, radio: str, *, ended: bool) -> None:
        talker = id_of(radio)
        if ended:
            self._say("+CDTXC: 1,0", "+CTCR: 1,13")
        else:
            self._say(f"+CTICN: 1,0,0,0,{talker},1,1,0,1,1,0,{_OWN_ID},0")
            self._say(f"+CTXG: 1,3,0,0,0,{talker}")

    def emergency(self, radio: str, point: Point | None) -> None:
        if point:
            self._locate(radio, point, _EMERGENCY)
        else:
            self.status(radio, 0)

    def _locate(self, radio: str, point: Point | None, reason: int) -> None:
        lat, lon = (point.lat, point.lon) if point else (0, 0)
        report, _length = pack(
            (0x0A, 8),
            (0, 4),  # A short report, under five seconds old.
            (round(lon * 2**25 / 360), 25),
            (min(round(lat * 2**24 / 180), 2**23 - 1), 24),
            (_WITHIN_20_METRES if point else _UNKNOWN_ERROR, 3),
            (-1, 11),  # Speed and heading are not known.
            (reason, 9),
        )
        self._deliver(radio, 12, f"{report:021X}")

    def _deliver(self, radio: str, service: int, digits: str) -> None:
        header = f"+CTSDSR: {service},{id_of(radio)},0,{_OWN_ID},0,{4 * len(digits)}"
        self._say(f"{header}\r\n{digits}")

    def _say(self, *lines: str) -> None:
        self._wire.write("".join(f"\r\n{line}\r\n" for line in lines).encode("ascii"))

    def _take(self, data: bytes) -> bytes:
        end = 0
        for command in _COMMAND.finditer(data):
            end = command.end()
            if self._echo:
                self._wire.write(command[0])
            if command[1]:
                self._transmit(command[1].decode(), int(command[2]), command[3].decode("latin-1"))
            else:
                self._obey(command[0].decode("latin-1").strip())
        return data[end:]

    def _obey(self, command: str) -> None:
        if not _KNOWN.fullmatch(command):
            self._say("+CME ERROR: 4")
            return
        if command.startswith("ATE"):
            self._echo = command == "ATE1"
        elif command.startswith("AT+CTSDS"):
            self._sends_status = command.startswith("AT+CTSDS=13")
        self._say("OK")

    def _transmit(self, to: str, bits: int, digits: str) -> None:
        is_sound = bits == 4 * len(digits) and re.fullmatch("([0-9A-Fa-f]{2}){2,}", digits)
        if not is_sound or id_number(to, HIGHEST_ID) is None:
            self._say("+CME ERROR: 35")
            return
        message = bytes.fromhex(digits)
        if len(message) > _LONGEST_MESSAGE:
            self._say("+CME ERROR: 24")
            return
        is_text = not self._sends_status and len(message) > 4 and message[1] < 0x10
        reference = message[2] if is_text else message[-1]
        self._say("+CMGS: 0", "OK", f"+CMGS: 0,{5 if self._is_away(to) else 4},{reference}")
        if is_text and not self._is_away(to):
            self._read(to, message)
            if message[1] & 0b0100:
                self._deliver(to, 12, f"{message[0]:02X}1000{reference:02X}")

    def _read(self, radio: str, message: bytes) -> None:
        data = message[4:]
        if message[0] == 0x8A and len(data) > 6:
            total, number = data[4:6]
            data = (self._parts.pop(radio, b"") if number > 1 else b"") + data[6:]
            if number < total:
                self._parts[radio] = data
                return
        charset = "utf-16-be" if message[3] == 26 else "latin-1"
        self.received.append(Sent(radio, data.decode(charset, "replace")))
