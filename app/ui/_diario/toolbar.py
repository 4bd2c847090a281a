"""Above the list: the open sheet, search and filters, printing and the handover."""

from datetime import date

from PySide6.QtCore import QEvent, Qt, QTimer, Signal
from PySide6.QtWidgets import QFrame

from app.domain import times
from app.domain.entries import KIND_NAMES, Filter, Kind
from app.domain.language import _
from app.ui import _wording
from app.ui._keys import Key
from app.ui._kit.controls import Button, Check, Choice, Field, Label
from app.ui._kit.layouts import Flow, box, column, row
from app.ui._kit.theme import room
from app.ui._screen import Shell

_TYPING_PAUSE_MS = 120


class Toolbar(QFrame):
    filtered = Signal(object)

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._desk = shell.desk
        self.sheet, self.since = Label("", "title"), Label("", "muted")
        self.search = Field(_("Cerca nel diario"), f"{_('Cerca')}  {Key.SEARCH.label}")
        self.function, self.day = Choice(_("Funzione")), Choice(_("Giorno"))
        kinds = [(_("Tutti i tipi"), ""), *((_(n), kind.value) for kind, n in KIND_NAMES.items())]
        self.kind = Choice(_("Tipo"), kinds)
        self.follow_up, self.attached = Check(_("Da seguire")), Check(_("Con allegati"))
        self._toggle = Button(_("Filtri"), self._toggled, icon="filter-variant")
        self._toggle.setCheckable(True)
        buttons = {
            Key.FILTER: self._toggle,
            Key.PRINT: Button(_("Stampa"), lambda: shell.go(Key.PRINT), icon="printer"),
            Key.HANDOVER: Button(_("Cambio turno"), lambda: shell.go(Key.HANDOVER)),
        }
        for key, button in buttons.items():
            button.setToolTip(key.label)
        self.filters = box(Flow(self.function, self.kind, self.day, self.follow_up, self.attached))
        self.filters.hide()
        title = column(self.sheet, self.since, gap=0)
        self.setLayout(column(row(title, (self.search, 1), *buttons.values()), self.filters))
        self._fit()

        self._pause = QTimer(self, singleShot=True, interval=_TYPING_PAUSE_MS)
        self._pause.timeout.connect(self._announce)
        self.search.textChanged.connect(lambda: self._pause.start())
        self.search.returnPressed.connect(self._announce)
        for choice in (self.function, self.kind, self.day):
            choice.currentIndexChanged.connect(self._announce)
        for check in (self.follow_up, self.attached):
            check.toggled.connect(self._announce)
        Key.SEARCH.bind(self, lambda: self.search.setFocus(Qt.FocusReason.ShortcutFocusReason))
        Key.FILTER.bind(self, self._toggle.click)
        self._desk.state_changed.connect(self._refresh)
        self._refresh()

    @property
    def wanted(self) -> Filter:
        return Filter(
            self.search.text().strip(),
            self.function.key,
            Kind(self.kind.key) if self.kind.key else None,
            date.fromisoformat(self.day.key) if self.day.key else None,
            self.follow_up.isChecked(),
            self.attached.isChecked(),
        )

    def clear(self) -> None:
        self.search.clear()
        self._toggle.setChecked(False)
        self._toggled()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.StyleChange and self.layout():
            self._fit()

    def _fit(self) -> None:
        self.sheet.setMinimumWidth(room(130))

    def _toggled(self) -> None:
        """A filter is never at work out of sight."""
        self.filters.setVisible(self._toggle.isChecked())
        if self._toggle.isChecked():
            self.function.setFocus()
            return
        self.blockSignals(True)
        for choice in (self.function, self.kind, self.day):
            choice.choose("")
        for check in (self.follow_up, self.attached):
            check.setChecked(False)
        self.blockSignals(False)
        self._announce()

    def _announce(self) -> None:
        self._pause.stop()
        self.filtered.emit(self.wanted)

    def _refresh(self) -> None:
        state, before = self._desk.state, self.wanted
        if sheet := state.open_sheet:
            self.sheet.setText(_wording.sheet_name(sheet))
            self.since.setText(
                _("aperto alle {time}").format(time=times.clock_label(sheet.started))
            )
        functions = [(each.name, each.name) for each in self._desk.emergency.functions]
        self.function.offer([(_("Tutte le funzioni"), ""), *functions])
        days = sorted({each.day for each in state.sheets}, reverse=True)
        self.day.offer([(_("Tutti i giorni"), ""), *((times.day_label(d), str(d)) for d in days)])
        if self.wanted != before:
            self._announce()
