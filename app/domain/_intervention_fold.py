"""Works out one intervention or person from records that come sorted by logical clock."""

from collections.abc import Collection, Mapping, Sequence

from msgspec.structs import replace

from app.domain._merging import Logged, merged
from app.domain._squad_fold import Stamps
from app.domain.interventions import (
    CLOSED,
    STOPPED,
    Assignment,
    CalledBack,
    Caller,
    CallerSet,
    Intervention,
    InterventionEdited,
    InterventionTaken,
    Outcome,
    OutcomeSet,
    ReportFiled,
    SquadAssigned,
    SquadReleased,
    State,
    StateSet,
)
from app.domain.people import (
    Details,
    DetailsSet,
    Person,
    PersonAdded,
    PersonEdited,
    PersonState,
    Situation,
)

_NO_STAMPS = Stamps()
_NO_OUTCOME = Outcome()
_NO_CALLER = Caller()


def field_number(tag: str, serial: int) -> str:
    return f"{tag}-{serial:04}"


def person_number(tag: str, serial: int) -> str:
    return f"{tag}-N{serial:03}"


def fold_intervention(
    items: Sequence[Logged],
    *,
    codem: str,
    stamps: Mapping[tuple[str, int], Stamps],
    listed: Collection[Situation],
    personal: Sequence[Logged],
    erased: bool,
    clashing: Collection[tuple[str, int]],
) -> Intervention | None:
    """None until the record that took it has arrived. `stamps` go by squad and turn."""
    takings = [(e.record, e.log) for e in items if isinstance(e.record, InterventionTaken)]
    if not takings:
        return None
    taken = takings[0][0]
    request, outcome = taken.request, taken.outcome or _NO_OUTCOME
    said: StateSet | None = None
    called_back, report_done = None, False
    sent: dict[tuple[str, int], int] = {}
    recalled: set[tuple[str, int]] = set()
    stopped: set[tuple[str, int]] = set()
    this_round: set[tuple[str, int]] = set()
    for each in items:
        record = each.record
        if isinstance(record, SquadAssigned):
            key = (record.squad, record.turn)
            sent.setdefault(key, record.time)
            stopped.discard(key)
            this_round.add(key)
        elif isinstance(record, StateSet):
            said = record
            if record.state in STOPPED:
                stopped.update(sent)
            if record.state in STOPPED or record.state is State.WAITING:
                this_round.clear()
        elif isinstance(record, SquadReleased):
            recalled.add((record.squad, record.turn))
        elif isinstance(record, InterventionEdited):
            request = merged(request, record.request, record.fields)
        elif isinstance(record, OutcomeSet):
            outcome = merged(outcome, record.outcome, record.fields)
        elif isinstance(record, CalledBack):
            called_back = max(called_back or 0, record.time)
        elif isinstance(record, ReportFiled):
            report_done = record.done

    state = said.state if said else taken.state
    assignments = []
    for key, time in sent.items():
        got = stamps.get(key, _NO_STAMPS)
        active = not (state in STOPPED or got.over or key in recalled or key in stopped)
        assignments.append(
            Assignment(*key, time, got.departed, got.arrived, got.left, got.back, active)
        )
    needs_outcome = False
    if state not in STOPPED and (
        current := [a for a in assignments if a.active or (a.squad, a.turn) in this_round]
    ):
        working = [each for each in current if each.active]
        reached = state is State.ON_SCENE or any(a.arrived is not None for a in working or current)
        if working:
            state = State.ON_SCENE if reached else State.ASSIGNED
        else:
            # Leaving does not say that the work is done: only an operator can conclude it.
            state, needs_outcome = (State.SUSPENDED if reached else State.WAITING), reached

    numbers = [
        field_number(each.tag, each.serial)
        + (f"-{log[:4].upper()}" if (each.tag, each.serial) in clashing else "")
        for each, log in takings
    ]
    holds = said if said and said.state is state else None
    return Intervention(
        id=taken.intervention,
        number=numbers[0],
        codem=codem,
        time=taken.time,
        request=request,
        state=state,
        reason=holds.reason if holds else "",
        transferred_to=holds.body if holds else "",
        needs_outcome=needs_outcome,
        assignments=tuple(assignments),
        closed_at=said.time if said and state in CLOSED else None,
        outcome=at_least(outcome, listed) if listed else outcome,
        called_back=called_back,
        report_done=report_done,
        caller=fold_caller(personal),
        erased=erased and not personal,
        other_numbers=tuple(numbers[1:]),
    )


def fold_caller(personal: Sequence[Logged]) -> Caller:
    caller = _NO_CALLER
    for each in personal:
        if isinstance(each.record, CallerSet):
            caller = merged(caller, each.record.caller, each.record.fields)
    return caller


def at_least(outcome: Outcome, listed: Collection[Situation]) -> Outcome:
    states = [each.state for each in listed]
    injured = sum(each.injured and each.state is not PersonState.DEAD for each in listed)
    return replace(
        outcome,
        rescued=max(outcome.rescued, states.count(PersonState.RESCUED)),
        injured=max(outcome.injured, injured),
        dead=max(outcome.dead, states.count(PersonState.DEAD)),
        evacuated=max(outcome.evacuated, states.count(PersonState.EVACUATED)),
    )


def fold_person(items: Sequence[Logged], personal: Sequence[Logged], erased: bool) -> Person | None:
    added = next((each.record for each in items if isinstance(each.record, PersonAdded)), None)
    if added is None:
        return None
    situation, updated, details = added.situation, added.time, Details()
    for each in items:
        if isinstance(each.record, PersonEdited):
            situation = merged(situation, each.record.situation, each.record.fields)
            updated = max(updated, each.record.time)
    for each in personal:
        if isinstance(each.record, DetailsSet):
            details = merged(details, each.record.details, each.record.fields)
    number = person_number(added.tag, added.serial)
    return Person(
        added.person, number, added.time, updated, situation, details, erased and not personal
    )
