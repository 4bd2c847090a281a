"""Run the trials, tick off the equipment, print the report."""

from functools import partial

from app.domain import times
from app.domain.checkup import Checkup, Verdict, checked_ticks
from app.domain.errors import CampaleError, Refused
from app.domain.language import _
from app.domain.progress import Progress
from app.ui._checkup.equipment import Equipment
from app.ui._checkup.results import Results
from app.ui._keys import Key
from app.ui._kit.controls import Button, Choice, Label, Paragraph, Remark
from app.ui._kit.layouts import STRETCH, Flow, card, column, row, scrolling
from app.ui._printing import printers
from app.ui._screen import Screen, Shell

_WEEK = 7 * times.DAY
_DEFAULT_PRINTER, _NO_PAGE = "", "\0"


class CheckupScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._last: Checkup | None = None
        self._tried: Checkup | None = None
        self._busy = False
        self.when, self.state, self.error = Remark(), Remark(), Remark()
        self.results, self.printer = Results(), Choice(_("Pagina di prova"))
        self.start = Button(_("Esegui le prove"), self._run, "main", "play")
        self.finish = Button(_("Concludi e stampa"), self._conclude, "", "file-sign")
        self.finish.setToolTip(Key.CONFIRM.label)
        self.reprint = Button(_("Ristampa l'ultimo"), self._print_last, "", "printer")
        support = Button(_("File di diagnostica…"), self.desk.diagnostics_wanted.emit)
        support.setToolTip(_("Per l'assistenza: non contiene testi del diario né chiavi."))
        self.equipment = Equipment(self.desk.drafts)
        self._found = scrolling(column(self.state, self.results, STRETCH))
        self._found.setAccessibleName(_("Esito delle prove"))
        self._found.setFocusPolicy(self.start.focusPolicy())
        trials = card(_("1. Prove automatiche"), Flow(self.start, self.printer), (self._found, 1))
        about = _("Prova ogni apparato e segna l'esito. Ciò che non provi resta in bianco.")
        ticks = scrolling(column(Paragraph(about, "muted"), self.equipment, STRETCH))
        self.lay_out(
            row(Label(_("Collaudo settimanale"), "title"), (self.when, 1), gap=16),
            (row((trials, 1), (card(_("2. Dotazioni (Scheda 18)"), (ticks, 1)), 1), gap=12), 1),
            self.error,
            row(support, STRETCH, self.reprint, self.finish),
        )
        self._list_printers([])
        self._refresh()
        Key.CONFIRM.bind(self, self._conclude)

    def enter(self) -> None:
        self.desk.reader.submit(self.desk.post.health.last_checkup, self._loaded, self.desk.report)
        self.desk.reader.submit(printers.names, self._list_printers, self.desk.report)
        self.start.setFocus()

    def print(self) -> None:
        if self._tried or not self._last:
            self._conclude()
        else:
            self._print_last()

    def _list_printers(self, names: list[str]) -> None:
        label = _("Pagina di prova su {name}")
        self.printer.offer(
            [
                (_("Con la pagina di prova"), _DEFAULT_PRINTER),
                *((label.format(name=name), name) for name in names if len(names) > 1),
                (_("Senza stampare"), _NO_PAGE),
            ]
        )

    def _loaded(self, last: Checkup | None) -> None:
        self._last = last or self._last
        self._refresh()

    def _refresh(self) -> None:
        last, shown = self._last, self._tried or self._last
        self.reprint.setVisible(last is not None)
        self.results.show_checks(shown.checks if shown and not self._busy else ())
        if last is None:
            self.when.say(_("Mai eseguito su questo PC."), "amber")
        else:
            said = _("L'ultimo è del {time}.").format(time=times.full_label(last.time))
            said += " " + (_("Nessun guasto.") if last.ok else _("Ci sono dei guasti."))
            is_due = self.desk.post.now() - last.time > _WEEK
            said += f" {_('È passata più di una settimana.')}" * is_due
            self.when.say(said, "amber" if is_due or not last.ok else "")
        if self._busy:
            self.state.say(_("Prove in corso. Intanto puoi scrivere nel diario."))
        elif self._tried:
            said = _(
                "Prove delle {time}: fallite {failed}, da guardare {warned}. Resta da concludere."
            )
            failed, warned = (len(self._tried.having(v)) for v in (Verdict.FAILED, Verdict.WARNING))
            time = times.clock_label(self._tried.time)
            self.state.say(said.format(time=time, failed=failed, warned=warned))
        elif last:
            self.state.say(_("Questi sono gli esiti dell'ultimo collaudo."))
        else:
            self.state.say(
                _(
                    "Campale prova archivio, copie di sicurezza, disco, orologio, portachiavi, "
                    "stampa, radio, altre postazioni e server. Accendi tutto, poi esegui le prove."
                )
            )

    def _run(self) -> None:
        desk, chosen = self.desk, self.printer.key
        printer = None if chosen == _NO_PAGE else partial(printers.send_one, chosen)

        def work(progress: Progress) -> Checkup:
            from app.checkup import weekly

            radios = desk.radio.running()
            return weekly.run(desk.post, progress, radios=radios, sync=sync, printer=printer)

        def done(tried: Checkup) -> None:
            self._tried, self._busy = tried, False
            self._refresh()

        if not self._busy:
            sync, self._busy = desk.links.service, True
            self.error.say("")
            self._refresh()
            desk.job(_("Collaudo in corso"), work, done, self._failed)

    def _failed(self, error: CampaleError) -> None:
        self._busy = False
        self._refresh()
        self.desk.report(error)

    def _conclude(self) -> None:
        tried = self._tried
        if tried is None or self._busy:
            self.error.say(_("Prima esegui le prove, e aspetta che finiscano."), "amber")
            return
        try:
            ticks = checked_ticks(self.equipment.ticks())
        except Refused as refusal:
            self.error.say(str(refusal), "red")
            self.equipment.go_to_missing_note()
            return

        def work() -> tuple[Checkup, list[str]]:
            from app.checkup import weekly

            return weekly.conclude(self.desk.post, tried, ticks)

        def done(outcome: tuple[Checkup, list[str]]) -> None:
            self._last, problems = outcome
            if problems:
                self.desk.notices.warn("checkup", " ".join(problems))
            self.equipment.start_afresh()
            self._refresh()
            if self.isVisible():
                self._print_last()

        def failed(error: CampaleError) -> None:
            self._tried = tried
            self._failed(error)

        self._tried = None
        self.error.say("")
        self.desk.write(work, done, failed)

    def _print_last(self) -> None:
        if last := self._last:
            from app.reports.checkup import report

            exercise = self.desk.post.folder.practice.exists()
            self.shell.print_other(
                _("Rapporto di collaudo"), lambda _progress: report(last, exercise=exercise)
            )
