"""GeoJSON as shapes, for the map. `_geojson` reads it as a table."""

import json
import math
import re
from collections.abc import Iterator, Sequence

from app.domain.areas import Path, Shape, Vertex
from app.domain.errors import Refused
from app.domain.language import _
from app.exchange._features import Feature, Haul, Sketch, closed, not_coordinates, number
from app.exchange._grid import MAX_NESTING, excerpt, located
from app.exchange._json_lines import unique_keys
from app.exchange._layer_fields import name_among

_MOST_VALUES = 5_000_000
# RFC 8142 puts a record separator before each feature of a sequence.
_BETWEEN = re.compile(r"[\s\ufeff\x1e\x1a\x00,]*")
_Object = dict[str, object]


def read_geojson(text: str, haul: Haul) -> None:
    """A collection, a feature or a bare geometry; or several, in an array or a line each."""
    if sum(map(text.count, "[{,")) > _MOST_VALUES:
        message = _("Il file ha più di {limit} valori. Esporta solo la zona utile.")
        raise Refused(message.format(limit=_MOST_VALUES))
    found = [each for value in _values(text) for each in _features(value, "", "", haul, 0)]
    for feature, system, title in found:
        properties = _properties(feature.get("properties"))
        name = name_among(properties)
        with haul.reading(name, len(found)):
            geometry, sketch = feature.get("geometry"), Sketch()
            system = _gather(geometry, sketch, haul, _system(feature, system), 0)
            haul.features.append(Feature(name, properties, sketch.shape(), title, system))


def write_geojson(features: Sequence[Feature], title: str, *, exercise: bool) -> bytes:
    """One feature a line."""
    lines = (
        json.dumps(
            {
                "type": "Feature",
                "geometry": _geometry(each.shape),
                "properties": {"name": each.name, **each.properties},
            },
            ensure_ascii=False,
        )
        for each in features
    )
    head = {"type": "FeatureCollection", "name": title} | ({"exercise": True} if exercise else {})
    body = ",\n".join(lines)
    return f'{json.dumps(head, ensure_ascii=False)[:-1]}, "features": [\n{body}\n]}}\n'.encode()


def _values(text: str) -> Iterator[object]:
    decoder, at = json.JSONDecoder(object_pairs_hook=unique_keys), 0
    while (gap := _BETWEEN.match(text, at)) and gap.end() < len(text):
        try:
            value, at = decoder.raw_decode(text, gap.end())
        except json.JSONDecodeError as error:
            rest = text[error.pos :].strip()
            if not rest or error.msg.startswith("Unterminated"):
                cause = _("il file finisce prima del previsto: è incompleto. Copialo di nuovo.")
            else:
                cause = _("«{text}» non è JSON valido, o è incompleto. Correggi la riga.")
            raise Refused(located(error.lineno, "", cause.format(text=excerpt(rest)))) from None
        except RecursionError:
            raise _too_deep() from None
        except ValueError:
            raise Refused(_("Nel file c'è un numero con migliaia di cifre.")) from None
        yield value


def _features(
    value: object, system: str, title: str, haul: Haul, depth: int
) -> Iterator[tuple[_Object, str, str]]:
    if depth > MAX_NESTING:
        raise _too_deep()
    if isinstance(value, list):
        for each in value:
            yield from _features(each, system, title, haul, depth + 1)
    elif not isinstance(value, dict):
        raise _not_geojson()
    elif value.get("type") == "Topology" or value.keys() & {"spatialReference", "attributes"}:
        raise Refused(_("Il file è TopoJSON o JSON di ArcGIS. Esportalo come GeoJSON o KML."))
    elif "features" in value:
        haul.exercise |= bool(value.get("exercise"))
        title = name if isinstance(name := value.get("name"), str) else title
        yield from _features(
            value["features"] or [], _system(value, system), title, haul, depth + 1
        )
    elif "geometry" in value or value.get("type") == "Feature":
        yield value, system, title
    elif value.keys() & {"coordinates", "geometries"}:
        yield {"geometry": value}, system, title
    else:
        raise _not_geojson()


def _system(member: _Object, inherited: str) -> str:
    """The `crs` of GeoJSON before RFC 7946, which any object may have."""
    crs = member.get("crs")
    if isinstance(crs, dict) and isinstance(inner := crs.get("properties"), dict):
        crs = inner.get("name") or inner.get("code") or inner.get("href") or "?"
    return inherited if not crs else str(crs) if isinstance(crs, str | int) else "?"


def _properties(given: object) -> dict[str, str]:
    members = given.items() if isinstance(given, dict) else ()
    return {
        key: str(value).strip() for key, value in members if isinstance(value, str | int | float)
    }


def _gather(geometry: object, sketch: Sketch, haul: Haul, system: str, depth: int) -> str:
    """Returns the system of its coordinates."""
    if depth > MAX_NESTING:
        raise _too_deep()
    if not geometry:
        return system
    if not isinstance(geometry, dict):
        raise Refused(_("la geometria non è un oggetto GeoJSON."))
    system, kind = _system(geometry, system), str(geometry.get("type")).strip().lower()
    if kind == "geometrycollection":
        parts = _list(geometry.get("geometries"))
        systems = {_gather(each, sketch, haul, system, depth + 1) for each in parts} or {system}
        if len(systems) > 1:
            raise Refused(_("le sue parti hanno sistemi di coordinate diversi."))
        return systems.pop()
    parts = _list(geometry.get("coordinates"))
    if parts and not kind.startswith("multi"):
        parts = [parts]
    match kind.removeprefix("multi"):
        case "point":
            sketch.points += _path(parts, haul)
        case "linestring":
            sketch.lines += (_path(each, haul) for each in parts)
        case "polygon":
            sketch.polygons += (tuple(_path(ring, haul) for ring in _list(each)) for each in parts)
        case _:
            message = _("la geometria «{kind}» non è di GeoJSON.")
            raise Refused(message.format(kind=excerpt(str(geometry.get("type")))))
    return system


def _list(value: object) -> list[object]:
    if not isinstance(value, list):
        raise Refused(_("le coordinate mancano, o non hanno la forma che la geometria richiede."))
    return value


def _path(positions: object, haul: Haul) -> Path:
    haul.count(len(listed := _list(positions)))
    return tuple(map(_vertex, listed))


def _vertex(position: object) -> Vertex:
    numbers = _list(position)
    # A fourth is a measure; decimal commas would make four as well, all of them whole.
    if not 2 <= len(numbers) <= 4 or (len(numbers) == 4 and type(numbers[0]) is int):
        raise not_coordinates(json.dumps([_number(each) for each in numbers[:6]]))
    return _number(numbers[1]), _number(numbers[0])


def _number(value: object) -> float:
    if isinstance(value, float) and math.isfinite(value):
        return value
    if isinstance(value, list | dict):
        _list(None)
    return number(value if isinstance(value, str) else json.dumps(value).lower())


def _geometry(shape: Shape) -> _Object:
    def positions(path: Path) -> list[list[float]]:
        return [[lon, lat] for lat, lon in path]

    groups: dict[str, Sequence[object]] = {
        "Point": positions(shape.points),
        "LineString": [positions(each) for each in shape.lines],
        "Polygon": [[positions(closed(ring)) for ring in rings] for rings in shape.polygons],
    }
    parts: list[_Object] = [
        {"type": kind, "coordinates": group[0]}
        if len(group) == 1
        else {"type": f"Multi{kind}", "coordinates": group}
        for kind, group in groups.items()
        if group
    ]
    return parts[0] if len(parts) == 1 else {"type": "GeometryCollection", "geometries": parts}


def _too_deep() -> Refused:
    return Refused(_("Il JSON è annidato per più di {limit} livelli.").format(limit=MAX_NESTING))


def _not_geojson() -> Refused:
    return Refused(_("Il file è JSON ma non GeoJSON: non ha «features» né «geometry»."))
