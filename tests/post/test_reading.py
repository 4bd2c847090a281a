"""Search, filters, paging, and asking what has changed."""

from datetime import date

import pytest

from app.domain import times
from app.domain.entries import ImportedEntry, Kind, NewEntry
from app.domain.errors import Refused
from app.domain.posts import Signer
from app.post import Post
from tests.post.seats import CODEM, hand_over, texts, write

FLOOD = "Allagamento a FORLÌ, via dell’Argine 12"
NAMES = "Đurić, Ελένη e Пётр: NOT trovati"


@pytest.mark.parametrize(
    ("words", "found"),
    [
        *((each, [FLOOD]) for each in ("forli", "FORLÍ", "allag 12", "dell'argine", "argine")),
        *((each, [FLOOD]) for each in ("prefettura", "idrovora", "pianta", '"forli', "(via*")),
        *((each, [NAMES]) for each in ("duric", "ελενη", "ПЕТР", "NOT", "-trovati", "^not:")),
        *((each, []) for each in ("forli OR duric", "words:forli", "NEAR(a b)", "gamento")),
        *((each, []) for each in ('"', "*", "%", "_", "\x00", "\ud800", "'; DROP TABLE x")),
        (" ", [FLOOD, NAMES]),
        ("bianchi " * 500, [FLOOD, NAMES]),
    ],
    ids=lambda value: ascii(value)[:20],
)
def test_search_is_blind_to_case_accents_and_query_syntax(post, words, found):
    plan = post.diario.attach_bytes("pianta.pdf", b"x")
    write(post, FLOOD, source="Prefettura", notes="Serve idrovora", attachments=(plan,))
    write(post, NAMES)
    assert texts(post, words=words) == found


def test_filters_narrow_alone_and_together(post, clock):
    write(post, "Gasolio ieri", function="Logistica", time=clock.now - times.DAY)
    write(post, "Gasolio oggi", function="Logistica", kind=Kind.DECISION)
    write(post, "Foto", attachments=(post.diario.attach_bytes("a.jpg", b"x"),))
    assert texts(post, function="logistica") == ["Gasolio ieri", "Gasolio oggi"]
    assert texts(post, kind=Kind.DECISION) == ["Gasolio oggi"]
    assert texts(post, with_attachments=True) == ["Foto"]
    assert texts(post, day=date(2026, 3, 11), words="gasolio") == ["Gasolio ieri"]
    assert texts(post, function="Logistica", with_attachments=True) == []


@pytest.mark.parametrize("joined", [False, True])
def test_paging_either_way_meets_every_entry_once(post, clock, joined):
    for number in range(23):
        if joined and number == 11:
            post.emergencies.open("Aperta due volte")
        write(post, f"Voce {number}", time=clock.now - number % 4 * times.MINUTE)
    post.emergencies.update(codem=CODEM)
    everything = post.diario.lines()
    assert len(texts(post)) == 23
    assert everything == sorted(everything, key=lambda line: line.position)
    backward, forward = post.diario.lines(limit=5), everything[:1]
    while page := post.diario.lines(limit=5, before=backward[0].position):
        backward = page + backward
    while page := post.diario.lines(limit=5, after=forward[-1].position):
        forward += page
    assert backward == forward == everything
    assert post.diario.lines(limit=0) == []
    with pytest.raises(Refused, match="negativo"):
        post.diario.lines(limit=-1)


def test_changes_brings_the_new_lines_of_this_or_another_process(post, clock):
    mark = post.changes().mark
    assert (post.changes(mark).lines, post.changes(mark).other) == ((), False)
    write(post, "Dalla finestra")
    with Post(post.folder.root, clock=clock) as command_line:
        write(command_line, "Dalla riga di comando")
    changes = post.changes(mark)
    assert changes.lines == tuple(post.diario.lines(sheets=False))
    assert len(changes.lines) == 2 and not changes.other


@pytest.mark.parametrize(
    "act",
    [
        lambda post, id: post.diario.strike(id, "doppia"),
        lambda post, id: post.diario.follow_up(id, open=True),
        lambda post, id: hand_over(post),
        lambda post, id: post.operators.take_desk(Signer("CR Verdi")),
        lambda post, id: post.emergencies.open("Frana"),
        lambda post, id: post.now.set("2026-03-13T00:00"),
        lambda post, id: post.diario.import_entries(
            [ImportedEntry(n, NewEntry(str(n))) for n in range(60)]
        ),
    ],
)
def test_changes_says_when_more_than_new_lines_has_happened(post, act):
    id = write(post, "Prima")
    post.operators.add("CR Verdi")
    mark = post.changes().mark
    act(post, id)
    assert post.changes(mark).other


def test_what_was_read_before_is_not_shown_once_another_process_changes_it(post, clock):
    write(post, "Prima")
    assert post.status().emergency.room_lead == "CS Bianchi"
    assert (len(post.sheets.all()), len(post.operators.all())) == (1, 1)
    with Post(post.folder.root, clock=clock) as other:
        other.sheets.register(hand_over(other), "77")
    assert post.status().emergency.room_lead == "CR Verdi"
    assert (post.sheets.all()[0].vigilia, len(post.operators.all())) == ("77", 2)
    assert hand_over(post, "CS Neri").label == "2"
