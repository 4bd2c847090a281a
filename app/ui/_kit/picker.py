"""Choosing files. The dialogs are not modal: the logbook can be written while one is open."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QStandardPaths, Qt
from PySide6.QtWidgets import QFileDialog, QWidget

from app.domain.language import _

_LAST_FOLDER = "last_folder"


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
    if filters:
        dialog.setNameFilters(list(filters))
    dialog.accepted.connect(lambda: chosen([Path(each) for each in dialog.selectedFiles()]))
    return dialog
