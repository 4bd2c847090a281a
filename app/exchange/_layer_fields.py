"""From a feature's properties to an area, and back."""

import re
from collections.abc import Mapping
from datetime import datetime

from app.domain import _area_wording as tell
from app.domain import times
from app.domain.areas import AREA_NAMES, Area, AreaKind, Shape
from app.domain.coordinates import Point, distance
from app.domain.errors import Refused
from app.domain.language import _
from app.domain.squads import MAX_COUNT
from app.domain.text import MAX_NAME, fold
from app.exchange._features import Feature
from app.exchange._grid import excerpt
from app.post._board import MAX_NOTE

ROLE = "campale"
"""The property by which an export of ours says what a feature is."""
AREA, INTERVENTION, SQUAD = "area", "intervention", "squad"

_NAME = ("name", "nome", "title", "titolo", "denominazione", "label", "etichetta")
_NOTES = ("notes", "note", "description", "descrizione", "desc", "descr")
_KIND = ("kind", "tipo", "type", "tipologia", "categoria", "category")
_BEDS = ("beds", "posti letto", "postiletto", "letti")
_OCCUPIED = ("occupied", "occupati", "posti occupati")
_DRAWING = re.compile(
    r"(stroke|fill|marker|shape|style|icon)\b.*|styleurl|stylehash|altitudemode|tessellate"
    r"|extrude|visibility|draworder|f?id|objectid|exercise"
)
# No erasure reaches an area's notes.
_PERSONAL = re.compile(
    r"\b(caller|richiedente|cognome|nominativo|codice fiscale"
    r"|phone|tel|telefono|cellulare|e ?mail)\b"
)
_WORDS = {
    AreaKind.RED_ZONE: r"(zon[ae]|are[ae]) (ross[ae]|interdett[ae])|red zones?",
    AreaKind.POST_AREA: r"are[ae] di competenza|post area",
    AreaKind.POST: r"post[oi] di comando|pca|ucl|command posts?",
    AreaKind.CRS: r"crs|centro di raccolta (dei )?soccor\w+",
    AreaKind.BASE_CAMP: r"camp[oi] base|cbvf|base camps?",
    AreaKind.ROAD_BLOCK: r"cancell[oi]|varco|varchi|post[oi] di blocco|road ?blocks?",
    AreaKind.LANDING_SITE: r"(are[ae]|zon[ae]) (di )?atterraggio|elisuperfici?e?|eliport[oi]|zae"
    r"|landing sites?|helipads?",
    AreaKind.BULLETIN: r"area di un bollettino",
}
_KINDS = {kind: re.compile(rf"(?:{words})\b") for kind, words in _WORDS.items()}
_EXACT = {fold(n).replace("-", " "): k for k, name in AREA_NAMES.items() for n in (k.value, name)}
_ZONES = (AreaKind.RED_ZONE, AreaKind.POST_AREA, AreaKind.BASE_CAMP)
_CLOSES_WITHIN_METRES = 30


def name_among(properties: Mapping[str, str]) -> str:
    return _first({_plain(key): value for key, value in properties.items()}, _NAME)


def area_of(feature: Feature, file: str, warnings: list[str]) -> Area:
    given = {_plain(key): str(value) for key, value in feature.properties.items()}
    name, notes, kind = " ".join(feature.name.split()), given.get("notes", ""), _kind(given)
    if ours := given.get(ROLE) == AREA:
        kind = kind or AreaKind.OTHER
    else:
        notes = _notes(feature, bool(kind))
        kind = kind or _guessed(feature, file)
    if len(name) > MAX_NAME or len(notes) > MAX_NOTE:
        warnings.append(_("I nomi o le note troppo lunghi sono stati accorciati."))
    until = _until(given.get("until", "")) if ours else None
    beds, occupied = (_count(_first(given, keys), name, warnings) for keys in (_BEDS, _OCCUPIED))
    shape = feature.shape if ours else enclosing(feature.shape, kind)
    return Area(_cut(name, MAX_NAME), kind, shape, _cut(notes, MAX_NOTE), "", beds, occupied, until)


def feature_of(area: Area) -> Feature:
    optional: dict[str, str | int] = {
        "notes": area.notes,
        "layer": area.layer,
        "beds": area.beds,
        "occupied": area.occupied,
        "until": "" if area.until is None else times.iso(area.until),
    }
    properties = {ROLE: AREA, "kind": area.kind.value} | {k: v for k, v in optional.items() if v}
    caption = "\n".join(filter(None, (tell.occupancy(area), area.notes)))
    return Feature(area.name, properties, area.shape, AREA_NAMES[area.kind], caption=caption)


def enclosing(shape: Shape, kind: AreaKind) -> Shape:
    """A zone's line that ends where it began is its perimeter, as when it was walked."""
    rings = [
        line
        for line in (shape.lines if kind in _ZONES else ())
        if len(set(line)) >= 3
        and distance(Point(*line[0]), Point(*line[-1])) <= _CLOSES_WITHIN_METRES
    ]
    if not rings:
        return shape
    taken = set(map(id, rings))
    lines = tuple(line for line in shape.lines if id(line) not in taken)
    return Shape(shape.points, lines, (*shape.polygons, *((ring,) for ring in rings)))


def _plain(text: str) -> str:
    return " ".join(re.sub(r"[\W_]", " ", fold(text[:MAX_NAME])).split())


def _first(given: Mapping[str, str], keys: tuple[str, ...]) -> str:
    return next((given[key] for key in keys if given.get(key)), "")


def _kind(given: Mapping[str, str]) -> AreaKind | None:
    said = (_plain(given[key]) for key in _KIND if key in given)
    return next(filter(None, (_EXACT.get(each) or _begins(each) for each in said)), None)


def _begins(words: str) -> AreaKind | None:
    return next((kind for kind, pattern in _KINDS.items() if pattern.match(words)), None)


def _guessed(feature: Feature, file: str) -> AreaKind:
    """By how its name begins, or else its folder's or the file's."""
    is_zone = bool(enclosing(feature.shape, AreaKind.RED_ZONE).polygons)
    for kind in filter(None, (_begins(_plain(e)) for e in (feature.name, feature.folder, file))):
        if is_zone or kind not in (AreaKind.RED_ZONE, AreaKind.POST_AREA):
            return kind
    return AreaKind.OTHER


def _notes(feature: Feature, has_kind: bool) -> str:
    """Its description, and then whatever else the file says of it."""
    prose, rest = [], []
    for key, value in feature.properties.items():
        plain = _plain(key)
        read = plain in (*_BEDS, *_OCCUPIED, *(_KIND if has_kind else ()))
        if _PERSONAL.search(plain):
            continue
        if plain in _NOTES:
            prose.append(str(value))
        elif value not in ("", feature.name) and not (read or _DRAWING.fullmatch(plain)):
            rest.append(f"{key}: {value}")
    # Sorted, so that the order in which a program wrote them cannot make a second copy.
    return "\n".join(filter(None, dict.fromkeys([*prose, *sorted(rest)])))


def _cut(text: str, limit: int) -> str:
    return text if len(text) <= limit else text[: limit - 1] + "…"


def _count(text: str, name: str, warnings: list[str]) -> int:
    whole = re.fullmatch(r"([0-9]{1,9})(?:[.,]0{1,2})?", text)
    if whole and int(whole[1]) <= MAX_COUNT:
        return int(whole[1])
    if text:
        message = _("{name}: «{text}» non è un numero di posti letto, e non è stato importato.")
        warnings.append(message.format(name=excerpt(name) or _("senza nome"), text=excerpt(text)))
    return 0


def _until(text: str) -> int | None:
    if not text:
        return None
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        moment = None
    if moment is None or moment.tzinfo is None:
        message = _("la scadenza «{text}» non è una data ISO 8601 con il fuso.")
        raise Refused(message.format(text=excerpt(text)))
    return times.to_instant(moment)
