"""The state of the links, in words. Being offline is normal, and is not worded as an error."""

from typing import TYPE_CHECKING, NamedTuple

from app.domain import times
from app.domain.language import _

if TYPE_CHECKING:
    from app.sync.service import LinkStatus, Status


class Summary(NamedTuple):
    title: str
    detail: str
    icon: str
    ink: str


def when(time: int, now: int) -> str:
    return times.label_on(times.day_of(now), time)


def cause(link: "LinkStatus") -> str:
    from app.sync.trouble import explain

    return link.error or (explain(link.trouble) if link.trouble else "")


def needs_someone(link: "LinkStatus") -> bool:
    from app.sync.trouble import PASSING

    return bool(link.error or link.refused_there or (link.trouble and link.trouble not in PASSING))


def state(link: "LinkStatus") -> tuple[str, str]:
    """A word or two, and their ink."""
    if needs_someone(link):
        return _("da controllare"), "amber"
    if link.connected:
        return _("collegato"), "green"
    return (_("senza rete") if link.trouble else _("in attesa")), ""


def backlog(link: "LinkStatus", now: int) -> str:
    waiting = link.waiting
    if link.progress and link.progress[1]:
        return _("scambio in corso, {percent}%").format(
            percent=100 * link.progress[0] // link.progress[1]
        )
    if waiting.since is not None:
        said = _("{count} da inviare · dalle {time}")
        return said.format(count=waiting.entries or waiting.events, time=when(waiting.since, now))
    if link.connected or link.reached is None:
        return _("tutto inviato")
    return _("tutto inviato · ultimo {time}").format(time=when(link.reached, now))


def server_summary(link: "LinkStatus", now: int) -> Summary:
    word, ink = state(link)
    icons = {"green": "cloud-check-outline", "amber": "cloud-alert", "": "cloud-off-outline"}
    return Summary(_("Server: {state}").format(state=word), backlog(link, now), icons[ink], ink)


def has_met(seat: "LinkStatus") -> bool:
    """On the LAN. A seat may be known only through the server or a stick."""
    return seat.connected or bool(seat.address) or seat.reached is not None


def seats_summary(status: "Status", now: int) -> Summary | None:
    seats = [each for each in status.seats if has_met(each)]
    if not seats and not status.listen_error:
        return None
    here = [each for each in seats if each.connected]
    if status.listen_error:
        return Summary(_("Postazioni"), _("da controllare"), "lan-disconnect", "amber")
    if not here:
        behind = [each for each in seats if each.waiting.since is not None]
        nearest = min(behind, key=lambda each: each.waiting.events, default=None)
        detail = backlog(nearest, now) if len(behind) == len(seats) and nearest else _("allineate")
        return Summary(_("Postazioni: nessuna in rete"), detail, "lan-disconnect", "")
    if len(here) < len(seats):
        detail = _("{count} di {total} in rete").format(count=len(here), total=len(seats))
    elif busy := next((each for each in here if each.progress), None):
        detail = backlog(busy, now)
    else:
        detail = _("{count} in rete").format(count=len(here))
    return Summary(_("Postazioni"), detail, "lan-connect", "green")
