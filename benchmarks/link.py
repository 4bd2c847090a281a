"""Over the link: bytes beside Fossil, a slow line, the van's network and a new seat."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from statistics import median, quantiles
from tempfile import TemporaryDirectory

from app.domain.entries import NewEntry
from app.domain.posts import Signer
from app.post import Post
from app.sync._links import SERVER
from app.sync._protocol import client
from app.sync.service import Service
from benchmarks import logbooks, workload
from tests.links.network import Relay
from tests.server.running import Running

DAY = 2_000
LOGS = 500
LOGBOOK = 50_000
_ROOT = Path(__file__).parents[1]


class Desk:
    """Records entries one by one, each at its time and by its author."""

    def __init__(self, folder: Path) -> None:
        self.now = logbooks.instant(workload.generate(1)[0])
        self.post = logbooks.open_post(folder, lambda: self.now)
        logbooks.begin(self.post)

    def record(self, entries: Sequence[workload.Entry]) -> None:
        for each in entries:
            self.now = logbooks.instant(each)
            if each.author != self.post.status().operator:
                self.post.operators.take_desk(Signer(self.post.operators.add(each.author)))
            self.post.diario.record(NewEntry(each.text, function=each.function, source=each.source))


@contextmanager
def _scratch(folder: Path) -> Iterator[tuple[Path, ExitStack]]:
    os.environ["CAMPALE_LAN_INTERFACE"] = "127.0.0.1"
    os.environ["PYTHON_KEYRING_BACKEND"] = "keyring.backends.fail.Keyring"
    os.environ["no_proxy"] = "127.0.0.1"
    with TemporaryDirectory(dir=folder) as made, ExitStack() as stack:
        yield Path(made), stack


def _enrol(post: Post, server: Running, url: str | None = None) -> None:
    client.join(post, server.invite("PCA di prova", "TRLAZRI12032026", url=url))


def _cost(post: Post) -> tuple[int, int]:
    """Of one `campale sync`."""
    with closing(client.server_wire(post)) as wire:
        client.Session(post, SERVER, wire).run()
        return wire.used, wire.requests


def traffic(folder: Path) -> Iterator[str]:
    """Bytes both ways and requests, with HTTP's headers and without TLS."""
    entries = workload.generate(DAY + 1)
    steps = {f"first push of {DAY}": entries[:-1], "one more": entries[-1:], "nothing new": []}
    with _scratch(folder) as (scratch, stack):
        server, desk = stack.enter_context(Running(scratch / "server")), Desk(scratch / "seat")
        post = stack.enter_context(desk.post)
        _enrol(post, server)
        fossil = stack.enter_context(_fossil(scratch)) if shutil.which("fossil") else None
        for name, step in steps.items():
            desk.record(step)
            used, requests = _cost(post)
            line = f"{name}: {used} bytes / {requests}"
            if fossil:
                theirs, their_requests = fossil(step)
                line += f"; Fossil {theirs} / {their_requests}; {used / theirs:.2f}x"
            yield line
        for number in range(len(post.replica.heads()), LOGS):
            post.rename("PCA di prova", f"P{number}")  # It starts a new log.
            post.diario.record(NewEntry(f"Prova {number}"))
        _cost(post)
        used, requests = _cost(post)
        yield f"nothing new, {len(post.replica.heads())} logs: {used} bytes / {requests}"


class _Counter(Relay):
    """Fossil speaks plain HTTP here, and makes a connection for each request."""

    def cost(self, work: Callable[[], object]) -> tuple[int, int]:
        used, requests = sum(self.carried), self.connections
        work()
        return sum(self.carried) - used, self.connections - requests


@contextmanager
def _fossil(folder: Path) -> Iterator[Callable[[Sequence[workload.Entry]], tuple[int, int]]]:
    """An entry is a ticket, which is Fossil's append-only record with named fields."""
    env = {**os.environ, "FOSSIL_HOME": str(folder), "USER": "prova"}
    central, local, password = (
        folder / "central.fossil",
        folder / "local.fossil",
        secrets.token_hex(8),
    )

    def run(*words: object) -> None:
        command = ["fossil", *map(str, words)]
        subprocess.run(command, env=env, cwd=folder, check=True, capture_output=True)

    def push(entries: Sequence[workload.Entry]) -> tuple[int, int]:
        for each in entries:
            fields = {"comment": each.text, "subsystem": each.function, "foundin": each.source}
            pairs = [word for pair in fields.items() for word in pair]
            who = ["--date-override", each.time.rstrip("Z"), "--user-override", each.author]
            run("ticket", "add", *pairs, *who, "-R", local)
        return relay.cost(lambda: run("sync", url, "--once", "-R", local))

    run("init", central, "--admin-user", "prova")
    run("user", "password", "prova", password, "-R", central)
    with Relay(0) as spare:
        port = spare.port
    command = ["fossil", "server", str(central), "--localhost", "--port", str(port)]
    with (
        subprocess.Popen(command, env=env, stdout=subprocess.PIPE) as server,
        _Counter(port) as relay,
    ):
        try:
            server.stdout.readline()
            url = f"http://prova:{password}@{relay.address}/"
            run("clone", url, local, "--once", "--admin-user", "prova")
            for author in workload.AUTHORS:
                run("user", "new", author, "-", password, "-R", local)
            yield push
        finally:
            server.terminate()


def slow(folder: Path) -> Iterator[str]:
    """TCP's and TLS's handshakes and TLS's own bytes go over the slow line too."""
    with _scratch(folder) as (scratch, stack):
        server, desk = stack.enter_context(Running(scratch / "server")), Desk(scratch / "seat")
        post, relay = stack.enter_context(desk.post), stack.enter_context(Relay(server.port))
        _enrol(post, server, relay.url)
        desk.record(workload.generate(DAY))
        relay.delay, relay.rate, before = 0.35, 64_000 / 8, sum(relay.carried)
        began = time.perf_counter()
        sent = client.sync_with_server(post).sent
        taken, floor = time.perf_counter() - began, (sum(relay.carried) - before) / relay.rate
        yield f"{sent} events, 64 kbit/s, 700 ms: {taken:.1f} s; the bytes alone {floor:.1f} s"


@contextmanager
def _other_seat(folder: Path) -> Iterator[tuple[str, str]]:
    """In a process of its own. Gives its address and its pairing code."""
    command = [sys.executable, "-m", "app", "--data", folder, "--json", "seat", "listen", "--pair"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, cwd=_ROOT, **pipes) as child:
        try:
            shown = json.loads(child.stdout.readline())
            yield shown["addresses"][0], shown["code"]
        finally:
            child.terminate()


def _started(post: Post, stack: ExitStack) -> Service:
    sys.setswitchinterval(0.0005)  # As the window does.
    service = Service(stack.enter_context(post), lambda: None)
    stack.callback(service.stop)
    service.start()
    return service


def _spread(values: list[float]) -> str:
    p95 = quantiles(values, n=20, method="inclusive")[-1]
    return f"median {median(values):.1f} ms, p95 {p95:.1f} ms, slowest {max(values):.1f} ms"


def lan(folder: Path) -> Iterator[str]:
    """From before one seat records an entry until the other, another process, has stored it."""
    with _scratch(folder) as (scratch, stack):
        logbooks.build(scratch / "first", 5_000)
        post = Post(scratch / "second", use_keyring=False)
        service, stored = _started(post, stack), threading.Event()
        command = [sys.executable, "-m", "benchmarks.link", scratch / "first"]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
        other = stack.enter_context(subprocess.Popen(command, cwd=_ROOT, **pipes))
        service.pair(*json.loads(other.stdout.readline()))
        post.replica.listen(stored.set)
        taken: dict[str, list[float]] = {"to the caller": [], "from the caller": []}
        for each in workload.generate(40, seed=5):
            for way, values in taken.items():
                time.sleep(0.4)
                stored.clear()
                began = time.perf_counter()
                if way == "to the caller":
                    print(each.text, file=other.stdin)
                    assert stored.wait(60)
                else:
                    print(file=other.stdin)
                    post.diario.record(NewEntry(each.text))
                    other.stdout.readline()
                values.append(1000 * (time.perf_counter() - began))
        for way, values in taken.items():
            yield f"{way}: {_spread(values)}"


def _be_the_other_seat(folder: Path) -> None:
    """Records each line that it reads. After an empty one, it says when an entry has arrived."""
    with ExitStack() as stack:
        post, stored = Post(folder, use_keyring=False), threading.Event()
        service = _started(post, stack)
        code = service.open_pairing()
        post.replica.listen(stored.set)
        print(json.dumps([service.status.addresses[0], code]), flush=True)
        for line in sys.stdin:
            if line.strip():
                post.diario.record(NewEntry(line))
                stored.clear()
            else:
                stored.wait(60)
                print(flush=True)


def newcomer(folder: Path) -> Iterator[str]:
    """A new seat pairs and takes in the logbook, while an operator writes on it."""
    with _scratch(folder) as (scratch, stack):
        entries = workload.generate(LOGBOOK)
        with logbooks.open_post(scratch / "first", logbooks.clock_after(LOGBOOK)) as first:
            logbooks.begin(first)
            logbooks.add(first, entries, [logbooks.instant(each) for each in entries])
        post = Post(scratch / "second", clock=logbooks.clock_after(LOGBOOK), use_keyring=False)
        service, reports = _started(post, stack), set()
        address, code = stack.enter_context(_other_seat(scratch / "first"))
        pairing = threading.Thread(target=service.pair, args=[address, code])

        def enter(values: list[float]) -> None:
            time.sleep(0.25)
            reports.update(each.progress for each in service.status.seats if each.progress)
            if post.status().emergency:
                began = time.perf_counter()
                post.diario.record(NewEntry(f"Scritta nel frattempo, {began}"))
                values.append(1000 * (time.perf_counter() - began))

        during: list[float] = []
        after: list[float] = []
        began = time.perf_counter()
        pairing.start()
        while pairing.is_alive():
            enter(during)
        taken = time.perf_counter() - began
        events = sum(tips[-1].seq for tips in post.replica.heads().values())
        assert events > LOGBOOK
        for _entry in range(40):
            enter(after)
        yield f"{events} events: {taken:.1f} s, {len(reports)} reports of progress"
        yield f"an entry meanwhile: {_spread(during)}"
        yield f"an entry afterwards: {_spread(after)}"


if __name__ == "__main__":
    _be_the_other_seat(Path(sys.argv[1]))
