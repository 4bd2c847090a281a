"""Interventions: requests for help, who is sent, how they end, and the records that say so."""

from enum import StrEnum
from typing import Annotated, ClassVar

from msgspec import Meta, Struct

from app.domain.coordinates import Point
from app.domain.erasure import PersonalRecord
from app.domain.language import N_
from app.domain.records import Part, RandomId, Record
from app.domain.squads import Count
from app.domain.times import Instant

Serial = Annotated[int, Meta(ge=1, le=10**9)]

STANDARD_TYPES = (
    "Salvataggio di persone",
    "Salvataggio di animali",
    "Ricognizione",
    "Verifica",
    "Soccorso tecnico",
    "Dispersione di sostanze pericolose",
    "Puntellamento",
    "Prosciugamento",
    "Incendio di struttura",
    "Incendio di vegetazione",
    "Evacuazione",
    "Preservazione di beni",
    "Preservazione di opere d'arte",
    "Assistenza alla popolazione",
    "Concorso tecnico e operativo",
)
"""The actions in the field that Scheda 17 lists."""


class State(StrEnum):
    WAITING = "waiting"
    ASSIGNED = "assigned"
    ON_SCENE = "on-scene"
    SUSPENDED = "suspended"
    CONCLUDED = "concluded"
    TRANSFERRED = "transferred"
    CANCELLED = "cancelled"


class Priority(StrEnum):
    URGENT = "urgent"
    ORDINARY = "ordinary"
    DEFERRABLE = "deferrable"


STATE_NAMES = {
    State.WAITING: N_("in attesa"),
    State.ASSIGNED: N_("assegnato"),
    State.ON_SCENE: N_("sul posto"),
    State.SUSPENDED: N_("sospeso"),
    State.CONCLUDED: N_("concluso"),
    State.TRANSFERRED: N_("trasferito ad altro ente"),
    State.CANCELLED: N_("annullato"),
}
PRIORITY_NAMES = {
    Priority.URGENT: N_("urgente"),
    Priority.ORDINARY: N_("ordinaria"),
    Priority.DEFERRABLE: N_("differibile"),
}
CLOSED = (State.CONCLUDED, State.TRANSFERRED, State.CANCELLED)
STOPPED = (*CLOSED, State.SUSPENDED)


class Request(Part, frozen=True):
    """A place (comune, locality, address or point) or a description is enough."""

    type: str = ""
    priority: Priority = Priority.ORDINARY
    comune: str = ""
    locality: str = ""
    address: str = ""
    point: Point | None = None
    description: str = ""
    involved: Count = 0
    so115: str = ""
    notes: str = ""

    @property
    def place(self) -> str:
        named = ", ".join(part for part in (self.address, self.locality, self.comune) if part)
        return named or (f"{self.point.lat:.5f}, {self.point.lon:.5f}" if self.point else "")


class Caller(Part, frozen=True):
    name: str = ""
    phone: str = ""


class Outcome(Part, frozen=True):
    text: str = ""
    rescued: Count = 0
    injured: Count = 0
    dead: Count = 0
    evacuated: Count = 0


FIELD_LABELS = {
    "type": N_("Tipologia"),
    "priority": N_("Priorità"),
    "comune": N_("Comune"),
    "locality": N_("Località"),
    "address": N_("Indirizzo"),
    "point": N_("Coordinate"),
    "description": N_("Descrizione"),
    "involved": N_("Persone coinvolte"),
    "so115": N_("Numero SO115"),
    "notes": N_("Note"),
    "text": N_("Esito"),
    "rescued": N_("Salvati"),
    "injured": N_("Feriti"),
    "dead": N_("Deceduti"),
    "evacuated": N_("Evacuati"),
}


class InterventionRecord(Record, frozen=True):
    intervention: RandomId
    time: Instant
    by: str


class InterventionTaken(InterventionRecord, frozen=True):
    TYPE: ClassVar[str] = "intervention.taken"

    tag: str
    serial: Serial
    request: Request
    state: State = State.WAITING
    outcome: Outcome | None = None
    """With `state`, how an imported intervention already stood."""


class InterventionEdited(InterventionRecord, frozen=True):
    """Sets the named `fields` to their values in `request`."""

    TYPE: ClassVar[str] = "intervention.edited"

    request: Request
    fields: tuple[str, ...]


class OutcomeSet(InterventionRecord, frozen=True):
    """Sets the named `fields` to their values in `outcome`."""

    TYPE: ClassVar[str] = "intervention.outcome"

    outcome: Outcome
    fields: tuple[str, ...]


class StateSet(InterventionRecord, frozen=True):
    TYPE: ClassVar[str] = "intervention.state"

    state: State
    reason: str = ""
    body: str = ""


class SquadAssigned(InterventionRecord, frozen=True):
    """`turn` counts this squad's earlier assignments here, so seats apart make the same one."""

    TYPE: ClassVar[str] = "intervention.assigned"

    squad: str
    turn: Count = 0


class SquadReleased(InterventionRecord, frozen=True):
    TYPE: ClassVar[str] = "intervention.released"

    squad: str
    turn: Count = 0


class CalledBack(InterventionRecord, frozen=True):
    TYPE: ClassVar[str] = "intervention.called-back"

    note: str = ""


class ReportFiled(InterventionRecord, frozen=True):
    TYPE: ClassVar[str] = "intervention.report"

    done: bool


class CallerSet(PersonalRecord, frozen=True):
    TYPE: ClassVar[str] = "intervention.caller"

    caller: Caller
    fields: tuple[str, ...]


class Assignment(Struct, frozen=True):
    """One sending of one squad. The times come from the squad's statuses."""

    squad: str
    turn: int
    assigned: int
    departed: int | None = None
    arrived: int | None = None
    left: int | None = None
    back: int | None = None
    active: bool = True


class Intervention(Struct, frozen=True):
    id: str
    number: str
    codem: str
    time: int
    request: Request
    state: State
    reason: str = ""
    transferred_to: str = ""
    needs_outcome: bool = False
    """Its squads came and left, and nobody has said how it ended. The state is `SUSPENDED`."""
    assignments: tuple[Assignment, ...] = ()
    closed_at: int | None = None
    outcome: Outcome = Outcome()
    """Never fewer people than the list of people has for it."""
    called_back: int | None = None
    report_done: bool = False
    caller: Caller = Caller()
    erased: bool = False
    """The caller's details were erased, and none entered since."""
    other_numbers: tuple[str, ...] = ()
    """Given by other seats that imported the same row while apart."""

    @property
    def open(self) -> bool:
        return self.state not in CLOSED

    @property
    def squads(self) -> tuple[str, ...]:
        """Ids of the squads that are assigned now."""
        return tuple(dict.fromkeys(each.squad for each in self.assignments if each.active))

    @property
    def assigned_at(self) -> int | None:
        return min((each.assigned for each in self.assignments), default=None)

    @property
    def departed_at(self) -> int | None:
        return min((a.departed for a in self.assignments if a.departed is not None), default=None)

    @property
    def arrived_at(self) -> int | None:
        return min((a.arrived for a in self.assignments if a.arrived is not None), default=None)


class ImportedIntervention(Struct, frozen=True):
    """A row of someone's file.

    With no `state` it is concluded if it has an outcome, and otherwise waiting. `number` is the id
    or field number in an export of ours, and only serves to recognise a repeat.
    """

    line: int
    request: Request
    time: int | None = None
    state: State | None = None
    outcome: Outcome = Outcome()
    caller: Caller = Caller()
    number: str = ""
