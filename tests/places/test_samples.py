"""The gazetteer against reference data that is kept beside the checkout."""

import csv
import json
import os
from collections import Counter
from pathlib import Path

import pytest

from app.domain.coordinates import Point, distance, parse_point
from app.post.places import centre_of_province, comune_at

SAMPLES = Path(__file__).resolve().parents[2].parent / "shared" / "samples"

pytestmark = pytest.mark.skipif(
    not SAMPLES.is_dir() and os.environ.get("CI") != "true", reason="needs the reference samples"
)


def rows(name):
    with (SAMPLES / "places" / name).open(encoding="utf-8", newline="") as file:
        return [(row, Point(float(row["lat"]), float(row["lon"]))) for row in csv.DictReader(file)]


def test_each_reference_point_gives_its_comune_under_the_same_name():
    found = [(row, point, comune_at(point)) for row, point in rows("comuni.csv")]
    assert len(found) == 7899
    assert [(c.istat, c.name, c.province, c.region) for _row, _point, c in found] == [
        (row["istat"], row["nome"], row["sigla"], row["regione"].split("/")[0])
        for row, _point, _comune in found
    ]
    assert sum(distance(point, comune.point) <= 1000 for _row, point, comune in found) >= 7800


def test_each_province_is_centred_on_its_capoluogo():
    found = {
        row["sigla"]: distance(centre_of_province(row["sigla"]), point)
        for row, point in rows("province.csv")
    }
    assert len(found) == 107
    assert max(found.values()) < 100


def test_real_interventions_get_the_comune_that_the_fire_service_wrote():
    path = SAMPLES / "interventions" / "campi-flegrei-2025-triage.geojson"
    pairs = Counter()
    for feature in json.loads(path.read_bytes())["features"]:
        said, (lon, lat) = feature["properties"], feature["geometry"]["coordinates"]
        point = parse_point(f"{said['lat']} {said['lon']}").point
        assert distance(point, Point(lat, lon)) < 1
        pairs[said["Comune"], comune_at(point).name] += 1
    assert pairs == {
        ("Napoli", "Napoli"): 366,
        ("Pozzuoli", "Pozzuoli"): 78,
        ("Monte di Procida", "Monte di Procida"): 1,
        (None, "Pozzuoli"): 9,
        (None, "Napoli"): 4,
    }
