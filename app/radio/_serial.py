"""Serial ports, and the USB adapters behind them."""

import errno
import os
import time
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

import serial
from msgspec import Struct
from serial.tools import list_ports

from app.domain.language import _
from app.domain.squad_names import name_order
from app.radio._codecs.base import Packet
from app.radio._wire import PATIENCE, WRITE_SECONDS, Lost, Wire
from app.radio.settings import LinkSettings

_LOOK_EVERY = 3.0


class Port(Struct, frozen=True):
    device: str
    description: str = ""
    adapter: str = ""
    """Maker, model, serial number and interface. Empty unless it is on USB."""


def serial_ports() -> list[Port]:
    """Those on USB first. It can take a second on Windows."""
    ports = []
    for each in list_ports.comports():
        adapter = ""
        if each.vid is not None and each.pid is not None:
            interface = (each.location or "").partition(":")[2]
            adapter = f"{each.vid:04X}:{each.pid:04X}:{each.serial_number or ''}:{interface}"
        words = (each.description or "").removesuffix(f" ({each.device})")
        ports.append(Port(each.device, "" if words in ("n/a", each.name) else words, adapter))
    return sorted(ports, key=lambda port: (not port.adapter, name_order(port.device)))


def adapter_at(device: str) -> str:
    return next((each.adapter for each in serial_ports() if _same(each.device, device)), "")


def find_port(device: str, adapter: str, others: Collection[str]) -> str:
    """Where the adapter is now. `others` are the ports of other links.

    Cheap adapters have no serial number, so one that another link names is never taken.
    """
    if not adapter:
        return device
    ports = serial_ports()
    alike = [each.device for each in ports if each.adapter == adapter]
    if any(_same(each, device) for each in alike):
        return device
    if "::" in adapter:
        alike = [each for each in alike if not any(_same(each, other) for other in others)]
    if len(alike) == 1:
        return alike[0]
    if alike:
        message = _("Ci sono più adattatori uguali ({ports}): scegli la porta giusta.")
    elif any(_same(each.device, device) for each in ports):
        message = _(
            "Su {port} c'è un altro adattatore: se è quello giusto, scegli di nuovo la porta."
        )
    else:
        message = _("La porta {port} non c'è: controlla il cavo USB.")
    raise Lost(message.format(port=device, ports=", ".join(alike)))


def _same(one: str, other: str) -> bool:
    if os.name == "posix":
        return os.path.realpath(one) == os.path.realpath(other)
    return one.upper().removeprefix("\\\\.\\") == other.upper().removeprefix("\\\\.\\")


def _is_there(device: str) -> bool:
    if os.name == "posix":
        return Path(device).exists()
    return any(_same(each.device, device) for each in serial_ports())


class _Keeping(serial.Serial):
    def _reset_input_buffer(self) -> None:
        """On POSIX, opening would discard what a virtual port has been holding for its reader."""


class SerialWire(Wire):
    def __init__(self, device: str, settings: LinkSettings) -> None:
        self.place = device
        try:
            self._port = _Keeping(
                device,
                settings.speed,
                rtscts=settings.flow_control,
                timeout=PATIENCE,
                write_timeout=WRITE_SECONDS,
                exclusive=True,
            )
        except Exception as error:  # termios.error is no OSError, and Windows has no termios.
            raise _not_opened(device, error) from error
        self._is_listed = _is_there(device)  # Windows does not list every virtual port.
        self._seen = time.monotonic()

    def read(self) -> list[Packet]:
        try:
            data = self._port.read(self._port.in_waiting or 1)
        except OSError as error:
            raise self._unplugged() from error
        if data or time.monotonic() - self._seen > _LOOK_EVERY:
            # Some drivers go on reading nothing from an adapter that has been pulled out.
            if not data and self._is_listed and not _is_there(self.place):
                raise self._unplugged()
            self._seen = time.monotonic()
        return [Packet(data)] if data else []

    def write(self, packet: Packet) -> None:
        try:
            self._port.write(packet.data)
        except serial.SerialTimeoutException as error:
            message = _("La porta {port} non accetta dati: controlla il cavo e RTS/CTS.")
            raise Lost(message.format(port=self.place)) from error
        except OSError as error:
            raise self._unplugged() from error

    def close(self) -> None:
        # Closing waits up to half a minute for bytes that flow control holds back.
        with suppress(Exception):
            if self._port.rtscts and not self._port.cts:
                self._port.reset_output_buffer()
        with suppress(OSError):
            self._port.close()

    def _unplugged(self) -> Lost:
        message = _("La porta {port} è stata scollegata: controlla il cavo.")
        return Lost(message.format(port=self.place))


def _not_opened(device: str, error: Exception) -> Lost:
    # On Windows pyserial keeps only the words of the system's error.
    code, words = getattr(error, "errno", None), str(error)
    if code in (errno.ENOENT, errno.ENODEV, errno.ENXIO) or "FileNotFoundError" in words:
        message = _("La porta {port} non c'è: controlla il cavo USB.")
    elif code in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in words:
        message = _("La porta {port} è usata da un altro programma: chiudilo.")
    elif code == errno.EACCES:
        message = _("Manca il permesso di usare {port}: serve il gruppo «dialout».")
    else:
        message = _("{port} non è una porta seriale, o non accetta queste impostazioni.")
    return Lost(message.format(port=device))
