import json

import gpxpy
import pytest
from msgspec.structs import replace

from app.domain.areas import Area, AreaKind, Shape
from app.domain.coordinates import Point
from app.domain.errors import Refused
from app.domain.interventions import Caller, Request
from app.domain.radio import Fix
from app.domain.squads import Card
from app.exchange.layers import SUFFIXES, export_map, import_file
from tests.layers.ground import HOLE, INSIDE, SQUARE, ZONE, on_the_map, site

AWKWARD = '<b>Più</b> & "meno" ]]> =1'


@pytest.fixture
def filled(post, clock):
    mixed = Shape((HOLE[0], (0.00001, -0.00002)), (SQUARE, (*HOLE, HOLE[0])), ((HOLE,), (SQUARE,)))
    for area in (
        replace(ZONE, notes=f"{AWKWARD}\n\n  seconda riga"),
        site("base-camp", AWKWARD, beds=120, occupied=74),
        site("post"),
        site("landing-site"),
        Area("Zona rossa revocata", AreaKind.OTHER, mixed, until=clock() + 3_600_000),
        Area("Giro", AreaKind.RED_ZONE, Shape(lines=((*SQUARE, SQUARE[0]),))),
    ):
        post.areas.add(area)
    request = Request(address="via Roma", description="Cade Zeno", notes="Zeno", point=INSIDE)
    post.interventions.take(request, Caller("Zeno Neri", "0746111222"))
    post.squads.check_in(Card("APS 1", radios=("101",)))
    post.radio.locate([Fix("101", clock(), Point(42.6, 13.2))])
    return post


def test_a_round_trip_in_each_format_keeps_everything_and_adds_nothing(filled, tmp_path):
    post, drawn = filled, set(on_the_map(filled))
    paths = [export_map(post, tmp_path / f"mappa{suffix.upper()}") for suffix in SUFFIXES]
    for path in paths:
        done = import_file(post, path)
        assert (done.imported, done.skipped) == (0, 8)
    post.emergencies.open("Un'altra")
    for path in paths:
        assert import_file(post, path).imported == 6
        assert {replace(each, layer="") for each in on_the_map(post)} == drawn
        alone = export_map(post, tmp_path / f"solo{path.suffix}", layer="mappa")
        assert import_file(post, alone).skipped == 6
        post.areas.remove_layer("mappa")


def test_other_programs_find_interventions_and_squads_but_no_person(filled, tmp_path):
    geojson, kml, gpx = (
        export_map(filled, tmp_path / name).read_text("utf-8")
        for name in ("m.geojson", "m.kml", "m.gpx")
    )
    assert not any(secret in text for text in (geojson, kml, gpx) for secret in ("Zeno", "0746"))
    by_name = {each["properties"]["name"]: each for each in json.loads(geojson)["features"]}
    assert by_name["P1-0001"]["geometry"] == {"type": "Point", "coordinates": [13.285, 42.625]}
    assert by_name["P1-0001"]["properties"]["red_zone"] is True
    assert by_name["APS 1"]["properties"]["time"] == "2026-03-12T08:00:00+01:00"
    outer, hole = by_name["Centro"]["geometry"]["coordinates"]
    assert outer == [[lon, lat] for lat, lon in (*SQUARE, SQUARE[0])]
    assert hole == [[lon, lat] for lat, lon in (*HOLE, HOLE[0])]
    assert "<description>&amp;lt;b&amp;gt;Più" in kml
    parsed = gpxpy.parse(gpx)
    points = {each.name: (each.latitude, each.longitude) for each in parsed.waypoints}
    assert (points["APS 1"], points[AWKWARD]) == ((42.6, 13.2), (42.61, 13.31))
    [zone] = [each for each in parsed.tracks if each.name == "Centro"]
    assert [len(each.points) for each in zone.segments] == [5, 5]


def test_an_exercise_stays_out_of_a_real_emergency(post, tmp_path):
    post.emergencies.open("Prova", exercise=True)
    post.areas.add(ZONE)
    paths = [export_map(post, tmp_path / f"mappa{suffix}") for suffix in SUFFIXES]
    post.emergencies.open("Vera")
    for path in paths:
        with pytest.raises(Refused, match="viene da un'esercitazione"):
            import_file(post, path)
