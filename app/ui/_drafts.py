"""Whatever is typed and not yet recorded, kept on disk so that it survives a crash."""

from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QLineEdit, QPlainTextEdit

from app.domain.errors import CampaleError
from app.post import Post
from app.ui._worker import Worker

_DELAY_MS = 250
_RETRY_MS = 5000


class Drafts(QObject):
    saved = Signal()
    failed = Signal(str)

    def __init__(self, post: Post, parent: QObject) -> None:
        super().__init__(parent)
        self._post = post
        self._texts = post.drafts()
        self._on_disk = dict(self._texts)
        self._worker = Worker("drafts", self)
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._save)

    @property
    def is_saved(self) -> bool:
        return self._texts == self._on_disk

    def get(self, key: str) -> str:
        return self._texts.get(key, "")

    def put(self, key: str, text: str) -> None:
        if text == self.get(key):
            return
        if text:
            self._texts[key] = text
        else:
            del self._texts[key]
        # Not restarted by later keys: someone who types without a pause is saved all the same.
        if not self._timer.isActive():
            self._timer.start(_DELAY_MS)

    def drop(self, prefix: str) -> None:
        for key in [each for each in self._texts if each.startswith(prefix)]:
            self.put(key, "")

    def keep(self, key: str, field: QLineEdit | QPlainTextEdit) -> None:
        """Give a field back its draft, and save it from now on."""
        if isinstance(field, QLineEdit):
            field.setText(self.get(key) or field.text())
            field.textChanged.connect(partial(self.put, key))
        else:
            field.setPlainText(self.get(key))
            field.textChanged.connect(lambda: self.put(key, field.toPlainText()))

    def save_now(self) -> None:
        """Raises `CampaleError` if the disk refuses."""
        self._timer.stop()
        self._worker.stop(finish=True)
        self._worker = Worker("drafts", self)
        if self._texts != self._post.drafts():
            self._post.save_drafts(self._texts)
        self._on_disk = dict(self._texts)

    def _save(self) -> None:
        texts = dict(self._texts)

        def done(_nothing: None) -> None:
            self._on_disk = texts
            self.saved.emit()

        def failed(error: CampaleError) -> None:
            self._timer.start(_RETRY_MS)
            self.failed.emit(str(error))

        self._worker.submit(partial(self._post.save_drafts, texts), done, failed)
