"""The shipped files, held against lists that were written from their sources."""

import re

import pytest

from app._bundled import RESOURCES
from app.domain._procedure_values import totals
from app.exchange.procedures import read
from app.reports import procedures as printing
from tests.reports.reading import text_of

SHIPPED = {path.stem: read(path) for path in (RESOURCES / "procedures").glob("*.txt")}

# The cells of the summary table that are not empty.
MINUTES = {
    "Centralino": {0, 1, 5, 15, 30},
    "Capo servizio": {1, 5, 15, 25, 30},
    "Funzionario di guardia": {1, 5, 15, 30},
    "Capo partenza": {1, 5, 15, 25, 30},
    "Personale in partenza": {1, 5, 15, 25, 30},
    "Personale che resta": {1, 5, 15, 25, 30},
}
AT_SEA = ["Attenzione", "Preallarme", "Allarme", "Cessata emergenza", "Chiusura"]
IN_TOWN = ["Preallerta", "Attenzione", "Preallarme", "Allarme"]
PHASES = {
    "allarme-rosso": {role: ["Partenza della sezione"] for role in MINUTES},
    "incidente-marittimo": {
        "Responsabile SO115": AT_SEA,
        "Funzionario di guardia": AT_SEA,
        "Capo turno": AT_SEA,
        "Responsabile della squadra": AT_SEA[1:],
        "Capo turno portuale": AT_SEA[1:],
        "Funzionario al PCU": AT_SEA[1:],
        "Comandante provinciale": AT_SEA,
        "Sala operativa regionale": AT_SEA,
        "Funzionario regionale": AT_SEA,
        "Capo turno sommozzatori": AT_SEA[1:],
        "Capo equipaggio elicottero": AT_SEA[1:],
    },
    "piano-comunale": {
        "Sindaco": IN_TOWN,
        "Presidio operativo": IN_TOWN,
        "Presidio territoriale": IN_TOWN,
        "Funzione tecnica": IN_TOWN[2:],
        "Funzione viabilità": IN_TOWN[2:],
        "Funzione risorse": IN_TOWN[2:],
        "Funzione sanità": IN_TOWN[2:],
    },
}
# These two sources list things to do, and give them to nobody.
SUBJECTS = {
    "allestimento-pca": {
        "Allestimento": "73 MHz, 400 MHz, ROIP, VOIP, satellit, SO115, SUPREME, Vigilia, diario, "
        "agenda, mappa, forze, rubrica, estintori, DAE, firewall, Wi-Fi, sensibili, sicurezza",
        "Lunga durata": "sala operativa, videoconferenza, sorvegliare, riposo, estintori, DAE",
    },
    "sala-crisi": {
        "Allerta": "previsioni, AF/UCL",
        "Attivazione": "ICS, 115, CCS, COC, libero, canali, reperibili, convogli, esterne, diario",
        "Gestione": "12 ore, capviewer, volontari, rapporto, Prefettura, ordinanza, spese, mappa",
    },
}


def duties(procedure):
    for phase in procedure.phases:
        for duty in phase.duties:
            yield procedure.role_name(duty.role), phase.name, duty


def asked(procedure, phase, role):
    mine = (duty for *where, duty in duties(procedure) if where == [role, phase])
    return {procedure.value(key).name for duty in mine for key in duty.values}


@pytest.mark.parametrize("name", PHASES)
def test_every_role_has_steps_in_just_the_phases_that_its_source_gives_it(name):
    procedure, wanted = SHIPPED[name], PHASES[name]
    assert [each.name for each in procedure.roles] == list(wanted)
    assert [each.name for each in procedure.phases] == max(wanted.values(), key=len)
    found = {(role, phase) for role, phase, _duty in duties(procedure)}
    assert found == {(role, phase) for role in wanted for phase in wanted[role]}


@pytest.mark.parametrize("name", SUBJECTS)
def test_the_manuals_lists_are_covered(name):
    assert [each.name for each in SHIPPED[name].phases] == list(SUBJECTS[name])
    for phase in SHIPPED[name].phases:
        said = " ".join(f"{each.text} {each.hint}" for each in phase.duties)
        assert [e for e in SUBJECTS[name][phase.name].split(", ") if e not in said] == []


def test_the_only_times_are_those_of_the_sources():
    assert set(SHIPPED) == {*PHASES, *SUBJECTS}
    every = [(name, *each) for name in SHIPPED for each in duties(SHIPPED[name])]
    deadlines = {(n, role, e.within) for n, role, _phase, e in every if e.within is not None}
    assert deadlines == {("allarme-rosso", role, m) for role in MINUTES for m in MINUTES[role]}
    assert [(name, role, phase, e.every) for name, role, phase, e in every if e.every] == [
        ("piano-comunale", "Presidio territoriale", phase, 60)
        for phase in ("Preallerta", "Attenzione", "Allarme")
    ]
    assert {name: e.minutes for name, e in SHIPPED.items() if e.minutes} == {"allarme-rosso": 30}
    assert re.search("1998.*adatt", SHIPPED["allarme-rosso"].caution)


@pytest.mark.parametrize("name", SHIPPED)
def test_steps_are_short_and_every_value_is_asked_for(name):
    procedure = SHIPPED[name]
    steps = [(role, phase, duty.text) for role, phase, duty in duties(procedure)]
    assert len(set(steps)) == len(steps)
    assert [text for *_where, text in steps if len(text) > 70] == []
    keys = {key for *_where, duty in duties(procedure) for key in duty.values}
    assert keys == {each.key for each in procedure.values}


@pytest.mark.parametrize("phase", ["Preallarme", "Allarme"])
def test_an_incident_at_sea_asks_for_the_details_whichever_state_it_begins_in(phase):
    procedure = SHIPPED["incidente-marittimo"]
    details = {
        "Tipo di incidente",
        "Parte della nave colpita",
        "Sostanze pericolose coinvolte",
        "Locali vicini",
        "Impianti di bordo",
        "Sicurezza e antincendio di bordo",
        "Persone da soccorrere a bordo",
        "Dove sono a bordo",
        "Persone in mare",
        "Meteo e mare sul posto",
    }
    assert details < asked(procedure, phase, "Sala operativa regionale")
    assert details | {"Nome e tipo della nave"} < asked(procedure, phase, "Responsabile SO115")
    assert "Centro che coordina" in asked(procedure, phase, "Funzionario di guardia")
    assert "Squadra d'imbarco" in asked(procedure, phase, "Capo turno")
    centre = procedure.value("centro")
    assert centre.options == ("UCG", "MRSC", "MRCC")
    assert re.search("UCG.*MRSC.*passeggeri.*MRCC.*internazionali", centre.hint)


def test_a_boarding_team_is_seven_swimmers_with_two_for_safety(post):
    procedure = SHIPPED["incidente-marittimo"]
    run = post.runs.start(procedure, "Traghetto Aurora", phase=2).value
    assert any("«Zona rossa»" in each.duty.text for each in run.open_tasks("squadra"))
    for number in range(6):
        post.runs.set_row(run.id, "imbarcati", [f"Vigile {number}"])
    assert post.runs.record(run.id, {"sicurezza": "1", "nuoto": "no"}).value.shortfalls() == [
        "Squadra d'imbarco: 6, ne servono almeno 7",
        "Addetti alla sicurezza: 1, ne servono almeno 2",
        "Tutti ATP o superiore: No, ma è richiesto Sì",
    ]
    post.runs.set_row(run.id, "imbarcati", ["Vigile 6"])
    assert post.runs.record(run.id, {"sicurezza": "2", "nuoto": "sì"}).value.shortfalls() == []


def test_the_municipal_plan_counts_people_and_buildings_and_lists_road_blocks(post):
    procedure = SHIPPED["piano-comunale"]
    for phase in IN_TOWN:
        assert "Edifici esposti" in asked(procedure, phase, "Presidio operativo")
    for phase in IN_TOWN[1:]:
        assert "Cancelli" in asked(procedure, phase, "Presidio territoriale")
    for phase in IN_TOWN[2:]:
        assert "Persone da soccorrere" in asked(procedure, phase, "Presidio operativo")
        assert {"Persone evacuate", "Persone accolte"} < asked(procedure, phase, "Funzione sanità")
    id = post.runs.start(procedure, phase=3).value.id
    for cells in (("Asilo", "molto elevato", "31"), ("Mulino", "elevato", "4")):
        post.runs.set_row(id, "edifici", cells)
    post.runs.set_row(id, "cancelli", ["Ponte vecchio", "Agente Serra"])
    run = post.runs.record(id, {"soccorrere": "12", "evacuate": "35", "accolte": "27"}).value
    assert totals(procedure.value("edifici"), run.rows_of("edifici")) == [
        ("Rischio molto elevato", 1),
        ("Rischio elevato", 1),
        ("Persone", 35),
    ]
    printed = text_of(printing.papers(post, id, ["Scheda riassuntiva dell'evento"]).content)
    assert re.search(
        "(?si)soccorrere.{,3}12.*evacuate.{,3}35.*accolte.{,3}27.*Asilo.*Ponte", printed
    )
