"""Bottone Rosso: from the estimated deaths to the ready modules that arrive soonest."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from msgspec.structs import replace

from app.domain._assignment import Offer, assign
from app.domain._refusals import check_count
from app.domain.channels import region_of
from app.domain.comandi import comandi_of, find_province
from app.domain.errors import Refused
from app.domain.language import _
from app.domain.mobilisation import (
    MAX_SENT,
    MAX_VICTIMS,
    Action,
    Change,
    Draft,
    Excess,
    Plan,
    Planned,
    Shortfall,
)
from app.domain.readiness import Level, ReadinessBoard, ReadyModule
from app.domain.squad_names import name_order
from app.domain.travel import Journeys

DISTANT_HOURS = 12
"""By then the next wave, the potenziamento, is on the road."""

_MOST_VICTIMS = (0, 10, 100)
_DELAYS = {Level.IMMEDIATE: 30, Level.REINFORCEMENT: 12 * 60, Level.SUPPLEMENTARY: 48 * 60}
_NEAR_MINUTES = 6 * 60
_NEAR_PERCENT, _FAR_PERCENT = 50, 30


class Proposal(NamedTuple):
    plan: Plan
    spare: tuple[Planned, ...]
    """What could still be added, of any type, soonest first."""
    lapsed: tuple[str, ...]
    """Why some of the draft's changes could not be made. The plan's draft has the others."""
    underway: int = 0
    """The modules that any post has already sent to this province, and that are not back."""


def level_of(victims: int) -> int:
    check_count(victims, _("Vittime stimate"), MAX_VICTIMS)
    return 1 + sum(victims > most for most in _MOST_VICTIMS)


def parse_province(typed: str) -> str:
    if code := find_province(typed):
        return code
    message = _("«{name}» non è una provincia. Scrivi il nome o la sigla: Rieti, RI.")
    raise Refused(message.format(name=typed.strip()[:40]))


def propose(
    draft: Draft, needs: Mapping[str, int], board: ReadinessBoard, journeys: Journeys
) -> Proposal:
    """Only modules of immediate readiness are chosen. The officer may add a slower one."""
    choice = _Choice(board, journeys, needs)
    made, lapsed = [], []
    for change in draft.changes:
        try:
            made.append(choice.change(change))
        except Refused as refusal:
            lapsed.append(str(refusal))
    struck = region_of(draft.province)
    modules = tuple(choice.timed[each.id] for each in choice.all if choice.holds(each))
    found = Counter(each.type for each in modules)
    plan = Plan(
        replace(draft, changes=tuple(made)),
        level_of(draft.victims),
        modules,
        choice.rest_of(struck),
        tuple(Shortfall(kind, n, found[kind]) for kind, n in needs.items() if found[kind] < n),
        tuple(_excesses(modules, struck, board, journeys)),
        tuple(each.name for each in modules if each.minutes > DISTANT_HOURS * 60),
    )
    spare = tuple(choice.timed[each.id] for each in choice.free())
    places = Counter(each.sent.to for each in board.modules.values() if each.sent)
    underway = sum(n for place, n in places.items() if find_province(place) == draft.province)
    return Proposal(plan, spare, tuple(lapsed), underway)


def _crew(module: ReadyModule) -> tuple[str, str]:
    return module.crew, "" if module.crew else module.id


class _Choice:
    def __init__(self, board: ReadinessBoard, journeys: Journeys, needs: Mapping[str, int]) -> None:
        self._board = board
        able = [each for each in board.modules.values() if each.effective in _DELAYS]
        self.timed = {each.id: _timed(each, journeys) for each in able}
        self.all = sorted(able, key=lambda e: (self.timed[e.id].minutes, name_order(e.id), e.id))
        ready = [each for each in self.all if each.ready]
        offers = [Offer(each.type, _crew(each), self.timed[each.id].minutes) for each in ready]
        self._sent = {_crew(ready[n]): ready[n] for n in assign(offers, needs)}
        self._set_aside: set[str] = set()

    def holds(self, module: ReadyModule) -> bool:
        return self._sent.get(_crew(module)) is module

    def free(self) -> Iterator[ReadyModule]:
        return (each for each in self.all if _crew(each) not in self._sent)

    def rest_of(self, region: str) -> tuple[Planned, ...]:
        """Of those that share a crew, the one that takes the most people."""
        own = [each for each in self._offered() if each.region == region]
        largest: dict[tuple[str, str], str] = {}
        for each in sorted(own, key=lambda each: -each.people):
            largest.setdefault(_crew(each), each.id)
        return tuple(self.timed[each.id] for each in own if largest[_crew(each)] == each.id)

    def change(self, change: Change) -> Change:
        module = self._board.find(change.module)
        if change.action is Action.ADD:
            self._add(module)
        elif not self.holds(module):
            raise Refused(_("{name} non è nel piano.").format(name=module.name))
        else:
            if change.action is Action.SWAP:
                other = next((each for each in self._offered() if each.type == module.type), None)
                if other is None:
                    message = _("Nessun altro {type} è pronto al posto di {name}: puoi toglierlo.")
                    raise Refused(message.format(type=module.type, name=module.name))
                self._sent[_crew(other)] = other
            del self._sent[_crew(module)]
            self._set_aside.add(module.id)
        return Change(change.action, module.name)

    def _offered(self) -> Iterator[ReadyModule]:
        return (each for each in self.free() if each.ready and each.id not in self._set_aside)

    def _add(self, module: ReadyModule) -> None:
        other = self._sent.get(_crew(module))
        if module.id not in self.timed:
            message = _("{name} non è disponibile, o non ha un tempo di partenza.")
        elif other is module:
            message = _("{name} è già nel piano.")
        elif other:
            message = _("{name} ha lo stesso equipaggio di {other}, che è nel piano.")
        elif len(self._sent) >= MAX_SENT:
            message = _("Un ordine può avere al massimo {limit} moduli.")
        else:
            self._sent[_crew(module)] = module
            return
        raise Refused(message.format(name=module.name, other=other and other.name, limit=MAX_SENT))


def _timed(module: ReadyModule, journeys: Journeys) -> Planned:
    journey, delay = journeys.of(module.type, module.comando), _DELAYS[module.effective]
    return Planned(module.name, module.type, module.comando, module.people, delay, *journey)


def _excesses(
    modules: Iterable[Planned], struck: str, board: ReadinessBoard, journeys: Journeys
) -> Iterator[Excess]:
    """A region is as near as its nearest Comando. The struck one sends all that it has."""
    people: Counter[str] = Counter()
    for each in modules:
        people[region_of(each.comando)] += each.people
    for region, count in sorted(people.items()):
        on_duty = board.on_duty_in(region)
        if region != struck and on_duty is not None:
            nearest = min(journeys.by_road(each.code).minutes for each in comandi_of(region))
            percent = _NEAR_PERCENT if nearest <= _NEAR_MINUTES else _FAR_PERCENT
            if 100 * count > percent * on_duty:
                yield Excess(region, count, on_duty, percent)
