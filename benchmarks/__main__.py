"""Runs the benchmarks that are named, or all, and prints their figures."""

import argparse
import json
import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from importlib import import_module
from itertools import product
from pathlib import Path
from statistics import median, quantiles

from app.domain import times
from app.domain.posts import Signer
from app.post import Post
from app.reports import jobs
from benchmarks import logbooks, workload

SIZES = (500, 5_000, 50_000)
ROUNDS = 3


class Bench:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def logbook(self, count: int) -> Path:
        """A fresh copy, so that no measurement inherits another's entries."""
        built, copy = self.folder / f"built-{count}", self.folder / f"copy-{count}"
        if not built.exists():
            logbooks.build(built, count)
        shutil.rmtree(copy, ignore_errors=True)
        shutil.copytree(built, copy)
        if hasattr(os, "sync"):
            os.sync()
        return copy

    def in_window(self, what: str, count: int, folder: Path | None = None) -> list[float]:
        arguments = ["benchmarks.desk", what, str(folder or self.logbook(count)), str(count)]
        done = subprocess.run([sys.executable, "-m", *arguments], capture_output=True, text=True)
        if done.returncode:
            sys.exit(done.stderr)
        return json.loads(done.stdout)


def p95(values: list[float]) -> float:
    return quantiles(values, n=20)[-1]


def _spread(values: list[float]) -> str:
    return f"median {median(values):.1f} ms, p95 {p95(values):.1f} ms"


def enter(bench: Bench) -> Iterator[str]:
    taken: dict[int, list[float]] = {size: [] for size in SIZES}
    for _round in range(ROUNDS):
        for size in SIZES:
            taken[size] += bench.in_window("entries", size)
    yield f"floor, a durable SQLite commit: median {_commit_floor(bench.folder):.2f} ms"
    yield f"floor, the least that a Qt window can do: {_spread(bench.in_window('floor', 500))}"
    for size, values in taken.items():
        ratio = p95(values) / p95(taken[SIZES[0]])
        yield f"{size}: {_spread(values)}, {ratio:.2f}x"


def status(bench: Bench) -> Iterator[str]:
    for size, way in product(SIZES[1:], ("keys", "command")):
        values = [each for _round in range(2) for each in bench.in_window(way, size)]
        board = f"{size // 100} squads, {size // 10} interventions"
        yield f"{board}, {way}: {_spread(values)}"


def radio(bench: Bench) -> Iterator[str]:
    for size, statuses in ((SIZES[1], 10), (SIZES[1], 200), (SIZES[2], 10)):
        arguments = ["benchmarks.radio", str(bench.logbook(size)), str(size), str(statuses)]
        done = subprocess.run(
            [sys.executable, "-m", *arguments], stdout=subprocess.PIPE, check=True
        )
        found = json.loads(done.stdout)
        yield (
            f"{size}, {statuses} statuses a second: {_spread(found['delays'])}; "
            f"{found['frames']} frames heard, {len(found['delays'])} of {found['statuses']} shown"
        )


def _commit_floor(folder: Path) -> float:
    taken = []
    with closing(sqlite3.connect(folder / "floor.db", isolation_level=None)) as database:
        database.executescript(
            "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; CREATE TABLE IF NOT EXISTS t(x)"
        )
        for each in workload.generate(200):
            began = time.perf_counter()
            database.execute("INSERT INTO t VALUES (?)", [each.text])
            taken.append(1000 * (time.perf_counter() - began))
    return median(taken)


def start(bench: Bench) -> Iterator[str]:
    def once(arguments: list[str]) -> float:
        began = time.perf_counter()
        command = [sys.executable, "-m", "benchmarks.start", *arguments]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
            assert child.stdout and child.stdout.readline().strip() == b"ready"
            return time.perf_counter() - began

    cases = {"floor": [], **{str(size): [str(bench.logbook(size))] for size in SIZES}}
    rounds = [{name: once(arguments) for name, arguments in cases.items()} for _ in range(8)]
    taken = {name: median(each[name] for each in rounds[1:]) for name in cases}
    for name, seconds in taken.items():
        yield f"{name}: {seconds:.2f} s, {seconds / taken['floor']:.2f}x"


def search(bench: Bench) -> Iterator[str]:
    values = bench.in_window("searches", SIZES[-1])
    yield f"{SIZES[-1]}: median {median(values):.1f} ms, slowest {max(values):.1f} ms"


def _sealed_sheet(folder: Path, count: int) -> tuple[Post, jobs.Order]:
    entries = workload.generate(count)
    noon = times.day_start(times.day_of(logbooks.instant(entries[0]))) + 12 * times.HOUR
    post = logbooks.open_post(folder, lambda: noon)
    logbooks.begin(post)
    logbooks.add(post, entries, [noon - n * times.SECOND for n in range(count, 0, -1)])
    return post, jobs.Order(sheet=post.sheets.hand_over(Signer("Uno"), Signer("Due")))


def printing(bench: Bench) -> Iterator[str]:
    taken: dict[int, list[float]] = {count: [] for count in SIZES[:2]}
    with tempfile.TemporaryDirectory(dir=bench.folder) as folder:
        sheets = {count: _sealed_sheet(Path(folder, str(count)), count) for count in taken}
        # In turns, so that both sizes meet the machine's slow moments alike.
        for _round, (count, (post, order)) in product(range(7), sheets.items()):
            began = time.perf_counter()
            jobs.keep(post, jobs.make(post, order))
            taken[count].append(time.perf_counter() - began)
        for post, _order in sheets.values():
            post.close()
    for count, values in taken.items():
        yield f"{count}: {median(values):.2f} s, {median(values) / median(taken[SIZES[0]]):.1f}x"


def memory(bench: Bench) -> Iterator[str]:
    if sys.platform != "linux":
        yield "measured on Linux only"
        return
    opened, *days = bench.in_window("week", SIZES[-1])
    yield f"{SIZES[-1]}: {opened:.0f} MB at start; days 1-7: {', '.join(f'{d:.0f}' for d in days)}"


def posts(bench: Bench) -> Iterator[str]:
    command = [sys.executable, "-m", "benchmarks.posts"]
    yield from subprocess.run(
        command, stdout=subprocess.PIPE, text=True, check=True
    ).stdout.splitlines()


def _of(module: str, name: str, bench: Bench) -> Iterator[str]:
    return getattr(import_module(f"benchmarks.{module}"), name)(bench.folder)


def main() -> None:
    known = {e.__name__: e for e in (enter, status, radio, start, search, printing, memory, posts)}
    known |= {name: partial(_of, "link", name) for name in ("traffic", "slow", "lan", "newcomer")}
    known |= {name: partial(_of, name, name) for name in ("crowd", "tones", "mobilise")}
    known["map"] = partial(_of, "map", "panning")
    parser = argparse.ArgumentParser(prog="run.py bench", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(known))
    parser.add_argument("--keep", type=Path, help="build the logbooks here, and reuse them")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(known):
        parser.error(f"no such benchmark: {', '.join(unknown)}")
    if sys.platform == "linux" and not {"DISPLAY", "WAYLAND_DISPLAY"} & set(os.environ):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # Users' Python keeps what it compiles.
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(arguments.keep or Path(scratch))
        bench.folder.mkdir(exist_ok=True)
        for name in arguments.names or known:
            for line in known[name](bench):
                print(f"{name:9} {line}", flush=True)


main()
