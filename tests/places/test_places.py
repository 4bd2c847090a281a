from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from threading import Barrier

import pytest

from app.domain.coordinates import Point, distance, from_numbers
from app.domain.errors import CampaleError
from app.domain.regions import REGIONS
from app.post import _gazetteer
from app.post._gazetteer_borders import Borders, borders
from app.post.places import centre_of_province, complete, comune_at, find, localities


def names(comuni):
    return [comune.name for comune in comuni]


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("  FORLI' ", "Forlì"),
        ("laquila", "L'Aquila"),
        ("L’Aquila", "L'Aquila"),
        ("S. Benedetto del Tronto", "San Benedetto del Tronto"),
        ("s.agata de goti", "Sant'Agata de' Goti"),
        ("San Remo", "Sanremo"),
        ("Reggio Emilia", "Reggio nell'Emilia"),
        ("reggio calabria", "Reggio di Calabria"),
        ("Bozen", "Bolzano/Bozen"),
        ("bolzano", "Bolzano/Bozen"),
        ("Voels am Schlern", "Fiè allo Sciliar/Völs am Schlern"),
        ("Sankt Ulrich", "Ortisei/St. Ulrich"),
        ("Sovodnje ob Soci", "Savogna d'Isonzo-Sovodnje ob Soči"),
        ("Duino Aurisina", "Duino Aurisina-Devin Nabrežina"),
        ("saint vincent", "Saint-Vincent"),
        ("Comune di Amatrice", "Amatrice"),
        ("Cesena (FO)", "Cesena"),
        ("San Benedetto Po", "San Benedetto Po"),
        ("None", "None"),
    ],
)
def test_a_comune_is_found_and_offered_first_however_it_is_spelt(typed, name):
    assert names(find(typed)) == [name]
    assert complete(typed)[0].name == name


def test_a_province_tells_homonyms_apart():
    assert {comune.province for comune in find("Samone")} == {"TO", "TN"}
    for typed in ("Samone (TN)", "samone tn", "Samone, TN"):
        assert [(c.istat, c.region) for c in find(typed)] == [("022165", "Trentino-Alto Adige")]
    assert [comune.province for comune in complete("samone (tn")] == ["TN"]
    assert len(complete("samone (")) == 2


@pytest.mark.parametrize("typed", ["", " ", "'", "(", "%", "Atlantide", "Samone (RM)", "x" * 9999])
def test_what_names_no_comune_gives_nothing(typed):
    assert (find(typed), complete(typed)) == ([], [])


def test_a_beginning_is_completed_but_not_found():
    assert (names(complete("amatr")), find("amatr")) == (["Amatrice"], [])


def test_beginnings_come_first_and_among_them_the_nearer():
    here = find("Amatrice")[0].point
    offered = complete("monte", near=here, limit=1000)
    starts = [comune.name.startswith("Monte") for comune in offered]
    assert starts == sorted(starts, reverse=True)
    assert "Castel del Monte" in names(offered)
    away = [distance(comune.point, here) for comune in offered[:10]]
    assert away == sorted(away)
    assert complete("monte", near=here) == offered[:10]
    assert names(complete("mil", limit=1)) == ["Milano"]
    assert "Arquata del Tronto" in names(complete("tronto"))


@pytest.mark.parametrize(
    ("lat", "lon", "name"),
    [
        (42.6293, 13.2882, "Amatrice"),
        (35.5011, 12.6092, "Lampedusa e Linosa"),
        (45.9690, 8.9710, "Campione d'Italia"),
        (41.8986, 12.4769, "Roma"),
        (40.8290, 14.2350, "Napoli"),  # In the sea, off the promenade.
        (40.7000, 14.2000, None),  # In the middle of the gulf.
        (43.9424, 12.4578, None),  # San Marino.
        (41.9029, 12.4534, None),  # The Vatican, within a kilometre of Roma.
        (-90, 180, None),
    ],
)
def test_a_point_gives_its_comune(lat, lon, name):
    comune = comune_at(Point(lat, lon))
    assert (comune and comune.name) == name


def test_every_comune_holds_its_own_point_which_counts_as_italian():
    rows = _gazetteer.register().comuni
    assert len(rows) == 7899
    readings = {row.istat: from_numbers(row.lat, row.lon) for row in rows}
    assert [istat for istat, each in readings.items() if comune_at(each.point).istat != istat] == []
    assert [istat for istat, each in readings.items() if each.warnings] == []


def test_every_comune_is_found_by_its_name_and_province():
    rows = _gazetteer.register().comuni
    found = {row.istat: [c.istat for c in find(f"{row.name} ({row.province})")] for row in rows}
    assert {istat: each for istat, each in found.items() if each != [istat]} == {}


def test_rings_close_and_neighbours_share_their_borders():
    atlas = borders()
    rings = [ring for outline in atlas.outlines for ring in outline.rings]
    for ring in rings[::20]:
        assert all(atlas.arc(a)[-1] == atlas.arc(b)[0] for a, b in pairwise(ring + ring[:1]))
    uses = Counter(Counter(max(arc, ~arc) for ring in rings for arc in ring).values())
    assert set(uses) == {1, 2}
    assert uses[2] > 15 * uses[1]


def test_localities_leave_out_the_town_itself():
    assert localities(find("Venezia")[0])[:2] == ["Mestre", "Marghera"]
    assert not {"Rome", "Roma"} & set(localities(find("Roma")[0]))


def test_every_province_has_its_centre_at_the_capoluogo():
    for region in REGIONS.values():
        for code in region.provinces:
            assert comune_at(centre_of_province(code)).province == code
    assert centre_of_province("ps") == find("Pesaro")[0].point
    assert centre_of_province("XX") is None


def test_threads_that_ask_together_share_one_load():
    load, together = _gazetteer.once(Borders), Barrier(4)

    def ask(_number):
        together.wait()
        return load()

    with ThreadPoolExecutor(4) as pool:
        assert len(set(pool.map(ask, range(4)))) == 1


def test_a_damaged_resource_is_named(tmp_path, monkeypatch):
    damaged = tmp_path / "italy.zip"
    damaged.write_bytes(_gazetteer._FILE.read_bytes()[:1000])
    monkeypatch.setattr(_gazetteer, "_FILE", damaged)
    with pytest.raises(CampaleError, match=r"italy\.zip.*reinstalla"):
        Borders()
