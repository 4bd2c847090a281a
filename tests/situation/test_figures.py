"""What a situation report counts. Every name and number is invented."""

import msgspec
import pytest

from app.domain import _situation_plan
from app.domain._markers import markers
from app.domain.areas import Area, AreaKind, Shape
from app.domain.coordinates import Point
from app.domain.entries import Kind, NewEntry
from app.domain.errors import Refused
from app.domain.interventions import Caller, Outcome, Priority, Request, State
from app.domain.people import Details
from app.domain.radio import Fix
from app.domain.situation import Camp, Holder, Strength, Tally, Toll, Wanted
from app.domain.squads import Card, Presence, Report, Status, Vehicle
from app.post._situation import MAX_HIGHLIGHTS
from tests.post.seats import last_text, meet, write
from tests.posts.region import COLLAPSE, carry, exchange, hand, id_of

HERE = Point(42.629, 13.293)
CAMP = Area("Campo nord", AreaKind.BASE_CAMP, Shape(((42.62, 13.3),)), beds=40, occupied=45)
ALL = Wanted(all_posts=True)


def take(post, comune="Amatrice", type="Verifica", **more):
    return post.interventions.take(Request(type, comune=comune, **more)).value


def test_a_past_period_is_counted_as_it_stood_then(post, clock):
    post.emergencies.set_functions({"Comando": "DV Neri"})
    post.squads.check_in(Card("APS 1", "MO.SOCC", comando="Rieti", vehicles=(Vehicle("APS"),)))
    post.squads.check_in(Card("APS 2", comando="rieti", headcount=5))
    camp = post.areas.add(CAMP).value
    old, done = take(post, address="via A"), take(post, address="via B")
    clock.set("2026-03-12T10:00")
    start = clock()
    new = take(post, "Accumoli", "Puntellamento", priority=Priority.URGENT)
    post.interventions.conclude(done.id, Outcome(rescued=2))
    post.interventions.assign(old.id, "APS 1")
    post.squads.set_status("APS 1", Status.ON_SCENE)
    post.squads.report("APS 1", Report.RESOURCES, note="un escavatore")
    post.people.add(Details("Ottavia Zerbinati"))
    clock.set("2026-03-12T12:00")
    end = clock()
    # None of this belongs to the period, but for the corrected comune.
    post.interventions.conclude(old.id, Outcome(rescued=1))
    corrected = Request("Puntellamento", Priority.DEFERRABLE, "Cittareale")
    post.interventions.edit(new.id, corrected)
    take(post, address="via C")
    post.squads.set_presence("APS 2", Presence.GONE_HOME)
    post.emergencies.set_functions({"Comando": "DV Verdi"})
    post.areas.remove(camp.id)

    report = post.situation.draw_up(Wanted(start, end))
    assert report.interventions == Tally(waiting=1, on_scene=1, concluded=1, new=1, finished=1)
    assert report.by_comune == (
        Tally("Amatrice", on_scene=1, concluded=1, finished=1),
        Tally("Cittareale", waiting=1, new=1),
    )
    assert [(e.name, e.total) for e in report.by_type] == [("Verifica", 2), ("Puntellamento", 1)]
    assert (report.toll_before, report.toll) == (Toll(), Toll(rescued=2, missing=1))
    assert report.by_module == (Strength("MO.SOCC", 1, 9, 1), Strength("", 1, 5, 0))
    assert report.by_comando == (Strength("Rieti", 2, 14, 1),)
    assert report.posts[0].holders[0] == Holder("Comando", "DV Neri")
    assert report.camps == (Camp("Campo nord", 40, 45, 2, 5, 5, 9),)
    assert report.shortfalls == (
        "Richieste urgenti ancora senza squadra: 1.",
        "Campo base «Campo nord»: posti letto mancanti 5.",
        "APS 1 ha chiesto risorse il 12/03/2026 10:00: un escavatore",
    )
    course = {e.time: (e.open, e.concluded, e.people) for e in report.course}
    assert (course[start], course[end]) == ((2, 0, 14), (2, 1, 14))

    present = post.situation.draw_up(Wanted(end))
    assert present.interventions == Tally(waiting=2, concluded=2, new=1, finished=1)
    assert (present.toll.rescued, present.forces.people, present.camps) == (3, 9, ())
    with pytest.raises(Refused, match="l'inizio deve venire prima"):
        post.situation.draw_up(Wanted(end, start))
    with pytest.raises(Refused, match="nel futuro"):
        post.situation.draw_up(Wanted(end=end + 10**7))


def test_a_status_that_was_corrected_later_never_held(post, clock):
    post.squads.check_in(Card("APS 1"))
    post.interventions.assign(take(post).id, "APS 1")
    clock.advance(10)
    line = post.squads.set_status("APS 1", Status.ON_SCENE).line
    clock.advance(10)
    end = clock()
    assert post.situation.draw_up(Wanted(end=end)).interventions.on_scene == 1
    clock.advance(10)
    post.squads.correct(line, reason="Orario sbagliato", time=clock())
    assert post.situation.draw_up(Wanted(end=end)).interventions == Tally(assigned=1, new=1)


def test_main_events_stand_and_name_no_citizen(post, clock):
    post.interventions.take(COLLAPSE, Caller("Sig.ra Ottavia Zerbinati", "333 1234567"))
    post.people.add(Details("Rosa"))
    post.areas.add(Area("Casa Zerbinati Ottavia", AreaKind.RED_ZONE, CAMP.shape, "Zerbinati"))
    said = (
        "Estratta ZERBINATI Ottavia (333 123 4567, +39 0746 123456) con Rosa, casa rosa, 03/03/2026"
    )
    write(post, said, kind=Kind.EVENT)
    write(post, "Una comunicazione")
    post.diario.strike(write(post, "Annullato", kind=Kind.EVENT), "errore")
    wrong = write(post, "Chiuso il km 12", kind=Kind.DECISION, decided_by="DV Neri")
    right = NewEntry("Chiuso il km 2", kind=Kind.DECISION, decided_by="DV Neri")
    kept = post.diario.correct(wrong, right, "errore")
    report = post.situation.draw_up()
    assert [(each.text, each.decided_by) for each in report.highlights] == [
        ("Estratta [omissis] ([omissis], [omissis]) con [omissis], casa rosa, 03/03/2026", ""),
        ("Chiuso il km 2", "DV Neri"),
    ]
    stored = msgspec.json.encode(report).decode().lower()
    assert [word for word in ("zerbinati", "1234", "via roma") if word in stored] == []
    assert len(post.situation.draw_up(Wanted(without=frozenset({kept}))).highlights) == 1

    for number in range(MAX_HIGHLIGHTS):
        clock.advance()
        write(post, f"Replica {number} " + "lunga " * 200, kind=Kind.EVENT)
    report = post.situation.draw_up()
    assert (len(report.highlights), report.more_highlights) == (MAX_HIGHLIGHTS, 2)
    assert (
        report.highlights[0].text.startswith("Replica 0") and report.highlights[0].text[-1] == "…"
    )


def test_what_passed_between_posts_is_counted_once(region, clock):
    first, second, third = map(region.post, ("PCA Uno", "PCA Due", "PCA Tre"))
    doa, stranger = region.post("DOA"), region.post("PCA Lontano", "ALTOSGR12032026")
    take(stranger)
    first.squads.check_in(Card("SOCC-TOS-01"))
    for each, comando in ((first, "Rieti"), (second, "Terni")):
        each.squads.check_in(Card("APS 1", comando=comando, headcount=5))
        each.areas.add(CAMP)
    handed = hand(first, second)
    first.interventions.set_outcome(handed.sent.handed.intervention, Outcome(rescued=2))
    clock.advance(30)
    before_the_answer = clock()
    clock.advance(30)
    exchange(first, second)
    second.dispatches.accept(handed.id)
    second.squads.check_in(Card("SOCC-TOS-01"))
    clock.advance(30)
    carry(third, second)
    again = second.dispatches.hand(id_of(third), handed.intervention).value
    exchange(second, third)
    third.dispatches.accept(again.id)
    third.interventions.conclude(again.intervention, Outcome(rescued=1))
    clock.advance(30)
    for each in (first, second, third, stranger):
        # The DOA reads their logbooks, and not the channels between them.
        scopes = each.emergencies.current().scopes
        doa.take_in([event for event in each.events() if event.log.scope.hex() in scopes])

    report = doa.situation.draw_up(ALL)
    assert report.interventions == Tally(concluded=1, new=1, finished=1)
    assert [(e.name, e.interventions.total, e.forces.people) for e in report.posts] == [
        ("DOA", 0, 0),
        ("PCA Due", 0, 14),
        ("PCA Tre", 1, 0),
        ("PCA Uno", 0, 5),
    ]
    assert (report.forces.squads, report.shared_squads) == (3, ("SOCC-TOS-01",))
    assert (report.toll.rescued, len(report.camps)) == (3, 1)
    assert max(each.open + each.concluded for each in report.course) == 1
    early = doa.situation.draw_up(Wanted(end=before_the_answer, all_posts=True))
    assert early.interventions == Tally(transferred=1, new=1)
    late = Wanted(before_the_answer, all_posts=True)
    assert doa.situation.draw_up(late).interventions == Tally(concluded=1, finished=1)
    # For the post that took it on, it is new from then, however old the request.
    alone = second.situation.draw_up(Wanted(before_the_answer))
    assert alone.interventions == Tally(transferred=1, new=1)


def test_an_issued_report_stays_as_it_was_on_every_seat(region, clock):
    one = region.post("PCA Uno")
    case = take(one, point=HERE)
    one.squads.check_in(Card("APS 1", radios=("101",)))
    one.radio.locate([Fix("101", clock(), HERE)])
    camp = one.areas.add(CAMP).value
    two = region.seat(one)
    clock.advance(60)
    report = one.situation.draw_up(Wanted(remarks=" Tutto bene "))
    issued = one.situation.issue(report).value
    assert last_text(one).startswith("Emesso il rapporto di situazione n. 1, dal 12/03/2026 08:00")
    assert one.situation.issue(report).value == issued and one.situation.issued() == [issued]
    other = two.situation.issue(two.situation.draw_up()).value

    clock.advance(60)
    one.interventions.edit(case.id, Request("Evacuazione", comune="Accumoli"))
    one.interventions.set_state(case.id, State.CANCELLED, reason="errore")
    one.areas.remove(camp.id)
    meet(one, two)
    for seat in (one, two):
        assert {e.label: e.id for e in seat.situation.issued()} == {
            "1/P1": issued.id,
            "1/P2": other.id,
        }
        assert seat.situation.read(seat.situation.find("1/p1")) == report
    board = _situation_plan.board_of(report.plan)
    drawn = [(e.label, e.point) for e in markers(board, board.radio.fixes, report.end)]
    assert drawn == [("APS 1", HERE), ("P1-0001", HERE)]
    assert (report.remarks, report.plan.areas[0].shape) == ("Tutto bene", CAMP.shape)
    with pytest.raises(Refused, match="scegli tra"):
        one.situation.find("1")

    following = two.situation.draw_up()
    assert (following.start, following.interventions) == (report.end, Tally(cancelled=1))
    assert two.situation.issue(following).value.label == "2"
    assert two.care.verify().ok
    one.emergencies.open("Alluvione", "ALTOSGR12032026")
    assert one.situation.issued() == []
    with pytest.raises(Refused, match="è cambiata"):
        one.situation.issue(report)


def test_a_crowded_map_keeps_what_matters_and_says_what_it_left(post, monkeypatch):
    monkeypatch.setattr(_situation_plan, "MAX_PINS", 1)
    monkeypatch.setattr(_situation_plan, "MAX_PLAN_VERTICES", 1)
    take(post, address="via A", point=HERE)
    urgent = take(post, address="via B", point=HERE, priority=Priority.URGENT)
    take(post, comune="", description="Senza luogo")
    post.areas.add(Area("Idrante", shape=CAMP.shape))
    post.areas.add(CAMP)
    plan = post.situation.draw_up().plan
    assert [each.number for each in plan.interventions] == [urgent.number]
    assert ([each.name for each in plan.areas], plan.left_out, plan.unplaced) == ([CAMP.name], 2, 1)
