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
    """The real command, until the list and the entry bar are on screen."""
    from app.cli import main

    class Watcher:
        """Imported any sooner, the window's code would not load as it does for a user."""

        def find_spec(self, name: str, *_where: object) -> None:
            if name == "app.ui._diario.screen":
                _watch_first_frame()

    sys.meta_path.insert(0, Watcher())
    sys.argv = ["campale", "--data", folder]
    main()


def _watch_first_frame() -> None:
    from PySide6.QtCore import QCoreApplication, QEvent, QObject

    from app.ui._diario.pages import Pages

    after_frame = type("AfterFrame", (QObject,), {"customEvent": _ready})()
    paint = Pages.paintEvent

    def painted(self: Pages, event: object) -> None:
        paint(self, event)
        if self.lines:
            QCoreApplication.postEvent(after_frame, QEvent(QEvent.Type.User), 1)

    Pages.paintEvent = painted


if __name__ == "__main__":
    product(sys.argv[1]) if sys.argv[1:] else floor()
