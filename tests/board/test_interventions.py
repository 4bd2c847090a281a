import pytest
from msgspec.structs import replace

from app.domain import worklists
from app.domain.coordinates import Point
from app.domain.errors import Refused
from app.domain.interventions import (
    Assignment,
    Caller,
    ImportedIntervention,
    Outcome,
    Priority,
    Request,
    State,
)
from app.domain.squads import Report, Status
from tests.board.desk import at, check_in, cold, job, said, squad, take
from tests.post.seats import CODEM, meet

AMATRICE = Point(42.6289, 13.2922)


def numbers(found):
    return [each.number for each in found]


def test_a_request_needs_only_a_place_or_a_description(post):
    with pytest.raises(Refused, match="luogo o la descrizione"):
        post.interventions.take(Request(type="Verifica"))
    request = Request("verifica", Priority.URGENT, point=AMATRICE, description="crollo", involved=2)
    taken = post.interventions.take(request).value
    assert (taken.number, taken.codem, taken.request.comune) == ("P1-0001", CODEM, "Amatrice")
    assert said(post)[-1] == (
        "Richiesta di intervento P1-0001. Verifica, Amatrice. Priorità urgente. Crollo. "
        "2 persone coinvolte."
    )
    again = post.interventions.take(request)
    assert (again.value, again.line) == (taken, "")
    assert "elenco dei comuni" in post.interventions.take(Request(comune="Atlantide")).warnings[0]
    post.emergencies.update(codem="TRLAZ12032026")
    assert job(post, "p1-1").codem == "TRLAZ12032026"


def test_a_likely_duplicate_is_pointed_out(post, clock):
    post.interventions.take(
        Request(comune="Amatrice", address="Via Sant'Agostino 12"), Caller(phone="333 1234567")
    )
    take(post, "", point=AMATRICE)

    def alike(caller="", **request):
        found = worklists.likely_duplicates(
            post.board.read(), Request(**request), clock(), Caller(phone=caller)
        )
        return numbers(found)

    assert alike(address="v. S. AGOSTINO, n. 12") == alike("+39 3331234567") == ["P1-0001"]
    assert alike(point=Point(42.6290, 13.2922)) == ["P1-0002"]
    assert alike(address="Via Sant'Agostino 14") == alike(address="Via") == alike() == []
    assert alike(address="Via Sant'Agostino 12", comune="Accumoli") == []
    assert "P1-0001" in post.interventions.take(Request(address="sant'agostino 12")).warnings[0]


def test_statuses_move_an_intervention_but_never_conclude_it(post, clock):
    aps = check_in(post, "APS 1")
    post.interventions.assign(take(post), "aps1")
    states = []
    for status in (Status.EN_ROUTE, Status.ON_SCENE, Status.RETURNING, Status.AVAILABLE):
        clock.advance(10)
        warnings = post.squads.set_status("aps1", status).warnings
        states.append((job(post).state, job(post).needs_outcome, bool(warnings)))
    assert states == [
        (State.ASSIGNED, False, False),
        (State.ON_SCENE, False, False),
        (State.SUSPENDED, True, True),
        (State.SUSPENDED, True, False),
    ]
    stamps = [at(clock, f"08{tens}0") for tens in range(5)]
    assert job(post).assignments == (Assignment(aps.id, 0, *stamps, active=False),)
    assert "APS 1: sul posto. Intervento P1-0001 (Via Roma 1)." in said(post)
    done = post.interventions.conclude(
        "P1-0001", Outcome("estratti vivi", rescued=2, injured=1)
    ).value
    assert (done.state, done.needs_outcome, done.closed_at) == (State.CONCLUDED, False, clock())
    assert said(post)[-1] == (
        "Intervento P1-0001 (Via Roma 1) concluso. Esito: estratti vivi. "
        "Persone: 2 salvate, 1 ferita."
    )


def test_a_late_arrival_is_stamped_on_the_intervention_of_that_time(post, clock):
    check_in(post, "APS 1")
    post.interventions.assign(take(post), "aps1")
    post.squads.set_status("aps1", Status.EN_ROUTE)
    clock.advance(60)
    post.squads.set_status("aps1", Status.RETURNING)
    assert job(post).state is State.WAITING
    post.interventions.assign(take(post, "Via Verdi 2"), "aps1")
    post.squads.set_status("aps1", Status.ON_SCENE, time=at(clock, "0815"))
    assert (job(post).arrived_at, job(post).needs_outcome) == (at(clock, "0815"), True)
    assert job(post, "P1-0002").state is State.ASSIGNED


def test_several_squads_work_on_one_and_one_squad_works_through_its_queue(post, clock):
    check_in(post, "APS 1", "APS 2")
    first, second = take(post), take(post, "Via Verdi 2")
    for number, name in ((first, "aps1"), (first, "aps2"), (second, "aps1")):
        post.interventions.assign(number, name)
    assert not post.interventions.assign(first, "aps1").line
    for name in ("aps1", "aps2"):
        post.squads.set_status(name, Status.ON_SCENE)
    post.squads.report("aps1", Report.ASSESSMENT, "tetto crollato")
    clock.advance(10)
    assert post.squads.set_status("aps1", Status.EN_ROUTE).value.queue == (job(post, second).id,)
    assert (job(post).state, job(post).squads) == (State.ON_SCENE, (squad(post, "aps2").id,))
    assert job(post, second).departed_at == clock()
    assert post.interventions.unassign(second, "aps1").value.state is State.WAITING
    assert post.interventions.assign(second, "aps1").value.state is State.ASSIGNED
    history = [step.text for step in post.interventions.history(first)]
    assert "APS 1: prima valutazione. tetto crollato." in history


def test_a_seat_that_knew_of_no_assignment_still_ends_it(post, other, clock):
    check_in(post, "APS 1")
    meet(post, other)
    post.interventions.assign(take(post), "aps1")
    post.squads.set_status("aps1", Status.ON_SCENE)
    clock.advance(10)
    other.squads.set_status("aps1", Status.RETURNING)
    meet(post, other)
    assert (job(post).assignments[-1].left, job(post).needs_outcome) == (clock(), True)


def test_states_need_their_reason_or_body_and_free_the_squads(post):
    check_in(post, "APS 1")
    post.interventions.assign(take(post), "aps1")
    for state, cause in ((State.TRANSFERRED, "Ente"), (State.CANCELLED, "Motivo")):
        with pytest.raises(Refused, match=cause):
            post.interventions.set_state("P1-0001", state)
    with pytest.raises(Refused, match="già aperto"):
        post.interventions.reopen("P1-0001")
    assert (
        post.interventions.set_state("P1-0001", State.SUSPENDED, reason="buio").value.reason
        == "buio"
    )
    assert squad(post, "aps1").queue == ()
    assert post.interventions.assign("P1-0001", "aps1").value.state is State.ASSIGNED
    assert post.interventions.set_state("P1-0001", State.WAITING).value.squads == ()
    moved = post.interventions.set_state("P1-0001", State.TRANSFERRED, body="ANAS").value
    assert (moved.transferred_to, moved.open) == ("ANAS", False)
    assert not post.interventions.set_state("P1-0001", State.TRANSFERRED, body="ANAS").line
    with pytest.raises(Refused, match="riaprilo"):
        post.interventions.assign("P1-0001", "aps1")


def test_the_lists_of_what_is_still_to_do(post, clock):
    for name, priority in zip("ABCD", [Priority.DEFERRABLE, *Priority], strict=True):
        take(post, f"Località {name}", priority=priority)
    post.interventions.conclude("P1-0003")
    post.interventions.set_state("P1-0004", State.CANCELLED, reason="doppione")
    post.interventions.set_so115("P1-0002", " 5607 ")
    board = post.board.read()
    assert numbers(worklists.open_interventions(board)) == ["P1-0002", "P1-0001"]
    assert numbers(worklists.without_so115(board)) == ["P1-0001", "P1-0003"]
    assert numbers(worklists.without_report(board)) == ["P1-0003"]
    assert worklists.counts_by_state(board)[State.WAITING] == 2
    assert numbers(worklists.search_interventions(board, "LOCALITA 5607")) == ["P1-0002"]
    clock.advance(720)
    assert worklists.to_call_back(board, clock()) == []
    clock.advance(1)
    assert numbers(worklists.to_call_back(board, clock())) == ["P1-0001"]
    post.interventions.called_back("P1-0001")
    post.interventions.set_report_done("P1-0003")
    board = post.board.read()
    assert worklists.to_call_back(board, clock()) == worklists.without_report(board) == []
    assert "anche di P1-0002" in post.interventions.set_so115("P1-0001", "5607").warnings[0]


def test_the_list_of_types_can_be_edited(post):
    take(post, type="Verifica")
    post.interventions.add_type("Recupero salme")
    assert not post.interventions.add_type("recupero SALME").line
    types = post.interventions.remove_type("verifica").value.types
    assert types[-1] == "Recupero salme" and "Verifica" not in types
    assert job(post).request.type == "Verifica"


def test_the_loser_of_a_concurrent_edit_stays_in_the_history(post, other):
    take(post, "", point=AMATRICE)
    meet(post, other)
    seen = job(post).request
    post.interventions.edit("P1-0001", replace(seen, address="Via A", point=None))
    other.interventions.edit("P1-0001", replace(seen, address="Via B", involved=3))
    meet(post, other)
    request = job(post).request
    assert (request.point, request.involved, request) == (None, 3, job(other).request)
    steps = {s.text: s.superseded for s in post.interventions.history("P1-0001")}
    assert {a: steps[f"Indirizzo: {a}."] for a in ("Via A", "Via B")} == {
        a: a != request.address for a in ("Via A", "Via B")
    }


def test_an_import_keeps_distinct_rows_once_on_any_number_of_seats(post, other, clock):
    row = ImportedIntervention(
        2, Request(point=AMATRICE, so115="5607"), at(clock, "0700"), outcome=Outcome("agibile")
    )
    rows = [
        row,
        replace(row, line=3),
        replace(row, outcome=Outcome("inagibile")),
        replace(row, caller=Caller("Rosa")),
    ]
    with pytest.raises(Refused, match=r"Riga 7: .* Nulla è stato importato"):
        post.interventions.import_rows([*rows, ImportedIntervention(7, Request())])
    done = post.interventions.import_rows(rows)
    assert (done.imported, done.skipped) == (3, 1) and "3 comuni" in done.warnings[0]
    assert said(post)[-1] == "3 interventi registrati da un file: da P1-0001 a P1-0003."
    first = job(post)
    assert (first.state, first.time, first.request.comune) == (
        State.CONCLUDED,
        row.time,
        "Amatrice",
    )
    post.interventions.edit(first.id, replace(first.request, address="Via Roma 1"))
    assert post.interventions.import_rows(rows).imported == 0
    other.interventions.import_rows(rows)
    meet(post, other)
    assert len(cold(post).interventions) == 3 and job(post, "P2-0001") is job(post, "P1-0001")
    assert job(post).request.address == "Via Roma 1"


def test_rows_that_were_taken_by_hand_are_recognised_in_a_file(post, clock):
    clock.advance(0.51)
    mine = job(post, take(post))
    on_the_minute = ImportedIntervention(2, mine.request, at(clock, "0800"))
    edited = ImportedIntervention(3, Request(address="Altrove"), mine.time, number=mine.id)
    assert post.interventions.import_rows([on_the_minute, edited]).imported == 0
