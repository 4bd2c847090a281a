import os
from pathlib import Path

import pytest

# Set before Qt or keyring is imported, and inherited by every process that a test starts.
os.environ["QT_QPA_PLATFORM"] = "offscreen"
os.environ["PYTHON_KEYRING_BACKEND"] = "keyring.backends.fail.Keyring"
os.environ["CAMPALE_LAN_INTERFACE"] = "127.0.0.1"
os.environ.pop("CAMPALE_DATA", None)
if os.name == "nt":
    # Off screen, Qt does not use Windows' fonts, and warns unless it is given a folder of others.
    os.environ["QT_QPA_FONTDIR"] = str(Path(__file__).parents[1] / "resources/fonts/screen")

from hypothesis import settings

from app.domain import times
from app.post import Post, Settings
from app.post._settings import speak

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


class Clock:
    """A clock that moves only when told to."""

    def __init__(self, moment="2026-03-12T08:00"):
        self.set(moment)

    def __call__(self):
        return self.now

    def set(self, moment):
        self.now = times.parse_time(moment, 0)

    def advance(self, minutes=1):
        self.now += int(minutes * times.MINUTE)


@pytest.fixture(autouse=True)
def italian():
    yield
    speak(Settings().language)


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def post(tmp_path, clock):
    """A seat that is set up, with an emergency open. Every name in it is invented."""
    with Post(tmp_path / "data", clock=clock) as opened:
        opened.set_up("PCA Amatrice", "CS Bianchi")
        opened.emergencies.open("Sisma Alta Valle del Tronto", "TRLAZRI12032026")
        yield opened
