"""Sheets sealed on seats that could not see each other."""

import pytest

from app.reports import jobs
from app.reports.jobs import Order
from tests.post.seats import hand_over, query, write
from tests.reports.reading import page_texts, text_of
from tests.sync.wires import sync

LATER = "ANNOTAZIONI SUCCESSIVE"


@pytest.fixture
def other(post, laptop, clock):
    clock.advance()
    write(post, "Vista da entrambe")
    return laptop(paired_with=post)


def pdf(seat, label=None):
    return jobs.make(seat, Order(sheet=seat.sheets.find(label) if label else None)).content


def unsigned(seat):
    return query(seat, "SELECT count(*) FROM events WHERE signature IS NULL")[0][0]


def test_two_seals_of_one_sheet_both_stand_and_print_alike(post, other, clock, tmp_path):
    for seat, text in ((post, "Solo sulla prima"), (other, "Solo sulla seconda")):
        clock.advance()
        write(seat, text)
        hand_over(seat)
    sync(other, post)
    assert {each.label for each in other.sheets.all() if each.seal} == {"1/P1", "1/P2"}
    for label, twin, own, not_own, reader in (
        ("1/P1", "1/P2", "Solo sulla prima", "Solo sulla seconda", other),
        ("1/P2", "1/P1", "Solo sulla seconda", "Solo sulla prima", post),
    ):
        assert page_texts(pdf(post, label)) == page_texts(pdf(other, label))
        sealed, notes = text_of(pdf(reader, label)).split(LATER)
        assert own in sealed
        assert "Vista da entrambe" in sealed
        assert f"questo foglio è indicato come {label}" in notes
        assert not_own not in sealed + notes
        assert notes.count("compare anche") == 1
        assert f"08:01 (Operativa) compare anche sul foglio {twin}." in notes

        assert unsigned(reader)
        (tmp_path / "foglio.pdf").write_bytes(pdf(reader, label))
        checked = jobs.check(reader, tmp_path / "foglio.pdf")
        assert (checked.ok, [each.known_device for each in checked.seals]) == (True, [True])


def test_an_entry_that_arrives_after_its_sheet_was_sealed_is_late_on_the_next(post, other, clock):
    clock.advance()
    write(other, "Arrivata dopo")
    clock.advance()
    hand_over(post)
    issued = page_texts(pdf(post, "1"))
    clock.advance()
    sync(other, post)
    for seat in (post, other):
        assert page_texts(pdf(seat, "1")) == issued
        draft = text_of(pdf(seat))
        assert "Arrivata dopo" in draft
        assert "Tardiva" in draft
        assert "Vista da entrambe" not in draft
    assert "Arrivata dopo" not in " ".join(issued)
    hand_over(other, "VE Neri")
    sync(other, post)
    assert "Tardiva" in text_of(pdf(post, "2"))
