"""The periodic situation report of Schede 2 and 3, and the record that issues it."""

from collections.abc import Iterator
from typing import Annotated, ClassVar

from msgspec import Meta, Struct
from msgspec.structs import replace

from app.domain.areas import Area
from app.domain.coordinates import Point
from app.domain.emergencies import Alert, Level
from app.domain.interventions import Priority, Serial, State
from app.domain.language import _
from app.domain.radio import Fix
from app.domain.records import Fact, Part, Record
from app.domain.squads import Status
from app.domain.text import clean_text
from app.domain.times import Instant

MAX_REMARKS = 10_000

Amount = Annotated[int, Meta(ge=0, le=10**12)]


class Tally(Part, frozen=True):
    """Interventions by their state at the period's end. An empty `name` means «not given»."""

    name: str = ""
    waiting: Amount = 0
    assigned: Amount = 0
    on_scene: Amount = 0
    suspended: Amount = 0
    concluded: Amount = 0
    transferred: Amount = 0
    cancelled: Amount = 0
    new: Amount = 0
    """Taken within the period."""
    finished: Amount = 0
    """Concluded within the period."""

    @property
    def running(self) -> int:
        return self.assigned + self.on_scene + self.suspended

    @property
    def open(self) -> int:
        return self.waiting + self.running

    @property
    def total(self) -> int:
        return self.open + self.concluded + self.transferred + self.cancelled


class Strength(Part, frozen=True):
    name: str = ""
    squads: Amount = 0
    people: Amount = 0
    vehicles: Amount = 0


class Toll(Part, frozen=True):
    rescued: Amount = 0
    injured: Amount = 0
    dead: Amount = 0
    evacuated: Amount = 0
    missing: Amount = 0


class Holder(Part, frozen=True):
    function: str
    lead: str = ""


class PostShare(Part, frozen=True):
    name: str
    holders: tuple[Holder, ...] = ()
    interventions: Tally = Tally()
    forces: Strength = Strength()
    heard: Instant | None = None
    """When it had last written anything. None if its clocks cannot be believed."""


class Camp(Part, frozen=True):
    name: str
    beds: Amount = 0
    occupied: Amount = 0
    modules: Amount = 0
    """Like the next three, what Scheda 11 asks for it."""
    wcs: Amount = 0
    showers: Amount = 0
    basins: Amount = 0


class Highlight(Part, frozen=True):
    """An event or a decision from a diario. `entry` is its id there."""

    entry: str
    time: Instant
    post: str
    text: str
    decided_by: str = ""


class Reading(Part, frozen=True):
    """A point of the chart."""

    time: Instant
    open: Amount = 0
    concluded: Amount = 0
    people: Amount = 0


class InterventionPin(Part, frozen=True):
    number: str
    point: Point
    state: State = State.WAITING
    priority: Priority = Priority.ORDINARY


class SquadPin(Part, frozen=True):
    name: str
    point: Point
    time: Instant
    status: Status


class Plan(Part, frozen=True):
    """What the report's map shows."""

    interventions: tuple[InterventionPin, ...] = ()
    squads: tuple[SquadPin, ...] = ()
    van: Fix | None = None
    areas: tuple[Area, ...] = ()
    unplaced: Amount = 0
    """Interventions that belong on it, and have no coordinates."""
    left_out: Amount = 0
    """Interventions and areas beyond its limits."""


class SituationReport(Part, frozen=True):
    """The period runs from `start` up to, but not including, `end`. The first post wrote it."""

    emergency: str
    start: Instant
    end: Instant
    posts: Annotated[tuple[PostShare, ...], Meta(min_length=1)]
    by: str
    codem: str = ""
    exercise: bool = False
    alert: Alert = Alert.S2
    level: Level | None = None
    all_posts: bool = False
    interventions: Tally = Tally()
    by_type: tuple[Tally, ...] = ()
    by_comune: tuple[Tally, ...] = ()
    toll: Toll = Toll()
    toll_before: Toll = Toll()
    forces: Strength = Strength()
    expected: Strength = Strength()
    by_module: tuple[Strength, ...] = ()
    by_comando: tuple[Strength, ...] = ()
    by_body: tuple[Strength, ...] = ()
    shared_squads: tuple[str, ...] = ()
    """Present at two posts, and counted once."""
    camps: tuple[Camp, ...] = ()
    sites: tuple[str, ...] = ()
    """Red zones, road blocks and the other places that the post has drawn."""
    highlights: tuple[Highlight, ...] = ()
    more_highlights: Amount = 0
    shortfalls: tuple[str, ...] = ()
    """The needs that follow from the board. `needs` and `remarks` are the writer's."""
    course: tuple[Reading, ...] = ()
    plan: Plan = Plan()
    needs: str = ""
    remarks: str = ""

    @property
    def post(self) -> str:
        return self.posts[0].name


class SituationIssued(Record, frozen=True):
    TYPE: ClassVar[str] = "situation.issued"

    number: Serial
    seat: str
    time: Instant
    report: SituationReport

    def facts(self, event: str) -> Iterator[Fact]:
        """Enough to list it without reading it."""
        report = self.report
        numbers = {"number": self.number, "time": self.time, "start": report.start}
        for field, number in (numbers | {"end": report.end}).items():
            yield Fact("situation", event, field, str(number))
        yield Fact("situation", event, "seat", self.seat)
        yield Fact("situation", event, "all_posts", report.all_posts)


class Issue(Struct, frozen=True):
    """An issued report, as a list shows it."""

    id: str
    number: int
    label: str
    """`3`, or `3/P1` and `3/P2` if two seats gave out that number while apart."""
    time: int
    start: int
    end: int
    all_posts: bool


class Wanted(Struct, frozen=True):
    """By default, from the end of the last issued report, if possible of the same reach, to now."""

    start: int | None = None
    end: int | None = None
    all_posts: bool = False
    needs: str = ""
    remarks: str = ""
    without: frozenset[str] = frozenset()
    """Ids of entries to leave out of the main events."""


def written(report: SituationReport, needs: str, remarks: str) -> SituationReport:
    """With the writer's own texts, which are taken as they are."""
    return replace(
        report,
        needs=clean_text(needs, _("Fabbisogni"), limit=MAX_REMARKS),
        remarks=clean_text(remarks, _("Osservazioni"), limit=MAX_REMARKS),
    )


KINDS: tuple[type[Record], ...] = (SituationIssued,)
