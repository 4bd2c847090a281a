"""What the writer of a report chooses and writes."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from app.domain import times
from app.domain.language import _
from app.domain.situation import Wanted
from app.ui._desk import Desk
from app.ui._kit.controls import Area, Check, Field, typed
from app.ui._kit.layouts import captioned, column, row

_DRAFT = "situation/"


class ReportForm(QWidget):
    changed = Signal()
    """The figures may now be other than those on show."""

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self.start, self.end = Field(_("Dal"), _("ultimo emesso")), Field(_("Al"), _("Adesso"))
        self.all_posts = Check(_("Con i posti collegati"))
        self.remarks = Area(_("Osservazioni"), _("Quadro generale, previsioni, prossimi passi"))
        self.needs = Area(_("Fabbisogni"), _("Uno per riga"))
        for each in (self.start, self.end):
            each.setToolTip(_("Per esempio 0800, ieri 20:00 o 12/03 14:30"))
            each.editingFinished.connect(self.changed)
        self.all_posts.toggled.connect(self.changed)
        span = row(captioned(self.start), captioned(self.end))
        texts = ((captioned(self.remarks), 3), (captioned(self.needs), 2))
        self.setLayout(column(span, self.all_posts, *texts, gap=6))
        desk.drafts.keep(f"{_DRAFT}remarks", self.remarks)
        desk.drafts.keep(f"{_DRAFT}needs", self.needs)

    @property
    def without(self) -> frozenset[str]:
        return frozenset(self._desk.drafts.get(f"{_DRAFT}without").split())

    @property
    def choices(self) -> tuple[object, ...]:
        """All that the figures depend on."""
        return (self.start.text(), self.end.text(), self.all_posts.isChecked(), self.without)

    def wanted(self) -> Wanted:
        """Without the writer's texts. Raises `Refused` for a time that cannot be read."""
        now = self._desk.post.now()
        start, end = (
            times.parse_time(each.text(), now) if each.text().strip() else None
            for each in (self.start, self.end)
        )
        return Wanted(start, end, self.all_posts.isChecked(), without=self.without)

    def texts(self) -> tuple[str, str]:
        return typed(self.needs.toPlainText()), typed(self.remarks.toPlainText())

    def leave_out(self, entries: frozenset[str]) -> None:
        self._desk.drafts.put(f"{_DRAFT}without", " ".join(sorted(entries)))
        self.changed.emit()

    def clear(self) -> None:
        for each in (self.start, self.end, self.remarks, self.needs):
            each.clear()
        self._desk.drafts.drop(_DRAFT)
