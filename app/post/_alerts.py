"""Taking in CAP messages, and answering them."""

from app.post._board import Boards


class Alerts:
    def __init__(self, boards: Boards) -> None:
        self._boards = boards
