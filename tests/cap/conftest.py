import os
from pathlib import Path

import pytest

from tests.cap.room import Site
from tests.cli.conftest import Campale
from tests.post.seats import second_seat

SAMPLES = Path(__file__).resolve().parents[2].parent / "shared" / "samples" / "cap"


@pytest.fixture(scope="session")
def samples():
    if not SAMPLES.is_dir() and "CI" not in os.environ:
        pytest.skip("needs the reference samples")
    return SAMPLES


@pytest.fixture
def other(post, tmp_path, clock):
    with second_seat(post, tmp_path / "p2", clock) as seat:
        yield seat


@pytest.fixture
def campale(post, clock, capsys):
    return Campale(post.folder.root, clock, capsys)


@pytest.fixture
def site():
    with Site() as started:
        yield started


@pytest.fixture
def elsewhere():
    """Another port is another host."""
    with Site() as started:
        yield started
