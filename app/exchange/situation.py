"""The situation report as a workbook: a worksheet for each of its tables."""

from collections.abc import Iterator
from pathlib import Path

from app._files import save_document
from app.domain import _situation_tables as words
from app.domain import times
from app.domain.situation import Issue, SituationReport
from app.exchange._log_columns import EXERCISE_MARK
from app.exchange._records import Column, Value
from app.exchange._xlsx_writer import Worksheet, write_workbook
from app.post import Post

_TEXT_WIDTH, _NAME_WIDTH, _NUMBER_WIDTH = 110, 42, 13


def export_situation(post: Post, report: SituationReport, issue: Issue | None, path: Path) -> Path:
    """Returns where it went: beside `path`, if another program holds that file open."""
    post.folder.refuse_as_target(path)
    sheets = [_summary(report, issue), *map(_sheet, words.tables(report)), _course(report)]
    if report.exercise:
        sheets = [each._replace(title=f"{each.title} {EXERCISE_MARK}") for each in sheets]
    return save_document(path, write_workbook(*sheets))


def _summary(report: SituationReport, issue: Issue | None) -> Worksheet:
    rows: dict[str, Value] = {
        "Emergenza": report.emergency,
        "Esercitazione": report.exercise,
        "CODEM": report.codem,
        "Stato": words.alert(report),
        "Posto di comando": report.post,
        "Posti compresi": len(report.posts),
        "Dal": times.full_label(report.start),
        "Al": times.full_label(report.end),
        "Redatto da": report.by,
        "Emesso il": times.full_label(issue.time) if issue else "non emesso",
        **words.headlines(report),
    }
    columns = [Column(each, each, width=_NAME_WIDTH) for each in (words.title(issue), "Valore")]
    return Worksheet("Rapporto", columns, rows.items())


def _sheet(table: words.Table) -> Worksheet:
    def width(column: int) -> int:
        if table.is_numeric(column):
            return _NUMBER_WIDTH
        holds_prose = len(table.columns) == 1 or (table.topic is words.Topic.EVENTS and column)
        return _TEXT_WIDTH if holds_prose else _NAME_WIDTH

    def rows() -> Iterator[tuple[Value, ...]]:
        yield from table.rows
        if table.note:
            yield (table.note, *[None] * (len(table.columns) - 1))

    columns = [Column(each, each, width=width(n)) for n, each in enumerate(table.columns)]
    return Worksheet(table.topic, columns, rows())


def _course(report: SituationReport) -> Worksheet:
    titles = ("Data e ora", "Interventi aperti", "Conclusi", "Unità in campo")
    rows = ((times.full_label(e.time), e.open, e.concluded, e.people) for e in report.course)
    return Worksheet("Andamento", [Column(each, each, width=20) for each in titles], rows)
