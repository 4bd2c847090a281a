"""A ROIP gateway, which sends the audio of selective calls as RTP."""

import socket
import struct
import time
from contextlib import suppress

from app.radio._codecs import rtp, selcall
from app.radio.settings import LinkSettings
from app.radio.simulator._station import Station
from app.radio.simulator._wires import HOST

_SILENCE_MS = 400
_SOURCE = 1
_COMFORT_NOISE = struct.pack(">BBHIIB", 0x80, 13, 0, 0, _SOURCE, 127)
# Ten times real speed: a burst would overflow the client's socket.
_BETWEEN_PACKETS = 0.002
_REFUSAL_TAKES = 0.05


class ToneStation(Station):
    def __init__(self, settings: LinkSettings, port: int) -> None:
        super().__init__()
        selcall.check_settings(settings)
        self._settings, self._port = settings, port
        self._socket: socket.socket | None = None
        self._sequence = self._timestamp = 0

    @property
    def url(self) -> str:
        return f"rtp://{HOST}:{self._port}"

    def open(self) -> None:
        if not self._port:
            with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as trial:
                trial.bind((HOST, 0))
                self._port = trial.getsockname()[1]
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.settimeout(_REFUSAL_TAKES)
        self._socket.connect((HOST, self._port))

    def close(self) -> None:
        if self._socket:
            self._socket.close()
            self._socket = None

    def has_client(self) -> bool:
        """RTP has no answer, but the system refuses a datagram for a port that is not open."""
        if not self._socket:
            return False
        try:
            self._socket.send(_COMFORT_NOISE)
            self._socket.recv(1)
        except TimeoutError:
            return True
        except ConnectionError:
            return False
        return True

    def status(self, radio: str, number: int) -> None:
        self._play(radio, number)

    def call(self, radio: str, *, ended: bool) -> None:
        if not ended:
            self._play(radio, None)

    def _play(self, radio: str, status: int | None) -> None:
        digits = selcall.call_digits(radio, status, self._settings)
        audio = selcall.call_audio(digits, self._settings, silence_ms=_SILENCE_MS)
        packets = rtp.packets(
            audio, sequence=self._sequence, timestamp=self._timestamp, source=_SOURCE
        )
        self._sequence += len(packets)
        self._timestamp += len(audio)
        for packet in packets:
            if self._socket:
                with suppress(ConnectionError):
                    self._socket.send(packet)
                time.sleep(_BETWEEN_PACKETS)
