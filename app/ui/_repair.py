"""Restoring a backup, and the page that a damaged store opens on."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from app.domain import times
from app.domain.language import _, ngettext
from app.domain.progress import Progress
from app.post import Restored
from app.ui._desk import Desk
from app.ui._kit import picker
from app.ui._kit.controls import Button, Paragraph
from app.ui._kit.layouts import STRETCH, Flow, Side, card, column, row


def choose_backup(parent: QWidget, desk: Desk, chosen: Callable[[Path], object]) -> None:
    filters = [f"{_('Copie di sicurezza')} (*.zip)"]
    start = desk.post.folder.backups if desk.post.folder.backups.is_dir() else None
    picker.open_file(parent, _("Ripristina una copia di sicurezza"), filters, chosen, start)


def restore(desk: Desk, path: Path) -> None:
    _run(desk, _("Ripristino"), partial(desk.post.care.restore, path))


def recover(desk: Desk) -> None:
    _run(desk, _("Riparazione dell'archivio"), desk.post.care.recover)


def _run(desk: Desk, title: str, work: Callable[[Progress], Restored]) -> None:
    def done(result: Restored) -> None:
        desk.notices.remove("damage")
        desk.resume()
        said = ngettext(
            "Fatto: l'archivio contiene {n} evento.",
            "Fatto: l'archivio contiene {n} eventi.",
            result.events,
        )
        if result.backup and result.kept:
            said += " " + ngettext(
                "{n} è più recente della copia, e resta.",
                "{n} sono più recenti della copia, e restano.",
                result.kept,
            )
        if result.set_aside:
            said += " " + _("I file danneggiati sono in {path}").format(path=result.set_aside)
        if result.problems or result.warnings:
            desk.notices.warn("repair", "\n".join([said, *result.problems, *result.warnings]))
        else:
            desk.notices.done(said)

    if not desk.is_doing(title):
        desk.job(title, work, done)


class RepairPage(QWidget):
    def __init__(self, desk: Desk, cause: str) -> None:
        super().__init__()
        latest = next(iter(desk.post.care.automatic_backups()), None)
        backup = (
            _("L'ultima copia di sicurezza è del {time}.").format(
                time=times.full_label(latest.time)
            )
            if latest
            else _("Non c'è una copia di sicurezza automatica.")
        )
        plan = _(
            "«Ripara» riunisce l'ultima copia e tutto ciò che è stato scritto dopo e si legge "
            "ancora. I file danneggiati vengono messi da parte, non cancellati."
        )
        self.repair = Button(_("Ripara"), partial(recover, desk), "main")
        self.other = Button(
            _("Ripristina un'altra copia…"),
            partial(choose_backup, self, desk, partial(restore, desk)),
        )
        self.said = Paragraph(f"{cause}\n\n{backup} {plan}")
        page = card(
            "",
            Paragraph(_("L'archivio va riparato"), "title"),
            self.said,
            Flow(self.repair, self.other),
        )
        self.setLayout(row(STRETCH, Side(column(STRETCH, page, STRETCH), 640), STRETCH))
        self.setFocusProxy(self.repair)
