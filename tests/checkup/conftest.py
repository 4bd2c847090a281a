import pytest

from app.checkup import weekly
from tests.links.conftest import campale, fresh, laptop, no_proxy_of_this_machine, serve
from tests.store.test_keys import wallet

__all__ = ["campale", "fresh", "laptop", "no_proxy_of_this_machine", "serve", "wallet"]


@pytest.fixture
def tried():
    """Runs the trials. The checks come by part, or by name for radio links and seats."""

    def run(post, **services):
        found = {each.subject or each.part: each for each in weekly.run(post, **services).checks}
        assert all(each.advice for each in found.values() if each.verdict == "failed")
        return found

    return run
