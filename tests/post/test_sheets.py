"""Handover, midnight, signatures and late entries."""

from datetime import date

import pytest

from app.domain import times
from app.domain.entries import Kind, NewEntry
from app.domain.errors import Refused
from app.domain.posts import Signer
from app.domain.sheets import Ending, Role, State
from app.post import Post
from tests.post.seats import hand_over, meet, printed, second_seat, texts, texts_on, write

COMMANDER = Signer("DCS Gallo")


def test_the_briefing_shows_this_shifts_decisions_and_every_open_follow_up(post, clock):
    write(post, "Decisione vecchia", kind=Kind.DECISION)
    write(post, "Da seguire", follow_up=True)
    clock.advance(60)
    since = hand_over(post).ended
    write(post, "Decisione di ieri", kind=Kind.DECISION)
    clock.set("2026-03-13T01:00")
    post.diario.strike(write(post, "Ritirata", kind=Kind.DECISION), "errore")
    briefing = post.sheets.briefing()
    assert [line.entry.text for line in briefing.decisions] == ["Decisione di ieri"]
    assert [line.entry.text for line in briefing.follow_ups] == ["Da seguire"]
    assert (briefing.since, briefing.sheet.label, len(briefing.entries)) == (since, "3", 2)
    assert [sheet.label for sheet in briefing.waiting] == ["2"]


def test_a_handover_seals_the_sheet_and_opens_the_next(post, clock):
    write(post, "Prima")
    clock.set("2026-03-12T20:00")
    sealed = hand_over(post, notes="Attenzione al ponte")
    sheet = printed(post, sealed)
    form = sheet.form
    assert (form.number, form.started_label, form.ended_label) == (1, "08:00", "20:00")
    assert (form.ending, form.room_lead) == (Ending.HANDOVER, "CS Bianchi")
    assert [(each.role, each.name) for each in form.signatures] == [
        (Role.OUTGOING, "CS Bianchi"),
        (Role.INCOMING, "CR Verdi"),
    ]
    assert sheet.proof.seal.is_signed() and sheet.proof.seal.id == sealed.seal
    assert {event.id for event in sheet.proof.entries} == {line.id for line in post.diario.lines()}
    assert post.sheets.last_notes() == "Attenzione al ponte"
    assert post.emergencies.current().room_lead == post.status().operator == "CR Verdi"
    assert (post.sheets.open().label, post.sheets.open().started) == ("2", clock.now)


def test_nobody_hands_over_to_themselves(post):
    with pytest.raises(Refused, match="due persone diverse"):
        hand_over(post, "cs bianchi")
    assert post.sheets.all() == []


def test_an_entry_that_the_signers_did_not_see_is_not_sealed(post, clock):
    write(post, "Vista")
    seen = post.sheets.briefing().entries
    clock.advance()
    write(post, "Arrivata intanto")
    clock.advance()
    assert texts_on(post, hand_over(post, seen=seen)) == ["Vista"]
    assert texts_on(post, post.sheets.open()) == ["Arrivata intanto"]


def test_midnight_ends_a_sheet_though_the_laptop_was_off(post, clock):
    write(post, "Giovedì")
    post.close()
    clock.set("2026-03-15T06:00")
    with Post(post.folder.root, clock=clock) as later:
        write(later, "Domenica")
        waiting, today = later.sheets.all()
        assert (waiting.state, waiting.day) == (State.WAITING, date(2026, 3, 12))
        assert (today.label, today.day) == ("2", date(2026, 3, 15))
        assert hand_over(later).label == "2"
        signed = later.sheets.sign(waiting, COMMANDER)
        form = printed(later, signed).form
        assert (form.number, form.ending, form.ended_label) == (1, Ending.MIDNIGHT, "24:00")
        assert (form.signed_label, form.signatures[0].role) == ("15/03/2026 06:00", Role.COMMAND)
        assert texts_on(later, signed) == ["Giovedì"]
        assert [each.day.day for each in later.sheets.chronology()] == [12, 15, 15]


def test_only_a_waiting_sheet_is_signed_and_only_once(post, clock):
    write(post, "Prima")
    with pytest.raises(Refused, match="ancora aperto"):
        post.sheets.sign(post.sheets.open(), COMMANDER)
    clock.set("2026-03-13T08:00")
    [waiting] = post.sheets.all()
    assert [line.entry.text for line in post.sheets.lines(waiting)] == ["Prima"]
    with pytest.raises(Refused, match="cambiato nel frattempo"):
        post.sheets.sign(waiting, COMMANDER, seen=())
    signed = post.sheets.sign(waiting, COMMANDER)
    for sheet, cause in [(waiting, "firmato nel frattempo"), (signed, "già firmato")]:
        with pytest.raises(Refused, match=cause):
            post.sheets.sign(sheet, COMMANDER)


def test_an_entry_whose_time_lies_in_a_sealed_sheet_is_late_on_the_next(post, clock):
    clock.set("2026-03-12T14:00")
    sealed = hand_over(post)
    before = printed(post, sealed)
    clock.advance(10)
    late = post.diario.line(write(post, "Dimenticata", time=times.parse_time("1300", clock.now)))
    assert (late.late, late.sheets) == (True, ("2",))
    assert not post.diario.line(write(post, "Puntuale")).late
    rows = {row.entry: row for row in printed(post, hand_over(post, "CS Neri")).form.rows()}
    assert rows[late.id].late and "Annotata alle 14:10" in rows[late.id].remarks
    assert post.diario.line(late.id).late
    assert printed(post, sealed) == before


def test_entries_from_paper_go_in_later_with_their_own_times(post, clock):
    clock.set("2026-03-13T09:00")
    write(post, "Al computer")
    for typed in ("0130", "ieri 23:50"):
        write(post, typed, time=times.parse_time(typed, clock.now))
    assert texts(post) == ["ieri 23:50", "0130", "Al computer"]
    [sheet] = post.sheets.all()
    assert [(row.time, row.remarks) for row in printed(post, sheet).form.rows()] == [
        ("12/03/2026 23:50", ("Annotata alle 09:00",)),
        ("01:30", ("Annotata alle 09:00",)),
        ("09:00", ()),
    ]


def test_correcting_a_sealed_entry_annotates_its_sheet_without_the_new_words(post):
    id = write(post, "3 feriti")
    sealed = hand_over(post)
    before = printed(post, sealed)
    post.diario.correct(id, NewEntry("2 feriti"), "conteggio")
    after = printed(post, sealed)
    assert (after.form, after.entries, after.proof) == (before.form, before.entries, before.proof)
    assert after.annotations == (
        "La voce delle 08:00 (Operativa) è stata rettificata dopo la firma.",
    )


def test_the_vigilia_number_is_added_and_corrected_after_the_seal(post):
    with pytest.raises(Refused, match="va firmato prima"):
        post.sheets.register(post.sheets.open(), "41")
    sealed = hand_over(post)
    form = printed(post, sealed).form
    post.sheets.register(sealed, "41")
    assert post.sheets.register(sealed, "42").vigilia == "42"
    assert (printed(post, sealed).vigilia, printed(post, sealed).form) == ("42", form)


def test_a_sheet_that_does_not_exist_is_refused_with_the_range(post):
    hand_over(post)
    with pytest.raises(Refused, match="da 1 a 2"):
        post.sheets.find("9")


def test_two_seats_that_seal_while_apart_both_stand(post, tmp_path, clock):
    shared = write(post, "Su entrambi")
    with second_seat(post, tmp_path / "p2", clock) as other:
        hand_over(post)
        hand_over(other, "CS Neri")
        meet(post, other)
        assert post.sheets.all() == other.sheets.all()
    assert post.diario.line(shared).sheets == ("1/P1", "1/P2")
    assert "compare anche sul foglio 1/P2" in printed(post, post.sheets.find("1/p1")).annotations[0]
    with pytest.raises(Refused, match="Scegli tra"):
        post.sheets.find("1")


def test_an_entry_from_a_seat_that_missed_the_closure_can_be_signed(post, tmp_path, clock):
    with second_seat(post, tmp_path / "p2", clock) as other:
        write(other, "Da lontano")
        write(post, "Qui")
        post.emergencies.close()
        post.sheets.sign(post.sheets.find("1"), COMMANDER)
        meet(post, other)
    supplement = post.sheets.sign(post.sheets.find("2"), COMMANDER)
    assert supplement.supplement and texts_on(post, supplement) == ["Da lontano"]


@pytest.mark.parametrize(
    "wrong", ["1970-01-01T01:00", "2001-01-01T10:00", "2026-03-12T07:00", "2099-01-01T10:00"]
)
def test_a_wrong_clock_gets_a_warning_and_stops_nothing(post, clock, wrong):
    write(post, "Prima")
    assert post.clock_warning() is None
    clock.set(wrong)
    assert "orologio" in post.clock_warning()
    write(post, "Durante")
    assert "Durante" in texts_on(post, hand_over(post))
    write(post, "Ancora")
    assert post.care.back_up_automatically() == []
    clock.set("2026-03-12T09:00")
    write(post, "Dopo")
    on_sheets = [text for sheet in post.sheets.all() for text in texts_on(post, sheet)]
    assert sorted(on_sheets) == ["Ancora", "Dopo", "Durante", "Prima"]
    assert post.care.verify().ok


def test_entries_in_the_hour_that_occurs_twice_keep_their_order(post, clock):
    for moment in ("02:50+02:00", "02:10+01:00"):
        clock.set(f"2026-10-25T{moment}")
        write(post, moment)
    rows = printed(post, post.sheets.open()).form.rows()
    assert [row.time for row in rows] == ["02:50 +02:00", "02:10 +01:00"]
