"""The table of travel times between the Comandi: origins down the side, destinations on top."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from enum import StrEnum
from pathlib import Path
from statistics import median
from typing import NamedTuple

from app.domain.comandi import COMANDI, find_province
from app.domain.coordinates import distance
from app.domain.errors import Refused
from app.domain.language import N_, _, ngettext
from app.domain.progress import Progress, unwatched
from app.domain.text import fold
from app.domain.travel import MAX_MINUTES
from app.exchange._cells import is_blank, is_total
from app.exchange._grid import Grid, Number, excerpt, located
from app.exchange._headings import Vocabulary
from app.exchange._loading import load
from app.exchange._tables import Column, Problems, write_table
from app.post import Imported, Post
from app.post._mobilisation import capitals

_TITLE_ROWS = 100
_CLOCK = re.compile(r"([0-9]{1,2}):([0-5][0-9])(?::([0-5][0-9])(?:\.[0-9]+)?)?(?: ?h| ?ore)?")
_WORDS = re.compile(
    r"(?:([0-9]{1,3}(?:[.,][0-9]+)?) ?(?:h|or[ae]|hours?) ?(?:e )?)?"
    r"(?:([0-9]{1,4}) ?(?:m|min|minuti|minutes|')?\.?)?"
)
_BARE = re.compile(r"([0-9]{1,5})(?:[.,]([0-9]+))?")
_EXPONENT = re.compile(r"[0-9](?:[.,][0-9]+)?e[+-]?0?[0-9]")
_THOUSANDS = re.compile(r"[1-4][.,][0-9]{3}")
_KILOMETRES = re.compile(r"\b(km|chilometr\w+|kilomet\w+)\b(?!/h)")
# As the crow flies. Nothing that drives or sails is slower or faster over a whole table.
_SLOWEST_KMH, _FASTEST_KMH = 10, 150


class Unit(StrEnum):
    """Of the cells that hold a number and nothing else."""

    HOURS = "hours"
    MINUTES = "minutes"
    CLOCK = "h.mm"


UNIT_NAMES = {
    Unit.HOURS: N_("ore (2,5 sono 2 h 30)"),
    Unit.MINUTES: N_("minuti"),
    Unit.CLOCK: N_("ore e minuti (2,30 sono 2 h 30)"),
}


class _Shape(NamedTuple):
    grid: Grid
    header: int
    ends: dict[int, str]
    """The destination of each column."""
    side: int
    """The column of the origins."""


class _Cell(NamedTuple):
    origin: str
    end: str
    text: str
    line: int
    sheet: str


def import_travel(
    post: Post, path: Path, unit: Unit | None = None, progress: Progress = unwatched
) -> Imported:
    """Replaces the post's table, and counts its times."""
    minutes, warnings = read_travel(path, unit, progress)
    if post.mobilisation.set_travel(minutes):
        return Imported(len(minutes), 0, tuple(warnings))
    return Imported(0, len(minutes), tuple(warnings))


def export_travel(post: Post, path: Path, progress: Progress = unwatched) -> Path:
    """The imported times, and an empty cell for each of the others: estimates are never written."""
    post.folder.refuse_as_target(path)
    known = post.mobilisation.travel()
    codes = sorted(COMANDI.keys() | {code for pair in known for code in pair})
    names = {code: f"{COMANDI[code].name} ({code})" if code in COMANDI else code for code in codes}
    columns = [Column("origin", "Partenza \\ arrivo (h:mm)", width=30)]
    columns += [Column(code, code, width=7) for code in codes]
    rows = [{"origin": names[code]} for code in codes]
    places = dict(zip(codes, rows, strict=True))
    for (origin, end), minutes in known.items():
        places[origin][end] = f"{minutes // 60}:{minutes % 60:02}"
    return write_table(path, columns, rows, title="Tempi di percorrenza", progress=progress)


def read_travel(
    path: Path, unit: Unit | None = None, progress: Progress = unwatched
) -> tuple[dict[tuple[str, str], int], list[str]]:
    """Minutes by origin and destination, and warnings."""
    warnings: list[str] = []
    problems = Problems()
    known = Vocabulary([Column(code, each.name) for code, each in COMANDI.items()])
    shapes = list(filter(None, map(_shape, load(path, known, warnings, progress))))
    if len(shapes) != 1:
        raise Refused(_("Più fogli hanno una tabella: lasciane uno.") if shapes else _no_table())
    cells = list(_cells(shapes[0], problems, warnings))
    problems.refuse_if_any()
    bare = [each for each in cells if _BARE.fullmatch(each.text) and each.origin != each.end]
    if unit is None and bare:
        unit = _unit_of(bare)
        warnings.append(
            _("I numeri sono stati letti come {unit}.").format(unit=_(UNIT_NAMES[unit]))
        )
    found: dict[tuple[str, str], int] = {}
    for cell in cells:
        try:
            minutes = _minutes(cell.text, unit)
            if minutes == 0 and cell.origin != cell.end:
                continue  # How a spreadsheet shows a formula that found nothing.
            if found.setdefault((cell.origin, cell.end), minutes) != minutes:
                raise Refused(_("c'è già un altro tempo. Togli la riga o la colonna ripetuta."))
        except Refused as refusal:
            where = _("da {origin} a {end}, {cause}")
            cause = where.format(origin=cell.origin, end=cell.end, cause=refusal)
            problems.add(cell.line, cell.sheet, cause)
    problems.refuse_if_any()
    if not any(found.values()):
        raise Refused(_("La tabella non ha alcun tempo. Compilala e importala di nuovo."))
    if gaps := sum(a != b and (a, b) not in found for a in COMANDI for b in COMANDI):
        warnings.append(
            ngettext(
                "Manca un tempo tra due Comandi: varrà la stima.",
                "Mancano {n} tempi tra i Comandi: varrà la stima.",
                gaps,
            )
        )
    return found, warnings


def _no_table() -> str:
    return _(
        "Serve una tabella con i Comandi di partenza nella prima colonna e quelli di arrivo nella "
        "prima riga. Esportane una vuota da compilare."
    )


def _shape(grid: Grid) -> _Shape | None:
    """The header is the first row that names several provinces."""
    for index, (_line, cells) in enumerate(grid.rows[:_TITLE_ROWS]):
        ends = {place: code for place, cell in enumerate(cells) if (code := find_province(cell))}
        if len(ends) > 1 and grid.headings is None:
            below = grid.rows[index + 1 : index + _TITLE_ROWS]
            beside = (e for _line, row in below for e in enumerate(row) if e[0] not in ends)
            named = Counter(place for place, cell in beside if find_province(cell))
            return _Shape(grid, index, ends, named.most_common(1)[0][0]) if named else None
    return None


def _cells(shape: _Shape, problems: Problems, warnings: list[str]) -> Iterator[_Cell]:
    grid, index, ends, side = shape
    top, headings = grid.rows[index]
    if _KILOMETRES.search(fold(" ".join(" ".join(row) for _line, row in grid.rows[: index + 1]))):
        raise Refused(_("La tabella dice di essere in chilometri: servono i tempi."))
    headed = {side, *range(min(ends)), *(n for n, cell in enumerate(headings) if cell.strip())}
    message = _("«{name}» non è una provincia: la colonna non è stata importata.")
    unknown = sorted(headed - {side, *ends, *range(min(*ends, side))})
    warnings += [message.format(name=excerpt(headings[n])) for n in unknown if headings[n].strip()]
    for line, cells in grid.rows[index + 1 :]:
        texts = {place: cell for place, cell in enumerate(cells) if not is_blank(cell.strip())}
        if cells == headings or texts.keys().isdisjoint(ends):
            continue
        name, said = "".join(cells[side : side + 1]), list[str]()
        if is_total(name, said):
            warnings.append(located(line, grid.name, said[0]))
        elif (origin := find_province(name)) is None:
            cause = _("«{name}» non è una provincia. Scrivi il nome o la sigla: Rieti, RI.")
            problems.add(line, grid.name, cause.format(name=excerpt(name)))
        elif texts.keys() - headed:
            cause = _(
                "ci sono più celle che Comandi alla riga {top}. Se un tempo contiene il "
                "separatore, mettilo tra virgolette."
            )
            problems.add(line, grid.name, cause.format(top=top))
        else:
            for place in sorted(texts.keys() & ends.keys()):
                yield _Cell(origin, ends[place], _plain(texts[place]), line, grid.name)


def _plain(cell: str) -> str:
    text = fold(cell[:40])
    if _EXPONENT.fullmatch(text):
        return Number(f"{float(text.replace(',', '.')):f}")
    return cell if isinstance(cell, Number) else re.sub(r"^([0-9])[ '](?=[0-9]{3}$)", r"\1", text)


def _unit_of(cells: Sequence[_Cell]) -> Unit:
    """Hours and minutes are sixty times apart, so the distances tell which it is."""
    points = capitals()
    speeds = [
        distance(points[each.origin], points[each.end]) / 1000 / value
        for each in cells
        if (value := float(each.text.replace(",", ".")))
    ]
    per_unit = median(speeds) if speeds else 0
    if _SLOWEST_KMH <= 60 * per_unit <= _FASTEST_KMH:
        return Unit.MINUTES
    if not _SLOWEST_KMH <= per_unit <= _FASTEST_KMH:
        raise Refused(
            _(
                "Per queste distanze i numeri non sembrano né ore né minuti. Scrivi i tempi "
                "come 2:30, oppure indica l'unità."
            )
        )
    decimals = {each: re.sub(r"^[0-9]+[.,]?", "", each.text).rstrip("0") for each in cells}
    if all(len(digits) <= 2 and digits < "6" for digits in decimals.values()):
        for cell, digits in decimals.items():
            # Halves and quarters are how people write hours.
            if digits not in ("", "5", "25"):
                cause = _(
                    "non è chiaro se in «{text}» i decimali sono minuti o frazioni di ora. "
                    "Scrivi i tempi come 2:30, oppure indica l'unità."
                )
                raise Refused(located(cell.line, cell.sheet, cause.format(text=cell.text)))
    return Unit.HOURS


def _minutes(text: str, unit: Unit | None) -> int:
    minutes = None
    if bare := _BARE.fullmatch(text):
        minutes = _in_unit(text, bare, unit)
    elif clock := _CLOCK.fullmatch(text):
        minutes = 60 * int(clock[1]) + int(clock[2]) + int(clock[3] or 0) / 60
    elif words := _WORDS.fullmatch(text):
        minutes = 60 * float((words[1] or "0").replace(",", ".")) + int(words[2] or 0)
    if minutes is None or minutes > MAX_MINUTES:
        cause = _("«{text}» non è un tempo tra 0 e {limit} ore. Scrivi per esempio 2:30.")
        raise Refused(cause.format(text=excerpt(text), limit=MAX_MINUTES // 60))
    return round(minutes)


def _in_unit(text: str, parts: re.Match[str], unit: Unit | None) -> float | None:
    value, decimals = float(text.replace(",", ".")), (parts[2] or "").rstrip("0").ljust(2, "0")
    if unit is Unit.CLOCK:
        return 60 * int(parts[1]) + int(decimals) if len(decimals) == 2 and decimals < "6" else None
    if unit is Unit.HOURS:
        return 60 * value
    # No two capitals are under five minutes apart: «1.080» has a thousands' mark.
    return 1000 * value if _THOUSANDS.fullmatch(text) and not isinstance(text, Number) else value
