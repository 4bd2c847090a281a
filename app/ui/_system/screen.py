"""Puts the system screen together, with the settings of this seat."""

from functools import partial

from PySide6.QtWidgets import QFrame

from app import __version__
from app.domain.language import _
from app.ui._desk import Desk
from app.ui._forms import Form
from app.ui._keys import Key
from app.ui._kit.controls import Button, Choice, Field, Label, Paragraph, Remark
from app.ui._kit.layouts import STRETCH, Flow, captioned, card, column, row, scrolling
from app.ui._screen import TEXT_SIZES, Screen, Shell
from app.ui._system.safety import Backups, Checks
from app.ui._system.transfer import Transfer


class _Looks(QFrame):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell = shell
        self.theme = Choice(_("Tema"), [(_("Diurno"), "day"), (_("Notturno"), "night")])
        self.text_size = Choice(_("Testo"), [(f"{size}%", str(size)) for size in TEXT_SIZES])
        self.language = Choice(_("Lingua"), [("Italiano", "it"), ("English", "en")])
        choices = (self.theme, self.text_size, self.language)
        self.setLayout(column(card(_("Aspetto"), row(*map(captioned, choices)))))
        self.refresh()
        for choice in choices:
            choice.activated.connect(self._chosen)

    def refresh(self) -> None:
        settings = self._shell.settings
        self.theme.choose(settings.theme)
        self.text_size.choose(str(settings.text_percent))
        self.language.choose(settings.language)

    def _chosen(self) -> None:
        self._shell.change_settings(
            theme=self.theme.key, text_percent=int(self.text_size.key), language=self.language.key
        )


class _Seat(Form):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk, _("Salva"), "card")
        self.button.setProperty("role", "")
        self.post, self.tag = Field(_("Posto di comando")), Field(_("Sigla del PC"))
        if seat := desk.state.seat:
            self.post.setText(seat.post_name)
            self.tag.setText(seat.tag)
        self.confirm_on_enter(self.post, self.tag)
        key = Remark()
        where = _("Campale {version}. I dati sono in {path}")
        self.lay_out(
            Label(_("Questa postazione"), "heading"),
            row((captioned(self.post), 2), (captioned(self.tag), 1), column(STRETCH, self.button)),
            self.error,
            Paragraph(where.format(version=__version__, path=desk.post.folder.root), "muted"),
            key,
        )
        desk.reader.submit(desk.post.key_warning, lambda w: key.say(w or "", "amber"), desk.report)

    def confirm(self) -> None:
        rename = partial(self.desk.post.rename, self.post.text(), self.tag.text())
        self.submit(rename, lambda _seat: self.desk.notices.done(_("Postazione salvata.")))


class SystemScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self.checks, self.backups = Checks(self.desk), Backups(shell)
        self.transfer, self.looks, self.seat = Transfer(self.desk), _Looks(shell), _Seat(self.desk)
        verb = _("Torna ai dati veri") if shell.in_exercise_folder else _("Apri l'esercitazione")
        self.exercise = Button(verb, shell.switch_exercise)
        about = _("Un terremoto inventato su cui fare pratica, in una cartella a parte.")
        keys = Button(_("Tutti i tasti"), lambda: shell.go(Key.HELP, lambda s: s.show_page("keys")))
        licences = Button(
            _("Licenze e crediti"), lambda: shell.go(Key.HELP, lambda s: s.show_page("licences"))
        )
        buttons = Flow(self.exercise, keys, licences)
        learning = card(_("Per imparare"), Paragraph(about, "muted"), buttons)
        left = column(self.checks, self.backups, self.transfer, STRETCH, gap=12)
        right = column(self.looks, self.seat, learning, STRETCH, gap=12)
        self.lay_out(
            Label(_("Sistema"), "title"), (scrolling(row((left, 1), (right, 1), gap=12)), 1)
        )

    def enter(self) -> None:
        self.looks.refresh()
        self.checks.store.setFocus()
