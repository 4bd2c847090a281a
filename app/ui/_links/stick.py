"""Carrying the logbook on a USB stick."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFrame

from app._files import safe_name
from app.domain import times
from app.domain.errors import CampaleError
from app.domain.language import _
from app.domain.progress import Progress
from app.sync import bundles
from app.ui._desk import Desk
from app.ui._kit import picker
from app.ui._kit.controls import Button, Check, Field, Label, Paragraph, Remark
from app.ui._kit.layouts import Flow, box, bring_into_view, captioned, column


class Stick(QFrame):
    """A laptop with no logbook yet can only read."""

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self._waiting: tuple[Path, bundles.Preview | None] | None = None
        self.passphrase = Field(_("Frase segreta"), _("Facoltativa: senza, chiunque può leggere"))
        self.passphrase.setEchoMode(Field.EchoMode.PasswordEchoOnEdit)
        self.passphrase.returnPressed.connect(self._try_again)
        self.everything = Check(_("Tutte le emergenze di questo PC"))
        self.export = Button(_("Scrivi su chiavetta…"), self._choose_target)
        self.read = Button(_("Leggi da chiavetta…"), self._choose_source)
        self.outcome, self._claim, self._fingerprint = (
            Remark(),
            Paragraph(),
            Paragraph("", "heading"),
        )
        self._same_post = Check(_("È un PC del nostro posto di comando"))
        self._accept = Button(_("L'impronta è giusta: accetta"), self._accepted, "main")
        self._question = box(
            column(
                Label(_("Mittente sconosciuto"), "heading"),
                self._claim,
                self._fingerprint,
                self._same_post,
                Flow(self._accept, Button(_("Non accettare"), self._forget)),
            )
        )
        buttons = Flow(self.export, self.read)
        self.setLayout(
            column(
                captioned(self.passphrase), self.everything, buttons, self._question, self.outcome
            )
        )
        self._question.hide()
        if desk.state.emergency is None:
            self.export.hide()
            self.everything.hide()
            self.passphrase.setPlaceholderText(_("Solo se il pacchetto ne ha una"))

    def _choose_target(self) -> None:
        seat, now = self._desk.state.seat, times.local(self._desk.post.now())
        assert seat is not None
        name = safe_name(f"{seat.post_name[:60]} {seat.tag} {now:%Y-%m-%d %H.%M}{bundles.SUFFIX}")
        picker.save_file(self, _("Scrivi su chiavetta"), name, self._write)

    def _write(self, path: Path) -> None:
        post, secret = self._desk.post, self.passphrase.text()
        everything = self.everything.isChecked()

        def work(progress: Progress) -> bundles.Written:
            return bundles.write(
                post, path, passphrase=secret, everything=everything, progress=progress
            )

        def done(written: bundles.Written) -> None:
            said = _("Scritto e riletto: {path}. Eventi: {events}; allegati: {files}.")
            self._tell(said.format(path=path, events=written.events, files=written.files), "green")

        self._forget()
        self._desk.job(_("Scrittura sulla chiavetta"), work, done, self._failed)

    def _choose_source(self) -> None:
        filters = [f"Campale (*{bundles.SUFFIX})"]
        picker.open_file(self, _("Leggi da chiavetta"), filters, self._take)

    def _take(self, path: Path, trust: bytes | bool = False, same_post: bool | None = None) -> None:
        post, secret = self._desk.post, self.passphrase.text()

        def work(progress: Progress) -> bundles.Read:
            return bundles.read(
                post, path, passphrase=secret, trust=trust, same_post=same_post, progress=progress
            )

        def done(read: bundles.Read) -> None:
            said = _("Letto {name}. Eventi nuovi: {events}; allegati: {files}.")
            said = said.format(name=path.name, events=read.events, files=read.files)
            self._tell(" ".join((said, *read.warnings)), "amber" if read.warnings else "green")
            self._desk.resume()

        self._forget()
        self._desk.job(_("Lettura della chiavetta"), work, done, partial(self._not_taken, path))

    def _not_taken(self, path: Path, error: CampaleError) -> None:
        if isinstance(error, bundles.UnknownSender):
            self._ask(path, error.preview)
        elif isinstance(error, bundles.PassphraseNeeded):
            self._waiting = (path, None)
            self._tell(f"{error} {_('Scrivila qui sopra e premi Invio.')}", "amber")
        else:
            self._failed(error)

    def _ask(self, path: Path, preview: bundles.Preview) -> None:
        self._waiting = (path, preview)
        claim = _(
            "Il mittente si presenta come {post}, postazione {tag}; il pacchetto è del {time}. "
            "Fatti leggere a voce l'impronta che quel PC mostra in Collegamenti. Deve essere:"
        )
        time = times.full_label(preview.created)
        self._claim.setText(claim.format(post=preview.post_name, tag=preview.tag, time=time))
        self._fingerprint.setText(preview.fingerprint)
        self._same_post.setChecked(preview.same_name)
        self._same_post.setVisible(self._desk.state.seat is not None)
        self._question.show()
        self._desk.soon(lambda: bring_into_view(self._accept))
        if not self.isVisible():
            self._desk.notices.remark(_("La chiavetta attende una conferma in Collegamenti."))

    def _accepted(self) -> None:
        if self._waiting and (preview := self._waiting[1]):
            self._take(self._waiting[0], preview.sender, self._same_post.isChecked())

    def _try_again(self) -> None:
        if self._waiting and self._waiting[1] is None:
            self._take(self._waiting[0])

    def _forget(self) -> None:
        self._waiting = None
        self._question.hide()
        self.outcome.say("")

    def _failed(self, error: CampaleError) -> None:
        self._tell(str(error), "red")

    def _tell(self, text: str, ink: str) -> None:
        self.outcome.say(text, ink)
        if not self.isVisible():
            (self._desk.notices.done if ink == "green" else self._desk.notices.remark)(text)
