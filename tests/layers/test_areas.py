import math
import random

import pytest
from msgspec.structs import replace

from app.domain import camps, geometry
from app.domain._typed_shapes import parse_shape
from app.domain.areas import Area, AreaKind, AreaSet, Shape
from app.domain.coordinates import Point, distance
from app.domain.errors import Refused
from app.domain.interventions import Request
from tests.layers.ground import HOLE, IN_THE_HOLE, INSIDE, OUTSIDE, SQUARE, ZONE, on_the_map, site
from tests.post.seats import last_text, meet, second_seat


def test_a_fence_holds_what_its_circle_does():
    chance, centre = random.Random(1), Point(42.63, 13.29)
    disc = geometry.circle(centre, 1000)
    fence = geometry.Fence(disc)
    for _each in range(400):
        point = Point(42.63 + chance.uniform(-0.01, 0.01), 13.29 + chance.uniform(-0.015, 0.015))
        if abs((far := distance(centre, point)) - 1000) > 5:
            assert fence.holds(point) == geometry.contains(disc, point) == (far < 1000)
    assert geometry.area(disc) == pytest.approx(math.pi * 1e6, rel=0.002)


def test_typed_coordinates_make_a_point_a_circle_or_an_area():
    corners = ["42.62, 13.28", "", "42°37'12\"N 13°18'E", "42,64 13,30"]
    assert parse_shape(corners)[0] == Shape(polygons=((SQUARE[:3],),))
    for radius in ("1500", "1.500 m", "1,5 km", "1.5KM"):
        assert parse_shape(corners[:1], radius)[0] == geometry.circle(Point(*SQUARE[0]), 1500)
    for points, radius, cause in (
        (corners[:1], "1.500 km", "Raggio"),
        (corners[:1], "0", "Raggio"),
        (corners, "300", "un solo punto"),
        (["42.62, 13.28", "boh"], "", "Punto 2"),
        ([" "], "", "Manca la posizione"),
    ):
        with pytest.raises(Refused, match=cause):
            parse_shape(points, radius)


@pytest.mark.parametrize(
    ("beds", "occupied", "expected"),
    [(60, 10, (2, 6, 6, 12, 500)), (40, 61, (2, 7, 7, 13, 2000)), (121, 0, (4, 13, 13, 25, 4000))],
)
def test_a_camp_needs_what_scheda_11_says(beds, occupied, expected):
    needs = camps.needs(site("base-camp", beds=beds, occupied=occupied))
    found = (needs.modules, needs.wcs, needs.showers, needs.basins, needs.size.least_ground)
    assert found == expected


def test_the_diario_says_what_is_in_a_red_zone_whichever_came_first(post, clock):
    for point in (INSIDE, IN_THE_HOLE, OUTSIDE):
        post.interventions.take(Request(address=str(point.lat), point=point))
    done = post.areas.add(replace(ZONE, until=clock() + 60_000))
    assert done.warnings == ("Interventi aperti in zona rossa: P1-0001.",)
    assert last_text(post).startswith("In mappa: Zona rossa «Centro», 3,50 km²")
    assert post.areas.add(done.value.value).value.id == done.value.id
    done = post.interventions.take(Request(address="via Roma", point=INSIDE))
    assert "L'intervento è in zona rossa: «Centro»." in done.warnings
    assert last_text(post).endswith("In zona rossa «Centro».")
    camp = post.areas.add(site("base-camp", at=(INSIDE.lat, INSIDE.lon), beds=10, occupied=12))
    assert ["superano di 2" in camp.warnings[0], "Scheda 11" in camp.warnings[1]] == [True, True]
    clock.advance(2)
    assert geometry.red_zones_at(post.board.read(), INSIDE, clock()) == []


def test_a_layer_goes_in_whole_or_not_at_all_and_a_long_track_is_thinned(post):
    flat = Area("Piatta", shape=Shape(polygons=((SQUARE[:2],),)))
    with pytest.raises(Refused, match=r"Elemento 2 \(Piatta\).*tre vertici"):
        post.areas.import_layer("Piano", [ZONE, flat])
    assert on_the_map(post) == []
    track = tuple((42.6 + n * 1e-5, 13.3 + math.sin(n / 300) * 0.01) for n in range(3000))
    done = post.areas.import_layer("Piano", [Area(shape=Shape(lines=(track,))), ZONE, ZONE])
    assert (done.imported, done.skipped, "al più di 5 m" in done.warnings[0]) == (2, 1, True)
    [thin] = [each.shape for each in on_the_map(post) if each.shape.lines]
    assert geometry.vertex_count(thin) < 150
    assert geometry.length(thin) == pytest.approx(geometry.length(Shape(lines=(track,))), rel=0.002)
    assert post.areas.remove_layer("Piano").value == 2
    assert post.areas.import_layer("Piano", [ZONE]).imported == 1
    assert [each.name for each in on_the_map(post)] == ["Centro"]


def test_two_seats_apart_merge_their_maps(post, tmp_path, clock):
    camp = post.areas.add(site("base-camp", "Nord", beds=80)).value
    gate = post.areas.add(site("road-block", "Varco")).value
    with second_seat(post, tmp_path / "second", clock) as other:
        moved = Shape(polygons=((HOLE[::-1],),))
        post.areas.edit(camp.id, replace(camp.value, occupied=55))
        other.areas.edit(camp.id, replace(camp.value, shape=moved))
        post.areas.remove(gate.id)
        other.areas.edit(gate.id, replace(gate.value, notes="Presidiato"))
        post.areas.import_layer("ordinanza", [ZONE])
        other.areas.import_layer("ordinanza (1)", [ZONE])
        meet(post, other)
        assert post.board.read().kept(AreaSet) == other.board.read().kept(AreaSet)
    merged, zone = sorted(on_the_map(post), key=lambda each: each.kind)
    assert (merged.beds, merged.occupied, zone.kind) == (80, 55, AreaKind.RED_ZONE)
    assert set(geometry.vertices(merged.shape)) == set(HOLE)
