"""The rules of readiness on one laptop, and how what several posts say is merged."""

import csv
import os
import random
from pathlib import Path

import pytest

from app.domain.comandi import COMANDI, DIREZIONI, comandi_of, find_comando, parse_comando
from app.domain.errors import Refused
from app.domain.holdings import holdings, tally
from app.domain.readiness import CONDITIONS, Level, ModuleCard, module_id, parse_level
from app.domain.scenarios import (
    ResourceRequest,
    Scenario,
    Wanted,
    Wave,
    parse_wanted,
    suggested,
)
from tests.post.seats import last_text, meet
from tests.readiness.modules import DOGS, SOCC, USAR, change, declare, levels

REFERENCE = Path(__file__).parents[3] / "shared" / "domain" / "modules_by_region.csv"


def test_comandi_modules_and_levels_are_known_however_they_are_written():
    assert (len(COMANDI), len(DIREZIONI)) == (103, 18)
    for each in COMANDI.values():
        written = (each.code.lower(), each.capital.upper(), f"Comando VV.F. di {each.name}")
        assert {find_comando(text) for text in (*written, f"{each.name} ({each.code})")} == {each}
    others = {"Forli Cesena": "FC", "PS": "PU", "Monza Brianza": "MB", "Sud Sardegna": "CA"}
    assert {text: parse_comando(text).code for text in others} == others
    for text, cause in (("Trento", "proprio"), ("Rieti (RM)", "non è un"), (" ", "Manca")):
        with pytest.raises(Refused, match=cause):
            parse_comando(text)
    assert {module_id(t) for t in ("mo socc pie 1", "SOCC-PIE-001.", "MO.SOCC–PIE01")} == {SOCC}
    typed = (
        "IMMEDIATA (30 min)",
        "entro 12 ore",
        "Mobilitazione integrativa",
        "consolidation.",
        "no",
    )
    assert [parse_level(text) for text in typed] == list(Level)
    short = [parse_level(text) for text in ("Immed.", "di potenziamento", "non disp.")]
    assert short == [Level.IMMEDIATE, Level.REINFORCEMENT, Level.UNAVAILABLE]


def test_each_of_the_seven_conditions_holds_a_module_back(post):
    assert declare(post, SOCC).value.ready and len(CONDITIONS) == 7
    for condition in CONDITIONS:
        done = change(post, SOCC, **{condition: False})
        assert (done.value.level, done.value.effective) == (Level.IMMEDIATE, Level.REINFORCEMENT)
        assert CONDITIONS[condition] in done.warnings[0]
        assert change(post, SOCC, **{condition: True}).value.ready
    later = change(post, SOCC, staffed=False, level=Level.CONSOLIDATION)
    assert (later.value.effective, later.warnings) == (Level.CONSOLIDATION, ())


def test_a_crew_leaves_once_and_its_other_modules_wait_for_it(post):
    declare(post, SOCC, crew="TO-1")
    declare(post, USAR, crew="to-1 ")
    assert "più Comandi (Rieti, Torino)" in declare(post, DOGS, "RI", crew="TO-1").warnings[0]
    change(post, DOGS, crew="")
    assert tally(post.readiness.all()).people_ready == 20 + 2
    with pytest.raises(Refused, match=f"equipaggio è con {SOCC}"):
        post.readiness.send([SOCC, DOGS, USAR], "Rieti")
    assert set(levels(post).values()) == {"immediate"}
    before = post.readiness.read().find(SOCC).card
    post.readiness.send(["socc pie 1"], "Rieti")
    # A form that was open since before it left does not bring it back.
    assert post.readiness.set(before).value.sent.to == "Rieti"
    assert levels(post) == {DOGS: "immediate", SOCC: "unavailable", USAR: "unavailable"}
    for name, cause in ((SOCC, "già stato inviato"), (USAR, "non può partire")):
        with pytest.raises(Refused, match=cause):
            post.readiness.send([name], "Ascoli")
    with pytest.raises(Refused, match="rientro"):
        post.readiness.remove([SOCC])
    assert change(post, USAR, crew="TO-2").value.ready
    change(post, USAR, crew="TO-1")
    post.readiness.bring_back([SOCC])
    assert set(levels(post).values()) == {"immediate"}
    with pytest.raises(ZeroDivisionError), post._store.writing() as writer:
        post.readiness._send(writer, [SOCC], "Rieti")
        assert not post.readiness._within(writer).find(USAR).ready
        raise ZeroDivisionError
    assert set(levels(post).values()) == {"immediate"}


def test_bad_modules_are_refused_and_a_removed_one_starts_afresh(post):
    declare(post, SOCC, crew="A", people=7, loaded=False)
    for card, cause in (
        (ModuleCard("socc-pie-1", comando="CN"), "c'è già, al Comando di Torino"),
        (ModuleCard("Squadra 3", comando="TO"), "non si capisce il tipo"),
        (ModuleCard(USAR, "MO.SAF", "TO"), "non MO.SAF"),
        (ModuleCard(USAR, comando="TO", people=0), "tra 1 e 999"),
        (ModuleCard("x" * 201, "MO.SAF", "TO"), "massimo"),
    ):
        with pytest.raises(Refused, match=cause):
            post.readiness.add(card)
    assert "non è nella regione" in declare(post, USAR, "Roma").warnings[0]
    post.readiness.remove([SOCC, USAR])
    assert post.readiness.all() == []
    again = declare(post, SOCC).value
    assert (again.people, again.crew, again.ready) == (9, "", True)


def test_readiness_outlives_emergencies_and_exercises_have_their_own(post):
    declare(post, SOCC)
    board = post.readiness.read()
    post.emergencies.open("Alluvione", "ALLAZRM01032026")
    assert post.readiness.read() is board
    post.emergencies.open("Prova", exercise=True)
    assert post.readiness.all() == [] and post.readiness.read().exercise
    declare(post, SOCC)
    post.readiness.send([SOCC], "Rieti")
    with pytest.raises(Refused, match="un'altra emergenza"):
        post.readiness.import_rows([], exercise=False)
    post.emergencies.close()
    assert post.readiness.read() == board


def test_those_on_duty_in_a_region_are_known_only_if_it_or_all_its_comandi_say(post):
    def in_umbria(zone, people):
        post.readiness.set_on_duty(zone, people)
        return post.readiness.read().on_duty_in("UMB")

    said = (("Perugia", 70), ("TR", 30), ("umbria", 120), ("UMB", None), ("TR", None))
    assert [in_umbria(*each) for each in said] == [None, 100, 120, 100, None]


def test_posts_that_are_apart_merge_field_by_field_in_any_order(post, laptop, clock):
    centre = laptop("CON")
    declare(post, SOCC, crew="A")
    declare(post, USAR, crew="A")
    meet(post, centre)
    clock.advance(5)
    centre.readiness.send([SOCC], "Rieti", "TRLAZRI12032026")
    assert "da PCA Amatrice" in change(centre, USAR, people=18).warnings[0]
    change(post, USAR, notes="Senza carrello")
    post.readiness.remove([SOCC])
    meet(post, centre)
    board = post.readiness.read()
    usar = board.find(USAR)
    assert (usar.people, usar.card.notes, usar.crew_away_with) == (18, "Senza carrello", (SOCC,))
    assert (usar.told.time, board.find(SOCC).sent.to) == (clock(), "Rieti")
    assert centre.readiness.read() == board
    events = [each for each in post.events() if b"readiness." in each.header]
    events += [each for each in post.events() if b"log.opened" in each.header]
    for seed in range(3):
        late = laptop("CRA")
        for event in random.Random(seed).sample(events, len(events)):
            late.take_in([event])
            late.readiness.read()
        assert late.readiness.read() == board


def test_nobody_lacks_half_a_module(post):
    declare(post, "MO.USARM-MAR-01", "Ancona", Level.REINFORCEMENT)
    declare(post, "MA.CAN-LAZ-01", "Roma")

    def held(code, region=""):
        found = holdings(post.readiness.read(), post.readiness.assigned(), region)[code]
        return found.assigned, found.listed, found.ready, found.missing

    assert (held("MO.USARM", "ABR"), held("MO.USARM", "MAR")) == ((0.5, 0, 0, 0), (0.5, 1, 0, 0))
    assert (held("MO.USARM"), held("MO.USARH")) == ((10, 1, 0, 9), (3.5, 0, 0, 3))
    assert (held("MA.CAN"), held("MC.PCA")) == ((None, 1, 1, 0), (120, 0, 0, 120))


@pytest.mark.skipif(
    not REFERENCE.is_file() and "CI" not in os.environ, reason="needs the reference table"
)
def test_the_shipped_holdings_are_those_of_scheda_16(post):
    with REFERENCE.open(encoding="utf-8", newline="") as file:
        rows = {row.pop("direzione")[:3]: row for row in csv.DictReader(file)}
    comandi = {region: int(row.pop("comandi")) for region, row in rows.items()}
    assert comandi == {region: len(comandi_of(region)) for region in DIREZIONI}
    numbers = {(code, at): float(n) for at, row in rows.items() for code, n in row.items() if n}
    assert post.readiness.assigned() == numbers


def test_a_request_enters_the_diario_once_and_goes_on_as_a_dispatch(post, laptop):
    every = [each for scenario in Scenario for wave in Wave for each in suggested(scenario, wave)]
    words = {"Collegamento DPC", "Squadre CBRN", "Elicottero antincendio (MA.ELI)"}
    assert {each.what for each in every if not each.name} == words
    wanted = (Wanted("MO.USARM", 0), *parse_wanted("2 socc, cinofili; 3 x torri faro, MO.SOCC"))
    request = ResourceRequest(Scenario.EARTHQUAKE, Wave.CONSOLIDATION, wanted, "Al CRS di Posta")
    made = post.resources.request(request).value
    text = (
        "Richiesta di risorse (Sisma, frane, crolli; Consolidamento): 3 MO.SOCC (Soccorso (sisma, "
        "crolli)); 1 MA.CIN (Cinofili); 3 torri faro. In tutto almeno 29 unità. Al CRS di Posta."
    )
    assert last_text(post) == text
    assert post.resources.request(request).value == made
    for bad in ((), (Wanted("MO.SOCC", 1000),), (Wanted("MO.SOCC", -1),)):
        with pytest.raises(Refused):
            post.resources.request(ResourceRequest(wanted=bad))
    above = laptop("DOA Rieti")
    meet(post, above)
    sent = post.resources.send(made.id, above.emergencies.current().id).value
    meet(post, above)
    assert sent.value.sent_to == ("DOA Rieti",)
    assert [each.sent.text for each in above.dispatches.inbox()] == [text]
