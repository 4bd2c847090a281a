"""Refusals that several parts make, in the same words."""

from app.domain.errors import Refused
from app.domain.language import _


def check_count(count: int, label: str, limit: int) -> None:
    if not 0 <= count <= limit:
        message = _("{label}: serve un numero tra 0 e {limit}.")
        raise Refused(message.format(label=label, limit=limit))


def item_gone() -> Refused:
    return Refused(_("L'elemento non c'è più: è stato tolto, forse da un'altra postazione."))


def emergency_switched() -> Refused:
    return Refused(_("Nel frattempo è stata scelta un'altra emergenza. Ripeti l'operazione."))
