"""Drawing up and issuing the situation report."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from msgspec.structs import replace

from app.domain import _situation_figures as count
from app.domain import times
from app.domain._masking import Mask
from app.domain._merging import Logged
from app.domain._situation_course import Moment, Past, areas_of, moments, records_behind
from app.domain._situation_plan import plan_of
from app.domain.board import Board, Done
from app.domain.catalogue import read_record
from app.domain.dispatches import Stage
from app.domain.emergencies import Alert, Emergency, Level
from app.domain.entries import Filter, Kind
from app.domain.errors import Refused
from app.domain.forces import forces
from app.domain.language import _
from app.domain.neighbours import Linking
from app.domain.progress import Progress, unwatched
from app.domain.situation import (
    Highlight,
    Holder,
    Issue,
    PostShare,
    SituationIssued,
    SituationReport,
    Wanted,
    written,
)
from app.domain.watch import WATCH_AHEAD
from app.post._board import Boards, check_instant
from app.post._logbook import Logbook
from app.post._neighbours import Neighbours
from app.post._repeats import without_repeats
from app.store import _entries, _events, _facts
from app.store._store import Reader, Store

MAX_HIGHLIGHTS = 40
_LONGEST_TEXT = 600
_USUAL = Wanted()
_NO_LINKS = Linking()


class _Source(NamedTuple):
    emergency: Emergency
    heard: int | None
    past: Past


class Situations:
    def __init__(self, store: Store, boards: Boards, neighbours: Neighbours) -> None:
        self._store, self._boards, self._neighbours = store, boards, neighbours

    def draw_up(
        self, wanted: Wanted = _USUAL, linking: Linking = _NO_LINKS, progress: Progress = unwatched
    ) -> SituationReport:
        """It writes nothing, and holds up no write. `linking` matters for all the posts."""
        with self._store.reading() as reader:
            book = Logbook(reader)
            issues = _issues(reader)
        sources = self._sources(book, linking if wanted.all_posts else None)
        first = _beginning(sources)
        start, end = _period(wanted, issues, first, book.now)
        mask = Mask(each.past.board for each in sources)
        report = _counted(sources, mask, (min(first, start), start, end), progress)
        with self._store.reading() as reader:
            found = [each for source in sources for each in _highlights(reader, source, report)]
            report = _staffed(reader, sources, report)
        found = sorted((e for e in found if e.entry not in wanted.without), key=lambda e: e.time)
        return replace(
            written(report, wanted.needs, wanted.remarks),
            by=book.operator,
            all_posts=wanted.all_posts,
            highlights=tuple(replace(e, text=_fit(e.text, mask)) for e in found[-MAX_HIGHLIGHTS:]),
            more_highlights=max(len(found) - MAX_HIGHLIGHTS, 0),
            shortfalls=tuple(_fit(each, mask) for each in report.shortfalls),
        )

    def issue(self, report: SituationReport) -> Done[Issue]:
        """Number it, log it and keep it as it is. The very same report is issued once."""
        with self._boards._desk() as desk:
            issues, emergency = _issues(desk.writer), desk.book.emergency
            if (report.codem, report.exercise) != (emergency.codem, emergency.exercise):
                raise Refused(_("L'emergenza in corso è cambiata: prepara di nuovo il rapporto."))
            for old in issues:
                if old.end == report.end and _read(desk.writer, old) == report:
                    message = _("Questo rapporto è già stato emesso con il numero {label}.")
                    return Done(old, (message.format(label=old.label),))
            number = max((each.number for each in issues), default=0) + 1
            record = SituationIssued(number, desk.book.seat.tag, desk.now, report)
            desk.line = desk.book.note(_line(record))
            [id] = desk.book.append(record)
        return desk.done(next(each for each in self.issued() if each.id == id))

    def issued(self) -> list[Issue]:
        """Of the current logbook, by number."""
        with self._store.reading() as reader:
            return _issues(reader)

    def find(self, typed: str) -> Issue:
        """By label, or by number if only one bears it."""
        key, issues = typed.strip().upper(), self.issued()
        found = [each for each in issues if key == each.label.upper()]
        found = found or [each for each in issues if key == str(each.number)]
        if len(found) == 1:
            return found[0]
        if found:
            message = _("Più rapporti hanno il numero {number}: scegli tra {labels}.")
        else:
            message = _("Nessun rapporto emesso ha il numero «{number}».")
        labels = ", ".join(each.label for each in found)
        raise Refused(message.format(number=typed.strip()[:40], labels=labels))

    def read(self, issue: Issue) -> SituationReport:
        """As it was issued."""
        with self._store.reading() as reader:
            return _read(reader, issue)

    def _sources(self, book: Logbook, linking: Linking | None) -> list[_Source]:
        found: list[tuple[Emergency, int | None, Board, list[Logged]]] = []
        with self._boards._reading(book.emergency.id) as fold:
            assert fold is not None
            found.append((book.emergency, book.now, fold.board(), records_behind(fold)))
        if linking is not None:
            linked = self._neighbours._linked(linking)
            found += [(e.emergency, e.heard(book.now), e.board, records) for e, records in linked]
        with self._store.reading() as reader:
            return [
                _Source(each, heard, Past(board, records, _accepted(reader, each)))
                for each, heard, board, records in found
            ]


def _issues(reader: Reader) -> list[Issue]:
    history = _facts.history(reader.connection, "situation", Logbook(reader).scopes)
    said = _facts.latest(history)
    numbers = Counter(each["number"] for each in said.values())
    seats = Counter((each["number"], each["seat"]) for each in said.values())
    found = []
    for id, each in said.items():
        label = each["number"]
        if numbers[each["number"]] > 1:
            label += f"/{each['seat']}"
        if seats[each["number"], each["seat"]] > 1:
            label += f"-{id[:4]}"
        number, time, start, end = (int(each[key]) for key in ("number", "time", "start", "end"))
        found.append(Issue(id, number, label, time, start, end, bool(each["all_posts"])))
    return sorted(found, key=lambda each: (each.number, each.time, each.id))


def _read(reader: Reader, issue: Issue) -> SituationReport:
    event = _events.by_id(reader.connection, [issue.id]).get(issue.id)
    record = read_record(SituationIssued.TYPE, event.body) if event and event.is_whole() else None
    if not isinstance(record, SituationIssued):
        message = _("Il rapporto {label} manca o è alterato. Ripristina una copia di sicurezza.")
        raise Refused(message.format(label=issue.label))
    return record.report


def _line(issued: SituationIssued) -> str:
    report = issued.report
    cases, span = report.interventions, map(times.full_label, (report.start, report.end))
    reach = f" Posti di comando compresi: {len(report.posts)}." if report.all_posts else ""
    return (
        f"Emesso il rapporto di situazione n. {issued.number}, dal {' al '.join(span)}.{reach} "
        f"Interventi: {cases.total}, di cui aperti {cases.open}. "
        f"Unità in campo: {report.forces.people}."
    )


def _accepted(reader: Reader, emergency: Emergency) -> dict[str, int]:
    """An accepted intervention's id is the first half of its dispatch's."""
    receipts = _facts.history(reader.connection, "receipt", emergency.scopes)
    return {e.subject[:32]: e.wall for e in reversed(receipts) if e.field == Stage.ACCEPTED}


def _beginning(sources: Sequence[_Source]) -> int:
    """Requests may be older than the logbook, if they were imported or entered late."""
    asked = (each.time for source in sources for each in source.past.board.interventions.values())
    return min([*(each.emergency.opened for each in sources), *asked])


def _period(wanted: Wanted, issues: Sequence[Issue], first: int, now: int) -> tuple[int, int]:
    for time in (wanted.start, wanted.end):
        check_instant(time)
        if time is not None and time > now + WATCH_AHEAD:
            message = _("L'orario {time} è nel futuro. Ricontrollalo.")
            raise Refused(message.format(time=times.full_label(time)))
    # The end is not part of the period, and what was recorded this very instant must be.
    end = now + 1 if wanted.end is None else min(wanted.end, now + 1)
    if wanted.start is None:
        earlier = [e for e in issues if e.end < end or (e.end == end and wanted.end is None)]
        alike = [each for each in earlier if each.all_posts == wanted.all_posts]
        return max((each.end for each in alike or earlier), default=min(first, end)), end
    if wanted.start >= end:
        message = _(
            "Il periodo comincia il {start} e finisce il {end}: l'inizio deve venire prima."
        )
        start = times.full_label(wanted.start)
        raise Refused(message.format(start=start, end=times.full_label(end)))
    return wanted.start, end


def _counted(
    sources: Sequence[_Source], mask: Mask, span: tuple[int, int, int], progress: Progress
) -> SituationReport:
    """`span` is where the chart starts, and then the period's start and end."""
    first, start, end = span
    charted = count.reading_times(first, end)
    instants, course = sorted({*charted, start}), []
    kept: dict[int, Moment] = {}
    for done, moment in enumerate(moments([each.past for each in sources], instants)):
        progress(done, len(instants))
        if (instant := instants[done]) in charted:
            course.append(count.reading(instant, moment.whole))
        if instant in (start, end):
            kept[instant] = moment
    last, own = kept[end], sources[0].emergency
    cases, before = last.whole.interventions, kept[start].whole.interventions
    areas = [replace(each, name=mask(each.name)) for each in areas_of(last.boards, end)]
    present = forces(last.whole)
    fixes = [{r: f for r, f in s.past.board.radio.fixes.items() if f.time < end} for s in sources]
    shares = tuple(
        PostShare(
            source.emergency.post_name,
            interventions=count.tally("", board.interventions, before),
            forces=count.strength("", forces(board).total),
            heard=source.heard,
        )
        for source, board in zip(sources, last.boards, strict=True)
    )
    return SituationReport(
        own.name,
        start,
        end,
        shares,
        "",
        own.codem,
        own.exercise,
        interventions=count.tally("", cases, before),
        by_type=count.tallies(cases, before, lambda each: each.request.type),
        by_comune=count.tallies(cases, before, lambda each: each.request.comune),
        toll=count.toll(last),
        toll_before=count.toll(kept[start]),
        forces=count.strength("", present.total),
        expected=count.strength("", present.expected),
        by_module=count.strengths(present.by_module),
        by_comando=count.strengths(present.by_comando),
        by_body=count.strengths(present.by_body),
        shared_squads=tuple(last.shared_squads),
        camps=count.camps_among(areas),
        sites=count.sites_among(areas),
        shortfalls=count.shortfalls(last, areas, start, end),
        course=tuple(course),
        plan=plan_of(last, before, areas, fixes),
    )


def _staffed(
    reader: Reader, sources: Sequence[_Source], report: SituationReport
) -> SituationReport:
    """With the responsabili and the state of alert as they were at the period's end."""

    def until_the_end(topic: str, source: _Source) -> list[_facts.Value]:
        values = _facts.history(reader.connection, topic, source.emergency.scopes)
        return [each for each in values if each.wall < report.end]

    def holders(source: _Source) -> tuple[Holder, ...]:
        functions = _facts.functions_from(until_the_end("function", source))
        return tuple(Holder(each.name, each.lead) for each in functions)

    posts = zip(report.posts, sources, strict=True)
    said = _facts.latest(until_the_end("emergency", sources[0])).get("", {})
    alert = Alert(said.get("alert", sources[0].emergency.alert))
    return replace(
        report,
        posts=tuple(replace(share, holders=holders(source)) for share, source in posts),
        alert=alert,
        level=Level(said["level"]) if alert is Alert.S2 and "level" in said else None,
    )


def _highlights(reader: Reader, source: _Source, report: SituationReport) -> list[Highlight]:
    """Events and decisions that someone wrote and that still stand, and emergency calls."""
    book = Logbook(reader, source.emergency.id)
    page = partial(_entries.page, after=(report.start, -1, ""), before=(report.end, -1, ""))
    typed = [
        each
        for kind in (Kind.EVENT, Kind.DECISION)
        for each in page(book.connection, book.scopes, Filter(kind=kind))
        if (each.entry.heard or not each.entry.automatic)
        and not each.placeholder
        and not (each.entry.amends and each.entry.amends.strike)
    ]
    return [
        Highlight(line.id, line.entry.time, line.post, line.entry.text, line.entry.decided_by)
        for line in without_repeats(book, book.lines(typed, sheets=False))
        if not line.amended_by
    ]


def _fit(text: str, mask: Mask) -> str:
    # Masked before it is cut, or half a name would be left.
    masked = mask(" ".join(text[: 2 * _LONGEST_TEXT].split()))
    is_whole = len(masked) <= _LONGEST_TEXT and len(text) <= 2 * _LONGEST_TEXT
    return masked if is_whole else masked[:_LONGEST_TEXT] + "…"
