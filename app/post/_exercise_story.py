"""The exercise's story as it is written in `resources/exercise/story.toml`, and how it is played.

A new capability joins the exercise with a subclass of `Step`, named in `Day.steps`.
"""

import tomllib
from datetime import date, time, timedelta

from msgspec import Struct, convert
from msgspec.structs import replace

from app._bundled import RESOURCES
from app.domain import times
from app.domain.emergencies import Alert, Level
from app.domain.entries import Kind, NewEntry
from app.domain.functions import OPERATIONS
from app.domain.posts import Signer
from app.domain.sheets import State
from app.post._post import Post

_FOLDER = RESOURCES / "exercise"


class Stage(Struct, frozen=True):
    post: Post
    first_day: date
    entries: dict[str, str]
    """The id of each entry to which the story gives a `key`."""


class Step(Struct, frozen=True, kw_only=True, tag_field="do", forbid_unknown_fields=True):
    at: str = ""
    """On a past day, the local time."""
    ago: int = 0
    """Today, minutes before now."""

    def play(self, stage: Stage) -> None:
        raise NotImplementedError


class Open(Step, frozen=True, tag="open"):
    post: str
    operator: str
    name: str
    alert: Alert

    def play(self, stage: Stage) -> None:
        stage.post.set_up(self.post, self.operator)
        stage.post.emergencies.open(self.name, exercise=True, alert=self.alert)


class Update(Step, frozen=True, tag="update"):
    codem: str | None = None
    """The letters only: the date is that of the first day."""
    alert: Alert | None = None
    level: Level | None = None

    def play(self, stage: Stage) -> None:
        codem = self.codem and f"{self.codem}{stage.first_day:%d%m%Y}"
        stage.post.emergencies.update(codem=codem, alert=self.alert, level=self.level)


class Leads(Step, frozen=True, tag="leads"):
    leads: dict[str, str]

    def play(self, stage: Stage) -> None:
        stage.post.emergencies.set_functions(self.leads)


class Desk(Step, frozen=True, tag="desk"):
    operator: str

    def play(self, stage: Stage) -> None:
        stage.post.operators.take_desk(Signer(self.operator))


class Write(Step, frozen=True, tag="log"):
    text: str
    source: str
    function: str = OPERATIONS
    kind: Kind = Kind.COMMUNICATION
    to: str = ""
    by: str = ""
    notes: str = ""
    attach: tuple[str, ...] = ()
    follow_up: bool = False
    late: int = 0
    """Minutes between the happening and its recording."""
    key: str = ""

    def play(self, stage: Stage) -> None:
        diario = stage.post.diario
        new = NewEntry(
            self.text,
            time=stage.post.now() - self.late * times.MINUTE,
            function=self.function,
            kind=self.kind,
            source=self.source,
            addressee=self.to,
            decided_by=self.by,
            notes=self.notes,
            attachments=tuple(diario.attach_file(_FOLDER / name) for name in self.attach),
            follow_up=self.follow_up,
        )
        stage.entries[self.key] = diario.record(new)


class Correct(Step, frozen=True, tag="correct"):
    entry: str
    text: str
    reason: str

    def play(self, stage: Stage) -> None:
        diario = stage.post.diario
        old = diario.line(stage.entries[self.entry])
        new = replace(old.as_new(), text=self.text)
        stage.entries[self.entry] = diario.correct(old.id, new, self.reason)


class Strike(Step, frozen=True, tag="strike"):
    entry: str
    reason: str

    def play(self, stage: Stage) -> None:
        stage.post.diario.strike(stage.entries[self.entry], self.reason)


class Done(Step, frozen=True, tag="done"):
    entry: str

    def play(self, stage: Stage) -> None:
        stage.post.diario.follow_up(stage.entries[self.entry], open=False)


class HandOver(Step, frozen=True, tag="handover"):
    to: str
    notes: str

    def play(self, stage: Stage) -> None:
        outgoing = stage.post.emergencies.current().room_lead
        stage.post.sheets.hand_over(Signer(outgoing), Signer(self.to), self.notes)


class Sign(Step, frozen=True, tag="sign"):
    """Signs every sheet that is waiting."""

    by: str

    def play(self, stage: Stage) -> None:
        for sheet in stage.post.sheets.all():
            if sheet.state is State.WAITING:
                stage.post.sheets.sign(sheet, Signer(self.by))


class Register(Step, frozen=True, tag="register"):
    sheet: int
    number: str

    def play(self, stage: Stage) -> None:
        stage.post.sheets.register(stage.post.sheets.find(str(self.sheet)), self.number)


class Day(Struct, frozen=True, forbid_unknown_fields=True):
    steps: tuple[
        Open | Update | Leads | Desk | Write | Correct | Strike | Done | HandOver | Sign | Register,
        ...,
    ]


class Story(Struct, frozen=True, forbid_unknown_fields=True):
    past: tuple[Day, ...]
    today: Day

    def first_day(self, now: int) -> date:
        return times.day_of(now) - timedelta(days=len(self.past))

    def timeline(self, now: int) -> list[tuple[int, Step]]:
        """Each step with its instant. Early in the day, today's are squeezed in after midnight."""
        timed: list[tuple[int, Step]] = []
        for index, each in enumerate(self.past):
            day = self.first_day(now) + timedelta(days=index)
            timed += [(times.from_local(day, time.fromisoformat(s.at)), s) for s in each.steps]
        longest = max(step.ago for step in self.today.steps)
        span = min(longest * times.MINUTE, now - times.day_start(times.day_of(now)))
        return timed + [(now - span * step.ago // longest, step) for step in self.today.steps]


def read_story() -> Story:
    return convert(tomllib.loads((_FOLDER / "story.toml").read_text("utf-8")), Story)
