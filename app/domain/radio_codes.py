"""What a status number, or a canned text, means at this post. No table is built in."""

import re
from collections.abc import Iterator, Sequence
from enum import StrEnum
from typing import ClassVar

from msgspec import Struct

from app.domain.errors import Refused
from app.domain.language import N_, _
from app.domain.records import Fact, Record
from app.domain.squad_commands import message_meant
from app.domain.squads import MESSAGES, Report, Status, message_name
from app.domain.text import clean_name, fold


class Sense(StrEnum):
    """What a code can mean, besides a squad's status or report."""

    CALL = "call"
    EMERGENCY = "emergency"
    IGNORE = "ignore"


Meaning = Status | Report | Sense
MEANINGS: dict[str, Meaning] = {**MESSAGES, **{each.value: each for each in Sense}}
_SENSE_NAMES = {
    Sense.CALL: N_("chiede di parlare"),
    Sense.EMERGENCY: N_("emergenza"),
    Sense.IGNORE: N_("da ignorare"),
}
_SENSE_WORDS = {
    **{word: each for each, name in _SENSE_NAMES.items() for word in (each.value, name)},
    "chiamata": Sense.CALL,
    "ignora": Sense.IGNORE,
}


class CodeSet(Record, frozen=True):
    """An empty `meaning` takes the code off the table. An empty `protocol` is every protocol."""

    TYPE: ClassVar[str] = "radio.code"

    code: str
    meaning: str
    protocol: str = ""

    def facts(self, event: str) -> Iterator[Fact]:
        yield Fact("radio-code", self.code, self.protocol, self.meaning)


class Code(Struct, frozen=True):
    code: str
    meaning: Meaning
    protocol: str = ""


def meaning_name(meaning: Meaning) -> str:
    """In Italian; pass it through `_` to show it."""
    return _SENSE_NAMES[meaning] if isinstance(meaning, Sense) else message_name(meaning)


def parse_meaning(word: str) -> Meaning:
    """In Italian or English."""
    found = _SENSE_WORDS.get(fold(word)) or message_meant(word)
    if found is None:
        message = _("«{word}» non è un significato. Si può scegliere tra: {names}.")
        names = ", ".join(_(meaning_name(each)) for each in MEANINGS.values())
        raise Refused(message.format(word=word.strip()[:40], names=names))
    return found


def parse_code(typed: str | int) -> str:
    return _code_key(clean_name(str(typed), _("Codice"), required=True))


def meaning_of(codes: Sequence[Code], protocol: str, sent: str | int) -> Meaning | None:
    """A row for this protocol outweighs one for all."""
    key = _code_key(str(sent))
    found = {each.protocol: each.meaning for each in codes if each.code == key}
    return found.get(protocol) or found.get("")


def _code_key(sent: str) -> str:
    text = fold(sent)
    if re.fullmatch(r"0x[0-9a-f]{1,16}", text):
        return str(int(text, 16))
    return (text.lstrip("0") or "0") if re.fullmatch(r"[0-9]+", text) else text
