from pathlib import Path

import pytest

from app.domain.areas import Area, AreaKind, AreaSet, Shape
from app.domain.catalogue import read_record
from app.reports import pages
from app.reports._pdfium import Document
from tests.layers.ground import feature, geojson, on_the_map


def printed(path):
    with Document(Path(path).read_bytes()) as document:
        return " ".join(document.text(0).split())


def test_a_zone_drawn_later_marks_the_interventions_inside_it(campale, tmp_path):
    for point in ("42.63, 13.29", "42.65, 13.29"):
        campale("intervention", "add", "--address", "via Roma", "--point", point)
    circle = ("--point", "42.631, 13.29", "--radius", "300")
    zone = campale("area", "add", "zona rossa", "--name", "Centro", *circle)
    assert zone["square_metres"] == pytest.approx(282_743, rel=0.002)
    assert [each["red_zones"] for each in campale("intervention", "list")] == [["Centro"], []]
    assert campale.run("intervention", "list").out.count("zona rossa") == 1
    card = campale("print", "--intervention", "P1-0001", "-o", tmp_path / "a.pdf")["pdf"]
    assert "► In zona rossa «Centro»" in printed(card)
    listed = campale("print", "--interventions", "-o", tmp_path / "b.pdf")["pdf"]
    assert printed(listed).count("In zona rossa") == 1
    campale("area", "add", "base-camp", "--name", "centro", "--point", "42.6, 13.3", "--beds", 90)
    assert "più di un «Centro»" in campale.refusal("area", "remove", "Centro")
    campale("area", "remove", zone["id"][:8])
    assert [each["red_zones"] for each in campale("intervention", "list")] == [[], []]
    camp = campale("area", "edit", "CENTRO", "--occupied", 70)
    assert (camp["beds"], camp["occupied"], camp["needs"]["wcs"]) == (90, 70, 9)
    assert campale("area", "list") == [camp]


def test_a_layer_is_imported_retyped_exported_and_removed(campale, tmp_path):
    file = tmp_path / "piano.geojson"
    ring = [[359000, 4721000], [360000, 4721000], [360000, 4722000], [359000, 4722000]]
    file.write_text(geojson(feature("Polygon", [ring])), "utf-8")
    assert "--crs EPSG:32633" in campale.refusal("import", "layer", file)
    command = ("import", "layer", file, "--crs", "EPSG:32633")
    done = campale(*command)
    assert (done["imported"], done["skipped"]) == (1, 0)
    assert "scegliendo il tipo" in done["warnings"][1]
    assert campale(*command)["skipped"] == 1
    assert campale(*command, "--kind", "red-zone")["imported"] == 1
    [zone] = campale("area", "list")
    assert (zone["kind"], zone["layer"]) == ("red-zone", "piano")
    assert zone["square_metres"] == pytest.approx(1e6, rel=0.001)
    assert "<Polygon>" in Path(
        campale("export", "map", "-o", tmp_path / "m.kml")["file"]
    ).read_text("utf-8")
    pdf = Path(campale("export", "map", "--a3", "-o", tmp_path / "m.pdf")["file"])
    assert sorted(map(round, pages.page_size(pdf.read_bytes()))) == [842, 1191]
    assert ".gpx, .pdf" in campale.refusal("export", "map", "-o", tmp_path / "m.shp")
    campale.refusal("export", "map", "--a3", "-o", tmp_path / "m.kml", status=2)
    assert campale("area", "remove-layer", "piano") == {"removed": 1}
    assert "non c'è un livello" in campale.refusal("area", "remove-layer", "piano")


def test_an_area_of_which_only_a_change_has_arrived_is_left_out(campale, post, tmp_path):
    change = AreaSet("ab" * 16, post.now(), "CR Verdi", Area(kind=AreaKind.RED_ZONE), ("kind",))
    with post.board._desk() as desk:
        desk.keep(change)
    assert len(on_the_map(post)) == 1
    assert campale("area", "list") == []
    assert "Zona rossa" not in printed(campale("export", "map", "-o", tmp_path / "m.pdf")["file"])
    assert "Placemark" not in Path(
        campale("export", "map", "-o", tmp_path / "m.kml")["file"]
    ).read_text("utf-8")


@pytest.mark.parametrize(
    "shape",
    [
        Shape(points=((42.6, 13.3),), lines=((),)),
        Shape(points=((42.6, 13.3),), polygons=((),)),
        Shape(polygons=(((), ((42.6, 13.3), (42.7, 13.3), (42.7, 13.4))),)),
    ],
)
def test_a_shape_with_an_empty_part_from_another_program_is_not_read(shape):
    def read(shape):
        record = AreaSet("ab" * 16, 0, "CR Verdi", Area(shape=shape), ("shape",))
        return read_record(AreaSet.TYPE, record.encode())

    assert read(shape) is None
    assert read(Shape(points=shape.points)) is not None
