"""`area`, `import layer` and `export map`: the map's zones, sites and layers."""

from pathlib import Path
from typing import Any

import click
from msgspec.structs import replace

from app.cli import _console, _values
from app.cli._exchange import export_file, import_file, output_option, say_imported, say_saved
from app.cli._parsing import Group, incompatible, option
from app.cli._session import Session
from app.domain import _area_wording as tell
from app.domain import camps, geometry
from app.domain._typed_shapes import parse_shape
from app.domain.areas import AREA_NAMES, Area, AreaKind, area_title
from app.domain.board import Done
from app.domain.coordinates import format_point
from app.domain.errors import Refused
from app.domain.language import N_, _
from app.domain.registers import Kept
from app.domain.text import fold
from app.exchange._refusals import checked_suffix

area = Group("area", help=N_("Le zone e i siti della mappa: zone rosse, campi base, cancelli."))

_SHORT_ID = 8
_kind = _values.one_of(AREA_NAMES)
_KIND_HELP = N_(
    "Il tipo: red-zone, post-area, post, crs, base-camp, road-block, landing-site, bulletin "
    "o other, anche in italiano."
)
_points = option(
    "--point",
    "points",
    multiple=True,
    metavar="COORDINATES",
    help=N_("Un punto, in gradi, UTM o MGRS. Ripetuto, dà i vertici di un'area."),
)
_radius = option("--radius", default="", metavar="METRES", help=N_("Un cerchio attorno al punto."))
_name = option("--name", metavar="TEXT", help=N_("Il nome."))
_notes = option("--notes", metavar="TEXT", help=N_("Le note."))
_beds = option(
    "--beds", type=_values.count, metavar="N", help=N_("I posti letto di un campo base.")
)
_occupied = option("--occupied", type=_values.count, metavar="N", help=N_("I posti occupati."))


@import_file.command("layer", help=N_("Mette in mappa un file GeoJSON, KML, KMZ o GPX."))
@click.argument("file", type=_values.path)
@option("--kind", type=_kind, metavar="KIND", help=_KIND_HELP)
@option(
    "--name", default="", metavar="TEXT", help=N_("Il nome del livello, se non è quello del file.")
)
@option(
    "--crs",
    default="",
    metavar="SYSTEM",
    help=N_("Il sistema di coordinate, se il file non lo dice: per esempio EPSG:32633."),
)
@click.pass_obj
def import_layer(session: Session, file: Path, kind: AreaKind | None, name: str, crs: str) -> None:
    from app.exchange import layers

    with session.writing(back_up_at_once=True) as post:
        try:
            done = layers.import_file(post, file, kind, session.progress, name=name, crs=crs)
        except layers.SystemUnknown as refusal:
            hint = _("Per UTM 33 WGS 84, per esempio, aggiungi --crs EPSG:32633.")
            raise Refused(f"{refusal} {hint}") from None
        say_imported(session, done, _("Elementi importati: {imported}. Saltati: {skipped}."))


@export_file.command(
    "map", help=N_("Scrive la mappa in un file .geojson, .kml, .kmz o .gpx, o la stampa in .pdf.")
)
@output_option
@option(
    "--layer", default="", metavar="NAME", help=N_("Solo un livello importato. Non per il PDF.")
)
@option("--a3", is_flag=True, help=N_("Il PDF è in A3, non in A4."))
@click.pass_obj
def export_map(session: Session, output: Path, layer: str, a3: bool) -> None:
    from app.exchange import layers

    suffix = checked_suffix(output, (*layers.SUFFIXES, ".pdf"))
    if layer if suffix == ".pdf" else a3:
        raise incompatible("--layer" if suffix == ".pdf" else "--a3", f"-o {output.name}")
    if suffix == ".pdf":
        from app.reports import jobs, maps

        printout = maps.map_printout(session.post, maps.Paper.A3 if a3 else maps.Paper.A4)
        say_saved(session, output, jobs.save(session.post, printout, output))
    else:
        say_saved(session, output, layers.export_map(session.post, output, layer=layer))


@area.command("list", help=N_("Elenca ciò che è in mappa, dal più vecchio."))
@option("--kind", type=_kind, metavar="KIND", help=_KIND_HELP)
@click.pass_obj
def list_areas(session: Session, kind: AreaKind | None) -> None:
    kept = geometry.placed_areas(session.board()).values()
    listed = [each for each in kept if kind in (None, each.value.kind)]
    session.answer([*map(_as_json, listed)], _console.table([*map(_cells, listed)]))


@area.command(
    help=N_(
        "Mette in mappa una zona o un sito.\n\n"
        "KIND: red-zone, post-area, post, crs, base-camp, road-block, landing-site o other, "
        "anche in italiano."
    )
)
@click.argument("kind", type=_kind)
@_name
@_points
@_radius
@_notes
@_beds
@_occupied
@click.pass_obj
def add(session: Session, /, points: tuple[str, ...], radius: str, **given: Any) -> None:
    shape, warnings = parse_shape(points, radius)
    with session.writing() as post:
        done = post.areas.add(Area(shape=shape, **_values.given(given)))
        _answer(session, done, *warnings)


@area.command(help=N_("Modifica una zona o un sito, per nome o per id. Il resto non cambia."))
@click.argument("which", metavar="AREA")
@option("--kind", type=_kind, metavar="KIND", help=_KIND_HELP)
@_name
@_points
@_radius
@_notes
@_beds
@_occupied
@click.pass_obj
def edit(
    session: Session, /, which: str, points: tuple[str, ...], radius: str, **given: Any
) -> None:
    with session.writing() as post:
        old = _find(session, which)
        shape, warnings = parse_shape(points, radius) if points or radius else (old.value.shape, ())
        new = replace(old.value, shape=shape, **_values.given(given))
        _answer(session, post.areas.edit(old.id, new, seen=old.value), *warnings)


@area.command(help=N_("Toglie dalla mappa una zona o un sito, per nome o per id."))
@click.argument("which", metavar="AREA")
@click.pass_obj
def remove(session: Session, which: str) -> None:
    with session.writing() as post:
        _answer(session, post.areas.remove(_find(session, which).id))


@area.command("remove-layer", help=N_("Toglie dalla mappa tutto un livello importato."))
@click.argument("name")
@click.pass_obj
def remove_layer(session: Session, name: str) -> None:
    with session.writing() as post:
        count = post.areas.remove_layer(name).value
        session.answer({"removed": count}, _("Elementi tolti: {count}.").format(count=count))


def _find(session: Session, which: str) -> Kept[Area]:
    kept, wanted = geometry.placed_areas(session.board()).values(), fold(which)
    found = [each for each in kept if len(wanted) >= _SHORT_ID and each.id.startswith(wanted)]
    found = found or [each for each in kept if wanted and fold(each.value.name) == wanted]
    if not found:
        message = _("In mappa non c'è «{name}». «area list» dà i nomi e gli id.")
        raise Refused(message.format(name=which[:60]))
    if len(found) > 1:
        ids = ", ".join(f"{e.id[:_SHORT_ID]} ({_(AREA_NAMES[e.value.kind])})" for e in found[:10])
        message = _("In mappa c'è più di un «{name}». Usa l'id: {ids}.")
        raise Refused(message.format(name=which[:60], ids=ids))
    return found[0]


def _answer(session: Session, done: Done[Kept[Area]], *warnings: str) -> None:
    session.warn(*warnings, *done.warnings)
    session.answer(_as_json(done.value), _console.table([_cells(done.value)]))


def _as_json(kept: Kept[Area]) -> dict[str, object]:
    each, centre = kept.value, geometry.centre(kept.value.shape)
    needs = camps.needs(each)
    wanted = {name: getattr(needs, name) for name in ("modules", "wcs", "showers", "basins")}
    wanted |= {"least_square_metres": needs.size.least_ground}
    return {
        "id": kept.id,
        "kind": each.kind.value,
        "name": each.name,
        "layer": each.layer or None,
        "notes": each.notes,
        "lat": round(centre.lat, 6),
        "lon": round(centre.lon, 6),
        "vertices": geometry.vertex_count(each.shape),
        "square_metres": round(geometry.area(each.shape)),
        "metres": round(geometry.length(each.shape)),
        "until": _values.iso(each.until),
        "beds": each.beds,
        "occupied": each.occupied,
        "needs": wanted if each.kind is AreaKind.BASE_CAMP else None,
    }


def _cells(kept: Kept[Area]) -> list[str]:
    each = kept.value
    return [
        kept.id[:_SHORT_ID],
        area_title(each, _),
        format_point(geometry.centre(each.shape)),
        tell.extent(each.shape),
        f"{each.occupied}/{each.beds}" if each.beds or each.occupied else "",
        each.layer,
    ]
