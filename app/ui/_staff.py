"""The functions' responsabili, the operators and their PINs."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QSizePolicy, QWidget

from app.domain.emergencies import Emergency
from app.domain.errors import Refused
from app.domain.functions import SUGGESTED
from app.domain.language import _
from app.domain.sheets import Sheet
from app.domain.text import fold
from app.ui._desk import Desk
from app.ui._forms import Form, NameField, SignerBox
from app.ui._kit.controls import Button, Field, Label, Paragraph, Pin
from app.ui._kit.items import Item, ItemList
from app.ui._kit.layouts import STRETCH, box, captioned, column, row, scrolling
from app.ui._kit.theme import TOUCH
from app.ui._screen import Screen, Shell
from app.ui._wording import sheet_name


class _Functions(Form):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk, _("Salva i responsabili"), "card")
        self.leads: dict[str, NameField] = {}
        self._boxes: dict[str, QWidget] = {}
        self._shown: Emergency | None = None
        self._rows = column()
        self.added = Field(_("Altra funzione"), ", ".join(SUGGESTED) + "…")
        self.added.offer(SUGGESTED)
        self.confirm_on_enter(self.added)
        note = _("Cambiare un responsabile chiude il foglio, che passa alla firma del Comando.")
        self.lay_out(
            Label(_("Funzioni e responsabili"), "title"),
            Paragraph(note, "muted"),
            (scrolling(column(self._rows, captioned(self.added), STRETCH)), 1),
            self.error,
            row(self.button, STRETCH),
        )
        desk.state_changed.connect(self._refresh)
        self._refresh()

    def confirm(self) -> None:
        emergency = self.desk.emergency
        typed = {each.name: self.leads[each.name].text() for each in emergency.functions}
        leads = {name: lead for name, lead in typed.items() if lead != emergency.lead_of(name)}
        if (added := self.added.text().strip()) and fold(added) not in map(fold, typed):
            leads[added] = ""
        saved = partial(self._saved, self.desk.state.open_sheet)
        self.submit(partial(self.desk.post.emergencies.set_functions, leads), saved)

    def _saved(self, sheet: Sheet | None, emergency: Emergency) -> None:
        self._shown = None
        self._refresh()
        if self.added.text().strip():
            self.leads[emergency.functions[-1].name].setFocus()
        self.added.clear()
        said = _("Funzioni salvate.")
        if sheet and self.desk.state.open_sheet != sheet:
            said += " " + _("{sheet} è chiuso e attende la firma.").format(sheet=sheet_name(sheet))
        self.desk.notices.done(said)

    def _refresh(self) -> None:
        new, old = self.desk.emergency, self._shown
        for each in new.functions:
            if each.name not in self.leads:
                self._add_row(each.name)
            if not old or old.id != new.id or old.lead_of(each.name) != each.lead:
                self.leads[each.name].setText(each.lead)
        for name, shown in self._boxes.items():
            shown.setVisible(any(each.name == name for each in new.functions))
        self._shown = new

    def _add_row(self, function: str) -> None:
        previous = [*self.leads.values()][-1:]
        field = self.leads[function] = NameField(self.desk, function)
        self.confirm_on_enter(field)
        self._boxes[function] = box(row((Paragraph(function), 2), (field, 3)))
        self._rows.addWidget(self._boxes[function])
        if previous:
            self.setTabOrder(previous[0], field)
        self.setTabOrder(field, self.added)
        self.setTabOrder(self.added, self.button)


class _NewOperator(Form):
    added = Signal(str)

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk, _("Aggiungi"))
        self.button.setProperty("role", "")
        self.name = Field(_("Nuovo operatore"), _("Nuovo operatore"))
        self.confirm_on_enter(self.name)
        self.lay_out(row((self.name, 1), self.button), self.error, margin=0)

    def confirm(self) -> None:
        add = partial(self.desk.post.operators.add, self.name.text())
        self.submit(add, self._added)

    def _added(self, name: str) -> None:
        self.name.clear()
        self.added.emit(name)


class _Operator(Form):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk, _("Salva il PIN"), "card")
        self.signer = SignerBox(desk, _("Operatore"))
        self.signer.pin.setPlaceholderText(_("PIN attuale"))
        self.pin, self.again = Pin(_("Nuovo PIN")), Pin(_("Ripeti il PIN"))
        self.confirm_on_enter(self.again)
        note = _("Da 4 a 12 cifre; vale solo su questo PC. Lascialo vuoto per toglierlo.")
        retire = Button(_("Togli dall'elenco"), self._retire)
        self.lay_out(
            self.signer,
            row(self.pin, self.again),
            Paragraph(note, "muted"),
            self.error,
            row(self.button, STRETCH, retire),
        )

    def confirm(self) -> None:
        if self.pin.text() != self.again.text():
            raise Refused(_("I due PIN sono diversi. Riscrivili."))
        said = _("Salvato il PIN di {name}.") if self.pin.text() else _("Tolto il PIN di {name}.")
        set_pin = partial(self.desk.post.operators.set_pin, self.signer.signer(), self.pin.text())
        self.submit(set_pin, lambda _nothing: self._done(said))

    def _retire(self) -> None:
        retire = partial(self.desk.post.operators.retire, self.signer.name.text())
        self.submit(retire, lambda _nothing: self._done(_("{name} non è più in elenco.")))

    def _done(self, said: str) -> None:
        self.pin.clear()
        self.again.clear()
        self.signer.reset(self.signer.name.text())
        self.desk.notices.done(said.format(name=self.signer.name.text()))


class StaffScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self.functions, self.new = _Functions(self.desk), _NewOperator(self.desk)
        self.list, self.operator = ItemList(_("Operatori")), _Operator(self.desk)
        self.list.setMinimumHeight(2 * TOUCH)
        self.list.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        operators = box(
            column(Label(_("Operatori"), "title"), (self.list, 1), self.new, margin=12), "card"
        )
        right = scrolling(column((operators, 1), self.operator, gap=12))
        self.lay_out(row((self.functions, 1), (right, 1), gap=12))
        self.list.chosen.connect(self.operator.signer.reset)
        self.new.added.connect(self.list.choose)
        self.desk.changed.connect(self._refresh)

    def enter(self) -> None:
        self._refresh()
        self.list.choose(self.list.key or self.desk.state.operator)
        next(iter(self.functions.leads.values())).setFocus()

    def _refresh(self) -> None:
        emergency, state, items = self.desk.emergency, self.desk.state, []
        for name in state.operators:
            roles = [_("Responsabile di sala")] * (name == emergency.room_lead)
            roles += [_("Alla postazione")] * (name == state.operator)
            roles += [each.name for each in emergency.functions if each.lead == name]
            pin = _("PIN") * self.desk.post.operators.has_pin(name)
            items.append(Item(name, name, " · ".join(roles) or _("Operatore"), pin, "green"))
        self.list.show_items(items)
