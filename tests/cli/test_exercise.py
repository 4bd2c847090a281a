"""The invented exercise: what it shows, when it is built, and what it leaves alone."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from pathlib import Path

import pytest

from app.domain import times
from app.domain.entries import Kind, NewEntry
from app.domain.errors import Cancelled
from app.domain.sheets import Ending, State
from app.post import Post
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


@pytest.mark.parametrize("first", ["2026-03-29", "2026-10-25", "2026-12-31"])
def test_its_steps_are_in_order_and_never_in_the_future_across_clock_changes(first):
    story, start = read_story(), times.parse_time(f"{first}T00:00", 0)
    for now in range(start, start + 4 * times.DAY, 30 * times.MINUTE):
        instants = [instant for instant, _step in story.timeline(now)]
        assert instants == sorted(instants)
        assert instants[-1] <= now
        assert times.day_of(instants[-len(story.today.steps)]) == times.day_of(now)
        assert times.day_of(instants[0]) == times.day_of(now) - timedelta(days=3)


def test_at_the_stroke_of_midnight_it_tells_the_same_story(exercise, tmp_path):
    midnight = times.parse_time("2026-03-12T00:00", 0)
    with opened(prepare_exercise(tmp_path, clock=lambda: midnight), midnight) as post:
        assert len(post.diario.lines()) == len(exercise.diario.lines())
        assert [s.state for s in post.sheets.all()] == [s.state for s in exercise.sheets.all()]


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
    for expected in ("sono inventati", "IMMAGINI ALLEGATE", "di nuovo disponibili"):
        assert expected in text
    assert campale.on(answer["folder"])("verify", pdf)["known_device"]
