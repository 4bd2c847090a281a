"""The entry bar: type, Enter, recorded."""

from collections.abc import Callable
from functools import partial

from msgspec.structs import replace
from PySide6.QtCore import QCoreApplication, QEvent, Qt, QTimer, Signal
from PySide6.QtWidgets import QFrame, QSizePolicy, QWidget

from app.domain import times
from app.domain.board import Done
from app.domain.entries import Kind, NewEntry
from app.domain.errors import CampaleError, Refused
from app.domain.language import _, ngettext
from app.ui._desk import Desk
from app.ui._diario import commands
from app.ui._diario.fields import Draft, EntryFields, decode, encode
from app.ui._keys import Key
from app.ui._kit.controls import Button, Paragraph, restyle, shortened
from app.ui._kit.cursor import has_cursor
from app.ui._kit.layouts import Flow, box, column, row
from app.ui._kit.theme import TOUCH, px, room

_DRAFTS = "entries"
_MOST_LINES = 5
_SHRINK_AFTER_MS = 1500
_SLOW_WRITE_MS = 200


class EntryBar(QFrame):
    """Enter frees the bar at once. The text stays among the drafts until it is on disk."""

    recorded = Signal()

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self.setProperty("role", "bar")
        self._desk = desk
        self._sending: dict[str, Draft] = {}
        self._returned: list[Draft] = []
        self.last_recorded = ""
        self._waits_for_files = False
        self._outcome = ("", "")
        self._shrinking = QTimer(self, singleShot=True, interval=_SHRINK_AFTER_MS)
        self._shrinking.timeout.connect(self._resize_text)
        self._slow = QTimer(self, singleShot=True, interval=_SLOW_WRITE_MS)
        self._slow.timeout.connect(self._show_hint)
        fields = self.fields = EntryFields(desk, self, "chip")
        self.text = fields.text
        self.text.setProperty("role", "entry")
        self.text.setPlaceholderText(_("Scrivi che cosa è successo e premi Invio"))
        self.hint = Paragraph("", "muted")
        self.button = Button(_("Registra"), self.record, "main", "keyboard-return")
        self.button.setLayoutDirection(Qt.LayoutDirection.RightToLeft)
        self.button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._attach = Button(
            _("Allega un file"), fields.tray.pick, "quiet", "paperclip", bare=True
        )
        self._toggle = Button(
            _("Altri campi"), self._toggle_more, "quiet", "dots-horizontal", bare=True
        )
        self._toggle.setCheckable(True)
        self.more = box(
            row((fields.addressee, 2), (fields.decided_by, 2), (fields.notes, 3), gap=6)
        )
        self.more.hide()
        chips = (fields.time, fields.function, fields.kind, fields.source, fields.follow_up)
        layout = column(
            box(Flow(*chips, self._attach, self._toggle)),
            self.more,
            fields.tray,
            row((column(self.text, self.hint, gap=0), 1), column(None, self.button)),
            gap=6,
        )
        layout.setContentsMargins(10, 8, 10, 6)
        self.setLayout(layout)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)
        self._fit()
        self._wire()
        self._restore()

    def record(self) -> None:
        if self.fields.tray.copying:
            self._waits_for_files = True
            self._say(_("La voce sarà registrata appena gli allegati sono copiati."))
            return
        draft = self.fields.draft()
        if not draft.entry.text.strip() and not draft.entry.attachments:
            if self._returned and draft.is_blank:
                self._next(draft.entry)
            return
        try:
            entry = self.fields.entry()
            work = self._work(entry, draft.receipt)
        except Refused as refusal:
            self._say(str(refusal), "red")
            return
        self._sending[draft.receipt] = replace(draft, entry=entry, typed_time="")
        self._slow.start()
        stored, failed = partial(self._stored, draft.receipt), partial(self._failed, draft.receipt)
        self._desk.write(work, stored, failed, partial(self._make_way, entry))

    def begin_from(self, source: str) -> None:
        """A half-written entry waits behind the new one, and comes back after it."""
        draft = self.fields.draft()
        if self.fields.tray.copying:
            self._say(_("Aspetta che gli allegati siano copiati."), "amber")
        elif draft.entry.source != source:
            if not draft.is_blank:
                self._returned.insert(0, draft)
            self.fields.fill(Draft(NewEntry("", function=draft.entry.function, source=source)))
            self._show_more(False)
        self.text.setFocus()

    def _make_way(self, entry: NewEntry) -> None:
        self._next(entry)
        self.text.setFocus()
        QCoreApplication.sendPostedEvents(self.window(), QEvent.Type.UpdateRequest)

    def _work(self, entry: NewEntry, receipt: str) -> Callable[[], object]:
        """A command needs no receipt: the board takes the same message at the same time once."""
        post, emergency = self._desk.post, self._desk.emergency.id
        if commands.is_command(entry.text):
            command = commands.command_of(self._desk.board, entry, post.now())
            return partial(post.squads.run, command)
        return lambda: post.diario.record(entry, emergency=emergency, receipt=receipt)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.StyleChange and self.layout():
            self._fit()

    def _wire(self) -> None:
        fields = self.fields
        fields.edited.connect(self._edited)
        fields.tray.settled.connect(self._files_settled)
        fields.kind.activated.connect(self._kind_chosen)
        self.text.entered.connect(self.record)
        fields.notes.entered.connect(self.text.setFocus)
        self.text.completion = lambda text: commands.completed(self._desk.board, text)
        self.text.document().documentLayout().documentSizeChanged.connect(self._fit_text)
        self._desk.drafts.saved.connect(self._show_hint)
        for line in fields.lines:
            line.returnPressed.connect(self.text.setFocus)
            line.picked.connect(self.text.setFocus)
        for choice in (fields.function, fields.kind):
            choice.list_closed.connect(self.text.setFocus)
        actions: dict[Key, tuple[QWidget, Callable[[], object]]] = {
            Key.TIME: (fields.time, lambda: self._visit(fields.time)),
            Key.FUNCTION: (fields.function, lambda: self._visit(fields.function)),
            Key.KIND: (fields.kind, lambda: self._visit(fields.kind)),
            Key.SOURCE: (fields.source, lambda: self._visit(fields.source)),
            Key.MARK: (fields.follow_up, fields.follow_up.toggle),
            Key.ATTACH: (self._attach, fields.tray.pick),
            Key.MORE: (self._toggle, self._toggle.click),
        }
        for key, (widget, action) in actions.items():
            key.bind(self, action)
            widget.setToolTip(f"{widget.accessibleName()} ({key.label})")
        Key.CONFIRM.bind(self, self.record, inside=True)

    def _visit(self, field: QWidget) -> None:
        field.setFocus(Qt.FocusReason.ShortcutFocusReason)
        for choice in (self.fields.function, self.fields.kind):
            if field is choice:
                choice.showPopup()

    def _kind_chosen(self) -> None:
        if self.fields.kind.key == Kind.DECISION:
            self._show_more(True)

    def _toggle_more(self) -> None:
        """From outside them it always leads into the fields, even if they are already open."""
        fields = self.fields
        unticked = has_cursor(self._toggle) and not self._toggle.isChecked()
        leaving = unticked or self.more.isAncestorOf(self.focusWidget())
        self._show_more(not leaving)
        first = fields.decided_by if fields.kind.key == Kind.DECISION else fields.addressee
        (self.text if leaving else first).setFocus()

    def _show_more(self, wanted: bool) -> None:
        """Fields that hold something are never hidden."""
        entry = self.fields.draft().entry
        shown = wanted or bool(entry.addressee or entry.decided_by or entry.notes)
        self.more.setVisible(shown)
        self._toggle.setChecked(shown)

    def _restore(self) -> None:
        saved = decode(self._desk.drafts.get(_DRAFTS))
        has_receipt = self._desk.post.diario.has_receipt
        self._returned = [d for d in saved if not d.is_blank and not has_receipt(d.receipt)]
        came_back = bool(self._returned)
        self._next(saved[-1].entry if saved else NewEntry(""))
        if came_back:
            self._say(_("Questa bozza non era stata registrata: Invio la registra."), "amber")

    def _next(self, last: NewEntry) -> None:
        """Make way for the next entry: one that came back, or a new one from the same source.

        A squad is not kept as the source: left there by mistake, it would silence its alarm.
        """
        source = "" if commands.speaker(self._desk.board, last.source) else last.source
        fresh = Draft(NewEntry("", function=last.function, source=source))
        self.fields.fill(self._returned.pop(0) if self._returned else fresh)
        self._show_more(False)

    def _stored(self, receipt: str, done: object) -> None:
        entry = self._sending.pop(receipt).entry
        self.last_recorded = done.line if isinstance(done, Done) else str(done)
        self._save()
        self._desk.soon(
            partial(self.fields.remember, entry.source.strip(), entry.addressee.strip())
        )
        self._desk.notices.remove("unrecorded")
        now = self._desk.post.now()
        time, today = now if entry.time is None else entry.time, times.day_of(now)
        if not self.text.document().isEmpty():
            self._show_hint()
        elif isinstance(done, Done):
            self._say(_("Registrata."), "green")
        elif times.day_of(time) == today:
            self._say(
                _("Registrata, con orario {time}.").format(time=times.clock_label(time)), "green"
            )
        else:
            said = _("Registrata, con orario {time}: non oggi. Se è un errore, {key} la rettifica.")
            self._say(said.format(time=times.full_label(time), key=Key.CORRECT.label), "amber")
        if isinstance(done, Done):
            self._desk.warn_of(done)
        self.recorded.emit()

    def _failed(self, receipt: str, error: CampaleError) -> None:
        self._returned.append(self._sending.pop(receipt))
        current = self.fields.draft()
        if current.is_blank:
            self._next(current.entry)
        self._save()
        self._say(_("Non registrata. Il testo è al sicuro qui: Invio per riprovare."), "red")
        self._desk.report(error, "unrecorded")

    def _files_settled(self, all_kept: bool) -> None:
        waited, self._waits_for_files = self._waits_for_files, False
        if waited and all_kept:
            self.record()

    def _edited(self) -> None:
        self.fields.start_clock()
        self._outcome = ("", "")
        self._save()
        self._show_hint()

    def _save(self) -> None:
        drafts = [*self._sending.values(), *self._returned, self.fields.draft()]
        self._desk.drafts.put(_DRAFTS, encode(drafts))

    def _say(self, text: str, ink: str = "") -> None:
        self._outcome = (text, ink)
        self._show_hint()

    def _show_hint(self) -> None:
        if self._sending and self._slow.isActive():
            return  # The outcome will be there before anyone could read this.
        text, ink = self._outcome if self._outcome[0] else self._standing_hint()
        if self._returned:
            more = ngettext(
                "Segue un'altra voce da registrare.",
                "Seguono altre {n} voci da registrare.",
                len(self._returned),
            )
            text, ink = f"{text} {more}", "red"
        if text != self.hint.text():
            self.hint.setText(text)
        restyle(self.hint, "ink", ink)

    def _standing_hint(self) -> tuple[str, str]:
        if self._sending:
            return _("Registrazione in corso…"), "amber"
        board, text = self._desk.board, self.text.toPlainText()
        now, time = self._desk.post.now(), None
        if self.fields.time.text().strip():
            try:
                time = self.fields.typed_time()
            except Refused as refusal:
                return str(refusal), ""
        if commands.is_command(text):
            return commands.explained(board, text, time, now)
        if time is not None and time > now + 10 * times.MINUTE:
            return _("Orario della voce: {time}, nel futuro.").format(
                time=times.full_label(time)
            ), "amber"
        if time is not None and times.day_of(time) != times.day_of(now):
            return _("Orario della voce: {time}, non oggi.").format(
                time=times.full_label(time)
            ), "amber"
        if time is not None:
            return _("Orario della voce: {time}").format(time=times.full_label(time)), "blue"
        keys = _("{key} va a capo · / per le squadre · F1 tasti").format(key=Key.NEW_LINE.label)
        squad = commands.speaker(board, self.fields.source.text())
        said = (
            _("Vale come contatto di {name}").format(name=shortened(squad.name, 40))
            if squad
            else keys
        )
        saved = self._desk.drafts.is_saved and text
        return (f"{said} · {_('Bozza salvata')}" if saved else said), "blue" * bool(squad)

    def _fit(self) -> None:
        fields = self.fields
        fields.time.setFixedWidth(px(74) + 18)
        fields.time.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        fields.source.setMinimumWidth(room(120))
        fields.notes.setFixedHeight(TOUCH)
        fields.notes.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._resize_text()

    def _fit_text(self) -> None:
        """It grows at once and shrinks after a pause, so the list does not jump at each Enter."""
        if self._text_height() > self.text.height():
            self._resize_text()
        else:
            self._shrinking.start()

    def _resize_text(self) -> None:
        self.text.setFixedHeight(self._text_height())

    def _text_height(self) -> int:
        lines = min(round(self.text.document().size().height()), _MOST_LINES)
        return max(lines * px(20) + 8, TOUCH + 4)
