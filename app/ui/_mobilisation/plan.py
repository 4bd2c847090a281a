"""Bottone Rosso: the plan follows what is typed, and the officer changes and validates it."""

from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import msgspec
from msgspec import Struct
from msgspec.structs import replace
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QHideEvent, QShowEvent

from app.domain import _plan_wording as wording
from app.domain.channels import zone_name
from app.domain.comandi import find_province
from app.domain.emergencies import Emergency
from app.domain.errors import CampaleError, Refused
from app.domain.language import _
from app.domain.mobilisation import Action, Change, Draft, Order, Planned, Quake
from app.domain.planner import Proposal, level_of, parse_province
from app.domain.progress import Progress
from app.domain.readiness import ReadinessBoard
from app.domain.regions import REGIONS
from app.domain.text import fold
from app.exchange.quakes import Epicentre, locate, read_quakes
from app.post._mobilisation import province_of
from app.ui._editor import Panels
from app.ui._keys import Key
from app.ui._kit import picker
from app.ui._kit.controls import Area, Button, Choice, Elided, Field, Remark, shortened, typed
from app.ui._kit.cursor import has_cursor
from app.ui._kit.items import ItemList
from app.ui._kit.layouts import STRETCH, box, captioned, column, framed, row, scrolling
from app.ui._mobilisation import plan_naming
from app.ui._mobilisation.orders import print_order
from app.ui._mobilisation.plan_panels import QuakeChooser, TravelPanel, Validation
from app.ui._mobilisation.province_field import ProvinceField
from app.ui._screen import Screen, Shell

if TYPE_CHECKING:
    from app.reports.jobs import Printout

_LONGEST_REMARK = 240
_POLL_MS = 1000


class _Typed(Struct, frozen=True):
    """All that the officer has entered: it is kept among the drafts."""

    province: str = ""
    victims: str = ""
    quake: Quake | None = None
    changes: tuple[Change, ...] = ()


class PlanPage(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self.proposal: Proposal | None = None
        self._typed, self._emergency = _Typed(), ""
        self._listed: dict[str, Planned] = {}
        self._looking = self._again = False
        self._ready = ReadinessBoard()
        self._timer = QTimer(self, interval=_POLL_MS)
        names = {code: zone_name(code) for each in REGIONS.values() for code in each.provinces}
        self.province = ProvinceField(_("Provincia colpita"), _("Rieti, RI"), names)
        self.victims = Field(_("Vittime stimate"))
        views = (_("Nel piano"), "modules"), (_("Regione colpita"), "regional")
        self.view = Choice(_("Mostra"), [*views, (_("Da aggiungere"), "spare")])
        self.search = Field(_("Cerca"), f"{_('Cerca')}  {Key.SEARCH.label}")
        self.list = ItemList(_("Moduli"))
        self.heading, self.remark = Elided("", "heading"), Remark()
        self.text = Area(_("Verifiche del piano"), role="reading")
        self.text.setReadOnly(True)
        self._chosen = Elided("", "heading")
        self._changing = {
            Action.SWAP: Button(_("Sostituisci"), partial(self._change, Action.SWAP)),
            Action.REMOVE: Button(_("Togli"), partial(self._change, Action.REMOVE)),
            Action.ADD: Button(_("Metti nel piano"), partial(self._change, Action.ADD)),
        }
        self._add = Button(_("Aggiungi un modulo"), self._show_spare, icon="plus")
        self._event = Button("", self._choose_file)
        self._undo = Button(_("Annulla la modifica"), self._take_back)
        self._print = Button(_("Stampa la bozza"), self.print, icon="printer")
        self._validate = Button(_("Valida…"), self.validate, "main")
        self._arrange()
        self._wire()

    def enter(self) -> None:
        if not self.panels.is_home:
            self.panels.current.setFocus()
        elif self.proposal:
            self.list.setFocus()
        else:
            (self.victims if self.province.text() else self.province).setFocus()

    def showEvent(self, event: QShowEvent) -> None:
        self._timer.start()
        self._look()

    def hideEvent(self, event: QHideEvent) -> None:
        self._timer.stop()

    def back(self) -> None:
        if not self.panels.is_home:
            self.panels.shut()
        elif self.search.text() or self.view.currentIndex():
            self._show_view("modules")
            self.list.setFocus()
        else:
            super().back()

    def print(self) -> None:
        def make(progress: Progress) -> "Printout":
            from app.reports.mobilisation import draft_printout

            return draft_printout(self.desk.post, plan, progress)

        if self.proposal is None:
            super().print()
        else:
            plan = self.proposal.plan
            self.shell.print_other(_("Bozza di ordine"), make)

    def validate(self) -> None:
        def begin(posts: list[Emergency]) -> None:
            if self._looking:  # What is on show may be the plan for an earlier keystroke.
                self.validate()
            elif self.proposal and self.proposal.plan.modules and self.isVisible():
                self.validation.begin(self.proposal, posts)
                self.panels.open(self.validation)

        self.desk.reader.submit(self.desk.post.mobilisation.posts, begin, self.desk.report)

    def _arrange(self) -> None:
        buttons = (*self._changing.values(), STRETCH, self._add, self._undo, self._print)
        tools = scrolling(column(self._chosen, *buttons))
        home = box(column((tools, 1), self._validate, margin=10), "card")
        self.panels = Panels(self.desk, home, 300)
        self.validation = Validation(self.desk, self.panels.shut)
        self._quakes = QuakeChooser(self.panels.shut)
        self._travel: TravelPanel | None = None
        top = row((captioned(self.province), 3), (captioned(self.victims), 2))
        for button in (self._event, Button(_("Tempi di percorrenza"), self._open_travel)):
            top.addWidget(button, 0, Qt.AlignmentFlag.AlignBottom)
        top.addStretch(1)
        modules = column(row(self.view, (self.search, 1)), (framed(self.list), 1))
        said = column(self.heading, self.remark, margin=8)
        checks = box(column(said, (self.text, 1), gap=0, margin=4), "card")
        self._body = box(column(top, (row((modules, 6), (checks, 5)), 1)))
        self.lay_out(row((self._body, 1), self.panels))
        for part in (self._body, home):
            Key.CONFIRM.bind(part, self.validate, inside=True)

    def _wire(self) -> None:
        self.province.textChanged.connect(self._edited)
        self.victims.textChanged.connect(self._edited)
        self.province.returnPressed.connect(self._province_entered)
        self.province.picked.connect(self.victims.setFocus)
        self.victims.returnPressed.connect(self.list.setFocus)
        self.search.textChanged.connect(self._show_list)
        self.search.returnPressed.connect(self.list.setFocus)
        self.view.currentIndexChanged.connect(self._show_list)
        self.list.chosen.connect(self._show_chosen)
        self.list.opened.connect(self._opened)
        self.panels.closed.connect(self.list.setFocus)
        self.validation.validated.connect(self._validated)
        self._quakes.chosen.connect(self._locate)
        self.desk.changed.connect(self._look)
        self._timer.timeout.connect(self._poll)
        self.shell.alarm.ticked.connect(self._show_list)
        Key.SEARCH.bind(self, self.search.setFocus)
        Key.FILTER.bind(self, self.view.setFocus)
        Key.LIST.bind(self, self.list.setFocus)
        Key.NEW.bind(self, self._show_spare)
        Key.EDIT.bind(self, partial(self._change, Action.SWAP))
        Key.REMOVE_ROW.bind(self.list, partial(self._change, Action.REMOVE), inside=True)
        self._changing[Action.SWAP].setToolTip(Key.EDIT.label)
        self._changing[Action.REMOVE].setToolTip(Key.REMOVE_ROW.label)
        self._add.setToolTip(Key.NEW.label)
        self._validate.setToolTip(Key.CONFIRM.label)
        self._resume()

    def _resume(self) -> None:
        """Each emergency has a plan of its own: an exercise's never passes to a real one."""
        emergency = self.desk.emergency
        self._emergency, code = emergency.id, province_of(emergency)
        kept = _Typed(zone_name(code) if code else "")
        with suppress(msgspec.DecodeError, Refused):
            kept = msgspec.json.decode(self.desk.drafts.get(self._draft_key), type=_Typed)
        self._set(kept)

    @property
    def _draft_key(self) -> str:
        return f"mobilisation.{self._emergency}"

    def _set(self, new: _Typed, remark: str = "") -> None:
        self._typed = new
        for field, text in ((self.province, new.province), (self.victims, new.victims)):
            if typed(field.text()) != text:
                field.blockSignals(True)
                field.setText(text)
                field.blockSignals(False)
        self._event.rename(_("Togli l'evento") if new.quake else _("File INGV…"))
        has_news = new.victims or new.quake
        self.desk.drafts.put(self._draft_key, msgspec.json.encode(new).decode() if has_news else "")
        if self.panels.current is self.validation:
            self.panels.go_home()
        self.remark.say(remark, "amber")
        self._look()

    def _edited(self) -> None:
        old, province = self._typed, typed(self.province.text())
        changes = old.changes if find_province(province) == find_province(old.province) else ()
        self._set(_Typed(province, typed(self.victims.text()), old.quake, changes))

    def _province_entered(self) -> None:
        if find_province(self.province.text()):
            self.victims.setFocus()

    def _draft(self) -> Draft:
        said, victims = self._typed, self._typed.victims.strip()
        if not (said.province.strip() and victims):
            raise Refused(
                _("Scrivi la provincia colpita, o apri un file INGV, e le vittime stimate.")
            )
        count = (
            int(victims) if victims.isascii() and victims.isdigit() and len(victims) < 12 else -1
        )
        level_of(count)
        return Draft(parse_province(said.province), count, said.quake, said.changes)

    def _poll(self) -> None:
        """Any post may change the readiness board at any moment."""

        def read(ready: ReadinessBoard) -> None:
            if ready is not self._ready:
                self._ready = ready
                self._look()

        if self.proposal and not self.desk.reader.pending:
            # The desk reports a store that cannot be read.
            self.desk.reader.submit(self.desk.post.readiness.read, read, lambda _error: None)

    def _look(self) -> None:
        def ended(proposal: Proposal | CampaleError) -> None:
            self._looking = False
            if self._again:
                self._look()
            elif asked == self._typed:
                self._show(proposal, draft)

        if not self.isVisible():
            return
        if self._emergency != self.desk.emergency.id:
            self._resume()
            return
        asked, self._again = self._typed, self._looking
        try:
            draft = self._draft()
        except Refused as refusal:
            self._show(refusal, None)
            return
        if not self._looking:
            self._looking = True
            self.desk.reader.submit(partial(self.desk.post.mobilisation.plan, draft), ended, ended)

    def _show(self, found: Proposal | CampaleError, draft: Draft | None) -> None:
        old, quake = self.proposal, self._typed.quake
        if isinstance(found, CampaleError):
            self.proposal, self.list.empty = None, str(found)
            self.heading.setText(_("Bottone Rosso"))
            text = wording.quake_title(quake) if quake else plan_naming.introduction()
        else:
            self.proposal, plan = found, found.plan
            self._typed = replace(self._typed, changes=plan.draft.changes)
            said = list(found.lapsed)
            if old and old.plan.draft == draft and (news := wording.difference(old.plan, plan)):
                said.insert(0, f"{_('La prontezza o i tempi sono cambiati.')} {news}")
            elif old and draft and len(draft.changes) > len(old.plan.draft.changes) and not said:
                self.remark.say(wording.difference(old.plan, plan))
            if said:
                self.remark.say(shortened(" ".join(said), _LONGEST_REMARK), "amber")
            self.heading.setText(plan_naming.totals(plan))
            text = plan_naming.described(plan, wording.underway(found))
        if text != self.text.toPlainText():
            self.text.setPlainText(text)
        self._show_list()

    def _show_view(self, view: str) -> None:
        self.search.clear()
        self.view.choose(view)

    def _show_spare(self) -> None:
        self._show_view("spare")
        self.search.setFocus()

    def _show_list(self) -> None:
        found, now, words = self.proposal, self.desk.post.now(), fold(self.search.text()).split()
        was = self.list.keys.index(self.list.key) if self.list.key else 0
        if found is None:
            self._listed = {}
            self.list.show_items([])
        else:
            plan = found.plan
            views = {"modules": plan.modules, "regional": plan.regional, "spare": found.spare}
            self._listed = listed = {
                each.name: each
                for each in views[self.view.key]
                if all(
                    w in fold(f"{each.name} {each.type} {zone_name(each.comando)}") for w in words
                )
            }
            none = _("Nessun modulo. Quelli pronti si dichiarano nella pagina Prontezza.")
            self.list.empty = _("Nessun risultato.") if words or plan.modules else none
            self.list.show_keys(
                list(listed), lambda k: plan_naming.module_item(plan, listed[k], now)
            )
        if self.list.keys and not self.list.key:
            self.list.choose(self.list.keys[min(was, len(self.list.keys) - 1)])
        self._show_chosen()

    def _show_chosen(self) -> None:
        self._chosen.setText(self.list.key)
        in_plan = self.view.key == "modules"
        usable = {self._undo: bool(self._typed.changes), self._add: bool(self.proposal)}
        usable[self._print] = bool(self.proposal)
        usable[self._validate] = bool(self.proposal and self.proposal.plan.modules)
        for action, button in self._changing.items():
            usable[button] = bool(self.list.key) and in_plan != (action is Action.ADD)
        for button, on in usable.items():
            if has_cursor(button) and not on:
                self.list.setFocus()
            (button.setVisible if button in self._changing.values() else button.setEnabled)(on)

    def _opened(self) -> None:
        if self.panels.is_home:
            self._changing[Action.SWAP if self.view.key == "modules" else Action.ADD].setFocus()

    def _change(self, action: Action) -> None:
        if self.list.key and (self.view.key == "modules") != (action is Action.ADD):
            changes = (*self._typed.changes, Change(action, self.list.key))
            self._set(replace(self._typed, changes=changes))
            if action is Action.ADD:
                self._show_view("modules")
            self.list.setFocus()

    def _take_back(self) -> None:
        self._set(replace(self._typed, changes=self._typed.changes[:-1]))

    def _choose_file(self) -> None:
        def read(path: Path) -> None:
            self.desk.job(_("Lettura del file"), lambda _progress: read_quakes(path), self._offer)

        filters = [_("Eventi INGV (*.txt *.xml *.qml *.csv)")]
        if self._typed.quake:
            self._set(replace(self._typed, quake=None))
        else:
            picker.open_file(self, _("File INGV"), filters, read)

    def _offer(self, quakes: list[Quake]) -> None:
        if len(quakes) == 1:
            self._locate(quakes[0])
        else:
            self._quakes.offer(quakes)
            self.panels.open(self._quakes, focus=self.isVisible())

    def _locate(self, quake: Quake) -> None:
        def located(epicentre: Epicentre) -> None:
            province = zone_name(epicentre.province) if epicentre.province else ""
            self.panels.go_home()
            self._set(_Typed(province, self._typed.victims, quake), epicentre.remark)
            if self.isVisible():
                (self.victims if province else self.province).setFocus()

        self.desk.reader.submit(partial(locate, quake), located, self.desk.report)

    def _open_travel(self) -> None:
        self._travel = self._travel or TravelPanel(self.desk, self.panels.shut)
        self.panels.open(self._travel)

    def _validated(self, order: Order) -> None:
        """The victims go, or the same keys would send a second wave."""
        self._set(_Typed(self._typed.province))
        said = _("L'ordine n. {number} è validato: lo trovi in «Ordini».")
        self.remark.say(said.format(number=order.issued.number), "green")
        if self.isVisible():
            print_order(self.shell, order)
