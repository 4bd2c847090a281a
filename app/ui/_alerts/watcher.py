from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

if TYPE_CHECKING:
    from app.ui._screen import Shell


class AlertWatcher(QObject):
    def __init__(self, shell: "Shell", parent: QObject) -> None:
        super().__init__(parent)

    def stop(self) -> None:
        pass
