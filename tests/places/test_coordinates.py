import math

import msgspec
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.domain.coordinates import Form, Point, distance, format_point, from_numbers, parse_point
from app.domain.errors import Refused

AMATRICE = Point(42.6293, 13.2882)
# From pyproj 3.7.2: EPSG:4326 to 326xx, and the geodesic distance from AMATRICE.
# The last column, the MGRS square's letters, is from the mgrs package.
VECTORS = [
    (45.8326, 6.8652, "32T", 334200.77, 5077664.59, 624204, "LR"),
    (39.2238, 9.1217, "32S", 510504.94, 4341619.44, 515794, "NJ"),
    (42.6293, 13.2882, "33T", 359636.40, 4721070.81, 0, "UH"),
    (35.5011, 12.6092, "33S", 283153.23, 3931243.65, 793522, "TV"),
    (37.751, 14.9934, "33S", 499418.58, 4178188.56, 560768, "VB"),
    (40.1479, 18.4869, "34T", 285934.36, 4447200.89, 514643, "BK"),
    (47.0918, 12.1859, "33T", 286429.32, 5219208.62, 503493, "TN"),
]


@pytest.mark.parametrize(
    "typed",
    [
        "42.6293, 13.2882",
        "42.6293,13.2882",
        "42,6293 13,2882",
        "42,6293, 13,2882",
        "42,629300,13,288200",
        "42,6293;13,2882",
        "42.6293\t13,2882",
        "42.6293 - 13.2882",
        "42.6293-13.2882",
        "(+42.6293 / +13.2882)",
        "\u200e42.6293\u00a013.2882 (WGS84)",
        "42.6293° N 13.2882° E",
        "N42.6293 E13.2882",
        "42.6293N13.2882E",
        "13.2882 E 42.6293 N",
        "42,6293 nord 13,2882 est",
        "42,6293 e 13,2882",
        "Lat. 42,6293 Long. 13,2882",
        "lon=13.2882 lat=42.6293",
        "lat: 42.6293 N, lon: 13.2882 E",
        "42°37.758' 13°17.292'",
        "N 42° 37,758 E 013° 17,292",
        "42 37,758 13 17,292",
        "42°37'45.5\"N 13°17'17.5\"E",
        "42º37’45,5” N, 13º17’17,5” E",
        "42°37′45.5″ 13°17′17.5″",
        "42°37´45.5´´ 13°17'17.5''",
        "42 37 45.5 13 17 17.5",
        "42:37:45.5N 13:17:17.5E",
        "42-37-45.5N 13-17-17.5E",
        "42 gradi 37 primi 45,5 secondi nord 13 gradi 17 primi 17,5 secondi est",
        "33T 359636 4721071",
        "33 t 0359636 4721071",
        "33N 359636 4721071",
        "33 359636,4 4721070,8",
        "UTM WGS84 33T 359636mE 4721071mN",
        "fuso 33 E 359636 N 4721071",
        "33T 4721071 N 359636 E",
        "33T 359.636 4.721.071",
        "33TUH5963621070",
        "mgrs 33t uh 59636 21070",
        "geo:42.6293,13.2882,955;u=10",
        "geo:0,0?q=42.6293,13.2882(Campo)",
        "https://maps.google.com/?q=42.6293%2C13.2882",
        "Sono qui https://www.google.com/maps/search/42.6293,+13.2882?entry=tts",
        "https://www.google.com/maps/place/X/@42.7,13.1,12z/data=!3m1!8m2!3d42.6293!4d13.2882",
        "https://www.openstreetmap.org/?mlat=42.6293&mlon=13.2882#map=12/42.7/13.1",
        "https://maps.apple.com/?ll=42.6293,13.2882&q=Campo",
    ],
)
def test_a_point_is_read_however_it_is_written(typed):
    reading = parse_point(typed)
    assert distance(reading.point, AMATRICE) < 1
    assert (reading.swapped, reading.warnings) == (False, ())


@pytest.mark.parametrize(
    ("typed", "metres", "warning"),
    [
        ("42.37.45 13.17.18", 25, "gradi, primi e secondi"),
        ("43, 13", 50_000, "gradi interi"),
        ("33S 359636 4721071", 1, "cade nella fascia T"),
        ("32T 851644 4728628", 100, "fuori dal fuso 32"),
        ("33T UH 59 21", 710, "1000 m di lato"),
        ("https://www.google.com/maps/@42.6293,13.2882,15z", 1, "centro della mappa"),
        ("https://www.openstreetmap.org/#map=15/42.6293/13.2882", 1, "centro della mappa"),
    ],
)
def test_a_doubtful_reading_says_why(typed, metres, warning):
    reading = parse_point(typed)
    assert distance(reading.point, AMATRICE) < metres
    assert [warning in each for each in reading.warnings] == [True]


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        (" ", "vuoto"),
        ("nan, nan", "«nan»"),
        ("42.6 inf", "«inf»"),
        ("4.2e1 1.3e1", "non si distinguono"),
        ("42,6293", "non si distinguono"),
        ("42° 37", "non si distinguono"),
        ("42 37 45", "non si distinguono"),
        ("N 42 37.5", "non si distinguono"),
        ("42°37'45\"", "non si distinguono"),
        ("42 37,13 17", "non si distinguono"),
        ("42.6293 13.2882 955", "non si distinguono"),
        ("42.5°30' 13°17'", "non si distinguono"),
        ("42,6,13", "«42,6,13»"),
        ("42.6 N 13.2 N", "una longitudine"),
        ("42°60' 13°17'", "meno di 60, non 60"),
        ("42 37 45 13 17 75", "meno di 60, non 75"),
        ("91.5, 13.2", "latitudine 91.5"),
        ("42.5, 181.5", "longitudine 181.5"),
        ("0, 0", "mancante"),
        ("359636 4721071", "senza fuso"),
        ("33 2379636 4721071", "Gauss-Boaga"),
        ("ED50 33T 359636 4721071", "ED50"),
        ("63T 359636 4721071", "fuso 63"),
        ("33I 359636 4721071", "fascia I"),
        ("33T UH 5963 21070", "stesso numero di cifre"),
        ("33T AH 59636 21070", "quadrato AH"),
        ("33S UH 59636 21070", "quadrato UH"),
        ("https://maps.app.goo.gl/AbC123", "non contiene coordinate"),
        ("4" * 3000, "massimo"),
    ],
)
def test_what_cannot_be_read_is_refused_with_the_cause(typed, cause):
    with pytest.raises(Refused, match=cause):
        parse_point(typed)


@pytest.mark.parametrize("typed", ["13.2882, 42.6293", "13°17.292'N 42°37.758'E"])
def test_swapped_latitude_and_longitude_are_put_right(typed):
    reading = parse_point(typed)
    assert (reading.point, reading.swapped) == (AMATRICE, True)
    assert "invertite" in reading.warnings[0]
    assert from_numbers(13.2882, 42.6293) == reading


@pytest.mark.parametrize(
    ("typed", "point"),
    [
        ("41.92, 8.74", Point(41.92, 8.74)),  # Ajaccio
        ("46.05, 14.51", Point(46.05, 14.51)),  # Ljubljana
        ("36.8, 10.18", Point(36.8, 10.18)),  # Tunis
        ("-33.45 -70.66", Point(-33.45, -70.66)),
        ("33,45 sud 70,66 ovest", Point(-33.45, -70.66)),
        ("-0°30' -0°15'", Point(-0.5, -0.25)),
    ],
)
def test_a_point_abroad_is_kept_with_a_warning(typed, point):
    reading = parse_point(typed)
    assert (reading.point, reading.swapped) == (point, False)
    assert ["fuori dall'Italia" in each for each in reading.warnings] == [True]


@pytest.mark.parametrize("bad", [math.nan, math.inf, -math.inf, 181, 10**400])
def test_no_point_holds_an_impossible_number(bad):
    for make in (Point, from_numbers):
        with pytest.raises(Refused, match="latitudine"):
            make(bad, 13)
        with pytest.raises(Refused, match="longitudine"):
            make(42, bad)


def test_a_stored_point_comes_back_and_an_impossible_one_fails_to_decode():
    assert msgspec.json.decode(msgspec.json.encode(AMATRICE), type=Point) == AMATRICE
    with pytest.raises(msgspec.ValidationError):
        msgspec.json.decode(b'{"lat":91,"lon":13}', type=Point)


@pytest.mark.parametrize(("lat", "lon", "zone", "east", "north", "metres", "square"), VECTORS)
def test_grids_and_distances_agree_with_proj(lat, lon, zone, east, north, metres, square):
    point = Point(lat, lon)
    assert format_point(point, Form.UTM) == f"{zone} {east:.0f} {north:.0f}"
    digits = f"{int(east) % 100_000:05} {int(north) % 100_000:05}"
    assert format_point(point, Form.MGRS) == f"{zone} {square} {digits}"
    reading = parse_point(f"{zone} {east} {north}")
    assert distance(reading.point, point) < 0.05
    assert reading.warnings == ()
    assert distance(point, AMATRICE) == pytest.approx(metres, rel=0.003)


def test_an_mgrs_reference_gives_the_centre_of_its_square_even_if_it_spells_a_word():
    assert format_point(parse_point("33T UH 59 21").point, Form.UTM) == "33T 359500 4721500"
    assert format_point(parse_point("33SUD500500").point, Form.UTM) == "33S 350050 4350050"


def test_rounding_carries_into_the_degrees():
    point = Point(42.9999999, 13.5)
    assert format_point(point) == "43.00000, 13.50000"
    assert format_point(point, Form.DM) == "43°00.000'N 13°30.000'E"
    assert format_point(point, Form.DMS) == "43°00'00.0\"N 13°30'00.0\"E"


@pytest.mark.parametrize("form", [Form.UTM, Form.MGRS])
def test_the_poles_have_no_grid_reference(form):
    with pytest.raises(Refused, match="84"):
        format_point(Point(89, 13), form)


@pytest.mark.parametrize("form", Form)
@given(
    st.builds(Point, st.floats(35, 48), st.floats(6, 19))
    | st.builds(Point, st.floats(-79, 83), st.floats(-179, -1))
)
def test_what_is_written_is_read_back(form, point):
    assert distance(parse_point(format_point(point, form)).point, point) < 2.5


PIECES = ["42", "13", "33", "359636", "4721071", "9999999", "UH", "geo:", "lat", *" .,-°'\"NESTXZ0"]


@given(st.text() | st.lists(st.sampled_from(PIECES), max_size=12).map("".join))
def test_any_text_gives_a_point_or_a_refusal(typed):
    try:
        point = parse_point(typed).point
    except Refused as refusal:
        assert "oordinate" in str(refusal) or "UTM" in str(refusal)
    else:
        assert abs(point.lat) <= 90
