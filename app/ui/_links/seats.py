"""The van's other seats."""

from app.domain.language import _
from app.post import Device
from app.sync.service import LinkStatus, Status
from app.ui._desk import Desk
from app.ui._kit.controls import Button, Check, Field, Label, Paragraph, Remark
from app.ui._kit.layouts import STRETCH, Flow, box, bring_into_view, captioned, card, column, row
from app.ui._links import wording
from app.ui._links.card import LinkCard
from app.ui._links.joining import PairForm


class SeatsCard(LinkCard):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.seats, self.where, self._steps = Remark(), Remark(), Remark()
        self.listening = Check(_("Condividi il diario sulla rete locale"))
        self.listening.clicked.connect(lambda on: self.ask(lambda s: s.set_listening(on)))
        self.code = Label("", "title")
        self._offer = Button(_("Mostra un codice"), self._toggle_offer)
        self.pair = PairForm(desk)
        self.address = Field(_("Indirizzo di una postazione già abbinata"))
        self.address.returnPressed.connect(self._add_address)
        call = Button(_("Chiama"), self._add_address)
        self._typed = box(row((captioned(self.address), 1), column(STRETCH, call)))
        self._type = Button(_("Scrivi un indirizzo…"), lambda: self._open(typed=True))
        buttons = Flow(
            self._offer, Button(_("Ho un codice…"), lambda: self._open(typed=False)), self._type
        )
        about = _("I PC dello stesso posto di comando scrivono un solo diario, anche senza server.")
        parts = (self.seats, self.listening, self.where, buttons, self.code, self._steps)
        self.setLayout(
            column(
                card(
                    _("Altre postazioni"),
                    Paragraph(about, "muted"),
                    *parts,
                    self.pair,
                    self._typed,
                    self.error,
                )
            )
        )
        for each in (self.code, self.pair, self._typed):
            each.hide()
        self._count = 0

    def show_status(self, status: Status, now: int) -> None:
        if len(status.seats) > self._count:
            self.pair.hide()
        self._count = len(status.seats)
        self.seats.say("\n".join(_line(each, now) for each in status.seats))
        self.listening.setChecked(status.listening)
        addresses = ", ".join(status.addresses)
        here = _("Indirizzo di questo PC: {addresses}").format(addresses=addresses)
        self.where.say(
            status.listen_error or here * bool(addresses), "amber" * bool(status.listen_error)
        )
        self._type.setVisible(bool(status.seats))
        offer = status.pairing
        self._offer.rename(_("Ritira il codice") if offer else _("Mostra un codice"))
        if offer and offer.code != self.code.text():
            self.desk.soon(lambda: bring_into_view(self._steps))
        self.code.setText(offer.code if offer else "")
        self.code.setVisible(offer is not None)
        steps = _(
            "Sull'altro PC scegli «Ho un codice» o, se è nuovo, «Unisciti a un diario». "
            "Vale una volta, ancora per {minutes} min."
        )
        self._steps.say(steps.format(minutes=-(-offer.seconds_left // 60)) if offer else "")

    def _toggle_offer(self) -> None:
        status = self.desk.links.status
        is_open = bool(status and status.pairing)
        self.ask(lambda service: service.close_pairing() if is_open else service.open_pairing())

    def _open(self, *, typed: bool) -> None:
        self._typed.setVisible(typed)
        self.pair.setVisible(not typed)
        (self.address if typed else self.pair.code).setFocus()

    def _add_address(self) -> None:
        def done(found: Device) -> None:
            self._typed.hide()
            self.desk.notices.done(_("Risponde la postazione {tag}.").format(tag=found.tag))

        address = self.address.text()
        self.ask(lambda service: service.add_address(address), done)


def _line(link: LinkStatus, now: int) -> str:
    if not wording.has_met(link):
        return f"{link.label}: {_('mai vista sulla rete locale')}"
    if wording.needs_someone(link):
        state = wording.cause(link).rstrip(".") or _("da controllare")
    else:
        state = _("in rete") if link.connected else _("non in rete")
    return f"{link.label}: {state} · {wording.backlog(link, now)}"
