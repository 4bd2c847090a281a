"""Which modules could leave, and how soon (Circolare 1/2020, section 2.1 and Scheda 8).

Readiness outlives emergencies. Each post writes what it knows in a scope that holds nothing else,
and the board is what all those scopes say together.
"""

import re
from collections.abc import Iterator, Mapping
from enum import StrEnum
from functools import lru_cache
from typing import Annotated, ClassVar

from msgspec import Meta, Struct

from app.domain import times
from app.domain.comandi import COMANDI, comandi_of
from app.domain.errors import Refused
from app.domain.language import N_, _
from app.domain.modules import Module, find_module, module_in_name
from app.domain.records import Fact, Part, RandomId, Record
from app.domain.text import fold
from app.domain.times import Instant

FAMILY = "readiness."
"""How the type of every record of a readiness scope begins."""
MAX_PEOPLE = 999
MAX_ON_DUTY = 99_999
STALE_AFTER = times.DAY

_Text = Annotated[str, Meta(max_length=200)]
_NAME = re.compile(r"(.+?)[\W_]+([a-z]{3})[\W_]*([0-9]{1,4})[\W_]*")


class Level(StrEnum):
    """Soonest first."""

    IMMEDIATE = "immediate"
    REINFORCEMENT = "reinforcement"
    SUPPLEMENTARY = "supplementary"
    CONSOLIDATION = "consolidation"
    UNAVAILABLE = "unavailable"


LEVEL_LABELS = {
    Level.IMMEDIATE: N_("Immediata"),
    Level.REINFORCEMENT: N_("Potenziamento"),
    Level.SUPPLEMENTARY: N_("Integrativa"),
    Level.CONSOLIDATION: N_("Consolidamento"),
    Level.UNAVAILABLE: N_("Non disponibile"),
}
LEVEL_TIMES = {
    Level.IMMEDIATE: N_("entro 30 minuti"),
    Level.REINFORCEMENT: N_("entro 12 ore"),
    Level.SUPPLEMENTARY: N_("entro 24-48 ore"),
    Level.CONSOLIDATION: N_("partenza programmata"),
}
CONDITIONS = {
    "identified": N_("Sigla e tipo individuati"),
    "vehicles": N_("Automezzi individuati"),
    "efficient": N_("Automezzi efficienti"),
    "equipment": N_("Attrezzature controllate"),
    "staffed": N_("Personale sul foglio di servizio"),
    "kitted": N_("Dotazioni individuali pronte"),
    "loaded": N_("Automezzi allestiti per il viaggio"),
}
"""Scheda 8's seven, in its order. Each is a field of `ModuleCard`."""

_LEVEL_WORDS = {
    Level.IMMEDIATE: r"immediat[aoe]|immed|pront[oa]|ready|(entro )?30 ?(min\w*|')",
    Level.REINFORCEMENT: r"potenziamento|reinforcement|(entro )?12 ?(ore|h|hours)",
    Level.SUPPLEMENTARY: r"integrativ[aoe]|supplementary|(entro )?(24|48|24-48) ?(ore|h|hours)",
    Level.CONSOLIDATION: r"consolidamento|consolidation",
    Level.UNAVAILABLE: r"non (disp|disponibile|pront[oa]|operativ[oa])|indisponibile"
    r"|fuori servizio|nessuna|no|none|unavailable|not (ready|available)",
}


class Sent(Part, frozen=True):
    """Every enrolled post reads this, whatever emergencies it has been granted."""

    time: Instant
    to: _Text
    """A place, in words."""
    codem: _Text = ""


class ModuleCard(Part, frozen=True):
    """What is said of a module. Each field is merged by itself."""

    name: _Text = ""
    type: _Text = ""
    comando: _Text = ""
    level: Level = Level.UNAVAILABLE
    people: Annotated[int, Meta(ge=0, le=MAX_PEOPLE)] | None = None
    """None for the type's usual crew."""
    crew: _Text = ""
    """Modules with the same, whatever its case and their Comando, are manned by the same people."""
    notes: _Text = ""
    identified: bool = True
    vehicles: bool = True
    efficient: bool = True
    equipment: bool = True
    staffed: bool = True
    kitted: bool = True
    loaded: bool = True
    sent: Sent | None = None
    removed: bool = False

    @property
    def unmet(self) -> tuple[str, ...]:
        return tuple(each for each in CONDITIONS if not getattr(self, each))

    @property
    def attainable(self) -> Level:
        """Its level, but never immediate without all seven conditions."""
        return Level.REINFORCEMENT if self.level is Level.IMMEDIATE and self.unmet else self.level


class ReadinessOpened(Record, frozen=True):
    """Opens a scope in which `post` tells every other what is ready."""

    TYPE: ClassVar[str] = "readiness.opened"

    post: RandomId
    exercise: bool

    def facts(self, event: str) -> Iterator[Fact]:
        yield Fact("readiness", self.post, "exercise", self.exercise)


class ModuleChange(Part, frozen=True):
    """Sets the named `fields` to their values in `value`. With none, it confirms the module."""

    module: _Text
    value: ModuleCard = ModuleCard()
    fields: tuple[str, ...] = ()


class ModulesSet(Record, frozen=True):
    TYPE: ClassVar[str] = "readiness.modules"

    time: Instant
    by: str
    changes: tuple[ModuleChange, ...]


class OnDutySet(Record, frozen=True):
    """How many are on duty in a Comando (two letters) or a region (three). None if unknown."""

    TYPE: ClassVar[str] = "readiness.on-duty"

    time: Instant
    by: str
    zone: _Text
    people: Annotated[int, Meta(ge=0, le=MAX_ON_DUTY)] | None = None


KINDS: tuple[type[Record], ...] = (ReadinessOpened, ModulesSet, OnDutySet)


class Told(Struct, frozen=True):
    time: int
    by: str
    post_name: str

    @property
    def who(self) -> str:
        return ", ".join(filter(None, (self.by, self.post_name)))


class Departure(Struct, frozen=True):
    module: str
    to: str
    told: Told


class ReadyModule(Struct, frozen=True):
    id: str
    """Its name in the one spelling that `module_id` gives."""
    name: str
    type: str
    """A code of `MODULES`."""
    comando: str
    """A key of `COMANDI`."""
    level: Level
    """As declared. `effective` is what can be counted on."""
    people: int
    crew: str = ""
    """Folded, so equal for those that share a crew. Empty if it has its own."""
    card: ModuleCard = ModuleCard()
    told: Told = Told(0, "", "")
    """The last word on it, be it only a confirmation."""
    crew_away_with: tuple[str, ...] = ()
    """The names of the modules that have left with its crew."""
    clash: tuple[Departure, ...] = ()
    """Empty, unless seats that were apart sent it to different places, or its crew twice."""

    @property
    def region(self) -> str:
        return COMANDI[self.comando].region

    @property
    def sent(self) -> Sent | None:
        return self.card.sent

    @property
    def effective(self) -> Level:
        if self.sent or self.crew_away_with:
            return Level.UNAVAILABLE
        return self.card.attainable if self.card.unmet else self.level

    @property
    def ready(self) -> bool:
        """Whether it can leave within 30 minutes."""
        return self.effective is Level.IMMEDIATE


class OnDuty(Struct, frozen=True):
    people: int
    told: Told


class ReadinessBoard(Struct, frozen=True):
    exercise: bool = False
    modules: Mapping[str, ReadyModule] = {}
    """By id, in order of region, Comando and name."""
    on_duty: Mapping[str, OnDuty] = {}
    """As told, by the code of a Comando or of a region."""

    def on_duty_in(self, region: str) -> int | None:
        """The region's own figure or else, if each of its Comandi has given one, their sum."""
        if region in self.on_duty:
            return self.on_duty[region].people
        codes = [each.code for each in comandi_of(region)]
        if codes and all(code in self.on_duty for code in codes):
            return sum(self.on_duty[code].people for code in codes)
        return None

    def find(self, name: str) -> ReadyModule:
        if found := self.modules.get(name) or self.modules.get(module_id(name)):
            return found
        message = _("Il modulo «{name}» non è nel quadro della prontezza.")
        raise Refused(message.format(name=name.strip()[:40]))


def clash_text(clash: tuple[Departure, ...]) -> str:
    said = "; ".join(f"{each.module} → {each.to} [{each.told.post_name}]" for each in clash)
    if len({each.module for each in clash}) == 1:
        return _("Modulo inviato due volte: {departures}.").format(departures=said)
    return _("Equipaggio inviato due volte: {departures}.").format(departures=said)


@lru_cache(maxsize=256)
def module_id(name: str) -> str:
    """`mo socc pie 1` and `SOCC-PIE-01` are both `MO.SOCC-PIE-01`."""
    text = fold(name[:200])
    parts = _NAME.fullmatch(text)
    if parts and (kind := find_module(parts[1])):
        return f"{kind.code}-{parts[2].upper()}-{int(parts[3]):02}"
    return text.upper()[:200]


def type_in_name(name: str) -> Module | None:
    return module_in_name(module_id(name))


def parse_level(typed: str) -> Level:
    """In Italian or English, by name or by its time."""
    text = re.sub(r"^((prontezza|mobilitazione) )?(di )?| ?\(.*\)$", "", fold(typed[:200]))
    for level, words in _LEVEL_WORDS.items():
        if re.fullmatch(words, text.rstrip(".")):
            return level
    message = _(
        "«{level}» non è una prontezza. Scrivi immediata, potenziamento, integrativa, "
        "consolidamento o non disponibile."
    )
    raise Refused(message.format(level=typed.strip()[:40]))
