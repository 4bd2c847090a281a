"""Verifying the store or a PDF, and backing up."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFrame

from app.domain import times
from app.domain.errors import CampaleError
from app.domain.language import _, ngettext
from app.domain.progress import Progress
from app.post import Verification
from app.ui._desk import Desk
from app.ui._kit import picker
from app.ui._kit.controls import Button, Paragraph, Remark
from app.ui._kit.layouts import Flow, card, column
from app.ui._repair import choose_backup, restore
from app.ui._screen import Shell

_MOST_SHOWN = 40


def _listed(said: list[str]) -> str:
    return "\n".join(said if len(said) <= _MOST_SHOWN else [*said[:_MOST_SHOWN], "…"])


class Checks(QFrame):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self.verdict, self.findings = Remark(), Remark()
        self.store = Button(_("Verifica l'archivio"), self._check_store)
        self.pdf = Button(_("Verifica un PDF…"), self._choose_pdf)
        self.repair = Button(_("Ripara"), desk.repair_wanted.emit, "main")
        about = _("Controlla che nulla sia stato cambiato, tolto o spostato dopo la registrazione.")
        buttons = Flow(self.store, self.pdf, self.repair)
        parts = (Paragraph(about, "muted"), buttons, self.verdict, self.findings)
        self.setLayout(column(card(_("Verifica"), *parts)))
        self.repair.hide()

    def _say(self, verdict: str, ink: str, findings: list[str]) -> None:
        self.verdict.say(verdict, ink)
        self.findings.say(_listed(findings))

    def _failed(self, error: CampaleError) -> None:
        self._say("", "", [])
        self._desk.report(error)

    def _check_store(self) -> None:
        def done(found: Verification) -> None:
            whole = ngettext(
                "L'archivio è integro: {n} evento verificato.",
                "L'archivio è integro: {n} eventi verificati.",
                found.events,
            )
            verdict = (whole, "green") if found.ok else (_("L'archivio ha dei problemi."), "red")
            self._say(*verdict, [*found.problems, *found.warnings])
            self.repair.setVisible(not found.ok)

        self._desk.job(_("Verifica dell'archivio"), self._desk.post.care.verify, done, self._failed)

    def _choose_pdf(self) -> None:
        picker.open_file(self, _("Verifica un PDF"), ["PDF (*.pdf *.PDF)"], self._check_pdf)

    def _check_pdf(self, path: Path) -> None:
        def work(progress: Progress) -> tuple[bool, list[str]]:
            from app.reports import jobs

            found = jobs.check(self._desk.post, path, progress)
            return found.ok, [*found.problems, *(s.describe() for s in found.seals), *found.remarks]

        def done(found: tuple[bool, list[str]]) -> None:
            verdict, ink = (
                (_("{name}: le pagine dicono ciò che è stato sigillato."), "green")
                if found[0]
                else (_("{name} non supera la verifica."), "red")
            )
            self._say(verdict.format(name=path.name), ink, found[1])

        self._desk.job(_("Verifica del PDF"), work, done, self._failed)


class Backups(QFrame):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell, self._desk = shell, shell.desk
        self.automatic, self.second = Paragraph("", "muted"), Remark()
        self.save = Button(_("Salva una copia…"), self._choose_target)
        self.restore = Button(_("Ripristina…"), self._choose_backup)
        self.choose_second = Button(_("Seconda cartella…"), self._choose_second)
        self.drop_second = Button(_("Togli la seconda cartella"), partial(self._set_second, ""))
        note = _("Il ripristino aggiunge ciò che manca: non toglie mai le voci più recenti.")
        buttons = Flow(self.save, self.restore, self.choose_second, self.drop_second)
        parts = (self.automatic, self.second, buttons, Paragraph(note, "muted"))
        self.setLayout(column(card(_("Copie di sicurezza"), *parts)))
        shell.upkeep.backed_up.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        last, second = self._shell.upkeep.last_backup, self._shell.settings.second_backup_folder
        said = _("Campale ne fa una ogni 15 minuti e a ogni firma.")
        if last:
            said += " " + _("L'ultima è del {time}.").format(time=times.full_label(last))
        self.automatic.setText(said)
        if second:
            self.second.say(_("Vanno anche in {path}").format(path=second))
        else:
            said = _("Sono solo su questo disco: scegli una seconda cartella, su una chiavetta.")
            self.second.say(said, "amber")
        self.drop_second.setVisible(bool(second))

    def _choose_target(self) -> None:
        name = f"campale {times.local(self._desk.post.now()):%Y-%m-%d %H.%M}.zip"
        picker.save_file(self, _("Salva una copia di sicurezza"), name, self._back_up)

    def _back_up(self, path: Path) -> None:
        said = _("Copia salvata e riletta: {path}").format(path=path)
        work = partial(self._desk.post.care.back_up, path)
        self._desk.job(_("Copia di sicurezza"), work, lambda _n: self._desk.notices.done(said))

    def _choose_backup(self) -> None:
        choose_backup(self, self._desk, partial(restore, self._desk))

    def _choose_second(self) -> None:
        picker.open_folder(self, _("Seconda cartella"), lambda path: self._set_second(str(path)))

    def _set_second(self, folder: str) -> None:
        self._shell.change_settings(second_backup_folder=folder)
        self._refresh()
        self._shell.upkeep.back_up(at_once=True)
