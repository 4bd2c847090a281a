"""The records with which a verb adds, changes or removes an item of a register."""

import secrets
from collections.abc import Callable

from app.domain._merging import given, only
from app.domain._refusals import item_gone
from app.domain.registers import ItemSet, Kept, P
from app.post._board import Desk
from app.post._board_input import edited


def item_of(desk: Desk, kind: type[ItemSet[P]], id: str) -> Kept[P]:
    if found := desk.board.kept(kind).get(id):
        return found
    raise item_gone()


def adding(desk: Desk, kind: type[ItemSet[P]], value: P, id: str = "") -> ItemSet[P]:
    """An `id` made from the content lets seats that are apart add the same thing once."""
    back = False if id in desk.board.removed(kind) else None
    fields = value.__struct_fields__ if back is False else given(value)
    return kind(id or secrets.token_hex(16), desk.now, desk.by, value, fields, back)


def editing(
    desk: Desk, kind: type[ItemSet[P]], id: str, typed: P, seen: P | None, clean: Callable[[P], P]
) -> tuple[P, ItemSet[P] | None]:
    """The new value, and a record of what differs from `seen`; None if nothing does."""
    new, fields = edited(item_of(desk, kind, id).value, typed, seen, clean)
    return new, kind(id, desk.now, desk.by, only(new, fields), fields) if fields else None


def removing(desk: Desk, kind: type[ItemSet[P]], id: str) -> ItemSet[P]:
    return kind(id, desk.now, desk.by, type(item_of(desk, kind, id).value)(), removed=True)
