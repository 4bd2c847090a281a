"""Counts, choices, lists and times, as people write them in a cell."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from enum import StrEnum
from typing import TypeVar

from msgspec.structs import replace

from app.domain import times
from app.domain.errors import Refused
from app.domain.language import _
from app.domain.squads import MAX_COUNT
from app.domain.text import fold
from app.domain.watch import WATCH_AHEAD
from app.exchange._grid import Nested, Number, excerpt
from app.exchange._headings import plain
from app.exchange._moments import Moment, instant, read_date, read_time
from app.exchange._records import Problems, Row

_E = TypeVar("_E", bound=StrEnum)
_NOTHING = {"", "-", "--", "–", "—", "/", "//", "?", "na", "nd", "null", "none", "nan"}
# «1.000» may be one or a thousand, so decimals are only zeros, one or two, or a mantissa's.
_COUNT = re.compile(
    r"\+?([0-9]{1,9}(?:[.,]0{1,2})?|[0-9](?:[.,][0-9]+)?e\+?[0-9]{1,2})"
    r"(?: ?(?:unita|persone|people|vvf))?"
)
_TOTALS = {"tot", "totale", "totali", "totalegenerale", "totalecomplessivo", "total", "totals"}
_ESCAPED = re.compile(r"\\([\\;|,])")


def is_blank(cell: str) -> bool:
    """Also a dash or «n.d.», where a number, a time or a choice is expected."""
    return not cell or plain(cell) in _NOTHING


def is_total(cell: str, warnings: list[str]) -> bool:
    if found := plain(cell) in _TOTALS:
        warnings.append(_("la riga dei totali non viene importata."))
    return found


def count(cell: str, label: str) -> int | None:
    if is_blank(cell):
        return None
    found = _COUNT.fullmatch(fold(cell[:40]))
    number = float(found[1].replace(",", ".")) if found else None
    if number is None or number > MAX_COUNT or not number.is_integer():
        cause = _("in «{label}», al posto di «{text}» scrivi un numero intero da 0 a {limit}.")
        raise Refused(cause.format(label=label, text=excerpt(cell), limit=MAX_COUNT))
    return int(number)


def choice(cell: str, names: Mapping[_E, str], also: Mapping[_E, str], label: str) -> _E | None:
    """By its value, its Italian name, or one of the words in `also`."""
    if is_blank(cell):
        return None
    word = plain(cell)
    for member, name in names.items():
        if word in (plain(member.value), plain(name), *also.get(member, "").split()):
            return member
    cause = _("in «{label}», al posto di «{text}» scrivi uno tra: {choices}.")
    raise Refused(cause.format(label=label, text=excerpt(cell), choices=", ".join(names.values())))


def identifier(cell: str) -> str:
    """A number that names something, without the `.0` that some programs add."""
    return "" if is_blank(cell) else re.sub(r"^([0-9]+)\.0$", r"\1", str(cell))


def phone(cell: str, warnings: list[str]) -> str:
    # Italian numbers start with 0 or 3, but for the short ones of the emergency services.
    if isinstance(cell, Number) and len(cell) > 4 and not cell.startswith("3"):
        warnings.append(_("il telefono è salvato come numero, e può aver perso lo zero iniziale."))
    return identifier(cell)


def read_list(cell: str, parts: Sequence[str]) -> list[list[str]]:
    """`a | b; c | d`, or a line each, or `a, c`: every item with as many parts as are named."""
    if isinstance(cell, Nested):
        value = json.loads(cell)
        items = [_parts_of(each, parts) for each in (value if isinstance(value, list) else [value])]
    elif is_blank(cell):
        items = []
    else:
        commas = "" if re.search(r"[;|\r\n]", _ESCAPED.sub("", cell)) else ","
        pieces = _split(cell, ";\r\n" + commas)
        items = [[_ESCAPED.sub(r"\1", part) for part in _split(each, "|")] for each in pieces]
    last = len(parts) - 1
    return [
        [part.strip() for part in (*[*item, *[""] * last][:last], "|".join(item[last:]))]
        for item in items
        if "".join(item).strip()
    ]


def write_list(items: Iterable[Sequence[str]]) -> str:
    written = []
    for item in items:
        parts = [re.sub(r"[\\;|]", r"\\\g<0>", part) for part in item]
        while parts and not parts[-1]:
            parts.pop()
        written.append(parts)
    if len(written) == 1 and len(written[0]) == 1:
        return written[0][0].replace(",", "\\,")
    return "; ".join(" | ".join(parts) for parts in written)


class Times:
    """Reads the `time` and `date` of a file's rows, and then says if their order was in doubt."""

    def __init__(self, now: int) -> None:
        self._now = now
        self._american: Row | None = None
        self._day_first = False

    def of(self, row: Row, warnings: list[str]) -> int | None:
        dated = Moment() if is_blank(row["date"]) else read_date(row["date"])
        timed = dated if is_blank(row["time"]) else read_time(row["time"])
        day = timed.day or dated.day
        if day is None and timed.clock is None:
            return None
        if day is None:
            cause = _(
                "l'orario «{time}» non ha una data. "
                "Aggiungi una colonna «Data» e compilala in ogni riga."
            )
            raise Refused(cause.format(time=excerpt(row["time"])))
        if timed.clock is None:
            warnings.append(_("c'è la data ma non l'ora: vale la mezzanotte."))
            timed = replace(timed, clock=timedelta())
        time = instant(day, timed)
        if dated.day not in (None, day, times.day_of(time)):
            cause = _("la data «{date}» e l'orario «{time}» indicano giorni diversi.")
            raise Refused(cause.format(date=excerpt(row["date"]), time=excerpt(row["time"])))
        if time > self._now + WATCH_AHEAD:
            cause = _("L'orario {time} è nel futuro. Ricontrollalo.")
            raise Refused(cause.format(time=times.full_label(time)))
        if timed.am_pm and (timed.either_way or dated.either_way):
            self._american = self._american or row
        self._day_first |= timed.day_first or dated.day_first
        return time

    def check_order(self, problems: Problems) -> None:
        if (row := self._american) and not self._day_first:
            cause = _(
                "con l'orario all'americana non è chiaro se viene prima il giorno o il mese. "
                "Scrivi le date come 2026-03-12, oppure gli orari come 14:30."
            )
            problems.add(row.line, row.sheet, cause)


def _split(text: str, signs: str) -> list[str]:
    return [each[1] for each in re.finditer(rf"(?:^|[{signs}])((?:\\.|[^{signs}])*+)", f" {text}")]


def _parts_of(item: object, parts: Sequence[str]) -> list[str]:
    if isinstance(item, dict) and item.keys() <= set(parts):
        values = [item.get(part) or "" for part in parts]
    else:
        values = [item or ""]
    if not all(isinstance(value, str) for value in values):
        cause = _("ogni voce dell'elenco deve essere un testo, o un oggetto con le chiavi {keys}.")
        raise Refused(cause.format(keys=", ".join(parts)))
    return [str(value) for value in values]
