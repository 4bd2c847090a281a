import pytest
from msgspec.structs import replace

from app.domain.channels import Channel, find_channel, parse_zone, search_channels
from app.domain.errors import Refused
from app.domain.regions import REGIONS
from app.domain.squads import Card
from app.reports import jobs
from tests.post.seats import last_text, second_seat
from tests.reports.reading import page_texts

NATIONAL = ["CRUN (canale radio unico nazionale)", "PRT (ponti radio trasportabili)"]


def names(channels):
    return [each.channel.name for each in channels]


def plan(post):
    return [each for each in post.channels.all() if each.planned]


def change(post, name, **fields):
    old = find_channel(post.channels.all(), name).channel
    return post.channels.edit(name, replace(old, **fields)).value


def test_every_province_and_region_gets_its_channels(post):
    assert len(post.channels.all()) == 153
    siena = post.channels.needed_in("siena")
    assert [each.channel.vhf for each in siena] == ["70", "50", "100", "120"]
    assert names(post.channels.needed_in("Umbria")) == [
        *("Canale regionale", *NATIONAL, "Perugia", "Terni")
    ]
    provinces = {code: name for each in REGIONS.values() for code, name in each.provinces.items()}
    assert all(parse_zone(name.upper()) == code for code, name in provinces.items())
    assert set(provinces) - {each.channel.zone for each in post.channels.all()} == {"SU"}
    with pytest.raises(Refused, match="non è una provincia"):
        post.channels.needed_in("Atlantide")


@pytest.mark.parametrize(
    ("codem", "first"),
    [
        ("MLTOSGR23122019", ["Grosseto", "Canale regionale", *NATIONAL]),
        ("TRLAZVT12032026", ["Viterbo", "Canale regionale", *NATIONAL, "Interconnessione Nord"]),
        ("MLMOL23122019", ["Canale regionale", *NATIONAL, "Campobasso", "Isernia"]),
        ("MLMARPS23122019", ["Pesaro", "Canale regionale", *NATIONAL]),
        ("MLTOSXX23122019", ["Canale regionale", *NATIONAL, "Arezzo", "Firenze"]),
        ("MLCON0123122019", [*NATIONAL, "Canale regionale"]),
    ],
)
def test_the_codem_puts_the_emergency_s_own_first(post, codem, first):
    post.emergencies.open("Maltempo", codem)
    assert names(post.channels.all())[: len(first)] == first


def test_a_search_prefers_whole_words_and_takes_numbers_whole(post):
    def found(words):
        return names(search_channels(post.channels.all(), words))

    assert found("forl") == ["Forlì-Cesena"]
    assert found("ROMA CITTA") == ["Roma città"]
    assert found("vhf068") == ["Rieti", "La Spezia"]
    assert found("sca lazio") == ["S.C.A."]
    assert found("10 emilia") == ["Reggio Emilia"]


def test_an_edit_outlives_the_emergency_and_a_use_does_not(post):
    assert find_channel(post.channels.all(), "teramo").unconfirmed
    assert not change(post, "teramo", vhf="58").unconfirmed
    assert last_text(post) == "Modifica del canale radio Teramo. Canale VHF: da 56 a 58."
    post.channels.plan("teramo", "Settore A")
    assert last_text(post) == "Nel piano radio: Teramo, VHF 58. Impiego: Settore A."
    assert post.channels.plan("teramo", " Settore  A").line == ""
    post.channels.unplan("PRT")
    post.channels.remove("canale regionale")
    assert names(plan(post))[:2] == ["Teramo", "Rieti"]
    assert {NATIONAL[1], "Canale regionale"}.isdisjoint(names(plan(post)))
    with pytest.raises(Refused, match="prima ripristinalo"):
        post.channels.plan("canale regionale lazio")

    post.emergencies.open("Alluvione", "ALLAZLT13032026")
    teramo = find_channel(post.channels.all(), "teramo")
    assert (teramo.channel.vhf, teramo.planned, teramo.use) == ("58", False, "")
    assert NATIONAL[1] in names(plan(post))
    assert post.channels.restore("canale regionale lazio").value.planned
    assert post.channels.restore("teramo").value.channel.vhf == "56"
    assert post.care.verify().ok


def test_two_seats_that_were_apart_keep_both_their_changes(post, tmp_path, clock):
    with second_seat(post, tmp_path / "second", clock) as other:
        change(post, "rieti", vhf="70")
        change(other, "rieti", puma="14")
        other.channels.add(Channel("Diretta", "Rieti", puma="2"), "Zona rossa")
        post.take_in(other.events())
        other.take_in(post.events())
        assert post.channels.all() == other.channels.all()
    assert [(e.channel.name, e.channel.vhf, e.channel.puma, e.use) for e in plan(post)[:2]] == [
        ("Diretta", "", "2", "Zona rossa"),
        ("Rieti", "70", "14", ""),
    ]


def test_what_is_wrong_is_refused_and_changes_nothing(post):
    before = post.events()
    for channel, use, cause in (
        (Channel(" ", vhf="1"), "", "Nome"),
        (Channel("Diretta"), "", "Scrivi il numero"),
        (Channel("Diretta", vhf="1" * 21), "", "il massimo è 20"),
        (Channel("Diretta", "Atlantide", "1"), "", "non è una provincia"),
        (Channel("RIETI", "ri", "1"), "", "C'è già"),
        (Channel("Diretta", vhf="1"), "x" * 201, "Impiego"),
    ):
        with pytest.raises(Refused, match=cause):
            post.channels.add(channel, use)
    for name, cause in (("metro", "Roma metro A, Roma metro C"), ("", "Nessun canale")):
        with pytest.raises(Refused, match=cause):
            post.channels.remove(name)
    assert post.events() == before


def test_the_printed_plan_has_the_channels_and_then_the_squads_that_are_here(post):
    post.channels.add(Channel("<b>Diretta & co", puma="2", notes="Solo in galleria"), "Settore <A>")
    post.channels.plan("aquila", "Sala operativa")
    post.squads.check_in(Card("SOCC 10", radios=("3010", "3011"), comando="Torino"))
    post.squads.check_in(Card("SOCC 2"))
    post.squads.check_in(Card("USAR 1", radios=("4001",)), expected=True)
    printout = jobs.make(post, jobs.Order(jobs.What.RADIO_PLAN))
    [page] = (" ".join(each.split()) for each in page_texts(printout.content))
    in_order = [
        *("<b>Diretta & co", "Settore <A>", "Solo in galleria", "L'Aquila *", "64"),
        *("Sala operativa", "Rieti (RI) 68", "CRUN", "100", "* Da verificare"),
        *("SOCC 2 senza radio", "SOCC 10 3010, 3011 Torino"),
    ]
    places = [page.index(each) for each in in_order]
    assert places == sorted(places)
    assert "PIANO RADIO" in page and "USAR" not in page and "Viterbo" not in page
