"""Squads: their cards, what they report, and the records that say so."""

from enum import StrEnum
from typing import Annotated, ClassVar

from msgspec import Meta, Struct

from app.domain.language import N_
from app.domain.records import EventId, Part, Record
from app.domain.times import Instant

MAX_COUNT = 100_000
Count = Annotated[int, Meta(ge=0, le=MAX_COUNT)]

FIRE_SERVICE = "VVF"
BODIES = (FIRE_SERVICE, "118", "Volontari", "Forze dell'ordine", "Forze armate")
"""Offered for a card's `body`, which takes any text."""


class Status(StrEnum):
    AVAILABLE = "available"
    EN_ROUTE = "en-route"
    ON_SCENE = "on-scene"
    RETURNING = "returning"
    RESTING = "resting"
    OUT_OF_SERVICE = "out-of-service"


class Report(StrEnum):
    """A message that leaves the status alone: those of Scheda 4, or a plain contact."""

    ASSESSMENT = "assessment"
    RESOURCES = "resources"
    UPDATE = "update"
    TRANSIT = "transit"
    CONTACT = "contact"


class Presence(StrEnum):
    EXPECTED = "expected"
    ARRIVED = "arrived"
    RELIEVED = "relieved"
    GONE_HOME = "gone-home"
    MOVED = "moved"


STATUS_NAMES = {
    Status.AVAILABLE: N_("disponibile"),
    Status.EN_ROUTE: N_("in uscita"),
    Status.ON_SCENE: N_("sul posto"),
    Status.RETURNING: N_("in rientro"),
    Status.RESTING: N_("a riposo"),
    Status.OUT_OF_SERVICE: N_("fuori servizio"),
}
REPORT_NAMES = {
    Report.ASSESSMENT: N_("prima valutazione"),
    Report.RESOURCES: N_("richiesta risorse"),
    Report.UPDATE: N_("aggiornamento"),
    Report.TRANSIT: N_("in transito"),
    Report.CONTACT: N_("contatto"),
}
PRESENCE_NAMES = {
    Presence.EXPECTED: N_("attesa"),
    Presence.ARRIVED: N_("arrivata"),
    Presence.RELIEVED: N_("avvicendata"),
    Presence.GONE_HOME: N_("rientrata in sede"),
    Presence.MOVED: N_("trasferita"),
}
AT_WORK = (Status.EN_ROUTE, Status.ON_SCENE)
AWAY = (Presence.RELIEVED, Presence.GONE_HOME, Presence.MOVED)


class Member(Part, frozen=True):
    name: str
    rank: str = ""
    skills: str = ""


class Vehicle(Part, frozen=True):
    kind: str = ""
    plate: str = ""


class Card(Part, frozen=True):
    """What is known of a squad at check-in. Only the name is required."""

    name: str = ""
    module: str = ""
    body: str = FIRE_SERVICE
    comando: str = ""
    leader: str = ""
    headcount: Count | None = None
    members: tuple[Member, ...] = ()
    vehicles: tuple[Vehicle, ...] = ()
    radios: tuple[str, ...] = ()
    phone: str = ""
    codem: str = ""
    """The CODEM under which it was sent."""
    base_camp: str = ""
    notes: str = ""


CARD_LABELS = {
    "name": N_("Nome"),
    "module": N_("Modulo"),
    "body": N_("Ente"),
    "comando": N_("Comando"),
    "leader": N_("Caposquadra"),
    "headcount": N_("Unità"),
    "members": N_("Personale"),
    "vehicles": N_("Mezzi"),
    "radios": N_("Radio"),
    "phone": N_("Telefono"),
    "codem": N_("CODEM di invio"),
    "base_camp": N_("Campo base"),
    "notes": N_("Note"),
}


class SquadRecord(Record, frozen=True):
    """`squad` is the key of the name it was checked in under, so seats apart agree on it."""

    squad: str
    time: Instant
    by: str


class SquadCheckedIn(SquadRecord, frozen=True):
    TYPE: ClassVar[str] = "squad.checked-in"

    card: Card
    expected: bool = False
    eta: Instant | None = None


class SquadEdited(SquadRecord, frozen=True):
    """Sets the named `fields` to their values in `card`."""

    TYPE: ClassVar[str] = "squad.edited"

    card: Card
    fields: tuple[str, ...]


class PresenceSet(SquadRecord, frozen=True):
    TYPE: ClassVar[str] = "squad.presence"

    presence: Presence
    destination: str = ""
    eta: Instant | None = None


class SquadReported(SquadRecord, frozen=True):
    """A message from a squad. Its diario line is the event just before it in its log."""

    TYPE: ClassVar[str] = "squad.reported"

    what: str
    """A `Status` or a `Report`."""
    eta: Instant | None = None
    note: str = ""
    intervention: str = ""
    turn: Count = 0
    replaces: EventId | None = None
    """The line of the message that this one corrects."""

    def __post_init__(self) -> None:
        if self.what not in MESSAGES:
            raise ValueError("neither a status nor a report")


class ReportWithdrawn(SquadRecord, frozen=True):
    TYPE: ClassVar[str] = "squad.report-withdrawn"

    line: EventId


class AlarmAcknowledged(SquadRecord, frozen=True):
    TYPE: ClassVar[str] = "squad.alarm-acknowledged"

    note: str = ""


MESSAGES: dict[str, Status | Report] = {each.value: each for each in (*Status, *Report)}


def message_name(what: Status | Report) -> str:
    """In Italian; pass it through `_` to show it."""
    return STATUS_NAMES[what] if isinstance(what, Status) else REPORT_NAMES[what]


class Message(Struct, frozen=True):
    """A status or report that stands: neither corrected nor withdrawn."""

    line: str
    time: int
    what: Status | Report
    eta: int | None = None
    note: str = ""
    intervention: str = ""
    turn: int = 0


class Stay(Struct, frozen=True):
    """From an arrival to a departure, with the card as it was at the end."""

    start: int
    end: int | None
    card: Card


class Squad(Struct, frozen=True):
    id: str
    card: Card
    people: int
    """The headcount; failing that the members listed; failing that the module's usual crew."""
    presence: Presence
    destination: str
    """The post that it was moved to."""
    stays: tuple[Stay, ...]
    status: Status
    since: int
    eta: int | None
    messages: tuple[Message, ...]
    contacts: tuple[int, ...]
    """When it was heard, by message or by ordinary entry, oldest first."""
    acknowledgements: tuple[int, ...]
    queue: tuple[str, ...]
    """Ids of the interventions it is assigned to: the one in hand first."""

    @property
    def name(self) -> str:
        return self.card.name

    @property
    def last_contact(self) -> int | None:
        return self.contacts[-1] if self.contacts else None

    @property
    def present(self) -> bool:
        return self.presence is Presence.ARRIVED

    @property
    def away(self) -> bool:
        return self.presence in AWAY


class ImportedSquad(Struct, frozen=True):
    """A row of someone's file. With no `time`, the presence dates from the import."""

    line: int
    card: Card
    presence: Presence = Presence.ARRIVED
    time: int | None = None
