"""The current emergency's name, code and state; opening, choosing and closing emergencies."""

from functools import partial

from PySide6.QtCore import Signal

from app.domain import times
from app.domain.emergencies import ALERT_NAMES, LEVEL_NAMES, Alert, Emergency, Level
from app.domain.errors import Refused
from app.domain.language import _, ngettext
from app.ui._desk import Desk
from app.ui._forms import CodemField, Form
from app.ui._keys import Key
from app.ui._kit.controls import Button, Check, Choice, Field, Label, Paragraph, Remark
from app.ui._kit.items import Item, ItemList
from app.ui._kit.layouts import STRETCH, Side, captioned, column, framed, row, scrolling
from app.ui._kit.prose import joined
from app.ui._screen import Screen, Shell


class _Describing(Form):
    def __init__(self, desk: Desk, verb: str) -> None:
        super().__init__(desk, verb, "card")
        self.name = Field(_("Nome dell'emergenza"), _("Per esempio: Sisma Alta Valle del Tronto"))
        self.codem = CodemField()
        self.alert = Choice(_("Stato"), [(_(n), alert.value) for alert, n in ALERT_NAMES.items()])
        self.level = Choice(_("Livello"))
        self._level_box = captioned(self.level)
        self.fields = column(
            captioned(self.name), self.codem, row((captioned(self.alert), 1), (self._level_box, 1))
        )
        self.confirm_on_enter(self.name, self.codem.field)
        self.alert.currentIndexChanged.connect(self._alert_changed)
        self.offer_levels(unset=True)

    def offer_levels(self, *, unset: bool) -> None:
        levels = [(_(name), level.value) for level, name in LEVEL_NAMES.items()]
        self.level.offer([(_("non indicato"), "")] * unset + levels)

    def state(self) -> tuple[Alert, Level | None]:
        alert = Alert(self.alert.key)
        return alert, Level(self.level.key) if self.level.key and alert is Alert.S2 else None

    def _alert_changed(self) -> None:
        self.level.setEnabled(self.alert.key == Alert.S2)


class _Current(_Describing):
    """Only the fields that the operator changed are sent, or overwritten by news."""

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk, _("Salva le modifiche"))
        self._shown: Emergency | None = None
        note = Paragraph(_("Ogni modifica viene annotata nel diario."), "muted")
        title = Label(_("Emergenza in corso"), "title")
        self.under = Field(_("CODEM superiore"), _("Il codice regionale o nazionale, se c'è"))
        about = Paragraph(_("Chi lo segue dal server vedrà anche questo diario."), "muted")
        self.fields.addWidget(captioned(self.under, about))
        self.confirm_on_enter(self.under)
        self.lay_out(title, self.fields, self.error, row(self.button, (note, 1)))
        desk.state_changed.connect(self._refresh)
        self._refresh()

    def confirm(self) -> None:
        alert, level = self.state()
        name, codem = self.name.text(), self.codem.field.text()
        update = partial(self.desk.post.emergencies.update, name=name, codem=codem)
        self.submit(partial(update, alert=alert, level=level, under=self.under.text()), self._saved)

    def _saved(self, _emergency: Emergency) -> None:
        self._shown = None
        self._refresh()
        self.desk.notices.done(_("Dati dell'emergenza salvati."))

    def _refresh(self) -> None:
        new, old = self.desk.emergency, self._shown
        old = old if old and old.id == new.id else None
        if not old or old.name != new.name:
            self.name.setText(new.name)
        if not old or old.codem != new.codem:
            self.codem.field.setText(new.codem)
        if not old or old.under != new.under:
            self.under.setText(new.under)
        if not old or (old.alert, old.level) != (new.alert, new.level):
            self.offer_levels(unset=new.level is None)
            self.alert.choose(new.alert)
            self.level.choose(new.level or "")
        self._shown = new


class _Opening(_Describing):
    opened = Signal()

    def __init__(self, desk: Desk, *, only_exercises: bool) -> None:
        super().__init__(desk, _("Apri l'emergenza"))
        self._only_exercises = only_exercises
        self.exercise = Check(_("È un'esercitazione"))
        self.exercise.setChecked(only_exercises)
        self.exercise.setEnabled(not only_exercises)
        self.alert.choose(Alert.S2)
        desk.drafts.keep("new-emergency.name", self.name)
        desk.drafts.keep("new-emergency.codem", self.codem.field)
        title = Label(_("Nuova emergenza"), "title")
        self.lay_out(title, self.fields, self.exercise, self.error, row(self.button, STRETCH))

    def confirm(self) -> None:
        alert, level = self.state()
        open = partial(self.desk.post.emergencies.open, self.name.text(), self.codem.field.text())
        exercise = self.exercise.isChecked()
        self.submit(partial(open, exercise=exercise, alert=alert, level=level), self._opened)

    def _opened(self, _emergency: Emergency) -> None:
        self.name.clear()
        self.codem.field.clear()
        self.exercise.setChecked(self._only_exercises)
        self.opened.emit()


class _Closing(Form):
    closed = Signal()

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk, "", "card")
        self.button.setProperty("role", "")
        self._about = Paragraph("", "muted")
        self.sure = Check(_("Le operazioni sono concluse"))
        title = Label(_("Fine dell'emergenza"), "heading")
        self.lay_out(title, self._about, self.sure, self.error, row(self.button, STRETCH))
        desk.state_changed.connect(self._refresh)
        self._refresh()

    def confirm(self) -> None:
        emergencies = self.desk.post.emergencies
        if self.desk.emergency.closed:
            self.submit(emergencies.reopen, lambda _e: self.desk.notices.done(_("Riaperta.")))
        elif self.sure.isChecked():
            self.submit(emergencies.close, lambda _emergency: self.closed.emit())
        else:
            self.sure.setFocus()
            raise Refused(_("Conferma prima che le operazioni sono concluse."))

    def _refresh(self) -> None:
        closed = self.desk.emergency.closed
        self.button.rename(_("Riapri l'emergenza") if closed else _("Chiudi l'emergenza"))
        self.sure.setVisible(not closed)
        self.sure.setChecked(False)
        self._about.setText(
            _("È chiusa: ciò che si scrive ora va in un supplemento.")
            if closed
            else _("L'ultimo foglio termina e passa alla firma del Comando. Si può riaprire.")
        )


class EmergencyScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self.current, self.closing = _Current(self.desk), _Closing(self.desk)
        self.opening = _Opening(self.desk, only_exercises=shell.in_exercise_folder)
        self.list = ItemList(_("Emergenze di questo PC"))
        self.new = Button(_("Nuova emergenza"), partial(self._show, opening=True), icon="plus")
        self._inside = Remark()
        side = column(
            Paragraph(_("Emergenze di questo PC"), "heading"),
            Paragraph(_("Scegline una per passare al suo diario."), "muted"),
            self._inside,
            (framed(self.list), 1),
            self.new,
        )
        forms = scrolling(column(self.current, self.closing, self.opening, STRETCH, gap=12))
        self.lay_out(row((forms, 1), Side(side, 380), gap=12))
        self.list.opened.connect(self._select)
        self.opening.opened.connect(lambda: shell.go(Key.DIARIO))
        self.closing.closed.connect(lambda: shell.go(Key.SHEETS))
        self.desk.changed.connect(self._list)

    def enter(self) -> None:
        self._show(opening=False)
        self._list()

    def back(self) -> None:
        if self.opening.isVisible():
            self._show(opening=False)
        else:
            super().back()

    def _show(self, *, opening: bool) -> None:
        self.opening.setVisible(opening)
        self.current.setVisible(not opening)
        self.closing.setVisible(not opening)
        (self.opening if opening else self.current).name.setFocus()

    def _list(self) -> None:
        if self.isVisible():
            count = len(self.desk.board.gate.inside)
            said = ngettext(
                "In zona rossa c'è una persona: se cambi emergenza, il suo allarme non suona.",
                "In zona rossa ci sono {n} persone: se cambi emergenza, il loro allarme non suona.",
                count,
            )
            self._inside.say(said if count else "", "red")
            self.desk.reader.submit(self.desk.post.emergencies.own, self._listed, self.desk.report)

    def _listed(self, emergencies: list[Emergency]) -> None:
        newest_first = sorted(emergencies, key=lambda each: each.opened, reverse=True)
        self.list.show_items([self._item(each) for each in newest_first])

    def _item(self, each: Emergency) -> Item:
        day = times.day_label(times.day_of(each.opened))
        said = (_("ESERCITAZIONE") * each.exercise, day, each.codem)
        badge = _("In uso") if each.id == self.desk.emergency.id else _("Chiusa") * each.closed
        tone = "blue" if each.id == self.desk.emergency.id else "grey"
        return Item(each.id, each.name, joined(*said), badge, tone)

    def _select(self, id: str) -> None:
        select = partial(self.desk.post.emergencies.select, id)
        self.desk.write(select, lambda _emergency: self.shell.go(Key.DIARIO))
