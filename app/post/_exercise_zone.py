"""The exercise's steps at the red zone's gate."""

from app.domain.zone_party import find_visitors
from app.post._exercise_steps import Stage, Step


class Enter(Step, frozen=True, tag="enter"):
    who: str
    zone: str
    minutes: int
    task: str

    def play(self, stage: Stage) -> None:
        stage.post.zone.enter(self.who, self.zone, self.minutes, task=self.task, time=stage.time)


class Leave(Step, frozen=True, tag="leave"):
    who: str

    def play(self, stage: Stage) -> None:
        people = find_visitors(stage.post.board.read(), self.who)
        stage.post.zone.leave([each.id for each in people], time=stage.time)


ZoneStep = Enter | Leave
