"""INGV's event files, as text or QuakeML, and the province in which an epicentre lies."""

import math
import re
from collections.abc import Iterator, Mapping
from datetime import timedelta
from pathlib import Path
from xml.etree.ElementTree import Element

from msgspec import Struct
from msgspec.structs import replace

from app._files import explained
from app.domain.comandi import find_province
from app.domain.coordinates import Point, distance
from app.domain.errors import Refused
from app.domain.language import _
from app.domain.mobilisation import Quake
from app.domain.text import MAX_NAME, clean_name
from app.exchange import _xml
from app.exchange._cells import identifier, is_blank
from app.exchange._grid import excerpt
from app.exchange._moments import instant, read_time
from app.exchange._tables import Column, Problems, read_table
from app.post import places

_MAX_SIZE = 16 * 2**20

_NEAR_KM = 100
_COLUMNS = (
    Column("id", "EventID"),
    Column("time", "Time", required=True),
    Column("lat", "Latitude", also=("Latitudine",), required=True),
    Column("lon", "Longitude", also=("Longitudine",), required=True),
    Column("depth", "Depth/Km", also=("Profondità",)),
    Column("scale", "MagType"),
    Column("magnitude", "Magnitude", also=("Magnitudo",)),
    Column("place", "EventLocationName", also=("Zona",)),
    Column("type", "EventType"),
)
_NUMBER = re.compile(r"[+-]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)(e[+-]?[0-9]{1,2})?", re.IGNORECASE)
_WITHDRAWN = "not existing"


class Epicentre(Struct, frozen=True):
    province: str
    """Empty at sea and abroad, and then `remark` says so."""
    remark: str = ""


def read_quakes(path: Path) -> list[Quake]:
    """At least one, the strongest first."""
    with explained(path), path.open("rb") as file:
        content = file.read(_MAX_SIZE + 1)
    if len(content) > _MAX_SIZE:
        message = _("Il file supera i {limit} MB. Chiedi all'INGV un elenco più breve.")
        raise Refused(message.format(limit=_MAX_SIZE // 2**20))
    found = list(_from_xml(content) if _xml.looks_like_xml(content) else _from_text(path))
    if not found:
        raise Refused(_("Nel file non c'è alcun terremoto, o l'INGV lo ha ritirato."))
    return sorted(dict.fromkeys(found), key=lambda e: (-(e.magnitude or 0), -e.time, e.id))


def locate(quake: Quake) -> Epicentre:
    """By its coordinates. INGV's words name the nearest town, which may be across a border."""
    if comune := places.comune_at(quake.point):
        written = re.search(r"\(([A-Z]{2})\)$", quake.place)
        if written and (named := find_province(written[1])) and named != comune.province:
            message = _("L'epicentro è nel comune di {comune} ({province}); l'INGV scrive {named}.")
            remark = message.format(comune=comune.name, province=comune.province, named=named)
            return Epicentre(comune.province, remark)
        return Epicentre(comune.province)
    near = places.nearest(quake.point)
    km = round(distance(quake.point, near.point) / 1000)
    if km <= _NEAR_KM:
        message = _(
            "L'epicentro è in mare o oltre confine, a {km} km da {comune} ({province}). "
            "Indica tu la provincia colpita."
        )
    else:
        message = _(
            "L'epicentro è in mare aperto o all'estero, a {km} km dal comune italiano più vicino. "
            "Controlla l'evento, o indica tu la provincia colpita."
        )
    return Epicentre("", message.format(km=km, comune=near.name, province=near.province))


def _from_text(path: Path) -> Iterator[Quake]:
    problems = Problems()
    for row in read_table(path, _COLUMNS).rows:
        try:
            if row["type"].lower() != _WITHDRAWN:
                yield _quake({"id": str(row.line), **row.values})
        except Refused as refusal:
            problems.add(row.line, row.sheet, str(refusal))
    problems.refuse_if_any()


def _from_xml(content: bytes) -> Iterator[Quake]:
    root = _xml.parse(content)
    if _xml.local_name(root).lower() != "quakeml":
        message = _("Il file è XML, ma non è un QuakeML: comincia con «{name}».")
        raise Refused(message.format(name=excerpt(_xml.local_name(root))))
    for number, event in enumerate(root.iterfind("{*}eventParameters/{*}event"), 1):
        if _text(event, "type") == _WITHDRAWN:
            continue
        origin = _preferred(event, "origin", "preferredOriginID")
        magnitude = _preferred(event, "magnitude", "preferredMagnitudeID")
        values = {
            "id": re.split("[=/]", event.get("publicID", ""))[-1].strip() or str(number),
            "time": _text(origin, "time", "value"),
            "lat": _text(origin, "latitude", "value"),
            "lon": _text(origin, "longitude", "value"),
            "depth": _text(origin, "depth", "value"),
            "scale": _text(magnitude, "type"),
            "magnitude": _text(magnitude, "mag", "value"),
            "place": _text(event, "description", "text"),
        }
        try:
            yield _quake(values, depths_per_km=1000)
        except Refused as refusal:
            message = _("Evento {id}: {cause}")
            raise Refused(message.format(id=excerpt(values["id"]), cause=refusal)) from None


def _text(element: Element | None, *path: str) -> str:
    steps = "/".join(f"{{*}}{step}" for step in path)
    return "" if element is None else element.findtext(steps, "").strip()


def _preferred(event: Element, tag: str, pointer: str) -> Element | None:
    """An event may list every estimate that was ever made of it."""
    found, wanted = event.findall(f"{{*}}{tag}"), _text(event, pointer)
    preferred = (each for each in found if each.get("publicID", "").strip() == wanted)
    return next(preferred, next(iter(found), None))


def _quake(values: Mapping[str, str], depths_per_km: int = 1) -> Quake:
    lat, lon, magnitude, depth = (
        _number(values.get(key, "")) for key in ("lat", "lon", "magnitude", "depth")
    )
    if lat is None or lon is None:
        raise Refused(_("mancano le coordinate dell'epicentro."))
    moment = read_time(values["time"]) if values.get("time") else None
    if moment is None or moment.day is None or moment.clock is None:
        raise Refused(_("manca la data o l'ora del terremoto."))
    if moment.am_pm and moment.either_way:
        raise Refused(_("non è chiaro se nella data viene prima il giorno o il mese."))
    # INGV's times are UTC, and do not say so.
    time = instant(moment.day, replace(moment, offset=moment.offset or timedelta()))
    id, place, scale = (
        clean_name(text[:MAX_NAME], "")
        for text in (identifier(values["id"]), values.get("place", ""), values.get("scale", ""))
    )
    km = None if depth is None else depth / depths_per_km
    return Quake(id, time, Point(lat, lon), place, magnitude, scale, km)


def _number(text: str) -> float | None:
    if is_blank(text):
        return None
    if not (_NUMBER.fullmatch(text) and math.isfinite(value := float(text.replace(",", ".")))):
        raise Refused(_("«{text}» non è un numero.").format(text=excerpt(text)))
    return value
