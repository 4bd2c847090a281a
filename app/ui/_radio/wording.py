"""Radio traffic, in words."""

from collections.abc import Sequence

from app.domain.language import _, ngettext
from app.domain.radio import Outgoing, RadioHeard
from app.domain.radio_codes import MEANINGS, meaning_name
from app.domain.signals import Delivery
from app.domain.squads import Squad
from app.domain.times import MINUTE
from app.radio.states import LinkState, State
from app.ui._links.wording import Summary

_NO_NEWS = 10 * MINUTE
_WORST_FIRST = (Delivery.FAILED, Delivery.QUEUED, Delivery.SENT, Delivery.DELIVERED)


def caller(squad: Squad | None, radio: str) -> str:
    if squad:
        return squad.name
    return _("Radio {id}").format(id=radio) if radio else _("Radio non identificata")


def said(heard: RadioHeard) -> str:
    """A code with no meaning is shown as it was sent."""
    if heard.meaning in MEANINGS:
        return _(meaning_name(MEANINGS[heard.meaning]))
    if heard.status is None:
        return f"«{heard.text}»"
    return _("stato {status}, senza significato").format(status=heard.status)


def delivery(text: Outgoing, radio: str, now: int) -> tuple[str, str]:
    """A name and a tone. No news follows a text whose window was closed, or crashed."""
    state = text.state(radio)
    if state is Delivery.QUEUED and now - text.sent.time > _NO_NEWS:
        return _("Esito ignoto"), "amber"
    return {
        Delivery.QUEUED: (_("In invio"), "grey"),
        Delivery.SENT: (_("Inviato"), "blue"),
        Delivery.DELIVERED: (_("Consegnato"), "green"),
        Delivery.FAILED: (_("Non arrivato"), "red"),
    }[state]


def outcome(text: Outgoing, now: int) -> tuple[str, str]:
    """A text to many radios is as far on as the worst of them."""
    if 0 < len(text.missed) < len(text.sent.radios):
        return ngettext("{n} non arrivato", "{n} non arrivati", len(text.missed)), "red"
    worst = min(text.sent.radios, key=lambda each: _WORST_FIRST.index(text.state(each)), default="")
    return delivery(text, worst, now)


def _of_the_radio(link: LinkState) -> str:
    """A link's own label is masculine, and «Radio» is not."""
    if link.state is State.UP and link.proven:
        return _("collegata")
    said = {State.DOWN: _("interrotta"), State.SILENT: _("non risponde")}
    return said.get(link.state) or link.label.lower()


def summary(states: Sequence[LinkState], waiting: int) -> Summary | None:
    """For the header."""
    on = [each for each in states if each.state is not State.OFF]
    if not on and not waiting:
        return None
    up = sum(each.state is State.UP for each in on)
    title = ngettext("Radio: {n} in coda", "Radio: {n} in coda", waiting) if waiting else _("Radio")
    detail = _("{up} di {count} attive").format(up=up, count=len(on))
    if len(states) == 1 or not on:
        detail = _of_the_radio(on[0]) if on else _("da un'altra postazione")
    if any(each.is_lost for each in on):
        return Summary(title, detail, "access-point-off", "amber")
    return Summary(title, detail, "radio-tower", "green" * (bool(on) and up == len(on)))
