"""A situation report as tables: the screen, the PDF and the spreadsheet all show these."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from enum import StrEnum
from math import ceil

from msgspec import Struct
from msgspec.structs import asdict

from app.domain import times
from app.domain.emergencies import ALERT_NAMES, LEVEL_NAMES
from app.domain.language import N_
from app.domain.modules import find_module
from app.domain.situation import Issue, SituationReport, Strength, Tally

Cell = str | int
Say = Callable[[str], str]

_STATES = (
    N_("In attesa"),
    N_("Assegnati"),
    N_("Sul posto"),
    N_("Sospesi"),
    N_("Conclusi"),
    N_("Trasferiti"),
    N_("Annullati"),
    N_("Totale"),
    N_("Nuovi nel periodo"),
    N_("Conclusi nel periodo"),
)
_STRENGTH = (N_("Squadre"), N_("Unità"), N_("Mezzi"))
_TOLL = {
    "rescued": N_("Salvati"),
    "injured": N_("Feriti"),
    "dead": N_("Deceduti"),
    "evacuated": N_("Evacuati"),
    "missing": N_("Dispersi"),
}


class Topic(StrEnum):
    """In the report's order. The value names its worksheet."""

    REMARKS = "Osservazioni"
    NEEDS = "Fabbisogni"
    POSTS = "Posti"
    COMUNI = "Comuni"
    TYPES = "Tipologie"
    PEOPLE = "Persone"
    MODULES = "Moduli"
    COMANDI = "Comandi"
    BODIES = "Enti"
    CAMPS = "Campi base"
    SITES = "Zone e siti"
    FUNCTIONS = "Funzioni ICS"
    EVENTS = "Eventi"


class Table(Struct, frozen=True):
    """With one column it is a list of sentences, and needs no titles."""

    topic: Topic
    title: str
    columns: tuple[str, ...]
    rows: tuple[tuple[Cell, ...], ...]
    totalled: bool = False
    """The last row adds up the others."""
    note: str = ""
    """Follows the rows, or stands for them if there are none."""

    def is_numeric(self, column: int) -> bool:
        return bool(self.rows) and isinstance(self.rows[0][column], int)

    def widths(self, whole: int, room_for: Callable[[str], float]) -> list[int]:
        """Of the columns, so that they fill `whole`. Words get what the numbers leave."""
        if self.topic is Topic.EVENTS:
            first = ceil(room_for("00/00/0000 00:00") * 1.2)
            return [first, whole - first]
        numbers = [column for column in range(len(self.columns)) if self.is_numeric(column)]
        least = whole // 9 if len(numbers) < 8 else 0
        fixed = {
            column: max(least, *map(ceil, map(room_for, ["00000", *self.columns[column].split()])))
            for column in numbers
        }
        wide = max((whole - sum(fixed.values())) // (len(self.columns) - len(fixed)), 1)
        _first, *rest = (fixed.get(column, wide) for column in range(len(self.columns)))
        return [max(whole - sum(rest), 1), *rest]


def title(issue: Issue | None, say: Say = str) -> str:
    if issue is None:
        return say(N_("Rapporto di situazione, bozza"))
    return say(N_("Rapporto di situazione n. {label}")).format(label=issue.label)


def period(span: SituationReport | Issue, say: Say = str) -> str:
    start, end = times.full_label(span.start), times.full_label(span.end)
    return say(N_("dal {start} al {end}")).format(start=start, end=end)


def alert(report: SituationReport, say: Say = str) -> str:
    names = [ALERT_NAMES[report.alert], *([LEVEL_NAMES[report.level]] if report.level else [])]
    return " · ".join(map(say, names))


def file_stem(report: SituationReport, issue: Issue | None) -> str:
    """It may hold what a file system refuses."""
    which = f"n. {issue.label}" if issue else f"bozza {times.local(report.end):%Y-%m-%d %H%M}"
    mark = "ESERCITAZIONE" if report.exercise else ""
    parts = ("Situazione", mark, report.codem or report.emergency[:40], report.post[:40], which)
    return " ".join(filter(None, parts)).replace("/", "-")


def headlines(report: SituationReport, say: Say = str) -> dict[str, int]:
    cases = report.interventions
    found = {
        N_("Interventi"): cases.total,
        N_("In attesa"): cases.waiting,
        N_("In corso"): cases.running,
        N_("Conclusi"): cases.concluded,
        N_("Nuovi nel periodo"): cases.new,
        N_("Persone salvate"): report.toll.rescued,
        N_("Dispersi"): report.toll.missing,
        N_("Squadre"): report.forces.squads,
        N_("Unità"): report.forces.people,
        N_("Mezzi"): report.forces.vehicles,
    }
    return {say(label): value for label, value in found.items()}


def plan_note(report: SituationReport, say: Say = str) -> str:
    plan = report.plan
    said = {
        N_("Interventi aperti, o conclusi nel periodo: {count}."): len(plan.interventions),
        N_("Senza coordinate, e quindi non in mappa: {count}."): plan.unplaced,
        N_("Elementi tralasciati perché troppi: {count}."): plan.left_out,
    }
    return " ".join(say(text).format(count=count) for text, count in said.items() if count)


def tables(report: SituationReport, say: Say = str) -> list[Table]:
    """In Italian unless `say` translates. What people wrote is never translated."""
    found = [*_words(report, say), *_cases(report, say), *_resources(report, say)]
    found += [_people(report, say), _functions(report, say), _events(report, say)]
    found += [_posts(report, say)] if report.all_posts else []
    shown = (each for each in found if each.rows or each.note)
    return sorted(shown, key=lambda each: list(Topic).index(each.topic))


def _sentences(topic: Topic, name: str, lines: Iterable[str], otherwise: str = "") -> Table:
    rows = tuple((each,) for each in lines if each.strip())
    return Table(topic, name, (name,), rows, note="" if rows else otherwise)


def _words(report: SituationReport, say: Say) -> Iterator[Table]:
    yield _sentences(Topic.REMARKS, say(N_("Osservazioni")), report.remarks.splitlines())
    needs = [*report.needs.splitlines(), *report.shortfalls]
    nothing = say(N_("Nessuna segnalazione."))
    yield _sentences(Topic.NEEDS, say(N_("Fabbisogni e criticità")), needs, nothing)
    yield _sentences(Topic.SITES, say(N_("Zone rosse, cancelli e siti")), report.sites)


def _cases(report: SituationReport, say: Say) -> Iterator[Table]:
    def row(name: str, each: Tally) -> tuple[Cell, ...]:
        opened = (each.waiting, each.assigned, each.on_scene, each.suspended)
        closed = (each.concluded, each.transferred, each.cancelled)
        return (name, *opened, *closed, each.total, each.new, each.finished)

    for topic, name, first, groups in (
        (Topic.COMUNI, N_("Interventi per comune"), N_("Comune"), report.by_comune),
        (Topic.TYPES, N_("Interventi per tipologia"), N_("Tipologia"), report.by_type),
    ):
        rows = [row(each.name or say(N_("Non indicato")), each) for each in groups]
        rows.append(row(say(N_("Totale")), report.interventions))
        yield Table(topic, say(name), tuple(map(say, (first, *_STATES))), tuple(rows), True)


def _people(report: SituationReport, say: Say) -> Table:
    rows = tuple(
        (say(name), *(asdict(toll)[key] for key in _TOLL))
        for name, toll in (
            (N_("All'inizio del periodo"), report.toll_before),
            (N_("Alla fine del periodo"), report.toll),
        )
    )
    columns = tuple(map(say, (N_("Dall'inizio dell'emergenza"), *_TOLL.values())))
    return Table(Topic.PEOPLE, say(N_("Persone")), columns, rows)


def _resources(report: SituationReport, say: Say) -> Iterator[Table]:
    def table(topic: Topic, name: str, first: str, groups: Sequence[Strength], note: str) -> Table:
        named = [
            (_module(each.name) if topic is Topic.MODULES else each.name, each) for each in groups
        ]
        rows = tuple(
            (label or say(N_("Non indicato")), each.squads, each.people, each.vehicles)
            for label, each in [*named, (say(N_("Totale")), report.forces)]
        )
        return Table(topic, say(name), tuple(map(say, (first, *_STRENGTH))), rows, True, note)

    coming, notes = report.expected, []
    if coming.squads:
        said = say(N_("Attese e non contate: squadre {squads}, unità {people}."))
        notes.append(said.format(squads=coming.squads, people=coming.people))
    if report.shared_squads:
        said = say(N_("Presenti in più posti e contate una volta: {names}."))
        notes.append(said.format(names=", ".join(report.shared_squads)))
    note = " ".join(notes)
    yield table(Topic.MODULES, N_("Forze per modulo"), N_("Modulo"), report.by_module, note)
    name = N_("Forze per Comando di provenienza")
    yield table(Topic.COMANDI, name, N_("Comando"), report.by_comando, "")
    if len(report.by_body) > 1:
        yield table(Topic.BODIES, N_("Forze per ente"), N_("Ente"), report.by_body, "")
    columns = (N_("Campo base"), N_("Posti letto"), N_("Occupati"), N_("Liberi"))
    due = (N_("MSL"), N_("WC"), N_("Docce"), N_("Lavabi"))
    rows = tuple(
        (
            each.name or say(N_("Senza nome")),
            *(each.beds, each.occupied, each.beds - each.occupied),
            *(each.modules, each.wcs, each.showers, each.basins),
        )
        for each in report.camps
    )
    note = N_("MSL, WC, docce e lavabi sono quelli che la Scheda 11 richiede.")
    note = say(note if rows else N_("Nessun campo base in mappa."))
    titles = tuple(map(say, (*columns, *due)))
    yield Table(Topic.CAMPS, say(N_("Campi base")), titles, rows, note=note)


def _module(code: str) -> str:
    module = find_module(code) if code else None
    return f"{code} – {module.name}" if module else code


def _functions(report: SituationReport, say: Say) -> Table:
    """Of other posts, only the functions that someone holds."""
    own, vacant = report.posts[0], say(N_("Non indicato"))
    skip = 0 if report.all_posts else 1
    rows = tuple(
        (post.name, each.function, each.lead or vacant)[skip:]
        for post in report.posts
        for each in post.holders
        if each.lead or post is own
    )
    columns = tuple(map(say, (N_("Posto di comando"), N_("Funzione"), N_("Responsabile"))))
    return Table(Topic.FUNCTIONS, say(N_("Responsabili delle funzioni ICS")), columns[skip:], rows)


def _posts(report: SituationReport, say: Say) -> Table:
    def figures(cases: Tally, forces: Strength) -> tuple[int, ...]:
        return (cases.open, cases.concluded, cases.total, forces.squads, forces.people)

    rows: list[tuple[Cell, ...]] = [
        (
            each.name,
            say(N_("età ignota")) if each.heard is None else times.full_label(each.heard),
            *figures(each.interventions, each.forces),
        )
        for each in report.posts
    ]
    rows.append((say(N_("Totale")), "", *figures(report.interventions, report.forces)))
    names = (N_("Posto di comando"), N_("Ultime notizie"), N_("Aperti"), N_("Conclusi"))
    columns = tuple(map(say, (*names, N_("Interventi"), *_STRENGTH[:2])))
    return Table(Topic.POSTS, say(N_("Posti di comando")), columns, tuple(rows), True)


def _events(report: SituationReport, say: Say) -> Table:
    rows = []
    for each in report.highlights:
        whose = f"{each.post} – " if report.all_posts else ""
        by = say(N_("Deciso da: {name}")).format(name=each.decided_by) if each.decided_by else ""
        rows.append((times.full_label(each.time), f"{whose}{each.text}{f' ({by})' if by else ''}"))
    note = "" if rows else say(N_("Nel periodo il diario non ha eventi né decisioni."))
    if report.more_highlights:
        said = say(N_("Voci precedenti dello stesso periodo, nel diario: {count}."))
        note = said.format(count=report.more_highlights)
    columns = (say(N_("Data e ora")), say(N_("Evento o decisione")))
    return Table(Topic.EVENTS, say(N_("Eventi principali")), columns, tuple(rows), note=note)
