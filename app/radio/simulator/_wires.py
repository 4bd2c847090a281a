"""The gateway's end of a serial line: a loopback socket or a pseudo-terminal."""

import os
import select
import socket
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from app.domain.errors import Refused
from app.domain.language import _

HOST = "127.0.0.1"
_READ = 65_536
_STUCK = 5.0


class Socket:
    """It has one client at a time: the latest."""

    def __init__(self, port: int) -> None:
        self.connected_at: float | None = None
        self._port = port
        self._listener: socket.socket | None = None
        self._client: socket.socket | None = None

    @property
    def url(self) -> str:
        return f"socket://{HOST}:{self._port}"

    def open(self) -> None:
        self._listener = socket.create_server((HOST, self._port))
        self._listener.setblocking(False)
        self._port = self._listener.getsockname()[1]

    def close(self) -> None:
        self.drop()
        if self._listener:
            self._listener.close()
            self._listener = None

    def drop(self) -> None:
        if self._client:
            self._client.close()
        self._client = self.connected_at = None

    def watched(self) -> list[int]:
        return [each.fileno() for each in (self._listener, self._client) if each]

    def read(self) -> bytes:
        """What has come, without waiting."""
        try:
            if self._client and select.select([self._client], [], [], 0)[0]:
                if data := self._client.recv(_READ):
                    return data
                self.drop()
        except OSError:
            self.drop()
        if self._listener and select.select([self._listener], [], [], 0)[0]:
            with suppress(OSError):  # It may have hung up already.
                client, _address = self._listener.accept()
                self.drop()
                self._client, self.connected_at = client, time.monotonic()
                client.settimeout(_STUCK)
                client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return b""

    def write(self, data: bytes) -> None:
        try:
            if self._client:
                self._client.sendall(data)
        except OSError:
            self.drop()


class Terminal:
    """Its name is a symbolic link, which stays the same when the terminal is replaced."""

    def __init__(self) -> None:
        self.connected_at: float | None = None
        self.url = ""
        self._master: int | None = None
        if sys.platform == "win32":
            raise Refused(_("Su Windows il simulatore non ha una porta seriale: usa la rete."))

    def open(self) -> None:
        self.url = self.url or str(Path(tempfile.mkdtemp(prefix="campale-")) / "radio")
        Path(self.url).parent.mkdir(mode=0o700, exist_ok=True)
        self._plug()

    def close(self) -> None:
        if self._master is not None:
            self._unplug()
            Path(self.url).parent.rmdir()

    def drop(self) -> None:
        if self._master is not None:
            self._unplug()
            self._plug()

    def watched(self) -> list[int]:
        # With nobody at the other end, a terminal is always ready.
        return [] if self._master is None or self.connected_at is None else [self._master]

    def read(self) -> bytes:
        if self._master is None:
            return b""
        try:
            data = os.read(self._master, _READ)
        except BlockingIOError:
            data = b""
        except OSError:  # Nobody has it open.
            self.connected_at = None
            return b""
        self.connected_at = self.connected_at or time.monotonic()
        return data

    def write(self, data: bytes) -> None:
        try:
            while data and self._master is not None and self.connected_at:
                if not select.select([], [self._master], [], _STUCK)[1]:
                    return
                data = data[os.write(self._master, data) :]
        except OSError:
            self.connected_at = None

    def _plug(self) -> None:
        if sys.platform != "win32":
            import tty

            self._master, other_end = os.openpty()
            tty.setraw(other_end)
            Path(self.url).symlink_to(os.ttyname(other_end))
            os.close(other_end)
            os.set_blocking(self._master, False)

    def _unplug(self) -> None:
        if self._master is not None:
            Path(self.url).unlink(missing_ok=True)
            os.close(self._master)
        self._master = self.connected_at = None
