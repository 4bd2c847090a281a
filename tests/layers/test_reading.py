import json
import socket
import zipfile

import pytest

from app.domain import geometry
from app.domain.areas import AreaKind
from app.domain.coordinates import Point, distance
from app.domain.errors import Refused
from app.exchange import _features, _layer_files
from app.exchange.layers import SystemUnknown, read_layer
from tests.layers.ground import feature, geojson, kml, placemark, zipped

RING = [[13.28, 42.62], [13.3, 42.62], [13.3, 42.64], [13.28, 42.62]]
POINT = feature("Point", [13.29, 42.63])


@pytest.fixture
def read(tmp_path):
    def read(content, name="file.dat", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_layer(path, **options)

    return read


def first_point(layer):
    return Point(*next(geometry.vertices(layer.areas[0].shape)))


# On a zone's central meridian the northing is 0.9996 of the meridian's arc, 4,984,944.38 m at 45°.
# Web Mercator puts 45° at 6378137 ln(1 + √2), and a degree of longitude at 111,319.49 m.
@pytest.mark.parametrize(
    ("system", "position", "expected"),
    [
        ("urn:ogc:def:crs:EPSG::32632", [500000, 4982950.4], (45, 9)),
        ("EPSG:25833", [500000, 4982950.4], (45, 15)),
        ("http://www.opengis.net/def/crs/EPSG/0/7793", [500000, 4982950.4], (45, 21)),
        ("urn:ogc:def:crs:EPSG:6.6:6707", [4982950.4, 500000], (45, 9)),
        ("urn:ogc:def:crs:EPSG::3857", [1113194.91, 5621521.49], (45, 10)),
        ("urn:ogc:def:crs:OGC:1.3:CRS84", [10, 45], (45, 10)),
        ("EPSG:6706", [45, 10], (45, 10)),
    ],
)
def test_another_coordinate_system_is_converted(read, system, position, expected):
    layer = read(geojson(feature("Point", position), crs=system))
    assert distance(first_point(layer), Point(*expected)) < 0.1


@pytest.mark.parametrize(
    ("system", "position", "cause"),
    [
        ("EPSG:3004", [2379636, 4721071], "EPSG:3004, Gauss-Boaga"),
        ("EPSG:23033", [359636, 4721071], "ED50"),
        ("EPSG:4230", [13.29, 42.63], "ED50"),
        ("Sistema locale", [13.29, 42.63], "«Sistema locale»"),
        ("EPSG:32633", [13.29, 42.63], "non possono essere nel sistema EPSG:32633"),
        ("EPSG:32632", [1514000, 5034000], "non possono essere nel sistema EPSG:32632"),
        ("EPSG:4326", [359636, 4721071], "non possono essere nel sistema EPSG:4326"),
        (None, [13.29, 142.63], "non sono una longitudine e una latitudine"),
    ],
)
def test_a_system_that_cannot_be_trusted_is_refused(read, system, position, cause):
    with pytest.raises(Refused, match=cause):
        read(geojson(feature("Point", position), crs=system))


def test_metres_with_no_system_wait_for_the_operator_to_name_it(read):
    file = geojson(feature("Point", [500000, 4982950.4]))
    with pytest.raises(SystemUnknown, match=r"\(500000, 4982950.4\) non sono in gradi"):
        read(file)
    assert distance(first_point(read(file, crs="32632")), Point(45, 9)) < 0.1
    own = feature("Point", [500000, 4982950.4])
    own["geometry"]["crs"] = {"type": "EPSG", "properties": {"code": 32633}}
    assert distance(first_point(read(geojson(own), crs="32632")), Point(45, 15)) < 0.1


def test_axes_are_swapped_only_if_the_whole_file_needs_it(read):
    turned = feature("Point", [42.63, 13.29])
    layer = read(geojson(turned))
    assert (first_point(layer), "invertite" in layer.warnings[0]) == (Point(42.63, 13.29), True)
    layer = read(geojson(turned, POINT))
    assert first_point(layer) == Point(13.29, 42.63)
    assert layer.warnings == ("Un elemento è fuori dall'Italia: controlla le coordinate.",)
    assert first_point(read('<gpx><wpt lat="13.29" lon="42.63"/></gpx>')) == Point(13.29, 42.63)


def test_the_kind_comes_from_a_property_or_else_from_a_name(read):
    layer = read(
        geojson(
            feature("Point", [13.29, 42.63], TIPO="Campo Base", Nome="Nord", posti_letto=80.0),
            feature("Point", [13.29, 42.63], Telefono_referente="0746111222", piano=2),
            feature("Polygon", [RING], name="Area interdetta 2", fill="#f00", ordinanza="n. 14"),
            feature("Point", [13.29, 42.63], name="Varco 3"),
            feature("Point", [13.29, 42.63], name="Zona rossa, ingresso"),
            feature("Polygon", [RING], name="Ex zona rossa", type="revocata"),
            feature("LineString", RING, kind="red_zone"),
            {"type": "Feature", "properties": {"name": "Senza luogo"}, "geometry": None},
        )
    )
    assert [(e.kind, e.name, e.beds, e.notes, len(e.shape.polygons)) for e in layer.areas] == [
        ("base-camp", "Nord", 80, "", 0),
        ("other", "", 0, "piano: 2", 0),
        ("red-zone", "Area interdetta 2", 0, "ordinanza: n. 14", 1),
        ("road-block", "Varco 3", 0, "", 0),
        ("other", "Zona rossa, ingresso", 0, "", 0),
        ("other", "Ex zona rossa", 0, "type: revocata", 1),
        ("red-zone", "", 0, "", 1),
    ]
    assert layer.skipped == 1
    bare = json.dumps({"type": "Polygon", "coordinates": [RING]})
    assert read(bare, "Zone_rosse 2026.json").areas[0].kind is AreaKind.RED_ZONE
    assert read(bare, "Fuori zona rossa.json").areas[0].kind is AreaKind.OTHER


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_read_alike_however_they_were_saved(read, encoding):
    loose = placemark("\n 13.29 , 42.63, 0 \n", "Città").replace(
        "<Point>", "<description><![CDATA[<p>Acqua &amp; luce</p><b>sì</b>]]></description><Point>"
    )
    named = feature("Point", ["13,29", "42,63"], nome="Città", note="Acqua & luce\nsì")
    files = (
        f'\r\n<?xml version="1.0" encoding="UTF-8"?>{kml(loose)}',
        f"\x1e{json.dumps(named, ensure_ascii=False)}\r\n",
        '<gpx><wpt lat="42,63" lon="13,29"><name>Città</name>'
        "<cmt>Acqua &amp; luce\nsì</cmt></wpt></gpx>",
    )
    for text in files:
        for content in (text.encode(encoding), zipped({"a/b.KML": text.encode(encoding)})):
            [area] = read(content).areas
            assert (area.name, area.notes) == ("Città", "Acqua & luce\nsì")
            assert area.shape.points == ((42.63, 13.29),)


def test_nothing_that_a_file_points_to_is_fetched(read):
    with socket.create_server(("127.0.0.1", 0)) as server:
        url = f"http://127.0.0.1:{server.getsockname()[1]}/doc.kml"
        body = f"<NetworkLink><Link><href>{url}</href></Link></NetworkLink>"
        body += "<NetworkLink><Link><href>files/more.kml</href></Link></NetworkLink>"
        body += f"<GroundOverlay><Icon><href>{url}</href></Icon></GroundOverlay>"
        document = f'<!DOCTYPE kml SYSTEM "{url}">{kml(body)}'
        layer = read(zipped({"doc.kml": document, "files/more.kml": kml(placemark())}))
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()
    assert [each.name for each in layer.areas] == ["Uno"]
    assert layer.warnings == (
        "Il file rimanda a un altro file o a un sito (NetworkLink), che non viene aperto.",
        "Un'immagine sovrapposta (overlay) non viene importata né scaricata.",
    )


BAD = {
    "è vuoto": " \n",
    "non è GeoJSON, KML, KMZ né GPX": "nome;lat;lon",
    "JSON ma non GeoJSON": '{"voci": []}',
    "TopoJSON": '{"type": "Topology"}',
    "Riga 1: il file finisce prima": geojson(POINT)[:-2],
    "compare due volte": '{"features": [], "features": []}',
    "non ci sono punti": geojson(feature("Point", [0, 0])),
    "«nan» non è una coordinata": geojson(feature("Point", [float("nan"), 42])),
    r"Elemento 2 \(B\).*non hanno la forma": geojson(POINT, feature("Polygon", RING, name="B")),
    "«Circle» non è di GeoJSON": geojson(feature("Circle", [13, 42])),
    "annidato per più di": "[" * 100_000,
    "annidati per più di 100": kml("<Folder>" * 200 + "</Folder>" * 200),
    "dichiara entità": '<!DOCTYPE kml [<!ENTITY a "b">]>' + kml(placemark(name="&a;")),
    "«13,29,42,63» non è una coordinata": kml(placemark("13,29,42,63")),
    "«13,29 42,63» non è una coordinata": kml(placemark("13,29 42,63")),
    "manca «lat» o «lon»": '<gpx><wpt lat="42"/></gpx>',
    "messaggio CAP": "<alert/>",
    "carta di dettaglio": b"PMTiles\x03",
    "GeoPackage": b"SQLite format 3\x00".ljust(68, b"\x00") + b"GPKG",
    "shapefile": zipped({"zona.shp": ""}),
    "dentro l'archivio": zipped({"a.kmz": zipped({"doc.kml": kml(placemark())})}),
    "danneggiato": zipped({"doc.kml": kml(placemark())})[:-30],
    "compressione insolita": zipped({"doc.kml": kml(placemark())}, zipfile.ZIP_BZIP2),
    "doc.kml: Riga 1": zipped({"doc.kml": "<kml><Folder></kml>"}),
}


def test_a_bad_file_is_refused_with_its_cause(read):
    for cause, content in BAD.items():
        with pytest.raises(Refused, match=cause):
            read(content)


def test_reading_stops_at_the_limits(read, monkeypatch):
    monkeypatch.setattr(_layer_files, "MAX_SIZE", 2**20)
    monkeypatch.setattr(_layer_files, "MAX_DOCUMENTS", 2)
    monkeypatch.setattr(_features, "MAX_VERTICES_TO_THIN", 3)
    monkeypatch.setattr(_features, "MAX_FEATURES", 2)
    half = kml(" " * 600_000)
    for cause, content in (
        ("supera i 1 MB", half * 2),
        ("supera i 1 MB", zipped({"a.kml": half, "b.kml": half})),
        ("più di 2 livelli", zipped({f"{n}.kml": "" for n in range(3)})),
        ("più di 3 vertici", geojson(feature("Polygon", [RING]))),
        ("più di 2 elementi", kml(placemark() * 3)),
    ):
        with pytest.raises(Refused, match=cause):
            read(content)
