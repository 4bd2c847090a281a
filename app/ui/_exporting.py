"""Asks where to save a file, and writes it off the window's thread."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from app._files import safe_name
from app.domain.language import _
from app.domain.progress import Progress
from app.ui._desk import Desk
from app.ui._kit import picker


def export_file(
    desk: Desk, parent: QWidget, name: str, write: Callable[[Path, Progress], Path]
) -> None:
    def done(saved: Path) -> None:
        desk.notices.done(_("Salvato in {path}").format(path=saved))

    def chosen(path: Path) -> None:
        desk.job(_("Esportazione"), partial(write, path), done)

    picker.save_file(parent, _("Esporta"), safe_name(name), chosen)
