"""The exercise's situation report."""

from app.domain.situation import Wanted
from app.post._exercise_steps import Stage, Step


class IssueReport(Step, frozen=True, tag="issue"):
    needs: str
    remarks: str

    def play(self, stage: Stage) -> None:
        situation = stage.post.situation
        situation.issue(situation.draw_up(Wanted(needs=self.needs, remarks=self.remarks)))


SituationStep = IssueReport
