"""How seals, cuts and days divide a logbook into sheets."""

from datetime import date

from app.domain import times
from app.domain.pagination import CutMark, Pagination, SealMark
from app.domain.sheets import Ending, State

MONDAY, TUESDAY, THURSDAY = date(2026, 3, 9), date(2026, 3, 10), date(2026, 3, 12)


def hour(day, count):
    return times.day_start(day) + count * times.HOUR


def seal(number, clock, day=MONDAY, ending=Ending.HANDOVER, seat="P1", cut=None):
    event = f"{clock:04}".ljust(64, "a")
    return SealMark(
        event, clock, number, seat, day, hour(day, 8), hour(day, 14), ending, False, cut
    )


def cut(clock, ending=Ending.LEAD_CHANGE):
    return CutMark(f"cut-{clock}", clock, MONDAY, hour(MONDAY, 10), ending)


def paginate(seals=(), cuts=(), unsealed=None, today=MONDAY, closed_at=None):
    given = {"opened": hour(MONDAY, 8), "closed_at": closed_at, "today": today, "vigilia": {}}
    return Pagination(seals, cuts, unsealed or {}, **given)


def test_with_no_entries_there_is_no_sheet_but_the_next_entry_has_a_place():
    book = paginate()
    assert book.sheets == []
    assert (book.open.label, book.open.started) == ("1", hour(MONDAY, 8))


def test_past_days_wait_and_an_empty_day_has_no_sheet():
    book = paginate(unsealed={MONDAY: 5, THURSDAY: 9}, today=THURSDAY)
    assert [(s.label, s.day, s.state, s.ending, s.ended) for s in book.sheets] == [
        ("1", MONDAY, State.WAITING, Ending.MIDNIGHT, times.day_start(TUESDAY)),
        ("2", THURSDAY, State.OPEN, None, None),
    ]
    assert book.open.started == times.day_start(THURSDAY)


def test_a_cut_divides_a_day_by_logical_clock():
    book = paginate(cuts=[cut(5)], unsealed={MONDAY: 9})
    assert [book.sheet_of(MONDAY, clock).label for clock in (4, 5, 6)] == ["1", "1", "2"]
    assert book.sheets[0].ended == book.open.started == hour(MONDAY, 10)


def test_an_entry_that_a_cuts_seal_missed_moves_to_the_next_sheet():
    book = paginate([seal(1, 8, ending=Ending.LEAD_CHANGE, cut="cut-5")], [cut(5)], {MONDAY: 3})
    assert book.sheet_of(MONDAY, 3) == book.open


def test_provisional_numbers_are_the_smallest_unused():
    book = paginate([seal(2, 7, TUESDAY)], unsealed={MONDAY: 3, TUESDAY: 9}, today=TUESDAY)
    assert [sheet.label for sheet in book.sheets] == ["1", "2", "3"]
    assert book.open.started == hour(TUESDAY, 14)


def test_seals_with_one_number_are_told_apart_by_seat_and_then_by_id():
    book = paginate([seal(1, 5), seal(1, 6, seat="P2"), seal(1, 7, seat="P2"), seal(2, 8)])
    assert [sheet.label for sheet in book.sheets] == ["1/P1", "1/P2-0006", "1/P2-0007", "2"]


def test_after_closure_an_entry_is_a_supplement_even_if_its_clock_is_earlier():
    closing = cut(5, Ending.CLOSURE)
    signed = seal(1, 8, ending=Ending.CLOSURE, cut=closing.event)
    for clock in (3, 9):
        assert paginate([signed], [closing], {MONDAY: clock}, closed_at=6).open.supplement
    assert not paginate([signed], [closing], {MONDAY: 9}).open.supplement


def test_a_day_that_was_already_waiting_at_closure_is_no_supplement():
    closing = CutMark("cut", 8, TUESDAY, hour(TUESDAY, 9), Ending.CLOSURE)
    book = paginate([], [closing], {MONDAY: 3, TUESDAY: 7}, today=TUESDAY, closed_at=9)
    assert [sheet.supplement for sheet in book.sheets] == [False, False]
