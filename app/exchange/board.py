"""Moves squads and interventions between a post and a file."""

from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from app._files import save_document
from app.domain import times
from app.domain.emergencies import Emergency
from app.domain.errors import Refused
from app.domain.forces import presence_hours
from app.domain.language import _
from app.domain.progress import Progress, unwatched
from app.exchange import _board_columns as known
from app.exchange import _presence
from app.exchange._board_reading import BoardReader
from app.exchange._exercise_mark import is_exercise, write_marked
from app.exchange._geojson import write_geojson
from app.exchange._grid import excerpt, phase
from app.exchange._guards import refuse_if_real, refuse_if_switched, snapshot
from app.exchange._headings import plain
from app.exchange._intervention_rows import intervention_row
from app.exchange._log_columns import EXERCISE
from app.exchange._refusals import checked_suffix
from app.exchange._squad_rows import squad_row
from app.exchange._surveying import Content, read_content
from app.exchange._tables import Format
from app.post import Imported, Post

_SAMPLE_ROWS = 20
_PROBLEMS_LISTED = 100
_GEOJSON = ".geojson"


class Subject(StrEnum):
    SQUADS = "squads"
    INTERVENTIONS = "interventions"


_FIELDS = {
    Subject.SQUADS: (*known.SQUADS, *known.SQUADS_READ_ONLY),
    Subject.INTERVENTIONS: (*known.INTERVENTIONS, *known.INTERVENTIONS_READ_ONLY),
}
_LEFT_OUT = {
    Subject.SQUADS: known.SQUADS_NOT_IMPORTED,
    Subject.INTERVENTIONS: (EXERCISE, *known.IMPLIED),
}


class Field(Struct, frozen=True):
    key: str
    label: str


class Survey(Struct, frozen=True):
    """A file as it was read. What is imported is what was previewed, even if it changes."""

    path: Path
    subject: Subject
    headings: tuple[str, ...]
    sample: tuple[tuple[str, ...], ...]
    rows: int
    mapping: tuple[str, ...]
    """For each column the key of the field that it seems to be, or an empty one."""
    _content: Content


class Rehearsal(Struct, frozen=True):
    """The import would succeed if there are no `problems`. `good` includes repeats."""

    good: int
    bad: int
    problems: tuple[str, ...]
    warnings: tuple[str, ...]


def fields(subject: Subject) -> Sequence[Field]:
    return [Field(column.key, _(column.italian)) for column in _FIELDS[subject]]


def survey(path: Path, subject: Subject, progress: Progress = unwatched) -> Survey:
    """Read a file and guess its columns. One with no known heading is not refused."""
    content = read_content(path, (*_FIELDS[subject], *_LEFT_OUT[subject]), progress)
    headings, keys = tuple(content.recognised), {column.key for column in _FIELDS[subject]}
    sample = tuple(tuple(str(row[h]) for h in headings) for row in content.rows[:_SAMPLE_ROWS])
    mapping = tuple(key if key in keys else "" for key in content.recognised.values())
    return Survey(path, Subject(subject), headings, sample, len(content.rows), mapping, content)


def reassigned(survey: Survey, choices: Sequence[tuple[str, str]]) -> list[str]:
    """The guessed mapping, but for these columns (by heading or number) and their fields."""
    columns = {plain(n): c for c in _FIELDS[survey.subject] for n in (c.key, c.italian)}
    places = {str(n + 1): n for n in range(len(survey.headings))}
    places |= {plain(heading): n for n, heading in enumerate(survey.headings)}
    chosen = {}
    for heading, name in choices:
        if plain(heading) not in places:
            message = _("Il file non ha la colonna «{name}». Ha: {choices}.")
            found = ", ".join(map(excerpt, survey.headings))
            raise Refused(message.format(name=excerpt(heading), choices=found))
        if name.strip() and plain(name) not in columns:
            message = _("Il campo «{name}» non esiste. Scegli tra: {choices}.")
            keys = ", ".join(column.key for column in _FIELDS[survey.subject])
            raise Refused(message.format(name=excerpt(name), choices=keys))
        chosen[places[plain(heading)]] = columns[plain(name)].key if name.strip() else ""
    taken = {key for key in chosen.values() if key and not columns[plain(key)].many}
    return [chosen.get(n, "" if key in taken else key) for n, key in enumerate(survey.mapping)]


def rehearse(
    post: Post, survey: Survey, mapping: Sequence[str], progress: Progress = unwatched
) -> Rehearsal:
    """What `import_survey` would say of each row. Nothing is written."""
    try:
        reader = _reader(post, post.emergencies.current(), survey, mapping)
        read = reader.squads if survey.subject is Subject.SQUADS else reader.interventions
        good = len(read(progress))
    except Refused as refusal:
        return Rehearsal(0, survey.rows, (str(refusal),), survey._content.warnings)
    bad, problems = len(reader.problems.causes), reader.problems.listed(_PROBLEMS_LISTED)
    return Rehearsal(min(good, survey.rows - bad), bad, tuple(problems), reader.warnings())


def import_survey(
    post: Post, survey: Survey, mapping: Sequence[str], progress: Progress = unwatched
) -> Imported:
    """Add every row or none. Those that the board already holds are skipped."""
    emergency = post.emergencies.current()
    reader = _reader(post, emergency, survey, mapping)
    reading, writing = phase(progress, 0, 30), phase(progress, 30, 100)
    squads = reader.squads(reading) if survey.subject is Subject.SQUADS else None
    interventions = reader.interventions(reading) if squads is None else []
    reader.problems.refuse_if_any()
    refuse_if_switched(post, emergency)
    if squads is None:
        done = post.interventions.import_rows(interventions, writing)
    else:
        done = post.squads.import_cards(squads, writing)
    return replace(done, warnings=reader.warnings(done.warnings))


def import_file(
    post: Post, subject: Subject, path: Path, progress: Progress = unwatched
) -> Imported:
    emergency = post.emergencies.current()
    found = survey(path, subject, phase(progress, 0, 20))
    refuse_if_switched(post, emergency)
    return import_survey(post, found, found.mapping, phase(progress, 20, 100))


def export_suffixes(subject: Subject) -> tuple[str, ...]:
    tables = (Format.XLSX.value, Format.CSV.value, Format.JSONL.value)
    return (*tables, _GEOJSON) if subject == Subject.INTERVENTIONS else tables


def export(
    post: Post,
    subject: Subject,
    path: Path,
    progress: Progress = unwatched,
    *,
    personal: bool = False,
) -> Path:
    """Write in the format of the extension, and return where the file was saved.

    Callers' names and telephones are left out unless `personal`: no erasure reaches a file.
    """
    suffix = checked_suffix(path, export_suffixes(subject))
    emergency, board = snapshot(post, path)
    coded = suffix in (Format.JSONL, _GEOJSON)
    stamp = _iso if coded else _label
    if subject == Subject.SQUADS:
        rows = [squad_row(each, stamp, coded=coded) for each in board.squads.values()]
        columns = [*known.SQUADS, *known.SQUADS_NOT_IMPORTED]
        return write_marked(path, emergency, "Squadre", columns, rows, progress)
    listed = board.interventions.values()
    rows = [intervention_row(each, board, stamp, coded=coded) for each in listed]
    columns = [each for each in known.INTERVENTIONS if personal or each not in known.CALLER]
    if suffix != _GEOJSON:
        return write_marked(path, emergency, "Interventi", columns, rows, progress)
    keys = [column.key for column in columns if column.key not in ("lat", "lon")]
    mark = {EXERCISE.key: True} if emergency.exercise else {}
    features = (
        (each.id, each.request.point, {key: row[key] for key in keys} | mark)
        for each, row in zip(listed, rows, strict=True)
    )
    return save_document(path, write_geojson(features, exercise=emergency.exercise))


def export_presence(post: Post, path: Path) -> Path:
    """Each person's hours day by day up to now, with their totals."""
    emergency, board = snapshot(post, path)
    rows = _presence.presence_rows(presence_hours(board, post.now()))
    return write_marked(path, emergency, "Presenze", _presence.COLUMNS, rows, unwatched)


def _reader(
    post: Post, emergency: Emergency, survey: Survey, mapping: Sequence[str]
) -> BoardReader:
    if is_exercise(survey._content):
        refuse_if_real(emergency, survey.path)
    return BoardReader(post, survey._content, _FIELDS[survey.subject], mapping)


def _iso(time: int | None) -> str | None:
    return None if time is None else times.iso(time)


def _label(time: int | None) -> str | None:
    if time is None:
        return None
    return f"{times.day_label(times.day_of(time))} {times.clock_label(time, seconds=True)}"
