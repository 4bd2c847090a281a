"""The first start of a laptop that joins a logbook which exists already."""

from collections.abc import Callable

from PySide6.QtWidgets import QFrame

from app.domain.language import _
from app.ui._desk import Desk
from app.ui._kit.controls import Label, Paragraph, Remark
from app.ui._kit.layouts import card, column, title_row
from app.ui._links import wording
from app.ui._links.joining import JoinForm, PairForm
from app.ui._links.stick import Stick


class Arriving(QFrame):
    def __init__(self, desk: Desk, back: Callable[[], object]) -> None:
        super().__init__()
        self._desk = desk
        self.pair, self.join, self.stick = PairForm(desk), JoinForm(desk), Stick(desk)
        self.state = Remark()
        steps = _("Sull'altro PC apri Collegamenti e scegli «Mostra un codice».")
        self.setLayout(
            column(
                title_row(Label(_("Unisciti a un diario"), "title"), back),
                card(_("Ho un codice"), Paragraph(steps, "muted"), self.pair),
                card(_("Ho un invito del server"), self.join, self.state),
                card(_("Ho una chiavetta"), self.stick),
            )
        )
        desk.links.changed.connect(self._refresh)

    def _refresh(self) -> None:
        status = self._desk.links.status
        if link := status and status.server:
            now = self._desk.post.now()
            if link.reached is not None and not link.progress:
                said = _("Sul server questo posto non ha ancora un diario: chiudi e iniziane uno.")
                self.state.say(said, "blue")
            else:
                self.state.say(wording.cause(link) or wording.backlog(link, now))
