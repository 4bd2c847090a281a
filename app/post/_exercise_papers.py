"""The exercise's steps for its papers."""

from app.domain import agenda, times
from app.domain.papers import Activity, Contact, Meeting
from app.domain.papers import Stage as ActivityStage
from app.post._exercise_steps import Stage, Step


class Call(Step, frozen=True, tag="call"):
    title: str
    place: str
    called: str
    after: int
    """Minutes from this step, rounded up to a quarter of an hour."""
    topics: str = ""
    daily: bool = False

    def play(self, stage: Stage) -> None:
        time = _later(stage, self.after)
        stage.post.meetings.add(
            Meeting(self.title, time, self.place, False, self.called, self.topics, self.daily)
        )


class Hold(Step, frozen=True, tag="hold"):
    title: str
    participants: str
    decisions: tuple[str, ...]
    by: str

    def play(self, stage: Stage) -> None:
        coming = agenda.coming(stage.post.board.read(), stage.time)
        id = next(each.id for each in coming if each.value.title == self.title)
        decisions = "\n".join(self.decisions)
        stage.post.meetings.hold(id, self.participants, decisions, decided_by=self.by)


class Plan(Step, frozen=True, tag="plan"):
    title: str
    owner: str
    after: int | None = None
    """Minutes from this step to the deadline."""
    running: bool = False
    entry: str = ""
    notes: str = ""

    def play(self, stage: Stage) -> None:
        deadline = None if self.after is None else _later(stage, self.after)
        state = ActivityStage.RUNNING if self.running else ActivityStage.PLANNED
        entry = stage.entries[self.entry] if self.entry else None
        stage.post.activities.add(
            Activity(self.title, self.owner, deadline, state, self.notes, entry)
        )


class Finish(Step, frozen=True, tag="finish"):
    entry: str
    """That from which the activity started."""

    def play(self, stage: Stage) -> None:
        [found] = agenda.activities_from(stage.post.board.read(), stage.entries[self.entry])
        stage.post.activities.move(found.id, ActivityStage.DONE)


class List(Step, frozen=True, tag="contacts"):
    contacts: tuple[Contact, ...]

    def play(self, stage: Stage) -> None:
        stage.post.contacts.import_rows(list(enumerate(self.contacts, 1)))


PaperStep = Call | Hold | Plan | Finish | List


def _later(stage: Stage, minutes: int) -> int:
    quarter = 15 * times.MINUTE
    return -(-(stage.time + minutes * times.MINUTE) // quarter) * quarter
