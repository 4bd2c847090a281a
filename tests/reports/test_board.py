"""What the printouts of squads, interventions and people say."""

import re

import pytest

from app.domain import times
from app.domain.coordinates import Point
from app.domain.errors import Cancelled, Refused
from app.domain.interventions import Caller, ImportedIntervention, Outcome, Priority, Request, State
from app.domain.people import Details, PersonState, Situation
from app.domain.squads import Card, ImportedSquad, Presence, Status, Vehicle
from app.reports import jobs
from app.reports.jobs import Order, What
from tests.reports.reading import page_texts, pieces, text_of

KINDS = (What.FORCES, What.INTERVENTIONS, What.OPEN_INTERVENTIONS, What.INTERVENTION, What.PEOPLE)
PRIVATE = ("Ventresca", "000 0000201", "Carosella", "000 0000301", "scialle rosso", "Palazzetto")
SQUAD = "SOCC-TOS-02"


def make(post, what, **fields):
    return jobs.make(post, Order(what, **{"intervention": "P1-0002", **fields}))


def read(post, what, **fields):
    return text_of(make(post, what, **fields).content)


def handover(post):
    return text_of(jobs.handover_page(post, "CS Bianchi", "CR Verdi", "").content)


@pytest.fixture
def busy(post, clock):
    """At 08:20 the squad arrives on P1-0002, with P1-0001 queued. P1-0003 is concluded."""
    vehicles = (Vehicle("APS", "VF ES001"), Vehicle("CA"))
    post.squads.check_in(Card(SQUAD, "socc", comando="Siena", vehicles=vehicles, radios=("9914",)))
    post.squads.check_in(Card("Alto Tronto", body="Volontari", headcount=12))
    post.squads.check_in(Card("SOCC-MAR-01", "socc"), expected=True, eta=clock.now + 30 * times.DAY)
    post.squads.check_in(Card("USARM-LAZ-01", "usarm"))
    post.squads.set_presence("USARM-LAZ-01", Presence.MOVED, destination="PCA Arquata")
    post.interventions.take(Request(description="Comignolo pericolante"))
    collapse = Request(
        "Salvataggio di persone",
        Priority.URGENT,
        address="vicolo del Forno 3",
        point=Point(42.62796, 13.28928),
        so115="ES-1004",
    )
    post.interventions.take(collapse, Caller("Aldo Ventresca", "000 0000201"))
    post.interventions.take(Request(description="Casa di riposo"))
    post.interventions.conclude("P1-0003", Outcome("Ospiti al sicuro", evacuated=27))
    details = Details("Assunta Carosella", "85", "scialle rosso", "000 0000301")
    post.people.add(details, Situation(intervention="P1-0002"))
    post.people.add(Details("Elvira", destination="Palazzetto"), Situation(PersonState.EVACUATED))
    post.interventions.assign("P1-0002", SQUAD)
    post.interventions.assign("P1-0001", SQUAD)
    clock.advance(5)
    post.squads.set_status(SQUAD, Status.EN_ROUTE)
    clock.advance(15)
    post.squads.set_status(SQUAD, Status.ON_SCENE)
    return post


def test_forces_count_only_the_squads_that_are_here(busy):
    text = read(busy, What.FORCES)
    assert "SQUADRE PRESENTI 2 UNITÀ 21 MEZZI 2 SQUADRE ATTESE 1" in text
    for row in ("MO.SOCC – Soccorso (sisma, crolli) 1 9 2", "Siena 1 9 2", "Volontari 1 12 0"):
        assert row in text
    assert (
        f"{SQUAD} MO.SOCC · Siena sul posto 12/03/2026 08:20 9 APS VF ES001 CA 9914 "
        "P1-0002 In coda: P1-0001 19/03/2026 08:00"
    ) in text
    assert re.search("attese .*SOCC-MAR-01.* non più presenti .*trasferita a PCA Arquata", text)


def test_the_list_has_counts_then_the_urgent_the_open_and_the_closed(busy):
    text = read(busy, What.INTERVENTIONS)
    assert "IN ATTESA 0 ASSEGNATO 1 SUL POSTO 1 SOSPESO 0 CONCLUSO 1" in text
    assert "SENZA SO115 2 SENZA RAPPORTO 1 SALVATI 0 FERITI 0 DECEDUTI 0 EVACUATI 28" in text
    assert re.findall(r"P1-\d+", text) == ["P1-0002", "P1-0001", "P1-0003"]
    assert "Ospiti al sicuro Evacuati: 27" in text
    assert re.findall(r"P1-\d+", read(busy, What.OPEN_INTERVENTIONS)) == ["P1-0002", "P1-0001"]


def test_a_card_follows_the_squad_from_the_request_to_its_return(busy, clock):
    for status in (Status.RETURNING, Status.AVAILABLE):
        clock.advance(10)
        busy.squads.set_status(SQUAD, status)
    assert "STATO sospeso, da chiudere" in read(busy, What.INTERVENTION)
    busy.interventions.conclude("P1-0002", Outcome("Estratta viva", rescued=1))
    printout = make(busy, What.INTERVENTION, intervention="p1-2")
    text = text_of(printout.content)
    stamps = " ".join(f"12/03/2026 08:{minute}" for minute in ("00", "05", "20", "30", "40"))
    for expected in (
        f"{SQUAD} {stamps}",
        "NUMERO SO115 ES-1004",
        "COMUNE Amatrice",
        "GRADI DECIMALI 42.62796, 13.28928",
        "ESITO Estratta viva SALVATI 1 FERITI 0",
        "Note a mano",
        f"12/03/2026 08:30 {SQUAD}: in rientro. CS Bianchi",
    ):
        assert expected in text
    assert printout.name == "Diario TRLAZRI12032026 intervento P1-0002 2026-03-12 0840.pdf"


def test_a_card_says_which_of_its_history_no_longer_holds(busy):
    busy.interventions.set_so115("P1-0002", "ES-2000")
    assert "ES-1004. (superato o rettificato in seguito)" in read(busy, What.INTERVENTION)


def test_a_card_prints_a_point_that_utm_cannot_express(post):
    post.interventions.take(Request(point=Point(89, 13)))
    assert "89.00000, 13.00000" in read(post, What.INTERVENTION, intervention="P1-0001")


@pytest.mark.parametrize(("typed", "cause"), [("P1-0099", "P1-0099"), (" ", "Indica l'intervento")])
def test_a_card_needs_an_intervention_that_exists(busy, typed, cause):
    with pytest.raises(Refused, match=cause):
        make(busy, What.INTERVENTION, intervention=typed)


def test_personal_details_print_only_on_request_and_mark_the_page_and_the_file(busy):
    plain = " ".join([handover(busy), *(read(busy, what) for what in KINDS)])
    assert [word for word in (*PRIVATE, "DATI PERSONALI") if word in plain] == []
    assert "P1-N001 dispersa P1-0002" in read(busy, What.PEOPLE)
    shown = {
        What.INTERVENTIONS: PRIVATE[:2],
        What.INTERVENTION: PRIVATE[:5],
        What.PEOPLE: PRIVATE[2:],
    }
    for what, words in shown.items():
        printout = make(busy, what, personal=True)
        assert tuple(word for word in PRIVATE if word in text_of(printout.content)) == words
        assert all("DATI PERSONALI" in page for page in page_texts(printout.content))
        assert printout.name.endswith("DATI PERSONALI.pdf")


def test_erased_details_print_nowhere_and_the_people_still_count(busy):
    busy.people.erase_all("Fine dell'emergenza")
    text = " ".join(read(busy, what, personal=True) for what in KINDS)
    assert [word for word in PRIVATE if word in text] == []
    assert "DISPERSE 1 RITROVATE 0 SALVATE 0 EVACUATE 1" in text
    assert "P1-N001 Dati cancellati dispersa" in text


@pytest.mark.parametrize("what", KINDS)
def test_typed_text_stays_text_and_every_page_says_what_it_is(post, what):
    typed = '<b>&amp; =1+1 "Čeč" Жук'
    post.emergencies.open("Prova", exercise=True)
    post.squads.check_in(Card("APS 1", leader=typed))
    post.interventions.take(Request(description=typed))
    post.people.add(Details(typed))
    pages = page_texts(make(post, what, intervention="P1-0001", personal=True).content)
    assert typed in " ".join(pages)
    for number, page in enumerate(pages, 1):
        for mark in ("ESERCITAZIONE", "del 12/03/2026 08:00", f"Pagina {number} di {len(pages)}"):
            assert mark in page


@pytest.mark.parametrize("what", KINDS)
def test_a_row_taller_than_a_page_prints_whole_and_inside_the_margins(post, what):
    words = [f"w{number:03}" for number in range(200)]
    post.squads.check_in(Card("APS 1", vehicles=tuple(map(Vehicle, words))))
    post.interventions.take(Request(description="\n".join(words)))
    post.people.add(Details(notes="\n".join(words)))
    content = make(post, what, intervention="P1-0001", personal=True).content
    assert re.findall(r"w\d{3}", text_of(content))[:200] == words
    boxes = [each.box for page in pieces(content) for each in page if each.text.startswith("w")]
    assert all(left >= 50 and bottom >= 55 and right <= 562 for left, bottom, right, _top in boxes)


@pytest.mark.parametrize(
    ("what", "says"),
    [
        (What.FORCES, "Nessuna squadra è presente."),
        (What.INTERVENTIONS, "Nessun intervento è aperto."),
        (What.PEOPLE, "PERSONE IN ELENCO 0"),
    ],
)
def test_an_empty_board_prints_and_says_so(post, what, says):
    assert says in read(post, what)


@pytest.mark.parametrize("what", [What.FORCES, What.INTERVENTIONS])
def test_a_long_list_loses_no_row_reports_progress_and_can_be_cancelled(post, what):
    names = [f"R{number:03}X" for number in range(200)]
    post.squads.import_cards([ImportedSquad(1, Card(name)) for name in names])
    post.interventions.import_rows([ImportedIntervention(1, Request(address=n)) for n in names])
    shares = []
    printout = jobs.make(post, Order(what), lambda done, total: shares.append(done / total))
    assert re.findall(r"R\d{3}X", text_of(printout.content)) == names
    assert (shares == sorted(shares), len(set(shares)) > 200, shares[-1]) == (True, True, 1)

    def cancel(done, total):
        raise Cancelled

    with pytest.raises(Cancelled):
        jobs.make(post, Order(what), cancel)


def test_the_handover_gives_forces_open_work_and_the_number_missing(busy):
    text = handover(busy)
    assert "SQUADRE PRESENTI 2 UNITÀ 21 MEZZI 2" in text
    assert (
        "RITARDO 0 DA AVVICENDARE IN 48 ORE 0 INTERVENTI APERTI 2 PERSONE ANCORA DISPERSE 1" in text
    )
    assert re.findall(r"P1-\d+", text) == ["P1-0002", "P1-0001"]


def test_the_handover_lists_a_silent_squad_until_it_is_heard_even_if_acknowledged(busy, clock):
    clock.advance(31)
    silent = f"{SQUAD} sul posto Nessun contatto da 31 minuti"
    assert f"{silent} ► IN ALLARME P1-0002 vicolo del Forno 3" in handover(busy)
    busy.squads.acknowledge(SQUAD)
    assert f"{silent} Allarme preso in carico" in handover(busy)
    busy.squads.contact(SQUAD)
    assert "Squadre in ritardo" not in handover(busy)


def test_the_handover_lists_a_missed_arrival(post, clock):
    post.squads.check_in(Card(SQUAD), expected=True, eta=clock.now + 10 * times.MINUTE)
    clock.advance(11)
    assert f"{SQUAD} in uscita Arrivo previsto il 12/03/2026 08:10" in handover(post)


def test_relief_shows_when_it_is_near_and_when_it_is_past(busy, clock):
    clock.set("2026-03-17T09:00")
    assert f"{SQUAD} Siena 9 19/03/2026 08:00" in handover(busy)
    assert "19/03/2026 08:00 ► Entro 48 ore" in read(busy, What.FORCES)
    clock.set("2026-03-19T09:00")
    assert all("08:00 ► Scaduto" in text for text in (handover(busy), read(busy, What.FORCES)))


def test_a_crowded_handover_keeps_every_urgent_request_and_counts_the_rest(post):
    requests = [Request(address=f"Calma {n}") for n in range(7)]
    requests += [Request(priority=Priority.URGENT, address=f"Crollo {n}") for n in range(35)]
    post.interventions.import_rows(
        [ImportedIntervention(1, r, state=State.WAITING) for r in requests]
    )
    text = handover(post)
    assert (text.count("Crollo"), text.count("Calma")) == (35, 0)
    assert "Altri interventi aperti, non urgenti: 7." in text
