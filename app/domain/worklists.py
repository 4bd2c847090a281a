"""Lists, counts and searches over the board's interventions and people."""

import re
from collections import Counter
from functools import lru_cache
from operator import attrgetter

from msgspec.structs import astuple

from app.domain import times
from app.domain._intervention_fold import at_least
from app.domain.board import Board
from app.domain.coordinates import distance
from app.domain.errors import Refused
from app.domain.interventions import Caller, Intervention, Outcome, Priority, Request, State
from app.domain.language import _
from app.domain.people import Person, PersonState
from app.domain.text import fold

CALL_BACK_AFTER = 12 * times.HOUR
_SAME_SPOT_METRES = 40
_RECENTLY_CLOSED = 6 * times.HOUR
_DUPLICATES_SHOWN = 5
_SHORTEST_PHONE = 6
_PRIORITIES = {priority: rank for rank, priority in enumerate(Priority)}
_NO_CALLER = Caller()
_FILLERS = re.compile(
    r"via|viale|vicolo|v|le|piazza|piazzale|p|za|zza|corso|c|so|largo|strada|loc|localita|fraz"
    r"|frazione|n|nr|civico|civ|san|santa|sant|s|d|di|de|del|dell|della|dei|delle|degli|il|la|l"
)


def counts_by_state(board: Board) -> dict[State, int]:
    counts = Counter(map(attrgetter("state"), board.interventions.values()))
    return {state: counts[state] for state in State}


def open_interventions(board: Board) -> list[Intervention]:
    """The most urgent first, and among those the oldest."""
    found = [each for each in board.interventions.values() if each.open]
    return sorted(found, key=lambda each: _PRIORITIES[each.request.priority])


def to_call_back(board: Board, now: int) -> list[Intervention]:
    return [each for each in board.interventions.values() if is_due_a_call(each, now)]


def is_due_a_call(each: Intervention, now: int) -> bool:
    """Waiting and not urgent, over 12 hours after the request or the last call back."""
    return (
        each.state is State.WAITING
        and each.request.priority is not Priority.URGENT
        and now - max(each.time, each.called_back or 0) > CALL_BACK_AFTER
    )


def without_so115(board: Board) -> list[Intervention]:
    """Still to be entered in SO115. A cancelled request need not be."""
    found = board.interventions.values()
    return [each for each in found if not each.request.so115 and each.state is not State.CANCELLED]


def without_report(board: Board) -> list[Intervention]:
    """Concluded, or closed in another way after a squad had been there, with no report yet."""
    return [
        each
        for each in board.interventions.values()
        if not (each.open or each.report_done)
        and (each.state is State.CONCLUDED or each.arrived_at is not None)
    ]


def still_missing(board: Board) -> list[Person]:
    return [each for each in board.people.values() if each.situation.state is PersonState.MISSING]


def people_of(board: Board, intervention: str) -> list[Person]:
    return [each for each in board.people.values() if each.situation.intervention == intervention]


def outcome_totals(board: Board) -> Outcome:
    """Of every intervention, and of the people listed under none."""
    situations = (each.situation for each in board.people.values())
    apart = [each for each in situations if each.intervention not in board.interventions]
    outcomes = [at_least(Outcome(), apart), *(i.outcome for i in board.interventions.values())]
    return Outcome(
        rescued=sum(each.rescued for each in outcomes),
        injured=sum(each.injured for each in outcomes),
        dead=sum(each.dead for each in outcomes),
        evacuated=sum(each.evacuated for each in outcomes),
    )


def squad_names_of(board: Board, intervention: Intervention) -> list[str]:
    """Every squad that was ever assigned to it."""
    ids = dict.fromkeys(each.squad for each in intervention.assignments)
    return [board.squads[id].name for id in ids if id in board.squads]


def find_intervention(board: Board, typed: str) -> Intervention:
    """By id, or by field number with or without its zeros."""
    if typed in board.interventions:
        return board.interventions[typed]
    wanted = _number_key(typed)
    found = [
        each
        for each in board.interventions.values()
        for number in (each.number, *each.other_numbers)
        if wanted in (_number_key(number), _number_key(number)[:2])
    ]
    if len({each.id for each in found}) == 1:
        return found[0]
    if found:
        message = _("«{number}» può indicare più interventi: {numbers}. Aggiungi il suffisso.")
    else:
        message = _("Nessun intervento ha il numero «{number}». I numeri sono come P1-0042.")
    numbers = ", ".join(each.number for each in found)
    raise Refused(message.format(number=typed.strip()[:40], numbers=numbers))


def find_person(board: Board, typed: str) -> Person:
    if typed in board.people:
        return board.people[typed]
    found = [each for each in board.people.values() if each.number == typed.strip().upper()]
    if len(found) != 1:
        message = _("«{number}» non identifica una persona dell'elenco.")
        raise Refused(message.format(number=typed.strip()[:40]))
    return found[0]


def search_interventions(board: Board, words: str) -> list[Intervention]:
    """Each word must occur in its number, request, outcome, caller or squads."""
    wanted = fold(words).split()
    names = {id: fold(squad.name) for id, squad in board.squads.items()}

    def text(each: Intervention) -> str:
        request = each.request
        place = (request.comune, request.locality, request.address)
        said = (request.type, request.description, request.so115, request.notes, each.outcome.text)
        found = _folded(each.number, *each.other_numbers, *place, *said, each.transferred_to)
        # Personal details stay out of the cache, which no erasure would reach.
        caller = _with_digits(each.caller.name, each.caller.phone)
        return " ".join((found, caller, *(names.get(a.squad, "") for a in each.assignments)))

    return [each for each in board.interventions.values() if _holds(text(each), wanted)]


def search_people(board: Board, words: str) -> list[Person]:
    wanted = fold(words).split()

    def text(each: Person) -> str:
        at = board.interventions.get(each.situation.intervention)
        said = (each.number, *astuple(each.details), *((at.number, at.request.place) if at else ()))
        return _with_digits(" ".join(said), each.details.relative_phone)

    return [each for each in board.people.values() if _holds(text(each), wanted)]


def likely_duplicates(
    board: Board, request: Request, now: int, caller: Caller = _NO_CALLER
) -> list[Intervention]:
    """Open or lately closed ones at the same address or spot, or from the same telephone."""
    phone = _phone(caller.phone)
    found = [
        each
        for each in reversed(list(board.interventions.values()))
        if (each.open or now - (each.closed_at or 0) < _RECENTLY_CLOSED)
        and each.state is not State.CANCELLED
        and ((phone and phone == _phone(each.caller.phone)) or _same_place(request, each.request))
    ]
    return found[:_DUPLICATES_SHOWN]


def _same_place(new: Request, old: Request) -> bool:
    if new.point and old.point and distance(new.point, old.point) <= _SAME_SPOT_METRES:
        return True
    if new.comune and old.comune and _folded(new.comune) != _folded(old.comune):
        return False
    if new.address and old.address:
        (street, numbers), (old_street, old_numbers) = _address(new.address), _address(old.address)
        same_street = bool(street and old_street) and (street <= old_street or old_street <= street)
        return same_street and (not numbers or not old_numbers or numbers == old_numbers)
    if new.description and _folded(new.description) == _folded(old.description):
        return True
    return bool(new.locality) and _folded(new.locality, new.type) == _folded(old.locality, old.type)


@lru_cache(maxsize=2**14)
def _address(text: str) -> tuple[frozenset[str], frozenset[str]]:
    """Its telling words, and its numbers."""
    words = frozenset(w for w in re.findall(r"[^\W\d_]+", fold(text)) if not _FILLERS.fullmatch(w))
    return words, frozenset(re.findall(r"\d+", text))


@lru_cache(maxsize=2**15)
def _folded(*texts: str) -> str:
    return fold(" ".join(texts))


@lru_cache(maxsize=2**14)
def _number_key(number: str) -> tuple[str, ...]:
    tag, *rest = re.split(r"[\s-]+", number.strip().upper())
    return (tag, *(piece.lstrip("0") for piece in rest))


def _phone(text: str) -> str:
    digits = re.sub(r"\D", "", re.sub(r"^\s*(\+|00)39", "", text)) if text else ""
    return digits if len(digits) >= _SHORTEST_PHONE else ""


def _with_digits(text: str, phone: str) -> str:
    return f"{fold(text)} {phone} {_phone(phone)}" if text or phone else ""


def _holds(text: str, words: list[str]) -> bool:
    return all(word in text for word in words)
