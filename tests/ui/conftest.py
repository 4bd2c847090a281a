import shutil

import pytest
from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtWidgets import QWidget

from app.post import Post
from app.post.exercise import prepare_exercise
from app.ui import _upkeep
from app.ui._kit import sound
from app.ui._window import Window
from tests.conftest import Clock
from tests.ui.driver import Operator


class StrayWindows(QObject):
    """A widget shown before it has a parent flashes as a window, and takes the focus."""

    def __init__(self):
        super().__init__()
        self.seen = []

    def eventFilter(self, watched, event):
        shown = event.type() == QEvent.Type.Show and isinstance(watched, QWidget)
        meant = type(watched) is Window or type(watched).__name__ == "Wall"
        if shown and watched.windowType() == Qt.WindowType.Window and not meant:
            self.seen.append(type(watched).__name__)
        return False


@pytest.fixture
def sit_at(qtbot, qapp, clock, monkeypatch):
    """Opens windows, and closes them afterwards. Time passes as the test's clock says."""
    monkeypatch.setattr(_upkeep, "_elapsed", clock)
    monkeypatch.setattr(sound, "_PLAYERS", ("campale-test-player",))
    seated, strays = [], StrayWindows()
    qapp.installEventFilter(strays)

    def sit(post, home=None):
        seated.append(Operator(post, home))
        return seated[-1]

    yield sit
    for each in seated:
        each.close()
        each.post.close()
    qapp.removeEventFilter(strays)
    assert strays.seen == []


@pytest.fixture
def me(sit_at, post):
    return sit_at(post)


@pytest.fixture(scope="session")
def played(tmp_path_factory):
    return prepare_exercise(tmp_path_factory.mktemp("exercise"), clock=Clock("2026-03-12T14:37"))


@pytest.fixture
def exercise(played, tmp_path, clock):
    clock.set("2026-03-12T14:37")
    folder = shutil.copytree(played, tmp_path / "exercise")
    with Post(folder, clock=clock, use_keyring=False) as post:
        yield post
