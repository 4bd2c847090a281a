"""A running service, and the far ends of its wires."""

import os
import time
from contextlib import contextmanager

from app.domain.signals import Protocol
from app.radio.service import Service
from app.radio.settings import LinkSettings

HOST = "127.0.0.1"


def until(condition):
    deadline = time.monotonic() + 30
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)
    return found


def link(protocol, url, name="", **more):
    return LinkSettings(name or protocol.upper(), Protocol(protocol), str(url), **more)


def lines(post, words=""):
    return [each.entry.text for each in post.diario.lines() if words in each.entry.text]


def status_frame(radio, number):
    return f"\r\n+CTSDSR: 13,{radio},0,1,0,16\r\n{number:04X}\r\n".encode()


class Station(Service):
    def reaches(self, state, name=""):
        """Waits for that link, or all, to be in this state."""

        def found():
            own = [each for each in self.states() if name in ("", each.name)]
            return own and all(each.state == state for each in own) and own[0]

        return until(found)

    def signals(self):
        return [each.signal for each in self.traffic.lines() if each.signal]

    def written(self):
        return b"".join(each.data for each in self.traffic.lines() if each.outgoing)


@contextmanager
def running(post, *links):
    station = Station(post, lambda: None)
    station.start()
    try:
        if links:
            station.configure(links)
        yield station
    finally:
        station.stop()


class Terminal:
    """A pseudo-terminal. What is written to it arrives at the port named `device`."""

    def __init__(self):
        import tty

        self.master, self._port = os.openpty()
        tty.setraw(self._port)
        self.device = os.ttyname(self._port)

    def __enter__(self):
        return self

    def __exit__(self, *_error):
        self.unplug()

    def write(self, data):
        while data:
            data = data[os.write(self.master, data) :]

    def unplug(self):
        if self.master is not None:
            os.close(self.master)
            os.close(self._port)
            self.master = None
