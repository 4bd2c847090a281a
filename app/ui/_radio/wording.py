"""Radio traffic, in words."""

from collections import Counter

from app.domain.language import _, ngettext
from app.domain.radio import Outgoing, RadioHeard
from app.domain.radio_codes import MEANINGS, meaning_name
from app.domain.signals import Delivery
from app.domain.squads import Squad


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


def delivery(state: Delivery) -> tuple[str, str]:
    """Its name and its tone."""
    return {
        Delivery.QUEUED: (_("In invio"), "grey"),
        Delivery.SENT: (_("Inviato"), "blue"),
        Delivery.DELIVERED: (_("Consegnato"), "green"),
        Delivery.FAILED: (_("Non arrivato"), "red"),
    }[state]


def outcome(text: Outgoing) -> tuple[str, str]:
    """A text to many radios is as far on as the worst of them."""
    counts = Counter(text.state(radio) for radio in text.sent.radios)
    if (failed := counts[Delivery.FAILED]) and failed < len(text.sent.radios):
        return ngettext("{n} non arrivato", "{n} non arrivati", failed), "red"
    order = (Delivery.FAILED, Delivery.QUEUED, Delivery.SENT)
    return delivery(next((each for each in order if counts[each]), Delivery.DELIVERED))
