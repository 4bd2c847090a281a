"""The telephone list."""

from app.post._board import Boards


class Contacts:
    def __init__(self, boards: Boards) -> None:
        self._boards = boards
