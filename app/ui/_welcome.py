"""The first start: post, operator and emergency on one page, or the exercise instead."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from app.domain.codem import parse_codem
from app.domain.errors import Refused
from app.domain.language import _
from app.domain.text import clean_name
from app.ui._desk import Desk
from app.ui._forms import CodemField, Form
from app.ui._guide import Guide
from app.ui._keys import Key
from app.ui._kit.controls import Button, Check, Field, Label, Paragraph
from app.ui._kit.layouts import STRETCH, Side, captioned, card, column, row, scrolling
from app.ui._repair import choose_backup, restore

if TYPE_CHECKING:
    from app.ui._links.arriving import Arriving


class _Beginning(Form):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk, _("Inizia il diario"), "card")
        self.post = Field(_("Posto di comando"), _("Per esempio: PCA Amatrice"))
        self.operator = Field(_("Il tuo nome"), _("Qualifica e cognome"))
        self.name = Field(_("Nome dell'emergenza"), _("Per esempio: Sisma Alta Valle del Tronto"))
        self.codem = CodemField()
        self.was_sent = False
        self.exercise = Check(_("È un'esercitazione"))
        self._required = (self.post, self.operator, self.name)
        for key, field in zip(("post", "operator", "name", "codem"), self._fields(), strict=True):
            desk.drafts.keep(f"welcome.{key}", field)
            field.returnPressed.connect(partial(self._go_on, field))
        self.lay_out(
            Label(_("Benvenuto in Campale"), "title"),
            Paragraph(_("Il diario di sala funziona anche senza rete. Per cominciare:"), "muted"),
            *map(captioned, self._required),
            self.codem,
            self.exercise,
            self.error,
            self.button,
            margin=20,
        )
        desk.state_changed.connect(self._refresh)
        self._refresh()

    def confirm(self) -> None:
        """Checks everything first, so that a refusal leaves nothing half set up."""
        for field in self._fields():
            try:
                if field in self._required:
                    clean_name(field.text(), field.accessibleName(), required=True)
                elif field.text().strip():
                    parse_codem(field.text())
            except Refused:
                field.setFocus()
                raise
        post, exercise = self.desk.post, self.exercise.isChecked()
        place, operator, name, codem = (field.text() for field in self._fields())

        def begin() -> None:
            post.set_up(place, operator)
            post.emergencies.open(name, codem, exercise=exercise)

        self.was_sent = True
        self.submit(begin, self._forget)

    def _fields(self) -> tuple[Field, ...]:
        return (*self._required, self.codem.field)

    def _go_on(self, field: Field) -> None:
        if field is self.codem.field:
            self.try_to_confirm()
        else:
            self._fields()[self._fields().index(field) + 1].setFocus()

    def _forget(self, _nothing: None) -> None:
        for field in self._fields():
            field.clear()

    def _refresh(self) -> None:
        state = self.desk.state
        if state.seat and not state.emergency:
            for field, known in (
                (self.post, state.seat.post_name),
                (self.operator, state.operator),
            ):
                field.setText(known or field.text())
                field.setReadOnly(bool(known))
        self.setFocusProxy(
            self.name if state.operator else self.operator if state.seat else self.post
        )


class WelcomePage(QWidget):
    def __init__(self, desk: Desk, open_exercise: Callable[[], object]) -> None:
        super().__init__()
        self._desk = desk
        self.form = _Beginning(desk)
        self.arriving: Arriving | None = None
        self.join = Button(_("Unisciti a un diario…"), self._arrive)
        self.exercise = Button(_("Apri l'esercitazione"), open_exercise)
        self.restore = Button(
            _("Ripristina una copia…"), partial(choose_backup, self, desk, partial(restore, desk))
        )
        trial = _("Un terremoto inventato su cui fare pratica, in una cartella a parte.")
        moved = _("Prendi il diario da un altro PC, dal server, da una chiavetta o da una copia.")
        others = column(
            card(_("Vuoi solo provare?"), Paragraph(trial, "muted"), self.exercise),
            card(_("Il diario c'è già?"), Paragraph(moved, "muted"), self.join, self.restore),
            Button(f"{_('Guida')}  {Key.HELP.label}", self._toggle_guide),
            STRETCH,
            gap=12,
        )
        self._main = column(self.form)
        page = row(STRETCH, Side(self._main, 560), Side(others, 280), STRETCH, gap=16)
        self._start = scrolling(column(STRETCH, page, STRETCH, margin=12))
        self.guide = Guide(Button(_("Chiudi la guida"), self._toggle_guide))
        self.guide.setContentsMargins(12, 12, 12, 12)
        self.setLayout(column(self._start, self.guide))
        self.guide.hide()
        Key.HELP.bind(self, self._toggle_guide)
        Key.BACK.bind(self.guide, self._toggle_guide)
        self.setFocusProxy(self.form)
        if desk.state.seat:  # It may have joined already, and be waiting for its logbook.
            desk.links.start()

    @property
    def has_joined(self) -> bool:
        """Whether the logbook came from elsewhere, so that nobody has given their name."""
        return self.form.isHidden() or not self.form.was_sent

    def _toggle_guide(self) -> None:
        """The focus moves first: passed on by a hidden page, it would select a field's text."""
        if self.guide.isHidden():
            self._left = self.focusWidget() or self
            self.guide.show()
            self.guide.setFocus()
            self._start.hide()
        else:
            self._start.show()
            self._left.setFocus()
            self.guide.hide()

    def _arrive(self) -> None:
        from app.ui._links.arriving import Arriving

        if self.arriving is None:
            self.arriving = Arriving(self._desk, self._begin)
            self._main.addWidget(self.arriving)
            Key.BACK.bind(self.arriving, self._begin)
        self.form.hide()
        self.arriving.show()
        self.arriving.pair.code.setFocus()

    def _begin(self) -> None:
        if self.arriving:
            self.arriving.hide()
        self.form.show()
        self.form.setFocus()
