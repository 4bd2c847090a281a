"""Data folders filled from the seeded workload, as a post would have left them."""

import time
from collections.abc import Callable, Sequence
from datetime import datetime
from pathlib import Path

from app.domain import times
from app.domain.entries import ImportedEntry, NewEntry
from app.domain.posts import Signer
from app.domain.sheets import State
from app.post import Post
from benchmarks import workload


def instant(entry: workload.Entry) -> int:
    return times.to_instant(datetime.fromisoformat(entry.time))


def clock_after(count: int) -> Callable[[], int]:
    """A running clock that starts a minute after that many entries."""
    start, began = instant(workload.generate(count)[-1]) + times.MINUTE, time.monotonic()
    return lambda: start + round(1000 * (time.monotonic() - began))


def open_post(folder: Path, clock: Callable[[], int]) -> Post:
    return Post(folder, clock=clock, use_keyring=False)


def begin(post: Post) -> None:
    post.set_up("PCA di prova", "Operatore di prova")
    post.emergencies.open("Sisma inventato", "TRLAZRI12032026", exercise=True)


def add(post: Post, entries: Sequence[workload.Entry], when: Sequence[int]) -> None:
    rows = [
        ImportedEntry(line, NewEntry(each.text, at, each.function, source=each.source), each.author)
        for line, (each, at) in enumerate(zip(entries, when, strict=True))
    ]
    post.diario.import_entries(rows)


def build(folder: Path, count: int) -> None:
    """Every past day's sheet is signed."""
    entries = workload.generate(count)
    with open_post(folder, clock_after(count)) as post:
        begin(post)
        add(post, entries, [instant(each) for each in entries])
        for sheet in post.sheets.all():
            if sheet.state is State.WAITING:
                post.sheets.sign(sheet, Signer("Operatore di prova"))
