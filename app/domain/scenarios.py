"""Scheda 7's modules for each kind of emergency, wave by wave, and a post's requests for them."""

import re
from enum import StrEnum
from typing import Annotated, ClassVar

from msgspec import Meta

from app.domain import _board_wording as say
from app.domain.errors import Refused
from app.domain.language import N_, _
from app.domain.modules import find_module
from app.domain.records import Part
from app.domain.registers import ItemSet

MAX_WANTED = 999


class Scenario(StrEnum):
    FLOOD = "flood"
    EARTHQUAKE = "earthquake"
    FOREST_FIRE = "forest-fire"
    INDUSTRIAL = "industrial"
    MAJOR_ACCIDENT = "major-accident"


class Wave(StrEnum):
    IMMEDIATE = "immediate"
    REINFORCEMENT = "reinforcement"
    CONSOLIDATION = "consolidation"


SCENARIO_NAMES = {
    Scenario.FLOOD: N_("Alluvione, maltempo, neve"),
    Scenario.EARTHQUAKE: N_("Sisma, frane, crolli"),
    Scenario.FOREST_FIRE: N_("Incendi boschivi"),
    Scenario.INDUSTRIAL: N_("Industriale, NBCR"),
    Scenario.MAJOR_ACCIDENT: N_("Grandi incidenti"),
}
WAVE_NAMES = {
    Wave.IMMEDIATE: N_("Mobilitazione immediata"),
    Wave.REINFORCEMENT: N_("Potenziamento e integrativa"),
    Wave.CONSOLIDATION: N_("Consolidamento"),
}


class Wanted(Part, frozen=True):
    what: str
    """A module's code, or words for something that is not one."""
    count: Annotated[int, Meta(ge=0, le=MAX_WANTED)] = 1

    @property
    def name(self) -> str:
        module = find_module(self.what)
        return module.name if module else ""

    @property
    def people(self) -> int:
        module = find_module(self.what)
        return self.count * module.crew if module else 0


class ResourceRequest(Part, frozen=True):
    scenario: Scenario = Scenario.EARTHQUAKE
    wave: Wave = Wave.IMMEDIATE
    wanted: tuple[Wanted, ...] = ()
    notes: str = ""
    sent_to: tuple[str, ...] = ()
    """The names of the posts to which it went as a dispatch."""

    @property
    def people(self) -> int:
        return sum(each.people for each in self.wanted)


class ResourceRequestSet(ItemSet[ResourceRequest], frozen=True):
    TYPE: ClassVar[str] = "resources.request"


_FIRST = "MC.PCA, MC.ASS, MC.TAST, MC.TAS, MA.TAS"
_SUPPORT = "ML.MED, ML.KTL, MA.ICT, MA.AMM, MA.AER"
_HEAVY = "ML.PES, ML.KTP"
_CRA = "MC.ICS.OP, MC.ICS.PIA, MC.ICS.LOG, MC.ICS.AMM, MC.ICS.SAN"
_DPC = "Collegamento DPC"
# The Scheda gives no numbers. A 0 marks what it offers in place of the module before.
_WAVES = {
    Scenario.FLOOD: (
        f"{_FIRST}, MO.CRAB, MO.SMZT, MO.NEGH, MO.VAL, MA.MCP, 0 MO.ACP, ML.LG1, MA.AER, MA.APR",
        f"MO.ACP, 0 MO.HCP, {_SUPPORT}, MA.MTM",
        f"{_HEAVY}, MA.MTP, {_CRA}",
    ),
    Scenario.EARTHQUAKE: (
        f"{_FIRST}, MO.USARL, 0 MO.SOCC, MO.SAF, MA.CIN, ML.LG1, MA.AER, MA.APR",
        f"{_DPC}, MO.USARM, {_SUPPORT}, MA.MTM, MA.RECS",
        f"{_HEAVY}, MA.MTP, MA.MTD, MA.NIS, MA.UAMA, MO.SOCC, {_CRA}",
    ),
    Scenario.FOREST_FIRE: (
        f"{_FIRST}, MC.DOS, MO.AIB, Elicottero antincendio (MA.ELI), MA.CAN, ML.LG1, MA.APR",
        f"{_DPC}, {_SUPPORT}, MA.MTM",
        f"{_HEAVY}, MA.MTP, {_CRA}",
    ),
    Scenario.INDUSTRIAL: (
        f"{_FIRST}, MA.TRAV, Squadre CBRN, ML.LG1, MA.APR",
        f"{_DPC}, {_SUPPORT}, MA.DECT",
        _HEAVY,
    ),
    Scenario.MAJOR_ACCIDENT: (
        f"{_FIRST}, MO.SOCC, MO.USARL, MO.SAF, MA.CIN, ML.LG1, MA.AER, MA.APR",
        f"{_SUPPORT}, MA.MTM",
        f"{_HEAVY}, MA.MTP, MA.NIS, {_CRA}",
    ),
}
_COUNTED = re.compile(r"([0-9]{1,9})(?: ?[x×]\s|\s)\s*(\S.*)", re.IGNORECASE)


def suggested(scenario: Scenario, wave: Wave) -> tuple[Wanted, ...]:
    return parse_wanted(_WAVES[scenario][list(Wave).index(wave)])


def parse_wanted(typed: str) -> tuple[Wanted, ...]:
    """`2 MO.SOCC, cinofili, 3 torri faro`. What names no module stays as it is written."""
    found = []
    for part in filter(None, map(str.strip, re.split(r"[,;\n]", typed))):
        counted = _COUNTED.fullmatch(part)
        count, what = (int(counted[1]), counted[2]) if counted else (1, part)
        if what.isdigit():
            message = _("«{text}»: dopo il numero scrivi che cosa serve, come in 2 MO.SOCC.")
            raise Refused(message.format(text=part[:40]))
        module = find_module(what)
        found.append(Wanted(module.code if module else what, count))
    return tuple(found)


def request_text(request: ResourceRequest) -> str:
    """As it enters the diario and travels to another post."""
    wanted = (f"{e.count} {e.what}" + (f" ({e.name})" if e.name else "") for e in request.wanted)
    whole = all(each.name for each in request.wanted)
    return say.sentences(
        f"Richiesta di risorse ({SCENARIO_NAMES[request.scenario]}; {WAVE_NAMES[request.wave]}): "
        + "; ".join(wanted),
        f"In tutto {'' if whole else 'almeno '}{request.people} unità" if request.people else "",
        request.notes,
    )
