"""Running and planned activities."""

from app.post._board import Boards


class Activities:
    def __init__(self, boards: Boards) -> None:
        self._boards = boards
