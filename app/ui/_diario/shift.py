"""The side column at rest: who is on shift, what waits for a signature, what to follow up."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame

from app.domain import times
from app.domain.language import _
from app.ui._desk import Desk
from app.ui._forms import Form, SignerBox
from app.ui._keys import Key
from app.ui._kit.controls import Area, Button, Elided, Label, Paragraph
from app.ui._kit.items import Item, ItemList
from app.ui._kit.layouts import STRETCH, box, card, column, framed, row, title_row
from app.ui._screen import Shell


class Shift(QFrame):
    entry_wanted = Signal(str)
    operator_wanted = Signal()

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._desk = shell.desk
        self.lead, self.operator = Elided("", "heading"), Elided("", "heading")
        change = Button(_("Cambia"), self.operator_wanted.emit)
        change.setAccessibleName(_("Cambia l'operatore alla postazione"))
        change.setToolTip(Key.OPERATOR.label)
        people = card(
            "",
            column(Label(_("Responsabile di sala"), "caption"), self.lead, gap=0),
            row((column(Label(_("Alla postazione"), "caption"), self.operator, gap=0), 1), change),
        )
        self.notes = Area(_("Consegne ricevute"), role="reading")
        self.notes.setReadOnly(True)
        self.notes.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self._notes_card = box(
            column(
                row(Label(_("Consegne ricevute"), "caption"), margin=6), self.notes, gap=0, margin=4
            ),
            "card",
        )
        self._count = Label("", "muted")
        empty = _("Niente da seguire. Spunta «Da seguire» in una voce per ritrovarla qui.")
        self.follow_ups = ItemList(_("Da seguire"), empty)
        self.follow_ups.opened.connect(self.entry_wanted)
        heading = row(Label(_("Da seguire"), "heading"), STRETCH, self._count)
        followed = framed(self.follow_ups)
        self.setLayout(column(people, heading, (followed, 3), (self._notes_card, 1)))
        self._desk.state_changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        state, today = self._desk.state, times.day_of(self._desk.post.now())
        self.lead.setText(self._desk.emergency.room_lead)
        self.operator.setText(state.operator)
        self._count.setText(str(len(state.follow_ups) or ""))
        self.follow_ups.show_items(
            [
                Item(
                    line.id,
                    f"{times.label_on(today, line.entry.time)} · {line.entry.function}",
                    line.entry.text,
                )
                for line in reversed(state.follow_ups)
            ]
        )
        if self.notes.toPlainText() != state.last_notes:
            self.notes.setPlainText(state.last_notes)
        self._notes_card.setVisible(bool(state.last_notes))


class TakeDesk(Form):
    closed = Signal()

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk, _("Prendi la postazione"), "card")
        self.signer = SignerBox(desk, _("Operatore"))
        self.confirm_on_enter(self.signer.name, self.signer.pin, self.signer.reason)
        self.lay_out(
            title_row(Elided(_("Chi è alla postazione?"), "heading"), self.closed.emit),
            Paragraph(_("Le prossime voci porteranno il suo nome."), "muted"),
            self.signer,
            self.error,
            self.button,
            STRETCH,
            margin=10,
        )
        self.setFocusProxy(self.signer)

    def confirm(self) -> None:
        signer = self.signer.signer()
        self.submit(lambda: self.desk.post.operators.take_desk(signer), self._taken)

    def _taken(self, _name: str) -> None:
        self.signer.reset()
        self.closed.emit()
