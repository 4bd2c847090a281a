"""Cleaning, limits and comparison of what people type."""

import re
import unicodedata

from app.domain.errors import Refused
from app.domain.language import _

MAX_NAME = 200
MAX_TEXT = 100_000

_LINE_BREAKS = re.compile("\r\n|[\r\x0b\x0c\x85\u2028\u2029]")
# Control codes, halves of surrogate pairs and non-characters have no UTF-8 or XML form.
# Direction overrides would let a text display differently from what it says.
_UNSTORABLE = re.compile(
    "[\x00-\x08\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff\u202a-\u202e\u2066-\u2069]"
)
_ACCENTS = re.compile("[\u0300-\u036f]")
# Unicode does not decompose letters with a stroke.
_PLAIN = str.maketrans("’đĐłŁøØ", "'ddlloo")


def clean_text(value: str, label: str, *, required: bool = False, limit: int = MAX_TEXT) -> str:
    """Trim a text, unify its line breaks and show unstorable characters as U+FFFD."""
    if len(value) > limit:
        message = _("{label}: {length} caratteri, il massimo è {limit}. Accorcia il testo.")
        raise Refused(message.format(label=label, length=len(value), limit=limit))
    cleaned = _UNSTORABLE.sub("\ufffd", _LINE_BREAKS.sub("\n", value)).strip()
    if required and not cleaned:
        raise Refused(_("{label}: il campo non può restare vuoto.").format(label=label))
    return cleaned


def clean_name(value: str, label: str, *, required: bool = False) -> str:
    """Like `clean_text`, for something short that stays on one line."""
    return " ".join(clean_text(value, label, required=required, limit=MAX_NAME).split())


def fold(value: str) -> str:
    """The form in which texts are compared: blind to case, accents and spacing."""
    if not value.isascii():
        value = _ACCENTS.sub("", unicodedata.normalize("NFKD", value)).translate(_PLAIN)
    return " ".join(value.casefold().split())
