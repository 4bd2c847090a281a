"""A screen of the main window, and the ways in which it may lead to another."""

from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Protocol

from PySide6.QtWidgets import QWidget

from app.domain.progress import Progress
from app.domain.sheets import Sheet
from app.post import Settings
from app.ui._board.alarm import AlarmBanner
from app.ui._desk import Desk
from app.ui._keys import Key
from app.ui._kit.layouts import Part, column
from app.ui._radio.calls import Calls
from app.ui._upkeep import Upkeep

if TYPE_CHECKING:
    from app.reports.jobs import Printout

TEXT_SIZES = range(80, 151, 10)


class Shell(Protocol):
    desk: Desk
    upkeep: Upkeep
    alarm: AlarmBanner
    calls: Calls

    @property
    def settings(self) -> Settings: ...

    @property
    def in_exercise_folder(self) -> bool: ...

    def go(self, key: Key, then: Callable[[Any], object] | None = None) -> None: ...

    def end_detour(self) -> None: ...

    def print_sheet(self, sheet: Sheet) -> None: ...

    def print_other(self, name: str, make: Callable[[Progress], "Printout"]) -> None: ...

    def show_sheet(self, key: str) -> None: ...

    def change_settings(self, **changes: object) -> None: ...

    def switch_exercise(self) -> None: ...


class Screen(QWidget):
    """Made when it is first wanted, and kept: whatever was typed in it stays."""

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self.shell = shell
        self.desk = shell.desk

    def lay_out(self, *parts: Part) -> None:
        layout = column(*parts)
        layout.setContentsMargins(12, 10, 12, 12)
        self.setLayout(layout)

    def enter(self) -> None:
        """The operator has come here: read again what may be stale, and place the cursor."""
        raise NotImplementedError

    def print(self) -> None:
        """Print what this screen is about."""
        self.shell.go(Key.PRINT)

    def back(self) -> None:
        self.shell.go(Key.DIARIO)


def built(kind: type[Screen], shell: Shell) -> Screen:
    """Half a screen is deleted, or it would go on failing at each of the desk's signals."""
    screen = kind.__new__(kind)
    try:
        kind.__init__(screen, shell)
    except Exception:
        with suppress(RuntimeError):  # It had not become a widget yet.
            screen.deleteLater()
        raise
    return screen
