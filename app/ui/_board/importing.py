"""The preview of a file of squads or interventions, in which columns can be reassigned."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QFrame, QWidget

from app.domain.errors import CampaleError
from app.domain.language import _, ngettext
from app.domain.progress import Progress
from app.post import Imported
from app.ui._desk import Desk
from app.ui._editor import Panels
from app.ui._job import Job
from app.ui._keys import Key
from app.ui._kit import picker
from app.ui._kit.controls import Button, Choice, Elided, Remark
from app.ui._kit.layouts import STRETCH, box, column, scrolling, title_row

if TYPE_CHECKING:
    from app.exchange.board import Field, Rehearsal, Survey

_EXAMPLES = 3
_MOST_SAID = 20


class ImportPanel(QFrame):
    def __init__(self, desk: Desk, subject: str, panels: Panels) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self._desk, self._subject, self._panels = desk, subject, panels
        self._survey: Survey | None = None
        self._rehearsing: Job | None = None
        self._said: list[str] = []
        self.choices: list[Choice] = []
        self.title, self.verdict, self.findings = Elided("", "heading"), Remark(), Remark()
        self.button = Button(_("Importa"), self._import, "main")
        self._columns: QWidget = QFrame()
        self._body = column(self.findings, self._columns, STRETCH)
        heading = title_row(self.title, panels.shut)
        self.setLayout(
            column(heading, (scrolling(self._body), 1), self.verdict, self.button, margin=10)
        )
        Key.CONFIRM.bind(self, self.button.click, inside=True)

    def choose_file(self, parent: QWidget) -> None:
        tables = f"{_('Tabelle')} (*.xlsx *.csv *.geojson *.json *.jsonl *.txt)"
        picker.open_file(parent, _("Importa"), [tables], self._read)

    def _read(self, path: Path) -> None:
        def work(progress: Progress) -> "tuple[Survey, list[Field]]":
            from app.exchange import board

            subject = board.Subject[self._subject]
            return board.survey(path, subject, progress), list(board.fields(subject))

        self._desk.job(_("Lettura del file"), work, lambda found: self._show(*found))

    def _show(self, survey: "Survey", fields: "list[Field]") -> None:
        self._survey, self.choices = survey, []
        options = [(_("(non importare)"), ""), *((each.label, each.key) for each in fields)]
        groups = []
        for position, (heading, key) in enumerate(
            zip(survey.headings, survey.mapping, strict=True)
        ):
            choice = Choice(heading, options)
            choice.choose(key)
            choice.currentIndexChanged.connect(self._rehearse)
            self.choices.append(choice)
            seen = dict.fromkeys(" ".join(row[position][:80].split()) for row in survey.sample)
            examples = Elided(" | ".join([*filter(None, seen)][:_EXAMPLES]), "muted")
            groups.append(column(Elided(heading, "caption"), examples, choice, gap=2))
        self._columns.hide()
        self._columns.deleteLater()
        self._columns = box(column(*groups, gap=10))
        self._body.insertWidget(1, self._columns)
        self.title.setText(survey.path.name)
        self._panels.open(self, focus=False)
        for before, after in zip(self.choices, [*self.choices[1:], self.button], strict=True):
            self.setTabOrder(before, after)
        self.choices[0].setFocus()
        self._rehearse()

    def _rehearse(self) -> None:
        from app.exchange.board import rehearse

        assert self._survey
        if self._rehearsing:
            self._rehearsing.supersede()
        self.button.setEnabled(False)
        work = partial(rehearse, self._desk.post, self._survey, [each.key for each in self.choices])
        self._rehearsing = self._desk.job(_("Controllo delle righe"), work, self._rehearsed)

    def _rehearsed(self, found: "Rehearsal") -> None:
        said = [*found.problems, *found.warnings]
        self._said = said[:_MOST_SAID]
        self.findings.say(
            "\n".join(said[:_MOST_SAID] + ["…"] * (len(said) > _MOST_SAID)),
            "red" if found.problems else "amber",
        )
        if found.problems:
            self.verdict.say(_("Così non si può importare: correggi le colonne o il file."), "red")
        else:
            self.verdict.say(ngettext("{n} riga pronta.", "{n} righe pronte.", found.good), "green")
        self.button.setEnabled(not found.problems)

    def _import(self) -> None:
        from app.exchange.board import import_survey

        def done(result: Imported) -> None:
            said = ngettext("Importata {n} riga.", "Importate {n} righe.", result.imported)
            if result.skipped:
                said += " " + ngettext("{n} c'era già.", "{n} c'erano già.", result.skipped)
            self._desk.notices.done(said)
            if unread := [each for each in result.warnings if each not in self._said]:
                self._desk.notices.warn("board", " ".join(unread))
            self._survey = None
            if self.isVisible():  # Or the focus would pass to a button that records a status.
                self._panels.shut()
            elif self._panels.current is self:
                self._panels.go_home()

        def failed(error: CampaleError) -> None:
            self.button.setEnabled(True)
            self._desk.report(error)

        assert self._survey
        self.choices[0].setFocus()
        self.button.setEnabled(False)
        work = partial(import_survey, self._desk.post, self._survey, [c.key for c in self.choices])
        self._desk.job(_("Importazione"), work, done, failed)
