"""Turns what was typed into a card, a request or details fit for the record."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import TypeVar

from msgspec.structs import replace

from app.domain._merging import differing, merged
from app.domain._refusals import check_count
from app.domain.codem import parse_codem
from app.domain.errors import Refused
from app.domain.interventions import FIELD_LABELS, Caller, Outcome, Priority, Request
from app.domain.language import _
from app.domain.modules import find_module, module_in_name
from app.domain.people import DETAIL_LABELS, Details
from app.domain.records import Part
from app.domain.squad_names import squad_key
from app.domain.squads import CARD_LABELS, FIRE_SERVICE, MAX_COUNT, Card, Member, Vehicle
from app.domain.text import clean_name, clean_text, fold
from app.post._board import MAX_NOTE

_P = TypeVar("_P", bound=Part)
_LONG = ("description", "notes", "text")
_LONGEST_LIST = 500


def edited(
    current: _P, typed: _P, seen: _P | None, clean: Callable[[_P], _P]
) -> tuple[_P, tuple[str, ...]]:
    """`current` with what the operator changed since `seen`, and the fields that this alters."""
    fields = differing(current if seen is None else seen, typed)
    new = clean(merged(current, typed, fields)) if fields else current
    return new, differing(current, new)


@contextmanager
def at_line(line: int) -> Iterator[None]:
    try:
        yield
    except Refused as refusal:
        message = _("Riga {line}: {cause} Nulla è stato importato.")
        raise Refused(message.format(line=line, cause=refusal)) from None


def clean_note(note: str, label: str = "", *, required: bool = False) -> str:
    return clean_text(note, label or _("Note"), required=required, limit=MAX_NOTE)


def clean_card(card: Card, warnings: list[str]) -> Card:
    card = _cleaned(card, CARD_LABELS)
    if not squad_key(card.name):
        raise Refused(_("Il nome della squadra deve contenere una lettera o una cifra."))
    if max(len(card.members), len(card.vehicles), len(card.radios)) > _LONGEST_LIST:
        message = _("Una squadra può elencare al massimo {limit} persone, mezzi o radio.")
        raise Refused(message.format(limit=_LONGEST_LIST))
    module = find_module(card.module) if card.module else module_in_name(card.name)
    if card.module and module is None:
        message = _("«{module}» non è tra i moduli della circolare: resta com'è scritto.")
        warnings.append(message.format(module=card.module))
    codem = parse_codem(card.codem) if card.codem else None
    warnings.extend(codem.warnings if codem else ())
    members = (_cleaned(each, {}, _("Personale")) for each in card.members)
    vehicles = (_cleaned(each, {}, _("Mezzi")) for each in card.vehicles)
    radios = (clean_name(each, _("Radio")) for each in card.radios)
    return replace(
        card,
        module=module.code if module else card.module,
        body=card.body or FIRE_SERVICE,
        codem=codem.code if codem else "",
        members=tuple(each for each in members if each != Member("")),
        vehicles=tuple(each for each in vehicles if each != Vehicle()),
        radios=tuple(dict.fromkeys(filter(None, radios))),
    )


def clean_request(request: Request, types: tuple[str, ...], warnings: list[str]) -> Request:
    priority = Priority(request.priority)
    request = _cleaned(request, FIELD_LABELS)
    if not (request.place or request.description):
        raise Refused(_("Per un intervento serve almeno il luogo o la descrizione."))
    typed = fold(request.type)
    type = next((each for each in types if typed and fold(each) == typed), request.type)
    return replace(request, type=type, priority=priority, comune=_comune(request, warnings))


def clean_outcome(outcome: Outcome) -> Outcome:
    return _cleaned(outcome, FIELD_LABELS)


def clean_caller(caller: Caller) -> Caller:
    return _cleaned(caller, {}, _("Richiedente"))


def clean_details(details: Details) -> Details:
    return _cleaned(details, DETAIL_LABELS)


def _comune(request: Request, warnings: list[str]) -> str:
    if not (request.comune or request.point):
        return ""
    from app.post import places

    if not request.comune:
        found = places.comune_at(request.point) if request.point else None
        return found.name if found else ""
    known = places.find(request.comune)
    if not known:
        message = _("«{comune}» non è nell'elenco dei comuni: resta com'è scritto.")
        warnings.append(message.format(comune=request.comune))
    # A province in brackets tells two of one name apart, and must stay.
    return known[0].name if known and "(" not in request.comune else request.comune


def _cleaned(part: _P, labels: Mapping[str, str], otherwise: str = "") -> _P:
    texts = {}
    for name in part.__struct_fields__:
        value = getattr(part, name)
        if not value:
            continue
        label = _(labels[name]) if name in labels else otherwise
        if isinstance(value, str):
            texts[name] = clean_note(value, label) if name in _LONG else clean_name(value, label)
        elif isinstance(value, int):
            check_count(value, label, MAX_COUNT)
    return replace(part, **texts)
