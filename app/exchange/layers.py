"""Moves the map between a post and GeoJSON, KML, KMZ and GPX files."""

import io
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from app._files import save_document
from app.domain import geometry, times
from app.domain.areas import Area, AreaKind, Shape
from app.domain.coordinates import _in_italy
from app.domain.errors import Refused
from app.domain.language import _, ngettext
from app.domain.progress import Progress, unwatched
from app.domain.radio import Fix
from app.domain.text import MAX_NAME
from app.exchange import _systems
from app.exchange._features import Feature, Haul, naming
from app.exchange._gpx import write_gpx
from app.exchange._grid import phase
from app.exchange._guards import refuse_if_real, refuse_if_switched, snapshot
from app.exchange._kml import write_kml
from app.exchange._layer_fields import AREA, ROLE, area_of, enclosing
from app.exchange._layer_files import read_file
from app.exchange._layer_geojson import write_geojson
from app.exchange._log_columns import EXERCISE, EXERCISE_MARK
from app.exchange._map_features import features_of
from app.exchange._refusals import checked_suffix
from app.exchange._systems import SystemUnknown
from app.post import Imported, Post

__all__ = [
    "SUFFIXES",
    "Layer",
    "SystemUnknown",
    "export_map",
    "import_file",
    "import_layer",
    "read_layer",
]

SUFFIXES = (".geojson", ".kml", ".kmz", ".gpx")
_MOST_WARNINGS = 20
_VERTICES_SAMPLED = 30


class Layer(Struct, frozen=True):
    """A file as it was read, in degrees."""

    path: Path
    areas: tuple[Area, ...]
    skipped: int
    """Features with no shape, and an export's interventions and squads."""
    warnings: tuple[str, ...]
    exercise: bool

    @property
    def name(self) -> str:
        return self.path.stem.strip()[:MAX_NAME] or self.path.name[:MAX_NAME]

    def as_kind(self, kind: AreaKind | None) -> list[Area]:
        """Its areas, all of that kind if one is given."""
        if kind is None:
            return list(self.areas)
        return [replace(e, kind=kind, shape=enclosing(e.shape, kind)) for e in self.areas]


def read_layer(path: Path, progress: Progress = unwatched, *, crs: str = "") -> Layer:
    """`crs`, such as `EPSG:32633`, is for a file that names no system of its own."""
    if crs:
        _systems.code_of(crs)
    haul = Haul(phase(progress, 0, 70))
    progress(0, 1)
    read_file(path, haul)
    warnings = haul.warnings
    placed = _in_degrees(haul, crs, phase(progress, 70, 100))
    mine = {n: e for n, e in placed.items() if e.properties.get(ROLE, AREA) == AREA}
    if shapeless := len(haul.features) - len(placed):
        warnings.append(
            ngettext(
                "Un elemento non ha una posizione, e non viene importato.",
                "{n} elementi non hanno una posizione, e non vengono importati.",
                shapeless,
            )
        )
    if len(mine) < len(placed):
        warnings.append(_("Gli interventi e le squadre del file non entrano nel livello."))
    if not placed:
        raise Refused(" ".join([_("Nel file non ci sono punti, linee o aree."), *warnings]))
    areas = []
    for number, feature in _the_right_way_round(mine, haul).items():
        with naming(number, feature.name):
            areas.append(area_of(feature, path.stem, warnings))
    exercise = haul.exercise or any(_is_exercise(each) for each in haul.features)
    said = tuple(dict.fromkeys(warnings))[:_MOST_WARNINGS]
    return Layer(path, tuple(areas), len(haul.features) - len(areas), said, exercise)


def import_layer(
    post: Post,
    layer: Layer,
    kind: AreaKind | None = None,
    progress: Progress = unwatched,
    *,
    name: str = "",
) -> Imported:
    """All or nothing. What the map already holds is skipped, or only given the chosen `kind`."""
    if layer.exercise:
        refuse_if_real(post.emergencies.current(), layer.path)
    areas, retype = layer.as_kind(kind), kind is not None
    done = post.areas.import_layer(name or layer.name, areas, progress, retype=retype)
    warnings = [*layer.warnings, *done.warnings[:_MOST_WARNINGS]]
    unsaid = any(each.kind is AreaKind.OTHER and each.shape.polygons for each in areas)
    if unsaid and done.imported and not retype:
        warnings.append(
            _(
                "Il file non dice di che tipo sono alcune aree. "
                "Se sono zone rosse, importalo di nuovo scegliendo il tipo."
            )
        )
    return Imported(done.imported, done.skipped + layer.skipped, tuple(warnings))


def import_file(
    post: Post,
    path: Path,
    kind: AreaKind | None = None,
    progress: Progress = unwatched,
    *,
    name: str = "",
    crs: str = "",
) -> Imported:
    emergency = post.emergencies.current()
    layer = read_layer(path, phase(progress, 0, 40), crs=crs)
    refuse_if_switched(post, emergency)
    return import_layer(post, layer, kind, phase(progress, 40, 100), name=name)


def export_map(
    post: Post, path: Path, *, layer: str = "", fixes: Mapping[str, Fix] | None = None
) -> Path:
    """Write in the format of the extension, and return where the file was saved.

    It holds the areas, the interventions and the squads' positions, or only one `layer`.
    `fixes` may be newer than those of the log.
    """
    suffix = checked_suffix(path, SUFFIXES)
    emergency, board = snapshot(post, path)
    now, fixes = post.now(), board.radio.fixes if fixes is None else fixes
    features = features_of(board, fixes, now, layer)
    title = layer or f"{emergency.name}, {times.full_label(now)}"
    if emergency.exercise:
        title = f"{EXERCISE_MARK} - {title}"
        features = [replace(e, properties={**e.properties, EXERCISE.key: True}) for e in features]
    return save_document(path, _written(suffix, features, title, emergency.exercise))


def _written(suffix: str, features: Sequence[Feature], title: str, exercise: bool) -> bytes:
    if suffix == ".geojson":
        return write_geojson(features, title, exercise=exercise)
    if suffix == ".gpx":
        return write_gpx(features, title)
    document = write_kml(features, title)
    if suffix == ".kml":
        return document
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr(zipfile.ZipInfo("doc.kml"), document, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def _is_exercise(feature: Feature) -> bool:
    return str(feature.properties.get(EXERCISE.key)).lower() in ("true", "1")


def _in_degrees(haul: Haul, crs: str, progress: Progress) -> dict[int, Feature]:
    """Those that have a shape, by their number in the file."""
    placed, converted = {}, set()
    for number, each in enumerate(haul.features, 1):
        progress(number, len(haul.features))
        if geometry.vertex_count(each.shape):
            code = _systems.code_of(system) if (system := each.system or crs) else None
            with naming(number, each.name):
                placed[number] = replace(each, shape=_systems.in_degrees(each.shape, code))
            converted |= {code} if code and _systems.is_projected(code) else set()
    for code in sorted(converted):
        message = _("Le coordinate sono state convertite da EPSG:{code} a gradi WGS 84.")
        haul.warnings.append(message.format(code=code))
    haul.names_its_axes |= bool(converted)
    return placed


def _the_right_way_round(features: dict[int, Feature], haul: Haul) -> dict[int, Feature]:
    """Swapped only if that brings the whole file into Italy."""

    def swapped(shape: Shape) -> Shape:
        return _systems.mapped(shape, lambda path: tuple((lon, lat) for lat, lon in path))

    def in_italy(shape: Shape) -> Iterator[bool]:
        step = 1 + geometry.vertex_count(shape) // _VERTICES_SAMPLED
        return (_in_italy(*each) for each in islice(geometry.vertices(shape), 0, None, step))

    foreign = [each for each in features.values() if not any(in_italy(each.shape))]
    may_swap = not haul.names_its_axes and not any(ROLE in each.properties for each in foreign)
    if may_swap and 0 < len(foreign) == len(features):
        turned = {n: replace(each, shape=swapped(each.shape)) for n, each in features.items()}
        if all(all(in_italy(each.shape)) for each in turned.values()):
            haul.warnings.append(
                _("Latitudine e longitudine erano invertite: sono state scambiate.")
            )
            return turned
    if foreign:
        haul.warnings.append(
            ngettext(
                "Un elemento è fuori dall'Italia: controlla le coordinate.",
                "{n} elementi sono fuori dall'Italia: controlla le coordinate.",
                len(foreign),
            )
        )
    return features
