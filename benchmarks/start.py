"""Starts the product, or the floor, and says when its window has been painted."""

import os
import sys


def _ready(*_event: object) -> None:
    print("ready", flush=True)
    os._exit(0)


def floor() -> None:
    import keyring  # noqa: F401
    import sqlalchemy  # noqa: F401
    from PySide6.QtWidgets import QApplication, QWidget

    application = QApplication([])
    window = type("Empty", (QWidget,), {"paintEvent": _ready})()
    window.resize(1366, 768)
    window.show()
    application.exec()


def product(folder: str) -> None:
    """The real command, until the list is on screen and the entry bar has the focus."""
    from PySide6.QtCore import QTimer

    from app.cli import main
    from app.ui._diario.pages import Pages

    paint = Pages.paintEvent

    def painted(self: Pages, event: object) -> None:
        paint(self, event)
        if self.lines:
            QTimer.singleShot(0, _ready)

    Pages.paintEvent = painted
    sys.argv = ["campale", "--data", folder]
    main()


if __name__ == "__main__":
    product(sys.argv[1]) if sys.argv[1:] else floor()
