"""What the screen and paper share: the projection, the markers and Italy's outlines."""

import random
from itertools import combinations, count

import numpy as np
import pytest

from app.domain._markers import Marker, MarkerKind, cluster, markers
from app.domain._projection import ITALY, Viewport, project, project_all, scale_bar
from app.domain.coordinates import Point, distance
from app.domain.geometry import Bounds
from app.domain.interventions import Caller, Outcome, Priority, Request, State
from app.domain.radio import VAN, Fix, Heard
from app.domain.signals import Kind, Protocol, Signal
from app.domain.squads import Card, Presence
from app.domain.times import DAY, HOUR, MINUTE, age_label
from app.post import _basemap as basemap

AMATRICE = Point(42.6293, 13.2882)


def holds(rings, x, y):
    crossings = 0
    for ring in rings:
        (x1, y1), (x2, y2) = ring.T, np.roll(ring, -1, axis=0).T
        cut = (y1 > y) != (y2 > y)
        crossings += (x < x1[cut] + (y - y1[cut]) * (x2 - x1)[cut] / (y2 - y1)[cut]).sum()
    return crossings % 2 == 1


def test_the_projection_is_the_one_of_web_maps():
    # EPSG's worked example for 3857, in metres.
    lat, lon = 24 + 22 / 60 + 54.433 / 3600, -(100 + 20 / 60)
    x, y = project(lat, lon)
    metres = ((x - 0.5) * 40_075_016.686, (0.5 - y) * 40_075_016.686)
    assert metres == pytest.approx((-11_169_055.58, 2_800_000.00), abs=0.05)
    expected = np.array([(x, y), project(90, 0)])
    assert project_all([(lat, lon), (90, 0)]) == pytest.approx(expected)


def test_a_view_fits_zooms_about_a_pixel_and_knows_its_scale():
    view = Viewport.fitting(ITALY, 900, 600, margin=20)
    assert view.pixel(Point(ITALY.north, 12))[1] == pytest.approx(20)
    assert view.pixel(Point(ITALY.south, 12))[1] == pytest.approx(580)
    assert Viewport.fitting(Bounds(42, 13, 42, 13), 900, 600, closest=15).zoom == 15
    at = view.pixel(AMATRICE)
    for zoom in (3, 9.5, 14, 99):
        closer = view.zoomed(zoom, *at)
        assert closer.pixel(AMATRICE) == pytest.approx(at, abs=1e-3)
    for zoom, label in ((9, "20 km"), (13, "1 km"), (14, "500 m"), (20, "10 m")):
        view = Viewport.around(AMATRICE, zoom, 900, 600)
        bar = scale_bar(view, 130)
        measured = distance(AMATRICE, view.point_at(450 + bar.pixels, 300))
        assert (bar.label, measured) == (label, pytest.approx(bar.metres, rel=0.003))


def test_a_ring_cut_to_the_view_still_holds_the_same_pixels():
    chance, view = np.random.default_rng(6), Viewport(0.5, 0.5, 5, 100, 100)
    for _round in range(60):
        ring = chance.uniform(-300, 400, (7, 2))
        ring = np.vstack((ring, ring[:1]))
        cut = view.clip(ring)
        assert (np.abs(cut - 50) <= 66.001).all()
        for x, y in chance.uniform(0, 100, (5, 2)):
            assert holds([cut], x, y) == holds([ring], x, y)


def test_land_sea_and_abroad_are_told_apart_at_every_zoom():
    def ground(point, zoom):
        drawn = basemap.outlines(Viewport.around(point, zoom, 200, 200))
        if holds(drawn.land, 100, 100):
            return "Italy"
        return "abroad" if holds(drawn.abroad, 100, 100) else "sea"

    known = {
        "Italy": [AMATRICE, Point(40.1, 9.0), Point(37.5, 14.2), Point(46.5, 11.3)],
        "abroad": [Point(46.95, 7.45), Point(42.2, 9.1), Point(43.94, 12.46), Point(37.6, 36.9)],
        "sea": [Point(40, 12), Point(43.5, 14.5)],
    }
    for expected, points in known.items():
        assert {ground(p, zoom) for p in points for zoom in (7, 10, 19)} == {expected}
    assert ground(Point(41.9029, 12.4534), 15) == "abroad"  # The Vatican.


def test_detail_grows_with_the_zoom():
    far, near = Viewport.fitting(ITALY, 900, 600), Viewport.around(AMATRICE, 11, 900, 600)
    assert [each.text for each in basemap.names(far)[:3]] == ["Roma", "Milano", "Napoli"]
    drawn = basemap.outlines(far)
    assert drawn.regions and not drawn.provinces and not drawn.comuni
    assert "Lazio" in {each.text for each in basemap.names(far.zoomed(7, 450, 300))}
    named = {each.text: (each.x, each.y) for each in basemap.names(near)}
    assert {"Amatrice", "Accumoli", "Cittareale"} <= named.keys() and "Lazio" not in named
    assert named["Amatrice"] == pytest.approx((450, 300), abs=15)
    drawn = basemap.outlines(near)
    assert drawn.regions and drawn.provinces and drawn.comuni


def test_markers_put_trouble_first_and_hold_no_personal_details(post):
    numbers = count()

    def take(priority, **more):
        request = Request(priority=priority, description=f"Segreto {next(numbers)}", **more)
        return post.interventions.take(request, Caller("Segreto", "333")).value

    done, plain = take(Priority.URGENT, point=AMATRICE), take(Priority.ORDINARY, point=AMATRICE)
    urgent, _nowhere = take(Priority.URGENT, point=AMATRICE), take(Priority.URGENT)
    post.interventions.conclude(done.id, Outcome("Fatto"))
    for name, radios in {"Due": ("1", "2"), "Ferma": ("3",), "Via": ("4",), "Muta": ()}.items():
        post.squads.check_in(Card(name, leader="Segreto", radios=radios))
    post.squads.set_presence("Via", Presence.GONE_HOME)
    now, apart = post.now(), Point(42.7, 13.2)
    ages = {"1": 14 * MINUTE, "3": 15 * MINUTE, "4": 0, "77": 0, VAN: -DAY}
    fixes = {radio: Fix(radio, now - age, AMATRICE) for radio, age in ages.items()}
    fixes["2"] = Fix("2", now - 3 * HOUR, apart)
    found = markers(post.board.read(), fixes, now)
    assert [(m.label, m.stale) for m in found[:3]] == [
        ("Due", False),
        ("Ferma", True),
        ("Furgone", True),
    ]
    assert [(m.id, m.state, m.urgent) for m in found[3:]] == [
        (urgent.id, State.WAITING, True),
        (plain.id, State.WAITING, False),
        (done.id, State.CONCLUDED, False),
    ]
    assert "Segreto" not in repr(found)
    calls = (Signal(Kind.STATUS, radio, emergency=True) for radio in ("2", "77"))
    post.radio.hear([Heard(now, "Prova", Protocol.TETRA, call) for call in calls])
    calling = [m for m in markers(post.board.read(), fixes, now)[:2] if m.emergency]
    assert {m.label: (m.point, age_label(m.age)) for m in calling} == {
        "Due": (apart, "3 ore fa"),
        "Radio 77": (AMATRICE, "adesso"),
    }


@pytest.mark.parametrize("zoom", [6, 12, 15])
def test_clusters_lose_nothing_and_keep_their_distance(zoom):
    chance, found = random.Random(6), []
    for n in range(300):
        point = Point(chance.gauss(42.6, 0.02), chance.gauss(13.3, 0.02))
        kind, place = chance.choice(list(MarkerKind)[:2]), project(point.lat, point.lon)
        found.append(Marker(kind, str(n), "", point, *place, emergency=n % 100 == 99))

    def gap(one, other):
        return max(abs(one.x - other.x), abs(one.y - other.y)) * 256 * 2**zoom

    clusters = cluster(found, zoom, 40)
    assert sorted(int(m.id) for each in clusters for m in each.members) == list(range(300))
    assert all(gap(c.first, m) < 40 and m.kind is c.first.kind for c in clusters for m in c.members)
    assert [len(c.members) for c in clusters if c.first.emergency] == [1, 1, 1]
    leaders = [each.first for each in clusters if not each.first.emergency]
    assert all(gap(a, b) >= 40 for a, b in combinations(leaders, 2) if a.kind is b.kind)
