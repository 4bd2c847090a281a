"""The three pages on which a report is read: figures, events and map."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from app.domain._situation_plan import board_of
from app.domain._situation_tables import Topic, plan_note, tables
from app.domain.language import _
from app.domain.situation import SituationReport
from app.ui._desk import Desk
from app.ui._kit.controls import Button, Paragraph, Remark
from app.ui._kit.cursor import has_cursor
from app.ui._kit.layouts import STRETCH, column, framed, row
from app.ui._situation.paper import Paper, summary_rows, table_rows


class FiguresPage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.paper = Paper(_("Cifre del rapporto"))
        self.setLayout(column(framed(self.paper)))

    def show_report(self, report: SituationReport) -> None:
        shown = (each for each in tables(report, _) if each.topic is not Topic.EVENTS)
        self.paper.show_rows([*summary_rows(report), *table_rows(shown)])


class EventsPage(QWidget):
    dropped = Signal(str)
    """The id of an entry that the writer does not want in the report."""
    restored = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._entries: list[str] = []
        self.paper = Paper(_("Eventi principali"))
        self._drop = Button(_("Tralascia l'evento scelto"), self._drop_chosen)
        self._restore = Button(_("Rimetti i tralasciati"), self.restored.emit)
        said = _("Rileggili prima di emettere: non devono nominare cittadini.")
        self._hint = Paragraph(said, "muted")
        buttons = row(self._drop, self._restore, STRETCH)
        self.setLayout(column((framed(self.paper), 1), self._hint, buttons))
        self.paper.opened.connect(self._drop_chosen)
        self.paper.selectionModel().selectionChanged.connect(lambda: self._offer())
        self._offer()

    def show_report(self, report: SituationReport) -> None:
        self._entries = [each.entry for each in report.highlights]
        self.paper.show_rows(table_rows(t for t in tables(report, _) if t.topic is Topic.EVENTS))
        self._offer()

    def allow(self, *, dropping: bool, restoring: bool) -> None:
        self._drop.setVisible(dropping)
        self._hint.setVisible(dropping)
        self._restore.setVisible(dropping and restoring)

    @property
    def _chosen(self) -> str | None:
        chosen = self.paper.chosen
        return self._entries[chosen.place] if chosen and chosen.place >= 0 else None

    def _offer(self) -> None:
        if has_cursor(self._drop):
            self.paper.setFocus()
        self._drop.setEnabled(self._chosen is not None)

    def _drop_chosen(self) -> None:
        if self._chosen is not None and self._drop.isVisible():
            self.dropped.emit(self._chosen)


class MapPage(QWidget):
    def __init__(self, desk: Desk) -> None:
        from app.ui._situation.maps import GivenMap

        super().__init__()
        self.map, self._note = GivenMap(desk, interactive=True), Remark()
        self.setLayout(column((self.map, 1), self._note))

    def show_report(self, report: SituationReport) -> None:
        self.map.show_board(board_of(report.plan), report.end)
        self._note.say(plan_note(report, _))
