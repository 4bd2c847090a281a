"""What keeps a file out of the wrong emergency."""

from pathlib import Path

from app.domain._refusals import emergency_switched
from app.domain.board import Board
from app.domain.emergencies import Emergency
from app.domain.errors import Refused
from app.domain.language import _
from app.post import Post


def refuse_if_real(emergency: Emergency, exercise_file: Path) -> None:
    if not emergency.exercise:
        message = _(
            "{file} viene da un'esercitazione, e «{name}» è un'emergenza reale. "
            "Nulla è stato importato: apri un'esercitazione e importalo lì."
        )
        raise Refused(message.format(file=exercise_file.name, name=emergency.name))


def refuse_if_switched(post: Post, emergency: Emergency) -> None:
    """The window or another command may choose another emergency during a long read."""
    if post.emergencies.current().id != emergency.id:
        raise emergency_switched()


def snapshot(post: Post, target: Path) -> tuple[Emergency, Board]:
    post.folder.refuse_as_target(target)
    emergency, board = post.emergencies.current(), post.board.read()
    refuse_if_switched(post, emergency)
    return emergency, board
