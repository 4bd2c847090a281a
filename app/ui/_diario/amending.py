"""The side panels that correct an entry or strike it out."""

from functools import partial

from msgspec.structs import replace
from PySide6.QtCore import Signal

from app.domain import times
from app.domain.entries import Line, NewEntry
from app.domain.errors import Refused
from app.domain.language import _
from app.domain.text import clean_text
from app.ui._desk import Desk
from app.ui._diario.fields import Draft, EntryFields, decode, encode
from app.ui._forms import Form
from app.ui._kit.controls import Area, Button, Elided, Field, Paragraph
from app.ui._kit.layouts import STRETCH, captioned, column, scrolling, title_row
from app.ui._kit.theme import room


class _Amending(Form):
    """Its draft is kept for each entry, so closing the panel loses nothing."""

    closed = Signal()
    amended = Signal(str)

    def __init__(self, desk: Desk, verb: str, kind: str) -> None:
        super().__init__(desk, verb, "card")
        self._kind = kind
        self.line: Line | None = None
        self.title = Elided("", "heading")
        self.reason = Field(_("Motivo"))
        self.reason.textEdited.connect(lambda text: desk.drafts.put(self._key("reason"), text))
        self.confirm_on_enter(self.reason)

    def _key(self, part: str) -> str:
        return f"{self._kind}.{self.line.id if self.line else ''}.{part}"

    def _take(self, line: Line, title: str) -> None:
        self.line = line
        today = times.day_of(self.desk.post.now())
        self.title.setText(title.format(time=times.label_on(today, line.entry.time)))
        self.reason.setText(self.desk.drafts.get(self._key("reason")))
        self.error.say("")

    def _checked_reason(self) -> str:
        if not self.reason.text().strip():
            self.reason.setFocus()
            raise Refused(_("Scrivi il motivo: resta nel diario, accanto alla voce."))
        return clean_text(self.reason.text(), _("Motivo"))

    def _done(self, keys: list[str], id: str) -> None:
        for key in keys:
            self.desk.drafts.put(key, "")
        self.amended.emit(id)


class Correction(_Amending):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk, _("Registra la rettifica"), "correction")
        fields = self.fields = EntryFields(desk, self)
        fields.edited.connect(self._save)
        for area in (fields.text, fields.notes):
            area.entered.connect(self.try_to_confirm)
        self.confirm_on_enter(*fields.lines)
        fields.text.setMinimumHeight(room(140))
        self.reason.setPlaceholderText(_("Per esempio: dato sbagliato"))
        rest = (fields.time, fields.function, fields.kind, fields.source)
        optional = (fields.addressee, fields.decided_by, fields.notes)
        form = column(
            *map(captioned, (fields.text, self.reason, *rest, *optional)),
            fields.follow_up,
            fields.tray,
            Button(_("Allega un file"), fields.tray.pick, icon="paperclip"),
            STRETCH,
        )
        heading = title_row(self.title, self.closed.emit)
        self.lay_out(heading, (scrolling(form), 1), self.error, self.button, margin=10)
        self.setFocusProxy(fields.text)

    def begin(self, line: Line) -> None:
        self._take(line, _("Rettifica: {time}"))
        saved = decode(self.desk.drafts.get(self._key("entry")))
        self.fields.fill(saved[0] if saved else Draft(line.as_new()))

    def confirm(self) -> None:
        assert self.line
        if self.fields.tray.copying:
            raise Refused(_("Aspetta che gli allegati siano copiati."))
        entry, reason = self.fields.entry(), self._checked_reason()
        if self._is_unchanged(entry):
            self.fields.text.setFocus()
            raise Refused(_("La rettifica è uguale alla voce: cambia ciò che era sbagliato."))
        work = partial(self.desk.post.diario.correct, self.line.id, entry, reason)
        self.submit(work, partial(self._done, [self._key("entry"), self._key("reason")]))

    def _is_unchanged(self, entry: NewEntry) -> bool:
        return (
            self.line is not None and replace(entry, text=entry.text.strip()) == self.line.as_new()
        )

    def _save(self) -> None:
        draft = self.fields.draft()
        untouched = self._is_unchanged(draft.entry) and not draft.typed_time
        self.desk.drafts.put(self._key("entry"), "" if untouched else encode([draft]))


class Strike(_Amending):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk, _("Annulla la voce"), "strike")
        self._text = Area(_("Testo della voce"), role="reading")
        self._text.setReadOnly(True)
        self.reason.setPlaceholderText(_("Per esempio: voce doppia"))
        self.lay_out(
            title_row(self.title, self.closed.emit),
            (self._text, 1),
            Paragraph(_("La voce resta nel diario, barrata, con il motivo."), "muted"),
            captioned(self.reason),
            self.error,
            self.button,
            margin=10,
        )
        self.setFocusProxy(self.reason)

    def begin(self, line: Line) -> None:
        self._take(line, _("Annulla: {time}"))
        self._text.setPlainText(line.entry.text)

    def confirm(self) -> None:
        assert self.line
        work = partial(self.desk.post.diario.strike, self.line.id, self._checked_reason())
        self.submit(work, partial(self._done, [self._key("reason")]))
