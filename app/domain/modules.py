"""The 52 types of module of Circolare 1/2020, with the crews of its section 4.2."""

import re

from msgspec import Struct

from app.domain.text import fold


class Module(Struct, frozen=True):
    code: str
    name: str
    crew: int
    also_written: str = ""


MODULES = (
    Module("MC.PCA", "Posto di comando avanzato", 4),
    Module("MC.TAST", "Supporto al management (TAST)", 9, "MO.TAST"),
    Module("MC.ASS", "Valutazione dello scenario", 4),
    Module("MC.UCSA", "Coordinamento soccorso aereo", 4),
    Module("MC.TAS", "Coordinamento TAS", 4),
    Module("MC.STCS", "Coordinamento criticità strutturali", 12),
    Module("MC.DOS", "Direzione operazioni di spegnimento", 2),
    Module("MC.ICS.OP", "Funzione ICS Operazioni", 3, "MC.ICSOP"),
    Module("MC.ICS.PIA", "Funzione ICS Pianificazione", 3, "MC.ICSPI"),
    Module("MC.ICS.LOG", "Funzione ICS Logistica", 3, "MC.ICSLOG"),
    Module("MC.ICS.AMM", "Funzione ICS Amministrativa", 3, "MC.ICSAMM"),
    Module("MC.ICS.SAN", "Funzione ICS Sanitaria", 2, "MC.ICSAN"),
    Module("MO.SOCC", "Soccorso (sisma, crolli)", 9),
    Module("MO.EC", "Soccorso (eventi climatici)", 7),
    Module("MO.USARL", "USAR leggero", 20),
    Module("MO.USARM", "USAR medio", 34, "M.USARM"),
    Module("MO.USARH", "USAR pesante", 50, "M.USARH"),
    Module("MO.CRAB", "Rischio acquatico, base", 9),
    Module("MO.CRAM", "Rischio acquatico, medio", 20),
    Module("MO.SMZT", "Sommozzatori", 5, "MO.SMTZ"),
    Module("MA.MCP", "Pompaggio, media capacità", 5, "MO.MCP"),
    Module("MO.ACP", "Pompaggio, alta capacità", 20),
    Module("MO.HCP", "Pompaggio, missioni internazionali", 33),
    Module("MO.AIB", "Incendi di bosco a terra", 9),
    Module("MO.SAF", "Soccorso su corda", 9),
    Module("MO.NEGH", "Ambienti innevati", 6),
    Module("MO.VAL", "Valanghe", 12),
    Module("ML.LG1", "Logistico leggero (camper)", 2, "MA.LG1"),
    Module("ML.LG2", "Logistico leggero (shelter)", 2),
    Module("ML.MED", "Logistico medio", 9),
    Module("ML.PES", "Logistico pesante", 10),
    Module("ML.KTL", "Cucina leggero", 9),
    Module("ML.KTP", "Cucina pesante", 10),
    Module("MA.MTL", "Movimento terra leggero", 5),
    Module("MA.MTM", "Movimento terra medio", 5),
    Module("MA.MTP", "Movimento terra pesante", 7),
    Module("MA.MTD", "Movimento terra, demolizioni", 5),
    Module("MA.TAS", "Topografia applicata al soccorso", 2, "MS.TAS"),
    Module("MA.ICT", "ICT", 6, "MA.ITC"),
    Module("MA.AMM", "Amministrativo-contabile", 5),
    Module("MA.RECS", "Valutazione esperta RECS", 2, "MO.RECS"),
    Module("MA.CIN", "Cinofili", 2, "MO.CIN"),
    Module("MA.TRAV", "Travasi sostanze pericolose", 6),
    Module("MA.DECT", "Rilevamento CBRN", 8),
    Module("MA.NIS", "Nucleo interventi speciali", 9),
    Module("MA.UAMA", "Approvvigionamento materiali (UAMA)", 4),
    Module("MA.APR", "Aeromobili a pilotaggio remoto", 2),
    Module("MA.AER", "Elisoccorso", 5, "MO.AER"),
    Module("MA.ALAF", "Aerei ad ala fissa", 2, "MO.ALAF"),
    Module("MA.CAN", "Canadair", 2),
    Module("MA.COEM", "Comunicazione in emergenza", 2, "MS.COEM"),
    Module("MA.NAV", "Servizio nautico", 4),
)


def _key(text: str) -> str:
    return re.sub(r"[\W_]", "", fold(text))


def _spellings() -> dict[str, Module]:
    meanings: dict[str, set[Module]] = {}
    for module in MODULES:
        codes = [code for code in (module.code, module.also_written) if code]
        for spelling in (module.name, *codes, *(code.partition(".")[2] for code in codes)):
            meanings.setdefault(_key(spelling), set()).add(module)
    return {key: found.pop() for key, found in meanings.items() if len(found) == 1}


_SPELLINGS = _spellings()


def find_module(typed: str) -> Module | None:
    """By code in any spelling, by name, or by a code's tail if only one has it (`usarm`)."""
    return _SPELLINGS.get(_key(typed))


def module_in_name(name: str) -> Module | None:
    """The type of a squad named as the circular asks, like `MO.SOCC-PIE-01` or `SOCC-PIE-01`."""
    code = re.match(r"[A-Z]+(\.[A-Z0-9]+)+|[A-Z]+(?=-[A-Z]{3}-[0-9]+$)", name.strip().upper())
    return find_module(code[0]) if code else None
