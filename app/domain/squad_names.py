"""Tells squads by their names, however these are spelt or shortened."""

import re
from functools import lru_cache
from hashlib import sha256

from app.domain.board import Board
from app.domain.errors import Refused
from app.domain.language import _
from app.domain.squads import Squad
from app.domain.text import fold

_NAMED_IN_A_REFUSAL = 5


@lru_cache(maxsize=4096)
def _pieces(name: str) -> tuple[str, ...]:
    found = re.findall(r"[0-9]+|[^\W_0-9]+", fold(name))
    return tuple(piece.lstrip("0") or "0" for piece in found)


@lru_cache(maxsize=4096)
def squad_key(name: str) -> str:
    """The same for `APS 1`, `aps1` and `Aps-01`; different for `APS 1/2` and `APS 12`."""
    return re.sub(r"(?<![0-9]) | (?![0-9])", "", " ".join(_pieces(name)))


def squad_id(name: str, earlier: int = 0) -> str:
    """`earlier` counts squads that were checked in under this name and then renamed."""
    return sha256(f"{squad_key(name)}#{earlier}".encode()).hexdigest()[:16]


def name_order(name: str) -> tuple[str, ...]:
    """Puts `APS 2` before `APS 10`."""
    return tuple(piece.zfill(12) if piece.isdigit() else piece for piece in _pieces(name))


class _Index:
    """The latest board's squads by key: the entry bar asks at every keystroke."""

    def __init__(self) -> None:
        self._kept: tuple[object, dict[str, list[Squad]]] = (None, {})

    def of(self, board: Board) -> dict[str, list[Squad]]:
        squads, found = self._kept
        if squads is not board.squads:
            found = {}
            for each in board.squads.values():
                found.setdefault(squad_key(each.name), []).append(each)
            self._kept = (board.squads, found)
        return found


_index = _Index()


def squad_named(board: Board, name: str) -> Squad | None:
    """By a spelling of its whole name, which is what makes an entry count as contact."""
    return next(iter(_index.of(board).get(squad_key(name), ())), None)


def matching_squads(board: Board, typed: str) -> list[Squad]:
    """Those that `typed` spells or else shortens. A shortening prefers squads still here."""
    if typed in board.squads:
        return [board.squads[typed]]
    key = squad_key(typed)
    if not key:
        return []
    if spelt := _index.of(board).get(key):
        return list(spelt)
    found = [each for each in board.squads.values() if _shortens(typed, each.name)]
    return [each for each in found if not each.away] or found


def find_squad(board: Board, typed: str) -> Squad:
    found = matching_squads(board, typed)
    if len(found) == 1:
        return found[0]
    if not found:
        message = _("Nessuna squadra si chiama «{name}». Controlla il nome, oppure registrala.")
        raise Refused(message.format(name=typed.strip()[:60]))
    names = [each.name for each in found[:_NAMED_IN_A_REFUSAL]]
    names += ["…"] if len(found) > len(names) else []
    message = _("«{name}» può indicare più squadre: {names}. Scrivi il nome per esteso.")
    raise Refused(message.format(name=typed.strip()[:60], names=", ".join(names)))


def _shortens(typed: str, name: str) -> bool:
    """Each word typed begins a word of the name, in order.

    Numbers are given whole and all, or not at all: `aps1` must never reach `APS 1/2`.
    """
    short, full = _pieces(typed), _pieces(name)
    numbers = [piece for piece in short if piece.isdigit()]
    if numbers and numbers != [piece for piece in full if piece.isdigit()]:
        return False
    rest = iter(full)
    return all(any(piece.startswith(start) for piece in rest) for start in short)
