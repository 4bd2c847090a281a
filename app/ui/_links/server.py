"""The link to the national server."""

from functools import partial

from PySide6.QtGui import QHideEvent

from app.domain import times
from app.domain.language import _, ngettext
from app.sync import _links as links
from app.sync.exchange import Outcome
from app.sync.review import unshared
from app.sync.service import Status
from app.ui import _wording
from app.ui._desk import Desk
from app.ui._kit.controls import Button, Check, Paragraph, Remark
from app.ui._kit.layouts import Flow, box, card, column
from app.ui._links import wording
from app.ui._links.card import LinkCard
from app.ui._links.joining import JoinForm


class ServerCard(LinkCard):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.state, self.cause, self.grants = Remark(), Remark(), Remark()
        self.used, self.files = Remark(), Remark()
        self.join = JoinForm(desk)
        self.now = Button(_("Sincronizza ora"), partial(self._sync, False))
        self.satellite = Check(_("Satellite: trattieni gli allegati"))
        self.satellite.clicked.connect(lambda on: self.ask(lambda s: s.set_satellite(on)))
        self._send_files = Button(_("Scambia gli allegati ora"), partial(self._sync, True))
        self._other = Button(_("Nuovo invito…"), self._offer_joining)
        self._leave = Button(_("Scollega"), self._disconnect)
        reset = Button(_("Azzera il conteggio"), lambda: self.ask(lambda s: s.reset_counter()))
        self._about = Paragraph(
            _("Con un invito dell'amministratore, il diario arriva da solo a DOA, CRA e CON."),
            "muted",
        )
        self._joined = box(
            column(
                self.satellite,
                self.used,
                self.files,
                Flow(self.now, self._send_files, reset, self._other, self._leave),
            )
        )
        parts = (self._about, self.state, self.cause, self.grants, self._joined, self.join)
        self.setLayout(column(card(_("Server nazionale"), *parts, self.error)))
        self._is_leaving = False
        self._url: str | None = None

    def show_status(self, status: Status, now: int) -> None:
        link, held = status.server, status.held_back
        self._about.setVisible(link is None)
        self._joined.setVisible(link is not None)
        if (url := link.label if link else "") != self._url:
            self._url = url
            self.join.setVisible(link is None)
        if link is None:
            for each in (self.state, self.cause, self.grants):
                each.say("")
            return
        word, ink = wording.state(link)
        self.state.say(f"{link.label}: {word} · {wording.backlog(link, now)}", ink)
        self.cause.say(wording.cause(link), ink)
        self._show_grants()
        self.satellite.setChecked(status.satellite)
        used = _("Traffico dal {time}: {size}, più la cifratura.")
        since, size = times.full_label(link.used_since or now), _wording.file_size(link.used)
        self.used.say(used.format(time=since, size=size))
        files = ngettext(
            "Un allegato in attesa, {size}.", "{n} allegati in attesa, {size}.", held.count
        )
        self.files.say(files.format(size=_wording.file_size(held.bytes)) if held.count else "")
        self._send_files.setVisible(status.satellite and bool(held.count))

    def _show_grants(self) -> None:
        codems, warning = links.load(self.desk.post).standing.codems, unshared(self.desk.post)
        granted = _("CODEM concessi: {codems}.").format(codems=", ".join(codems)) * bool(codems)
        self.grants.say(warning or granted, "amber" * bool(warning))

    def _sync(self, files: bool) -> None:
        def done(outcome: Outcome) -> None:
            self.error.say("")
            said = _("Sincronizzato. Eventi inviati: {sent}; ricevuti: {received}.")
            self.desk.notices.done(said.format(sent=outcome.sent, received=outcome.received))

        title = _("Sincronizzazione")
        if not self.desk.is_doing(title):
            work = partial(self.desk.links.service.sync_now, files)
            self.desk.job(title, work, done, lambda error: self.desk.notices.remark(str(error)))

    def _offer_joining(self) -> None:
        self.join.show()
        self.join.setFocus()

    def _disconnect(self) -> None:
        """Coming back takes a new invitation, so one stray touch must not do it."""
        self._is_leaving = not self._is_leaving
        if self._is_leaving:
            self.error.say(
                _("Per ricollegarsi servirà un nuovo invito. Premi ancora Scollega."), "amber"
            )
        else:
            self.ask(lambda service: service.leave_server())

    def hideEvent(self, event: QHideEvent) -> None:
        self._is_leaving = False
        self.error.say("")
