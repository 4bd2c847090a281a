"""Moves the current logbook between a post and a file."""

from pathlib import Path

from msgspec.structs import replace

from app.domain.progress import Progress, unwatched
from app.exchange._grid import phase
from app.exchange._guards import refuse_if_real, refuse_if_switched
from app.exchange._log_file import read_log, write_log
from app.post import Imported, Post


def import_log(post: Post, path: Path, progress: Progress = unwatched) -> Imported:
    """Add a file's entries, all or none. Those that the logbook already holds are skipped."""
    emergency = post.emergencies.current()
    file = read_log(path, phase(progress, 0, 30))
    refuse_if_switched(post, emergency)
    if file.exercise:
        refuse_if_real(emergency, path)
    done = post.diario.import_entries(file.entries, phase(progress, 30, 100))
    return replace(done, warnings=(*file.warnings, *done.warnings))


def export_log(post: Post, path: Path, progress: Progress = unwatched) -> Path:
    """Write the whole logbook in the format of the extension, and return where it was saved."""
    post.folder.refuse_as_target(path)
    emergency, lines = post.emergencies.current(), post.diario.lines()
    refuse_if_switched(post, emergency)
    return write_log(path, lines, exercise=emergency.exercise, progress=progress)
