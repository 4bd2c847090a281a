"""The exercise's steps between posts."""

from app.domain.log import Header
from app.post._exercise_steps import Stage, Step

_WANTED_BY_NEIGHBOURS = ("emergency.", "channel.", "dispatch.")


class Sync(Step, frozen=True, tag="sync"):
    """A neighbour's link comes up."""

    def play(self, stage: Stage) -> None:
        home, own_scope = stage.posts[""], stage.post.membership.seat().post
        # Only what it needs in order to write and to answer: the rest would slow the start.
        typed = ((Header.decode(each.header).type, each) for each in home.events())
        stage.post.take_in([e for type, e in typed if type.startswith(_WANTED_BY_NEIGHBOURS)])
        device = stage.post.membership.device()
        written = (each for each in stage.post.events() if each.log.device == device)
        home.take_in([each for each in written if each.log.scope.hex() != own_scope])


class Message(Step, frozen=True, tag="message"):
    to: str
    text: str

    def play(self, stage: Stage) -> None:
        stage.post.dispatches.send(stage.post.neighbours.find(self.to).id, self.text)


class Read(Step, frozen=True, tag="read"):
    """Confirms all that has arrived."""

    def play(self, stage: Stage) -> None:
        for each in stage.post.dispatches.attention().arrived:
            stage.post.dispatches.read(each.id)


PostStep = Sync | Message | Read
