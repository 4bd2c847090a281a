"""Dates and times as people and programs write them in a table. Numeric dates are day first."""

import re
from datetime import date, datetime, time, timedelta, timezone
from functools import lru_cache

from msgspec import Struct

from app.domain import times
from app.domain.errors import Refused
from app.domain.language import _
from app.domain.text import fold
from app.exchange._grid import Number, excerpt

_LONGEST = 100
_MONTH_NAMES = (
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "january february march april may june july august september october november december",
)
_MONTHS = {
    name[:length]: number
    for names in _MONTH_NAMES
    for number, name in enumerate(names.split(), 1)
    for length in (3, 4, len(name))
}
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2}

_WEEKDAY = r"(?:(?:lun|mar|mer|gio|ven|sab|dom|mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )??"
_DAY = r"(?P<day>\d\d?)(?:°|o|st|nd|rd|th)?"
_MONTH = rf"(?P<month>{'|'.join(_MONTHS)})\.?"
_YEAR = r"(?P<year>\d{4}|\d\d)(?![\d:])"
_MARK = r"(?: ?[-/.] ?| )"
_DATES = [
    re.compile(_WEEKDAY + pattern, re.ASCII)
    for pattern in (
        rf"(?P<year>\d{{4}}){_MARK}(?P<month>\d\d?){_MARK}(?P<day>\d\d?)(?![\d:])",
        rf"(?P<day>\d\d?)(?P<mark>{_MARK})(?P<month>\d\d?)(?P=mark){_YEAR}",
        rf"{_DAY}[-/. ]?{_MONTH},?[-/ ]?{_YEAR}",
        rf"{_MONTH} {_DAY},? (?P<year>\d{{4}})(?!\d)",
        r"(?P<year>(?:19|20)\d\d)(?P<month>[01]\d)(?P<day>\d\d)(?!\d)",
    )
]
_CLOCK = re.compile(
    r"(?:t|(?:alle ore|alle|ore|at|h)[.:]? ?)?"
    r"(?P<hour>\d\d?)(?:(?P<mark>[:.,h ]?)(?P<minute>\d\d)"
    r"(?:(?P=mark)(?P<second>\d\d)(?:[.,](?P<fraction>\d{1,9}))?)?)?"
    r" ?(?:(?P<half>[ap])\.?m\.?)?"
    r" ?(?P<zone>z|utc|gmt|cest|cet)?"
    r" ?(?:(?P<sign>[+-])(?P<hours>[01]?\d)(?::?(?P<minutes>[0-5]\d))?)?",
    re.ASCII,
)
_CLOCK_THEN_DATE = re.compile(r"((?:ore )?\d\d?[:.]\d\d(?::\d\d)?),? (?:del |- )?(.+)")


class Moment(Struct, frozen=True):
    """As much of a date and a time as one cell gives."""

    day: date | None = None
    clock: timedelta | None = None
    """Since midnight, so that it can be 24:00."""
    offset: timedelta | None = None
    am_pm: bool = False
    either_way: bool = False
    """Its date would be another one with the month first."""
    day_first: bool = False
    """Its date would not exist with the month first."""


def read_time(cell: str) -> Moment:
    """A time, with or without its date."""
    text = fold(cell[:_LONGEST])
    # Typed as 14,30 into a spreadsheet, it is stored as 14.3. Below 1 it may be part of a day.
    if isinstance(cell, Number) and re.fullmatch(r"[1-9]\d?\.\d", text):
        text += "0"
    elif isinstance(cell, Number) and text.startswith("0."):
        raise _not_a_time(cell)
    if moment := _clock(text, dated=False) or _dated(text, cell):
        return moment
    _refuse_if_serial(cell)
    raise _not_a_time(cell)


@lru_cache(maxsize=64)
def read_date(cell: str) -> Moment:
    """A date, with or without a time."""
    if moment := _dated(fold(cell[:_LONGEST]), cell):
        return moment
    _refuse_if_serial(cell)
    message = _("«{text}» non è una data. Scrivi giorno, mese e anno, per esempio 12/03/2026.")
    raise Refused(message.format(text=excerpt(cell)))


def leading_date(text: str) -> date | None:
    """The date that a folded text starts with, whatever follows."""
    found = _match_date(text)
    return _date(found) if found else None


def instant(day: date, moment: Moment) -> int:
    start = datetime.combine(day, time(), timezone(moment.offset or timedelta()))
    at = start + (moment.clock or timedelta())
    if moment.offset is None:
        return times.from_local(at.date(), at.time())
    return times.to_instant(at)


def _dated(text: str, cell: str) -> Moment | None:
    if found := _match_date(text):
        rest = re.sub(r"^[ ,_]*(?:[-–] ?)?", "", text[found.end() :])
    elif (swapped := _CLOCK_THEN_DATE.fullmatch(text)) and (found := _match_date(swapped[2])):
        rest = swapped[1] + swapped[2][found.end() :]
    else:
        return None
    day = _date(found)
    numeric = "mark" in found.re.groupindex
    either_way = numeric and day.day <= 12 and day.day != day.month
    day_first = numeric and day.day > 12
    if not rest:
        return Moment(day, either_way=either_way, day_first=day_first)
    if not (moment := _clock(rest, dated=True)):
        raise _not_a_time(cell)
    return Moment(day, moment.clock, moment.offset, moment.am_pm, either_way, day_first)


def _match_date(text: str) -> re.Match[str] | None:
    return next(filter(None, (pattern.match(text) for pattern in _DATES)), None)


def _date(found: re.Match[str]) -> date:
    year, day = int(found["year"]), int(found["day"])
    month = _MONTHS.get(found["month"]) or int(found["month"])
    if len(found["year"]) == 2:
        year += 1900 if year >= 70 else 2000
    if not 1970 <= year < 3000:
        message = _("in «{text}» l'anno non è valido: deve stare tra il 1970 e il 2999.")
    elif "mark" in found.re.groupindex and 1 <= day <= 12 < month <= 31:
        message = _(
            "«{text}» ha il mese prima del giorno. Riscrivi tutte le date del file "
            "come giorno/mese/anno, per esempio 25/03/2026."
        )
    else:
        try:
            return date(year, month, day)
        except ValueError:
            message = _("il giorno «{text}» non esiste. Controlla la data.")
    raise Refused(message.format(text=found[0]))


def _clock(text: str, *, dated: bool) -> Moment | None:
    if not (found := _CLOCK.fullmatch(text)):
        return None
    hour, minute, second = (int(found[part] or 0) for part in ("hour", "minute", "second"))
    # A bare 14 may be 14:00 or, having lost its zeros, 00:14.
    if not (found["minute"] or found["half"] or text.startswith(("ore", "alle"))):
        return None
    # With no date, five to six bare digits are more likely a date than a time.
    if found["second"] and not (found["mark"] or dated):
        return None
    if found["half"]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + (12 if found["half"] == "p" else 0)
    fraction = int((found["fraction"] or "").ljust(6, "0")[:6])
    clock = timedelta(hours=hour, minutes=minute, seconds=second, microseconds=fraction)
    if minute > 59 or second > 59 or clock > timedelta(days=1):
        return None
    offset = timedelta(hours=_ZONES[found["zone"]]) if found["zone"] else None
    if found["sign"]:
        # 08:30-09:00 is a span of time, unless a program wrote it as part of a timestamp.
        stamped = dated and (found["second"] or text.startswith("t"))
        if offset or (found["sign"] == "-" and not (stamped or found["zone"])):
            return None
        offset = timedelta(hours=int(found["hours"]), minutes=int(found["minutes"] or 0))
        offset = -offset if found["sign"] == "-" else offset
    return Moment(None, clock, offset, bool(found["half"]))


def _refuse_if_serial(cell: str) -> None:
    """Only the spreadsheet knows whether it counts its days from 1900 or from 1904."""
    if re.fullmatch(r"[3-6]\d{4}([.,]\d+)?", cell):
        message = _(
            "«{text}» sembra una data mostrata come numero. "
            "Nel foglio di calcolo dai alla colonna il formato «Data» e salva di nuovo."
        )
        raise Refused(message.format(text=excerpt(cell)))


def _not_a_time(cell: str) -> Refused:
    message = _("«{text}» non è un orario. Scrivi per esempio 14:30 o 12/03/2026 14:30.")
    return Refused(message.format(text=excerpt(cell)))
