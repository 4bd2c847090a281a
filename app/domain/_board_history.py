"""The history of a squad or an intervention, with the values that no longer hold."""

from collections.abc import Iterable, Iterator, Sequence

from app.domain import _board_wording as say
from app.domain._merging import Logged, given
from app.domain.board import Board, Step
from app.domain.interventions import (
    CalledBack,
    InterventionEdited,
    InterventionRecord,
    InterventionTaken,
    OutcomeSet,
    ReportFiled,
    SquadAssigned,
    SquadReleased,
    State,
    StateSet,
)
from app.domain.records import Part
from app.domain.squads import (
    MESSAGES,
    AlarmAcknowledged,
    Presence,
    PresenceSet,
    Squad,
    SquadCheckedIn,
    SquadEdited,
    SquadRecord,
    SquadReported,
)

_Said = tuple[str, str]
"""The field that it sets, if any, and the words for it."""


def squad_history(board: Board, squad: Squad, items: Sequence[Logged]) -> list[Step]:
    steps = _steps(
        (e.record, _of_squad(e.record)) for e in items if isinstance(e.record, SquadRecord)
    )
    for record, step in _messages(squad, items):
        at = board.interventions.get(record.intervention)
        text = say.sentences(
            say.capital(step.text), f"Intervento {at.number}" if at else "", record.note
        )
        steps.append(Step(step.time, step.by, text, step.superseded, step.line))
    return sorted(steps, key=lambda step: step.time)


def intervention_history(
    board: Board, id: str, items: Sequence[Logged], squads: dict[str, list[Logged]]
) -> list[Step]:
    own = [
        (each.clock, each.record, list(_of_intervention(board, each.record)))
        for each in items
        if isinstance(each.record, InterventionRecord)
    ]
    clocks = [clock for clock, _record, said in own for _each in said]
    steps = list(zip(clocks, _steps(each[1:] for each in own), strict=True))
    for squad in (board.squads[each] for each in squads if each in board.squads):
        reported = (
            each.clock for each in squads[squad.id] if isinstance(each.record, SquadReported)
        )
        for clock, (record, step) in zip(reported, _messages(squad, squads[squad.id]), strict=True):
            if record.intervention == id:
                text = say.sentences(f"{squad.name}: {step.text}", record.note)
                steps.append((clock, Step(step.time, step.by, text, step.superseded, step.line)))
    return [step for _clock, step in sorted(steps, key=lambda each: (each[1].time, each[0]))]


def _steps(
    records: Iterable[tuple[SquadRecord | InterventionRecord, Iterable[_Said]]],
) -> list[Step]:
    said = [(record, *each) for record, found in records for each in found]
    last = {field: index for index, (_record, field, _text) in enumerate(said)}
    return [
        Step(record.time, record.by, say.sentences(text), bool(field) and last[field] != index)
        for index, (record, field, text) in enumerate(said)
    ]


def _messages(squad: Squad, items: Sequence[Logged]) -> Iterator[tuple[SquadReported, Step]]:
    standing = {message.line for message in squad.messages}
    for each in items:
        if isinstance(record := each.record, SquadReported):
            text = say.message(MESSAGES[record.what], record.time, record.eta)
            line = each.previous if each.previous in standing else ""
            yield record, Step(record.time, record.by, text, not line, line)


def _fields(part: Part, names: Iterable[str]) -> Iterator[_Said]:
    return ((name, say.field(part, name)) for name in names if name in part.__struct_fields__)


def _of_squad(record: SquadRecord) -> Iterator[_Said]:
    if isinstance(record, SquadCheckedIn):
        presence = Presence.EXPECTED if record.expected else Presence.ARRIVED
        yield "", f"Registrata come {say.presence(presence, '', record.time, record.eta)}"
        yield from _fields(record.card, given(record.card))
    elif isinstance(record, SquadEdited):
        yield from _fields(record.card, record.fields)
    elif isinstance(record, PresenceSet):
        yield (
            "",
            say.capital(say.presence(record.presence, record.destination, record.time, record.eta)),
        )
    elif isinstance(record, AlarmAcknowledged):
        yield "", say.sentences("Allarme preso in carico", record.note)


def _of_intervention(board: Board, record: InterventionRecord) -> Iterator[_Said]:
    if isinstance(record, InterventionTaken):
        yield "", "Richiesta ricevuta"
        yield from _fields(record.request, given(record.request))
        if record.outcome:
            yield from _fields(record.outcome, given(record.outcome))
        if record.state is not State.WAITING:
            yield "state", f"Stato: {say.state(record.state, '')}"
    elif isinstance(record, InterventionEdited):
        yield from _fields(record.request, record.fields)
    elif isinstance(record, OutcomeSet):
        yield from _fields(record.outcome, record.fields)
    elif isinstance(record, StateSet):
        words = f"Stato: {say.state(record.state, record.body)}"
        yield "state", say.sentences(words, say.labelled("Motivo", record.reason))
    elif isinstance(record, SquadAssigned | SquadReleased):
        name = board.squads[record.squad].name if record.squad in board.squads else "sconosciuta"
        done = "Assegnata" if isinstance(record, SquadAssigned) else "Tolta"
        yield "", f"{done} la squadra {name}"
    elif isinstance(record, CalledBack):
        yield "", say.sentences("Richiamato il richiedente", record.note)
    elif isinstance(record, ReportFiled):
        yield "report", "Rapporto redatto" if record.done else "Rapporto ancora da redigere"
