"""One logbook within one transaction: the ground on which the verbs stand."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

from app.domain import times
from app.domain.emergencies import Emergency
from app.domain.entries import Entry, Kind, Line
from app.domain.errors import Refused
from app.domain.functions import COMMAND
from app.domain.language import _
from app.domain.pagination import Pagination
from app.domain.records import Record
from app.store import _entries, _facts, _sheets
from app.store._entries import Found
from app.store._store import Reader, Writer


def all_emergencies(reader: Reader) -> list[Emergency]:
    state = reader.state
    home = state.seat.post if state.seat else ""
    return list(_facts.emergencies(reader.connection, state.emergency, home))


def own_emergencies(reader: Reader) -> list[Emergency]:
    seat = reader.state.seat
    return [each for each in all_emergencies(reader) if seat and each.post == seat.post]


def find_emergency(reader: Reader, scope: str) -> Emergency | None:
    return next((each for each in all_emergencies(reader) if scope in each.scopes), None)


class Logbook:
    """The logbook that holds `scope`, by default the current one."""

    def __init__(self, reader: Reader, scope: str | None = None) -> None:
        self.seat = reader.seat
        emergency = find_emergency(reader, scope or reader.state.emergency)
        if emergency is None:
            raise Refused(
                _(
                    "Non c'è un'emergenza in corso. Aprine una dalla finestra, "
                    "oppure con «campale emergency open»."
                )
            )
        self.emergency = emergency
        self.scopes = emergency.scopes
        self.connection = reader.connection
        self.now = reader.now
        self.today = times.day_of(reader.now)
        self.operator = reader.state.operator or emergency.room_lead

    @cached_property
    def pagination(self) -> Pagination:
        history = _facts.history(self.connection, "emergency", self.scopes)
        closures = [each.clock for each in history if each.field == "closed"]
        registered = _facts.latest(_facts.history(self.connection, "sheet", self.scopes))
        return Pagination(
            _sheets.seal_marks(self.connection, self.scopes),
            _sheets.cut_marks(self.connection, self.scopes),
            _sheets.unsealed_days(self.connection, self.scopes),
            opened=self.emergency.opened,
            closed_at=closures[-1] if self.emergency.closed else None,
            today=self.today,
            vigilia={seal: fields["vigilia"] for seal, fields in registered.items()},
        )

    def lines(self, found: Sequence[Found], *, sheets: bool = True) -> list[Line]:
        """Add what later events say of each entry. Naming its sheets costs the most."""
        if not found:
            return []
        ids = [each.id for each in found]
        amended = {
            each.entry.amends.entry: (each.id, each.entry.amends.strike)
            for each in _entries.amendments(self.connection, ids)
            if each.entry.amends and each.scope in self.scopes
        }
        seals: defaultdict[str, dict[str, bool]] = defaultdict(dict)
        for entry, seal, late in _entries.listings(self.connection, ids, self.scopes):
            seals[entry][seal] = late
        marks = _facts.values_of(self.connection, "follow-up", ids)
        follow_up = {each.subject: each.value for each in marks if each.scope in self.scopes}
        happened = [each.entry.time for each in found]
        spans = _sheets.sealed_spans(self.connection, self.scopes, min(happened), max(happened))

        def line(each: Found) -> Line:
            listed = {} if each.placeholder else seals.get(each.id, {})
            amended_by, struck_out = amended.get(each.id, (None, False))
            in_sealed_time = (start < each.entry.time < end for start, end in spans)
            return Line(
                each.id,
                each.entry,
                each.recorded,
                each.clock,
                self.emergency.post_name,
                sheets=self._sheet_labels(each, list(listed)) if sheets else (),
                sealed=bool(listed),
                late=not each.placeholder and any(listed.values() if listed else in_sealed_time),
                amended_by=amended_by,
                struck_out=struck_out,
                follow_up=follow_up.get(each.id, False) and not amended_by,
                placeholder=each.placeholder,
            )

        return [line(each) for each in found]

    def _sheet_labels(self, found: Found, seals: Sequence[str]) -> tuple[str, ...]:
        if seals:
            return tuple(sorted(self.pagination.sealed[seal].label for seal in seals))
        if found.placeholder or found.scope not in self.scopes:
            return ()
        return (self.pagination.sheet_of(found.entry.day, found.clock).label,)


class OwnLogbook(Logbook):
    """A logbook that this seat is writing."""

    def __init__(self, writer: Writer, scope: str | None = None) -> None:
        super().__init__(writer, scope)
        if self.emergency.post != self.seat.post:
            message = _("Il diario di {post} si può leggere e stampare, ma non scrivere.")
            raise Refused(message.format(post=self.emergency.post_name))
        self._writer = writer

    def append(self, *records: Record) -> list[str]:
        self.__dict__.pop("pagination", None)
        return self._writer.append(self.emergency.id, *records)

    def note(self, text: str) -> str:
        """Write an automatic line, so that nobody has to say the same thing twice."""
        entry = Entry(
            self.now, self.today, COMMAND, text, self.operator, Kind.EVENT, "Sala", automatic=True
        )
        return self.append(entry)[0]


def note_if_open(writer: Writer, text: str) -> str:
    """For a change that outlives emergencies: a line in the current logbook, if it takes one."""
    emergency = find_emergency(writer, writer.state.emergency)
    if emergency and emergency.post == writer.seat.post and not emergency.closed:
        return OwnLogbook(writer).note(text)
    return ""
