"""GeoJSON (RFC 7946) as a table: a row for each feature, with its geometry as one more cell."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping

from msgspec.structs import replace

from app.domain.coordinates import Point
from app.domain.errors import Refused
from app.domain.language import _
from app.domain.progress import Progress
from app.exchange._decoding import count_line_ends
from app.exchange._grid import ROWS_PER_REPORT, Grid, excerpt, located
from app.exchange._json_lines import grid_of, not_json, object_at, records, value_at

_SAMPLE = 65_536
_COLLECTION = re.compile(
    r'"type"\s*:\s*"FeatureCollection"'
    r'|"features"\s*:\s*\[\s*\{\s*"(?:type|id|bbox|geometry|properties)"'
)
_FEATURE = re.compile(r'"type"\s*:\s*"Feature"')
_SPACE = re.compile(r"[\s\ufeff]*")
# WGS 84, and ETRS89 and RDN2008, which are within a metre of it.
_DEGREES = re.compile(r"CRS:?84|\b(4326|4979|4258|6706)\b", re.IGNORECASE)
_Object = dict[str, object]


def is_geojson(text: str) -> bool:
    return any(each.search(text, 0, _SAMPLE) for each in (_COLLECTION, _FEATURE))


def read_geojson(text: str, progress: Progress) -> Grid:
    """A collection, or features on their own or in an array."""
    members: _Object = {}
    if _COLLECTION.search(text, 0, _SAMPLE):
        features = _Collections(text, progress).features(members)
    else:
        features = records(text, progress)
    grid = grid_of((line, _flat(feature, line)) for line, feature in features)
    if (crs := members.get("crs")) and not _DEGREES.search(str(crs)):
        message = _(
            "Le coordinate del file non sono in gradi WGS 84 ({system}). "
            "Esportalo di nuovo con il sistema EPSG:4326."
        )
        named = re.search(r"EPSG\W*\d+", str(crs))
        raise Refused(message.format(system=excerpt(named[0] if named else str(crs))))
    if len({line for line, _cells in grid.rows}) < len(grid.rows):
        # With several features on a line, only its number tells which one is meant.
        grid = replace(grid, rows=[(n, cells) for n, (_line, cells) in enumerate(grid.rows, 1)])
    title = "exercise" if members.get("exercise") else str(members.get("name", ""))
    return replace(grid, title=title)


def write_geojson(
    features: Iterable[tuple[str, Point | None, Mapping[str, object]]], *, exercise: bool
) -> bytes:
    """One feature a line, each from its id, its point and its properties."""
    lines = (
        json.dumps(
            {
                "type": "Feature",
                "id": id,
                "geometry": point and {"type": "Point", "coordinates": [point.lon, point.lat]},
                "properties": properties,
            },
            ensure_ascii=False,
        )
        for id, point, properties in features
    )
    mark = '"exercise": true, ' if exercise else ""
    body = ",\n".join(lines)
    return f'{{"type": "FeatureCollection", {mark}"features": [\n{body}\n]}}\n'.encode()


class _Collections:
    """Reads one feature at a time, to know its line and to stop at the limit on rows."""

    def __init__(self, text: str, progress: Progress) -> None:
        self._text, self._progress = text, progress
        self._at, self._line = 0, 1

    def features(self, members: _Object) -> Iterator[tuple[int, _Object]]:
        """Leaves the collection's other members in `members`."""
        self._move(0)
        while self._at < len(self._text):
            for _member in self._items("{", "}"):
                name = self._value()
                self._expect(":")
                if name == "features":
                    yield from self._array()
                elif (value := self._value()) and name in ("crs", "exercise", "name"):
                    members[str(name)] = value

    def _array(self) -> Iterator[tuple[int, _Object]]:
        for count, _item in enumerate(self._items("[", "]")):
            if count % ROWS_PER_REPORT == 0:
                self._progress(self._at, len(self._text))
            feature, end = object_at(self._text, self._at, self._line)
            yield self._line, feature
            self._move(end)

    def _items(self, opening: str, closing: str) -> Iterator[None]:
        self._expect(opening)
        while not self._text.startswith(closing, self._at):
            yield
            if not self._text.startswith(closing, self._at):
                self._expect(",")
        self._expect(closing)

    def _value(self) -> object:
        value, end = value_at(self._text, self._at, self._line)
        self._move(end)
        return value

    def _expect(self, sign: str) -> None:
        if not self._text.startswith(sign, self._at):
            raise not_json(self._text, self._at, self._line)
        self._move(self._at + 1)

    def _move(self, to: int) -> None:
        space = _SPACE.match(self._text, to)
        to = space.end() if space else to
        self._line += count_line_ends(self._text, self._at, to)
        self._at = to


def _flat(feature: _Object, line: int) -> _Object:
    properties = feature.get("properties") or {}
    if not isinstance(properties, dict) or not feature.keys() & {"properties", "geometry"}:
        cause = _("una «Feature» GeoJSON deve avere gli oggetti «properties» e «geometry».")
        raise Refused(located(line, "", cause))
    id = {} if "id" in properties or "id" not in feature else {"id": feature["id"]}
    return {**properties, **id, "geometry": feature.get("geometry")}
