"""The sheets: read one, sign it for the Comando function, note its Vigilia number."""

from functools import partial

from app.domain.errors import Refused
from app.domain.functions import COMMAND
from app.domain.language import _
from app.domain.log import fingerprint
from app.domain.progress import Progress
from app.domain.sheets import ENDING_NAMES, Sheet, State
from app.reports import jobs
from app.ui import _wording
from app.ui._desk import Desk
from app.ui._forms import Form, SignerBox
from app.ui._keys import Key
from app.ui._kit.controls import Button, Field, Label, Paragraph
from app.ui._kit.items import Item, ItemList
from app.ui._kit.layouts import STRETCH, Side, captioned, card, column, framed, row, scrolling
from app.ui._printing.preview import Preview
from app.ui._screen import Screen, Shell


class _Signing(Form):
    def __init__(self, screen: "SheetsScreen") -> None:
        super().__init__(screen.desk, _("Firma e sigilla"))
        self._screen = screen
        self.signer = SignerBox(self.desk, _("Firma per la funzione Comando"))
        self.confirm_on_enter(self.signer.name, self.signer.pin, self.signer.reason)
        self.lay_out(self.signer, self.error, self.button, margin=0)

    def confirm(self) -> None:
        sheet, seen, signer = self._screen.sheet, self._screen.seen, self.signer.signer()
        if sheet is None or seen is None or self._screen.preview.printout is None:
            raise Refused(_("Aspetta l'anteprima: si firma ciò che si è letto."))
        self.submit(partial(self.desk.post.sheets.sign, sheet, signer, seen=seen), self._signed)

    def _signed(self, sheet: Sheet) -> None:
        self.signer.reset(self.signer.name.text())
        self._screen.shell.upkeep.back_up(at_once=True)
        self.desk.notices.done(_("{sheet} firmato.").format(sheet=_wording.sheet_name(sheet)))
        self._screen.choose(sheet.key)
        self._screen.go_to_form()


class _Registering(Form):
    def __init__(self, screen: "SheetsScreen") -> None:
        super().__init__(screen.desk, _("Annota il numero"))
        self._screen = screen
        self.number = Field(_("Numero nel registro di Vigilia"))
        self.confirm_on_enter(self.number)
        self.lay_out(captioned(self.number), self.error, self.button, margin=0)

    def confirm(self) -> None:
        if sheet := self._screen.sheet:
            work = partial(self.desk.post.sheets.register, sheet, self.number.text())
            self.submit(work, lambda _sheet: self.desk.notices.done(_("Numero annotato.")))


class SheetsScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self.sheet: Sheet | None = None
        self._seen: dict[Sheet, frozenset[str]] = {}
        self.list = ItemList(_("Fogli"), _("Il primo foglio comincia con la prima voce."))
        self.preview = Preview(self.desk)
        self.title, self.about = Paragraph("", "title"), Paragraph("", "muted")
        self.signing, self.registering = _Signing(self), _Registering(self)
        self.hand_over = Button(_("Cambio turno"), lambda: shell.go(Key.HANDOVER), "main")
        self.print_button = Button(_("Stampa"), self.print, icon="printer")
        actions = (self.signing, self.registering, self.hand_over, self.print_button)
        self.panel = card("", self.title, self.about, *actions)
        listed = column(Label(_("Fogli"), "title"), (framed(self.list), 1))
        self.lay_out(
            row(
                Side(listed, 250),
                (self.preview, 1),
                Side(column(scrolling(column(self.panel, STRETCH))), 290),
            )
        )
        self.list.chosen.connect(self._show)
        self.list.opened.connect(self.go_to_form)
        self.desk.changed.connect(self._refresh_if_shown)
        self.desk.state_changed.connect(self._refresh_if_shown)

    @property
    def seen(self) -> frozenset[str] | None:
        """The entries that the preview shows."""
        return self._seen.get(self.sheet) if self.sheet else None

    def enter(self) -> None:
        self._refresh()
        waiting = [each for each in self.desk.state.sheets if each.state is State.WAITING]
        self.sheet = None
        self.choose(next((each.key for each in (*waiting, *self.desk.state.sheets[::-1])), ""))

    def choose(self, key: str) -> None:
        self.list.choose(key)
        self._show(key)
        self.list.setFocus()

    def go_to_form(self) -> None:
        fields = (self.signing.signer, self.registering.number, self.hand_over)
        for field in (each for each in fields if each.isVisible()):
            field.setFocus()

    def print(self) -> None:
        if self.sheet:
            self.shell.print_sheet(self.sheet)
        else:
            super().print()

    def _refresh_if_shown(self) -> None:
        if self.isVisible():
            self._refresh()
            self._show(self.list.key)

    def _refresh(self) -> None:
        self.list.show_items([_item(each) for each in reversed(self.desk.state.sheets)])

    def _show(self, key: str) -> None:
        sheet = next((each for each in self.desk.state.sheets if each.key == key), None)
        self.panel.setVisible(sheet is not None)
        if sheet is None:
            self.preview.clear("")
        elif sheet != self.sheet:
            signable = sheet.state is State.WAITING or (sheet.supplement and not sheet.seal)
            self.title.setText(_wording.sheet_name(sheet))
            self.about.setText(_about(sheet))
            self.signing.setVisible(signable)
            self.signing.signer.reset(self.desk.emergency.lead_of(COMMAND))
            self.registering.setVisible(sheet.state is State.SEALED)
            self.registering.number.setText(sheet.vigilia)
            self.hand_over.setVisible(sheet.state is State.OPEN and not signable)
            for form in (self.signing, self.registering):
                form.error.say("")
            self._seen = {}
            self.preview.prepare(partial(_make, self.desk, sheet, self._seen))
        self.sheet = sheet


def _make(
    desk: Desk, sheet: Sheet, seen: dict[Sheet, frozenset[str]], progress: Progress
) -> jobs.Printout:
    if sheet.seal is None:
        seen[sheet] = frozenset(line.id for line in desk.post.sheets.lines(sheet))
    return jobs.make(desk.post, jobs.Order(sheet=sheet), progress)


def _item(sheet: Sheet) -> Item:
    badge, tone = {
        State.OPEN: (_("Aperto"), "blue"),
        State.WAITING: (_("Da firmare"), "amber"),
        State.SEALED: (_("Registrato") if sheet.vigilia else _("Firmato"), "green"),
    }[sheet.state]
    return Item(sheet.key, _wording.sheet_name(sheet), _wording.sheet_span(sheet), badge, tone)


def _about(sheet: Sheet) -> str:
    said = [_wording.sheet_span(sheet)]
    if sheet.ending:
        said.append(_(ENDING_NAMES[sheet.ending]))
    if sheet.seal:
        said.append(_("Sigillo {seal}").format(seal=fingerprint(sheet.seal)))
    else:
        said.append(_("Il numero è provvisorio fino alla firma."))
    return "\n".join(said)
