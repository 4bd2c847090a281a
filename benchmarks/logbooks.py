"""Data folders filled from the seeded workload, as a post would have left them."""

import time
from collections.abc import Callable, Sequence
from datetime import datetime
from pathlib import Path

from app.domain import times
from app.domain.entries import ImportedEntry, NewEntry
from app.domain.interventions import ImportedIntervention, Outcome, Request
from app.domain.posts import Signer
from app.domain.sheets import State
from app.domain.squads import Card, ImportedSquad, Status
from app.domain.worklists import open_interventions
from app.post import Post
from benchmarks import workload


def instant(entry: workload.Entry) -> int:
    return times.to_instant(datetime.fromisoformat(entry.time))


def clock_after(count: int, minutes: int = 5) -> Callable[[], int]:
    """A running clock that starts some minutes after that many entries."""
    start, began = instant(workload.last_of(count)) + minutes * times.MINUTE, time.monotonic()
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


def add_board(post: Post, squads: int, interventions: int) -> None:
    """A fifth of the interventions are open, and half the squads are on scene at one."""
    names = [f"SOCC {n}" for n in range(squads)]
    post.squads.import_cards(
        [ImportedSquad(n, Card(name, "MO.SOCC")) for n, name in enumerate(names)]
    )
    rows = [
        ImportedIntervention(
            n,
            Request(comune="Amatrice", address=f"via Roma {n}", description=each.text),
            post.now() - (interventions - n) * times.MINUTE,
            outcome=Outcome("Risolto" if n % 5 else ""),
        )
        for n, each in enumerate(workload.generate(interventions, seed=3))
    ]
    post.interventions.import_rows(rows)
    for name, each in zip(names[::2], open_interventions(post.board.read()), strict=False):
        post.interventions.assign(each.id, name)
        post.squads.set_status(name, Status.ON_SCENE)


def build(folder: Path, count: int) -> None:
    """A squad for every 100 entries, an intervention for every 10, and past days signed."""
    entries = workload.generate(count)
    with open_post(folder, clock_after(count, 1)) as post:
        begin(post)
        add(post, entries, [instant(each) for each in entries])
        add_board(post, count // 100, count // 10)
        for sheet in post.sheets.all():
            if sheet.state is State.WAITING:
                post.sheets.sign(sheet, Signer("Operatore di prova"))
