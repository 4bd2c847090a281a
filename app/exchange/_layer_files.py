"""From a map file to its features, by what it holds and not by what it is called."""

import zipfile
from pathlib import Path, PurePosixPath

from app._files import explained
from app.domain.errors import Refused
from app.domain.language import N_, _, ngettext
from app.exchange import _archives, _xml
from app.exchange._decoding import decode, without_mark
from app.exchange._features import Haul, tag_of
from app.exchange._gpx import read_gpx
from app.exchange._grid import excerpt
from app.exchange._kml import read_kml
from app.exchange._layer_geojson import read_geojson
from app.exchange._refusals import empty_file, too_large

MAX_SIZE = _xml.MAX_SIZE
MAX_MEMBERS = 20_000
MAX_DOCUMENTS = 1_000

_TILES = N_(
    "È una carta di dettaglio (MBTiles o PMTiles), non un livello. "
    "Sceglilo in Mappa, «Legenda», «Scegli la carta…»."
)
_SHAPEFILE = N_("È uno shapefile. Aprilo in QGIS ed esportalo come GeoJSON o KML.")
_GEOPACKAGE = N_("È un GeoPackage. Aprilo in QGIS ed esportalo come GeoJSON o KML.")
_SIGNATURES = (
    (68, b"GPKG", _GEOPACKAGE),
    (0, b"SQLite format 3\x00", _TILES),
    (0, b"PMTiles", _TILES),
    (0, b"\x00\x00\x27\x0a", _SHAPEFILE),
)
_INSIDE = (".kml", ".gpx", ".geojson")


def read_file(path: Path, haul: Haul) -> None:
    with explained(path), path.open("rb") as file:
        content = file.read(100)
        # Before the size: a tile file is often far above it.
        for at, signature, message in _SIGNATURES:
            if content.startswith(signature, at):
                raise Refused(_(message))
        content += file.read(MAX_SIZE)
    if len(content) > MAX_SIZE:
        raise too_large(MAX_SIZE)
    members: set[str] = set()
    if _archives.is_zip(content):
        for name, document in _documents(content, haul):
            members.add(PurePosixPath(name).name)
            try:
                _read(document, haul)
            except Refused as refusal:
                raise Refused(f"{excerpt(name)}: {refusal}") from None
    else:
        _read(content, haul)
    _warn_of_the_rest(haul, members)


def _read(content: bytes, haul: Haul) -> None:
    if _xml.looks_like_xml(content):
        root = _xml.parse(content)
        if tag_of(root) == "gpx":
            return read_gpx(root, haul)
        if tag_of(root) in ("kml", "document", "folder", "placemark"):
            return read_kml(root, haul)
        if tag_of(root) == "alert":
            raise Refused(_("È un messaggio CAP, non un livello: importalo tra i messaggi CAP."))
        message = _("Il file è XML, ma non KML né GPX: comincia con «{tag}».")
        raise Refused(message.format(tag=excerpt(_xml.local_name(root))))
    head, encoding = without_mark(content[:4096])
    start = head.decode(encoding or "latin-1", "replace").lstrip("\ufeff\x1e \t\r\n")
    if not start and len(content) <= 4096:
        raise empty_file()
    if start and not start.startswith(("{", "[")):
        message = _("Il file non è GeoJSON, KML, KMZ né GPX: comincia con «{text}».")
        raise Refused(message.format(text=excerpt(start)))
    return read_geojson(decode(content, haul.warnings), haul)


def _documents(content: bytes, haul: Haul) -> list[tuple[str, bytes]]:
    with _archives.opened(content) as archive:
        return list(_archives.unpacked(archive, _chosen(archive.infolist(), haul), MAX_SIZE))


def _chosen(members: list[zipfile.ZipInfo], haul: Haul) -> list[zipfile.ZipInfo]:
    chosen = _archives.ending(members, *_INSIDE)
    if len(members) > MAX_MEMBERS or len(chosen) > MAX_DOCUMENTS:
        message = _("L'archivio ha più di {members} file, o più di {documents} livelli.")
        raise Refused(message.format(members=MAX_MEMBERS, documents=MAX_DOCUMENTS))
    inner = _("Gli archivi dentro l'archivio non vengono aperti: estraili e importali uno per uno.")
    if _archives.ending(members, ".kmz", ".zip"):
        if not chosen:
            raise Refused(inner)
        haul.warnings.append(inner)
    if not chosen:
        nothing = _("L'archivio non contiene file KML, GPX o GeoJSON.")
        raise Refused(_(_SHAPEFILE) if _archives.ending(members, ".shp") else nothing)
    if any(map(_archives.has_password, chosen)):
        raise Refused(_("L'archivio è protetto da una password. Estrai il file e importa quello."))
    if any(map(_archives.is_oddly_packed, chosen)):
        raise Refused(
            _("L'archivio ha una compressione insolita. Estrai il file e importa quello.")
        )
    return chosen


def _warn_of_the_rest(haul: Haul, members: set[str]) -> None:
    if links := sum(":" in e or PurePosixPath(e).name not in members for e in haul.links):
        haul.warnings.append(
            ngettext(
                "Il file rimanda a un altro file o a un sito (NetworkLink), che non viene aperto.",
                "Il file rimanda a {n} altri file o siti (NetworkLink), che non vengono aperti.",
                links,
            )
        )
    if haul.overlays:
        haul.warnings.append(
            ngettext(
                "Un'immagine sovrapposta (overlay) non viene importata né scaricata.",
                "{n} immagini sovrapposte (overlay) non vengono importate né scaricate.",
                haul.overlays,
            )
        )
