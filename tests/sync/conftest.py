from contextlib import ExitStack
from itertools import count

import pytest

from app.post import Post
from tests.post.seats import CODEM
from tests.sync.wires import pair, sync


@pytest.fixture
def laptop(tmp_path, clock):
    """Makes another laptop: blank, set up under a post's name, or paired with a seat."""
    numbers = count(1)

    def make(name=None, *, codem=CODEM, paired_with=None, folder=None):
        folder = folder or tmp_path / f"laptop-{next(numbers)}"
        post = stack.enter_context(Post(folder, clock=clock, use_keyring=False))
        if name:
            post.set_up(name, "CR Verdi")
            post.emergencies.open("Sisma", codem)
        if paired_with:
            pair(paired_with, post)
            sync(post, paired_with)
        return post

    with ExitStack() as stack:
        yield make
