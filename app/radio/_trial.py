"""Trying the saved links, or asking the window that holds them how they are doing."""

import time
from collections.abc import Callable
from contextlib import suppress

from app.domain.errors import StorageFailed
from app.domain.progress import Progress
from app.domain.signals import Protocol
from app.post import Post
from app.radio._asking import Questions
from app.radio._saved import SavedLinks
from app.radio.service import Service
from app.radio.states import Reading, State

_LOOK_SECONDS = 0.05
_SECONDS_TO_CONNECT = 15.0
_SECONDS_FOR_A_FIX = 3.0


def try_links(post: Post, running: Service | None, progress: Progress) -> Reading:
    """Raises `CampaleError` if the saved links cannot be read."""
    if not SavedLinks(post.folder.radio).load():
        return Reading()
    if running:
        return _settled(running, progress)
    if post.has_window_elsewhere() and (answer := _from_the_window(post, progress)):
        return answer
    # A whole service, so that a call that comes in meanwhile is recorded like any other.
    service = Service(post, lambda: None)
    service.start()
    try:
        return _settled(service, progress)
    finally:
        service.stop()


def _settled(service: Service, progress: Progress) -> Reading:
    def have_tried() -> bool:
        return all(each.state is not State.CONNECTING for each in service.states())

    def knows_the_time() -> bool:
        found = service.reading()
        has_gps = any(each.protocol is Protocol.NMEA and each.proven for each in found.links)
        return found.clock_ahead is not None or not has_gps

    _wait(have_tried, _SECONDS_TO_CONNECT, progress)
    _wait(knows_the_time, _SECONDS_FOR_A_FIX, progress)
    return service.reading()


def _from_the_window(post: Post, progress: Progress) -> Reading | None:
    """None from a window that has no logbook yet, and so holds no link."""
    with suppress(StorageFailed), Questions(post.folder.radio).asked() as answer:
        _wait(lambda: answer() is not None, _SECONDS_TO_CONNECT, progress)
        return answer()
    return None


def _wait(condition: Callable[[], bool], seconds: float, progress: Progress) -> None:
    deadline = time.monotonic() + seconds
    while not condition() and time.monotonic() < deadline:
        progress(0, 1)
        time.sleep(_LOOK_SECONDS)
