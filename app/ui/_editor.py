"""A side panel of named fields, whose unfinished values are kept as a draft."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import msgspec
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QStackedLayout, QWidget

from app.domain import times
from app.domain.board import Done
from app.domain.errors import Refused
from app.domain.language import _
from app.domain.squads import MAX_COUNT
from app.ui._desk import Desk
from app.ui._forms import Form
from app.ui._kit.controls import Area, Check, Choice, Elided, Field, Paragraph, Remark, typed
from app.ui._kit.layouts import STRETCH, Side, captioned, column, scrolling, title_row

Input = Field | Area | Choice | Check
Values = Mapping[str, str]
Work = Callable[[], Done[Any]]


class Editor(Form):
    """Every value is text; a ticked box is "yes". Enter in a one-line field confirms."""

    closed = Signal()
    edited = Signal(str)
    saved = Signal(object)

    def __init__(
        self, desk: Desk, kind: str, verb: str, fields: Mapping[str, Input], note: str = ""
    ) -> None:
        super().__init__(desk, verb, "card")
        self.fields, self.subject = fields, ""
        self.title, self.warning = Elided("", "heading"), Remark()
        self.remarks = {key: Remark() for key in fields}
        self._kind = kind
        self._given: Values = {}
        self._filling = False
        self._plan: Callable[[Values], Work] | None = None
        rows = [
            w if isinstance(w, Check) else captioned(w, self.remarks[k]) for k, w in fields.items()
        ]
        form = column(*([Paragraph(note, "muted")] if note else []), *rows, STRETCH)
        heading = title_row(self.title, self.closed.emit)
        self._area = scrolling(form)
        self.lay_out(heading, (self._area, 1), self.warning, self.error, self.button, margin=10)
        self.setFocusProxy(next(iter(fields.values())))
        for key, widget in fields.items():
            changed = partial(self._changed, key)
            if isinstance(widget, Choice):
                widget.currentIndexChanged.connect(changed)
            elif isinstance(widget, Check):
                widget.toggled.connect(changed)
            else:
                widget.textChanged.connect(changed)
            if isinstance(widget, Field):
                self.confirm_on_enter(widget)

    @property
    def values(self) -> dict[str, str]:
        return {key: _value_of(widget) for key, widget in self.fields.items()}

    def line(self, key: str) -> Field:
        field = self.fields[key]
        assert isinstance(field, Field)
        return field

    def begin(
        self, subject: str, title: str, values: Values, plan: Callable[[Values], Work]
    ) -> None:
        """`plan` reads the values, may raise `Refused`, and returns the work to do."""
        self.subject, self._plan, self._filling = subject, plan, True
        self.title.setText(title)
        self._area.verticalScrollBar().setValue(0)
        self.error.say("")
        for key, widget in self.fields.items():
            _set(widget, values.get(key, ""))
        self._given = self.values
        try:
            draft = msgspec.json.decode(
                self.desk.drafts.get(self._key) or "{}", type=dict[str, str]
            )
        except msgspec.DecodeError:
            draft = {}
        for key in self.fields:
            if key in draft:
                _set(self.fields[key], draft[key])
        self._filling = False
        for key in self.fields:
            self.edited.emit(key)

    def confirm(self) -> None:
        assert self._plan
        self.submit(self._plan(self.values), partial(self._saved, self._key))

    def count(self, key: str) -> int | None:
        text = self.values[key].strip()
        if not text:
            return None
        if not (text.isascii() and text.isdigit() and len(text) < 9 and int(text) <= MAX_COUNT):
            message = _("{label}: scrivi un numero intero, fino a {limit}.")
            self.fields[key].setFocus()
            raise Refused(message.format(label=self.fields[key].accessibleName(), limit=MAX_COUNT))
        return int(text)

    def time(self, key: str = "time") -> int | None:
        text = self.values[key].strip()
        return times.parse_time(text, self.desk.post.now()) if text else None

    @property
    def _key(self) -> str:
        return draft_key(self._kind, self.subject)

    def _changed(self, key: str, *_value: object) -> None:
        if not self._filling:
            changed = {k: v for k, v in self.values.items() if v != self._given.get(k)}
            self.desk.drafts.put(
                self._key, msgspec.json.encode(changed).decode() if changed else ""
            )
            self.edited.emit(key)

    def _saved(self, draft: str, done: Done[Any]) -> None:
        self.desk.drafts.put(draft, "")
        self.desk.warn_of(done)
        if draft == self._key:
            self.saved.emit(done)


def draft_key(kind: str, subject: str = "") -> str:
    return f"form.{kind}.{subject}"


def time_field() -> Field:
    return Field(_("Orario"), _("Adesso"))


def _value_of(widget: Input) -> str:
    if isinstance(widget, Choice):
        return widget.key
    if isinstance(widget, Check):
        return "yes" if widget.isChecked() else ""
    return typed(widget.toPlainText() if isinstance(widget, Area) else widget.text())


def _set(widget: Input, value: str) -> None:
    if isinstance(widget, Choice):
        widget.setCurrentIndex(0)
        widget.choose(value)
    elif isinstance(widget, Check):
        widget.setChecked(bool(value))
    elif isinstance(widget, Area):
        widget.setPlainText(value)
    else:
        widget.setText(value)


class Panels(Side):
    """A screen's side column: its `home`, or one panel in its place."""

    closed = Signal()
    saved = Signal(object)

    def __init__(self, desk: Desk, home: QWidget, width: int) -> None:
        self._stack = QStackedLayout()
        super().__init__(self._stack, width)
        self._desk, self._home = desk, home
        self._editors: dict[str, Editor] = {}
        self._stack.addWidget(home)

    @property
    def current(self) -> QWidget:
        return self._stack.currentWidget() or self._home

    @property
    def is_home(self) -> bool:
        return self.current is self._home

    def open(self, panel: QWidget, *, focus: bool = True) -> None:
        if self._stack.indexOf(panel) < 0:
            self._stack.addWidget(panel)
        self._stack.setCurrentWidget(panel)
        if focus:
            panel.setFocus(Qt.FocusReason.OtherFocusReason)

    def go_home(self) -> None:
        self._stack.setCurrentWidget(self._home)

    def shut(self) -> None:
        self.closed.emit()
        self.go_home()

    def editor(
        self,
        kind: str,
        verb: str,
        fields: Callable[[], Mapping[str, Input]],
        note: str = "",
        wire: Callable[[Editor], object] | None = None,
    ) -> Editor:
        """Opens the editor of this kind, made and wired the first time. `begin` comes next."""
        if kind not in self._editors:
            made = self._editors[kind] = Editor(self._desk, kind, verb, fields(), note)
            made.closed.connect(self.shut)
            made.saved.connect(partial(self._saved, made))
            if wire:
                wire(made)
        self.open(self._editors[kind])
        return self._editors[kind]

    def _saved(self, editor: Editor, done: Done[Any]) -> None:
        if self.current is editor:
            if self.isVisible():
                self.closed.emit()
            self.go_home()
            self.saved.emit(done)
