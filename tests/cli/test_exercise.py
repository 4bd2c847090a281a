"""The invented exercise: what it shows, when it is built, and what it leaves alone."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from pathlib import Path

import pytest

from app.domain import times, worklists
from app.domain.entries import Kind, NewEntry
from app.domain.errors import Cancelled
from app.domain.interventions import State as InterventionState
from app.domain.modules import find_module
from app.domain.overview import overview
from app.domain.sheets import Ending, State
from app.domain.squads import Presence, Status
from app.domain.watch import Level, unanswered
from app.post import Post, places
from app.post._exercise_story import read_story
from app.post.exercise import prepare_exercise
from tests.reports.reading import text_of

NOON = times.parse_time("2026-03-12T12:00", 0)


def opened(folder, now=NOON):
    return Post(folder, clock=lambda: now, use_keyring=False)


@pytest.fixture(scope="module")
def exercise(tmp_path_factory):
    with opened(prepare_exercise(tmp_path_factory.mktemp("data"), clock=lambda: NOON)) as post:
        yield post


def test_it_is_marked_as_an_exercise_and_opens_by_saying_that_it_is_invented(exercise):
    emergency = exercise.emergencies.current()
    assert (emergency.exercise, emergency.codem) == (True, "TRLAZRI09032026")
    assert "inventati" in exercise.diario.lines()[0].entry.text


def test_it_verifies_and_raises_no_warning(exercise):
    assert exercise.care.verify().problems == ()
    assert (exercise.key_warning(), exercise.clock_warning()) == (None, None)


def test_it_shows_every_feature_of_an_entry(exercise):
    lines = exercise.diario.lines()
    assert {line.entry.kind for line in lines} == set(Kind)
    assert {line.entry.amends.strike for line in lines if line.entry.amends} == {True, False}
    assert any(line.recorded_later and not line.entry.amends for line in lines)
    assert {line.follow_up for line in lines if line.entry.follow_up} == {True, False}
    assert all(line.entry.decided_by for line in lines if line.entry.kind is Kind.DECISION)
    [sketch] = [each for line in lines for each in line.entry.attachments]
    assert exercise.diario.attachment_bytes(sketch).startswith(b"\x89PNG")


def test_it_leaves_yesterdays_last_sheet_to_be_signed(exercise):
    sheets = exercise.sheets.all()
    [waiting] = [each for each in sheets if each.state is State.WAITING]
    assert (waiting.day.isoformat(), waiting.ending) == ("2026-03-11", Ending.MIDNIGHT)
    sealed = [each for each in sheets if each.seal]
    assert {s.ending for s in sealed} == {Ending.HANDOVER, Ending.MIDNIGHT, Ending.LEAD_CHANGE}
    assert {bool(each.vigilia) for each in sealed} == {True, False}


def assert_first_sight(board, now):
    seen = overview(board, now)
    alarms = [(each.squad.name, each.level, each.silent_minutes) for each in seen.overdue]
    assert alarms == [("SOCC-TOS-02", Level.AMBER, 26)]
    assert (len(seen.due_for_relief), seen.to_call_back, seen.missing) == (2, 1, 2)
    assert all(each.due > now for each in seen.due_for_relief)


def test_it_opens_with_one_squad_amber_which_turns_red_four_minutes_later(exercise):
    board = exercise.board.read()
    assert_first_sight(board, NOON)
    assert [each.level for each in overview(board, NOON + 4 * times.MINUTE).overdue] == [Level.RED]


def test_it_shows_every_feature_of_a_squad(exercise):
    board = exercise.board.read()
    squads = board.squads.values()
    assert {each.status for each in squads} == set(Status)
    assert {each.presence for each in squads} == set(Presence) - {Presence.RELIEVED}
    assert {each.card.body for each in squads} == {"VVF", "118", "Volontari"}
    assert all(find_module(each.card.module) for each in squads if "-" in each.name)
    assert any(len(each.queue) > 1 for each in squads)
    assert all(each.queue for each in squads if each.status is Status.ON_SCENE)
    assert (board.phase, bool(board.roll_call.closed), unanswered(board)) == (2, True, [])


def test_it_shows_interventions_in_every_state_each_in_its_own_comune(exercise):
    board = exercise.board.read()
    assert all(worklists.counts_by_state(board).values())
    assert all((worklists.without_so115(board), worklists.without_report(board)))
    assert any(len(each.squads) > 1 for each in board.interventions.values())
    for each in board.interventions.values():
        assert places.comune_at(each.request.point).name == each.request.comune
        assert each.outcome.text or each.state is not InterventionState.CONCLUDED


def test_no_telephone_could_be_dialled_and_no_citizen_is_named_in_the_diario(exercise):
    board = exercise.board.read()
    callers = [each.caller for each in board.interventions.values()]
    people = [each.details for each in board.people.values()]
    phones = [each.phone for each in (*callers, *(s.card for s in board.squads.values()))]
    phones += [each.relative_phone for each in people]
    assert {phone[:4] for phone in phones} == {"", "000 "}
    diario = " ".join(line.entry.text for line in exercise.diario.lines())
    assert [each.name for each in (*callers, *people) if each.name and each.name in diario] == []


@pytest.mark.parametrize("first", ["2026-03-29", "2026-10-25", "2026-12-31"])
def test_its_steps_are_in_order_and_never_in_the_future_across_clock_changes(first):
    story, start = read_story(), times.parse_time(f"{first}T00:00", 0)
    for now in range(start, start + 4 * times.DAY, 90 * times.MINUTE):
        cues = story.timeline(now)
        instants, happened = [cue.recorded for cue in cues], [cue.happened for cue in cues]
        assert (instants, happened) == (sorted(instants), sorted(happened))
        assert instants[-1] <= now
        assert {times.day_of(cue.recorded) for cue in cues if cue.step.ago} == {times.day_of(now)}
        assert times.day_of(instants[0]) == times.day_of(now) - timedelta(days=3)


def test_at_the_stroke_of_midnight_it_tells_the_same_story(exercise, tmp_path):
    midnight = times.parse_time("2026-03-12T00:00", 0)
    with opened(prepare_exercise(tmp_path, clock=lambda: midnight), midnight) as post:
        assert len(post.diario.lines()) == len(exercise.diario.lines())
        assert [s.state for s in post.sheets.all()] == [s.state for s in exercise.sheets.all()]
        board = post.board.read()
        assert worklists.counts_by_state(board) == worklists.counts_by_state(exercise.board.read())
        assert_first_sight(board, midnight)


def test_a_half_built_one_is_rebuilt_and_a_finished_one_keeps_what_was_written(exercise, tmp_path):
    def stop_early(done, total):
        if done == 20:
            raise Cancelled

    with pytest.raises(Cancelled):
        prepare_exercise(tmp_path, clock=lambda: NOON, progress=stop_early)
    with ThreadPoolExecutor() as pool:
        starts = [pool.submit(prepare_exercise, tmp_path, clock=lambda: NOON) for _n in range(2)]
    [folder] = {each.result() for each in starts}
    with opened(folder) as post:
        post.diario.record(NewEntry("La mia prova"))
    with opened(prepare_exercise(tmp_path, clock=lambda: NOON + times.HOUR)) as post:
        texts = [line.entry.text for line in post.diario.lines()]
    assert texts == [*(line.entry.text for line in exercise.diario.lines()), "La mia prova"]


def test_the_headless_demo_prints_it_all_and_touches_neither_real_data_nor_keyring(
    campale, post, monkeypatch
):
    before, asked = post.events(), []
    for name in ("get_password", "set_password"):
        monkeypatch.setattr(f"keyring.{name}", lambda *words: asked.append(words))
    answer = campale("demo", "--headless")
    assert (post.events(), asked, campale.err) == (before, [], "")
    pdf = Path(answer["pdf"])
    assert pdf.is_relative_to(post.folder.root / "exercises" / "2026-03-12")
    text = text_of(pdf.read_bytes())
    for expected in ("sono inventati", "IMMAGINI ALLEGATE", "rientriamo al campo base"):
        assert expected in text
    assert campale.on(answer["folder"])("verify", pdf)["known_device"]
