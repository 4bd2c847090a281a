"""Choosing files. The dialogs are not modal: the logbook can be written while one is open."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QStandardPaths, Qt
from PySide6.QtWidgets import QFileDialog, QWidget


def open_files(parent: QWidget, title: str, chosen: Callable[[list[Path]], object]) -> None:
    _dialog(parent, title, (), QFileDialog.FileMode.ExistingFiles, chosen).show()


def open_file(
    parent: QWidget,
    title: str,
    filters: Sequence[str],
    chosen: Callable[[Path], object],
    start: Path | None = None,
) -> None:
    mode = QFileDialog.FileMode.ExistingFile
    dialog = _dialog(parent, title, filters, mode, lambda paths: chosen(paths[0]))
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
    start = documents if Path(documents).is_dir() else str(Path.home())
    dialog = QFileDialog(parent.window(), title, start)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setFileMode(mode)
    if filters:
        dialog.setNameFilters(list(filters))
    dialog.accepted.connect(lambda: chosen([Path(each) for each in dialog.selectedFiles()]))
    return dialog
