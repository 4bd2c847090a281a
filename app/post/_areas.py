"""Drawing, changing and importing what is on the map."""

from app.post._board import Boards


class Areas:
    def __init__(self, boards: Boards) -> None:
        self._boards = boards
