"""The exercise's run of a shipped procedure."""

from msgspec import field

from app._bundled import RESOURCES
from app.domain.procedure_file import read_procedure
from app.post._exercise_steps import Stage, Step


class Start(Step, frozen=True, tag="run"):
    file: str
    phase: str
    people: dict[str, str]
    values: dict[str, str]

    def play(self, stage: Stage) -> None:
        procedure = read_procedure((RESOURCES / "procedures" / self.file).read_text("utf-8"))
        phase = [each.name for each in procedure.phases].index(self.phase)
        run = stage.post.runs.start(procedure, phase=phase).value
        stage.post.runs.fill(run.id, self.people)
        stage.post.runs.record(run.id, self.values)


class Tick(Step, frozen=True, tag="run-step"):
    step: str
    """How its text begins."""
    values: dict[str, str] = field(default_factory=dict)

    def play(self, stage: Stage) -> None:
        [run] = stage.post.board.read().runs.values()
        [task] = (each for each in run.open_tasks() if each.duty.text.startswith(self.step))
        stage.post.runs.do(run.id, task.phase, task.step, self.values)


RunsStep = Start | Tick
