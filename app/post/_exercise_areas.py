"""The exercise's steps on the map."""

from msgspec.structs import replace

from app.domain.areas import Area, AreaSet
from app.domain.registers import Kept
from app.post._exercise_steps import Stage, Step


class Draw(Step, frozen=True, tag="draw"):
    area: Area

    def play(self, stage: Stage) -> None:
        stage.post.areas.add(self.area)


class Occupy(Step, frozen=True, tag="occupy"):
    camp: str
    beds: int
    occupied: int

    def play(self, stage: Stage) -> None:
        old = _named(stage, self.camp)
        stage.post.areas.edit(old.id, replace(old.value, beds=self.beds, occupied=self.occupied))


class Lift(Step, frozen=True, tag="lift"):
    name: str

    def play(self, stage: Stage) -> None:
        stage.post.areas.remove(_named(stage, self.name).id)


AreaStep = Draw | Occupy | Lift


def _named(stage: Stage, name: str) -> Kept[Area]:
    return next(e for e in stage.post.board.read().kept(AreaSet).values() if e.value.name == name)
