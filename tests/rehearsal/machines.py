"""The driver's hold on the processes, and on the wires between them."""

import os
import pickle
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from app.radio.simulator import Gateway
from app.server import Server
from tests.links.network import Relay
from tests.rehearsal.ledger import Confirmed, Deed

ROME = ZoneInfo("Europe/Rome")
_ROOT = Path(__file__).parents[2]
# A seat calls another back at the address that it called from, and the port that it named. So each
# seat's relay has the seat's own port at a second loopback address, and calls from there.
_VAN = "127.0.0.2"


class Process:
    def __init__(self, name, folder):
        self.name, self.folder = name, folder / name
        self.stderr = folder / f"{name}.stderr"
        self.folder.mkdir()
        self.starts = 0

    def __repr__(self):
        return self.name

    def kill(self):
        self.process.kill()
        self._reap()

    def resident(self):
        """In MiB."""
        pages = int(Path(f"/proc/{self.process.pid}/statm").read_text().split()[1])
        return pages * os.sysconf("SC_PAGE_SIZE") / 2**20

    def _spawn(self, module, *words):
        environment = os.environ | {
            "QT_QPA_PLATFORM": "offscreen",
            "PYTHON_KEYRING_BACKEND": "keyring.backends.fail.Keyring",
            "CAMPALE_LAN_INTERFACE": "127.0.0.1",
            "no_proxy": "*",
            "PYTHONDONTWRITEBYTECODE": "",
        }
        command = [sys.executable, "-m", f"tests.rehearsal.{module}", *map(str, words)]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        with self.stderr.open("ab") as errors:
            self.process = subprocess.Popen(
                command, stderr=errors, cwd=_ROOT, env=environment, **pipes
            )
        self.starts += 1

    def _reap(self):
        status = self.process.wait(60)
        self.process.stdout.close()
        with suppress(OSError):
            self.process.stdin.close()
        return status


class Centre(Process):
    """`admin` is the administrator's door, beside the running server."""

    def __init__(self, folder, clock):
        super().__init__("server", folder)
        self.admin = Server(self.folder / "server.db", clock=clock)
        self._spawn("centre", self.folder / "server.db", clock.path)

    def wait_for_port(self):
        url = self.process.stdout.readline()
        assert url, f"the server did not start: {self.stderr.read_text()}"
        return int(url.rpartition(b":")[2])

    def stop(self):
        self.process.terminate()
        return self._reap()

    def close(self):
        self.kill()
        self.admin.close()


class Laptop(Process):
    """`laptop.ask("order", …)` runs a method of its `Seat`, and enters what that confirms."""

    def __init__(self, name, van, stage, *, window=False, skew=0):
        super().__init__(name, stage.folder)
        self.van, self.window, self._skew, self._stage = van, window, skew, stage
        self._open = ExitStack()
        self.gateway = None
        self.door = self._open_door(0)
        self.boot()

    def boot(self):
        mark = f"{self.name}v{self.starts + 1}"
        self._spawn("seat", self.folder, self._stage.clock.path, self._skew, mark)

    def start(self):
        self.ask("start", self.window)
        if (port := self.ask("port")) != self.door.port:
            self.door.go_down()
            self.door = self._open_door(port)
        self.van.set_lan(self.van.lan)

    def plug_radio(self):
        self.gateway = self._open.enter_context(Gateway("tetra"))
        self.ask("plug_radio", self.gateway.url)

    def ask(self, order, *arguments):
        self._send(order, arguments)
        while (answer := self._receive()) and answer[0] == "note":
            pass
        assert answer, f"{self} died at «{order}»: {self.stderr.read_text()[-5000:]}"
        assert answer[0] == "done", f"{self} failed at «{order}»:\n{answer[1]}"
        return answer[1]

    def kill_at_work(self, seed, kinds, after, seconds):
        """That long after that many deeds. What it had confirmed by then still counts."""
        self._send("work", (seed, kinds))
        for _each in range(after):
            self._receive()
        time.sleep(seconds)
        self.process.kill()
        while answer := self._receive():
            assert answer[0] == "note", f"{self} was not at work when it was killed: {answer}"
        self.kill()

    def kill(self):
        self.door.go_down()
        super().kill()

    def stop(self):
        self.door.go_down()
        self.ask("stop")
        return self._reap()

    def close(self):
        self.kill()
        self._open.close()

    def _open_door(self, port):
        door = self._open.enter_context(Relay(port, at=(_VAN, port)))
        door.target = door.port
        return door

    def _send(self, order, arguments):
        self.process.stdin.write(pickle.dumps((order, arguments)))
        self.process.stdin.flush()

    def _receive(self):
        try:
            kind, value = pickle.load(self.process.stdout)
        except (EOFError, pickle.UnpicklingError):
            return None
        ledger = self._stage.ledger
        if kind == "note" and isinstance(value, Deed):
            day = datetime.fromtimestamp(self._stage.clock() / 1000, ROME).date()
            ledger.confirmed.append(Confirmed(self.van.name, self.name, day, value))
        elif kind == "note":
            ledger.seals[value.seal] = value._replace(laptop=self.name, apart=not self.van.lan)
        return kind, value


class Van:
    """A post: its laptops, their network, and its one link to the server."""

    def __init__(self, name, random):
        self.name, self.random = name, random
        self.laptops = []
        self.relay = None
        self.lan = self.uplink = True

    def set_lan(self, up):
        self.lan = up
        for each in self.laptops:
            _switch(each.door, up)

    def set_uplink(self, up):
        self.uplink = up
        _switch(self.relay, up)


def _switch(relay, up):
    relay.mend() if up else relay.go_down()
