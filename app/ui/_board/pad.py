"""A squad's statuses and reports, each one touch or one digit away."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QShowEvent
from PySide6.QtWidgets import QGridLayout

from app.domain.board import Done
from app.domain.errors import Refused
from app.domain.language import _
from app.domain.squad_commands import Command, parse_eta
from app.domain.squads import Report, Squad, Status, message_name
from app.domain.times import parse_time
from app.domain.watch import watch
from app.ui._board import naming
from app.ui._desk import Desk
from app.ui._editor import time_field
from app.ui._forms import Form
from app.ui._kit.controls import Button, Elided, Field, restyle, typed
from app.ui._kit.layouts import Flow, box, captioned, column, row
from app.ui._kit.prose import joined

_DIGITS: dict[str, Status | Report] = {
    **dict(zip("123456", Status, strict=True)),
    "7": Report.ASSESSMENT,
    "8": Report.RESOURCES,
    "9": Report.UPDATE,
    "0": Report.CONTACT,
    "+": Report.TRANSIT,
}
_NEEDS_WORDS = (Report.ASSESSMENT, Report.RESOURCES, Report.UPDATE)


def _short_name(what: Status | Report) -> str:
    short = {Report.ASSESSMENT: _("Valutazione"), Report.RESOURCES: _("Risorse")}
    return (isinstance(what, Report) and short.get(what)) or naming.capital(_(message_name(what)))


class Pad(Form):
    recorded = Signal()

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk, _("Registra"))
        self.squad = ""
        self._chosen: Status | Report = Report.UPDATE
        self.state, self.task = Elided("", "heading"), Elided("", "muted")
        self.buttons = {
            what: Button(f"{digit}  {_short_name(what)}", partial(self.press, what), "key")
            for digit, what in _DIGITS.items()
        }
        self.acknowledge = Button(_("Prendi atto"), self._acknowledge, "key")
        grid = QGridLayout()
        grid.setSpacing(4)
        for position, button in enumerate([*self.buttons.values(), self.acknowledge]):
            grid.addWidget(button, *divmod(position, 2))
        self.note = Field(_("Che cosa riferisce"))
        self.eta, self.time = Field(_("Arrivo previsto"), _("15 o 14:30")), time_field()
        self.confirm_on_enter(self.note)
        self.eta.returnPressed.connect(partial(self.press, Status.EN_ROUTE))
        self.time.returnPressed.connect(self.setFocus)
        self.note.textEdited.connect(lambda text: desk.drafts.put(self._key, typed(text)))
        self.lay_out(
            box(column(self.state, self.task, gap=0)),
            grid,
            self.error,
            captioned(self.note),
            row(captioned(self.eta), captioned(self.time)),
            box(Flow(self.button)),
            margin=0,
        )
        self.button.hide()
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        desk.board_changed.connect(self.refresh)

    def show_squad(self, id: str) -> None:
        if id != self.squad:
            self.squad = id
            self._reset()
            self.note.setText(self.desk.drafts.get(self._key))
        self.refresh()

    def press(self, what: Status | Report) -> None:
        """A report waits for its words; anything else is recorded at once."""
        self._chosen = what
        if what in _NEEDS_WORDS and not self.note.text().strip():
            self.button.rename(_("Registra: {what}").format(what=_(message_name(what))))
            self.button.show()
            self.note.setFocus()
        else:
            self.try_to_confirm()

    def confirm(self) -> None:
        now, note = self.desk.post.now(), typed(self.note.text())
        if self._chosen in _NEEDS_WORDS and not note.strip():
            raise Refused(_("Scrivi che cosa riferisce la squadra."))
        time = parse_time(self.time.text(), now) if self.time.text().strip() else None
        eta = parse_eta(self.eta.text(), time or now) if self.eta.text().strip() else None
        command = Command(self.squad, self._chosen, time, eta, note)
        self.submit(partial(self.desk.post.squads.run, command), self._done)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.isAutoRepeat() or not self.press_key(event.text()):
            super().keyPressEvent(event)

    def press_key(self, key: str) -> bool:
        if key in _DIGITS:
            self.press(_DIGITS[key])
        return key in _DIGITS

    def focusInEvent(self, event: QFocusEvent) -> None:
        """It draws no mark of focus, so Qt need not paint its twelve buttons again."""

    focusOutEvent = focusInEvent

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def refresh(self) -> None:
        board, now = self.desk.board, self.desk.post.now()
        if self.isVisible() and (squad := board.squads.get(self.squad)):
            item = naming.squad_item(board, squad, now)
            self.state.setText(joined(item.badge, item.aside))
            restyle(self.state, "ink", item.alert)
            self.task.setText(item.detail)
            self.acknowledge.setEnabled(bool(watch(board, squad, now).level))

    @property
    def _key(self) -> str:
        return f"form.report.{self.squad}"

    def _acknowledge(self) -> None:
        work = partial(self.desk.post.squads.acknowledge, self.squad, typed(self.note.text()))
        self.submit(work, self._done)

    def _done(self, done: Done[Squad]) -> None:
        self.desk.drafts.put(f"form.report.{done.value.id}", "")
        self.desk.warn_of(done)
        if done.value.id == self.squad:
            self._reset()
            self.recorded.emit()

    def _reset(self) -> None:
        self._chosen = Report.UPDATE
        self.button.hide()
        self.error.say("")
        for field in (self.note, self.eta, self.time):
            field.clear()
