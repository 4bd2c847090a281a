"""The board that is kept in memory is always the one that the log gives."""

import json
import random
import shutil
from contextlib import ExitStack, suppress

import pytest
from msgspec.structs import replace

from app.domain import times
from app.domain.board import Board
from app.domain.entries import NewEntry
from app.domain.errors import Refused
from app.domain.forces import due_for_relief, forces, presence_hours
from app.domain.interventions import Caller, Outcome, Request, State
from app.domain.people import Details, PersonState, Situation
from app.domain.squads import Card, Presence, Report, Status
from app.domain.watch import alarms
from app.post import Post
from tests.board.desk import check_in, cold, squad, take
from tests.post.seats import CODEM, foreign_event, write

NAMES = ["APS 1", "aps-01", "APS 2", "ABP 3"]


def act(post, dice):
    board, pick = post.board.read(), dice.choice
    name, word = pick(NAMES), f"Parola {dice.randrange(99)}"
    crew, job = pick(list(board.squads.values())), pick(list(board.interventions.values()))
    person = pick(["", *board.people])
    line = pick(["", *(each.line for each in crew.messages)])
    entry = pick(["", *(e.id for e in post.diario.lines(limit=30) if not e.entry.automatic)])
    time = post.now() - pick([0, 0, 0, 20]) * times.MINUTE
    situation = Situation(pick(list(PersonState)), intervention=pick(["", job.id]))
    squads, jobs, people = post.squads, post.interventions, post.people
    often = [
        lambda: squads.set_status(crew.id, pick([*Status, Status.ON_SCENE]), time=time),
        lambda: jobs.assign(job.id, crew.id),
    ]
    seldom = [
        lambda: squads.check_in(Card(name, leader=word), expected=pick([True, False])),
        lambda: squads.edit(crew.id, replace(crew.card, **pick([{"name": name}, {"phone": word}]))),
        lambda: squads.set_presence(crew.id, pick([*Presence, Presence.ARRIVED]), destination=word),
        lambda: squads.report(crew.id, pick(list(Report)), word, time=time),
        lambda: squads.correct(line, word, what=pick(list(Status)), squad=pick([None, name])),
        lambda: squads.withdraw(line, word),
        lambda: squads.acknowledge(crew.id),
        lambda: pick([squads.start_roll_call, squads.close_roll_call])(),
        lambda: squads.set_phase(pick([1, 2, 3])),
        lambda: squads.set_interval(pick([15, 45])),
        lambda: write(post, word, source=name, time=time),
        lambda: post.diario.correct(entry, NewEntry(word, source=name), word),
        lambda: post.diario.strike(entry, word),
        lambda: jobs.take(Request(address=word), Caller(word)),
        lambda: jobs.edit(job.id, replace(job.request, **{pick(["address", "so115"]): word})),
        lambda: jobs.unassign(job.id, crew.id),
        lambda: jobs.set_state(job.id, pick(list(State)), reason=word, body=word),
        lambda: jobs.reopen(job.id),
        lambda: jobs.set_outcome(job.id, Outcome(word, rescued=pick([0, 2]))),
        lambda: jobs.set_caller(job.id, Caller(phone=word)),
        lambda: jobs.erase_caller(job.id, word),
        lambda: people.add(Details(word), situation),
        lambda: people.edit(person, details=Details(age=word), situation=situation),
        lambda: people.erase(person, word),
    ]
    with suppress(Refused):
        pick(often * 6 + seldom)()


@pytest.mark.parametrize("seed", range(6))
def test_any_order_of_arrival_gives_the_same_board(post, clock, tmp_path, seed):
    dice = random.Random(seed)
    check_in(post, "APS 1")
    take(post)
    post.close()
    with ExitStack() as stack:
        seats = []
        for number in range(3):
            folder = shutil.copytree(post.folder.root, tmp_path / str(number))
            seats.append(stack.enter_context(Post(folder, clock=clock, use_keyring=False)))
            seats[-1].rename("PCA Amatrice", f"P{number % 2 + 1}")
        for _step in range(120):
            clock.advance(dice.choice([0, 7]))
            seat = dice.choice(seats)
            if dice.random() < 0.1:
                seat.take_in(dice.choice(seats).events())
            act(seat, dice)
        events = list({event.id: event for seat in seats for event in seat.events()}.values())
        for seat in (*seats, post):
            dice.shuffle(events)
            for start in range(0, len(events), 25):
                seat.take_in(events[start : start + 25])
                # Half-arrived logs must be readable too.
                half = seat.board.read()
            assert half == cold(seat)
        board = post.board.read()
        assert len(board.interventions) > 1 and any(s.messages for s in board.squads.values())
        for seat in seats:
            assert seat.board.read() == board
            assert list(seat.board.read().interventions) == list(board.interventions)
            for id in board.interventions:
                assert seat.interventions.history(id) == post.interventions.history(id)
        for each in board.squads.values():
            assigned = {i.id for i in board.interventions.values() if each.id in i.squads}
            assert set(each.queue) == assigned
        assert post.care.verify().ok


def test_what_another_process_writes_shows_and_the_rest_stays_identical(post, clock):
    check_in(post, "APS 1", "APS 2")
    before, mark = post.board.read(), post.changes().mark
    write(post, "Niente a che vedere", source="Prefettura")
    assert post.board.read() is before
    with Post(post.folder.root, clock=clock) as command_line:
        command_line.squads.set_status("aps2", Status.RESTING)
    assert squad(post, "aps2").status is Status.RESTING
    assert squad(post, "aps1") is next(iter(before.squads.values()))
    changes = post.changes(mark)
    assert (len(changes.lines), changes.other) == (2, False)
    post.emergencies.update(name="Altro nome")
    assert post.changes(changes.mark).other


def test_the_board_follows_the_emergency_and_a_restore(post, tmp_path, clock):
    with Post(tmp_path / "new", clock=clock) as new:
        assert new.board.read() == Board()
        check_in(post, "APS 1")
        post.care.back_up(tmp_path / "copy.zip")
        new.care.restore(tmp_path / "copy.zip")
        assert new.board.read() == post.board.read()
    first = post.emergencies.current().id
    post.emergencies.open("Alluvione")
    assert not post.board.read().squads
    check_in(post, "APS 2")
    post.emergencies.update(codem=CODEM)
    assert [each.name for each in post.board.read().squads.values()] == ["APS 1", "APS 2"]
    post.emergencies.select(first)
    post.care.recover()
    assert len(post.board.read().squads) == 2


def test_records_that_make_no_sense_stop_nothing(post, clock):
    id = check_in(post, "APS 1").id
    take(post)
    [job] = post.board.read().interventions
    last = {"time": times.LAST_INSTANT, "by": ""}
    bodies = [
        ("squad.checked-in", {"squad": "x", "card": {}, **last}),
        ("squad.edited", {"squad": id, "card": {}, "fields": ["__class__", "notes"], **last}),
        ("squad.reported", {"squad": id, "what": "on-scene", "intervention": "?", **last}),
        ("squad.reported", {"squad": "nobody", "what": "dancing", **last}),
        ("intervention.assigned", {"intervention": job, "squad": "nobody", **last}),
        ("intervention.state", {"intervention": "0" * 32, "state": "waiting", **last}),
        ("board.roll-call", {"started": 1, "squads": ["nobody"]}),
    ]
    scope = post.emergencies.current().id
    post.take_in([foreign_event(scope, type, json.dumps(body).encode()) for type, body in bodies])
    board = post.board.read()
    assert forces(board).total.squads == 2 and due_for_relief(board, clock()) == []
    assert presence_hours(board, clock()) == [] and len(alarms(board, clock())) == 1
    assert post.squads.history(id) and post.interventions.history(job)
    assert post.interventions.conclude(job).value.state is State.CONCLUDED
