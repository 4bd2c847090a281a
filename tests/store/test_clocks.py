"""Correctly signed events whose logical clock is absurd."""

import json
from itertools import permutations

import pytest

from app.domain.log import MAX_CLOCK_GAP, MAX_COUNTER
from tests.post.seats import foreign_event, second_seat, texts, texts_on, write


def entry_at(post, clock, text):
    body = {"time": 1, "day": "2026-03-12", "function": "Comando", "text": text, "author": "y"}
    scope = post.emergencies.current().id
    return foreign_event(scope, "entry", json.dumps(body).encode(), clock=clock)


def assert_entries_follow_a_cut(post):
    write(post, "Prima")
    post.emergencies.set_functions({"Logistica": "CR Neri"})
    post.emergencies.set_functions({"Logistica": "CR Rossi"})
    write(post, "Dopo")
    ended, opened = (texts_on(post, sheet) for sheet in post.sheets.all())
    assert "Prima" in ended and opened == ["Dopo"]


@pytest.mark.parametrize("logical", [MAX_COUNTER, MAX_COUNTER - 1, 2 * MAX_CLOCK_GAP])
def test_an_absurd_clock_is_kept_set_aside_and_reported_and_misplaces_nothing(post, logical):
    event = entry_at(post, logical, "Assurda")
    post.take_in([event])
    assert_entries_follow_a_cut(post)
    for checked in (post.care.verify(), post.care.recover()):
        assert checked.problems == () and "orologio logico assurdo" in checked.warnings[0]
    assert "orologio logico assurdo" in post.log_warning()
    assert event in post.events() and texts(post) == ["Prima", "Dopo"]


def test_a_clock_just_within_reach_does_not_push_later_entries_out_of_it(post):
    post.take_in([entry_at(post, MAX_CLOCK_GAP, "Al limite")])
    assert_entries_follow_a_cut(post)
    checked = post.care.verify()
    assert (checked.problems, checked.warnings) == ((), ())


def test_the_board_leaves_out_what_is_set_aside_until_the_gap_closes(post):
    scope = post.emergencies.current().id
    post.take_in(
        [foreign_event(scope, "board.interval", b'{"minutes":45}', clock=2 * MAX_CLOCK_GAP)]
    )
    assert post.board.read().interval == 30
    post.take_in([entry_at(post, MAX_CLOCK_GAP, "Ponte")])
    assert post.board.read().interval == 45


def test_what_is_set_aside_does_not_depend_on_the_order_of_arrival(post, tmp_path, clock):
    gaps = {"Vicina": 1, "Raggiunta": 2, "Assurda": 4}
    events = [entry_at(post, n * MAX_CLOCK_GAP, text) for text, n in gaps.items()]
    for number, order in enumerate(permutations(events)):
        with second_seat(post, tmp_path / str(number), clock) as seat:
            for event in order:
                seat.take_in([event])
            assert texts(seat) == ["Vicina", "Raggiunta"] and seat.care.verify().ok
