"""Other posts' emergencies: which of them belong with ours, and how old their news is."""

from collections.abc import Iterable, Sequence
from datetime import date
from enum import StrEnum

from msgspec import Struct

from app.domain import times
from app.domain.board import Board
from app.domain.codem import CodemLevel, parse_codem
from app.domain.emergencies import Emergency
from app.domain.errors import Refused
from app.domain.interventions import State
from app.domain.language import _, ngettext
from app.domain.squads import Status
from app.domain.text import fold
from app.domain.watch import WATCH_AHEAD
from app.domain.worklists import counts_by_state, still_missing

STALE_AFTER = times.HOUR
_EARLIEST = times.day_start(date(2026, 1, 1))
_SHORTEST_ID = 6
_CHOICES_SHOWN = 8


class Linking(Struct, frozen=True):
    """The server's word: the CODEMs granted, and (CODEM, the one above it) pairs."""

    granted: tuple[str, ...] = ()
    links: tuple[tuple[str, str], ...] = ()


class Reach(StrEnum):
    """How an emergency stands to the current one, nearest first."""

    LINKED = "linked"
    UNLINKED = "unlinked"
    OTHER_KIND = "other-kind"
    """An exercise seen from a real emergency, or the reverse."""


class Figures(Struct, frozen=True):
    """Squads and people count those who are there."""

    squads: dict[Status, int]
    people: int
    interventions: dict[State, int]
    missing: int

    @property
    def running(self) -> int:
        """Interventions that are open and no longer waiting."""
        return sum(self.interventions[s] for s in (State.ASSIGNED, State.ON_SCENE, State.SUSPENDED))


class Neighbour(Struct, frozen=True):
    emergency: Emergency
    reach: Reach
    board: Board
    figures: Figures
    written: tuple[int, ...]
    """What its seats' clocks said at the last event of each of their logs."""

    def heard(self, now: int) -> int | None:
        """When it last wrote anything. None if no clock of its own can be believed."""
        return max((t for t in self.written if _EARLIEST <= t <= now + WATCH_AHEAD), default=None)

    def is_stale(self, now: int) -> bool:
        heard = self.heard(now)
        return not self.emergency.closed and (heard is None or now - heard >= STALE_AFTER)

    def age(self, now: int) -> str:
        heard = self.heard(now)
        if heard is None:
            return _("età ignota")
        minutes = (now - heard) // times.MINUTE
        if minutes < 1:
            return _("adesso")
        if minutes < 100:
            return _("{minutes} min fa").format(minutes=minutes)
        if minutes < 48 * 60:
            return ngettext("{n} ora fa", "{n} ore fa", minutes // 60)
        return _("{days} giorni fa").format(days=minutes // (24 * 60))


def figures(board: Board) -> Figures:
    here = [each for each in board.squads.values() if each.present]
    statuses = [each.status for each in here]
    return Figures(
        {status: statuses.count(status) for status in Status},
        sum(each.people for each in here),
        counts_by_state(board),
        len(still_missing(board)),
    )


def added_up(parts: Sequence[Figures]) -> Figures:
    return Figures(
        {status: sum(each.squads[status] for each in parts) for status in Status},
        sum(each.people for each in parts),
        {state: sum(each.interventions[state] for each in parts) for state in State},
        sum(each.missing for each in parts),
    )


def checked_upper(codem: str, typed: str) -> str:
    """The code typed, if an emergency that bears `codem` may be linked under it."""
    if not typed.strip():
        return ""
    upper = parse_codem(typed)
    if not codem:
        raise Refused(_("Prima del CODEM superiore serve il CODEM dell'emergenza."))
    own, levels = parse_codem(codem), list(CodemLevel)
    if levels.index(upper.level) <= levels.index(own.level):
        message = _(
            "{upper} non è di livello superiore a {own}: un CODEM provinciale sta sotto uno "
            "regionale o nazionale, uno regionale sotto uno nazionale."
        )
    elif upper.region not in (None, own.region):
        message = _("Il CODEM superiore {upper} è di una regione diversa da quella di {own}.")
    else:
        return upper.code
    raise Refused(message.format(upper=upper.code, own=own.code))


def others_around(
    own: Emergency, held: Sequence[Emergency], linking: Linking, home: str
) -> list[tuple[Emergency, Reach]]:
    """The emergencies of every post but `home`, the nearest first and then by name."""
    links = [*linking.links, *((e.codem, e.under) for e in held if e.exercise == own.exercise)]
    within = {own.codem, *linking.granted} - {""}
    while more := {code for code, upper in links if code and upper in within} - within:
        within |= more

    def reach(each: Emergency) -> Reach:
        if each.exercise != own.exercise:
            return Reach.OTHER_KIND
        return Reach.LINKED if each.codem in within else Reach.UNLINKED

    found = [(each, reach(each)) for each in held if each.post != home]
    return sorted(found, key=lambda f: (_nearness(*f), fold(f[0].post_name), f[0].scopes))


def find_other(others: Iterable[tuple[Emergency, Reach]], typed: str) -> Emergency:
    """By id, by name or by part of one. Of a post's emergencies, the nearest is meant."""
    key, others = fold(typed), list(others)
    by_id = len(key) >= _SHORTEST_ID
    found = [f for f in others if by_id and any(scope.startswith(key) for scope in f[0].scopes)]
    found = found or [f for f in others if key == fold(f[0].post_name)]
    found = found or [f for f in others if key and key in fold(f[0].post_name)]
    if not found:
        raise unknown_post(typed)
    best = min(_nearness(*each) for each in found)
    meant = [each[0] for each in found if _nearness(*each) == best]
    if len(meant) > 1:
        named = (f"{e.post_name} {e.codem} ({e.id[:8]})" for e in meant[:_CHOICES_SHOWN])
        message = _("«{post}» può indicare più posti: {choices}. Usa il nome intero, o l'id.")
        raise Refused(message.format(post=typed.strip()[:60], choices=", ".join(named)))
    return meant[0]


def unknown_post(typed: str) -> Refused:
    message = _("«{post}» non è tra i posti di comando di cui questo PC ha il diario.")
    return Refused(message.format(post=typed.strip()[:60]))


def _nearness(emergency: Emergency, reach: Reach) -> tuple[int, bool]:
    return list(Reach).index(reach), emergency.closed
