"""The exercise's readiness board: Scheda 16's numbers, with invented Comandi, levels and crews."""

from collections.abc import Iterator

from app.domain.comandi import comandi_of
from app.domain.readiness import CONDITIONS, Level, ModuleCard
from app.post._exercise_steps import Stage, Step
from app.post._readiness import ModuleRow

_FIELDS = ("name", "comando", "level", "crew", *CONDITIONS)
_PLENTY = 5
_LATER = (Level.REINFORCEMENT, Level.SUPPLEMENTARY, Level.CONSOLIDATION)


class Declare(Step, frozen=True, tag="declare"):
    types: tuple[str, ...]
    sharing: tuple[str, ...]
    """Modules of these types share a crew with those of the same region and number."""
    one_in: int
    """How rare a module that cannot leave at once is, where a region has plenty of its type."""
    extra: dict[str, str]
    """For a type, the region that has one more than Scheda 16 assigns."""

    def play(self, stage: Stage) -> None:
        cards = self._cards(stage)
        stage.post.readiness.import_rows([ModuleRow(n, c, _FIELDS) for n, c in enumerate(cards)])

    def _cards(self, stage: Stage) -> Iterator[ModuleCard]:
        spare = 0
        for (code, region), assigned in stage.post.readiness.assigned().items():
            comandi = comandi_of(region)
            held = int(assigned) + (self.extra.get(code) == region)
            for number in range(1, held + 1) if code in self.types else ():
                place = 0 if code in self.sharing else self.types.index(code)
                comando = comandi[(place + number) % len(comandi)].code
                is_spare = number > 1 and assigned >= _PLENTY
                spare += is_spare
                turn, later = divmod(spare, self.one_in)
                held_up = is_spare and not later
                yield ModuleCard(
                    f"{code}-{region}-{number:02}",
                    comando=comando,
                    level=_LATER[turn % 4 - 1] if held_up and turn % 4 else Level.IMMEDIATE,
                    crew=f"{comando}-{number}" if code in self.sharing else "",
                    efficient=not (held_up and turn % 4 == 0),
                )


class Depart(Step, frozen=True, tag="depart"):
    modules: tuple[str, ...]
    to: str

    def play(self, stage: Stage) -> None:
        stage.post.readiness.send(self.modules, self.to, stage.post.emergencies.current().codem)


class OnDuty(Step, frozen=True, tag="on-duty"):
    people: dict[str, int]

    def play(self, stage: Stage) -> None:
        for zone, people in self.people.items():
            stage.post.readiness.set_on_duty(zone, people)


ReadinessStep = Declare | Depart | OnDuty
