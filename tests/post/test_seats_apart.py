"""Several seats, any order of arrival, and events that this version cannot make sense of."""

import json
import shutil
from contextlib import ExitStack

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from app.domain import times
from app.domain.entries import Filter, Kind, NewEntry
from app.domain.errors import Refused
from app.domain.log import MAX_COUNTER
from app.domain.posts import Signer
from app.domain.sheets import State
from app.post import Post
from tests.post.seats import (
    CODEM,
    foreign_event,
    hand_over,
    meet,
    printed,
    second_seat,
    texts,
    texts_on,
    write,
)

NAMES = ("CS Bianchi", "CR Verdi", "VE Neri")


def pick(items, number):
    if not items:
        raise Refused
    return items[number % len(items)]


def some_entry(post, number):
    return pick(post.diario.lines(sheets=False), number).id


def some_sheet(post, number, state):
    return pick([sheet for sheet in post.sheets.all() if sheet.state is state], number)


ACTS = {
    "write": lambda p, n: write(p, f"Voce {n}", follow_up=n % 3 == 0, kind=pick([*Kind], n)),
    "write back": lambda p, n: write(p, "Tardiva", time=p.now() - n * 10 * times.MINUTE),
    "correct": lambda p, n: p.diario.correct(some_entry(p, n), NewEntry(f"Nuova {n}"), "refuso"),
    "strike": lambda p, n: p.diario.strike(some_entry(p, n), "doppia"),
    "follow": lambda p, n: p.diario.follow_up(some_entry(p, n), open=n % 2 == 0),
    "hand over": lambda p, n: hand_over(p, pick(NAMES, n), notes=str(n)),
    "lead": lambda p, n: p.emergencies.set_functions({"Logistica": pick(NAMES, n)}),
    "sign": lambda p, n: p.sheets.sign(some_sheet(p, n, State.WAITING), Signer("DCS Gallo")),
    "register": lambda p, n: p.sheets.register(some_sheet(p, n, State.SEALED), str(n)),
    "rename": lambda p, n: p.emergencies.update(name=f"Sisma {n}"),
    "recode": lambda p, n: p.emergencies.update(codem=pick([CODEM, "TRLAZ12032026"], n)),
    "open": lambda p, n: p.emergencies.open("Sisma", pick([CODEM, "TRLAZ12032026"], n)),
    "close": lambda p, n: p.emergencies.close() if n % 3 else p.emergencies.reopen(),
    "night": lambda p, n: p.now.advance(n * 60),
}
STEPS = st.tuples(
    st.integers(0, 2),
    st.sampled_from([*ACTS, "write", "hand over", "sign", "meet", "meet"]),
    st.integers(0, 30),
)


def sealed_content(post):
    sheets = [sheet for sheet in post.sheets.all() if sheet.seal]
    return {p.proof.seal.id: (p.form, p.entries, p.proof) for p in post.sheets.printable(sheets)}


def views(post):
    """All that the seat shows, but for what is its own: its tag, and the scope it writes in."""
    shown = [post.operators.all()]
    for emergency in post.emergencies.all():
        post.emergencies.select(emergency.id)
        sheets = post.sheets.all()
        shown += [
            replace(emergency, id=""),
            sheets,
            [replace(p, form=replace(p.form, seat="")) for p in post.sheets.printable(sheets)],
            post.diario.lines(),
            post.diario.lines(Filter(words="voce")),
            post.sheets.briefing(),
            post.sheets.last_notes(),
        ]
    return shown


@settings(max_examples=10, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(steps=st.lists(STEPS, min_size=20, max_size=45), random=st.randoms(use_true_random=True))
def test_any_order_of_arrival_gives_the_same_views(post, clock, tmp_path_factory, steps, random):
    root = tmp_path_factory.mktemp("seats")
    post.close()
    clock.set("2026-03-12T08:00")
    with ExitStack() as stack:
        seats = []
        for number in range(4):
            folder = shutil.copytree(post.folder.root, root / str(number))
            seats.append(stack.enter_context(Post(folder, clock=clock, use_keyring=False)))
            seats[-1].rename("PCA Amatrice", f"P{number}")
        sealed = {}
        for who, act, number in steps:
            clock.advance(7)
            try:
                if act == "meet":
                    seats[who].take_in(seats[number % 3].events())
                else:
                    ACTS[act](seats[who], number)
            except Refused:
                continue
            if act in ("hand over", "sign"):
                sealed = sealed_content(seats[who]) | sealed

        events = [event for seat in seats for event in seat.events()]
        for seat in seats:
            random.shuffle(events)
            size = random.randint(1, 15)
            for start in range(0, len(events), size):
                seat.take_in(events[start : start + size])
                # Half-arrived logs must be readable too.
                seat.sheets.all()
        first = views(seats[0])
        assert all(views(seat) == first for seat in seats[1:])

        onlooker, found = seats[3], {}
        for emergency in onlooker.emergencies.all():
            onlooker.emergencies.select(emergency.id)
            found |= sealed_content(onlooker)
            sheets = onlooker.sheets.printable(onlooker.sheets.all())
            assert len({sheet.label for sheet in sheets}) == len(sheets)
            for line in onlooker.diario.lines():
                holders = sorted(sheet.label for sheet in sheets if line.id in sheet.entries)
                assert holders and tuple(holders) == line.sheets
        assert found == sealed
        assert onlooker.care.verify().ok


def test_concurrent_edits_merge_field_by_field(post, tmp_path, clock):
    with second_seat(post, tmp_path / "p2", clock) as other:
        post.emergencies.update(name="Nome di P1")
        post.emergencies.set_functions({"Logistica": "CR Neri"})
        for number in range(5):
            write(other, f"Voce {number}")
        other.emergencies.update(name="Nome di P2")
        meet(post, other)
    merged = post.emergencies.current()
    assert (merged.name, merged.lead_of("Logistica")) == ("Nome di P2", "CR Neri")
    assert post.diario.lines(Filter(words="Nome di P1"))


ENTRY = {"time": 1, "day": "2026-03-12", "function": "Comando", "text": "x", "author": "y"}
SEAL = {
    **dict.fromkeys(["seat", "emergency", "codem", "post", "room_lead", "started_label"], "x"),
    "layout": 1,
    "number": 7,
    "day": "2026-03-12",
    "exercise": False,
    "sections": [],
    "started": 1,
    "ended": 2,
    "ending": "handover",
}


def still_works(post):
    write(post, "Dopo")
    assert "Dopo" in texts_on(post, hand_over(post, "CS Ultimo"))
    assert post.sheets.briefing().sheet.state is State.OPEN
    assert post.sheets.chronology() and post.clock_warning() is None
    assert post.care.verify().ok


@pytest.mark.parametrize(
    ("type", "body", "wall"),
    [
        ("squad.added", {"name": "APS 1"}, 5),
        ("squad.added", {}, -(2**63)),
        ("squad.added", {}, 2**63 - 1),
        ("entry", ENTRY | {"priority": 1}, 5),
        ("entry", ENTRY | {"kind": "rumour"}, 5),
        ("entry", ENTRY | {"time": 2**70}, 5),
        ("entry", ENTRY | {"day": "9999-12-31"}, 5),
        ("entry", ENTRY | {"text": "\ud800"}, 5),
        ("entry", b"\xff\x00", 5),
        ("entry", b"", 5),
        ("entry", b"[" * 100_000, 5),
        ("emergency.set", {"alert": "S9"}, 5),
        ("sheet.cut", {"day": "0001-01-01", "time": 1, "ending": "closure"}, 5),
        ("sheet.sealed", SEAL | {"day": "9999-12-31"}, 5),
        ("sheet.sealed", SEAL | {"ended": None}, 5),
    ],
    ids=lambda value: ascii(value)[-24:],
)
def test_an_event_that_cannot_be_read_is_kept_shown_and_stops_nothing(post, type, body, wall):
    body = body if isinstance(body, bytes) else json.dumps(body).encode()
    event = foreign_event(post.emergencies.current().id, type, body, wall=wall)
    assert post.take_in([event]) == 1
    [line] = post.diario.lines()
    assert line.placeholder and type in line.entry.text and line.sheets == ()
    assert event in post.events()
    with pytest.raises(Refused, match="non sa leggere"):
        post.diario.strike(line.id, "prova")
    assert "non sa leggerlo" in post.care.verify().warnings[0]
    still_works(post)


@pytest.mark.parametrize(
    ("type", "body", "logical"),
    [
        ("sheet.sealed", SEAL | {"signatures": [{"role": "incoming", "name": n} for n in "ab"]}, 9),
        ("sheet.sealed", SEAL | {"cut": "0" * 64, "started": 9}, 9),
        ("sheet.cut", {"day": "3000-01-01", "time": 0, "ending": "midnight"}, 9),
        ("sheet.registered", {"seal": "0" * 64, "number": "1"}, 9),
        ("entry.follow-up", {"entry": "0" * 64, "open": True}, 9),
        ("entry", ENTRY | {"amends": {"entry": "0" * 64, "time": 0, "reason": ""}}, 9),
        ("entry", ENTRY | {"day": "3000-01-01", "time": times.LAST_INSTANT}, 9),
        ("entry", ENTRY, 0),
        ("entry", ENTRY, MAX_COUNTER),
        ("function.set", {"name": ""}, 9),
    ],
    ids=lambda value: ascii(value)[-24:],
)
def test_a_readable_event_that_makes_no_sense_stops_nothing(post, type, body, logical):
    scope = post.emergencies.current().id
    post.take_in([foreign_event(scope, type, json.dumps(body).encode(), clock=logical)])
    assert not any(line.placeholder for line in post.diario.lines())
    post.sheets.printable(post.sheets.all())
    still_works(post)


def test_a_seal_that_arrives_before_its_entries_prints_once_they_are_here(post, tmp_path, clock):
    with second_seat(post, tmp_path / "p2", clock) as other:
        write(other, "In viaggio")
        sealed = hand_over(other)
        events, expected = other.events(), printed(other, sealed)
    post.take_in(events[-1:])
    with pytest.raises(Refused, match="2 sue voci mancano"):
        printed(post, sealed)
    post.take_in(events)
    assert printed(post, sealed) == expected


def test_one_signature_vouches_for_what_precedes_it_and_nothing_else(post, tmp_path, clock):
    with second_seat(post, tmp_path / "p2", clock) as other:
        for text in "abc":
            write(other, text)
        *earlier, last = other.events()[-4:]
    unsigned = [replace(event, signature=None) for event in earlier]
    altered = replace(unsigned[-1], body=unsigned[-1].body.replace(b'"b"', b'"z"'))
    for batch in (unsigned, [*unsigned[:2], last], [*unsigned[:2], altered, last]):
        with pytest.raises(Refused, match="nessuno è stato accolto"):
            post.take_in(batch)
    assert texts(post) == []
    assert post.take_in([*unsigned, last]) == 4
    assert texts(post) == ["a", "b", "c"] and post.care.verify().ok
