"""Turns what was typed or imported about a module into a change fit for the record."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping

from msgspec.structs import replace

from app.domain._merging import only
from app.domain._shortening import first_few
from app.domain.comandi import COMANDI, DIREZIONI, parse_comando
from app.domain.errors import Refused
from app.domain.language import _
from app.domain.modules import find_module
from app.domain.readiness import (
    CONDITIONS,
    MAX_PEOPLE,
    ModuleCard,
    ModuleChange,
    module_id,
    type_in_name,
)
from app.domain.text import clean_name, fold


def clean_module(card: ModuleCard, warnings: list[str]) -> ModuleCard:
    name = clean_name(card.name, _("Sigla"), required=True)
    named, kind = type_in_name(name), find_module(card.type)
    if card.type.strip() and kind is None:
        message = _("«{type}» non è tra i moduli della circolare.")
        raise Refused(message.format(type=card.type.strip()[:40]))
    if named and kind and named != kind:
        message = _("La sigla {name} è di un modulo {named}, non {type}.")
        raise Refused(message.format(name=name, named=named.code, type=kind.code))
    if (kind := kind or named) is None:
        message = _("Da «{name}» non si capisce il tipo di modulo. Esempio: MO.SOCC-PIE-01.")
        raise Refused(message.format(name=name))
    if card.people is not None and not 1 <= card.people <= MAX_PEOPLE:
        raise Refused(_("Unità: serve un numero tra 1 e {limit}.").format(limit=MAX_PEOPLE))
    comando = parse_comando(card.comando)
    letters = module_id(name).split("-")[1:2]
    if letters and letters[0] in DIREZIONI and letters[0] != comando.region:
        message = _("{name} è del Comando di {comando}, che non è nella regione della sigla.")
        warnings.append(message.format(name=name, comando=comando.name))
    return replace(
        card,
        name=name,
        type=kind.code,
        comando=comando.code,
        people=None if card.people == kind.crew else card.people,
        crew=clean_name(card.crew, _("Equipaggio")),
        notes=clean_name(card.notes, _("Note")),
    )


def change_of(id: str, card: ModuleCard, fields: Collection[str]) -> ModuleChange:
    return ModuleChange(id, only(card, fields), tuple(fields))


def crew_warnings(cards: Mapping[str, ModuleCard], changed: Iterable[str]) -> list[str]:
    """Two Comandi that both call their crew `A` would take each other's modules off the board."""
    comandi: defaultdict[str, set[str]] = defaultdict(set)
    for card in cards.values():
        comandi[fold(card.crew)].add(card.comando)
    message = _(
        "L'equipaggio «{crew}» è in più Comandi ({comandi}): se parte un suo modulo, gli altri "
        "non sono più pronti. Se sono persone diverse, dagli nomi diversi."
    )
    crews = {fold(cards[id].crew): cards[id].crew for id in changed if cards[id].crew}
    return [
        message.format(crew=crew, comandi=first_few(sorted(COMANDI[c].name for c in comandi[key])))
        for key, crew in crews.items()
        if len(comandi[key]) > 1
    ]


def unmet_warning(card: ModuleCard) -> list[str]:
    if card.attainable is card.level:
        return []
    message = _("{name} vale come potenziamento, non come immediata. Manca: {conditions}.")
    conditions = "; ".join(_(CONDITIONS[each]) for each in card.unmet)
    return [message.format(name=card.name, conditions=conditions)]
