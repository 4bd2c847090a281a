"""Bugs and crashes as the operator meets them: one calm notice, and a file for support."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QWidget

from app import _faults
from app.domain import times
from app.domain.errors import CampaleError
from app.domain.language import _
from app.domain.progress import Progress
from app.ui import _worker
from app.ui._desk import Desk
from app.ui._kit import picker


class Bugs(QObject):
    """Brings those of any thread to the window's."""

    met = Signal(object)

    @contextmanager
    def watched(self, folder: Path) -> Iterator[None]:
        with _faults.logged(folder, self._tell), _faults.crashes_noted(folder):
            yield

    def show_at(self, desk: Desk) -> None:
        self.met.connect(desk.report, Qt.ConnectionType.QueuedConnection)
        if _faults.collect_crashes(desk.post.folder.root):
            said = _(
                "L'ultima volta Campale si è chiuso all'improvviso. Ciò che era registrato è al "
                "sicuro, e le bozze sono al loro posto."
            )
            desk.notices.warn("crash", said, desk.offer_diagnostics())

    def _tell(self, record: logging.LogRecord) -> None:
        # A worker hands its error to whoever asked for the work.
        if record.name != _worker.__name__ and record.exc_info and (error := record.exc_info[1]):
            self.met.emit(error if isinstance(error, CampaleError) else _worker.Unexpected(error))


def save_diagnostics(parent: QWidget, desk: Desk) -> None:
    def chosen(path: Path) -> None:
        def work(_progress: Progress) -> Path:
            from app.checkup import diagnostics

            return diagnostics.save(desk.post, path)

        said = _("Salvato in {path}. Non contiene testi del diario né chiavi.")
        desk.job(_("Salvataggio"), work, lambda saved: desk.notices.done(said.format(path=saved)))

    name = f"campale diagnostica {times.local(desk.post.now()):%Y-%m-%d %H.%M}.json"
    picker.save_file(parent, _("File di diagnostica"), name, chosen)
