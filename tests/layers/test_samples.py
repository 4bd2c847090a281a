"""Real files, kept beside the checkout. The counts are those of their own tags."""

import json
import os
from pathlib import Path

import pytest

from app.domain import geometry
from app.domain.coordinates import Point
from app.domain.errors import Refused
from app.exchange.layers import import_file, read_layer
from app.post import places
from tests.layers.ground import on_the_map

SAMPLES = Path(__file__).resolve().parents[2].parent / "shared" / "samples" / "layers"

pytestmark = pytest.mark.skipif(
    not SAMPLES.is_dir() and os.environ.get("CI") != "true", reason="needs the reference samples"
)


@pytest.mark.parametrize(
    ("name", "areas", "points", "lines", "polygons", "first"),
    [
        ("garmin-etrex20x.gpx", 1, 0, 1, 0, (45.27, 13.71)),
        ("garmin-mapsource.gpx", 3, 0, 3, 0, (48.28, 8.18)),
        ("gdal.gpx", 10, 0, 15, 0, (10.23, 2.67)),
        ("gpx10-gpsbabel.gpx", 14, 7, 7, 0, (45.77, 14.36)),
        ("gdal-schema.kml", 1, 0, 0, 1, (55.97, 12.82)),
        ("google-mytracks.kml", 3, 2, 1, 0, (51.05, 3.68)),
        ("google-samples.kml", 19, 4, 6, 9, (37.42, -122.08)),
        ("placemarks.kmz", 1, 1, 0, 0, (40.75, -73.97)),
    ],
)
def test_each_layer_gives_its_shapes(name, areas, points, lines, polygons, first):
    shapes = [each.shape for each in read_layer(SAMPLES / name).areas]
    counts = [
        sum(len(getattr(e, part)) for e in shapes) for part in ("points", "lines", "polygons")
    ]
    assert (len(shapes), *counts) == (areas, points, lines, polygons)
    assert next(geometry.vertices(shapes[0])) == pytest.approx(first, abs=0.006)


def test_the_others_say_what_they_are():
    with pytest.raises(Refused, match=r"non ci sono punti.*overlay"):
        read_layer(SAMPLES / "overlay.kmz")
    tiles = list(SAMPLES.glob("*tiles"))
    assert len(tiles) == 4
    for path in tiles:
        with pytest.raises(Refused, match="carta di dettaglio"):
            read_layer(path)


def test_a_real_red_zone_is_known_for_one_and_keeps_every_vertex(post):
    path = SAMPLES / "niscemi-2026-area-interdetta.geojson"
    done = import_file(post, path)
    [zone] = on_the_map(post)
    assert (done.warnings, zone.kind, zone.name) == ((), "red-zone", "Area interdetta")
    assert "Ordinanza Sindacale di Niscemi" in zone.notes
    polygons = json.loads(path.read_bytes())["features"][0]["geometry"]["coordinates"]
    given = {(round(y, 6), round(x, 6)) for rings in polygons for r in rings for x, y, _z in r}
    assert set(geometry.vertices(zone.shape)) == given
    assert places.comune_at(geometry.centre(zone.shape)).name == "Niscemi"
    assert not geometry.contains(zone.shape, Point(37.15, 14.42))
