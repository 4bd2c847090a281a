"""The side panel that shows one entry in full, and what can be done with it."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QUrl, Signal
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QFrame

from app.domain import times
from app.domain.agenda import activities_from
from app.domain.entries import KIND_NAMES, Attachment, Line
from app.domain.errors import CampaleError
from app.domain.language import _
from app.domain.watch import message_of
from app.ui import _wording
from app.ui._desk import Desk
from app.ui._keys import Key
from app.ui._kit import picker
from app.ui._kit.controls import Area, Button, Elided
from app.ui._kit.items import Item, ItemList, item_height
from app.ui._kit.layouts import Flow, column, title_row
from app.ui._kit.prose import paragraphs

# Anything else could be a program, and is only ever saved.
_SAFE_TO_OPEN = {".png", ".jpg", ".jpeg", ".gif", ".bmp", ".webp", ".heic", ".pdf", ".txt"}
_SAFE_TO_OPEN |= {".mp3", ".mp4", ".m4a", ".mov", ".ogg", ".wav"}


def can_amend(line: Line) -> bool:
    entry = line.entry
    is_strike = entry.amends is not None and entry.amends.strike
    return not (line.amended_by or line.placeholder or entry.automatic or is_strike)


class Details(QFrame):
    closed = Signal()
    correct_wanted = Signal()
    strike_wanted = Signal()
    follow_wanted = Signal()
    activity_wanted = Signal()
    activity_chosen = Signal(str)

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self._desk = desk
        self.line: Line | None = None
        self.title = Elided("", "heading")
        self.body = Area(_("Testo della voce"), role="reading")
        self.body.setReadOnly(True)
        self.body.setTextInteractionFlags(
            Qt.TextInteractionFlag.TextSelectableByMouse
            | Qt.TextInteractionFlag.TextSelectableByKeyboard
        )
        self.files = ItemList(_("Allegati"))
        self.files.opened.connect(self._open)
        self.correct = Button(_("Rettifica"), self.correct_wanted.emit)
        self.strike = Button(_("Annulla la voce"), self.strike_wanted.emit)
        self.follow = Button("", self.follow_wanted.emit)
        self.related = Button("", self._show_related)
        self.activity = Button(_("Crea un'attività"), self.activity_wanted.emit)
        self.linked = Button(
            _("Vedi l'attività"), lambda: self.activity_chosen.emit(self._linked())
        )
        keys = {self.correct: Key.CORRECT, self.strike: Key.STRIKE, self.follow: Key.FOLLOW}
        keys[self.activity] = Key.ACTIVITY
        for button, key in keys.items():
            button.setToolTip(key.label)
        actions = Flow(*keys, self.linked, self.related)
        heading = title_row(self.title, self.closed.emit)
        self.setLayout(column(heading, (self.body, 1), self.files, actions, margin=10))
        self.setFocusProxy(self.body)
        desk.changed.connect(self._read_again)

    def show_entry(self, id: str) -> None:
        try:
            line = self._desk.post.diario.line(id)
        except CampaleError as error:
            self._desk.report(error)
            return
        same, self.line, entry = line == self.line, line, line.entry
        self.linked.setVisible(bool(self._linked()))
        if same:
            return
        self.title.setText(times.full_label(entry.time))
        self.body.setPlainText(_described(line))
        self.files.show_items(
            [
                Item(str(position), each.name, _wording.file_size(each.size))
                for position, each in enumerate(entry.attachments)
            ]
        )
        self.files.setFixedHeight(item_height() * min(len(entry.attachments), 2) + 2)
        self.files.setVisible(bool(entry.attachments))
        amendable = can_amend(line) or message_of(self._desk.board, line.id) is not None
        self.correct.setVisible(amendable)
        self.strike.setVisible(amendable)
        self.follow.setVisible(not line.amended_by and not line.placeholder)
        self.activity.setVisible(not line.amended_by and not line.placeholder)
        self.follow.rename(_("Segna come risolta") if line.follow_up else _("Segna da seguire"))
        self.related.setVisible(bool(line.amended_by or entry.amends))
        self.related.rename(_("Vedi la modifica") if line.amended_by else _("Vedi l'originale"))

    def _linked(self) -> str:
        """The latest activity that started from this entry, or from the one that it corrects."""
        assert self.line
        amends = self.line.entry.amends
        ids = (self.line.id, *([amends.entry] if amends else ()))
        found = [each for id in ids for each in activities_from(self._desk.board, id)]
        return found[-1].id if found else ""

    def _read_again(self) -> None:
        if self.line and self.isVisible():
            self.show_entry(self.line.id)

    def _show_related(self) -> None:
        if line := self.line:
            amends = line.entry.amends
            self.show_entry(line.amended_by or (amends.entry if amends else line.id))

    def _open(self, position: str) -> None:
        if not self.line or not position:
            return
        attachment = self.line.entry.attachments[int(position)]
        if Path(attachment.name).suffix.lower() in _SAFE_TO_OPEN:
            self._copy(attachment, self._desk.scratch, view=True)
        else:
            title = _("In quale cartella salvo l'allegato?")
            picker.open_folder(self, title, partial(self._copy, attachment, view=False))

    def _copy(self, attachment: Attachment, folder: Path, *, view: bool) -> None:
        def done(path: Path) -> None:
            if not (view and QDesktopServices.openUrl(QUrl.fromLocalFile(path))):
                self._desk.notices.done(_("Allegato salvato in {path}").format(path=path))

        save = self._desk.post.diario.save_attachment
        self._desk.job(
            _("Lettura dell'allegato"),
            lambda _progress: save(attachment, folder),
            done,
            lambda error: self._desk.notices.remark(str(error)),
        )


def _described(line: Line) -> str:
    entry, amends = line.entry, line.entry.amends
    state = ""
    if line.amended_by:
        state = _("VOCE ANNULLATA") if line.struck_out else _("VOCE RETTIFICATA")
    sheet = ", ".join(line.sheets)
    facts = {
        _("Note"): entry.notes,
        _("Motivo"): amends.reason if amends else "",
        _("Funzione"): entry.function,
        _("Tipo"): _(KIND_NAMES[entry.kind]),
        _("Fonte"): entry.source,
        _("Destinatario"): entry.addressee,
        _("Deciso da"): entry.decided_by,
        _("Operatore"): entry.author,
        _("Importata da"): entry.imported_by,
        _("Registrata"): times.full_label(line.recorded),
        _("Foglio"): _("{sheet}, firmato").format(sheet=sheet) if line.sealed else sheet,
    }
    return paragraphs(state, entry.text, facts)
