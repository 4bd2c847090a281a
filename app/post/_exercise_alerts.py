"""The exercise's CAP messages."""

from msgspec.structs import replace

from app.domain import geometry, times
from app.domain.alerts import Arrival, Message, Status
from app.domain.areas import Area, AreaKind
from app.domain.coordinates import Point
from app.domain.interventions import Caller, Request
from app.post._exercise_steps import Stage, Step

_ORIGIN = "esercitazione"


class _Sent(Step, frozen=True, kw_only=True):
    sender: str
    name: str
    identifier: str

    def message(self, stage: Stage) -> Message:
        return Message(
            self.sender,
            self.identifier,
            stage.time,
            Status.EXERCISE,
            sender_name=self.name,
            origin=_ORIGIN,
        )


class Ask(_Sent, frozen=True, tag="cap-request"):
    number: str
    request: Request
    caller: Caller

    def play(self, stage: Stage) -> None:
        message = replace(
            self.message(stage),
            headline=self.request.type,
            place=self.request.place,
            request=self.request,
            number=self.number,
        )
        stage.post.alerts.receive([Arrival(message, self.caller)])


class Warn(_Sent, frozen=True, tag="cap-bulletin"):
    headline: str
    place: str
    text: str
    hours: int
    centre: Point
    metres: float

    def play(self, stage: Stage) -> None:
        until = stage.time + self.hours * times.HOUR
        area = Area(
            f"ESERCITAZIONE: {self.headline}",
            AreaKind.BULLETIN,
            geometry.circle(self.centre, self.metres),
            layer=f"CAP: {self.name}",
            until=until,
        )
        message = replace(
            self.message(stage),
            headline=self.headline,
            place=self.place,
            text=self.text,
            expires=until,
        )
        stage.post.alerts.receive([Arrival(message, areas=(area,))])


AlertStep = Ask | Warn
