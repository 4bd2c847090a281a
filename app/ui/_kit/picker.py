"""Choosing files. The dialogs are not modal: the logbook can be written while one is open."""

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QSize, QStandardPaths, Qt, QUrl
from PySide6.QtWidgets import QFileDialog, QSplitter, QToolButton, QWidget

from app.domain.language import _
from app.ui._kit import icons
from app.ui._kit.theme import look, px, room

_LAST_FOLDER = "last_folder"
_STICKS = ("/media", "/run/media")
_ARROWS = {"backButton": "arrow-left", "forwardButton": "arrow-right", "toParentButton": "arrow-up"}


def open_files(parent: QWidget, title: str, chosen: Callable[[list[Path]], object]) -> None:
    _dialog(parent, title, (), QFileDialog.FileMode.ExistingFiles, chosen).show()


def open_file(
    parent: QWidget,
    title: str,
    filters: Sequence[str],
    chosen: Callable[[Path], object],
    start: Path | None = None,
) -> None:
    """Any file can be chosen as well: what it holds counts, not what it is called."""
    mode = QFileDialog.FileMode.ExistingFile
    dialog = _dialog(
        parent, title, [*filters, _("Tutti i file (*)")], mode, lambda paths: chosen(paths[0])
    )
    if start:
        dialog.setDirectory(str(start))
    dialog.show()


def open_folder(parent: QWidget, title: str, chosen: Callable[[Path], object]) -> None:
    _dialog(
        parent, title, (), QFileDialog.FileMode.Directory, lambda paths: chosen(paths[0])
    ).show()


def save_file(parent: QWidget, title: str, name: str, chosen: Callable[[Path], object]) -> None:
    suffix = Path(name).suffix
    filters = [f"{suffix[1:].upper()} (*{suffix})"]
    mode = QFileDialog.FileMode.AnyFile
    dialog = _dialog(parent, title, filters, mode, lambda paths: chosen(paths[0]))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suffix)
    dialog.selectFile(name)
    dialog.show()


def _dialog(
    parent: QWidget,
    title: str,
    filters: Sequence[str],
    mode: QFileDialog.FileMode,
    chosen: Callable[[list[Path]], object],
) -> QFileDialog:
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    window = parent.window()
    folders = (window.property(_LAST_FOLDER), documents, str(Path.home()))
    dialog = QFileDialog(window, title, next((f for f in folders if f and Path(f).is_dir()), ""))
    dialog.accepted.connect(lambda: window.setProperty(_LAST_FOLDER, dialog.directory().path()))
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setFileMode(mode)
    # Qt's Italian catalogue lacks these two.
    dialog.setLabelText(QFileDialog.DialogLabel.LookIn, _("Cartella:"))
    dialog.setLabelText(QFileDialog.DialogLabel.FileType, _("Tipo di file:"))
    _furnish(dialog, [Path.home(), *filter(Path.is_dir, [Path(documents)]), *_sticks()])
    if filters:
        dialog.setNameFilters(list(filters))
    dialog.accepted.connect(lambda: chosen([Path(each) for each in dialog.selectedFiles()]))
    return dialog


def _sticks() -> list[Path]:
    """Where a Linux desktop mounts them."""
    user = os.environ.get("USER") or Path.home().name
    found: list[Path] = []
    for root in _STICKS:
        with suppress(OSError):
            found += filter(Path.is_dir, Path(root, user).iterdir())
    return sorted(found)


def _furnish(dialog: QFileDialog, places: Sequence[Path]) -> None:
    """Qt's own dialog, used where the desktop lends none, is cramped and lists no USB stick."""
    folders = dict.fromkeys(places)
    dialog.setSidebarUrls([QUrl("file:"), *map(QUrl.fromLocalFile, folders)])
    dialog.setViewMode(QFileDialog.ViewMode.List)
    dialog.resize(QSize(room(900), room(520)).boundedTo(dialog.screen().availableSize()))
    for name, arrow in _ARROWS.items():  # Qt's are black, also at night.
        if button := dialog.findChild(QToolButton, name):
            button.setIcon(icons.icon(arrow, room(20), look.colours.ink))
    if splitter := dialog.findChild(QSplitter):
        splitter.setSizes([px(180), room(900) - px(180)])
