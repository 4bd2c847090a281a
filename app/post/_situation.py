"""Drawing up and issuing the situation report."""

from app.post._board import Boards
from app.post._neighbours import Neighbours
from app.store._store import Store


class Situations:
    def __init__(self, store: Store, boards: Boards, neighbours: Neighbours) -> None:
        self._store, self._boards, self._neighbours = store, boards, neighbours
