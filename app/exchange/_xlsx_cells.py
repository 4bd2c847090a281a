"""How a workbook stores texts, numbers and dates."""

import re
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial

from app.domain.language import _
from app.exchange._grid import Number, Unreadable, excerpt

EPOCH_1900 = datetime(1899, 12, 30)  # noqa: DTZ001 (a workbook's times have no zone)
EPOCH_1904 = datetime(1904, 1, 1)  # noqa: DTZ001

# XML cannot hold control codes, so they are written `_x000D_`; a text that happens to look
# like that has its underscore written the same way.
_TO_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4})|[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_ESCAPED = re.compile("_x([0-9A-Fa-f]{4})_")
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general')
_FIXED_DIGITS = re.compile(r"(0+)(?:\.(0+))?")


def escape(text: str) -> str:
    text = _TO_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def unescape(text: str) -> str:
    if "_x" not in text:
        return text
    text = _ESCAPED.sub(lambda found: chr(int(found[1], 16)), text)
    # Some writers escape an emoji as its two UTF-16 halves.
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def builtin_format(number: int) -> str:
    from openpyxl.styles.numbers import BUILTIN_FORMATS

    return BUILTIN_FORMATS.get(number, "General")


def number_reader(number_format: str, epoch: datetime) -> Callable[[str], str]:
    """Only a cell's format tells a date from a number, and `00184` from `184`."""
    code = _LITERALS.sub("", number_format[:255].lower()).partition(";")[0]
    if re.search("[dmyhs]", code):
        return partial(_moment, epoch=epoch, shows_clock="h" in code or "s" in code)
    if fixed := _FIXED_DIGITS.fullmatch(code.replace(" ", "").replace("-", "")):
        return partial(_number, digits=len(fixed[1]), decimals=len(fixed[2] or ""))
    return _number


def _number(stored: str, digits: int = 0, decimals: int = 0) -> str:
    # Excel keeps 15 digits; the rest is binary noise, as in 14.299999999999999.
    text = stored if stored.isdigit() else f"{float(stored):.15g}"
    if "e" in text:
        return Number(text)
    whole, _point, fraction = text.partition(".")
    fraction = fraction.ljust(decimals, "0")
    return Number(whole.zfill(digits) + (f".{fraction}" if fraction else ""))


def _moment(stored: str, epoch: datetime, shows_clock: bool) -> str:
    days = float(stored)
    try:
        # Rounded to the millisecond, because 14:30 is stored as a hair less.
        moment = epoch + timedelta(milliseconds=round(days * 86_400_000))
    except (OverflowError, ValueError):
        days = -1
    if days < 0:
        cause = _("«{text}» ha il formato di una data ma non lo è. Riscrivi il valore.")
        return Unreadable(cause.format(text=excerpt(stored)))
    since = moment - epoch
    if since.days == 0:
        return moment.time().isoformat()
    if since.days == 1 and shows_clock:
        return f"{24 + moment.hour}:{moment:%M:%S}"
    return moment.isoformat() if shows_clock or since.seconds else moment.date().isoformat()
