"""The agenda."""

from app.post._board import Boards


class Meetings:
    def __init__(self, boards: Boards) -> None:
        self._boards = boards
