"""Files on their way into an entry: picked, dropped or pasted."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QBuffer, QMimeData, Signal
from PySide6.QtGui import QImage, QImageWriter
from PySide6.QtWidgets import QFrame

from app.domain import times
from app.domain.entries import MAX_ATTACHMENTS, Attachment
from app.domain.errors import CampaleError
from app.domain.language import _, ngettext
from app.domain.progress import Progress
from app.ui._desk import Desk
from app.ui._kit import picker
from app.ui._kit.controls import Button, shortened
from app.ui._kit.layouts import Flow

_NAMED = 4


def holds_files(data: QMimeData) -> bool:
    """A spreadsheet's cells come as both text and picture: they are text."""
    return bool(_paths(data)) or (data.hasImage() and not data.text().strip())


class Tray(QFrame):
    """Files are copied into the store at once, so a draft outlives the stick they came from."""

    changed = Signal()
    settled = Signal(bool)
    """Copying has ended; false if a file was refused."""

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self.attachments: tuple[Attachment, ...] = ()
        self.copying = 0
        self._chips = [
            Button("", partial(self._remove, position), icon="close")
            for position in range(_NAMED + 1)
        ]
        self.setLayout(Flow(*self._chips))
        self.hold(())

    def hold(self, attachments: Sequence[Attachment]) -> None:
        self.attachments = tuple(dict.fromkeys(attachments))
        names = [shortened(each.name, 24) for each in self.attachments[:_NAMED]]
        if others := len(self.attachments[_NAMED:]):
            names.append(ngettext("un altro", "altri {n}", others))
        for position, chip in enumerate(self._chips):
            chip.setVisible(position < len(names))
            if position < len(names):
                chip.rename(names[position])
                chip.setAccessibleName(_("Togli {name}").format(name=names[position]))
        self.setVisible(bool(names))

    def pick(self) -> None:
        picker.open_files(self, _("Allega"), self.add_files)

    def take(self, data: QMimeData) -> None:
        if paths := _paths(data):
            self.add_files(paths)
        elif not (image := QImage(data.imageData())).isNull():
            name = f"immagine {times.local(self._desk.post.now()):%Y-%m-%d %H.%M.%S}.png"
            self._copy([lambda: self._desk.post.diario.attach_bytes(name, _png(image))])

    def add_files(self, paths: Sequence[Path]) -> None:
        self._copy([partial(self._desk.post.diario.attach_file, path) for path in paths])

    def _copy(self, copies: Sequence[Callable[[], Attachment]]) -> None:
        def work(progress: Progress) -> tuple[list[Attachment], list[str]]:
            kept, problems = [], []
            for done, copy in enumerate(copies):
                progress(done, len(copies))
                try:
                    kept.append(copy())
                except CampaleError as error:
                    problems.append(str(error))
            return kept, problems

        def done(outcome: tuple[list[Attachment], list[str]]) -> None:
            kept, problems = outcome
            self.copying -= 1
            self.hold([*self.attachments, *kept])
            self.changed.emit()
            if problems:
                self._desk.notices.fail(" ".join(problems))
            self.settled.emit(not problems)

        def failed(error: CampaleError) -> None:
            done(([], [str(error)]))

        if len(self.attachments) + len(copies) > MAX_ATTACHMENTS:
            message = _("Una voce può avere al massimo {limit} allegati.")
            self._desk.notices.fail(message.format(limit=MAX_ATTACHMENTS))
        else:
            self.copying += 1
            self._desk.job(_("Copia degli allegati"), work, done, failed)

    def _remove(self, position: int) -> None:
        later = self.attachments[position + 1 :] if position < _NAMED else ()
        self.hold(self.attachments[:position] + later)
        self.changed.emit()


def _paths(data: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]


def _png(image: QImage) -> bytes:
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    QImageWriter(buffer, b"png").write(image)
    return bytes(buffer.data().data())
