"""What every kind of map file is read into and written from, and the limits on it."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from msgspec import Struct

from app.domain.areas import Path, Shape, Vertex
from app.domain.errors import Refused
from app.domain.language import _
from app.domain.progress import Progress
from app.exchange._grid import excerpt
from app.exchange._xml import local_name
from app.post._areas import MAX_LAYER_AREAS, MAX_VERTICES_TO_THIN

# Those without a shape, and an export's interventions, are read and then left out.
MAX_FEATURES = 25 * MAX_LAYER_AREAS
_NUMBER = re.compile(
    r"[-+]?(?:[0-9]{1,20}(?:[.,][0-9]{0,40})?|\.[0-9]{1,40})(?:[eE][-+]?[0-9]{1,2})?"
)


class Feature(Struct, frozen=True):
    name: str
    properties: Mapping[str, str | int | bool]
    shape: Shape
    """Northing then easting, in the file's own system until that has been settled."""
    folder: str = ""
    system: str = ""
    """What the file calls its coordinate system, if anything."""
    caption: str = ""
    """For whoever opens an export in another program."""


class Sketch:
    """A shape, gathered as a file is read."""

    def __init__(self) -> None:
        self.points: list[Vertex] = []
        self.lines: list[Path] = []
        self.polygons: list[tuple[Path, ...]] = []

    def shape(self) -> Shape:
        # A receiver with no fix writes 0, 0.
        lines = (tuple(each for each in line if each != (0, 0)) for line in self.lines)
        return Shape(
            tuple(each for each in self.points if each != (0, 0)),
            tuple(filter(None, lines)),
            tuple(rings for rings in self.polygons if rings and rings[0]),
        )


class Haul:
    """All that a file has given so far. It stops the reading as soon as that is too much."""

    def __init__(self, progress: Progress) -> None:
        self.features: list[Feature] = []
        self.warnings: list[str] = []
        self.exercise = False
        self.links: list[str] = []
        self.overlays = 0
        self.names_its_axes = False
        self._progress = progress
        self._vertices = 0

    def count(self, vertices: int) -> None:
        self._vertices += vertices
        if self._vertices > MAX_VERTICES_TO_THIN:
            message = _("Il file ha più di {limit} vertici. Semplifica o dividi le forme.")
            raise Refused(message.format(limit=MAX_VERTICES_TO_THIN))

    @contextmanager
    def reading(self, name: str, total: int) -> Iterator[None]:
        """One of `total` features, which a refusal then names."""
        number = len(self.features) + 1
        if number > MAX_FEATURES:
            message = _("Il file ha più di {limit} elementi. Esporta solo la zona utile.")
            raise Refused(message.format(limit=MAX_FEATURES))
        self._progress(min(number, total), total)
        with naming(number, name):
            yield


@contextmanager
def naming(number: int, name: str) -> Iterator[None]:
    try:
        yield
    except Refused as refusal:
        message = _("Elemento {number} ({name}): {cause} Nulla è stato importato.")
        shown = excerpt(name) or _("senza nome")
        raise type(refusal)(message.format(number=number, name=shown, cause=refusal)) from None


def number(text: str) -> float:
    if not _NUMBER.fullmatch(text.strip()):
        raise not_coordinates(text)
    return float(text.replace(",", "."))


def not_coordinates(text: str) -> Refused:
    return Refused(_("«{text}» non è una coordinata valida.").format(text=excerpt(text)))


def closed(ring: Path) -> Path:
    return (*ring, *ring[:1])


def degrees(value: float) -> str:
    """Never with an exponent, which GPX forbids."""
    return f"{value:.7f}".rstrip("0").rstrip(".")


def as_text(value: str | int | bool) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def named(parent: Element, *names: str) -> list[Element]:
    """Its children of these names, in any namespace and letter case."""
    return [each for each in parent if tag_of(each) in names]


def tag_of(element: Element) -> str:
    return local_name(element).lower()


def text_of(parent: Element, name: str) -> str:
    return next(("".join(each.itertext()).strip() for each in named(parent, name)), "")


def add_text(parent: Element, tag: str, text: str) -> None:
    if text:
        SubElement(parent, tag).text = text


def xml_bytes(root: Element) -> bytes:
    indent(root, " ")
    # What another program put in the log has not been through `clean_text`.
    text = re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", "\ufffd", tostring(root, "unicode"))
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'.encode()
