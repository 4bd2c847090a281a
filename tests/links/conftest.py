import itertools
import os
from contextlib import ExitStack

import pytest

from app.sync import _listener
from app.sync._protocol import client
from app.sync.service import Service
from tests.cli.conftest import campale, fresh
from tests.links.network import Relay
from tests.ports import FOR_SEATS
from tests.server.running import Running
from tests.sync.conftest import laptop

__all__ = ["campale", "fresh", "laptop"]

_NUMBERS = itertools.count(1)


@pytest.fixture(autouse=True)
def no_proxy_of_this_machine(monkeypatch):
    for name in [each for each in os.environ if each.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("no_proxy", "*")


@pytest.fixture
def serve(laptop, post, monkeypatch):
    """Starts a laptop's background sync, as its window does."""
    monkeypatch.setattr(_listener, "DEFAULT_PORT", FOR_SEATS)

    def start(on, changed=lambda: None):
        service = Service(on, changed)
        stack.callback(service.stop)
        service.start()
        return service

    with ExitStack() as stack:
        yield start


@pytest.fixture(scope="package")
def server(tmp_path_factory):
    with Running(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture
def relay(server):
    with Relay(server.port) as opened:
        yield opened


@pytest.fixture
def invite(server, post):
    """Invitations for the `post` fixture, renamed so that the shared server has not heard of it."""
    name = post.rename(f"PCA {next(_NUMBERS)}", "P1").post_name
    return lambda through=server: server.invite(name, url=through.url)


@pytest.fixture
def joined(post, invite, relay):
    """The `post` fixture, which reaches the server through `relay`."""
    client.join(post, invite(relay))
    return post


@pytest.fixture
def colleague(laptop, invite, joined):
    """Another seat of that post, with a good link to the server."""
    other = laptop()
    client.sync_with_server(joined)
    client.join(other, invite())
    client.sync_with_server(other)
    client.sync_with_server(joined)
    return other
