"""Every known device, and what was refused or came into conflict."""

from PySide6.QtCore import QTimer
from PySide6.QtGui import QHideEvent

from app.domain.language import _
from app.domain.log import fingerprint
from app.sync.review import Known, Review, review
from app.sync.service import Status
from app.ui._desk import Desk
from app.ui._kit.controls import Button, Paragraph, Remark
from app.ui._kit.items import Item, ItemList, item_height
from app.ui._kit.layouts import Flow, card, column, framed
from app.ui._links.card import LinkCard

_ROWS_SHOWN = 4
_PAUSE_MS = 1000


class Findings(LinkCard):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._review = Review()
        self._reading = self._stale = False
        self._doomed = ""
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._catch_up)
        self.troubles, self.own = Remark(), Paragraph()
        self.devices = ItemList(_("Dispositivi conosciuti"))
        self.devices.chosen.connect(self._chosen)
        self.drop = Button(_("Escludi il PC scelto"), self._drop)
        checks = card(_("Eventi rifiutati e conflitti"), self.troubles)
        parts = (self.own, framed(self.devices), Flow(self.drop), self.error)
        self.setLayout(column(checks, card(_("Dispositivi conosciuti"), *parts), gap=12))
        self.drop.hide()
        desk.changed.connect(self.refresh)

    def show_status(self, status: Status, now: int) -> None:
        self._stale = self._reading or self._pause.isActive()
        if not self._stale:
            self._reading = True
            self.desk.reader.submit(lambda: review(self.desk.post, status), self._show, self.failed)

    def hideEvent(self, event: QHideEvent) -> None:
        self._pause.stop()

    def _catch_up(self) -> None:
        if self._stale:
            self.refresh()

    def _show(self, found: Review) -> None:
        self._review, self._reading = found, False
        self._pause.start()
        said = "\n".join(f"• {each}" for each in (*found.refused, *found.conflicts))
        self.troubles.say(said or _("Nessuno."), "amber" * bool(said))
        items = [_item(each) for each in found.devices]
        self.devices.show_items(items)
        self.devices.setFixedHeight(item_height() * min(max(len(items), 1), _ROWS_SHOWN) + 4)
        if found.own:
            own = _("Impronta di questo PC: {fingerprint}")
            self.own.setText(own.format(fingerprint=fingerprint(found.own.hex())))
        self.drop.setVisible(self._can_drop(self.devices.key))

    def _can_drop(self, key: str) -> bool:
        seats = (k.device for k in self._review.devices if k.device.own_post and not k.revoked)
        return any(each.key.hex() == key and not each.this_seat for each in seats)

    def _chosen(self, key: str) -> None:
        self._doomed = ""
        self.error.say("")
        self.drop.setVisible(self._can_drop(key))

    def _drop(self) -> None:
        key = self.devices.key
        if self._doomed != key:
            self._doomed = key
            said = _(
                "Ciò che ha già scritto resta; ciò che scriverà sarà tenuto a parte su questo PC. "
                "Se è perso o rubato, fallo revocare anche sul server. Premi ancora per confermare."
            )
            self.error.say(said, "amber")
            return
        self._pause.stop()
        self.ask(lambda service: service.drop(bytes.fromhex(key)))


def _item(known: Known) -> Item:
    device = known.device
    if known.revoked:
        badge, tone = _("Revocato"), "amber"
    elif device.this_seat:
        badge, tone = _("Questo PC"), "blue"
    else:
        badge, tone = (
            (_("Nostra postazione"), "green") if device.own_post else (_("Altro posto"), "grey")
        )
    key = device.key.hex()
    return Item(key, f"{device.post_name} · {device.tag}", fingerprint(key), badge, tone)
