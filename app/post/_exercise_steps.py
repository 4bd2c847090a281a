"""What a step of the exercise is, and the steps that keep the diario."""

from datetime import date

from msgspec import Struct
from msgspec.structs import replace

from app._bundled import RESOURCES
from app.domain import times
from app.domain.emergencies import Alert, Level
from app.domain.entries import Kind, NewEntry
from app.domain.functions import OPERATIONS
from app.domain.posts import Signer
from app.domain.sheets import State
from app.domain.squads import Card
from app.post._post import Post

FOLDER = RESOURCES / "exercise"


class Stage(Struct):
    post: Post
    first_day: date
    cards: dict[str, Card]
    time: int = 0
    """When the step being played happened. Just after midnight, it is recorded a little later."""
    entries: dict[str, str] = {}
    """Like the next two, ids by the keys that the story gives."""
    cases: dict[str, str] = {}
    people: dict[str, str] = {}
    posts: dict[str, Post] = {}
    """Every post of the story, by name. The one that is practised at has an empty one."""


class Step(Struct, frozen=True, kw_only=True, tag_field="do", forbid_unknown_fields=True):
    day: int = 0
    """Of a past step outside `story.toml`, counted from 1."""
    at: str = ""
    """On a past day, the local time."""
    ago: int = 0
    """Today, minutes before now."""
    where: str = ""
    """The name of the neighbouring post at which it happens."""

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
            time=stage.time - self.late * times.MINUTE,
            function=self.function,
            kind=self.kind,
            source=self.source,
            addressee=self.to,
            decided_by=self.by,
            notes=self.notes,
            attachments=tuple(diario.attach_file(FOLDER / name) for name in self.attach),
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


DiarioStep = (
    Open | Update | Leads | Desk | Write | Correct | Strike | Done | HandOver | Sign | Register
)
