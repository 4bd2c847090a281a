"""The 103 provincial Comandi and their 18 Direzioni regionali.

Aosta, Bolzano and Trento have fire services of their own, and Cagliari covers Sud Sardegna.
"""

import re
from functools import cache

from msgspec import Struct

from app.domain.errors import Refused
from app.domain.language import _
from app.domain.regions import FORMER_PROVINCE_CODES, REGIONS
from app.domain.text import fold

AUTONOMOUS = ("AO", "BZ", "TN")
"""The provinces that have no Comando."""
COVERED_BY = {"SU": "CA"}

_CAPITALS = {
    "BT": "Barletta",
    "FC": "Forlì",
    "MB": "Monza",
    "MS": "Massa",
    "PU": "Pesaro",
    "VB": "Verbania",
}
_ALSO_WRITTEN = {
    "Aquila": "AQ",
    "Ascoli": "AP",
    "BAT": "BT",
    "Bozen": "BZ",
    "Reggio di Calabria": "RC",
    "Reggio nell'Emilia": "RE",
    "Spezia": "SP",
    "VCO": "VB",
    "Vibo": "VV",
}
_TITLE = re.compile(
    r"^(\W|(comando|com|provinciale|provincia|prov|vigili del fuoco|vv\W?f+|d(i|ei|ell?a?))\b)+"
)
_JOINING = frozenset(("e", "della"))


class Comando(Struct, frozen=True):
    code: str
    """The province's two letters."""
    name: str
    capital: str
    region: str
    """A key of `REGIONS` and of `DIREZIONI`."""


COMANDI = {
    code: Comando(code, name, _CAPITALS.get(code, name), letters)
    for letters, region in REGIONS.items()
    for code, name in region.provinces.items()
    if code not in AUTONOMOUS and code not in COVERED_BY
}
DIREZIONI = {each.region: REGIONS[each.region].name for each in COMANDI.values()}


def comandi_of(region: str) -> list[Comando]:
    return [each for each in COMANDI.values() if each.region == region]


def find_province(typed: str) -> str | None:
    """The code of any of the 107, given as `RI`, `Rieti`, `Rieti (RI)` or `Comando VV.F. Rieti`."""
    known, text = _provinces(), fold(typed[:200])
    name, _bracket, code = _TITLE.sub("", text).partition("(")
    found = known.get(_key(text)) or known.get(_key(name))
    return found if not code or found == known.get(_key(code)) else None


def find_comando(typed: str) -> Comando | None:
    code = find_province(typed) or ""
    return COMANDI.get(COVERED_BY.get(code, code))


def parse_comando(typed: str) -> Comando:
    if found := COMANDI.get(typed) or find_comando(typed):
        return found
    if find_province(typed):
        message = _("«{name}» ha un corpo dei vigili del fuoco proprio, e non è tra i 103 Comandi.")
    elif typed.strip():
        message = _("«{name}» non è un Comando. Scrivi la provincia o la sua sigla: Rieti, RI.")
    else:
        message = _("Manca il Comando. Scrivi la provincia o la sua sigla: Rieti, RI.")
    raise Refused(message.format(name=typed.strip()[:40]))


def find_direzione(typed: str) -> str | None:
    """A region's three letters, given those or its name."""
    key = _key(fold(typed[:200]))
    for letters, name in DIREZIONI.items():
        if key in (letters.lower(), _key(fold(name)), _key(fold(name).partition("-")[0])):
            return letters
    return None


def parse_direzione(typed: str) -> str:
    if found := find_direzione(typed):
        return found
    message = _("«{name}» non è una delle 18 Direzioni regionali. Esempi: Lazio, LAZ.")
    raise Refused(message.format(name=typed.strip()[:40]))


def _key(folded: str) -> str:
    return "".join(word for word in re.findall(r"[^\W_]+", folded) if word not in _JOINING)


@cache
def _provinces() -> dict[str, str]:
    names = {code: name for each in REGIONS.values() for code, name in each.provinces.items()}
    spellings = {code: code for code in names} | FORMER_PROVINCE_CODES | _ALSO_WRITTEN
    spellings |= {name: code for code, name in (*names.items(), *_CAPITALS.items())}
    return {_key(fold(spelling)): code for spelling, code in spellings.items()}
