"""KML's placemarks. What a file only points to is never fetched."""

import html
import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from xml.etree.ElementTree import Element, SubElement

from app.domain.areas import AreaKind, Path, Shape, Vertex
from app.exchange._features import (
    Feature,
    Haul,
    Sketch,
    add_text,
    as_text,
    closed,
    degrees,
    named,
    not_coordinates,
    number,
    tag_of,
    text_of,
    xml_bytes,
)
from app.exchange._layer_fields import name_among

_NAMESPACE = "http://www.opengis.net/kml/2.2"
_OVERLAYS = ("groundoverlay", "screenoverlay", "photooverlay")
_MOST_MARKUP = 50_000
_UNSEEN = re.compile(r"<(script|style|head)\b.*?(?:</\1\s*>|$)", re.IGNORECASE | re.DOTALL)
_BREAK = re.compile(r"<(?:br|/p|/tr|/div|/li|/h[1-6])\b[^<>]*>", re.IGNORECASE)
_TAG = re.compile(r"</?[a-zA-Z!][^<>]*>")
# Blue, green, red.
_COLOURS = {AreaKind.RED_ZONE: "1e26b3", AreaKind.BASE_CAMP: "3a7d1b", AreaKind.BULLETIN: "0090e0"}
_BLUE = "ab5c15"


def read_kml(root: Element, haul: Haul) -> None:
    found = list(_placemarks(root, "", haul))
    for placemark, folder in found:
        properties = {"description": _plain(text_of(placemark, "description"))} | _data(placemark)
        name = text_of(placemark, "name") or name_among(properties)
        with haul.reading(name, len(found)):
            sketch = Sketch()
            _gather(placemark, sketch, haul)
            haul.features.append(Feature(name, properties, sketch.shape(), folder))


def write_kml(features: Sequence[Feature], title: str) -> bytes:
    root = Element("kml", xmlns=_NAMESPACE)
    document = SubElement(root, "Document")
    add_text(document, "name", title)
    for kind in AreaKind:
        style, colour = SubElement(document, "Style", id=kind.value), _COLOURS.get(kind, _BLUE)
        line = SubElement(style, "LineStyle")
        add_text(line, "color", f"ff{colour}")
        add_text(line, "width", "3")
        opacity = "00" if kind is AreaKind.POST_AREA else "50"
        add_text(SubElement(style, "PolyStyle"), "color", opacity + colour)
    for name, group in groupby(features, lambda each: each.folder):
        folder = SubElement(document, "Folder")
        add_text(folder, "name", name)
        for each in group:
            _add_placemark(folder, each)
    return xml_bytes(root)


def _placemarks(element: Element, folder: str, haul: Haul) -> Iterator[tuple[Element, str]]:
    tag = tag_of(element)
    if tag == "placemark":
        yield element, folder
    elif tag == "networklink":
        links = named(element, "link", "url")
        haul.links.append(text_of(links[0], "href") if links else "")
    elif tag in _OVERLAYS:
        haul.overlays += 1
    elif tag in ("kml", "document", "folder"):
        folder = text_of(element, "name") or folder
        for child in element:
            yield from _placemarks(child, folder, haul)


def _data(placemark: Element) -> dict[str, str]:
    found = {}
    for element in (e for data in named(placemark, "extendeddata") for e in data.iter()):
        if tag_of(element) == "data":
            found[element.get("name", "")] = text_of(element, "value")
        elif tag_of(element) == "simpledata":
            found[element.get("name", "")] = (element.text or "").strip()
    return found


def _plain(description: str) -> str:
    """A description is HTML, often a whole table."""
    text = _UNSEEN.sub("", description[:_MOST_MARKUP])
    if _TAG.search(text):
        text = _TAG.sub(" ", _BREAK.sub("\n", " ".join(text.split())))
    # A reference with thousands of digits is more than `int` will read.
    text = html.unescape(re.sub(r"&#[0-9]{9,};?", "", text))
    return "\n".join(filter(None, (" ".join(line.split()) for line in text.splitlines())))


def _gather(parent: Element, sketch: Sketch, haul: Haul) -> None:
    for element in parent:
        match tag_of(element):
            case "point":
                if len(path := _path(element, haul)) > 1:
                    raise not_coordinates(text_of(element, "coordinates"))
                sketch.points += path
            case "linestring":
                sketch.lines.append(_path(element, haul))
            case "linearring":
                sketch.polygons.append((_path(element, haul),))
            case "polygon":
                outer, holes = (
                    [
                        _path(ring, haul)
                        for e in named(element, side)
                        for ring in named(e, "linearring")
                    ]
                    for side in ("outerboundaryis", "innerboundaryis")
                )
                sketch.polygons += ((ring, *holes) for ring in outer[:1])
                sketch.polygons += ((ring,) for ring in outer[1:])
            case "track":
                haul.count(len(fixes := named(element, "coord")))
                texts = filter(None, ((each.text or "").split() for each in fixes))
                sketch.lines.append(tuple(_vertex(",".join(each)) for each in texts))
            case "model":
                for at in named(element, "location"):
                    lat, lon = text_of(at, "latitude"), text_of(at, "longitude")
                    sketch.points.append((number(lat), number(lon)))
            case "multigeometry" | "multitrack":
                _gather(element, sketch, haul)


def _path(geometry: Element, haul: Haul) -> Path:
    # KML forbids spaces beside the commas, but people and Google Earth allow them.
    text = " ".join(text_of(geometry, "coordinates").split())
    positions = text.replace(" ,", ",").replace(", ", ",").split()
    haul.count(len(positions))
    return tuple(map(_vertex, positions))


def _vertex(position: str) -> Vertex:
    numbers = position.rstrip(",").split(",")
    if not 2 <= len(numbers) <= 3:
        raise not_coordinates(position)
    return number(numbers[1]), number(numbers[0])


def _add_placemark(folder: Element, feature: Feature) -> None:
    placemark = SubElement(folder, "Placemark")
    add_text(placemark, "name", feature.name)
    # Viewers read a description as HTML, so it is escaped once more than XML asks.
    add_text(placemark, "description", html.escape(feature.caption, False).replace("\n", "<br>"))
    add_text(placemark, "styleUrl", f"#{feature.properties.get('kind', AreaKind.OTHER.value)}")
    data = SubElement(placemark, "ExtendedData")
    for key, value in feature.properties.items():
        SubElement(SubElement(data, "Data", name=key), "value").text = as_text(value)
    _add_geometry(placemark, feature.shape)


def _add_geometry(parent: Element, shape: Shape) -> None:
    def add(parent: Element, tag: str, path: Path) -> None:
        positions = (f"{degrees(lon)},{degrees(lat)}" for lat, lon in path)
        add_text(SubElement(parent, tag), "coordinates", " ".join(positions))

    if len(shape.points) + len(shape.lines) + len(shape.polygons) > 1:
        parent = SubElement(parent, "MultiGeometry")
    for point in shape.points:
        add(parent, "Point", (point,))
    for line in shape.lines:
        add(parent, "LineString", line)
    for outer, *holes in shape.polygons:
        polygon = SubElement(parent, "Polygon")
        add(SubElement(polygon, "outerBoundaryIs"), "LinearRing", closed(outer))
        for hole in holes:
            add(SubElement(polygon, "innerBoundaryIs"), "LinearRing", closed(hole))
