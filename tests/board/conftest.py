import pytest

from tests.post.seats import second_seat


@pytest.fixture
def other(post, tmp_path, clock):
    """A second seat, P2, that hears of the first only when they meet."""
    with second_seat(post, tmp_path / "p2", clock) as seat:
        yield seat
