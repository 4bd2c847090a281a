"""What went wrong with squads for the users of similar tools."""

import shutil

import pytest
import sqlalchemy as sa

from app.domain.entries import NewEntry
from app.domain.interventions import ImportedIntervention, Request, State
from app.domain.squads import Card, ImportedSquad, Status
from app.domain.watch import Level, alarms, board_warnings
from app.post import Post
from tests.board.desk import at, check_in, cold, job, said, squad, take, watched
from tests.post.seats import meet, write


@pytest.fixture
def on_scene(post):
    check_in(post, "APS 1")
    post.squads.set_status("APS 1", Status.ON_SCENE)


def test_silence_on_scene_is_amber_at_25_minutes_and_red_at_30(post, clock, on_scene):
    check_in(post, "APS 2")
    levels = []
    for minutes in (24.9, 0.1, 4.9, 0.1):
        clock.advance(minutes)
        levels.append(watched(post, "APS 1").level)
    assert levels == [Level.CALM, Level.AMBER, Level.AMBER, Level.RED]
    [alarm] = alarms(post.board.read(), clock())
    assert (alarm.squad.name, alarm.silent_minutes, alarm.overdue) == ("APS 1", 30, True)


def test_only_a_message_from_a_squad_resets_its_timer(post, clock, on_scene):
    clock.advance(31)
    write(post, "Mi ricevete?", source="Sala", addressee="APS 1")
    post.squads.edit("APS 1", Card("APS 1", leader="CS Neri"))
    post.interventions.assign(take(post), "APS 1")
    assert watched(post, "APS 1").overdue
    write(post, "Tutto bene", source="aps-01", time=at(clock, "0821"))
    assert (watched(post, "APS 1").level, watched(post, "APS 1").silent_minutes) == (Level.CALM, 10)


def test_timers_follow_corrections_and_strike_outs(post, clock, on_scene):
    check_in(post, "APS 2")
    clock.advance(31)
    entry = write(post, "Tutto bene", source="APS 2")
    entry = post.diario.correct(entry, NewEntry("Tutto bene", source="APS 1"), "squadra errata")
    assert not watched(post, "APS 1").overdue and squad(post, "APS 2").last_contact is None
    earlier = NewEntry("Tutto bene", source="APS 1", time=at(clock, "0805"))
    entry = post.diario.correct(entry, earlier, "orario errato")
    assert watched(post, "APS 1").silent_minutes == 26
    post.diario.strike(entry, "mai ricevuto")
    assert watched(post, "APS 1").silent_minutes == 31
    assert post.board.read() == cold(post)


def test_a_corrected_status_leaves_no_false_alarm(post, clock):
    check_in(post, "APS 1", "APS 2")
    line = post.squads.set_status("APS 1", Status.ON_SCENE).line
    clock.advance(40)
    line = post.squads.correct(line, "era APS 2", squad="aps2").line
    assert [each.squad.name for each in alarms(post.board.read(), clock())] == ["APS 2"]
    post.squads.correct(line, "era a riposo", what=Status.RESTING)
    assert alarms(post.board.read(), clock()) == []


def test_a_contact_from_a_clock_years_ahead_does_not_silence_the_alarm(post, clock, on_scene):
    write(post, "Orario sbagliato", source="APS 1", time=at(clock, "2026-03-12T20:00"))
    clock.set("2031-01-01T08:00")
    post.squads.contact("APS 1")
    for moment in ("2026-03-12T08:31", "2026-03-12T20:01"):
        clock.set(moment)
        assert watched(post, "APS 1").overdue


def test_a_status_from_a_clock_years_ahead_is_pointed_out_and_can_be_corrected(post, clock):
    check_in(post, "APS 1")
    clock.set("2031-01-01T08:00")
    line = post.squads.set_status("APS 1", Status.ON_SCENE).line
    clock.set("2026-03-12T09:00")
    assert "datato 01/01/2031" in post.squads.set_status("APS 1", Status.RESTING).warnings[0]
    corrected = post.squads.correct(line, "orologio", time=at(clock, "0830"))
    assert corrected.value.status is Status.RESTING


def test_old_and_late_reports_leave_the_newer_status_alone(post, clock):
    check_in(post, "APS 1")
    first = post.squads.set_status("APS 1", Status.EN_ROUTE).line
    post.squads.set_status("APS 1", Status.ON_SCENE)
    post.squads.correct(first, "nota", note="dalla SS4")
    assert squad(post, "APS 1").status is Status.ON_SCENE
    clock.advance(60)
    post.squads.set_status("APS 1", Status.RESTING)
    late = post.squads.set_status("APS 1", Status.RETURNING, time=at(clock, "0830"))
    assert late.value.status is Status.RESTING and "più recente" in late.warnings[0]
    assert post.diario.line(late.line).entry.time == at(clock, "0830")


def test_a_status_costs_the_same_queries_and_touches_one_squad_among_500(post):
    def cost(name):
        queries = []
        before, mark = post.board.read(), post.changes().mark

        def count(statement):
            # Those that SQLite runs by itself, for the search index, come as comments.
            if not statement.startswith("--"):
                queries.append(statement)

        def trace(driver, *_more):
            driver.set_trace_callback(count)

        sa.event.listen(sa.Pool, "checkout", trace)
        try:
            line = post.squads.set_status(name, Status.ON_SCENE).line
            changes, after = post.changes(mark), post.board.read()
        finally:
            sa.event.remove(sa.Pool, "checkout", trace)
        assert [each.id for each in changes.lines] == [line] and not changes.other
        assert [s.name for s in after.squads.values() if s is not before.squads[s.id]] == [name]
        assert after.interventions is before.interventions and post.board.read() is after
        return len(queries)

    check_in(post, "APS 1", "APS 2", "APS 3")
    cost("APS 1")
    few = cost("APS 2")
    post.squads.import_cards([ImportedSquad(n, Card(f"APS {n}")) for n in range(1, 501)])
    rows = [ImportedIntervention(n, Request(address=f"Via Roma {n}")) for n in range(500)]
    post.interventions.import_rows(rows)
    assert 0 < cost("APS 499") <= few


def test_spellings_of_a_name_are_one_squad_even_on_seats_apart(post, other):
    check_in(post, "APS 1", "aps1", "APS 1/2", "APS 12", leader="CS Neri")
    check_in(other, "Aps-01", comando="Rieti")
    other.squads.set_status("aps 1", Status.ON_SCENE)
    meet(post, other)
    assert len(post.board.read().squads) == 3 and post.board.read() == other.board.read()
    one = squad(post, "APS 1")
    assert (one.card.leader, one.card.comando, one.status) == ("CS Neri", "Rieti", Status.ON_SCENE)


def test_assigning_a_busy_squad_warns_and_its_first_assignment_stands(post):
    check_in(post, "APS 1")
    first, second = take(post), take(post, "Via Verdi 2")
    post.interventions.assign(first, "APS 1")
    post.squads.set_status("APS 1", Status.ON_SCENE)
    assert "già impegnata su P1-0001" in post.interventions.assign(second, "APS 1").warnings[0]
    busy = squad(post, "APS 1")
    assert (busy.status, busy.queue) == (Status.ON_SCENE, (job(post).id, job(post, second).id))
    assert (job(post).state, job(post, second).state) == (State.ON_SCENE, State.ASSIGNED)


def test_reopening_lasts_and_is_logged(post, clock):
    check_in(post, "APS 1")
    post.interventions.assign(take(post), "APS 1")
    post.squads.set_status("APS 1", Status.ON_SCENE)
    clock.advance(20)
    post.interventions.conclude("P1-0001")
    post.interventions.reopen("P1-0001", "nuova scossa")
    assert said(post)[-1] == "Intervento P1-0001 (Via Roma 1) riaperto. Motivo: nuova scossa."
    for status in (Status.RETURNING, Status.AVAILABLE):
        clock.advance(5)
        post.squads.set_status("APS 1", status)
        assert (job(post).state, job(post).closed_at) == (State.WAITING, None)
    assert cold(post) == post.board.read()


def test_seats_apart_give_distinct_numbers_that_never_change(post, other):
    given = {
        take(seat, f"Via {n} {seat is post}"): f"Via {n} {seat is post}"
        for n in "AB"
        for seat in (post, other)
    }
    meet(post, other)
    assert sorted(given) == ["P1-0001", "P1-0002", "P2-0001", "P2-0002"]
    assert {e.number: e.request.address for e in other.board.read().interventions.values()} == given
    assert take(post, "Via C") == "P1-0003"


def test_two_logs_with_one_tag_get_a_suffix_where_they_clash(post, clock, tmp_path):
    take(post)
    post.close()
    with Post(shutil.copytree(post.folder.root, tmp_path / "copy"), clock=clock) as copy:
        assert take(post, "Via A") == take(copy, "Via B") == "P1-0002"
        meet(post, copy)
    first, *twins = [each.number for each in post.board.read().interventions.values()]
    assert first == "P1-0001" and len(set(twins)) == 2
    assert all(each.startswith("P1-0002-") and job(post, each).number == each for each in twins)
    assert "sigla P1" in board_warnings(post.board.read())[0]
