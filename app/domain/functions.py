"""The ICS functions under which entries are filed."""

from collections.abc import Iterable, Iterator
from typing import ClassVar

from msgspec import Struct

from app.domain.records import Fact, Record
from app.domain.text import fold

COMMAND = "Comando"
OPERATIONS = "Operativa"
STANDARD = (COMMAND, OPERATIONS, "Pianificazione", "Logistica", "Amministrazione")
SUGGESTED = ("COEM", "Sanità", "STCS")

_OTHER_SPELLINGS = {
    "operazioni": OPERATIONS,
    "operativo": OPERATIONS,
    "amministrativa": "Amministrazione",
    "command": COMMAND,
    "operations": OPERATIONS,
    "planning": "Pianificazione",
    "logistics": "Logistica",
    "administration": "Amministrazione",
}


class Function(Struct, frozen=True):
    name: str
    lead: str = ""


class FunctionSet(Record, frozen=True):
    """Adds a function, or names its responsabile."""

    TYPE: ClassVar[str] = "function.set"

    name: str
    lead: str | None = None

    def facts(self, event: str) -> Iterator[Fact]:
        yield Fact("function", fold(self.name), "name", self.name)
        if self.lead is not None:
            yield Fact("function", fold(self.name), "lead", self.lead)


def known_spelling(name: str, known: Iterable[str]) -> str | None:
    """The one of `known` that `name` stands for, if any."""
    key = fold(name).removeprefix("funzione ")
    return _OTHER_SPELLINGS.get(key) or next(
        (each for each in known if fold(each).removeprefix("funzione ") == key), None
    )
