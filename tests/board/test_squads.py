import pytest
from msgspec.structs import replace

from app.domain import times
from app.domain.errors import Refused
from app.domain.forces import Total, due_for_relief, forces, presence_hours, relief
from app.domain.interventions import State
from app.domain.squad_names import find_squad
from app.domain.squads import Card, ImportedSquad, Member, Presence, Report, Status, Vehicle
from app.domain.watch import Level, board_warnings, unanswered
from tests.board.desk import at, check_in, cold, job, said, squad, take, watched
from tests.post.seats import meet, write


def test_a_check_in_needs_only_a_name_and_offers_the_usual_crew(post):
    assert check_in(post, "Misericordia <b>&").people == 0
    assert check_in(post, "MO.SOCC-PIE-01").people == 9
    card = Card(
        "Sub 1",
        "mo.smtz",
        comando="Roma",
        vehicles=(Vehicle("APS", "VF 1"),),
        codem="trlaz 12032026",
    )
    done = post.squads.check_in(card)
    assert (done.value.card.module, done.value.people, done.warnings) == ("MO.SMZT", 5, ())
    entry = post.diario.line(done.line).entry
    assert (entry.function, entry.automatic) == ("Operativa", True)
    assert entry.text == (
        "Squadra Sub 1 arrivata. Modulo MO.SMZT, Comando di Roma, 5 unità, 1 mezzo, "
        "inviata con CODEM TRLAZ12032026."
    )
    assert "non è tra i moduli" in post.squads.check_in(Card("X", "MO.BOH")).warnings[0]
    check_in(post, "Y", radios=("101",))
    assert "anche della squadra Y" in post.squads.check_in(Card("Z", radios=("101",))).warnings[0]


@pytest.mark.parametrize(
    ("card", "cause"),
    [
        (Card(" -- "), "lettera o una cifra"),
        (Card("A" * 201), "Nome: 201 caratteri"),
        (Card("A", headcount=-1), "Unità"),
        (Card("A", codem="boh"), "forma di un CODEM"),
    ],
)
def test_a_bad_card_is_refused_and_writes_nothing(post, card, cause):
    before = post.events()
    with pytest.raises(Refused, match=cause):
        post.squads.check_in(card)
    assert post.events() == before


def test_two_seats_edit_one_card_field_by_field(post, other):
    seen = check_in(post, "APS 1", phone="333").card
    meet(post, other)
    post.squads.edit("aps1", replace(seen, leader="CS Neri", phone=""))
    other.squads.edit("aps1", replace(seen, leader="CS Rosa", comando="Rieti"))
    meet(post, other)
    card = post.squads.edit("aps1", replace(seen, base_camp="Cittareale"), seen=seen).value.card
    assert (card.comando, card.phone, card.base_camp) == ("Rieti", "", "Cittareale")
    leaders = [s for s in post.squads.history("aps1") if s.text.startswith("Caposquadra")]
    assert [s.text for s in leaders if not s.superseded] == [f"Caposquadra: {card.leader}."]
    assert len(leaders) == 2 and not post.squads.edit("aps1", card).line


def test_a_renamed_squad_keeps_its_past_and_frees_its_name(post, clock):
    old = check_in(post, "APS 2", "APS 1")
    write(post, "Prima", source="APS 1")
    with pytest.raises(Refused, match="già una squadra"):
        post.squads.edit("APS 1", Card("aps-02"))
    post.squads.edit("APS 1", Card("ABP 7"))
    clock.advance(5)
    new = check_in(post, "APS 1")
    write(post, "Dopo", source="APS 1")
    assert squad(post, "abp7").id == old.id != new.id
    assert squad(post, "abp7").contacts == (at(clock, "0800"),)
    assert squad(post, "aps1").contacts == (clock(),)


def test_a_name_taken_twice_while_apart_is_pointed_out(post, other):
    check_in(post, "APS 1")
    post.squads.edit("APS 1", Card("APS 2"))
    twin = check_in(other, "APS 2")
    meet(post, other)
    assert "APS 2" in board_warnings(post.board.read())[0]
    with pytest.raises(Refused, match="più squadre"):
        find_squad(post.board.read(), "APS 2")
    post.squads.edit(twin.id, Card("APS 3"))
    assert board_warnings(post.board.read()) == []


def test_a_squad_is_expected_arrives_and_moves_on(post, clock):
    post.squads.check_in(Card("APS 1", headcount=5), expected=True, eta=clock() + times.HOUR)
    assert forces(post.board.read()).expected == Total(1, 5) and watched(post, "aps1").level == 0
    clock.advance(61)
    assert watched(post, "aps1").missed_eta
    post.squads.report("aps1", Report.TRANSIT, "Orte", eta=clock() + times.HOUR)
    assert said(post)[-1] == "APS 1: in transito, arrivo previsto alle 10:01. Orte."
    assert not watched(post, "aps1").missed_eta
    arrived = check_in(post, "aps1")
    assert (arrived.present, arrived.status, arrived.eta) == (True, Status.AVAILABLE, None)
    post.interventions.assign(take(post), "aps1")
    with pytest.raises(Refused, match="Destinazione"):
        post.squads.set_presence("aps1", Presence.MOVED)
    moved = post.squads.set_presence("aps1", Presence.MOVED, destination="PCA Accumoli")
    assert (
        said(post)[-1] == "Squadra APS 1 trasferita a PCA Accumoli. Non è più assegnata a: P1-0001."
    )
    assert (moved.value.queue, moved.value.status) == ((), Status.OUT_OF_SERVICE)
    assert job(post).state is State.WAITING and forces(post.board.read()).total == Total()
    with pytest.raises(Refused, match="trasferita"):
        post.interventions.assign("P1-0001", "aps1")
    assert post.squads.set_status("aps1", Status.ON_SCENE).value.present


def test_a_status_from_before_the_check_in_holds(post, clock):
    check_in(post, "APS 1")
    done = post.squads.set_status("aps1", Status.ON_SCENE, time=at(clock, "0720"))
    assert (done.value.status, done.warnings) == (Status.ON_SCENE, ())
    assert watched(post, "aps1").overdue


def test_a_repeated_status_writes_once_and_a_bad_one_not_at_all(post, clock):
    check_in(post, "APS 1")
    post.interventions.assign(take(post), "aps1")
    for status in (Status.EN_ROUTE, Status.ON_SCENE, Status.RETURNING, Status.AVAILABLE):
        first = post.squads.set_status("aps1", status)
        clock.advance(0.1)
        assert first.line and not post.squads.set_status("aps1", status).line
    assert post.diario.line(first.line).entry.source == "APS 1"
    clock.advance(1)
    assert post.squads.set_status("aps1", Status.AVAILABLE).line
    for cause, more in {
        "nel futuro": {"time": clock() + times.HOUR},
        "precede": {"eta": clock() - times.HOUR},
        "1970": {"time": -1},
    }.items():
        with pytest.raises(Refused, match=cause):
            post.squads.set_status("aps1", Status.EN_ROUTE, **more)


def test_an_acknowledgement_restarts_the_interval_but_is_no_contact(post, clock):
    check_in(post, "APS 1")
    post.squads.set_status("aps1", Status.ON_SCENE)
    assert not post.squads.acknowledge("aps1").line
    post.squads.set_interval(20)
    clock.advance(20)
    post.squads.acknowledge("aps1", "zona d'ombra")
    assert said(post)[-1] == (
        "Preso in carico l'allarme per APS 1: nessun contatto da 20 minuti. Zona d'ombra."
    )
    clock.advance(14)
    assert (watched(post, "aps1").level, watched(post, "aps1").silent_minutes) == (Level.CALM, 34)
    clock.advance(6)
    assert watched(post, "aps1").overdue
    with pytest.raises(Refused, match="da 10 a 720"):
        post.squads.set_interval(0)


def test_a_missed_arrival_is_amber_until_acknowledged_or_on_scene(post, clock):
    check_in(post, "APS 1")
    post.squads.set_status("aps1", Status.EN_ROUTE, eta=clock() + 10 * times.MINUTE)
    clock.advance(11)
    assert watched(post, "aps1").level is Level.AMBER
    post.squads.acknowledge("aps1")
    assert watched(post, "aps1").level is Level.CALM
    clock.advance(30)
    assert watched(post, "aps1").level is Level.AMBER
    post.squads.set_status("aps1", Status.ON_SCENE)
    assert not watched(post, "aps1").missed_eta


def test_a_withdrawn_status_is_struck_out_and_undone(post, clock):
    check_in(post, "APS 1")
    post.interventions.assign(take(post), "aps1")
    post.squads.set_status("aps1", Status.ON_SCENE)
    clock.advance(10)
    wrong = post.squads.set_status("aps1", Status.RETURNING).line
    with pytest.raises(Refused, match="Motivo"):
        post.squads.withdraw(wrong, " ")
    assert post.squads.withdraw(wrong, "era un'altra").value.last_contact == at(clock, "0800")
    assert job(post).state is State.ON_SCENE and post.diario.line(wrong).struck_out
    assert [step.superseded for step in post.squads.history("aps1")[-2:]] == [False, True]
    with pytest.raises(Refused, match="già stata rettificata"):
        post.squads.withdraw(wrong, "ancora")


def test_a_roll_call_names_who_has_not_answered(post, clock):
    check_in(post, "APS 1", "APS 2", "APS 3", "APS 4")
    post.squads.set_status("aps4", Status.RESTING)
    post.squads.contact("aps3")
    clock.advance(2)
    post.squads.start_roll_call()
    with pytest.raises(Refused, match="già in corso"):
        post.squads.start_roll_call()
    post.squads.contact("aps1")
    write(post, "Presenti", source="APS 2")
    post.squads.close_roll_call()
    assert said(post)[-1] == "Chiuso l'appello delle 08:02: 2 risposte su 3. Senza risposta: APS 3."
    clock.advance(1)
    post.squads.contact("aps3")
    assert [each.name for each in unanswered(post.board.read())] == ["APS 3"]


def test_the_phase_gives_relief_dates_and_hours(post, clock):
    check_in(post, "APS 1", comando="Rieti", headcount=3, members=(Member("Neri", "CS"),))
    clock.set("2026-03-13T08:00")
    check_in(post, "APS 2", comando="RIETI", module="socc")
    assert forces(post.board.read()).by_comando == {"Rieti": Total(2, 12)}
    clock.set("2026-03-17T08:00")
    [due] = due_for_relief(post.board.read(), clock())
    assert (due.squad.name, times.full_label(due.due), due.hours) == (
        "APS 1",
        "19/03/2026 08:00",
        24,
    )
    board = post.squads.set_phase(3).value
    assert times.full_label(relief(board, squad(post, "aps1")).due) == "26/03/2026 08:00"
    assert due_for_relief(board, clock()) == []
    clock.set("2026-03-19T06:30")
    post.squads.set_presence("aps1", Presence.RELIEVED)
    post.squads.check_in(Card("APS 1", members=(Member("Rosa", "VF"),)))
    clock.advance(60)
    rows = [row for row in presence_hours(post.board.read(), clock()) if row.squad == "APS 1"]
    neri = [(row.day.day, row.hours, row.duty_hours) for row in rows if row.name == "Neri"]
    assert (neri[0], *neri[-3:]) == ((12, 16, 16), (17, 24, 24), (18, 24, 12), (19, 6.5, 6.5))
    assert [row.hours for row in rows if row.name == "Rosa"] == [1]
    assert {row.people for row in rows if not row.name} == {2}


def test_an_import_of_cards_is_all_or_nothing_and_skips_repeats(post):
    check_in(post, "APS 1")
    rows = [
        ImportedSquad(n, Card(name))
        for n, name in enumerate(["aps1", "APS 2", "Aps-02", "APS 3"], 2)
    ]
    with pytest.raises(Refused, match=r"Riga 9: .* Nulla è stato importato"):
        post.squads.import_cards([*rows, ImportedSquad(9, Card(""))])
    done = post.squads.import_cards(rows)
    assert (done.imported, done.skipped) == (2, 2) and post.squads.import_cards(rows).imported == 0
    assert said(post)[-1] == "2 squadre registrate da un file: APS 2, APS 3."
    assert cold(post) == post.board.read()
