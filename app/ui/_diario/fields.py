"""The fields of an entry, which the entry bar and the correction panel each lay out their way."""

import secrets
from collections.abc import Callable

import msgspec
from msgspec import Struct, field
from PySide6.QtCore import QMimeData, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent, QTextCursor

from app.domain import times
from app.domain.entries import KIND_NAMES, Kind, NewEntry
from app.domain.errors import Refused
from app.domain.functions import OPERATIONS
from app.domain.language import _
from app.domain.text import clean_name, clean_text
from app.ui._desk import Desk
from app.ui._diario.attachments import Tray, holds_files
from app.ui._diario.commands import speaker
from app.ui._kit.controls import Area, Check, Choice, Field, restyle, typed
from app.ui._kit.rows import ENTER

_MOST_NAMES = 300


class Draft(Struct, frozen=True, omit_defaults=True):
    """`entry.time` is that of the first keystroke, which `typed_time` overrides.

    `receipt` goes into the store with the entry, so that a draft never comes back once recorded.
    """

    entry: NewEntry = NewEntry("")
    typed_time: str = ""
    receipt: str = field(default_factory=lambda: secrets.token_hex(8))

    @property
    def is_blank(self) -> bool:
        entry = self.entry
        said = entry.text + entry.notes + entry.addressee + entry.decided_by + self.typed_time
        return not (said.strip() or entry.attachments)


def encode(drafts: list[Draft]) -> str:
    return msgspec.json.encode(drafts).decode()


def decode(saved: str) -> list[Draft]:
    try:
        return msgspec.json.decode(saved or "[]", type=list[Draft])
    except msgspec.DecodeError:  # Better shown raw than thrown away.
        return [Draft(NewEntry(saved))]


class EntryText(Area):
    entered = Signal()
    files_given = Signal(QMimeData)
    completion: Callable[[str], str] | None = None
    """Given the text, what Tab should turn it into."""

    def focusNextPrevChild(self, forward: bool) -> bool:
        text = self.toPlainText()
        if forward and self.completion and (longer := self.completion(text)) != text:
            self.selectAll()
            self.insertPlainText(longer)
            return True
        return super().focusNextPrevChild(forward)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in ENTER:
            super().keyPressEvent(event)
        elif event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self.insertPlainText("\n")
        elif not event.isAutoRepeat():
            self.entered.emit()

    def canInsertFromMimeData(self, source: QMimeData) -> bool:
        return holds_files(source) or super().canInsertFromMimeData(source)

    def insertFromMimeData(self, source: QMimeData) -> None:
        if holds_files(source):
            self.files_given.emit(source)
        else:
            self.insertPlainText(source.text())


class EntryFields(QObject):
    edited = Signal()

    def __init__(self, desk: Desk, parent: QObject, role: str = "") -> None:
        super().__init__(parent)
        self._desk = desk
        self._filling = False
        self._started: int | None = None
        self._receipt = ""
        self._names: list[str] = []
        self._squads: list[str] = []
        self.time = Field(_("Orario"), _("Adesso"), role)
        self.function = Choice(_("Funzione"), role=role)
        self.kind = Choice(_("Tipo"), [(_(n), kind.value) for kind, n in KIND_NAMES.items()], role)
        self.source = Field(_("Fonte"), _("Fonte"), role)
        self.addressee = Field(_("Destinatario"), _("Destinatario"), role)
        self.decided_by = Field(_("Deciso da"), _("Deciso da"), role)
        self.notes = EntryText(_("Note"), _("Note"))
        self.follow_up = Check(_("Da seguire"))
        self.text = EntryText(_("Descrizione"))
        self.tray = Tray(desk)
        self.lines = (self.time, self.source, self.addressee, self.decided_by)
        for signal in (
            *(each.textChanged for each in (*self.lines, self.notes, self.text)),
            self.function.currentIndexChanged,
            self.kind.currentIndexChanged,
            self.follow_up.toggled,
            self.tray.changed,
        ):
            signal.connect(self._edited)
        for area in (self.text, self.notes):
            area.files_given.connect(self.tray.take)
        desk.state_changed.connect(self._refresh)
        desk.board_changed.connect(lambda: desk.soon(self._board_changed))
        self._board_changed()
        self._refresh()

    def draft(self) -> Draft:
        entry = NewEntry(
            typed(self.text.toPlainText()),
            self._started,
            self.function.key or OPERATIONS,
            Kind(self.kind.key),
            typed(self.source.text()),
            typed(self.addressee.text()),
            typed(self.decided_by.text()),
            typed(self.notes.toPlainText()),
            self.tray.attachments,
            self.follow_up.isChecked(),
        )
        return Draft(entry, typed(self.time.text()), self._receipt)

    def fill(self, draft: Draft) -> None:
        entry, self._filling = draft.entry, True
        self._started, self._receipt = entry.time, draft.receipt
        said = (draft.typed_time, entry.source, entry.addressee, entry.decided_by)
        for line, text in zip(self.lines, said, strict=True):
            if line.text() != text:
                line.setText(text)
        for area, text in ((self.text, entry.text), (self.notes, entry.notes)):
            if area.toPlainText() != text:
                area.setPlainText(text)
                area.moveCursor(QTextCursor.MoveOperation.End)
        self.function.choose(entry.function)
        self.kind.choose(entry.kind.value)
        self.follow_up.setChecked(entry.follow_up)
        self.tray.hold(entry.attachments)
        self._filling = False
        restyle(self.time, "wrong", False)
        self._show_start()
        self.edited.emit()

    def entry(self) -> NewEntry:
        """Raises `Refused` here, while the text is still in front of whoever wrote it."""
        draft = self.draft()
        try:
            time = self.typed_time() if draft.typed_time.strip() else self._started
        except Refused:
            restyle(self.time, "wrong", True)
            self.time.setFocus()
            self.time.selectAll()
            raise
        clean_text(draft.entry.text, _("Descrizione"), required=True)
        clean_text(draft.entry.notes, _("Note"))
        for line in self.lines[1:]:
            clean_name(line.text(), line.accessibleName())
        squad = speaker(self._desk.board, draft.entry.source)
        source = squad.name if squad else draft.entry.source
        return msgspec.structs.replace(draft.entry, time=time, source=source)

    def typed_time(self) -> int:
        """`1430` is read from when the draft began: it may have waited overnight."""
        return times.parse_time(self.time.text(), self._anchor())

    def remember(self, *names: str) -> None:
        if set(filter(None, names)) - set(self._names):
            known = dict.fromkeys([*filter(None, names), *self._names])
            self._names = list(known)[:_MOST_NAMES]
            self._offer_names()

    def _offer_names(self) -> None:
        names = sorted({*self._names, *self._squads}, key=str.casefold)
        for line in (self.source, self.addressee):
            line.offer(names)

    def _board_changed(self) -> None:
        squads = [each.card.name for each in self._desk.board.squads.values()]
        if squads != self._squads:
            self._squads = squads
            self._offer_names()

    def _anchor(self) -> int:
        now = self._desk.post.now()
        waited = self._started is not None and now - self._started > 12 * times.HOUR
        return self._started if waited and self._started else now

    def _refresh(self) -> None:
        state = self._desk.state
        self.function.offer((each.name, each.name) for each in self._desk.emergency.functions)
        if state.operators:
            self.decided_by.offer(state.operators)
        self.remember(*state.recent_names)

    def _edited(self) -> None:
        if self._filling:
            return
        restyle(self.time, "wrong", False)
        self.edited.emit()

    def start_clock(self) -> None:
        """The entry takes the time of its first keystroke, until its text is cleared again."""
        if self.text.document().isEmpty():
            self._started = None
        elif self._started is None:
            self._started = self._desk.post.now()
        self._show_start()

    def _show_start(self) -> None:
        today, started = times.day_of(self._desk.post.now()), self._started
        self.time.setPlaceholderText(
            _("Adesso") if started is None else times.label_on(today, started)
        )
