"""Puts the page of the links together."""

from app.domain.language import _
from app.ui._kit.controls import Label, Paragraph
from app.ui._kit.layouts import STRETCH, card, column, row, scrolling
from app.ui._links.findings import Findings
from app.ui._links.seats import SeatsCard
from app.ui._links.server import ServerCard
from app.ui._links.stick import Stick
from app.ui._screen import Screen, Shell


class LinksScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self.desk.links.start()
        self.server, self.seats = ServerCard(self.desk), SeatsCard(self.desk)
        self.stick, self.findings = Stick(self.desk), Findings(self.desk)
        about = _("Senza rete: scrivi qui, leggi sull'altro PC, e poi al contrario.")
        stick = card(_("Chiavetta USB"), Paragraph(about, "muted"), self.stick)
        left = column(self.server, self.seats, STRETCH, gap=12)
        right = column(stick, self.findings, STRETCH, gap=12)
        self.lay_out(
            Label(_("Collegamenti"), "title"), (scrolling(row((left, 1), (right, 1), gap=12)), 1)
        )

    def enter(self) -> None:
        self.server.refresh()
        (self.server.now if self.server.now.isVisible() else self.server.join).setFocus()
