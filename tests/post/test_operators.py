"""Operators, their PINs, and the functions that they lead."""

import pytest

from app.domain.errors import PinRefused, Refused
from app.domain.posts import Operator, Signer
from app.domain.sheets import Ending, State
from tests.post.seats import hand_over, last_text, printed, texts_on, write


def leads(post, sheet):
    return {s.function: s.lead for s in printed(post, sheet).form.sections if s.lead}


def test_each_entry_names_who_was_at_the_desk(post):
    first = write(post, "Prima")
    post.operators.take_desk(Signer("VE Cannavò"))
    second = write(post, "Seconda")
    assert post.emergencies.current().room_lead == "CS Bianchi"
    hand_over(post, "CR Verdi")
    authors = [post.diario.line(id).entry.author for id in (first, second, write(post, "Terza"))]
    assert authors == ["CS Bianchi", "VE Cannavò", "CR Verdi"]


def test_two_spellings_are_one_operator(post):
    assert post.operators.add("VE Cannavò") == post.operators.add(" ve  CANNAVO") == "VE Cannavò"
    assert post.operators.all() == [Operator("CS Bianchi"), Operator("VE Cannavò")]


def test_a_retired_operator_leaves_the_list_and_can_come_back(post):
    post.operators.add("CR Verdi")
    post.operators.retire("cr verdi")
    assert [each.name for each in post.operators.all()] == ["CS Bianchi"]
    for name, cause in [("CR Verdi", "non è tra"), ("CS Bianchi", "alla postazione")]:
        with pytest.raises(Refused, match=cause):
            post.operators.retire(name)
    post.operators.take_desk(Signer("CR Verdi"))
    assert len(post.operators.all()) == 2


def test_a_pin_guards_the_desk_and_an_override_is_written_in_the_diario(post):
    post.operators.set_pin(Signer("CR Verdi"), "48151623")
    assert Operator("CR Verdi", has_pin=True) in post.operators.all()
    for pin, cause in [("", "Serve il PIN"), ("0000", "non è corretto")]:
        with pytest.raises(PinRefused, match=cause):
            post.operators.take_desk(Signer("cr verdi", pin))
    assert post.status().operator == "CS Bianchi"
    assert post.operators.take_desk(Signer("cr verdi", "48151623")) == "CR Verdi"
    assert post.diario.lines() == []
    post.operators.take_desk(Signer("CR Verdi", override="PIN dimenticato"))
    assert last_text(post) == "CR Verdi prende la postazione senza PIN: PIN dimenticato"


def test_changing_a_pin_takes_the_old_one_or_a_reason(post):
    with pytest.raises(Refused, match="da 4 a 12 cifre"):
        post.operators.set_pin(Signer("CS Bianchi"), "12a")
    post.operators.set_pin(Signer("CS Bianchi"), "48151623")
    with pytest.raises(PinRefused):
        post.operators.set_pin(Signer("CS Bianchi"), "2222")
    post.operators.set_pin(Signer("CS Bianchi", override="dimenticato"), "2222")
    assert "sostituito senza quello vecchio: dimenticato" in last_text(post)
    post.operators.set_pin(Signer("CS Bianchi", "2222"), "")
    assert not post.operators.has_pin("CS Bianchi")


def test_a_pin_is_in_no_file(post):
    post.operators.set_pin(Signer("CS Bianchi"), "481516234200")
    post.close()
    files = [file for file in post.folder.root.rglob("*") if file.is_file()]
    assert post.folder.pins in files
    assert not any(b"481516234200" in file.read_bytes() for file in files)


def test_a_forgotten_pin_never_blocks_a_handover_and_the_reason_is_sealed(post):
    post.operators.set_pin(Signer("CS Bianchi"), "1111")
    post.operators.set_pin(Signer("CR Verdi"), "2222")
    with pytest.raises(PinRefused, match="CR Verdi"):
        post.sheets.hand_over(Signer("CS Bianchi", "1111"), Signer("CR Verdi", "1111"))
    assert post.sheets.all() == []
    sheet = post.sheets.hand_over(Signer("CS Bianchi", "1111"), Signer("CR Verdi", "", "scordato"))
    signatures = printed(post, sheet).form.signatures
    assert [(each.pin, each.override) for each in signatures] == [(True, ""), (False, "scordato")]


def test_naming_a_first_lead_or_adding_a_function_does_not_end_the_sheet(post):
    write(post, "Prima")
    emergency = post.emergencies.set_functions({"comando": "DCS Gallo", "Sanità": "Dott. Riva"})
    assert [each.name for each in emergency.functions][-1] == "Sanità"
    [sheet] = post.sheets.all()
    assert leads(post, sheet) == {"Comando": "DCS Gallo", "Sanità": "Dott. Riva"}


def test_replacing_a_lead_ends_the_sheet_under_the_old_one(post, clock):
    post.emergencies.set_functions({"Logistica": "CR Neri"})
    write(post, "Prima")
    clock.advance()
    post.emergencies.set_functions({"Logistica": "CR Rossi"})
    write(post, "Dopo")
    old, new = post.sheets.all()
    assert (old.state, old.ending, old.ended) == (State.WAITING, Ending.LEAD_CHANGE, clock.now)
    assert (texts_on(post, old), texts_on(post, new)) == (["Prima"], ["Dopo"])
    assert leads(post, post.sheets.sign(old, Signer("DCS Gallo"))) == {"Logistica": "CR Neri"}
    assert leads(post, new) == {"Logistica": "CR Rossi"}


def test_replacing_a_lead_on_a_sheet_that_nobody_wrote_on_does_not_end_it(post):
    post.emergencies.set_functions({"Logistica": "CR Nero"})
    post.emergencies.set_functions({"Logistica": "CR Neri"})
    [sheet] = post.sheets.all()
    assert (sheet.state, leads(post, sheet)) == (State.OPEN, {"Logistica": "CR Neri"})


@pytest.mark.parametrize("minutes", [0, -30])
def test_a_handover_seals_the_leads_in_force_even_if_the_clock_went_back(post, clock, minutes):
    post.emergencies.set_functions({"Logistica": "CR Neri"})
    clock.advance(minutes)
    assert leads(post, hand_over(post)) == {"Logistica": "CR Neri"}


def test_yesterdays_sheet_names_yesterdays_leads(post, clock):
    post.emergencies.set_functions({"Logistica": "CR Neri"})
    clock.set("2026-03-13T08:00")
    post.emergencies.set_functions({"Logistica": "CR Rossi"})
    hand_over(post)
    yesterday = post.sheets.find("1")
    assert leads(post, yesterday) == {"Logistica": "CR Neri"}
    assert printed(post, yesterday).form.room_lead == "CS Bianchi"
