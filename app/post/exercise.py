"""An invented earthquake to practise on, in a data folder apart from the real one."""

import shutil
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

from filelock import FileLock

from app._files import explained, write_file
from app.domain import times
from app.domain.progress import Progress, unwatched
from app.post._post import Post, system_clock
from app.store._folder import DataFolder


def prepare_exercise(
    data_folder: Path, *, clock: Callable[[], int] = system_clock, progress: Progress = unwatched
) -> Path:
    """Today's exercise, built if need be. Open it with `Post(folder, use_keyring=False)`.

    A finished one is left as it is, with whatever was written in it since.
    """
    now = clock()
    home = DataFolder(data_folder)
    folder = home.exercises / times.day_of(now).isoformat()
    if _is_finished(folder):
        return folder
    with explained(home.exercises):
        home.create()
        home.exercises.mkdir(exist_ok=True)
        # Without the lock, a second start would take the first one's work for a leftover.
        with FileLock(home.exercises / "build.lock"):
            if not _is_finished(folder):
                if folder.exists():
                    shutil.rmtree(folder)
                _play(folder, now, progress)
                write_file(DataFolder(folder).practice, b"")
    return folder


def _is_finished(folder: Path) -> bool:
    with explained(folder):
        return DataFolder(folder).practice.exists()


def _play(folder: Path, now: int, progress: Progress) -> None:
    from app.post._exercise_steps import Stage
    from app.post._exercise_story import read_story

    story = read_story()
    timeline = story.timeline(now)
    moment = now
    with ExitStack() as stack:
        # The neighbours' laptops last only as long as the story: their events are all that stays.
        scratch = TemporaryDirectory(prefix="campale-", ignore_cleanup_errors=True)
        laptops = Path(stack.enter_context(scratch))
        folders = {"": folder} | {name: laptops / str(n) for n, name in enumerate(story.posts)}
        posts = {
            name: stack.enter_context(Post(path, clock=lambda: moment, use_keyring=False))
            for name, path in folders.items()
        }
        first_day = story.first_day(now)
        stages = {n: Stage(post, first_day, story.squads, posts=posts) for n, post in posts.items()}
        for done, cue in enumerate(timeline):
            progress(done, len(timeline))
            stage = stages[cue.step.where]
            moment, stage.time = cue.recorded, cue.happened
            cue.step.play(stage)
