import pytest
from msgspec.structs import astuple, replace

from app.domain import worklists
from app.domain.catalogue import read_record
from app.domain.erasure import PersonalRecord
from app.domain.errors import Refused
from app.domain.interventions import Caller, Outcome, Request
from app.domain.log import Header
from app.domain.people import Details, PersonState, Situation
from tests.board.desk import cold, job, said, take
from tests.post.seats import meet

NICOLO = Details(
    "Nicolò Šuštar", "circa 80", "giacca blu", "333 7654321", "cantina", "Rieti H", "sordo"
)
CALLER = Caller("Zoe Quaglia", "0746 998877")


def test_a_missing_person_is_found_and_the_outcome_agrees(post):
    person = post.people.add(NICOLO, Situation(intervention=take(post))).value
    assert said(post)[-1] == "Registrata la persona P1-N001: dispersa. Intervento P1-0001."
    assert not post.people.add(NICOLO, person.situation).line
    board = post.board.read()
    assert worklists.still_missing(board) == [person]
    for words in ("sustar NICOLO", "3337654321", "via roma"):
        assert worklists.search_people(board, words) == [person]
    assert "P1-N001" in post.interventions.conclude("P1-0001").warnings[0]
    post.people.edit(
        "p1-n001", situation=replace(person.situation, state=PersonState.RESCUED, injured=True)
    )
    assert job(post).outcome == Outcome(rescued=1, injured=1)
    lower = post.interventions.set_outcome("P1-0001", Outcome(evacuated=4))
    assert lower.value.outcome == Outcome(rescued=1, injured=1, evacuated=4) and lower.warnings
    post.people.edit(person.id, situation=Situation(PersonState.EVACUATED))
    assert job(post).outcome == Outcome(evacuated=4)
    assert worklists.outcome_totals(post.board.read()) == Outcome(evacuated=5)
    assert "già una persona" in post.people.add(Details("sustar nicolo")).warnings[0]
    with pytest.raises(Refused, match="Nessun intervento"):
        post.people.add(Details(), Situation(intervention="P9-1"))


def test_personal_details_are_in_personal_records_only(post):
    post.interventions.take(Request(address="Via Roma 1"), Caller(CALLER.name))
    post.interventions.set_caller("P1-0001", CALLER)
    post.people.add(Details(NICOLO.name))
    post.people.edit("P1-N001", details=NICOLO, situation=Situation(PersonState.FOUND))
    assert (job(post).caller, post.board.read().people) == (CALLER, cold(post).people)
    for secret in (*astuple(NICOLO), *astuple(CALLER)):
        holders = [event for event in post.events() if secret.encode() in event.body]
        records = [read_record(Header.decode(each.header).type, each.body) for each in holders]
        assert records and all(isinstance(each, PersonalRecord) for each in records)


def test_an_erasure_leaves_the_anonymous_rest_and_reaches_a_seat_apart(post, other):
    post.interventions.take(Request(address="Via Roma 1"), CALLER)
    post.people.add(NICOLO, Situation(PersonState.RESCUED, intervention="P1-0001"))
    meet(post, other)
    other.people.edit("P1-N001", details=replace(NICOLO, age="81"))
    with pytest.raises(Refused, match="Motivo"):
        post.people.erase("P1-N001", "")
    post.people.erase("P1-N001", "chiesto da Šuštar")
    post.interventions.erase_caller("P1-0001", "su richiesta")
    assert not post.people.erase("P1-N001", "ancora").line and "Šuštar" not in str(said(post))
    meet(post, other)
    for board in (post.board.read(), other.board.read(), cold(other)):
        [person], [intervention] = board.people.values(), board.interventions.values()
        assert (person.details, person.erased) == (Details(), True)
        assert (intervention.caller, intervention.erased) == (Caller(), True)
        assert intervention.outcome.rescued == 1


def test_details_entered_after_an_erasure_are_kept_until_the_next(post):
    post.interventions.take(Request(address="Via Roma 1"), CALLER)
    post.people.add(NICOLO)
    post.people.add(Details())
    assert post.people.erase_all("fine emergenza").value == 2
    again = post.interventions.set_caller("P1-0001", Caller("Ugo")).value
    assert (again.caller, again.erased) == (Caller("Ugo"), False) and job(post) == again
    assert post.people.erase_all("di nuovo").value == 1
    assert job(post).erased and cold(post) == post.board.read() and post.care.verify().ok
