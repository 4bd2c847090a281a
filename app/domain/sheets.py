"""Sheets (fogli) and the seals that freeze them."""

from collections.abc import Iterator
from datetime import date
from enum import StrEnum
from typing import Annotated, ClassVar

from msgspec import Meta, Struct

from app.domain.entries import Entry
from app.domain.language import N_
from app.domain.log import Event
from app.domain.records import EventId, Fact, Part, Record
from app.domain.times import Instant, check_day

LAYOUT = 1


class Ending(StrEnum):
    """Why a sheet ended."""

    HANDOVER = "handover"
    MIDNIGHT = "midnight"
    LEAD_CHANGE = "lead-change"
    CLOSURE = "closure"


ENDING_NAMES = {
    Ending.HANDOVER: N_("Cambio turno"),
    Ending.MIDNIGHT: N_("Cambio giorno"),
    Ending.LEAD_CHANGE: N_("Cambio responsabile funzione"),
    Ending.CLOSURE: N_("Fine emergenza"),
}


class Role(StrEnum):
    OUTGOING = "outgoing"
    INCOMING = "incoming"
    COMMAND = "command"


class Signature(Part, frozen=True):
    """`pin` says that a PIN was checked; `override` is why the person's own word is missing."""

    role: Role
    name: str
    pin: bool = False
    override: str = ""


class Row(Part, frozen=True):
    """An entry's place on the form. Times are frozen as text: time zone rules change."""

    entry: EventId
    time: str
    remarks: tuple[str, ...] = ()
    struck: bool = False
    late: bool = False


class Section(Part, frozen=True):
    function: str
    lead: str
    rows: tuple[Row, ...] = ()


class Form(Record, frozen=True):
    """All that a sheet prints, but for its entries' own words. Logged, it is the sheet's seal.

    The form of an unsealed sheet has no signatures, and that of the open one no ending.
    """

    TYPE: ClassVar[str] = "sheet.sealed"

    layout: int
    number: Annotated[int, Meta(ge=1, le=1_000_000)]
    seat: str
    day: date
    emergency: str
    codem: str
    post: str
    exercise: bool
    room_lead: str
    sections: tuple[Section, ...]
    started: Instant
    started_label: str
    ended: Instant | None = None
    ended_label: str = ""
    ending: Ending | None = None
    cut: EventId | None = None
    supplement: bool = False
    signatures: tuple[Signature, ...] = ()
    signed_label: str = ""
    notes: str = ""

    def __post_init__(self) -> None:
        check_day(self.day)

    def rows(self) -> Iterator[Row]:
        for section in self.sections:
            yield from section.rows

    def facts(self, event: str) -> Iterator[Fact]:
        for signature in self.signatures:
            if signature.role is Role.INCOMING:
                yield Fact("emergency", "", "room_lead", signature.name)


class SheetCut(Record, frozen=True):
    """Ends the open sheet, which then waits for its signature."""

    TYPE: ClassVar[str] = "sheet.cut"

    day: date
    time: Instant
    ending: Ending

    def __post_init__(self) -> None:
        check_day(self.day)


class SheetRegistered(Record, frozen=True):
    """A sealed sheet's number in the Vigilia register."""

    TYPE: ClassVar[str] = "sheet.registered"

    seal: EventId
    number: str

    def facts(self, event: str) -> Iterator[Fact]:
        yield Fact("sheet", self.seal, "vigilia", self.number)


class State(StrEnum):
    OPEN = "open"
    WAITING = "waiting"
    SEALED = "sealed"


class Sheet(Struct, frozen=True):
    """A sheet in the list of a logbook's sheets. Until it is sealed its number is provisional."""

    number: int
    label: str
    """The number, with the seat (`12/P1`) where two seals bear the same one."""
    state: State
    day: date
    started: int
    ended: int | None = None
    ending: Ending | None = None
    supplement: bool = False
    seal: str | None = None
    vigilia: str = ""
    cut: str | None = None
    clocks: tuple[int, int] = (0, 0)
    """An unsealed sheet holds its day's unsealed entries whose clock is in (first, second]."""

    @property
    def key(self) -> str:
        """Names the sheet even while provisional numbers shift."""
        return self.seal or self.cut or self.day.isoformat()


class Proof(Struct, frozen=True):
    """A seal and exactly the entries that it lists."""

    seal: Event
    entries: tuple[Event, ...]


class PrintableSheet(Struct, frozen=True):
    """With no proof it is a draft. `label`, `vigilia` and `annotations` are later facts."""

    form: Form
    entries: dict[str, Entry]
    label: str
    proof: Proof | None = None
    vigilia: str = ""
    annotations: tuple[str, ...] = ()


class Heading(Struct, frozen=True):
    """What every printed page says about whose logbook it is."""

    emergency: str
    codem: str
    post: str
    exercise: bool


class ListedEntry(Struct, frozen=True):
    """An entry in the single chronological list. The row's time carries no date."""

    day: date
    row: Row
    entry: Entry
    sheet: str
    sealed: bool
