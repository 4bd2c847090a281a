"""The two ways into a post's links: the server's invitation, and another seat's code."""

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QHideEvent, QShowEvent

from app.domain.errors import CampaleError, Refused
from app.domain.language import _
from app.domain.posts import Seat, seat_changes
from app.domain.progress import Progress
from app.ui._desk import Desk
from app.ui._forms import Form
from app.ui._kit.controls import Field, Remark
from app.ui._kit.layouts import STRETCH, captioned, column, row


class _Entrance(Form):
    """Its work is a job, since the network may take long to answer."""

    def enter(self, title: str, work: Callable[[Progress], Seat], said: str) -> None:
        before = self.desk.state.seat

        def done(seat: Seat) -> None:
            self._busy = False
            self.error.say("")
            for field in self.findChildren(Field):
                field.clear()
            message = said.format(post=seat.post_name, tag=seat.tag)
            self.desk.notices.done(" ".join([message, *seat_changes(before, seat)]))
            self.desk.resume()

        def failed(error: CampaleError) -> None:
            self._busy = False
            self.error.say(str(error), "red")
            if not self.isVisible():
                self.desk.report(error)

        self._busy = True
        self.desk.links.start()
        self.desk.job(title, work, done, failed)


class JoinForm(_Entrance):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk, _("Collega al server"))
        self.invitation = Field(_("Invito"), _("Incolla qui l'invito: CAMPALE1-…"))
        self.invitation.setMaxLength(20_000)
        self.confirm_on_enter(self.invitation)
        line = row((captioned(self.invitation), 1), column(STRETCH, self.button))
        self.lay_out(line, self.error, margin=0)
        self.setFocusProxy(self.invitation)

    def confirm(self) -> None:
        text, service = self.invitation.text(), self.desk.links.service
        said = _("Collegato al server come postazione {tag} di {post}.")
        self.enter(_("Collegamento al server"), lambda _progress: service.join(text), said)


class PairForm(_Entrance):
    """While it shows, it looks for a seat that is offering a code."""

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk, _("Abbina"))
        self.address = Field(_("Indirizzo dell'altro PC"), _("Si compila da solo, se lo trova"))
        self.code = Field(_("Codice"), _("8 cifre"))
        self._found, self._suggested = Remark(), ""
        self.address.returnPressed.connect(self.code.setFocus)
        self.confirm_on_enter(self.code)
        fields = (captioned(self.address), 2), (captioned(self.code), 1)
        self.lay_out(row(*fields, column(STRETCH, self.button)), self._found, self.error, margin=0)
        desk.links.changed.connect(self._refresh)

    def confirm(self) -> None:
        address, code = self.address.text(), self.code.text()
        if not address.strip():
            self.address.setFocus()
            raise Refused(_("Scrivi l'indirizzo che l'altro PC mostra accanto al codice."))
        said = _("Abbinato: questo PC è la postazione {tag} di {post}.")
        self.enter(_("Abbinamento"), partial(self.desk.links.service.pair, address, code), said)

    def showEvent(self, event: QShowEvent) -> None:
        self._look_around(True)

    def hideEvent(self, event: QHideEvent) -> None:
        self._look_around(False)

    def _look_around(self, on: bool) -> None:
        self.desk.links.do(lambda s: s.look_around(on), lambda _n: None, self.desk.report)

    def _refresh(self) -> None:
        status = self.desk.links.status
        offering = [each for each in (status.nearby if status else ()) if each.pairing]
        names = (f"{each.post_name} {each.tag} ({each.address})" for each in offering[:3])
        found = _("In attesa di abbinamento: {seats}").format(seats=", ".join(names))
        self._found.say(found if offering else "")
        if len(offering) == 1 and self.address.text() in ("", self._suggested):
            self._suggested = offering[0].address
            if self.address.text() != self._suggested:
                self.address.setText(self._suggested)
