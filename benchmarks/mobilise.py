"""A national Bottone Rosso plan, from a readiness board that has not been read yet."""

import random
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from app.domain.comandi import comandi_of
from app.domain.mobilisation import Draft
from app.domain.readiness import Level, ModuleCard
from app.post import ModuleRow, Post
from app.post._mobilisation import capitals

_FIELDS = ("name", "comando", "level", "crew")


def declare_holding(post: Post, crews_per_comando: int = 0) -> int:
    """Makes the whole of Scheda 16 ready, spread over each region's Comandi."""
    dice, cards = random.Random(7), []
    for (code, region), assigned in post.readiness.assigned().items():
        comandi = comandi_of(region)
        for number in range(int(assigned)):
            comando = comandi[(len(cards) + 1) % len(comandi)].code
            crew = f"{comando} {dice.randrange(crews_per_comando)}" if crews_per_comando else ""
            name = f"{code}-{region}-{number + 1:02}"
            cards.append(ModuleCard(name, comando=comando, level=Level.IMMEDIATE, crew=crew))
    post.readiness.import_rows([ModuleRow(n, card, _FIELDS) for n, card in enumerate(cards)])
    return len(cards)


def mobilise(folder: Path) -> Iterator[str]:
    for crews in (0, 4, 2):
        with tempfile.TemporaryDirectory(dir=folder) as data:
            with Post(Path(data), use_keyring=False) as post:
                post.set_up("CON", "DV Neri")
                count = declare_holding(post, crews)
            taken = []
            for province in ("RI", "UD", "CT", "NU", "IM"):
                capitals.cache_clear()
                began = time.perf_counter()
                with Post(Path(data), use_keyring=False) as post:
                    plan = post.mobilisation.plan(Draft(province, 500)).plan
                taken.append(time.perf_counter() - began)
        manned = f"{crews} crews in each Comando" if crews else "a crew each"
        yield (
            f"{count} modules, {manned}: {len(plan.modules)} chosen, "
            f"median {median(taken):.2f} s, slowest {max(taken):.2f} s"
        )
