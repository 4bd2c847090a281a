"""Puts the page of the links together."""

from app.domain.errors import Refused
from app.domain.language import _
from app.ui._kit.controls import Button, Label, Paragraph
from app.ui._kit.layouts import STRETCH, box, card, column, row, scrolling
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
        page = column(row((left, 1), (right, 1), gap=12), gap=12)
        self.leave: Button | None = None
        try:
            self.desk.post.refuse_if_practice()
        except Refused as refusal:
            self.leave = Button(_("Torna ai dati veri"), shell.switch_exercise)
            why = box(row((Paragraph(str(refusal)), 1), self.leave, margin=12))
            why.setProperty("tone", "blue")
            page.insertWidget(0, why)
            for each in (self.server, self.seats, self.stick):
                each.setEnabled(False)
        self.lay_out(Label(_("Collegamenti"), "title"), (scrolling(page), 1))

    def enter(self) -> None:
        self.server.refresh()
        if self.leave:  # Not the button: a stray Enter would end the exercise.
            self.setFocus()
        else:
            (self.server.now if self.server.now.isVisible() else self.server.join).setFocus()
