"""A map of a board that is given to it, rather than of the desk's."""

from msgspec.structs import replace

from app.domain.board import Board
from app.ui._desk import Desk
from app.ui._map.scene import Order
from app.ui._map.view import MapView


class GivenMap(MapView):
    def __init__(self, desk: Desk, *, interactive: bool) -> None:
        self._board = Board()
        self._frozen_at: int | None = None
        self.magnified = 0.0
        """The size of its signs, if it is not to follow the text's."""
        super().__init__(desk, interactive=interactive)

    def show_board(self, board: Board, frozen_at: int | None = None) -> None:
        """Unless it is frozen, the positions and their ages are the present ones."""
        self._board, self._frozen_at = board, frozen_at
        self.fit()

    def order(self) -> Order:
        order = replace(super().order(), board=self._board)
        if self.magnified:
            order = replace(order, style=order.style._replace(size=self.magnified))
        if self._frozen_at is None:
            return order
        return replace(order, fixes=self._board.radio.fixes, now=self._frozen_at)
