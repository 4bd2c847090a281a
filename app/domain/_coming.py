"""Times that are still to come, as people type them."""

import re
from datetime import date, timedelta

from app.domain import times
from app.domain.errors import Refused
from app.domain.language import _
from app.domain.text import fold

# Whoever calls a meeting «alle 8» at five past does not mean tomorrow.
_JUST_PAST = 15 * times.MINUTE
_DAYS_AHEAD = {
    "ieri": -1,
    "yesterday": -1,
    "oggi": 0,
    "today": 0,
    "domani": 1,
    "tomorrow": 1,
    "dopodomani": 2,
}
_WEEKDAYS = (
    *("lunedi", "martedi", "mercoledi", "giovedi", "venerdi", "sabato", "domenica"),
    *("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"),
)
_AFTER = re.compile(
    r"(?:tra|fra|in|entro) (?:(\d{1,3}) ?|un' ?|una? )"
    r"(?:(m|min|minut[oi]|minutes?)|(h|or[ae]|hours?)|giorn[oi]|days?)",
    re.ASCII,
)
_TYPED = re.compile(
    r"(?:entro (?:il )?)?"
    rf"(?:(?P<word>{'|'.join((*_DAYS_AHEAD, *_WEEKDAYS))})'?"
    r"|(?P<iso>\d{4}-\d\d-\d\d)"
    # Alone, 14.03 is a time of day.
    r"|(?P<day>\d{1,2})(?:[/-]|\.(?=\d{1,2}(?:\.\d{4}|(?:\.\d\d)?,? [^+])))(?P<month>\d{1,2})"
    r"(?:[/.-](?P<year>\d{4}|\d\d))?(?!\d))?"
    r",? ?(?:(?:(?:alle ore|alle|le|ore|at) ?)?"
    r"(?P<hour>\d{1,2})(?:[:., ]?(?P<minute>\d\d))?(?P<offset> ?\+0?[12](?::?00)?)?)?",
    re.ASCII,
)


def parse_coming(typed: str, now: int, *, whole_day: bool = False) -> int:
    """Read `18`, `1830`, `domani 8:00`, `lunedì alle 9`, `14/03 8.30`, `tra 2 ore` or ISO 8601.

    A time with no day is the next to come. With `whole_day`, a day alone is its last minute.
    """
    text = fold(typed[:100])
    if after := _AFTER.fullmatch(text):
        unit = times.MINUTE if after[2] else times.HOUR if after[3] else times.DAY
        return now - now % times.MINUTE + int(after[1] or 1) * unit
    try:
        if text and (match := _TYPED.fullmatch(text)):
            if match["hour"]:
                return _resolve(match, int(match["hour"]), int(match["minute"] or 0), now)
            if any(match.group("word", "iso", "day")):
                if not whole_day:
                    raise Refused(_("Manca l'ora. Scrivi per esempio domani 8:00."))
                return _resolve(match, 23, 59, now)
        if re.match(r"\d{4}-\d\d-\d\d[t ]\d", text):
            return times.parse_time(text, times.LAST_INSTANT)
    except (ValueError, OverflowError):
        pass
    message = _("«{text}» non è un orario. Scrivi per esempio 1830, domani 8:00 o 14/03 9:30.")
    raise Refused(message.format(text=typed.strip()[:40]))


def _resolve(match: re.Match[str], hour: int, minute: int, now: int) -> int:
    if hour > 23 + (not minute) or minute > 59:
        raise ValueError("no such time of day")
    start = times.local(now - _JUST_PAST)
    gone = (hour, minute) < (start.hour, start.minute)
    day, word = times.day_of(now), match["word"]
    if match["iso"]:
        day = date.fromisoformat(match["iso"])
    elif match["day"]:
        day = _dated(match, day)
    elif word in _DAYS_AHEAD:
        day += timedelta(days=_DAYS_AHEAD[word])
    else:
        day = start.date() + timedelta(days=gone)
        if word:
            day += timedelta(days=(_WEEKDAYS.index(word) - day.weekday()) % 7)
    day += timedelta(days=hour // 24)
    clock = f"{hour % 24}:{minute:02}{match['offset'] or ''}"
    # Seen from the end of time, neither reading of the repeated hour is ruled out.
    return times.parse_time(f"{times.day_label(day)} {clock}", times.day_end(day) + times.DAY)


def _dated(match: re.Match[str], today: date) -> date:
    month, day = int(match["month"]), int(match["day"])
    if match["year"]:
        year = int(match["year"])
        return date(year + 2000 if year < 100 else year, month, day)
    # The nearest such day: in December, 02/01 is next year's.
    return date(today.year + round((today.month - month) / 12), month, day)
