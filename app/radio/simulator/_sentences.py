"""The two that speak in NMEA sentences: a Kenwood radio, and the van's satellite receiver."""

import re
import time
from datetime import UTC, datetime

from app.domain.coordinates import Point
from app.radio._codecs._kenwood import address_of
from app.radio._codecs._outgoing import cannot_reach
from app.radio._codecs._sentences import checksum
from app.radio.simulator._station import Sent, SerialStation

_FRAME = re.compile(rb"\x02([^\x02\x03]*)\x03")
_TEXT = re.compile(r"(?:[FG](?P<fleetsync>\d{7})|gF(?P<nexedge>U\d{5}))(?P<text>.*)", re.DOTALL)
_FACTORY_POSITION = Point(38.8555, -94.799)


def _sentence(body: str) -> bytes:
    return f"${body}*{checksum(body.encode()):02X}\r\n".encode()


def _coordinates(point: Point) -> str:
    fields = []
    for angle, width, letters in ((point.lat, 2, "NS"), (point.lon, 3, "EW")):
        degrees, rest = divmod(round(abs(angle) * 600_000), 600_000)
        fields += [f"{degrees:0{width}}{rest / 10_000:07.4f}", letters[angle < 0]]
    return ",".join(fields)


class NmeaStation(SerialStation):
    _last_word = 0.0

    def serve(self) -> None:
        super().serve()
        if time.monotonic() - self._last_word >= 1:  # A receiver is never silent.
            self._last_word = time.monotonic()
            self._wire.write(_sentence("GPGSV,1,1,00"))

    def position(self, radio: str, point: Point | None) -> None:
        now = datetime.now(UTC)
        fix = f"A,{_coordinates(point)}" if point else "V,,,,"
        self._wire.write(_sentence(f"GPRMC,{now:%H%M%S}.00,{fix},,,{now:%d%m%y},,"))


class KenwoodStation(SerialStation):
    """An id of seven digits is a FleetSync radio, and a shorter one a NEXEDGE."""

    def status(self, radio: str, number: int) -> None:
        letter, fields = _identity(radio)
        self._wire.write(_sentence(f"PK{letter}ID,00,{fields},{number:02},00,"))

    def position(self, radio: str, point: Point | None) -> None:
        letter, fields = _identity(radio)
        fix = f"{_coordinates(point or _FACTORY_POSITION)},{datetime.now(UTC):%H%M%S}"
        self._wire.write(_sentence(f"PK{letter}SH,{fix},{'A' if point else 'V'},{fields},"))

    def call(self, radio: str, *, ended: bool) -> None:
        letter, fields = _identity(radio)
        id = fields.replace(",", "")
        self._wire.write(f"\x02{'g' * (letter == 'N')}I{int(not ended)}{id}{id}\x03".encode())

    def _take(self, data: bytes) -> bytes:
        end = 0
        for frame in _FRAME.finditer(data):
            end, answer = frame.end(), b"\x021\x03"
            found = _TEXT.fullmatch(frame[1].decode("latin-1"))
            if found and not self._is_away(to := found["fleetsync"] or found["nexedge"]):
                self.received.append(Sent(to, found["text"]))
                answer = b"\x020\x03"
            self._wire.write(answer)
        return data[end:]


def _identity(radio: str) -> tuple[str, str]:
    """The letter in a sentence's name, and the fields of the id."""
    if not (id := address_of(radio)):
        raise cannot_reach(radio)
    return ("N", id) if id.startswith("U") else ("L", f"{id[:3]},{id[3:]}")
