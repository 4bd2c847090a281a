"""Keeps a Windows laptop from falling asleep: asleep, it sounds no alarm and hears no radio."""

import ctypes
import sys

from app.domain.board import Board
from app.domain.squads import Status

_OUT = (Status.EN_ROUTE, Status.ON_SCENE, Status.RETURNING)
# A recent laptop pauses its programs as soon as the display goes off, so that stays on too.
_UNTIL_CHANGED, _SYSTEM, _DISPLAY = 0x80000000, 0x1, 0x2


def is_anyone_out(board: Board) -> bool:
    squads = (each for each in board.squads.values() if not each.away)
    return bool(board.gate.inside) or any(each.status in _OUT for each in squads)


def keep_awake(wanted: bool) -> None:
    """Call on the window's thread: the wish is that thread's. The lid and the button still act."""
    if sys.platform == "win32":
        state = _UNTIL_CHANGED | (_SYSTEM | _DISPLAY if wanted else 0)
        ctypes.windll.kernel32.SetThreadExecutionState(ctypes.c_uint(state))
