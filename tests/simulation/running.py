"""One history from start to end, in a scratch folder."""

import os
import shutil
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path
from unittest import mock

import sqlalchemy as sa

from app.post import Post
from app.server import Server
from tests.simulation.history import History
from tests.simulation.machines import URL, seeded_secrets
from tests.simulation.outcome import heal_and_check

_MEMORY = "/dev/shm"


@contextmanager
def workshop():
    """Yields a function that runs a seed. The empty databases are made once for all."""
    parent = _MEMORY if os.access(_MEMORY, os.W_OK) else None
    with (
        tempfile.TemporaryDirectory(prefix="campale-simulation-", dir=parent) as scratch,
        mock.patch.object(tempfile, "tempdir", scratch),
        _compiling_sql_once(),
    ):
        template = Path(scratch, "template")
        with Post(template / "laptop", use_keyring=False) as blank, blank._store.writing():
            pass
        (template / "laptop" / "events.mirror").unlink(missing_ok=True)
        with Server(template / "server" / "server.db") as server:
            server.invite(URL, "Nessuno")  # Makes its certificate.
        yield lambda seed: _run(seed, Path(scratch, str(seed)), template)


def _compiling_sql_once():
    """Each engine would compile every statement again, and a history opens dozens."""
    create, shared = sa.create_engine, []

    def create_engine(*arguments, **options):
        engine = create(*arguments, **options)
        shared[:] = shared or (engine.dialect, engine._compiled_cache)
        engine.dialect, engine._compiled_cache = shared
        return engine

    return mock.patch.object(sa, "create_engine", create_engine)


def _run(seed, folder, template):
    with seeded_secrets(seed), closing(History(seed, folder, template)) as history:
        try:
            history.play()
            heal_and_check(history)
        except Exception as failure:
            failure.add_note("\n".join([f"History {seed}:", *history.story]))
            raise
        figures = history.figures()
    shutil.rmtree(folder)
    return figures
