"""GPX 1.0 and 1.1. It has no areas, so ours go as closed tracks that say what they are."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement

from app.domain.areas import Path, Vertex
from app.domain.errors import Refused
from app.domain.language import _
from app.exchange._features import (
    Feature,
    Haul,
    Sketch,
    add_text,
    as_text,
    closed,
    degrees,
    named,
    number,
    tag_of,
    text_of,
    xml_bytes,
)
from app.exchange._layer_fields import name_among

_NAMESPACE = "http://www.topografix.com/GPX/1/1"
_OURS = "urn:campale:map:1"
_GROUP, _RING = "group", "ring"


def read_gpx(root: Element, haul: Haul) -> None:
    haul.names_its_axes = True
    groups: dict[object, list[Element]] = {}
    for element in named(root, "wpt", "rte", "trk"):
        # With the name, since two exports that were joined use the same numbers.
        group = (_ours(element, _GROUP), _ours(element, "kind"), text_of(element, "name"))
        groups.setdefault(group if group[0] else element, []).append(element)
    for elements in groups.values():
        properties = _properties(elements[0])
        name = text_of(elements[0], "name") or name_among(properties)
        with haul.reading(name, len(groups)):
            sketch = Sketch()
            for element in elements:
                _gather(element, sketch, haul)
            haul.features.append(Feature(name, properties, sketch.shape()))


def write_gpx(features: Sequence[Feature], title: str) -> bytes:
    attributes = {"xmlns": _NAMESPACE, "xmlns:campale": _OURS}
    root = Element("gpx", attributes, version="1.1", creator="Campale")
    add_text(SubElement(root, "metadata"), "name", title)
    # The schema wants every waypoint before the first track.
    for group, each in enumerate(features, 1):
        for point in each.shape.points:
            _describe(_add_point(root, "wpt", point), each, group)
    for group, each in enumerate(features, 1):
        if each.shape.lines or each.shape.polygons:
            _describe(track := SubElement(root, "trk"), each, group)
            for line in each.shape.lines:
                _add_segment(track, line, "no")
            for outer, *holes in each.shape.polygons:
                _add_segment(track, closed(outer), "outer")
                for hole in holes:
                    _add_segment(track, closed(hole), "hole")
    return xml_bytes(root)


def _ours(element: Element, key: str) -> str:
    found = (each.findtext(f"{{{_OURS}}}{key}") for each in named(element, "extensions"))
    return next(filter(None, found), "").strip()


def _properties(element: Element) -> dict[str, str]:
    found = {"description": text_of(element, "desc") or text_of(element, "cmt")}
    found["type"] = text_of(element, "type")
    # Ours and GDAL's are flat. A receiver's are nested, and only say how to draw.
    for each in (e for extensions in named(element, "extensions") for e in extensions):
        if not len(each):
            found[tag_of(each)] = (each.text or "").strip()
    return found


def _gather(element: Element, sketch: Sketch, haul: Haul) -> None:
    if tag_of(element) == "wpt":
        sketch.points += _path([element], haul)
    elif tag_of(element) == "rte":
        sketch.lines.append(_path(named(element, "rtept"), haul))
    for segment in named(element, "trkseg"):
        path, ring = _path(named(segment, "trkpt"), haul), _ours(segment, _RING)
        if ring == "outer":
            sketch.polygons.append((path,))
        elif ring == "hole" and sketch.polygons:
            sketch.polygons[-1] += (path,)
        else:
            sketch.lines.append(path)


def _path(points: Sequence[Element], haul: Haul) -> Path:
    haul.count(len(points))
    try:
        return tuple((number(each.attrib["lat"]), number(each.attrib["lon"])) for each in points)
    except KeyError:
        raise Refused(_("a un punto manca «lat» o «lon».")) from None


def _add_point(parent: Element, tag: str, point: Vertex) -> Element:
    return SubElement(parent, tag, lat=degrees(point[0]), lon=degrees(point[1]))


def _add_segment(track: Element, path: Path, ring: str) -> None:
    segment = SubElement(track, "trkseg")
    for point in path:
        _add_point(segment, "trkpt", point)
    add_text(SubElement(segment, "extensions"), f"campale:{_RING}", ring)


def _describe(element: Element, feature: Feature, group: int) -> None:
    add_text(element, "name", feature.name)
    add_text(element, "desc", feature.caption)
    # If another program drops the extensions, this still gives the kind.
    add_text(element, "type", feature.folder)
    extensions = SubElement(element, "extensions")
    for key, value in {**feature.properties, _GROUP: group}.items():
        add_text(extensions, f"campale:{key}", as_text(value))
