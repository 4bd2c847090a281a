"""A row's point: from its geometry, from one column of coordinates, or from two."""

import json
import re
from statistics import fmean

from app.domain.coordinates import Point, Reading, distance, from_numbers, parse_point
from app.domain.errors import Refused
from app.domain.language import _
from app.exchange._cells import is_blank
from app.exchange._grid import Nested, excerpt
from app.exchange._records import Row

_DECIMAL = re.compile(r"[-+]?[0-9]+(?:[.,][0-9]+)?(?:[eE][-+]?[0-9]{1,2})?")
_WKT = re.compile(r"(?:SRID=4326;)?POINT ?Z? ?\( ?(\S+) (\S+?)(?: \S+?)? ?\)", re.IGNORECASE)
_SAME_PLACE_METRES = 100


def point_of(row: Row, warnings: list[str]) -> Point | None:
    readings = []
    if not is_blank(row["geometry"]):
        readings.append(_geometry(row["geometry"], warnings))
    try:
        if not is_blank(row["point"]):
            readings.append(parse_point(row["point"]))
        if not (is_blank(row["lat"]) and is_blank(row["lon"])):
            readings.append(_pair(row["lat"], row["lon"], warnings))
    except Refused as refusal:
        # Beside a geometry, columns of coordinates are often in some other system.
        if not (row["geometry"] and readings[:1] and readings[0]):
            raise
        warnings.append(_("vale la geometria. {cause}").format(cause=refusal))
    found = [each for each in readings if each]
    if not found:
        return None
    warnings += found[0].warnings
    if any(distance(found[0].point, each.point) > _SAME_PLACE_METRES for each in found[1:]):
        message = _("le colonne indicano punti diversi: vale {lat:.5f}, {lon:.5f}.")
        warnings.append(message.format(lat=found[0].point.lat, lon=found[0].point.lon))
    return found[0].point


def _pair(lat: str, lon: str, warnings: list[str]) -> Reading | None:
    if is_blank(lat) or is_blank(lon):
        raise Refused(_("Coordinate: servono sia la latitudine sia la longitudine."))
    if _DECIMAL.fullmatch(lat) and _DECIMAL.fullmatch(lon):
        return _degrees(_number(lat), _number(lon), warnings)
    for cell in (lat, lon):
        # What an Italian spreadsheet makes of 42.629381, which must not pass for 42° 629' 381".
        if re.fullmatch(r"[0-9]{1,3}(\.[0-9]{3}){2,}", cell):
            cause = _("Coordinate: «{text}» ha perso la virgola dei decimali. Riscrivila.")
            raise Refused(cause.format(text=excerpt(cell)))
    return parse_point(f"{lat}; {lon}")


def _geometry(cell: str, warnings: list[str]) -> Reading | None:
    if not isinstance(cell, Nested):
        found = _WKT.fullmatch(" ".join(cell.split()))
        if not found:
            raise _not_a_geometry()
        return _degrees(_number(found[2]), _number(found[1]), warnings)
    positions = list(dict.fromkeys(_positions(json.loads(cell))))
    if not positions:
        return None
    if len(positions) > 1:
        warnings.append(_("la geometria non è un punto: vale il centro dei suoi vertici."))
    lons, lats = zip(*positions, strict=True)
    return _degrees(fmean(lats), fmean(lons), warnings)


def _positions(value: object) -> list[tuple[float, float]]:
    if isinstance(value, dict):
        return _positions(value.get("coordinates", value.get("geometries")))
    if not isinstance(value, list):
        raise _not_a_geometry()
    if len(value) >= 2 and isinstance(value[0], str) and isinstance(value[1], str):
        return [(_number(value[0]), _number(value[1]))]
    return [position for each in value for position in _positions(each)]


def _number(text: str) -> float:
    if len(text) > 40 or not _DECIMAL.fullmatch(text.strip()):
        raise _not_a_geometry()
    return float(text.replace(",", "."))


def _degrees(lat: float, lon: float, warnings: list[str]) -> Reading | None:
    if lat == 0 and lon == 0:
        warnings.append(_("le coordinate 0, 0 valgono come mancanti."))
        return None
    return from_numbers(lat, lon)


def _not_a_geometry() -> Refused:
    return Refused(_("Coordinate: la geometria non ha una longitudine e una latitudine in gradi."))
