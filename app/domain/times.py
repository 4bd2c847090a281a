"""Instants, and how they are shown and typed.

An instant is a count of milliseconds since 1970 in UTC. It is always shown in Europe/Rome,
whatever the system's time zone.
"""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from typing import Annotated
from zoneinfo import ZoneInfo

from msgspec import Meta

from app.domain.errors import Refused
from app.domain.language import _

ROME = ZoneInfo("Europe/Rome")
SECOND = 1000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR
LAST_INSTANT = 32_503_680_000_000  # the year 3000

Instant = Annotated[int, Meta(ge=0, le=LAST_INSTANT)]

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MILLISECOND = timedelta(milliseconds=1)
_FIRST_DAY = date(1970, 1, 1)
_LAST_DAY = date(3000, 1, 1)
# A caller's watch may run a little ahead of the laptop: that is still today.
_WATCH_AHEAD = 10 * MINUTE
_TYPED = re.compile(
    r"(?:(?P<word>ieri|oggi|yesterday|today)\s*"
    r"|(?P<day>\d{1,2})[/.-](?P<month>\d{1,2})(?:[/.-](?P<year>\d{4}|\d{2}))?,?\s+)?"
    r"(?:(?:alle|ore)\s*)?"
    r"(?P<hour>\d{1,2})[:., ]?(?P<minute>\d{2})(?:[:.](?P<second>\d{2}))?"
    r"(?:\s*\+(?P<offset>0?[12])(?::?00)?)?",
    re.ASCII,
)


def to_instant(moment: datetime) -> int:
    instant = (moment - _EPOCH) // _MILLISECOND
    if not 0 <= instant <= LAST_INSTANT:
        message = _("L'anno {year} non è valido: deve stare tra il 1970 e il 2999.")
        raise Refused(message.format(year=moment.year))
    return instant


def local(instant: int) -> datetime:
    return (_EPOCH + instant * _MILLISECOND).astimezone(ROME)


def day_of(instant: int) -> date:
    return local(instant).date()


def day_start(day: date) -> int:
    # A dead clock battery gives 1 January 1970, whose midnight in Rome precedes instant 0.
    start = (datetime.combine(day, time(), ROME) - _EPOCH) // _MILLISECOND
    return min(max(start, 0), LAST_INSTANT)


def day_end(day: date) -> int:
    return day_start(day + timedelta(days=1))


def check_day(day: date) -> None:
    """A record's day must be that of some instant, or the calendar's ends would overflow."""
    if not _FIRST_DAY <= day <= _LAST_DAY:
        raise ValueError("day out of range")


def iso(instant: int) -> str:
    return local(instant).isoformat(timespec="seconds")


def day_label(day: date) -> str:
    return f"{day:%d/%m/%Y}"


def clock_label(instant: int, *, seconds: bool = False) -> str:
    """`14:30`, or `02:30 +01:00` during the hour that occurs twice."""
    moment = local(instant)
    label = f"{moment:%H:%M:%S}" if seconds else f"{moment:%H:%M}"
    if moment.replace(fold=1 - moment.fold).utcoffset() != moment.utcoffset():
        label += " " + moment.isoformat()[-6:]
    return label


def full_label(instant: int) -> str:
    return f"{day_label(day_of(instant))} {clock_label(instant)}"


def label_on(day: date, instant: int) -> str:
    """The clock time, with the date as well unless it falls on `day`."""
    return clock_label(instant) if day_of(instant) == day else full_label(instant)


def age_label(age: int) -> str:
    if age < MINUTE:
        return _("adesso")
    if age < 2 * HOUR:
        return _("{minutes} min fa").format(minutes=age // MINUTE)
    if age < 2 * DAY:
        return _("{hours} ore fa").format(hours=age // HOUR)
    return _("{days} giorni fa").format(days=age // DAY)


def readings(day: date, clock: time) -> list[int]:
    """When Italian clocks showed this: never in the skipped hour, twice in the repeated one."""
    instants = {to_instant(datetime.combine(day, clock.replace(fold=f), ROME)) for f in (0, 1)}
    return sorted(i for i in instants if local(i).hour == clock.hour)


def from_local(day: date, clock: time, *, now: int | None = None) -> int:
    """The one instant for a local time. Of two, `now` rules out one that is still to come."""
    found = readings(day, clock)
    if not found:
        message = _("Le {time} del {day} non esistono: quella notte è iniziata l'ora legale.")
        raise Refused(message.format(time=f"{clock:%H:%M}", day=day_label(day)))
    if len(found) == 2 and (now is None or found[1] <= now + _WATCH_AHEAD):
        message = _(
            "Le {time} del {day} ricorrono due volte per il cambio dell'ora: "
            "scrivi «{time} +02:00» per la prima, «{time} +01:00» per la seconda."
        )
        raise Refused(message.format(time=f"{clock:%H:%M}", day=day_label(day)))
    return found[0]


def parse_time(typed: str, now: int) -> int:
    """Read `1430`, `14.30`, `ieri 23:50`, `12/03 14:30` or ISO 8601.

    A time with no day is the latest one that has already come.
    """
    text = typed.strip()
    try:
        if match := _TYPED.fullmatch(text.lower()):
            return _resolve(match, now)
        if re.match(r"\d{4}-\d\d-\d\d[T ]\d", text, re.IGNORECASE):
            moment = datetime.fromisoformat(text.upper())
            if moment.tzinfo is None:
                return from_local(moment.date(), moment.time(), now=now)
            return to_instant(moment)
    except (ValueError, OverflowError):
        pass
    message = _("«{text}» non è un orario. Scrivi per esempio 1430, ieri 23:50 o 12/03 14:30.")
    raise Refused(message.format(text=text[:40]))


def _is_to_come(moment: datetime, now: int) -> bool:
    # In the skipped hour the earlier reading counts: a watch that was not put forward must get
    # a refusal, not yesterday.
    earliest = min(moment.replace(fold=fold) - _EPOCH for fold in (0, 1))
    return earliest // _MILLISECOND > now + _WATCH_AHEAD


def _resolve(match: re.Match[str], now: int) -> int:
    clock = time(int(match["hour"]), int(match["minute"]), int(match["second"] or 0))
    zone: tzinfo = timezone(timedelta(hours=int(match["offset"]))) if match["offset"] else ROME
    day = day_of(now + _WATCH_AHEAD if not match["word"] else now)
    if match["day"]:
        year = int(match["year"] or day.year)
        given = date(year + 2000 if year < 100 else year, int(match["month"]), int(match["day"]))
        day = given.replace(year=year - 1) if given > day and not match["year"] else given
    elif match["word"] in ("ieri", "yesterday") or (
        not match["word"] and _is_to_come(datetime.combine(day, clock, zone), now)
    ):
        day -= timedelta(days=1)
    if match["offset"]:
        return to_instant(datetime.combine(day, clock, zone))
    return from_local(day, clock, now=now)
