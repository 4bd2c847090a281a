"""A share of the histories that `python -m tests.simulation 500` runs."""

import pytest

from app.domain import chains
from app.server._rights import Rights
from app.store._mirror import Mirror
from app.sync._protocol.carrying import Carrier
from tests.simulation.history import SHARED, TEAMS
from tests.simulation.running import workshop


@pytest.fixture
def run():
    with workshop() as running:
        yield running


@pytest.mark.parametrize("seed", range(6))
def test_all_converge_and_nothing_is_lost_or_doubled(run, seed):
    assert run(seed)["entries confirmed"]


def _one_branch_only(shelf, log, tips, theirs, real=chains._lacking):
    return real(shelf, log, tips[-1:], theirs)


@pytest.mark.parametrize(
    ("owner", "name", "broken", "complaint"),
    [
        (chains, "_lacking", _one_branch_only, "events"),
        (Carrier, "run", lambda *_: None, "attachment"),
        (Mirror, "blank", lambda *_: None, "was erased"),
        (Rights, "granted", lambda *_: {SHARED, *(e.private for e in TEAMS)}, "not granted"),
    ],
    ids=["forks", "attachments", "erasures", "grants"],
)
def test_a_broken_product_is_caught(run, monkeypatch, owner, name, broken, complaint):
    monkeypatch.setattr(owner, name, broken)
    with pytest.raises(AssertionError, match=complaint):
        for seed in range(20):
            run(seed)
