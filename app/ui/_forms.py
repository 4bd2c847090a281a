"""What forms share: submitting once, showing a refusal beside the fields, and signing."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QFrame, QLineEdit, QWidget

from app.domain.codem import explain_codem
from app.domain.errors import CampaleError, PinRefused, Refused, StoreDamaged
from app.domain.language import _
from app.domain.posts import Signer
from app.domain.text import fold
from app.ui._desk import Desk
from app.ui._keys import Key
from app.ui._kit.controls import Area, Button, Check, Field, Pin, Remark
from app.ui._kit.layouts import Part, bring_into_view, captioned, column
from app.ui._worker import T


class Form(QFrame):
    """A subclass lays out its fields with `button` and `error`, and defines `confirm`."""

    def __init__(self, desk: Desk, verb: str, role: str = "") -> None:
        super().__init__()
        self.desk = desk
        self.error = Remark()
        self.button = Button(verb, self.try_to_confirm, "main")
        self.button.setToolTip(Key.CONFIRM.label)
        self.setProperty("role", role)
        self._busy = False
        Key.CONFIRM.bind(self, self.try_to_confirm, inside=True)

    def confirm(self) -> None:
        """Read the fields and `submit` the work. May raise `Refused`."""
        raise NotImplementedError

    def lay_out(self, *parts: Part, margin: int = 12) -> None:
        self.setLayout(column(*parts, margin=margin))

    def confirm_on_enter(self, *fields: QLineEdit) -> None:
        for field in fields:
            field.returnPressed.connect(self.try_to_confirm)

    def try_to_confirm(self) -> None:
        if not self._busy:  # A second press, before the first has had its answer.
            try:
                self.confirm()
            except Refused as refusal:
                self.refuse(refusal)

    def refuse(self, error: CampaleError) -> None:
        """The cursor goes to the field that is named, unless it has left the form meanwhile."""
        self.error.say(str(error), "red")
        label, focus = str(error).partition(": ")[0], self.window().focusWidget()
        if focus and self.isAncestorOf(focus):
            for field in self.findChildren(QWidget):
                is_typed_in = isinstance(field, Field | Area) and field.isVisible()
                if is_typed_in and field.accessibleName() == label:
                    field.setFocus()
                    self.desk.soon(partial(bring_into_view, field))
                    break

    def submit(self, work: Callable[[], T], done: Callable[[T], object]) -> None:
        def succeed(result: T) -> None:
            self._busy = False
            self.error.say("")
            done(result)

        def fail(error: CampaleError) -> None:
            self._busy = False
            self.refuse(error)
            if isinstance(error, PinRefused) and self.isVisible():
                for signer in self.findChildren(SignerBox):
                    signer.ask_again_for_pin(str(error))
            if isinstance(error, StoreDamaged) or not self.isVisible():
                self.desk.report(error)

        self._busy = True
        self.desk.write(work, succeed, fail)


class NameField(Field):
    """Completes the post's operators. A new name becomes one."""

    def __init__(self, desk: Desk, name: str) -> None:
        super().__init__(name, _("Qualifica e cognome"))
        self._desk, self.eager = desk, True
        desk.state_changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        self.offer(self._desk.state.operators)


class CodemField(QFrame):
    """Explains the code as it is typed."""

    def __init__(self) -> None:
        super().__init__()
        self.field = Field(_("CODEM"))
        self.explanation = Remark()
        self.setLayout(column(captioned(self.field, self.explanation)))
        self.setFocusProxy(self.field)
        self.field.textChanged.connect(self._explain)
        self._explain("")

    def _explain(self, typed: str) -> None:
        found = explain_codem(typed)
        ink = "amber" if found.doubtful else "green" if found.usable and typed.strip() else ""
        self.explanation.say(found.text, ink)


class SignerBox(QFrame):
    """A name, its PIN if it has one, and the reason when someone cannot confirm.

    With `statement`, the person must also tick it, and may be absent altogether.
    """

    def __init__(self, desk: Desk, caption: str, statement: str = "") -> None:
        super().__init__()
        self._desk, self._caption = desk, caption
        self.name = NameField(desk, caption)
        self.pin = Pin(_("PIN"))
        self.agrees = Check(statement)
        self.cannot = Check(_("Assente o senza PIN") if statement else _("PIN dimenticato"))
        self.reason = Field(_("Motivo"), _("Motivo: resta nel diario"))
        self._asks, self._new = bool(statement), Remark()
        parts = (captioned(self.name, self._new), self.pin, self.agrees, self.cannot, self.reason)
        self.setLayout(column(*parts, gap=4))
        self.setFocusProxy(self.name)
        self.name.textChanged.connect(self._renamed)
        self.cannot.toggled.connect(self.arrange)
        self.cannot.clicked.connect(lambda on: (self.reason if on else self.cannot).setFocus())
        self.name.picked.connect(self.focusNextChild)
        self.arrange()

    def signer(self) -> Signer:
        name, excused = self.name.text(), self.cannot.isChecked()
        if not name.strip():
            self.name.setFocus()
            raise Refused(_("{label}: il campo non può restare vuoto.").format(label=self._caption))
        if excused and not self.reason.text().strip():
            self.reason.setFocus()
            raise Refused(_("Scrivi perché {name} non può confermare.").format(name=name))
        if self._asks and not excused and not self.agrees.isChecked():
            self.agrees.setFocus()
            raise Refused(_("Manca la conferma di {name}.").format(name=name))
        self.arrange()
        return (
            Signer(name, override=self.reason.text()) if excused else Signer(name, self.pin.text())
        )

    def ask_again_for_pin(self, refusal: str) -> None:
        if self.pin.isVisible() and " ".join(self.name.text().split()) in refusal:
            self.pin.clear()
            self.pin.setFocus()

    def reset(self, name: str = "") -> None:
        self.name.setText(name)
        self._renamed()

    def arrange(self) -> None:
        has_pin = self._desk.post.operators.has_pin(self.name.text())
        excused, name = self.cannot.isChecked(), fold(self.name.text())
        is_new = name and not any(name in fold(each) for each in self._desk.state.operators)
        self._new.say(_("Nome nuovo: sarà aggiunto agli operatori.") if is_new else "")
        self.pin.setVisible(has_pin and not excused)
        self.agrees.setVisible(self._asks and not excused)
        self.cannot.setVisible(self._asks or has_pin)
        self.reason.setVisible(excused)

    def _renamed(self) -> None:
        """One person's confirmation never passes to another."""
        self.agrees.setChecked(False)
        self.cannot.setChecked(False)
        self.pin.clear()
        self.reason.clear()
        self.arrange()
