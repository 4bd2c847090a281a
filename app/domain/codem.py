"""The CODEM, the code that marks everything belonging to one emergency.

The operator copies a code that someone else issued. So only a wrong shape or an impossible
date is refused; whatever is merely unfamiliar is accepted with a warning.
"""

import re
from datetime import date
from enum import StrEnum

from msgspec import Struct

from app.domain.errors import Refused
from app.domain.language import N_, _
from app.domain.regions import FORMER_PROVINCE_CODES, REGIONS
from app.domain.times import day_label

_TYPES = {"AL": N_("alluvione"), "TR": N_("terremoto"), "ML": N_("maltempo")}
_NATIONAL = "CON"
_SHAPE = re.compile(
    r"(?P<type>[A-Z]{2})(?:CON(?P<number>[0-9]{2})|(?!CON)(?P<region>[A-Z]{3})"
    r"(?P<province>[A-Z]{2})?)(?P<day>[0-9]{2})(?P<month>[0-9]{2})(?P<year>[0-9]{4})"
)
_BEGINNING = re.compile(
    r"[A-Z]{0,4}|[A-Z]{2}(?:CON[0-9]{0,9}|(?!CON)[A-Z]{3}(?:[A-Z]|(?:[A-Z]{2})?[0-9]{0,7}))"
)


class CodemLevel(StrEnum):
    PROVINCIAL = "provincial"
    REGIONAL = "regional"
    NATIONAL = "national"


class Codem(Struct, frozen=True):
    code: str
    level: CodemLevel
    type: str
    region: str | None
    province: str | None
    number: int | None
    date: date
    warnings: tuple[str, ...]

    def describe(self) -> str:
        level = {
            CodemLevel.PROVINCIAL: _("Codice provinciale"),
            CodemLevel.REGIONAL: _("Codice regionale"),
            CodemLevel.NATIONAL: _("Codice nazionale n. {number}").format(number=self.number),
        }[self.level]
        parts = [*_describe_letters(self.type, self.region, self.province), day_label(self.date)]
        return f"{level}: {', '.join(parts)}"


class Explanation(Struct, frozen=True):
    """What to tell someone about the code typed so far."""

    text: str
    usable: bool
    doubtful: bool


def parse_codem(typed: str) -> Codem:
    code = _normalise(typed)
    match = _SHAPE.fullmatch(code)
    if match is None:
        message = _(
            "«{code}» non ha la forma di un CODEM. Esempi: MLTOSGR23122019 (provinciale), "
            "MLTOS23122019 (regionale), MLCON0123122019 (nazionale)."
        )
        raise Refused(message.format(code=code[:30]))
    try:
        began = date(int(match["year"]), int(match["month"]), int(match["day"]))
    except ValueError:
        message = _("La data del CODEM, {day}/{month}/{year}, non esiste. Ricontrolla le cifre.")
        raise Refused(message.format_map(match.groupdict())) from None
    if match["number"] == "00":
        raise Refused(_("In un CODEM nazionale il numero dopo CON va da 01 a 99."))
    kind, region, province = match["type"], match["region"], match["province"]
    level = CodemLevel.PROVINCIAL if province else CodemLevel.REGIONAL
    return Codem(
        code=code,
        level=CodemLevel.NATIONAL if match["number"] else level,
        type=kind,
        region=region,
        province=province,
        number=int(match["number"]) if match["number"] else None,
        date=began,
        warnings=tuple(_warnings(kind, region, province)),
    )


def explain_codem(typed: str) -> Explanation:
    """Explain a whole code, or the beginning of one and what comes next."""
    code = _normalise(typed)
    if not code:
        text = _("Tipo, regione, provincia e data, come TRLAZRI12032026. Si può aggiungere dopo.")
        return Explanation(text, usable=True, doubtful=False)
    if _BEGINNING.fullmatch(code):
        return Explanation(_explain_beginning(code), usable=False, doubtful=False)
    try:
        codem = parse_codem(code)
    except Refused as refusal:
        return Explanation(str(refusal), usable=False, doubtful=True)
    text = " ".join([codem.describe() + ".", *codem.warnings])
    return Explanation(text, usable=True, doubtful=bool(codem.warnings))


def _normalise(typed: str) -> str:
    return "".join(typed.split()).upper()


def _explain_beginning(code: str) -> str:
    letters = code.rstrip("0123456789")
    region = letters[2:5] if len(letters) >= 5 else None
    if len(letters) < 2:
        return _("Due lettere per il tipo: AL alluvione, TR terremoto, ML maltempo…")
    if region is None:
        coming = _("ora tre lettere per la regione, o CON")
    elif region == _NATIONAL and len(code) < 7:
        coming = _("ora il numero, da 01 a 99")
    elif code == letters and len(code) < 7:
        coming = _("ora la sigla della provincia o, se il codice è regionale, la data")
    else:
        coming = _("ora la data, GGMMAAAA")
    province = letters[5:7] if len(letters) == 7 else None
    known = ", ".join(_describe_letters(letters[:2], region, province))
    return f"{known[0].upper()}{known[1:]}: {coming}."


def _describe_letters(kind: str, region: str | None, province: str | None) -> list[str]:
    parts = [_(_TYPES[kind]) if kind in _TYPES else kind]
    if region:
        parts.append(REGIONS[region].name if region in REGIONS else region)
    if province:
        parts.append(_province_name(province) or province)
    return parts


def _province_name(code: str) -> str | None:
    code = FORMER_PROVINCE_CODES.get(code, code)
    return next((r.provinces[code] for r in REGIONS.values() if code in r.provinces), None)


def _warnings(kind: str, region: str | None, province: str | None) -> list[str]:
    found = []
    if kind not in _TYPES:
        found.append(_("Il tipo {type} non è tra quelli noti (AL, TR, ML).").format(type=kind))
    if region and region not in REGIONS:
        found.append(_("La regione {region} non è tra quelle note.").format(region=region))
    if province and _province_name(province) is None:
        found.append(_("La provincia {code} non è tra quelle note.").format(code=province))
    elif province and region in REGIONS:
        home = REGIONS[region]
        if FORMER_PROVINCE_CODES.get(province, province) not in home.provinces:
            message = _("La provincia {code} non è in {region}.")
            found.append(message.format(code=province, region=home.name))
    return found
