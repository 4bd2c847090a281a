from itertools import permutations

import pytest
from msgspec.structs import replace

from app.domain.alert_threads import Standing, threads_with
from app.domain.areas import AreaKind, AreaSet
from app.domain.board import Board
from app.domain.errors import Refused
from app.domain.interventions import Caller, Priority, State
from app.exchange._cap_documents import read_contents
from tests.board.desk import job, said
from tests.cap.room import alert, atom, bulletin, held, incident, receive
from tests.post.seats import meet

NOON = "2026-03-12T12:00:00+01:00"
NAME = "Ermelinda Zucchi"


def in_every_order(*documents):
    """The threads, which must be the same however the messages come."""
    messages = [each.message for each in read_contents(atom(*documents).encode(), "").arrivals]
    first, *others = (threads_with(Board(), order) for order in permutations(messages))
    assert all(each == first for each in others)
    return sorted(first.values(), key=lambda each: each.messages[0].identifier)


def drawn(post):
    return [each.value.name for each in post.board.read().kept(AreaSet).values()]


def on_disk(post):
    return b"".join(p.read_bytes() for p in post.folder.root.iterdir() if p.is_file())


@pytest.mark.parametrize("of", ["a", None], ids=["by-incidents", "by-references"])
def test_updates_and_cancels_find_their_incident_in_any_order(of):
    [thread] = in_every_order(
        incident("a", of=of),
        incident("z", of=of, kind="Update", after="a", minute=5, place="Via Po 2, Amatrice"),
        incident("c", of=of, kind="Update", after="z", minute=5, place="", urgency="Immediate"),
        alert("d", kind="Cancel", after="c", minute=9),
    )
    assert [each.identifier for each in thread.messages] == ["a", "z", "c", "d"]
    assert (thread.request.address, thread.request.priority) == ("Via Po 2", Priority.URGENT)
    assert thread.standing is Standing.CANCELLED


def test_a_related_incident_a_stranger_and_an_exercise_end_nothing():
    first, second, drill = in_every_order(
        incident("a", of="a"),
        incident("b", of="b"),
        incident("c", of="b", kind="Update", after="ba", minute=3, parameters={"TIMECANC": NOON}),
        alert("d", kind="Cancel", after="a", minute=4, sender="altro@example.org"),
        alert("e", kind="Cancel", after="a", minute=5, status="Exercise"),
    )
    assert (first.standing, len(first.messages)) == (Standing.WAITING, 2)
    assert (second.standing, drill.request) == (Standing.CLOSED, None)


def test_seats_that_are_apart_accept_one_intervention_and_one_erasure_reaches_it(post, other):
    receive(post, incident("a", of="a", caller=NAME))
    receive(other, incident("c", of="a", kind="Update", after="b", minute=9, caller=NAME))
    assert not post.board.read().interventions and post.alerts.caller("a").name == NAME
    post.alerts.accept("a")
    other.alerts.accept("c")
    meet(post, other)
    [made] = other.board.read().interventions.values()
    assert {made.number, *made.other_numbers} == {"P1-0001", "P2-0001"}
    assert made.caller == Caller(NAME, "000 1234567")
    assert [each.standing for each in held(post)] == [Standing.ACCEPTED]
    assert "già stata accettata" in post.alerts.accept("c").warnings[0]
    assert receive(other, incident("a", of="a", caller=NAME)).skipped == 1
    assert NAME not in "".join(said(post)) and NAME.encode() in on_disk(other)

    post.interventions.erase_caller(made.id, "Su richiesta")
    receive(post, incident("d", of="a", kind="Update", minute=20, caller=NAME))
    meet(post, other)
    for seat in (post, other):
        assert NAME.encode() not in on_disk(seat) and b"1234567" not in on_disk(seat)
        assert seat.care.verify().ok


def test_a_caller_follows_its_request_when_the_chain_comes_backwards(post):
    receive(post, incident("c", kind="Update", after="b", minute=9, caller=NAME))
    receive(post, incident("a"), incident("b", kind="Update", after="a", minute=5))
    assert post.alerts.accept("c").value.caller.name == NAME
    post.interventions.erase_caller("P1-1", "Su richiesta")
    assert NAME.encode() not in on_disk(post)
    for id, erase in (
        ("x", lambda: post.alerts.erase_caller("x", "Su richiesta")),
        ("y", lambda: post.people.erase_all("Fine dell'emergenza")),
    ):
        receive(post, incident(id, caller=NAME))
        assert NAME.encode() in on_disk(post)
        erase()
        assert NAME.encode() not in on_disk(post)
        assert post.alerts.accept(id).value.caller == Caller()


def test_an_update_changes_an_intervention_only_when_an_operator_says_so(post, campale):
    receive(post, incident("a", of="a"))
    [listed] = campale("cap", "list", "--waiting")
    assert campale("cap", "accept", listed["id"][:8]) == {"number": "P1-0001"}
    post.interventions.edit("P1-1", replace(job(post).request, description="Scritto qui"))
    moved = {"of": "a", "kind": "Update", "place": "Via Po 2, Amatrice", "urgency": "Immediate"}
    receive(post, incident("b", minute=5, **moved))
    assert "per l'intervento P1-0001" in said(post)[-1]
    assert (held(post)[0].standing, job(post).request.address) == (Standing.CHANGED, "Via Roma 1")
    assert campale("cap", "read", "b", "--apply")["standing"] == "accepted"
    request = job(post).request
    assert (request.address, request.description) == ("Via Po 2", "Scritto qui")
    receive(post, alert("c", kind="Cancel", after="b", minute=9))
    assert campale("cap", "list", "--waiting")[0]["ended"] and job(post).state is State.WAITING
    assert "annulla quello" in campale.refusal("cap", "dismiss", "a")
    assert "Nessun messaggio" in campale.refusal("cap", "accept", "altro")


def test_a_dismissed_request_comes_back_only_if_it_asks_for_something_else(post):
    receive(post, incident("a", of="a"))
    post.alerts.dismiss("a", "Fuori zona")
    assert said(post)[-1].endswith("n. 77, Verifica, Via Roma 1, Amatrice. Motivo: Fuori zona.")
    receive(post, incident("b", of="a", kind="Update", minute=1))
    assert held(post)[0].standing is Standing.DISMISSED
    receive(post, incident("c", of="a", kind="Update", minute=2, urgency="Immediate"))
    assert held(post)[0].standing is Standing.WAITING


def test_only_a_bulletins_latest_areas_stay_on_the_map(post, other):
    receive(post, bulletin("a"), bulletin("x", "Neve"))
    [area, _snow] = sorted((e.value for e in post.board.read().kept(AreaSet).values()), key=str)[
        ::-1
    ]
    assert (area.kind, area.until - post.now()) == (AreaKind.BULLETIN, 16 * 3_600_000)
    assert said(post)[-2].endswith("Temporali. Zone: Laga. Vale fino al 13/03/2026 00:00.")
    receive(post, bulletin("c", "Grandine", kind="Update", after="b", minute=9))
    receive(post, bulletin("b", "Vento", kind="Update", after="a", minute=5))
    assert sorted(drawn(post)) == ["Grandine · Laga", "Neve · Laga"]
    assert "Già superato" in said(post)[-1]
    with pytest.raises(Refused, match="non è una richiesta"):
        post.alerts.accept("a")
    receive(other, alert("d", kind="Cancel", after="c", minute=20))
    meet(post, other)
    post.alerts.tidy()
    assert drawn(post) == ["Neve · Laga"]


def test_in_an_exercise_each_message_says_whether_it_is_real(post):
    post.emergencies.open("Prova", exercise=True)
    receive(post, bulletin("a", status="Exercise"))
    assert "REALE" in receive(post, incident("b")).warnings[0]
    assert [line.split(".")[0] for line in said(post)[-2:]] == [
        "ESERCITAZIONE",
        "MESSAGGIO REALE, NON DI ESERCITAZIONE",
    ]
    assert drawn(post) == ["ESERCITAZIONE: Temporali · Laga"]
