"""The exercise's steps on the air."""

from app.domain.coordinates import Point
from app.domain.radio import VAN, Fix, Heard
from app.domain.signals import Kind, Protocol, Signal, radio_key
from app.post._exercise_steps import Stage, Step


class Codes(Step, frozen=True, tag="codes"):
    meanings: dict[str, str]

    def play(self, stage: Stage) -> None:
        for code, meaning in self.meanings.items():
            stage.post.radio.map_code(code, meaning)


class Positions(Step, frozen=True, tag="positions"):
    of: dict[str, tuple[float, float]]
    """By squad; `van` is the post's own."""

    def play(self, stage: Stage) -> None:
        def radio(name: str) -> str:
            return name if name == VAN else radio_key(stage.cards[name].radios[0])

        fixes = [Fix(radio(name), stage.time, Point(*at), 20) for name, at in self.of.items()]
        stage.post.radio.locate(fixes)


class Hear(Step, frozen=True, tag="hear"):
    squad: str
    status: int | None = None
    text: str = ""

    def play(self, stage: Stage) -> None:
        kind, radio = Kind.TEXT if self.text else Kind.STATUS, stage.cards[self.squad].radios[0]
        signal = Signal(kind, radio, self.status, self.text)
        stage.post.radio.hear([Heard(stage.time, "", Protocol.TETRA, signal)])


class Channels(Step, frozen=True, tag="channels"):
    uses: dict[str, str]

    def play(self, stage: Stage) -> None:
        for name, use in self.uses.items():
            stage.post.channels.plan(name, use)


RadioStep = Codes | Positions | Hear | Channels
