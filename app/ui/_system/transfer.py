"""Importing and exporting the logbook."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFrame

from app._files import safe_name
from app.domain.errors import CampaleError, Refused
from app.domain.language import _, ngettext
from app.domain.progress import Progress
from app.post import Imported
from app.ui._desk import Desk
from app.ui._kit import picker
from app.ui._kit.controls import Button, Paragraph, Remark
from app.ui._kit.layouts import Flow, card, column


class Transfer(QFrame):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self.outcome = Remark()
        self.import_button = Button(_("Importa…"), self._choose_source)
        formats = {".xlsx": _("Esporta in Excel…"), ".csv": "CSV…", ".jsonl": "JSON Lines…"}
        self.exports = {
            suffix: Button(name, partial(self._choose_target, suffix))
            for suffix, name in formats.items()
        }
        about = _("Un file entra tutto o per niente; le voci già presenti non si ripetono.")
        buttons = Flow(self.import_button, *self.exports.values())
        parts = (Paragraph(about, "muted"), buttons, self.outcome)
        self.setLayout(column(card(_("Importa ed esporta il diario"), *parts)))

    def _choose_source(self) -> None:
        filters = [f"{_('Tabelle')} (*.xlsx *.csv *.jsonl *.txt)"]
        picker.open_file(self, _("Importa voci nel diario"), filters, self._import)

    def _import(self, path: Path) -> None:
        def work(progress: Progress) -> Imported:
            from app.exchange.log import import_log

            return import_log(self._desk.post, path, progress)

        def done(result: Imported) -> None:
            said = ngettext("Importata {n} voce.", "Importate {n} voci.", result.imported)
            if result.skipped:
                said += " " + ngettext("{n} c'era già.", "{n} c'erano già.", result.skipped)
            self.outcome.say("\n".join([said, *result.warnings]), "amber" * bool(result.warnings))
            self._desk.notices.done(said)

        self.outcome.say("")
        self._desk.notices.remove("done")
        self._desk.job(_("Importazione"), work, done, self._failed)

    def _choose_target(self, suffix: str) -> None:
        emergency = self._desk.emergency
        name = safe_name(f"Diario {emergency.codem or emergency.name}{suffix}")
        picker.save_file(self, _("Esporta il diario"), name, self._export)

    def _export(self, path: Path) -> None:
        def work(progress: Progress) -> Path:
            from app.exchange.log import export_log

            return export_log(self._desk.post, path, progress)

        def done(saved: Path) -> None:
            said = _("Diario esportato in {path}").format(path=saved)
            self.outcome.say(said, "green" if saved == path else "amber")
            self._desk.notices.done(said)

        self._desk.job(_("Esportazione"), work, done, self._failed)

    def _failed(self, error: CampaleError) -> None:
        if isinstance(error, Refused) and self.isVisible():
            self.outcome.say(str(error), "red")
        else:
            self._desk.report(error)
