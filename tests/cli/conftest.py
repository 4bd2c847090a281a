import json
from typing import NamedTuple

import pytest

from app.cli._running import run


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


class Campale:
    """The command line, in this process, on a clock that the test moves."""

    def __init__(self, folder, clock, capsys):
        self.folder, self.clock, self.capsys = folder, clock, capsys
        self.err = ""

    def on(self, folder):
        return Campale(folder, self.clock, self.capsys)

    def run(self, *words):
        status = run(["--data", str(self.folder), *map(str, words)], self.clock)
        out, self.err = self.capsys.readouterr()
        assert "Traceback" not in self.err
        assert "imprevisto" not in self.err
        return Outcome(status, out, self.err)

    def __call__(self, *words, status=0):
        """The one JSON value of a command that must end with this status."""
        outcome = self.run("--json", *words)
        assert outcome.status == status, outcome
        return json.loads(outcome.out)

    def refusal(self, *words, status=1):
        message = self(*words, status=status)["error"]
        assert "Errore: " in self.err
        return message

    def texts(self, *options):
        return [each["text"] for each in self("log", "list", *options) if not each["automatic"]]


@pytest.fixture
def fresh(tmp_path, clock, capsys):
    """A laptop on which nothing has been set up."""
    return Campale(tmp_path / "data", clock, capsys)


@pytest.fixture
def campale(fresh, post):
    """The folder of the `post` fixture, which stays open beside it as the window would."""
    return fresh
