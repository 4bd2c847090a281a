import pytest

from app.domain import times
from app.domain.errors import PinRefused, Refused
from app.domain.mobilisation import Draft
from app.domain.posts import Signer
from app.domain.squads import Card, Presence
from app.reports.mobilisation import draft_printout, order_printout
from tests.mobilisation.ready import declare, declare_few, names
from tests.posts.region import NATIONAL, carry, exchange, id_of, said
from tests.reports.reading import page_texts, text_of

SENT = ["MC.ASS-UMB-01", "MO.SAF-TOS-01", "MO.SOCC-SAR-01"]
OFFICER = Signer("DV Gialli")


def planned(post):
    return post.mobilisation.plan(Draft("RI", 3)).plan


def ready(post):
    return {each.name for each in post.readiness.all() if each.ready}


def presences(post):
    return {each.name: each.presence for each in post.board.read().squads.values()}


def test_a_validated_order_is_frozen_printed_and_takes_its_crews(post, clock):
    declare_few(post)
    plan, verbs = planned(post), post.mobilisation
    [draft] = page_texts(draft_printout(post, plan).content)[:1]
    assert "BOZZA DI ORDINE" in draft and "VALIDATO DA" not in draft
    order = verbs.validate(plan, OFFICER, id_of(post)).value
    assert (order.issued.number, order.issued.plan) == ("1/P1", plan)
    assert ready(post) == {"MO.SAF-LOM-01", "MO.EC-LAZ-01", "MO.USARL-LAZ-01"}
    [line] = said(post, "Bottone Rosso")
    assert "3 moduli, 22 unità" in line and "Validato da DV Gialli" in line
    squads = {each.name: each for each in post.board.read().squads.values()}
    assert {name: (s.presence, s.eta, s.people) for name, s in squads.items()} == {
        e.name: (Presence.EXPECTED, clock() + e.minutes * times.MINUTE, e.people)
        for e in plan.modules
    }
    before = text_of(order_printout(post, order).content)
    arrival = times.full_label(squads["MO.SAF-TOS-01"].eta)
    wanted = ("TRLAZRI12032026", "Firenze (FI)", f"≈ {arrival}", "MO.SOCC: 1 su 20", "SUPREME")
    assert [text for text in (*SENT, *wanted, "Rieti 68", "stima") if text not in before] == []
    assert "BOZZA" not in before and before.count("► Molto distante") == 1

    clock.advance(90)
    post.channels.remove("Rieti")
    verbs.set_travel({("FI", "RI"): 5})
    assert verbs.validate(planned(post), OFFICER).value.issued.number == "2/P1"
    assert text_of(order_printout(post, verbs.find("1")).content) == before


def test_a_refused_validation_changes_nothing(post):
    declare_few(post)
    plan, verbs = planned(post), post.mobilisation
    post.operators.set_pin(OFFICER, "1234")
    signer, events = Signer(OFFICER.name, "1234"), post.events()
    with pytest.raises(PinRefused):
        verbs.validate(plan, OFFICER)
    with pytest.raises(Refused):
        verbs.validate(plan, signer, "0" * 32)
    with pytest.raises(Refused, match="non ha moduli"):
        verbs.validate(verbs.plan(Draft("RI", 0)).plan, signer)
    assert (post.events(), planned(post)) == (events, plan)
    declare(post, "MO.SAF-TOS-01 FI - unavailable")
    with pytest.raises(Refused, match=r"Escono: MO.SAF-TOS-01. Entrano: MO.SAF-LOM-01"):
        verbs.validate(plan, signer)
    assert verbs.orders() == []


def test_a_post_chosen_later_expects_each_module_once_on_any_number_of_seats(region, clock):
    con = region.post("CON", NATIONAL)
    declare_few(con)
    order = con.mobilisation.validate(planned(con), OFFICER).value
    clock.advance(40)
    doa = region.post("DOA Rieti")
    doa.squads.check_in(Card("MC.ASS-UMB-01", headcount=3))
    second = region.seat(doa)
    carry(doa, con)
    assert con.mobilisation.route("1/P1", id_of(doa)).value.posts == {id_of(doa): "DOA Rieti"}
    assert "ha già avuto" in con.mobilisation.route("1/P1", id_of(doa)).warnings[0]
    carry(con, doa)
    clock.advance(200)
    doa.squads.set_presence("MO.SAF-TOS-01", Presence.ARRIVED)
    clock.advance(10)
    carry(con, second)
    exchange(doa, second)
    expected = [Presence.ARRIVED, Presence.ARRIVED, Presence.EXPECTED]
    assert presences(doa) == presences(second) == dict(zip(SENT, expected, strict=True))
    assert presences(con) == {}
    first, _second, last = doa.board.read().squads.values()
    assert (first.people, last.card.codem, last.card.comando) == (3, NATIONAL, "Nuoro")
    assert last.eta == order.issued.plan.modules[-1].arrival(order.issued.time)
    assert len(doa.dispatches.inbox()) == len(said(doa, "Ordine di mobilitazione n. 1/P1")) == 1


def test_an_exercise_never_touches_real_readiness_or_a_real_post(region):
    con, real = region.post("CON", NATIONAL), region.post("DOA Rieti")
    declare_few(con)
    carry(real, con)
    before, plan, actual = ready(con), planned(con), id_of(con)
    con.emergencies.open("Prova", exercise=True)
    with pytest.raises(Refused, match="Escono"):
        con.mobilisation.validate(plan, OFFICER)
    declare_few(con)
    with pytest.raises(Refused, match="esercitazioni ed emergenze reali"):
        con.mobilisation.validate(plan, OFFICER, id_of(real))
    order = con.mobilisation.validate(plan, OFFICER).value
    assert names(order.issued.plan.modules) == SENT
    assert "ESERCITAZIONE" in text_of(order_printout(con, order).content)
    con.emergencies.close()
    with pytest.raises(Refused, match="chiusa"):
        con.mobilisation.validate(plan, OFFICER)
    con.emergencies.select(actual)
    assert (ready(con), con.mobilisation.orders()) == (before, [])


def test_the_command_answers_when_nothing_is_ready_or_even_set_up(fresh):
    answer = fresh("mobilise", "plan", "--province", "ri", "--victims", 11)
    assert (answer["level"], answer["people"], answer["modules"]) == (3, 0, [])
    assert sum(each["missing"] for each in answer["shortfalls"]) == 139
    assert "«XX»" in fresh.refusal("mobilise", "plan", "--province", "XX", "--victims", 1)
    assert "--province" in fresh.refusal("mobilise", "plan", "--victims", 1, status=2)


def test_planning_validating_and_printing_by_command(campale, post, tmp_path):
    declare_few(post)
    table, pdf = tmp_path / "tempi.csv", tmp_path / "ordine.pdf"
    table.write_text(";RI;AQ\nTerni;0:45;1:30\n")
    assert campale("import", "travel", table)["imported"] == 2
    asked = ("--province", "RI", "--victims", 3)
    plan = campale("mobilise", "plan", *asked, "-o", pdf)
    assert plan["modules"][0] == {
        "name": "MC.ASS-UMB-01",
        "type": "MC.ASS",
        "comando": "TR",
        "hours": 1.25,
        "people": 4,
        "arrival": "2026-03-12T09:15:00+01:00",
        "estimated": False,
    }
    assert plan["estimated"] and "BOZZA" in text_of(pdf.read_bytes())
    assert "equipaggio" in campale.refusal("mobilise", "plan", *asked, "--add", "MO.SAF-UMB-01")
    order = campale("mobilise", "validate", *asked, "--by", "DV Gialli", "--swap", "MO.SAF-TOS-01")
    assert (order["number"], order["posts"]) == ("1/P1", ["PCA Amatrice"])
    assert "MO.SAF-LOM-01" in [each["name"] for each in campale("squad", "list")]
    assert campale("mobilise", "validate", *asked, "--by", "DV Gialli", "--later")["posts"] == []
    assert "già stati inviati 3 moduli" in campale.err
    later = campale("mobilise", "send", "2", "--here")
    assert campale("mobilise", "list") == [order, later] and later["posts"] == ["PCA Amatrice"]
    campale("mobilise", "print", "1/P1", "-o", pdf)
    assert "sostituito MO.SAF-TOS-01" in text_of(pdf.read_bytes())
    assert campale("mobilise", "forget-travel") == {"removed": True}
    assert post.mobilisation.travel() == {}
