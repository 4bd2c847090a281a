"""The command as a script or a person meets it: a real process, with real streams."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from app.domain.entries import NewEntry
from app.domain.posts import Signer

ROOT = Path(__file__).parents[2]
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's devices")


@pytest.fixture
def start(post, tmp_path):
    def start(*words, env=None, python=(), **streams):
        environment = os.environ | {"CAMPALE_DATA": "data", "PYTHONPATH": str(ROOT)} | (env or {})
        piped = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        command = [sys.executable, *python, "-m", "app", *words]
        return subprocess.Popen(command, cwd=tmp_path, env=environment, **piped | streams)

    return start


def finish(process):
    out, err = process.communicate(timeout=120)
    return process.returncode, out, err


def test_several_processes_write_while_the_window_is_open(start, post):
    post.claim_window()
    writers = [start("--json", "log", "add", f"Voce {n}") for n in range(3)]
    outcomes = [finish(each) for each in writers]
    assert [status for status, _out, _err in outcomes] == [0, 0, 0]
    ids = {json.loads(out)["id"] for _status, out, _err in outcomes}
    assert ids == {line.id for line in post.diario.lines()}
    assert len(ids) == 3


def test_a_console_that_lacks_a_character_loses_nothing(start, post):
    post.diario.record(NewEntry("Unità di Юрий"))
    legacy = {"PYTHONIOENCODING": "cp850:strict"}
    status, out, _err = finish(start("log", "list", env=legacy))
    assert (status, "Unità di \\u042e" in out.decode("cp850")) == (0, True)
    out = finish(start("--json", "log", "list", env=legacy))[1]
    assert json.loads(out)[0]["text"] == "Unità di Юрий"


def test_a_reader_that_has_gone_is_no_failure(start, post):
    post.diario.record(NewEntry("Testo"))
    reading, writing = os.pipe()
    os.close(reading)
    process = start("log", "list", stdout=writing)
    os.close(writing)
    assert finish(process) == (0, None, b"")


@on_linux
def test_an_answer_lost_to_a_full_disk_is_a_failure_that_says_the_work_was_done(start, post):
    with Path("/dev/full").open("wb") as full:
        status, _out, err = finish(start("--json", "log", "add", "Testo", stdout=full))
    assert (status, "è stato eseguito" in err.decode()) == (1, True)
    assert [line.entry.text for line in post.diario.lines()] == ["Testo"]


@on_linux
def test_with_no_display_the_bare_command_points_to_the_headless_demo(start):
    none = {"QT_QPA_PLATFORM": "xcb", "DISPLAY": ""}
    status, out, err = finish(start(env=none))
    assert (status, out, b"campale demo --headless" in err) == (1, b"", True)


@on_linux
def test_a_pin_is_asked_for_at_a_terminal_and_not_shown(start, post):
    post.operators.set_pin(Signer("CR Verdi"), "4321")
    ours, theirs = os.openpty()
    terminal = {"stdin": theirs, "stderr": theirs, "start_new_session": True}
    process = start("operator", "use", "CR Verdi", **terminal)
    os.close(theirs)
    with os.fdopen(ours, "r+b", buffering=0) as screen:
        shown = b""
        while b"PIN di CR Verdi: " not in shown:
            shown += screen.read(1000)
        screen.write(b"4321\n")
        assert finish(process)[0] == 0
        assert b"4321" not in screen.read(1000)
    assert post.status().operator == "CR Verdi"


@pytest.mark.parametrize(
    ("words", "unwanted"),
    [
        (["--version"], {"sqlalchemy", "numpy", "app.cli._commands"}),
        (
            ["--json", "log", "add", "Testo"],
            {"PySide6", "alembic", "openpyxl", "reportlab", "PIL", "numpy"},
        ),
    ],
)
def test_a_command_loads_no_library_that_it_does_not_use(start, words, unwanted):
    status, _out, err = finish(start(*words, python=["-X", "importtime"]))
    loaded = {line.rpartition("|")[2].strip() for line in err.decode().splitlines()}
    assert (status, "click" in loaded, loaded & unwanted) == (0, True, set())
