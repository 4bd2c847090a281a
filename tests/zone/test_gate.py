"""Red zone entry control. The clock starts on 12 March 2026 at 08:00; every name is invented."""

import random

import pytest

from app.domain import times
from app.domain._zone_fold import ZoneFold
from app.domain.errors import Refused
from app.domain.squads import Card, Member
from app.domain.watch import Level
from app.domain.zone_party import find_visitors
from app.domain.zone_watch import head_counts, timings
from app.reports import jobs
from tests.post.seats import last_text, meet, second_seat
from tests.reports.reading import text_of

CREW = (Member("Anna Neri", "CS"), Member("Ugo Sala", "VF"))


def inside(post):
    found = post.board.read().gate.inside
    return {each.name: times.clock_label(each.visit.limit) for each in found}


def ids(post, who):
    return [each.id for each in find_visitors(post.board.read(), who)]


def undo(post, who):
    people = find_visitors(post.board.read(), who)
    post.zone.take_back(people[0].visit.last_move.act, [each.id for each in people])


def test_a_shift_at_the_gate_from_the_command_line(campale, post, clock, tmp_path):
    post.squads.check_in(Card("APS 1", headcount=3, members=CREW))
    assert "Zona" in campale.refusal("zone", "enter", "aps1", "--minutes", 20)
    assert "minuti" in campale.refusal("zone", "enter", "aps1", "--zone", "Stiva <b>")
    campale("zone", "enter", "aps1", "--zone", "Stiva <b>", "--minutes", 20, "--task", "Ricerca")
    assert last_text(post) == (
        "Ingresso in zona rossa «Stiva <b>»: 3 persone, CS Anna Neri, VF Ugo Sala (APS 1); "
        "APS 1 n. 1. Tempo massimo: 20 min, fino alle 08:20. Compito: Ricerca."
    )
    for again in ("neri ANNA", "CS Anna Neri (aps 1)", "APS 1", "APS 1 n. 1"):
        assert "Già dentro" in campale.refusal("zone", "enter", again, "--zone", "Altrove")
    clock.advance(10)
    [medic] = campale("zone", "enter", "Ugo Sala, Eva Dini", "--at", "0805")
    assert "Già dentro, in «Stiva <b>»: VF Ugo Sala" in campale.err
    assert (medic["zone"], medic["limit"]) == ("Stiva <b>", "2026-03-12T08:25:00+01:00")
    assert "non può venire prima" in campale.refusal("zone", "exit", "dini", "--at", "0804")
    assert "Nessun ingresso" in campale.refusal("zone", "exit", "Verdi")

    clock.advance(12)
    assert [e["overdue"] for e in campale("zone", "list")] == [True, True, True, False]
    assert "Motivo" in campale.refusal("zone", "extend", "neri", "--minutes", 5, "--reason", " ")
    campale("zone", "extend", "neri, dini", "--minutes", 10, "--reason", "Ferito da portare")
    assert (inside(post)["CS Anna Neri"], inside(post)["Eva Dini"]) == ("08:32", "08:35")
    assert len(campale("zone", "exit", "sala", "--group")) == 3
    assert last_text(post).endswith("Permanenza: 22 min. Tempo massimo superato di 2 min.")
    campale("zone", "undo", "sala", "--reason", "Non era lui")
    campale("zone", "undo", "dini")
    assert inside(post) == {"VF Ugo Sala": "08:20", "Eva Dini": "08:25"}
    assert campale("zone", "undo", "dini") == []

    clock.advance(8)
    campale("zone", "enter", "Anna Neri", "--zone", "stiva <B>", "--at", "0810")
    assert "conta da allora" in campale.err
    listed = campale("zone", "list", "--all")
    assert [(e["name"], e["inside"], e["stays"], e["total_minutes"]) for e in listed] == [
        ("VF Ugo Sala", True, 1, 30),
        ("CS Anna Neri", True, 2, 30),
        ("APS 1 n. 1", False, 1, 22),
    ]
    assert campale.run("zone", "list").out.endswith("Stiva <b>: 2\n")

    campale("zone", "print", "-o", tmp_path / "zona.pdf")
    paper = " ".join(text_of((tmp_path / "zona.pdf").read_bytes()).split())
    for said in ("Persone in zona rossa: 2", "SCADUTO da 10 min", "Stiva <b>", "APS 1 n. 1"):
        assert said in paper
    assert "Ferito da portare" in paper
    assert "Eva Dini" not in paper
    assert "Persone in zona rossa: 2" in text_of(jobs.handover_page(post, "A", "B", "").content)


def test_people_are_counted_whatever_is_known_of_their_names(post):
    post.squads.check_in(Card("APS 1", members=(*CREW, Member("Ugo Sala", "VF"))))
    post.squads.check_in(Card("APS 2", headcount=4, members=CREW[:1]))
    post.squads.check_in(Card("Volontari, sud"))
    for who, more, cause in (
        ("Anna Neri", {}, "aggiungi la squadra"),
        ("Volontari, sud", {}, "Non si sa quante"),
        ("Eva Dini", {"how_many": 2}, "solo per una squadra"),
        ("APS 2", {"how_many": 0}, "da 1 a 500"),
        (" , ;", {}, "Scrivi il nome"),
        ("Eva Dini", {"minutes": 721}, "da 1 a 720"),
        ("Eva Dini", {"time": post.now() + times.HOUR}, "nel futuro"),
    ):
        with pytest.raises(Refused, match=cause):
            post.zone.enter(who, **{"zone": "Nave", "minutes": 30, **more})
    assert len(post.zone.enter("APS 1", "Nave", 30).value) == 3
    assert len(post.zone.enter("APS 2", how_many=2).value) == 2
    assert [e.name for e in post.zone.enter("APS 2").value] == ["CS Anna Neri", "APS 2 n. 3"]
    assert "ne risultano 5" in post.zone.enter("APS 2", how_many=1).warnings[0]
    assert "Dentro c'è già VF Ugo Sala" in post.zone.enter("Sala").warnings[0]
    with pytest.raises(Refused, match="più persone"):
        ids(post, "Neri")
    post.zone.leave(ids(post, "Neri (APS 2), APS 2 n. 2, Sala"))
    assert [(e.zone, e.people) for e in head_counts(post.board.read(), post.now())] == [("Nave", 6)]
    post.zone.leave([post.zone.enter("APS 2", how_many=1).value[0].id])
    assert [each.name for each in post.zone.enter("APS 2 n. 2").value] == ["APS 2 n. 2"]


def test_an_acknowledgement_ends_a_warning_but_only_hushes_an_alarm(post, clock):
    def after(minutes):
        clock.advance(minutes)
        [found] = timings(post.board.read(), post.now())
        return found.level, found.minutes, found.hushed

    who = [post.zone.enter("Eva Dini", "Nave", 30).value[0].id]
    assert after(24.5) == (Level.CALM, 6, False)
    assert after(0.5) == (Level.AMBER, 5, False)
    post.zone.acknowledge(who)
    assert after(4.5) == (Level.AMBER, 1, True)
    assert after(0.5) == (Level.RED, 0, False)
    post.zone.acknowledge(who)
    assert last_text(post) == "Preso atto del tempo scaduto in zona rossa «Nave»: Eva Dini."
    assert after(2.5) == (Level.RED, 2, True)
    assert after(0.5) == (Level.RED, 3, False)
    post.zone.extend(who, 20, "Manovra")
    assert after(0) == (Level.CALM, 20, False)
    # A clock that has gone back cannot say how long it has been.
    assert after(-60)[0] is Level.RED
    assert not post.zone.leave(who).value[0].inside


def test_seats_that_were_apart_count_a_person_once_and_in_doubt_as_inside(post, clock, tmp_path):
    post.squads.check_in(Card("APS 1", headcount=3))
    post.zone.enter("Uno, Due, Tre, Quattro", "Nave", 30)
    with second_seat(post, tmp_path / "van", clock) as van:
        meet(post, van)
        for seat, zone in ((post, "Nave"), (van, "Molo")):
            clock.advance()
            seat.zone.enter("Eva Dini, Ivo Re", zone, 30)
            seat.zone.enter("APS 1", "Nave", 30, how_many=1)
            seat.zone.extend(ids(seat, "Uno"), 10 if seat is post else 20, "Manovra")
            seat.zone.leave(ids(seat, "Due, Quattro"))
        clock.advance(5)
        post.zone.leave(ids(post, "Ivo Re"))
        undo(post, "Due")
        undo(post, "Tre")
        van.zone.extend(ids(van, "Tre"), 5, "È dentro")
        meet(post, van)

        gate = post.board.read().gate
        assert gate == van.board.read().gate
        assert inside(post) == {
            "Due": "08:30",
            "Eva Dini": "08:31",
            "APS 1 n. 1": "08:32",
            "Ivo Re": "08:32",
            "Tre": "08:35",
            "Uno": "08:40",
        }
        counts = head_counts(post.board.read(), post.now())
        assert (len(gate.inside), [each.people for each in counts]) == (7, [2, 6])
        [ivo] = find_visitors(post.board.read(), "Ivo Re")
        assert (ivo.disputed_exit, ivo.time_inside(post.now())) == (post.now(), 6 * times.MINUTE)

        undo(van, "Tre")
        van.zone.leave(ids(van, "Eva Dini, Ivo Re, Due, APS 1"))
        meet(post, van)
        assert inside(post) == {"Tre": "08:30", "Uno": "08:40"}

    with post.board._reading() as fold:
        logged = [each for records in fold._zone._records.values() for each in records]
    for seed in range(10):
        random.Random(seed).shuffle(logged)
        again = ZoneFold()
        for each in logged:
            again.add(each, each.record)
            again.gate()
        assert again.gate() == post.board.read().gate
