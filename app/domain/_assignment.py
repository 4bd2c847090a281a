"""Gives each crew at most one job: as many jobs done as can be, and those at the least cost.

It is a min-cost flow by successive shortest paths. There are few kinds of job and many crews, so
a path is sought among the kinds alone, each step being the crew that changes kind most cheaply.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple


class Offer(NamedTuple):
    kind: str
    crew: Hashable
    cost: int


class _Path(NamedTuple):
    cost: int
    taken: tuple[int, ...]


def assign(offers: Sequence[Offer], needs: Mapping[str, int]) -> list[int]:
    """The positions of the chosen offers. Of equal totals, the one with the earliest offer."""
    useful = _useful(offers, needs)
    # The low bits give every set of offers a total of its own, and never outweigh a unit of cost.
    bits = len(useful)
    cost = {
        n: (offers[n].cost << bits) - (1 << (bits - rank)) // 2 for rank, n in enumerate(useful)
    }
    of_crew: defaultdict[Hashable, list[int]] = defaultdict(list)
    waiting: defaultdict[str, list[int]] = defaultdict(list)
    for n in sorted(useful, key=cost.__getitem__, reverse=True):
        of_crew[offers[n].crew].append(n)
        waiting[offers[n].kind].append(n)
    held: dict[Hashable, int] = {}
    while True:
        paths = {}
        for kind, queue in waiting.items():
            while queue and offers[queue[-1]].crew in held:
                queue.pop()
            if queue:
                paths[kind] = _Path(cost[queue[-1]], (queue[-1],))
        steps: defaultdict[str, dict[str, tuple[int, int]]] = defaultdict(dict)
        for crew, old in held.items():
            for new in of_crew[crew]:
                if new != old:
                    known, step = steps[offers[old].kind], (cost[new] - cost[old], new)
                    known[offers[new].kind] = min(step, known.get(offers[new].kind, step))
        _shorten(paths, steps)
        filled = Counter(offers[n].kind for n in held.values())
        wanted = [path for kind, path in paths.items() if filled[kind] < needs[kind]]
        if not wanted:
            return sorted(held.values())
        held.update((offers[n].crew, n) for n in min(wanted).taken)


def _useful(offers: Sequence[Offer], needs: Mapping[str, int]) -> list[int]:
    """A kind never goes past as many crews as there are jobs in all: one of those is free."""
    jobs = sum(needs.values())
    cheapest: defaultdict[str, dict[Hashable, int]] = defaultdict(dict)
    for n in sorted(range(len(offers)), key=lambda n: offers[n].cost):
        if needs.get(offers[n].kind) and len(crews := cheapest[offers[n].kind]) < jobs:
            crews.setdefault(offers[n].crew, n)
    return sorted(n for crews in cheapest.values() for n in crews.values())


def _shorten(paths: dict[str, _Path], steps: Mapping[str, Mapping[str, tuple[int, int]]]) -> None:
    """Bellman and Ford. What is held is the cheapest of its size, so no cycle gains anything."""
    changed = set(paths)
    while changed:
        start = changed.pop()
        for end, (cost, offer) in steps.get(start, {}).items():
            total = paths[start].cost + cost
            if end not in paths or total < paths[end].cost:
                paths[end] = _Path(total, (*paths[start].taken, offer))
                changed.add(end)
