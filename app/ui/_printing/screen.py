"""Choosing what to print, looking at it, and sending it to a printer or a file."""

from collections.abc import Callable, Sequence
from datetime import date
from functools import partial
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices

from app.domain import times
from app.domain.emergencies import Emergency
from app.domain.errors import CampaleError, Cancelled
from app.domain.language import _, ngettext
from app.domain.progress import Progress
from app.domain.sheets import Sheet, State
from app.reports import jobs
from app.reports.jobs import Order, Printout, What
from app.ui import _wording
from app.ui._keys import Key
from app.ui._kit import picker
from app.ui._kit.controls import Button, Check, Choice, Elided, Remark
from app.ui._kit.layouts import STRETCH, Side, box, captioned, column, row, scrolling, title_row
from app.ui._notices import Action
from app.ui._printing import printers
from app.ui._printing.preview import Preview
from app.ui._screen import Screen, Shell

_Document = tuple[str, Callable[[Progress], Printout]]


class PrintScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._others: dict[str, _Document] = {}
        self._whose, self._back = "", Key.DIARIO
        self._when_ready: Callable[[], object] | None = None
        self._printing = False
        self.preview = Preview(self.desk)
        self.what, self.sheet = Choice(_("Che cosa")), Choice(_("Foglio"))
        self.day, self.printer = Choice(_("Giorno")), Choice(_("Stampante"))
        self.copies = Choice(_("Copie"), [(str(n), str(n)) for n in (1, 2, 3, 4, 5, 10, 20)])
        self.images = Check(_("Con le immagini allegate"))
        self.title, self.status = Elided("", "title"), Remark()
        self.print_button = Button(_("Stampa"), self.print, "main", "printer")
        self.save_button = Button(_("Salva PDF…"), self.save)
        self._captions = {
            c: captioned(c) for c in (self.sheet, self.day, self.printer, self.copies)
        }
        options = column(captioned(self.what), *self._captions.values(), STRETCH)
        options.insertWidget(3, self.images)
        panel = column(
            title_row(self.title, self.back),
            (scrolling(options), 1),
            self.status,
            row((self.print_button, 1), (self.save_button, 1)),
            margin=12,
        )
        self.lay_out(row((self.preview, 1), Side(column(box(panel, "card")), 360), gap=12))
        for choice in (self.what, self.sheet, self.day):
            choice.currentIndexChanged.connect(self._prepare)
        self.images.toggled.connect(self._prepare)
        self.preview.changed.connect(self._preview_changed)
        Key.CONFIRM.bind(self, self.print)
        Key.SAVE.bind(self, self.save)

    def enter(self) -> None:
        self._others, self._whose, self._back = {}, "", Key.DIARIO
        self._start(What.SHEET, self.desk.state.open_sheet)

    def show_sheet(self, sheet: Sheet) -> None:
        self._start(What.SHEET, sheet)

    def show_other(self, name: str, make: Callable[[Progress], Printout]) -> None:
        """A document that another screen makes."""
        self.show_others([(name, make)])

    def show_others(self, documents: Sequence[_Document], back: Key = Key.DIARIO) -> None:
        """Several, to choose among. The first is shown, and Esc leads `back`."""
        self._back = back
        self._others = {f"other {n}": each for n, each in enumerate(documents)}
        self._start(next(iter(self._others)), self.desk.state.open_sheet)

    def show_logbook(self, emergency: Emergency, sheets: Sequence[Sheet]) -> None:
        """Another post's, without making it the current one."""
        self._whose = emergency.id
        self._start(What.SHEET, sheets[-1], sheets)
        self.title.setText(emergency.post_name)

    def back(self) -> None:
        self.shell.go(Key.POSTS if self._whose else self._back)

    def print(self) -> None:
        """The PDF is filed first, so a printer that is absent or fails costs nothing."""
        printout, post = self.preview.printout, self.desk.post
        if printout is None or self._printing:
            self._when_ready = None if self._printing else self.print
            return
        name, copies = self.printer.key, int(self.copies.key)

        def work(progress: Progress) -> tuple[Path | CampaleError, str]:
            kept: Path | CampaleError
            try:
                kept = jobs.keep(post, printout)
            except CampaleError as error:  # With a full disk, paper matters all the more.
                kept = error
            try:
                chosen = name or next(iter(printers.names()), "")
                if not chosen:
                    return kept, _("Nessuna stampante.")
                printers.send(printout, printers.printer_named(chosen), copies, progress)
            except Cancelled:
                return kept, _("Stampa interrotta.")
            except CampaleError as error:
                return kept, str(error)
            return kept, ""

        self._printing = True
        self.desk.job(_("Stampa in corso"), work, self._printed, lambda e: self._printed((e, "")))

    def save(self) -> None:
        if printout := self.preview.printout:
            picker.save_file(self, _("Salva il PDF"), printout.name, partial(self._save, printout))
        else:
            self._when_ready = self.save

    def _start(self, what: str, sheet: Sheet | None, theirs: Sequence[Sheet] = ()) -> None:
        state = self.desk.state
        self.title.setText(_("Stampa"))
        kinds = [
            (_("Un foglio"), What.SHEET.value),
            (_("I fogli di un giorno"), What.DAY.value),
            (_("Tutta l'emergenza"), What.ALL.value),
            (_("Elenco cronologico"), What.CHRONOLOGY.value),
            *([] if theirs else [(_("Modulo in bianco"), What.BLANK.value)]),
        ]
        self.what.offer([*kinds, *((name, key) for key, (name, _make) in self._others.items())])
        own = [*state.sheets, *filter(None, [state.open_sheet])]
        self._sheets = {each.key: each for each in theirs or own}
        self.sheet.offer((_listed(s), key) for key, s in reversed(self._sheets.items()))
        for choice, key in ((self.what, what), (self.sheet, sheet.key if sheet else "")):
            choice.blockSignals(True)
            choice.choose(key)
            choice.blockSignals(False)
        self.desk.reader.submit(printers.names, self._list_printers, self.desk.report)
        self._prepare()
        self.print_button.setFocus()

    def _list_printers(self, names: list[str]) -> None:
        self.printer.offer([(n, n) for n in names] or [(_("Nessuna: resta il PDF"), "")])

    def _prepare(self) -> None:
        what, self._when_ready = self.what.key, None
        days = sorted({sheet.day for sheet in self._sheets.values()}, reverse=True)
        every = [(_("Tutti i giorni"), "")] if what == What.CHRONOLOGY else []
        self.day.offer([*every, *((times.day_label(day), str(day)) for day in days)])
        self._captions[self.sheet].setVisible(what == What.SHEET)
        self._captions[self.day].setVisible(what in (What.DAY, What.CHRONOLOGY))
        self.images.setVisible(what not in (What.BLANK, *self._others))
        if what in self._others:
            self.preview.prepare(self._others[what][1])
            return
        day = date.fromisoformat(self.day.key) if self.day.key else None
        sheet, images = self._sheets.get(self.sheet.key), self.images.isChecked()
        order = Order(What(what), sheet, day, images, emergency=self._whose)
        self.preview.prepare(partial(jobs.make, self.desk.post, order))

    def _preview_changed(self) -> None:
        count = self.preview.page_count
        said = ngettext("{n} pagina {paper}", "{n} pagine {paper}", count)
        paper = printers.paper_of(self.preview.paper).key()
        self.status.say(said.format(paper=paper) if count else "")
        if count and self._when_ready:
            action, self._when_ready = self._when_ready, None
            action()

    def _printed(self, outcome: tuple[Path | CampaleError, str]) -> None:
        kept, trouble = outcome
        self._printing = False
        if isinstance(kept, CampaleError):
            self.desk.notices.fail(f"{trouble} {kept}".strip())
            return
        text = _("Il PDF è in {path}").format(path=kept)
        if trouble:
            self.desk.notices.warn("printing", f"{trouble} {text}", _reveal(kept))
        else:
            self.desk.notices.remove("printing")
            self.desk.notices.done(f"{_('Inviato alla stampante.')} {text}", _reveal(kept))

    def _save(self, printout: Printout, path: Path) -> None:
        def done(saved: Path) -> None:
            if saved == path:
                self.desk.notices.done(_("Il PDF è in {path}").format(path=saved), _reveal(saved))
            else:
                message = _("{name} è aperto in un altro programma o protetto: salvato in {path}")
                text = message.format(name=path.name, path=saved)
                self.desk.notices.warn("printing", text, _reveal(saved))

        self.desk.job(_("Salvataggio"), lambda _p: jobs.save(self.desk.post, printout, path), done)


def _listed(sheet: Sheet) -> str:
    draft = "" if sheet.state is State.SEALED else f" · {_('bozza')}"
    return f"{sheet.label} · {_wording.sheet_span(sheet)}{draft}"


def _reveal(path: Path) -> Action:
    folder = QUrl.fromLocalFile(path.parent)
    return Action(_("Apri la cartella"), lambda: QDesktopServices.openUrl(folder))
